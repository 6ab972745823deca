"""Whether a vehicle may drive some trips, when it would, and what that costs.

`group` is an index of `problem.groups`, a trip is its nodes in order, and a vehicle's `trips` are
in order too. Whether the items can be placed on the floor is a question for the packer, and why
trips are invalid one for `obstacles`.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import sub

from engine.arrays import Floats, np
from engine.evaluation import costs
from engine.evaluation.schedules import schedules_of
from engine.evaluation.segments import within
from engine.evaluation.walk import Walked, path_of, walk
from engine.expected import expected_length_of_nodes
from engine.kernels.network import Network
from engine.kernels.problem import Problem, VehicleData
from engine.plan import Schedule

Trip = Sequence[int]
Trips = Sequence[Trip]
Demand = Sequence[int]  # by limit, in the problem's whole units


class Evaluator:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.vehicles = problem, problem.vehicles
        self.demand: list[Demand] = problem.orders.demand.tolist()  # by node
        self._has_bans = not problem.admits.all()

    @cached_property
    def distance(self) -> Sequence[Sequence[float]]:
        """For telling which stops are near. What a vehicle drives is in `network`."""
        return [row.data for row in self.problem.distance]

    @cached_property
    def network(self) -> Network:
        return self.problem.network.for_python()

    def valid(self, group: int, trips: Trips) -> bool:
        return (
            len(trips) <= self.vehicles[group].trips
            and all(self.carries(group, trip) for trip in trips)
            and self.drivable(group, trips)
        )

    def admits(self, group: int, nodes: Trip) -> bool:
        return not self._has_bans or all(self.problem.admits[node, group] for node in nodes)

    def carries(self, group: int, nodes: Trip) -> bool:
        """Whether the vehicle may serve these stops on one trip, in some order."""
        limits = self.vehicles[group].limits
        fits = within(limits, self.demand_of(nodes), self.demand[0], len(limits))
        return fits and self.admits(group, nodes)

    def demand_of(self, nodes: Trip) -> Demand:
        return [*map(sum, zip(self.demand[0], *map(self.demand.__getitem__, nodes), strict=False))]

    def room(self, group: int, nodes: Trip) -> Demand:
        """What is left of each limit on a trip; negative when exceeded."""
        return [*map(sub, self.vehicles[group].limits, self.demand_of(nodes))]

    def walk(self, group: int, trips: Trips) -> Walked:
        path = path_of(trips)
        return walk(self.network, self.vehicles[group], path, len(path))

    def lateness(self, group: int, trips: Trips) -> float:
        return self.walk(group, trips).late if self.problem.order_matters else 0.0

    def drivable(self, group: int, trips: Trips) -> bool:
        """Whether the trips keep to the rules that depend on the order of the stops."""
        return not self.lateness(group, trips)

    def waiting(self, group: int, trips: Trips) -> float:
        """Minutes, at stops and between trips."""
        walked = self.walk(group, trips)
        return max(0.0, walked.duration - walked.busy)

    def driving(self, group: int, origin: int, target: int) -> float:
        """Minutes."""
        duration = self.network.duration[self.vehicles[group].roads]
        return duration[origin, target] * self.network.pace  # type: ignore[no-any-return]

    def schedules(self, group: int, trips: Trips) -> list[Schedule]:
        return schedules_of(self.problem, self.network, group, trips)

    def hours(self, group: int, trips: Trips) -> float:
        """From the start of the first loading to the end."""
        vehicle, path = self.vehicles[group]._replace(minds_duration=1), path_of(trips)
        return walk(self.network, vehicle, path, len(path)).duration / 60

    def lengths(self, group: int, trips: Trips) -> list[float]:
        """Of each trip, when everybody orders."""
        vehicle, result = self.vehicles[group], []
        distance = self.network.distance[vehicle.roads]
        for number, trip in enumerate(trips, 1):
            length, last = 0.0, vehicle.depot
            for node in trip:
                length, last = length + distance[last, node], node
            terminal = vehicle.end if number == len(trips) else vehicle.depot
            result.append(length + distance[last, terminal])
        return result

    def cost(self, group: int, trips: Trips) -> float:
        """When everybody orders."""
        vehicle = self.vehicles[group]
        return self._cost(
            vehicle._replace(balance=0.0) if vehicle.balance else vehicle, group, trips
        )

    def objective(self, group: int, trips: Trips) -> float:
        """What is minimised: the cost, and the imbalance of a long day."""
        return self._cost(self.vehicles[group], group, trips)

    def _cost(self, vehicle: VehicleData, group: int, trips: Trips) -> float:
        trips = [trip for trip in trips if trip]
        minutes = self.walk(group, trips).duration if vehicle.minds_duration else 0.0
        length = sum(self.lengths(group, trips), 0.0)
        return costs.objective(vehicle, float(bool(trips)), length, minutes, 0.0)

    def expected_lengths(self, group: int, trips: Trips) -> list[float]:
        if self._certain:
            return self.lengths(group, trips)
        distance = self.problem.network.distance
        return [self._expected(distance, group, trips, k) for k in range(len(trips))]

    @cached_property
    def _certain(self) -> bool:
        return bool((self.problem.probability == 1).all())

    def _expected(self, matrices: Floats, group: int, trips: Trips, index: int) -> float:
        places = [self.vehicles[group].depot, *trips[index]]
        own, chances = self.trip_matrix(matrices, group, trips, index), self.problem.probability
        return expected_length_of_nodes(own, chances[places], range(1, len(places)))

    def trip_matrix(self, matrices: Floats, group: int, trips: Trips, index: int) -> Floats:
        """Between the depot, as row 0, and a trip's stops. Column 0 is the way to where it ends.

        A trip goes to the vehicle's end on the days on which nobody of a later trip orders.
        """
        vehicle, chances = self.vehicles[group], self.problem.probability
        places, matrix = np.array([vehicle.depot, *trips[index]]), matrices[vehicle.roads]
        own: Floats = matrix[places[:, None], places]
        if vehicle.end != vehicle.depot:
            is_last = math.prod(1 - chances[node] for trip in trips[index + 1 :] for node in trip)
            own[:, 0] = is_last * matrix[places, vehicle.end] + (1 - is_last) * own[:, 0]
        return own

    def expected_costs(
        self, group: int, trips: Trips, lengths: Sequence[float], balanced: bool = False
    ) -> list[float]:
        """Of each trip, given its expected length. The first bears what is the whole day's.

        Waiting, loading and breaks are those of a day on which everybody orders, if that is valid.
        """
        vehicle, chances = self.vehicles[group], self.problem.probability
        network = self.problem.network
        idle = [math.prod(1 - chances[node] for node in trip) for trip in trips]
        minutes, waiting = [0.0] * len(trips), 0.0
        if vehicle.minds_duration:
            for index, trip in enumerate(trips):
                driving = self._expected(network.duration, group, trips, index)
                service = sum(chances[node] * network.service[node] for node in trip)
                reload = vehicle.reload * (1 - idle[index]) if index else 0.0
                minutes[index] = driving * network.pace + service + reload
            if self.drivable(group, trips):
                waiting = self.waiting(group, trips)
        leaves = [1 - math.prod(idle)] + [0.0] * (len(trips) - 1)
        figures = zip(leaves, lengths, minutes, strict=True)
        result = [float(costs.cost(vehicle, *each, waiting)) for each in figures]
        if vehicle.surcharged:
            extra = costs.surcharge if balanced else costs.overtime
            duration = costs.usual_duration(leaves[0], sum(minutes), waiting)
            result[0] += float(leaves[0] * extra(vehicle, duration))
        return result

    def expected_cost(self, group: int, trips: Trips, balanced: bool = False) -> float:
        """`balanced` adds the imbalance, as `objective` does."""
        return sum(self.expected_costs(group, trips, self.expected_lengths(group, trips), balanced))
