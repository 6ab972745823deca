"""A day's shifts as the groups that the search knows, and the way back."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from decimal import Decimal

from engine.dispatch.day_problem import DayProblem
from engine.dispatch.matching import best_matching
from engine.dispatch.placing import Routes, regrouped, stops_of
from engine.evaluation.insertions import FrozenTrips, Nodes
from engine.kernels.problem import Problem
from engine.options import Method
from engine.plan import Plan, Route

_MORE_VEHICLES = 3  # without stops of their own, that a steady day is offered


class SearchFleet:
    """Shifts that nothing tells apart share a group.

    One that has pinned stops is apart, and so is each standing vehicle if `keeps_homes`. The search
    is for `part` of today's orders.
    """

    def __init__(
        self, today: DayProblem, part: DayProblem, routes: Routes, keeps_homes: bool
    ) -> None:
        self._today, self._routes, repair = today, routes, today.repair
        self._kinds: dict[int, Hashable] = {}
        homes = {stop: repair.home.get(today.instance.nodes[stop]) for stop in part.instance.by_id}
        pins = {today.instance.places[node].id: repair.usual[node] for node in repair.pinned}
        apart = {*pins.values(), *(homes.values() if keeps_homes else ())}
        most = len(homes)
        if keeps_homes:
            most = len(apart | routes.keys()) + _MORE_VEHICLES + len(today.waiting(routes))
        pools: dict[Hashable, list[int]] = defaultdict(list)
        for number in self._available(Counter(homes.values()), most):
            pools[number if number in apart else self._kind(number)].append(number)
        self._pools = list(pools.values())
        self._group = {number: group for group, pool in enumerate(self._pools) for number in pool}
        groups = [part.repair.group(pool[0]) for pool in self._pools]
        copies = [
            (g, _name(index), part.problem.vehicles[g]._replace(count=min(len(pool), len(homes))))
            for index, (g, pool) in enumerate(zip(groups, self._pools, strict=True))
        ]
        self.problem: Problem = regrouped(part.problem, copies)
        for stop, number in pins.items():
            own = self._group[number]
            self.problem.admits[part.instance.nodes[stop]] = [g == own for g in range(len(groups))]
        self.homes = {stop: _name(self._group[n]) for stop, n in homes.items() if n in self._group}

    def _available(self, orders: Mapping[int | None, int], most: int) -> list[int]:
        """The running vehicles, then idle ones: first those with orders of their own.

        There are at most about `most` of each kind.
        """
        repair, chosen = self._today.repair, dict.fromkeys(self._routes)
        counts = Counter(map(self._kind, chosen))
        while True:
            before = len(chosen)
            for number in sorted(repair.idle(chosen), key=lambda number: -orders.get(number, 0)):
                if counts[self._kind(number)] < most and repair.may_leave(number, chosen):
                    chosen[number] = None
                    counts[self._kind(number)] += 1
            if len(chosen) == before:
                return list(chosen)

    def _kind(self, number: int) -> Hashable:
        """Equal for vehicles that can drive each other's routes at the same cost."""
        problem, group = self._today.problem, self._today.repair.group(number)
        if group not in self._kinds:
            data = problem.vehicles[group]._replace(count=0)
            floor = problem.groups[group].type.floor
            hired = number in self._today.repair.vehicles.hired
            self._kinds[group] = data, floor, hired, problem.admits[:, group].tobytes()
        return self._kinds[group]

    def start(self) -> Plan:
        return Plan(Method.SEARCH.value, tuple(self._start_routes()), None)

    def _start_routes(self) -> Iterator[Route]:
        repair = self._today.repair
        for number, trips in sorted(self._routes.items()):
            group = self._group[number]
            for trip, nodes in enumerate(trips, 1):
                load = repair.loader.load(repair.group(number), nodes)
                yield Route(
                    *(repair.problem.stops(nodes), 0.0, Decimal(0), False, 0.0, load),
                    vehicle_type=self.problem.groups[group].type.name,
                    vehicle_id=_name(group),
                    trip=trip,
                )

    def numbered(self, vehicles: Sequence[tuple[int, FrozenTrips]]) -> Routes:
        """Among vehicles of a kind, routes go to the drivers who know most of their stops.

        Of more routes than there are vehicles, the smallest are left out.
        """
        repair, kept = self._today.repair, []
        free = Counter(self._kind(number) for number in self._group)
        for group, trips in sorted(vehicles, key=lambda each: self._size(stops_of(each[1]))):
            if free[kind := self._kind(self._pools[group][0])]:
                free[kind] -= 1
                kept.append((kind, trips))
        gain: Counter[tuple[int, int]] = Counter()
        for index, (kind, trips) in enumerate(kept):
            for node in stops_of(trips):
                wishes = [(repair.home.get(node), 1)]
                if node in repair.pinned:
                    wishes.append((repair.usual[node], len(repair.problem.distance)))
                for number, weight in wishes:
                    if number and repair.usable(number) and self._kind(number) == kind:
                        gain[index, number] += weight
        matched = best_matching(gain)
        numbered = {number: kept[index][1] for index, number in matched.items()}
        for index, (kind, trips) in enumerate(kept):
            if index not in matched:
                idle = (n for n in (*repair.idle(numbered), *self._group) if n not in numbered)
                numbered[next(number for number in idle if self._kind(number) == kind)] = trips
        return numbered

    def _size(self, nodes: Nodes) -> tuple[bool, int]:
        return self._today.repair.pinned.isdisjoint(nodes), -len(nodes)


def _name(group: int) -> str:
    """An id that no fleet table can give a vehicle."""
    return f"\0{group}"
