"""One search thread: its arrays, and the way routes go in and out of them."""

import math
from collections.abc import Sequence

import numpy as np

from engine.kernels.problem import Ints
from engine.kernels.random_numbers import new_random
from engine.packing.packer import Packer
from engine.search.anneal import adopt, anneal
from engine.search.loaded import LoadedRoute
from engine.search.memory import ENTRY, KINDS, NEVER, ODDS, Memory, is_full, read_page
from engine.search.prepare import Shared
from engine.search.state import (
    BEST_ROUTE,
    FIRST_GIVEN,
    NEEDS_NO_SEARCH,
    NOWHERE,
    OVERBOOKED,
    STATUS,
    TOTALS,
    UNCHECKED,
    Copies,
    Routes,
    State,
)

_NOBODY = np.zeros(0, dtype=np.int64)
_ENDLESS = 2**60
_ENTRIES, _BOOK = 2**20, 2**24


class Annealer:
    def __init__(self, shared: Shared, seed: int) -> None:
        self.shared = shared
        self.packer = Packer(shared.goods)
        self.days = shared.days._replace(
            sums=shared.days.sums.copy(), stops=shared.days.stops.copy()
        )
        nodes = len(shared.places)
        shape = (nodes, shared.land.most_stops + 3)  # pages of zeros cost nothing until written
        self.state = State(
            Routes(np.zeros(shape, np.int64), np.zeros(shape), np.zeros(nodes, TOTALS)),
            shared.places.copy(),
            np.zeros(1, STATUS),
            new_random(seed),
            absent=np.zeros(nodes, np.int64),
            waiting=np.zeros(nodes, np.int64),
            moved=np.zeros(nodes, np.int64),
            buffer=np.zeros(nodes + 2),
        )
        self.copies = Copies(
            touched=np.zeros(nodes, np.int64),
            stops=np.zeros(shape, np.int64),
            receipts=np.zeros(nodes, np.int64),
            best_stops=np.zeros(2 * nodes, np.int64),
            best_routes=np.zeros(nodes, BEST_ROUTE),
        )
        self.status = self.state.status[0]
        self.status["limit"] = nodes
        self._clear_memory()

    def _clear_memory(self) -> None:
        odds = np.zeros(KINDS, ODDS)
        odds["hope"] = 1
        self.memory = Memory(np.zeros(_ENTRIES, ENTRY), odds, np.zeros(_BOOK, np.int64))
        self._given: list[Ints] = []
        self._loads: dict[int, Ints] = {}
        self.status["entries"], self.status["written"] = 0, 1
        # Every customer has a load of its own, however hard that was to find.
        own = self.shared.own_loads
        self.install([LoadedRoute([node], own[node]) for node in range(1, len(own))])
        self.forget_best()

    def make_room(self) -> None:
        """When the memory is full, start an empty one and carry the two plans over."""
        if is_full(self.state, self.memory):
            best, current = self.best(), self.current()
            self._clear_memory()
            self.install(best)
            self.install(current)

    def forget_best(self) -> None:
        self.status["best_excess"], self.status["best_length"] = _ENDLESS, math.inf

    @property
    def score(self) -> tuple[int, float]:
        """Of the best plan: vehicles beyond the fleet, then expected length."""
        return int(self.status["best_excess"]), float(self.status["best_length"])

    def install(self, routes: Sequence[LoadedRoute]) -> None:
        """Make these the current routes. Customers on none of them are absent."""
        slots, places = self.state.routes, self.state.places
        sizes = np.zeros(max(len(routes), self.status["slots"]), np.int64)
        for slot, route in enumerate(routes):
            sizes[slot] = len(route.nodes)
            slots.stops[slot, 1 : len(route.nodes) + 1] = route.nodes
            slots.totals[slot]["receipt"] = self._receipt(route)
        placed = {node for route in routes for node in route.nodes}
        absent = [node for node in range(1, len(places)) if node not in placed]
        places["route"] = NOWHERE
        self.state.absent[: len(absent)] = absent
        self.status["absent"] = len(absent)
        adopt(self.shared.land, self.shared.goods, self.state, self.copies, self.memory, sizes)
        self.status["length"], self.status["slots"] = slots.totals["length"].sum(), len(routes)

    def absent(self) -> list[int]:
        return [int(node) for node in self.state.absent[: self.status["absent"]]]

    def sizes(self) -> list[int]:
        """The numbers of stops on the current routes."""
        return [
            int(size) for size in self.state.routes.totals["size"][: self.status["slots"]] if size
        ]

    def refuse(self, routes: Sequence[Sequence[int]]) -> None:
        """Never allow these routes."""
        for nodes in routes:
            self.install([LoadedRoute(nodes, None)])
            totals = self.state.routes.totals[0]
            key = totals["order_key" if self.shared.goods.lifo else "key"]
            loads = self.memory.loads
            slot = np.flatnonzero(loads["key"] == key)
            loads["receipt"][slot], loads["wishes"][slot] = UNCHECKED, NEVER

    def add(self, nodes: Sequence[int]) -> None:
        """Insert absent customers one by one, opening routes as needed."""
        self.status["absent"] = 0
        self._anneal(0.0, len(nodes), _ENDLESS, np.array(nodes, np.int64))

    def run(self, temperature: float, iterations: int, work: int) -> int:
        if penalty := self.status["penalty"]:
            usual = self.shared.penalty
            self.status["penalty"] = min(max(penalty, usual / 1e3), usual * 1e4)
        return self._anneal(temperature, iterations, work, _NOBODY)

    def _anneal(self, temperature: float, iterations: int, work: int, newcomers: Ints) -> int:
        return anneal(
            self.shared.land,
            self.shared.goods,
            self.days,
            self.state,
            self.copies,
            self.memory,
            self.packer.bench,
            temperature,
            iterations,
            work,
            newcomers,
        )

    def current(self) -> list[LoadedRoute]:
        """By slot, so empty routes are among them."""
        routes = self.state.routes
        return [
            self._route(routes.stops[slot, 1 : totals["size"] + 1].tolist(), totals)
            for slot, totals in enumerate(routes.totals[: self.status["slots"]])
        ]

    def best(self) -> list[LoadedRoute]:
        stops = iter(self.copies.best_stops.tolist())
        return [
            self._route(list(iter(stops.__next__, 0)), totals)
            for totals in self.copies.best_routes[: self.status["best_slots"]]
        ]

    def _route(self, nodes: Sequence[int], totals: np.void) -> LoadedRoute:
        receipt, length = int(totals["receipt"]), float(totals["length"])
        goods = self.shared.goods
        if not self.days.risk and goods.weight[list(nodes)].sum() > goods.capacity:
            length = math.inf
        if receipt == NEEDS_NO_SEARCH or not nodes:
            return LoadedRoute(nodes, self.packer.pack_seeded(nodes, 0, 0), length)
        if receipt == OVERBOOKED:
            return LoadedRoute(nodes, None, length)
        whole = LoadedRoute((), self._load(receipt))
        return LoadedRoute(nodes, whole.only(self.shared.goods, nodes).packed, length)

    def _load(self, receipt: int) -> Ints:
        if receipt <= FIRST_GIVEN:
            return self._given[FIRST_GIVEN - receipt]
        if receipt not in self._loads:
            seed, nodes = read_page(self.memory, receipt)
            packed = self.packer.pack_seeded(nodes, seed, 2**40)
            assert packed is not None
            self._loads[receipt] = packed
        return self._loads[receipt]

    def _receipt(self, route: LoadedRoute) -> int:
        if route.packed is None:
            return OVERBOOKED
        self._given.append(route.packed)
        return FIRST_GIVEN - (len(self._given) - 1)
