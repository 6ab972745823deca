"""Giving customers other standing vehicles, and making a checked plan of the result."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from engine.dispatch.day import Standing
from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import Routes, stops_of, with_trips, without
from engine.dispatch.repair import Repair
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.insertions import NEW_TRIP, FrozenTrips, inserted
from engine.kernels.problem import PackedRoute, Problem
from engine.options import MAX_RISK, Options
from engine.packing import THOROUGH_EFFORT
from engine.plan import Plan, Route
from engine.search.planning import checked_plan
from engine.stopping import checkpoint

Visits = Counter[tuple[str, int]]  # how often each customer was served by each vehicle

_MARGIN = 1  # visits more than its standing vehicle made, which chance alone may well explain


class Overbooking:
    """Gives trips their loads, or else their risks."""

    def __init__(self, evaluator: Evaluator) -> None:
        from engine.packing.packer import Packer
        from engine.search.risk import RiskCheck

        self._evaluator, self._packer = evaluator, Packer(evaluator)
        self._check = RiskCheck(evaluator, MAX_RISK, hurried=lambda: True)

    def routes(self, group: int, trips: FrozenTrips) -> Iterator[PackedRoute]:
        checkpoint()
        on_time, check = self._evaluator.drivable(group, trips), self._check
        for index, nodes in enumerate(trips):
            effort = THOROUGH_EFFORT if len(nodes) == 1 else FIRM_EFFORT
            packed = self._packer.pack(nodes, effort, group) if on_time else None
            route = PackedRoute(nodes, packed, len(nodes) == 1, group=group, trip=index + 1)
            if packed is None:
                risk, day = check.risk(group, trips, index), check.sample_day(group, nodes)
                route = replace(route, overflow_risk=risk, sample_day=day)
            yield route


class StandingRoutes:
    """The standing routes of a problem's customers, of which any may be overbooked."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem = problem
        self._repair = Repair(problem, plan, Standing(problem.instance, plan, problem.rules).shifts)
        self.routes: Routes = dict(self._repair.standing)

    def follow(self, visits: Visits) -> bool:
        """Give each customer to the vehicle that served it most. Returns whether any moved."""
        nodes, home, moving = self.problem.instance.nodes, self._repair.home, {}
        for (stop, number), count in sorted(visits.items(), key=lambda pair: pair[::-1]):
            node = nodes.get(stop, 0)
            often = node in home and count > visits[stop, home[node]] + _MARGIN
            if often and self._may_serve(number, node):
                moving[node] = number
        for number, trips in self.routes.items():
            self.routes = with_trips(self.routes, number, without(trips, moving))
        for node, number in moving.items():
            self._insert(node, [number])
        return bool(moving)

    def fit_into_fleet(self) -> None:
        """Spread the customers of routes beyond the fleet over the others.

        Each goes to the nearest of those with the most room on an average day.
        """
        repair = self._repair
        smallest = sorted(self.routes, key=lambda number: self._load(self.routes[number]))
        usable = list(filter(repair.usable, smallest))
        staying = usable[max(0, repair.vehicles.excess(usable)) :]
        surplus = {number: self.routes.pop(number) for number in smallest if number not in staying}
        for old, trips in surplus.items():
            for node in stops_of(trips):
                numbers = (*self.routes, *repair.spares(self.routes))
                able = [number for number in numbers if self._may_serve(number, node)]
                able.sort(key=lambda number: self._load(self.routes.get(number, ())))
                self._insert(node, able[: len(able) // 2 + 1] or [old])

    def _load(self, trips: FrozenTrips) -> float:
        chance, share = self.problem.probability, self._repair.share
        return float(sum(chance[node] * share(node) for node in stops_of(trips)))

    def _may_serve(self, number: int, node: int) -> bool:
        return self._repair.loader.fits(self._repair.group(number), (node,))

    def _insert(self, node: int, numbers: Iterable[int]) -> None:
        """Where it adds least lateness, then least cost, however full the vehicle is."""
        checkpoint()
        evaluator, places = self._repair.evaluator, []
        for number in numbers:
            group, trips = self._repair.group(number), self.routes.get(number, ())
            gaps = [
                g for k in range(len(trips)) for g in evaluator.gaps_of_trip(group, trips, k, node)
            ]
            late = evaluator.lateness(group, trips)
            gaps = gaps or evaluator.gaps(group, (), node) or [(0.0, 0.0, 0, NEW_TRIP)]
            places += [(round(gap[0] - late, 6), *gap[1:], number) for gap in gaps]
        *_, trip, position, number = min(places)
        self.routes[number] = inserted(self.routes.get(number, ()), trip, position, node)
        self._repair.home[node] = number

    def plan(self, options: Options, known: Plan | None) -> Plan:
        """What `known` has found out about a vehicle whose stops are the same is kept."""
        problem, repair, routes = self.problem, self._repair, list[PackedRoute]()
        overbooking = Overbooking(repair.evaluator)
        before = dict(enumerate(known.by_vehicle, 1)) if known else {}
        for number, trips in sorted(self.routes.items()):
            group, old = repair.group(number), before.get(number, [])
            if [route.stops for route in old] == list(map(problem.stops, trips)):
                routes += self._as_known(group, old)
            else:
                routes += overbooking.routes(group, trips)
        chances = dict(zip(problem.instance.by_id, problem.probability[1:].tolist(), strict=False))
        return checked_plan(repair.evaluator, chances, options, routes)

    def _as_known(self, group: int, trips: Sequence[Route]) -> Iterator[PackedRoute]:
        problem, nodes = self.problem, self.problem.instance.nodes
        for trip in trips:
            day = trip.sample_day
            yield PackedRoute(
                [nodes[stop] for stop in trip.stops],
                None if trip.load is None else problem.packed(trip.load),
                *(trip.optimal, trip.lower_bound, trip.overflow_risk),
                ([nodes[stop] for stop in day.stops], problem.packed(day.load)) if day else None,
                group,
                trip.trip,
            )
