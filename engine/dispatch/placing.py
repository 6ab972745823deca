"""Putting stops at their cheapest valid places, without moving any others."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.dispatch.loading import FIRM_EFFORT, Loader, Nodes
from engine.dispatch.vehicles import Vehicles
from engine.packing.packer import DEFAULT_EFFORT

Routes = dict[int, Nodes]  # by vehicle number; a vehicle that stays home has no entry

_MOST_TRIED_FIRMLY = 8


class Repaired(NamedTuple):
    routes: Routes
    unserved: Nodes = ()
    overflowed: int = 0  # routes that could not leave as they were


class Place(NamedTuple):
    added: float
    vehicle: int
    position: int


class Placer:
    """No method changes the routes that it is given."""

    def __init__(self, loader: Loader, vehicles: Vehicles) -> None:
        self.loader = loader
        self.vehicles = vehicles
        # Indexing these is several times quicker than indexing the array, and copies nothing.
        self._distance = [row.data for row in loader.problem.distance]

    def length(self, nodes: Nodes) -> float:
        distance = self._distance
        return sum([distance[a][b] for a, b in pairwise((0, *nodes, 0))], 0.0)

    def total(self, routes: Routes) -> float:
        return sum(map(self.length, routes.values()), 0.0)

    def fill(self, routes: Routes, waiting: Sequence[int]) -> Repaired:
        """Place stops without moving others. Those left were tried against the final routes."""
        while True:
            effort = FIRM_EFFORT if len(waiting) <= _MOST_TRIED_FIRMLY else DEFAULT_EFFORT
            routes, unserved, _ = self.place_all(routes, waiting, effort=effort)
            if len(unserved) in (0, len(waiting)):
                return Repaired(routes, unserved)
            waiting = unserved

    def places(self, routes: Routes, node: int, closed: Collection[int] = ()) -> list[Place]:
        """Where weight, area and the stop limit let the stop go, cheapest first."""
        loader = self.loader
        weight, area = loader.weight[node], loader.area[node]
        found = []
        for number, nodes in routes.items():
            if number not in closed:
                weight_left, area_left, stops_left = loader.room(nodes)
                if weight <= weight_left and area <= area_left and stops_left > 0:
                    found += self.gaps(number, nodes, node)
        return sorted(found)

    def gaps(self, number: int, nodes: Nodes, node: int) -> list[Place]:
        """The places on one route that are worth a try: only LIFO makes the load depend on it."""
        distance, onward = self._distance, self._distance[node]
        costs = [
            distance[a][node] + onward[b] - distance[a][b] for a, b in pairwise((0, *nodes, 0))
        ]
        if self.loader.lifo:
            return sorted(Place(cost, number, position) for position, cost in enumerate(costs))
        least = min(costs)
        return [Place(least, number, costs.index(least))]

    def place(
        self, routes: Routes, node: int, closed: Collection[int], effort: int = DEFAULT_EFFORT
    ) -> Routes | None:
        """The routes with the stop at its cheapest valid place, or else on a spare vehicle."""
        for _, number, position in self.places(routes, node, closed):
            nodes = inserted(routes[number], position, node)
            if self.loader.fits(nodes, effort):
                return routes | {number: nodes}
        spare = self.vehicles.spare(routes)
        if spare is not None and self.loader.fits((node,)):
            return routes | {spare: (node,)}
        return None

    def place_all(
        self,
        routes: Routes,
        nodes: Iterable[int],
        closed: Collection[int] = (),
        effort: int = DEFAULT_EFFORT,
    ) -> Repaired:
        unserved = []
        for node in sorted(nodes, key=self.loader.share, reverse=True):
            if (placed := self.place(routes, node, closed, effort)) is None:
                unserved.append(node)
            else:
                routes = placed
        return Repaired(routes, tuple(unserved))


def inserted(nodes: Nodes, position: int, node: int) -> Nodes:
    return (*nodes[:position], node, *nodes[position:])


def without(nodes: Nodes, node: int) -> Nodes:
    return tuple(other for other in nodes if other != node)


def with_route(routes: Routes, number: int, nodes: Nodes) -> Routes:
    """The routes with one replaced. An empty one stays home."""
    return {n: stops for n, stops in (routes | {number: nodes}).items() if stops}
