"""Putting stops at their cheapest valid places, without moving any others."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

from engine.arrays import np
from engine.dispatch.availability import Availability
from engine.dispatch.loading import FIRM_EFFORT, KnownLoad, Loader
from engine.dispatch.nearby import Detours
from engine.dispatch.shifts import Shifts
from engine.dispatch.under_way import Lateness
from engine.evaluation.evaluator import Trips
from engine.evaluation.insertions import NEW_TRIP, FrozenTrips, Insertions, Nodes, inserted
from engine.evaluation.rule import PausingRule
from engine.evaluation.walk import Walked
from engine.kernels.problem import STOPS, Problem, VehicleData, VehicleGroup
from engine.kernels.variants import walks_compiled
from engine.packing import DEFAULT_EFFORT
from engine.stopping import checkpoint

Routes = dict[int, FrozenTrips]  # by shift number; one that stays home has no entry

_MOST_TRIED_FIRMLY = 8
_REMEMBERED = 20_000
_MANY_VEHICLES = 30
# Vehicles that can take a stop. With times or trips, its cost is more than the shortest detour.
_COMPARED, _COMPARED_BY_DETOUR = 12, 2


class Repaired(NamedTuple):
    routes: Routes
    unserved: Nodes = ()
    overflowed: int = 0  # routes that could not leave as they were


class Place(NamedTuple):
    added: float  # cost
    vehicle: int
    trip: int
    position: int


class Begun(NamedTuple):
    """A shift of a day under way, as far as its further trips go."""

    vehicle_id: str | None
    running: bool  # whether it has trips that stay as they are
    closed: bool  # it gets no others
    figures: Callable[[VehicleData], VehicleData]  # from the usual ones
    late: Callable[[tuple[tuple[str, ...], ...]], Sequence[Lateness]]  # beyond what those say
    pausing: Sequence[PausingRule]  # to which that is due


class Start(NamedTuple):
    """Nothing is planned before `now`."""

    now: float = 0.0
    begun: Mapping[int, Begun] = {}  # by number


MORNING = Start()


class _Resuming(Insertions):
    def __init__(self, problem: Problem, begun: Mapping[int, Begun]) -> None:
        super().__init__(problem)
        self._begun = begun  # by group
        self._rested = _evaluator(problem)

    def walk(self, group: int, trips: Trips) -> Walked:
        return self._rested.walk(group, trips)

    def lateness(self, group: int, trips: Trips) -> float:
        if not any(trips):
            return 0.0  # even if what it has driven is beyond its range
        late = super().lateness(group, trips)
        return late or sum(each.minutes or 1.0 for each in self.resumed_late(group, trips))

    def resumed_late(self, group: int, trips: Trips) -> Sequence[Lateness]:
        """Of trips that would be on time for a rested driver."""
        if group not in self._begun or super().lateness(group, trips):
            return ()
        return self._begun[group].late(tuple(self.problem.stops(trip) for trip in trips if trip))


class Placer:
    """No method changes the routes that it is given."""

    def __init__(
        self, problem: Problem, shifts: Shifts, known: Iterable[KnownLoad], start: Start = MORNING
    ) -> None:
        gone = {number: each.vehicle_id for number, each in start.begun.items() if each.running}
        self.vehicles, self._by_type = Availability(shifts, gone), problem
        self.begun = start.begun
        self.closed = {number for number, each in start.begun.items() if each.closed}
        self._groups: dict[int, int] = {}
        if shifts.late or start != MORNING:
            problem = self._with_own_hours(problem, shifts, start)
        begun = {self._groups[number]: each for number, each in start.begun.items()}
        self.problem = problem
        self.evaluator = _Resuming(problem, begun) if begun else _evaluator(problem)
        self.loader = Loader(self.evaluator, known)
        self.timed = problem.order_matters
        # Whether a stop that cannot stay where it is may have another place on the same vehicle.
        self.flexible = self.timed or any(each.trips > 1 for each in problem.vehicles)
        self.usual: dict[int, int] = {}  # by node: the vehicle that it should not have to leave
        self.price: float | None = None  # of leaving that vehicle; None is more than any cost
        orders = list(enumerate(problem.instance.customers, 1))
        self.urgency = {node: order.urgency for node, order in orders}
        self.levels = sorted(set(self.urgency.values()), reverse=True)
        self.optional = {node: order.prize or 0.0 for node, order in orders if order.optional}
        self.gaps = lru_cache(_REMEMBERED)(self._gaps_worth_a_try)
        self._detours = Detours(problem, self.group)

    def _with_own_hours(self, problem: Problem, shifts: Shifts, start: Start) -> Problem:
        """Each shift that starts late, or has begun, gets a group of its own."""
        usual = [each._replace(opens=max(each.opens, start.now)) for each in problem.vehicles]
        groups: list[tuple[int, str | None, VehicleData]]
        groups = [(group, None, each) for group, each in enumerate(usual)]
        for number in dict.fromkeys([*(shift.number for shift in shifts.late), *start.begun]):
            shift, group = shifts.at(number), self.group(number)
            data = usual[group]._replace(opens=max(usual[group].opens, shift.earliest or 0))
            if number in start.begun:
                data = start.begun[number].figures(data)
            self._groups[number] = len(groups)
            groups.append((group, shift.vehicle.id, data))
        return regrouped(problem, groups)

    def resumed_late(self, number: int, trips: FrozenTrips) -> Sequence[Lateness]:
        if not isinstance(self.evaluator, _Resuming):
            return ()
        return self.evaluator.resumed_late(self.group(number), trips)

    def group(self, number: int) -> int:
        """The evaluator's group of a vehicle."""
        if number not in self._groups:
            vehicle = self.vehicles.vehicle(number)
            self._groups[number] = self._by_type.group_of(vehicle.id, vehicle.type) or 0
        return self._groups[number]

    def usable(self, number: int) -> bool:
        """A route beyond the fleet cannot take just any vehicle if customers tell them apart."""
        if number in self.vehicles.out or number in self.closed or not self.vehicles.exists(number):
            return False
        return not self.problem.instance.named_vehicles or bool(self.vehicles.vehicle(number).id)

    def may_leave(self, number: int, running: Collection[int]) -> bool:
        return self.vehicles.may_leave(number, running) and self.usable(number)

    def idle(self, running: Collection[int]) -> list[int]:
        """The vehicles that could join the running ones, with at least one of every group."""
        if self.vehicles.excess(running) >= 0 and not (self.vehicles.hired or self.vehicles.gone):
            return []
        numbers = self.vehicles.idle(running)
        if self._singled_out:
            numbers += [*self._singled_out, *self.vehicles.idle({*running, *self._singled_out})]
        return [
            n for n in dict.fromkeys(numbers) if n not in running and self.may_leave(n, running)
        ]

    @cached_property
    def _singled_out(self) -> list[int]:
        ids = (group.single for group in self._by_type.groups if group.single)
        return list(filter(None, map(self.vehicles.number_with, ids)))

    def spares(self, running: Collection[int]) -> list[int]:
        """The first idle vehicle of each group."""
        first: dict[int, int] = {}
        for number in self.idle(running):
            first.setdefault(self.group(number), number)
        return list(first.values())

    def shortfall(self, unserved: Iterable[int]) -> tuple[int, ...]:
        """How many there are of each priority, the most urgent first. Optional ones are none."""
        missed = [self.urgency[node] for node in unserved if node not in self.optional]
        return tuple(map(missed.count, self.levels))

    def prizes(self, nodes: Iterable[int]) -> float:
        return sum(self.optional.get(node, 0.0) for node in nodes)

    def share(self, node: int) -> float:
        """How much of the largest vehicle the order takes."""
        return self._shares[node]

    @cached_property
    def _shares(self) -> list[float]:
        largest = np.max([vehicle.limits for vehicle in self.problem.vehicles], axis=0, initial=1)
        shares = np.delete(self.problem.orders.demand / largest, STOPS, axis=1)
        return shares.max(axis=1).tolist()  # type: ignore[no-any-return]

    def valid(self, number: int, trips: FrozenTrips, effort: int = DEFAULT_EFFORT) -> bool:
        group = self.group(number)
        if self.flexible and not self.evaluator.valid(group, trips):
            return False  # which spares the packer
        if len(trips) == 1:
            return self.loader.fits(group, trips[0], effort)
        fit = (self.loader.fits(group, nodes, effort) for nodes in trips)
        return (self.flexible or not trips) and all(fit)

    def cost(self, number: int, trips: FrozenTrips) -> float:
        """What is minimised; `paid` leaves out the imbalance."""
        return self.evaluator.objective(self.group(number), trips)

    def paid(self, routes: Routes) -> float:
        return sum([self.evaluator.cost(self.group(n), trips) for n, trips in routes.items()], 0.0)

    def total(self, routes: Routes) -> float:
        return sum([self.cost(number, trips) for number, trips in routes.items()], 0.0)

    def length(self, routes: Routes) -> float:
        lengths, group = self.evaluator.lengths, self.group
        return sum([each for n, trips in routes.items() for each in lengths(group(n), trips)], 0.0)

    def fill(self, routes: Routes, waiting: Sequence[int]) -> Repaired:
        """Place stops without moving others. Those left were tried against the final routes.

        Optional ones are left as they are.
        """
        optional = tuple(node for node in waiting if node in self.optional)
        waiting = [node for node in waiting if node not in self.optional]
        while True:
            effort = FIRM_EFFORT if len(waiting) <= _MOST_TRIED_FIRMLY else DEFAULT_EFFORT
            routes, unserved, _ = self.place_all(routes, waiting, effort=effort)
            if len(unserved) in (0, len(waiting)):
                return Repaired(routes, (*unserved, *optional))
            waiting = unserved

    def places(self, routes: Routes, node: int, closed: Collection[int] = ()) -> Iterator[Place]:
        """Where the evaluator lets the stop go, the best first.

        Many vehicles are asked a few at a time, and then it is the best of those that pass closest.
        """
        checkpoint()
        found, usual = list[Place](), self.usual.get(node)
        if usual and usual not in routes and self.price and self.may_leave(usual, routes):
            found += self.gaps(usual, (), node)
        elif usual in routes and usual not in closed:
            found += self.gaps(usual, routes[usual], node)
        many, able = len(routes) > _MANY_VEHICLES, 0
        enough = _COMPARED if self.flexible else _COMPARED_BY_DETOUR
        for number in self._detours.ranked(routes, node) if many else routes:
            if number == usual or number in closed:
                continue
            if own := self.gaps(number, routes[number], node):
                found, able = [*found, *own], able + 1
                if many and able % enough == 0:
                    yield from self._best_first(found, usual)
                    found = []
        yield from self._best_first(found, usual)

    def _best_first(self, places: Iterable[Place], usual: int | None) -> list[Place]:
        if (price := self.price) is not None:
            return sorted(places, key=lambda p: (p.added + price * (p.vehicle != usual), p))
        return sorted(places, key=(lambda p: (p.vehicle != usual, p)) if self.flexible else None)

    def _gaps_worth_a_try(self, number: int, trips: FrozenTrips, node: int) -> Sequence[Place]:
        """The places on one vehicle that are on time, the cheapest first.

        Only LIFO makes the load depend on the position, so else one place a trip is enough.
        """
        gaps = self.evaluator.gaps(self.group(number), trips, node, roughly=True)
        gaps = [gap for gap in gaps if not gap[0]]
        if not (self.flexible or self.loader.lifo):
            return [Place(added, number, *where) for _, added, *where in sorted(gaps)[:1]]
        found: dict[tuple[int, int], Place] = {}
        for _, added, trip, position in sorted(gaps, key=lambda gap: round(gap[1], 12)):
            key = (trip, position) if self.loader.lifo else (trip, 0)
            if (key := (0, NEW_TRIP) if position == NEW_TRIP else key) not in found:
                found[key] = Place(added, number, trip, position)
        return list(found.values())

    def first_valid(
        self, routes: Routes, node: int, places: Iterable[Place], effort: int = DEFAULT_EFFORT
    ) -> Routes | None:
        """The routes with the stop at the first of these places at which it can be loaded."""
        for _, number, trip, position in places:
            trips = inserted(routes.get(number, ()), trip, position, node)
            group, evaluator = self.group(number), self.evaluator
            if self.loader.fits(group, trips[trip], effort) and evaluator.drivable(group, trips):
                return routes | {number: trips}
        return None

    def place(
        self, routes: Routes, node: int, closed: Collection[int], effort: int = DEFAULT_EFFORT
    ) -> Routes | None:
        """The routes with the stop at its best valid place, or else on the cheapest spare."""
        if placed := self.first_valid(routes, node, self.places(routes, node, closed), effort):
            return placed
        alone = [place for number in self.spares(routes) for place in self.gaps(number, (), node)]
        return self.first_valid(routes, node, sorted(alone, key=lambda place: place.added))

    def place_all(
        self,
        routes: Routes,
        nodes: Iterable[int],
        closed: Collection[int] = (),
        effort: int = DEFAULT_EFFORT,
    ) -> Repaired:
        unserved = []
        for node in sorted(nodes, key=lambda n: (self.urgency[n], self.share(n)), reverse=True):
            if (placed := self.place(routes, node, closed, effort)) is None:
                unserved.append(node)
            else:
                routes = placed
        return Repaired(routes, tuple(unserved))


def _evaluator(problem: Problem) -> Insertions:
    if not walks_compiled(problem.instance):
        return Insertions(problem)
    from engine.search.compiled_walk import CompiledInsertions  # the console loads no Numba

    return CompiledInsertions(problem)


def regrouped(problem: Problem, groups: Sequence[tuple[int, str | None, VehicleData]]) -> Problem:
    """With copies of its groups, each by the original's index, another id if any, and figures."""
    return replace(
        problem,
        groups=tuple(
            VehicleGroup(problem.groups[group].type, id_) if id_ else problem.groups[group]
            for group, id_, _ in groups
        ),
        vehicles=tuple(data for _, _, data in groups),
        admits=problem.admits[:, [group for group, _, _ in groups]].copy(),
    )


def stops_of(trips: FrozenTrips) -> Nodes:
    return trips[0] if len(trips) == 1 else tuple(chain.from_iterable(trips))


def served_in(routes: Routes) -> set[int]:
    return {node for trips in routes.values() for node in stops_of(trips)}


def without(trips: FrozenTrips, leaving: Collection[int]) -> FrozenTrips:
    rest = [tuple([node for node in nodes if node not in leaving]) for nodes in trips]
    return tuple(filter(None, rest))


def with_trips(routes: Routes, number: int, trips: FrozenTrips) -> Routes:
    """The routes with one vehicle's replaced. Without any it stays home."""
    changed = routes | {number: trips}
    if not trips:
        del changed[number]
    return changed
