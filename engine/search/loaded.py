"""Routes as they travel between annealers, and combining two plans."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.kernels.problem import ITEM, Goods, Ints


@dataclass(frozen=True, eq=False)
class LoadedRoute:
    """A route with the proof that it can be loaded. `packed` is None when it is overbooked."""

    nodes: Sequence[int]
    packed: Ints | None
    length: float = 0.0

    def only(self, goods: Goods, nodes: Sequence[int]) -> "LoadedRoute":
        """Some of its stops, in the same order; their load stays valid."""
        if self.packed is None:
            return LoadedRoute(nodes, None)
        kept = set(nodes)
        owners = goods.owner[self.packed[:, ITEM]].tolist()
        staying = np.array([node in kept for node in owners], dtype=bool)
        return LoadedRoute(nodes, self.packed[staying])


def combine(
    base: Sequence[LoadedRoute], other: Sequence[LoadedRoute], most_routes: int
) -> list[LoadedRoute]:
    """`base`, but with the routes of `other` wherever they serve the same customers for less."""
    base = [route for route in base if route.nodes]
    other = [route for route in other if route.nodes]
    route_of = {node: index for index, route in enumerate(base) for node in route.nodes}
    leader = list(range(len(base)))

    def region(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for route in other:
        for node in route.nodes:
            leader[region(route_of[node])] = region(route_of[route.nodes[0]])
    regions: dict[int, tuple[list[LoadedRoute], list[LoadedRoute]]] = {}
    for side, routes in enumerate((base, other)):
        for route in routes:
            regions.setdefault(region(route_of[route.nodes[0]]), ([], []))[side].append(route)

    result, spare = [], max(0, most_routes - len(base))
    for ours, theirs in regions.values():
        extra = len(theirs) - len(ours)
        shorter = sum(route.length for route in theirs) < sum(route.length for route in ours)
        if shorter and extra <= spare:
            ours, spare = theirs, spare - extra
        result += ours
    return result
