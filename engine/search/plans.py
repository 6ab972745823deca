"""Routes as they travel between annealers, and combining two plans."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.kernels.problem import ITEM, Ints, Orders


@dataclass(frozen=True, eq=False)
class LoadedRoute:
    """A route with the proof that it can be loaded. `packed` is None when it is overbooked."""

    nodes: Sequence[int]
    packed: Ints | None
    cost: float = 0.0  # a vehicle's whole cost stands with one of its trips
    group: int = 0
    vehicle: int = 0  # a customer's node that its trips share; 0 if it has no other trip
    order: float = 0.0  # among those trips

    def only(self, orders: Orders, nodes: Sequence[int]) -> "LoadedRoute":
        """Some of its stops, in the same order; their load stays valid."""
        if self.packed is None:
            return replace(self, nodes=nodes)
        kept = set(nodes)
        owners = orders.owner[self.packed[:, ITEM]].tolist()
        staying = np.array([node in kept for node in owners], dtype=bool)
        return replace(self, nodes=nodes, packed=self.packed[staying])


def slots_by_vehicle(routes: Sequence[LoadedRoute]) -> list[list[int]]:
    """For each vehicle that leaves, the indices of its trips in their order."""
    vehicles: dict[int, list[int]] = {}
    for slot, route in enumerate(routes):
        if route.nodes:
            vehicles.setdefault(route.vehicle or -1 - slot, []).append(slot)
    return [sorted(slots, key=lambda slot: routes[slot].order) for slots in vehicles.values()]


def by_vehicle(routes: Sequence[LoadedRoute]) -> list[list[LoadedRoute]]:
    return [[routes[slot] for slot in slots] for slots in slots_by_vehicle(routes)]


def in_use(vehicles: Iterable[Sequence[LoadedRoute]]) -> Counter[int]:
    return Counter(trips[0].group for trips in vehicles)


def combine(
    base: Sequence[LoadedRoute], other: Sequence[LoadedRoute], counts: Sequence[int]
) -> list[LoadedRoute]:
    """`base`, but with the vehicles of `other` wherever they serve the same customers for less.

    `counts` has the number of vehicles of each group.
    """
    sides = by_vehicle(base), by_vehicle(other)
    holder = {n: k for k, trips in enumerate(sides[0]) for trip in trips for n in trip.nodes}
    leader = list(range(len(sides[0])))

    def region(node: int) -> int:
        index = holder[node]
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for trips in sides[1]:
        for node in (node for trip in trips for node in trip.nodes):
            leader[region(node)] = region(trips[0].nodes[0])
    regions: dict[int, tuple[list[list[LoadedRoute]], list[list[LoadedRoute]]]] = {}
    for side, vehicles in enumerate(sides):
        for trips in vehicles:
            regions.setdefault(region(trips[0].nodes[0]), ([], []))[side].append(trips)

    result, used = [], in_use(sides[0])
    spare = [max(0, count - used[group]) for group, count in enumerate(counts)]
    for ours, theirs in regions.values():
        extra = in_use(theirs)
        extra.subtract(in_use(ours))
        if _cost(theirs) < _cost(ours) and all(extra[group] <= spare[group] for group in extra):
            ours = theirs
            for group in extra:
                spare[group] -= extra[group]
        result += [trip for trips in ours for trip in trips]
    return result


def _cost(vehicles: Sequence[Sequence[LoadedRoute]]) -> float:
    return sum(trip.cost for trips in vehicles for trip in trips)
