"""A checked plan from routes that a user gives. Importing this module does not load Numba."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from engine.compiling import warm_risk_check
from engine.errors import InputError, joined, setting
from engine.evaluation.evaluator import Evaluator, Trip, Trips
from engine.evaluation.limits import BANNED, TRIPS
from engine.evaluation.obstacles import delays, load_obstacles, obstacles
from engine.given.routes import GIVEN, GivenRoute, GivenVehicle, vehicles_of
from engine.kernels.problem import FIRST_DIMENSION, Ints, PackedRoute, make_problem
from engine.model import Fleet, Instance, VehicleType, listed
from engine.options import MAX_RISK, Options, Rules
from engine.plan import Plan, Route
from engine.progress import OnProgress
from engine.search.planning import checked_plan
from engine.search.scope import Scope

_MOST_FAULTS = 30

_Given = tuple[GivenRoute, ...]


def plan_of_routes(
    instance: Instance,
    probabilities: Mapping[str, float],
    options: Options,
    vehicles: Sequence[GivenVehicle],
    known: Plan | None = None,
    on_progress: OnProgress | None = None,
) -> Plan:
    """Stops keep their order. An `InputError` names every route that breaks a rule, and how.

    What a `known` plan with the same inputs has found out about loads and orders is kept.
    """
    scope = Scope(instance, probabilities, options, on_progress)
    instance, probabilities = scope.instance, scope.probabilities
    vehicles = _with_parts(vehicles, scope)
    _refuse_wrong_stops(instance, vehicles)
    warm_risk_check(on_progress)
    plan = _Builder(instance, probabilities, options, vehicles, known).plan()
    # Once more with every choice made, so that the plan's own routes give this very plan again.
    plan = _Builder(instance, probabilities, options, vehicles_of(plan), known).plan()
    in_order = sorted(plan.routes, key=lambda route: route.vehicle_id is None)
    return scope.completed(replace(plan, method=GIVEN, shortage="", routes=tuple(in_order)))


def load_kernels() -> None:
    from engine.packing.packer import tiny_problem
    from engine.search.risk import RiskCheck

    tiny = tiny_problem().instance
    van = VehicleType("van", tiny.fleet.capacity, tiny.fleet.floor, max_duration=1)
    instance = replace(tiny, fleet=Fleet.of([van]), speed=60)
    problem = make_problem(instance, dict.fromkeys(instance.by_id, 0.5), Rules())
    RiskCheck(Evaluator(problem), 0.1).risk(0, [[1, 2, 3]])


def _with_parts(vehicles: Sequence[GivenVehicle], scope: Scope) -> list[GivenVehicle]:
    """A customer whose order is divided stands for its last part. The others get a vehicle each."""
    named = {stop for each in vehicles for trip in each.trips for stop in trip.stops}
    parts = [p for p in scope.parts if p.customer in named and p.id in scope.instance.by_id]
    last = {part.customer: part.id for part in parts}

    def renamed(trip: GivenRoute) -> GivenRoute:
        return trip._replace(stops=tuple(last.get(stop, stop) for stop in trip.stops))

    return [
        *(each._replace(trips=tuple(map(renamed, each.trips))) for each in vehicles),
        *(GivenVehicle((GivenRoute(p.id, (p.id,)),)) for p in parts if p.id not in last.values()),
    ]


def _refuse_wrong_stops(instance: Instance, vehicles: Sequence[GivenVehicle]) -> None:
    trips = [trip for each in vehicles for trip in each.trips]
    stops = [stop for trip in trips for stop in (*trip.stops, trip.joining) if stop is not None]
    if unknown := [stop for stop in stops if stop not in instance.by_id]:
        raise InputError(f"These are no customers: {listed(unknown)}.")
    left = (instance.by_id[id_] for id_ in sorted(instance.by_id.keys() - set(stops)))
    if missing := [order.label for order in left if not order.optional]:
        raise InputError(f"These customers are on no route: {listed(missing)}.")
    if len(stops) > len(set(stops)):
        raise InputError("A customer is on the routes twice.")


class _Outcome(NamedTuple):
    """Of one vehicle's trips on one group."""

    routes: list[PackedRoute]
    faults: list[str]
    risk: float = 0.0  # that would allow the faulty routes; infinite if none would


def _refuse(outcomes: Sequence[_Outcome]) -> None:
    if not (faults := [fault for outcome in outcomes for fault in outcome.faults]):
        return
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"There are {len(faults) - _MOST_FAULTS:,} more."]
    if math.isfinite(risk := max(outcome.risk for outcome in outcomes)):
        level = "auto" if risk > MAX_RISK else f"{math.ceil(100 * risk)}%"
        faults.append(
            "To allow routes that overflow so often, give " + setting("risk", level) + "."
        )
    raise InputError(joined(*faults, between="\n"), "These routes break a rule")


class _Builder:
    def __init__(
        self,
        instance: Instance,
        probabilities: Mapping[str, float],
        options: Options,
        vehicles: Sequence[GivenVehicle],
        known: Plan | None,
    ) -> None:
        from engine.packing.packer import Packer
        from engine.search.risk import RiskCheck

        ids = [each.vehicle for each in vehicles if instance.fleet.type_of(each.vehicle)]
        self._problem = make_problem(instance, probabilities, options.rules, ids)
        self._evaluator = Evaluator(self._problem)
        self._probabilities, self._options, self._vehicles = probabilities, options, vehicles
        self._packer = Packer(self._evaluator)
        self._check = RiskCheck(self._evaluator, min(options.risk, MAX_RISK) or MAX_RISK)
        self._known = {
            stop: (trips, trip)
            for trips in (known.by_vehicle if known else ())
            for trip in trips
            for stop in trip.stops
        }
        self._tried = cache(self._try)

    def plan(self) -> Plan:
        choices = [self._groups_for(each) for each in self._vehicles]
        able = [
            next((group for group in groups if not self._outcome(index, group).faults), None)
            for index, groups in enumerate(choices)
        ]
        refused = (index for index, group in enumerate(able) if group is None)
        _refuse([self._nearest_miss(index, choices[index]) for index in refused])
        placed = self._assigned(choices)
        driven = {index: (self._vehicles[index].trips, placed[index]) for index in sorted(placed)}
        beyond = [
            (self._vehicles[index].trips, group)
            for index, group in enumerate(able)
            if not (
                group is None or index in placed or self._add_trips(index, choices[index], driven)
            )
        ]
        routes = [
            route
            for trips, group in (*driven.values(), *beyond)
            for route in self._tried(trips, group).routes
        ]
        return checked_plan(self._evaluator, self._probabilities, self._options, routes)

    def _nearest_miss(self, index: int, groups: Sequence[int]) -> _Outcome:
        return min((self._outcome(index, group) for group in groups), key=lambda each: each.risk)

    def _add_trips(
        self, index: int, groups: Sequence[int], driven: dict[int, tuple[_Given, int]]
    ) -> bool:
        """With no vehicle left, let one drive these trips before or after its own: the safest."""
        more = self._vehicles[index].trips
        ways = [
            (max(route.overflow_risk for route in outcome.routes), other, trips, group)
            for other, (own, group) in driven.items()
            if group in groups and len(own + more) <= self._problem.vehicles[group].trips
            for trips in (own + more, more + own)
            if not (outcome := self._tried(trips, group)).faults
        ]
        if ways:
            _, other, trips, group = min(ways, key=lambda way: way[0])
            driven[other] = trips, group
        return bool(ways)

    def _groups_for(self, given: GivenVehicle) -> list[int]:
        """The likeliest first: those that break the fewest rules, then the cheapest."""
        evaluator, groups, name = self._evaluator, self._problem.groups, given.vehicle
        found = [index for index, group in enumerate(groups) if group.single == name] or [
            index for index, group in enumerate(groups) if name in ("", group.type.name)
        ]
        if not found:
            raise InputError(f"Route {given.trips[0].name}: the fleet has no vehicle {name}.")
        trips = [self._nodes((*trip.stops, trip.joining)) for trip in given.trips]

        def rank(group: int) -> tuple[float, ...]:
            broken = obstacles(evaluator, group, trips)
            capacity = evaluator.vehicles[group].limits[FIRST_DIMENSION]
            return len(broken), -capacity if broken else evaluator.cost(group, trips), capacity

        return sorted(found, key=rank)

    def _assigned(self, choices: Sequence[Sequence[int]]) -> dict[int, int]:
        """A group for as many as possible, by augmenting paths. The others are beyond the fleet."""
        vehicles = self._problem.vehicles
        users: list[list[int]] = [[] for _ in vehicles]

        def place(index: int, seen: set[int]) -> bool:
            def is_full(group: int) -> bool:
                return len(users[group]) >= vehicles[group].count

            for group in sorted(choices[index], key=is_full):
                if group in seen or self._outcome(index, group).faults:
                    continue
                seen.add(group)
                if is_full(group):
                    leaving = next((other for other in users[group] if place(other, seen)), None)
                    if leaving is None:
                        continue
                    users[group].remove(leaving)
                users[group].append(index)
                return True
            return False

        def urgency(index: int) -> tuple[bool, int]:
            """Last come those that could still be a further trip of another vehicle."""
            reloading = (group for group in choices[index] if vehicles[group].trips > 1)
            can_wait = any(not self._outcome(index, group).faults for group in reloading)
            return len(choices[index]) > 1 and can_wait, len(choices[index])

        for index in sorted(range(len(choices)), key=urgency):
            place(index, set())
        return {index: group for group, own in enumerate(users) for index in own}

    def _nodes(self, stops: Sequence[str | None]) -> list[int]:
        return [self._problem.instance.nodes[stop] for stop in stops if stop is not None]

    def _outcome(self, index: int, group: int) -> _Outcome:
        return self._tried(self._vehicles[index].trips, group)

    def _try(self, given: _Given, group: int) -> _Outcome:
        outcomes = (self._loaded(given, group, trips) for trips in self._orders(given, group))
        best = next(outcomes)
        return best if not best.faults else next((o for o in outcomes if not o.faults), best)

    def _orders(self, given: Sequence[GivenRoute], group: int) -> list[Trips]:
        """The trips, with a joining stop in each place that is worth trying, the best first."""
        evaluator, trips = self._evaluator, [self._nodes(trip.stops) for trip in given]
        index = next((index for index, trip in enumerate(given) if trip.joining), None)
        if index is None:
            return [trips]
        own, new = trips[index], self._nodes([given[index].joining])
        orders: list[Trips] = [
            [*trips[:index], [*own[:gap], *new, *own[gap:]], *trips[index + 1 :]]
            for gap in range(len(own) + 1)
        ]

        def rank(trips: Trips) -> tuple[float, float]:
            late = sum(delay.minutes for delay in delays(evaluator, group, trips))
            return late, evaluator.expected_cost(group, trips)

        # Only under LIFO does the place decide whether the load fits.
        return sorted(orders, key=rank)[: None if self._options.lifo else 1]

    def _loaded(self, given: Sequence[GivenRoute], group: int, trips: Trips) -> _Outcome:
        evaluator, names = self._evaluator, [f"Route {trip.name}" for trip in given]
        if (same := self._as_known(group, trips)) is not None:
            return _Outcome(same, [])
        if faults := list(self._never_allowed(names, group, trips)):
            return _Outcome([], faults, math.inf)
        on_time, routes, highest = evaluator.drivable(group, trips), [], 0.0
        for index, (name, nodes) in enumerate(zip(names, trips, strict=True)):
            packed = self._load(group, nodes) if on_time else None
            route = PackedRoute(nodes, packed, len(nodes) == 1, group=group, trip=index + 1)
            if packed is None:
                risk = self._check.risk(group, trips, index)
                if risk > self._options.risk or not self._options.risk or risk == 1:
                    faults.append(self._overflow(name, group, trips, index, risk))
                    highest = max(highest, max(risk, 0.001) if risk < 1 else math.inf)
                else:
                    day = self._check.sample_day(group, nodes)
                    route = replace(route, overflow_risk=risk, sample_day=day)
            routes.append(route)
        return _Outcome(routes, faults, highest)

    def _never_allowed(self, names: Sequence[str], group: int, trips: Trips) -> Iterator[str]:
        """What no risk excuses."""
        evaluator = self._evaluator
        for obstacle in obstacles(evaluator, group, trips):
            if obstacle.limit is TRIPS:
                yield f"{names[-1]}: {obstacle.reason}."
        for name, nodes in zip(names, trips, strict=True):
            for node in nodes:
                for obstacle in load_obstacles(evaluator, group, [node])[:1]:
                    label = self._problem.instance.customers[node - 1].label
                    alone = "" if obstacle.limit is BANNED else f"with {label} alone, "
                    yield f"{name}: {alone}{obstacle.reason}."

    def _overflow(self, name: str, group: int, trips: Trips, index: int, risk: float) -> str:
        evaluator, nodes, vehicle = self._evaluator, trips[index], self._problem.groups[group].type
        reasons = [each.reason for each in load_obstacles(evaluator, group, nodes)]
        if not reasons and self._load(group, nodes) is None and vehicle.floor is not None:
            order = " in the order of unloading" * self._options.lifo
            reasons = [f"no way was found to place its items{order} on {vehicle.floor.label}"]
        last = index == len(trips) - 1
        reasons += (
            delay.reason
            for delay in delays(evaluator, group, trips)
            if delay.node in nodes or (last and not delay.node)
        )
        reasons = reasons or ["another trip of its vehicle would be late"]
        if risk < 1:
            return f"{name} overflows on {risk:.1%} of days: if everybody orders, {reasons[0]}."
        more = [f"and {len(reasons) - 3} more"] * (len(reasons) > 3)
        return f"{name}: {'; '.join(reasons[:3] + more)}."

    def _load(self, group: int, nodes: Trip) -> Ints | None:
        """A search may have tried far longer, and fewer stops of its load still fit."""
        from engine.packing.packer import THOROUGH_EFFORT

        stops = self._problem.stops(nodes)
        _, old = self._known.get(stops[0], (None, None))
        if old is not None and old.load is not None and self._is_type_of(group, old):
            kept = set(stops)
            if tuple(stop for stop in old.stops if stop in kept) == stops:
                return self._problem.packed(tuple(box for box in old.load if box.customer in kept))
        return self._packer.pack(nodes, THOROUGH_EFFORT, group)

    def _is_type_of(self, group: int, route: Route) -> bool:
        return route.vehicle_type == self._problem.groups[group].type.name

    def _as_known(self, group: int, trips: Trips) -> list[PackedRoute] | None:
        problem, stops = self._problem, [self._problem.stops(nodes) for nodes in trips]
        old, _ = self._known.get(stops[0][0], ([], None))
        if [trip.stops for trip in old] != stops or not self._is_type_of(group, old[0]):
            return None
        if not all(self._evaluator.admits(group, nodes) for nodes in trips):
            return None
        return [
            PackedRoute(
                nodes,
                None if trip.load is None else problem.packed(trip.load),
                trip.optimal,
                trip.lower_bound,
                trip.overflow_risk,
                (self._nodes(day.stops), problem.packed(day.load))
                if (day := trip.sample_day)
                else None,
                group,
                trip.trip,
            )
            for nodes, trip in zip(trips, old, strict=True)
        ]
