"""One search thread: its arrays, and the way routes go in and out of them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.kernels.problem import Ints
from engine.kernels.random_numbers import new_random
from engine.packing.packer import Packer
from engine.packing.skyline import Records
from engine.search.moves.anneal import anneal
from engine.search.moves.load_memory import (
    ENTRY,
    KINDS,
    NEVER,
    SUCCESS_RATE,
    LoadMemory,
    is_full,
    logged_seed,
)
from engine.search.moves.state import (
    BEST_ROUTE,
    FIRST_GIVEN,
    NEEDS_NO_SEARCH,
    NOWHERE,
    OVERBOOKED,
    OWN_LOAD,
    STATUS,
    TOTALS,
    TRIP,
    UNCHECKED,
    VEHICLE,
    BestPlan,
    State,
    UndoLog,
)
from engine.search.moves.timing import COLUMNS
from engine.search.plans import LoadedRoute, slots_by_vehicle
from engine.search.prepare import Shared
from engine.stopping import with_checkpoints

_NONE = np.zeros(0, dtype=np.int64)
_NO_LOAD = np.zeros((0, 5), dtype=np.int64)
_HASTE = 8
_ADDED_AT_ONCE = 32
_ENDLESS = 2**60
_ENTRIES, _SEED_LOG = 2**20, 2**24
_WITHOUT_LOADS = 2**10  # both, where every route is valid by its sums and none is remembered


class Annealer:
    def __init__(self, shared: Shared, seed: int) -> None:
        self.shared, self.packer = shared, Packer(shared.evaluator)
        nodes, days, fleet = len(shared.places), shared.days, shared.fleet
        shape = (nodes, shared.data.most_stops + 3)  # pages of zeros cost nothing until written

        def integers(length: int = nodes) -> Ints:
            return np.zeros(length, np.int64)

        self.days = days and days._replace(
            sums=days.sums.copy(), late=days.late.copy(), stops=integers(2 * nodes)
        )
        self.fleet = fleet and fleet._replace(
            trips=np.zeros(nodes, TRIP),
            earlier_trips=np.zeros(nodes, TRIP),
            vehicles=np.zeros(nodes, VEHICLE),
            in_use=integers(len(shared.data.groups)),
            times=np.zeros((nodes, 2, shape[1], COLUMNS) if fleet.timed else (1, 1, 1, COLUMNS)),
            chain=integers(),
            path=integers(2 * nodes),
        )
        self.state = State(
            stops=np.zeros(shape, np.int64),
            crossing=np.zeros(shape),
            totals=np.zeros(nodes, TOTALS),
            places=shared.places.copy(),
            route_of=np.full(nodes, NOWHERE),
            status=np.zeros(1, STATUS),
            random=new_random(seed),
            absent=integers(),
            waiting=integers(),
            moved=integers(),
            candidates=integers(nodes + 1),
            seen=integers(),
            buffer=np.zeros(2 * nodes + 6),
        )
        self._log = UndoLog(
            integers(), np.zeros(nodes, TOTALS), integers(3 * nodes), np.zeros(3 * nodes)
        )
        self._best = BestPlan(np.zeros(shape, np.int64), np.zeros(nodes, BEST_ROUTE), integers())
        self.status = self.state.status[0]
        self.status["limit"], self.status["discount"], self.status["boldness"] = nodes, 1, 1
        self.status["pins"] = shared.places["pin"].max() + 1
        self.status["margin"] = days.deviations if days else 0
        self._clear_memory()

    def _clear_memory(self) -> None:
        rates = np.zeros(KINDS, SUCCESS_RATE)
        rates["try_chance"] = 1
        problem, entries, seeds = self.shared.evaluator.problem, _ENTRIES, _SEED_LOG
        if not (len(problem.orders.width) or problem.rules.max_stops or self.days):
            entries = seeds = _WITHOUT_LOADS
        self.memory = LoadMemory(np.zeros(entries, ENTRY), rates, np.zeros(seeds, np.int64))
        self._given: list[Ints] = []
        self._loads: dict[int, Ints] = {}
        self.status["entries"], self.status["written"] = 0, 1
        self.forget_best()

    def make_room(self) -> None:
        """When the memory is full, start an empty one and carry the two plans over."""
        if is_full(self.state, self.memory):
            best, current = self.best(), self.current()
            self._clear_memory()
            self.install(best)
            self.install(current)

    def forget_best(self) -> None:
        self.status["best_excess"], self.status["best_cost"] = _ENDLESS, math.inf

    @property
    def score(self) -> tuple[int, float]:
        """Of the best plan: vehicles beyond the fleet, then expected cost with forgone prizes."""
        return int(self.status["best_excess"]), float(self.status["best_cost"])

    @property
    def cost(self) -> float:
        """Of the current plan, as in `score`."""
        return float(self.status["cost"] + self.status["forgone"])

    @property
    def best_length(self) -> float:
        return float(self._best.routes["length"][: self.status["best_slots"]].sum())

    def best_stops(self) -> list[tuple[int, Ints]]:
        """The group and the stops of each route of the best plan, without the work of its load."""
        routes = self._best.routes[: self.status["best_slots"]]
        sizes = enumerate(zip(routes["group"].tolist(), routes["size"].tolist(), strict=True))
        return [(group, self._best.stops[slot, 1 : n + 1]) for slot, (group, n) in sizes if n]

    def install(self, routes: Sequence[LoadedRoute]) -> None:
        """Make these the current routes. Customers on none of them are absent, or forgone."""
        state, status = self.state, self.status
        sizes = np.zeros(max(len(routes), status["slots"]), np.int64)
        totals = state.totals[: len(sizes)]
        for field in ("size", "length", "overload"):
            totals[field] = 0
        for field in ("used", "excess", "cost", "overload", "late"):
            status[field] = 0
        if self.fleet is not None:
            self.fleet.vehicles[:], self.fleet.in_use[:] = 0, 0
        sizes[: len(routes)] = [len(route.nodes) for route in routes]
        totals["certificate"][: len(routes)] = [self._certificate(route) for route in routes]
        totals["group"][: len(routes)] = [route.group for route in routes]
        vehicles, orders = totals["vehicle"], totals["order"]
        for slots in slots_by_vehicle(routes):
            for order, slot in enumerate(slots):
                state.stops[slot, 1 : sizes[slot] + 1] = routes[slot].nodes
                vehicles[slot], orders[slot] = slots[0], order
        placed = {node for route in routes for node in route.nodes}
        prizes = self.shared.places["prize"][: self.shared.data.customers + 1]
        absent = [node for node in np.flatnonzero(prizes == 0)[1:].tolist() if node not in placed]
        status["forgone"] = prizes.sum()
        state.route_of[:] = NOWHERE
        state.absent[: len(absent)] = absent
        status["absent"], status["slots"] = len(absent), len(routes)
        self._anneal(0.0, 0, 0, sizes=sizes)
        status["slots"] = len(routes)

    def absent(self) -> list[int]:
        return [int(node) for node in self.state.absent[: self.status["absent"]]]

    def left_out(self) -> list[int]:
        """The customers with a prize who are on no route."""
        off_routes = (self.state.route_of == NOWHERE) & (self.shared.places["prize"] > 0)
        return np.flatnonzero(off_routes).tolist()

    def sizes(self) -> list[int]:
        """The numbers of stops on the current routes."""
        return list(filter(None, self.state.totals["size"][: self.status["slots"]].tolist()))

    def refuse(self, routes: Sequence[LoadedRoute]) -> None:
        """Never allow these overbooked routes."""
        for route in routes:
            self.install([replace(route, packed=None)])
            key = self.state.totals[0]["order_key" if self.shared.orders.lifo else "key"]
            loads = self.memory.loads
            slot = (key := key ^ self.shared.data.groups[route.group]["key"]) % len(loads)
            while loads[slot]["key"] not in (key, 0):
                slot = (slot + 1) % len(loads)
            if loads[slot]["key"]:
                loads["certificate"][slot], loads["countdown"][slot] = UNCHECKED, NEVER

    def hasten_retries(self) -> None:
        """Failed loads get their next go sooner."""
        countdown = self.memory.loads["countdown"]
        waiting = np.flatnonzero(countdown)
        countdown[waiting[countdown[waiting] != NEVER]] //= _HASTE

    def add(self, nodes: Sequence[int]) -> None:
        """Insert absent customers one by one, opening routes as needed."""
        self.status["absent"] = self.status["resting"] = 0
        for first in with_checkpoints(range(0, len(nodes), _ADDED_AT_ONCE)):
            some = np.array(nodes[first : first + _ADDED_AT_ONCE], np.int64)
            self._anneal(0.0, len(some), _ENDLESS, some)

    def allow_violations(self, allowed: bool) -> None:
        """Whether overloaded and late plans may be passed through."""
        for field, usual in self.shared.penalties.items():
            self.status[field] = (self.status[field] or usual) if allowed else 0

    def reprice(self, violation: str, factor: float) -> None:
        """Of "late" or "overload": up by that factor if the current plan is so, and else down."""
        price = "late_penalty" if violation == "late" else "penalty"
        self.status[price] *= factor if self.status[violation] else 1 / factor

    def run(self, temperature: float, iterations: int, work: int) -> int:
        for field, usual in self.shared.penalties.items():
            if penalty := self.status[field]:
                self.status[field] = min(max(penalty, usual / 1e3), usual * 1e4)
        return self._anneal(temperature, iterations, work)

    def _anneal(
        self,
        temperature: float,
        iterations: int,
        work: int,
        newcomers: Ints = _NONE,
        sizes: Ints = _NONE,
    ) -> int:
        shared, workspace = self.shared, self.packer.workspace
        return anneal(
            shared.data,
            shared.orders,
            self.days,
            self.fleet,
            self.state,
            self._log,
            self._best,
            self.memory,
            workspace,
            temperature,
            iterations,
            work,
            newcomers,
            sizes,
        )

    def current(self) -> list[LoadedRoute]:
        """By slot, so empty routes are among them. What breaks a limit costs infinity."""
        totals, costs = self.state.totals[: self.status["slots"]], None
        if self.fleet is not None:
            costs = np.where(self.fleet.vehicles["late"], math.inf, self.fleet.vehicles["cost"])
        routes = self._routes(self.state.stops, totals, costs)
        over = totals["overload"].tolist()
        return [replace(r, cost=math.inf) if over[slot] else r for slot, r in enumerate(routes)]

    def best(self) -> list[LoadedRoute]:
        routes = self._best.routes
        costs = None if self.fleet is None else routes["cost"]
        return self._routes(self._best.stops, routes[: self.status["best_slots"]], costs)

    def _routes(self, stops: Ints, records: Records, costs: Records | None) -> list[LoadedRoute]:
        """`costs` go by vehicle; without them a route costs its length."""
        fields = ["size", "certificate", "length", "group", "vehicle", "order"]
        routes, names = [], dict[int, int]()
        for slot, (size, certificate, cost, group, vehicle, order) in enumerate(
            with_checkpoints(records[fields].tolist())
        ):
            nodes, name = stops[slot, 1 : size + 1].tolist(), 0
            if nodes and costs is not None:
                cost = 0.0 if vehicle in names else float(costs[vehicle])
                name = names.setdefault(vehicle, nodes[0])
            route = LoadedRoute(
                nodes, self._load(certificate, nodes, group), cost, group, name, order
            )
            is_whole = certificate in (NEEDS_NO_SEARCH, OVERBOOKED) or not nodes
            routes.append(route if is_whole else route.only(self.shared.orders, nodes))
        return routes

    def _load(self, certificate: int, nodes: Sequence[int], group: int) -> Ints | None:
        """A load of these stops, and perhaps of others besides."""
        if not nodes:
            return _NO_LOAD
        if certificate == NEEDS_NO_SEARCH:
            return self.packer.pack_seeded(nodes, 0, 0, group)
        if certificate == OVERBOOKED:
            return None
        if certificate == OWN_LOAD:
            return self.shared.own_loads[group][nodes[0]]
        if certificate <= FIRST_GIVEN:
            return self._given[FIRST_GIVEN - certificate]
        if certificate not in self._loads:
            seed, logged = logged_seed(self.memory, certificate)
            packed = self.packer.pack_seeded(logged, seed, 2**40, group)
            assert packed is not None
            self._loads[certificate] = packed
        return self._loads[certificate]

    def _certificate(self, route: LoadedRoute) -> int:
        if route.packed is None:
            return OVERBOOKED
        self._given.append(route.packed)
        return FIRST_GIVEN - (len(self._given) - 1)
