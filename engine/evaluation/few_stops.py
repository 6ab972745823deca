"""The best way to serve a few stops, by trying (nearly) every one.

Shifts grow stop by stop: each valid shift of a set of stops is tried with every further stop in
every place. That misses only a shift which is invalid without any single one of its stops.
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from engine.evaluation.insertions import FrozenTrips, Insertions, Nodes, inserted

Subset = int  # of the stops, a bit for each


class Way(NamedTuple):
    cost: float
    trips: FrozenTrips


def ways_by_subset(
    evaluator: Insertions,
    group: int,
    nodes: Nodes,
    fits: Callable[[int, Nodes], bool],
    most: int,
) -> dict[Subset, list[Way]]:
    """A vehicle's valid shifts for each set of the stops: the `most` cheapest on a full day.

    `fits` says whether the items of a trip can be placed on a group's floor.
    """
    found, level = dict[Subset, list[Way]](), {0: [Way(0.0, ())]}
    while level:
        grown: dict[Subset, dict[FrozenTrips, float]] = {}
        for subset, ways in level.items():
            for bit, node in enumerate(nodes):
                for cost, trips in () if subset >> bit & 1 else ways:
                    gaps = evaluator.gaps(group, trips, node, roughly=True)
                    for late, added, trip, position in gaps:
                        if not late:
                            longer = inserted(trips, trip, position, node)
                            grown.setdefault(subset | 1 << bit, {})[longer] = cost + added
        level = {}
        for subset, costs in grown.items():
            for trips in sorted(costs, key=costs.__getitem__):
                if all(fits(group, trip) for trip in trips) and evaluator.drivable(group, trips):
                    level.setdefault(subset, []).append(Way(costs[trips], trips))
                    if len(level[subset]) == most:
                        break
        found |= level
    return found


class Division(NamedTuple):
    cost: float
    trips: tuple[FrozenTrips, ...]  # by vehicle; empty for one that stays home


def divisions(vehicles: Sequence[dict[Subset, Way]], stops: int) -> dict[Subset, Division]:
    """The cheapest way for all the vehicles together to serve each set that they can."""
    best, everybody = {0: Division(0.0, ())}, 2**stops - 1
    for ways in vehicles:
        more = {subset: Division(cost, (*trips, ())) for subset, (cost, trips) in best.items()}
        for served, (cost, trips) in best.items():
            for subset in _subsets(everybody ^ served, ways):
                total, both = cost + ways[subset].cost, served | subset
                if both not in more or total < more[both].cost:
                    more[both] = Division(total, (*trips, ways[subset].trips))
        best = more
    return best


def _subsets(of: Subset, among: Collection[Subset]) -> list[Subset]:
    found, subset = [], of
    while subset:
        if subset in among:
            found.append(subset)
        subset = (subset - 1) & of
    return found
