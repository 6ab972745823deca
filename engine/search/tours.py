"""Routes as they travel between annealers, and combining two plans."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.problem import ITEM, Goods, Ints


@dataclass(frozen=True, eq=False)
class Tour:
    """A route with the proof that it can be loaded. `packed` is None when it is overbooked."""

    nodes: Sequence[int]
    packed: Ints | None
    length: float = 0.0

    def only(self, goods: Goods, nodes: Sequence[int]) -> "Tour":
        """Some of its stops, in the same order; their load stays valid."""
        if self.packed is None:
            return Tour(nodes, None)
        kept = set(nodes)
        owners = goods.owner[self.packed[:, ITEM]].tolist()
        return Tour(nodes, self.packed[np.array([node in kept for node in owners], dtype=bool)])


def combine(base: Sequence[Tour], other: Sequence[Tour], most_routes: int) -> list[Tour]:
    """`base`, but with the routes of `other` wherever they serve the same customers for less."""
    base, other = [tour for tour in base if tour.nodes], [tour for tour in other if tour.nodes]
    route_of = {node: index for index, tour in enumerate(base) for node in tour.nodes}
    leader = list(range(len(base)))

    def region(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for tour in other:
        for node in tour.nodes:
            leader[region(route_of[node])] = region(route_of[tour.nodes[0]])
    regions: dict[int, tuple[list[Tour], list[Tour]]] = {}
    for side, tours in enumerate((base, other)):
        for tour in tours:
            regions.setdefault(region(route_of[tour.nodes[0]]), ([], []))[side].append(tour)

    result, spare = [], max(0, most_routes - len(base))
    for ours, theirs in regions.values():
        extra = len(theirs) - len(ours)
        shorter = sum(tour.length for tour in theirs) < sum(tour.length for tour in ours)
        if shorter and extra <= spare:
            ours, spare = theirs, spare - extra
        result += ours
    return result
