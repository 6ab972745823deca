"""The search's last steps: risks checked and mended, stops in their best order."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.arrays import Floats
from engine.evaluation.evaluator import Trips
from engine.evaluation.late_days import may_be_late_on_quiet_days
from engine.kernels.problem import Ints, PackedRoute
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.search.annealer import Annealer
from engine.search.job import Job
from engine.search.plans import LoadedRoute, by_vehicle, slots_by_vehicle
from engine.search.prepare import Shared
from engine.search.punctual_order import MOST_STOPS, punctual_order
from engine.search.risk import RiskCheck
from engine.search.start import complete
from engine.sequencing.order import WAIT_AND_SEE, Ordering
from engine.sequencing.time_sharing import Report, order_routes
from engine.stopping import checkpoint

_LAST_EFFORT = 10 * DEFAULT_EFFORT
_INSTANT_STOPS = 7  # whose order is proven even when the time is up
# Each round of mending aims further below the risk. In the last, what is moved must fit outright.
_AIMS = (1.0, 0.85, 0.6, 0.0)

LoadedTrips = Sequence[LoadedRoute]  # of one vehicle


class Measurer:
    """Gives each route its load, or else its risk, however high that is."""

    def __init__(self, job: Job, hurried: Callable[[], bool]) -> None:
        self._job, self._hurried = job, hurried
        self._evaluator, self._packer = job.evaluator, Packer(job.evaluator)
        self._loads: dict[tuple[int, ...], Ints | None] = {}
        self._check = RiskCheck(job.evaluator, job.options.risk, hurried)

    def as_they_are(self, routes: Sequence[LoadedRoute]) -> list[PackedRoute]:
        return [
            route for trips in by_vehicle(self.mended(routes)) for route in self._finished(trips)
        ]

    def mended(self, routes: Sequence[LoadedRoute]) -> Sequence[LoadedRoute]:
        return [self._packed_if_possible(route) for route in routes]

    def _packed_if_possible(self, route: LoadedRoute) -> LoadedRoute:
        checkpoint()
        if route.packed is not None:
            return route
        key = (route.group, *route.nodes)
        if key not in self._loads:
            self._loads[key] = self._packer.pack(route.nodes, _LAST_EFFORT, route.group)
        return replace(route, packed=self._loads[key])

    def _finished(self, trips: LoadedTrips) -> list[PackedRoute]:
        checkpoint()
        group, nodes, result = trips[0].group, [trip.nodes for trip in trips], []
        on_time = self._evaluator.drivable(group, nodes)
        for index, trip in enumerate(trips):
            route = PackedRoute(trip.nodes, trip.packed, group=group, trip=index + 1)
            if trip.packed is None or not on_time:
                risk, day = (
                    self._check.risk(group, nodes, index),
                    self._check.sample_day(group, trip.nodes),
                )
                route = replace(route, packed=None, overflow_risk=risk, sample_day=day)
            result.append(route)
        return result


class Finisher(Measurer):
    """It never touches a running annealer, so a plan so far can be made at any moment."""

    def __init__(self, job: Job, shared: Shared, hurried: Callable[[], bool]) -> None:
        super().__init__(job, hurried)
        self._shared = shared

    def ordered(self, routes: Sequence[LoadedRoute], report: Report) -> list[PackedRoute]:
        job, vehicles, result = self._job, by_vehicle(routes), []
        nodes = [trip.nodes for trips in vehicles for trip in trips]
        matrices = [matrix for trips in vehicles for matrix in self._own_matrices(trips)]
        until = 1 - job.fallback.seconds / job.budget.seconds if job.fallback else 1.0
        shortest = iter(
            order_routes(job.problem, nodes, job.budget, WAIT_AND_SEE, report, matrices, until)
        )
        for trips in vehicles:
            found = [next(shortest) for _ in trips]
            if until < 1 and job.problem.order_matters and job.budget.spent(until):
                found = [each._replace(optimal=False) for each in found]  # and none is taken
            else:
                found = [self._reorder(trips, index, each) for index, each in enumerate(found)]
            result += [
                replace(route, optimal=ordering.optimal, lower_bound=ordering.lower_bound)
                for route, ordering in zip(self._finished(trips), found, strict=True)
            ]
        return result

    def _own_matrices(self, trips: LoadedTrips) -> list[Floats | None]:
        """Of the trips that do not go from the first depot and back, on the first roads."""
        group, nodes = trips[0].group, [trip.nodes for trip in trips]
        evaluator, distance = self._evaluator, self._job.problem.network.distance
        vehicle = evaluator.vehicles[group]
        if vehicle.depot == vehicle.end == vehicle.roads == 0:
            return [None] * len(trips)
        return [evaluator.trip_matrix(distance, group, nodes, k) for k in range(len(trips))]

    def mended(self, routes: Sequence[LoadedRoute]) -> Sequence[LoadedRoute]:
        """Move stops off the routes whose risk, with the real packer, is over the limit."""
        refused: list[LoadedRoute] = []
        for aim in _AIMS:
            routes = [self._packed_if_possible(route) for route in routes]
            if not (over := self.over_the_limit(routes)):
                return routes
            refused += over
            aim = min(aim, _AIMS[-2]) if self._hurried() else aim
            mender = Annealer(self._aiming_at(aim), self._job.options.seed)
            mender.refuse([route for route in refused if route.packed is None])
            complete(mender, self._lightened(routes))
            routes = mender.current()
        return super().mended(routes)

    def _aiming_at(self, share: float) -> Shared:
        data, days = self._shared.data, self._shared.days
        assert days is not None
        if share == 0:
            return replace(self._shared, data=data._replace(overbooks=False))
        return replace(self._shared, days=days._replace(risk=days.risk * share))

    def over_the_limit(self, routes: Sequence[LoadedRoute]) -> list[LoadedRoute]:
        if self._shared.days is None:
            return []
        vehicles = by_vehicle([self._packed_if_possible(route) for route in routes])
        return [trips[index] for trips in vehicles for index in self._too_risky(trips)]

    def _too_risky(self, trips: LoadedTrips) -> list[int]:
        checkpoint()
        group, nodes = trips[0].group, [trip.nodes for trip in trips]
        on_time = self._evaluator.drivable(group, nodes)
        if on_time and self._shared.days is not None and not self._needs_company(nodes):
            on_time = not may_be_late_on_quiet_days(self._evaluator, group, nodes)
        return [
            index
            for index, trip in enumerate(trips)
            if not (on_time and trip.packed is not None)
            and not (self._shared.days is not None and self._check.allows(group, nodes, index))
        ]

    def _needs_company(self, trips: Trips) -> bool:
        """Whether a stop is on time only beside others, so that no mending lowers its risk."""
        fleet, stops = self._shared.fleet, [node for trip in trips for node in trip]
        return fleet is not None and not fleet.alone[stops].any(axis=1).all()

    def _lightened(self, routes: Sequence[LoadedRoute]) -> list[LoadedRoute]:
        """Drop stops until each vehicle's risk is within the limit."""
        routes = list(routes)
        for slots in slots_by_vehicle(routes):
            while slots and (risky := self._too_risky([routes[slot] for slot in slots])):
                slot = max((slots[index] for index in risky), key=lambda s: len(routes[s].nodes))
                routes[slot] = self._one_less(routes[slot])
                slots = [slot for slot in slots if routes[slot].nodes]
        return routes

    def _one_less(self, route: LoadedRoute) -> LoadedRoute:
        """Without the stop that lies closest to another route."""
        data, pin, members = self._shared.data, self._shared.places["pin"], set(route.nodes)

        def remoteness(node: int) -> tuple[bool, float]:
            near = (other for other in data.neighbours[node] if other not in members)
            return pin[node] >= 0, data.distance[0, node, next(near, 0)]

        leaving = min(route.nodes, key=remoteness)
        rest = [node for node in route.nodes if node != leaving]
        if len(rest) == 1:
            return replace(route, nodes=rest, packed=self._job.own_loads[route.group][rest[0]])
        return self._packed_if_possible(route.only(self._shared.orders, rest))

    def _reorder(self, trips: list[LoadedRoute], index: int, found: Ordering) -> Ordering:
        """Give a trip the order that was found, if that is valid. Returns what is proven of it."""
        route, vehicle = trips[index], self._evaluator.vehicles[trips[0].group]
        found = self._on_time(trips, index, found)
        if list(found.nodes) != list(route.nodes):
            better = replace(route, nodes=found.nodes)
            if self._shared.orders.lifo:
                better = self._packed_if_possible(replace(better, packed=None))
            changed = [*trips[:index], better, *trips[index + 1 :]]
            if (better.packed is None and route.packed is not None) or not self._may_change(
                trips, changed
            ):
                return found._replace(optimal=False)
            trips[index] = better
        # Paid by the hour, the shortest order need not be the cheapest.
        return (
            found._replace(optimal=False)
            if vehicle.minds_duration and not self._by_distance(trips)
            else found
        )

    def _on_time(self, trips: LoadedTrips, index: int, found: Ordering) -> Ordering:
        """The order that was found, or where that is late, the shortest that is not."""
        group, nodes = trips[0].group, [trip.nodes for trip in trips]
        size, changed = len(found.nodes), [*nodes[:index], found.nodes, *nodes[index + 1 :]]
        if self._shared.days is not None or self._evaluator.drivable(group, changed):
            return found
        if size > MOST_STOPS or (size > _INSTANT_STOPS and self._job.budget.spent()):
            return found
        punctual = punctual_order(self._evaluator, group, nodes, index)
        return punctual._replace(lower_bound=max(punctual.lower_bound, found.lower_bound))

    def _may_change(self, trips: LoadedTrips, changed: LoadedTrips) -> bool:
        evaluator, group = self._evaluator, trips[0].group
        old, new = ([trip.nodes for trip in each] for each in (trips, changed))
        on_time = evaluator.drivable(group, new)
        if not on_time and evaluator.drivable(group, old):
            return False
        resampled = not on_time or (
            self._shared.orders.lifo and any(t.packed is None for t in changed)
        )
        if (resampled and self._hurried()) or self._too_risky(changed):
            return False
        return not evaluator.vehicles[group].minds_duration or self._cost(changed) <= self._cost(
            trips
        )

    def _cost(self, trips: LoadedTrips) -> float:
        return self._evaluator.expected_cost(trips[0].group, [trip.nodes for trip in trips], True)

    def _by_distance(self, trips: LoadedTrips) -> bool:
        """Whether the vehicle's hours follow from its distance: one speed, and no waiting."""
        group, nodes = trips[0].group, [trip.nodes for trip in trips]
        one_speed = self._job.problem.instance.durations is None
        return one_speed and self._evaluator.waiting(group, nodes) < 1e-9
