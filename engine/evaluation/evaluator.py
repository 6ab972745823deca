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
from engine.evaluation.segments import within
from engine.evaluation.walk import Walked, path_of, timetable, walk
from engine.expected import expected_length_of_nodes
from engine.kernels.problem import Network, Problem
from engine.plan import Schedule, Visit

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
        return [row.data for row in self.problem.distance]

    @cached_property
    def network(self) -> Network:
        """Indexing memory views from Python is several times quicker than indexing arrays."""
        parts = self.problem.network
        return Network._make(part.data if isinstance(part, np.ndarray) else part for part in parts)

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

    def driving(self, origin: int, target: int) -> float:
        """Minutes."""
        return self.network.duration[origin, target] * self.network.pace  # type: ignore[no-any-return]

    def schedules(self, group: int, trips: Trips) -> list[Schedule]:
        """Also of trips that are late."""
        result = []
        for trip, times in zip(
            trips, timetable(self.network, self.vehicles[group], trips), strict=True
        ):
            stops = zip(self.problem.stops(trip), times.visits, strict=True)
            visits = tuple(Visit(stop, *its) for stop, its in stops)
            result.append(Schedule(times.departure, times.back, visits))
        return result

    def lengths(self, group: int, trips: Trips) -> list[float]:
        """Of each trip, when everybody orders."""
        distance, vehicle, result = self.distance, self.vehicles[group], []
        for number, trip in enumerate(trips, 1):
            length, last = 0.0, vehicle.depot
            for node in trip:
                length, last = length + distance[last][node], node
            terminal = vehicle.end if number == len(trips) else vehicle.depot
            result.append(length + distance[last][terminal])
        return result

    def cost(self, group: int, trips: Trips) -> float:
        """When everybody orders."""
        vehicle, trips = self.vehicles[group], [trip for trip in trips if trip]
        minutes = self.walk(group, trips).duration if vehicle.minute_cost else 0.0
        length = sum(self.lengths(group, trips), 0.0)
        return costs.cost(vehicle, float(bool(trips)), length, minutes, 0.0)

    def expected_lengths(self, group: int, trips: Trips) -> list[float]:
        if self._certain:
            return self.lengths(group, trips)
        return [self._expected(self.problem.distance, group, trips, k) for k in range(len(trips))]

    @cached_property
    def _certain(self) -> bool:
        return bool((self.problem.probability == 1).all())

    def _expected(self, matrix: Floats, group: int, trips: Trips, index: int) -> float:
        places = [self.vehicles[group].depot, *trips[index]]
        own, chances = self.trip_matrix(matrix, group, trips, index), self.problem.probability
        return expected_length_of_nodes(own, chances[places], range(1, len(places)))

    def trip_matrix(self, matrix: Floats, group: int, trips: Trips, index: int) -> Floats:
        """Between the depot, as row 0, and a trip's stops. Column 0 is the way to where it ends.

        A trip goes to the vehicle's end on the days on which nobody of a later trip orders.
        """
        vehicle, chances = self.vehicles[group], self.problem.probability
        places = np.array([vehicle.depot, *trips[index]])
        own: Floats = matrix[places[:, None], places]
        if vehicle.end != vehicle.depot:
            is_last = math.prod(1 - chances[node] for trip in trips[index + 1 :] for node in trip)
            own[:, 0] = is_last * matrix[places, vehicle.end] + (1 - is_last) * own[:, 0]
        return own

    def expected_costs(self, group: int, trips: Trips, lengths: Sequence[float]) -> list[float]:
        """Of each trip, given its expected length. The first bears the fixed cost and the waiting.

        Waiting is that of the day on which everybody orders, if that day is on time.
        """
        vehicle, chances = self.vehicles[group], self.problem.probability
        network = self.problem.network
        idle = [math.prod(1 - chances[node] for node in trip) for trip in trips]
        minutes, waiting = [0.0] * len(trips), 0.0
        if vehicle.minute_cost:
            for index, trip in enumerate(trips):
                driving = self._expected(network.duration, group, trips, index)
                service = sum(chances[node] * network.service[node] for node in trip)
                reload = vehicle.reload * (1 - idle[index]) if index else 0.0
                minutes[index] = driving * network.pace + service + reload
            if self.drivable(group, trips):
                waiting = self.waiting(group, trips)
        leaves = [1 - math.prod(idle)] + [0.0] * (len(trips) - 1)
        figures = zip(leaves, lengths, minutes, strict=True)
        return [float(costs.cost(vehicle, *each, waiting)) for each in figures]

    def expected_cost(self, group: int, trips: Trips) -> float:
        return sum(self.expected_costs(group, trips, self.expected_lengths(group, trips)))
