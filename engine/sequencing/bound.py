"""A lower bound on the expected length of any order, for routes too long to prove.

On any day, each present place has a leg out, which costs at least the way to the nearest present
place; and it has two neighbours, which cost at least the nearest two. A price on each place, found
by subgradient steps as in Held and Karp (1971), keeps popular places from being everyone's choice.
That misses the way to distant groups of stops, so the trip to the farthest is a second bound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.geography.distances import Floats
from engine.kernels.budget import Deadline
from engine.kernels.problem import Ints, Problem
from engine.model import Metric

_NEIGHBOURS = 100
_ROWS_AT_ONCE = 256
_ROUNDS = 60
_STEP_DECAY = 0.93


class _Nearest(NamedTuple):
    """The places nearest to each place of the route, where 0 is the depot."""

    legs: int  # how many legs each place pays for
    places: Ints
    distances: Floats
    beyond: Floats  # by place: no other place is nearer than this
    round_trips: Floats  # by place: from the depot and back


def lower_bound(problem: Problem, nodes: Sequence[int], length: float, deadline: Deadline) -> float:
    """`length` is that of some order. The bound is true however early the deadline ends this."""
    places = np.array([0, *nodes])
    # Leaving out the stops that never order keeps the neighbour lists short.
    places = places[problem.probability[places] > 0]
    probability = problem.probability[places]
    bound = _ascend(_nearest(problem.distance, places, 2), probability, length, deadline)
    sample = places[:_NEIGHBOURS]
    distance = problem.distance[sample[:, None], sample]
    if not np.array_equal(distance, distance.T):
        one_way = _ascend(_nearest(problem.distance, places, 1), probability, length, deadline)
        bound = max(bound, one_way)
    return max(bound, _farthest_trip(problem, places))


def _farthest_trip(problem: Problem, places: Ints) -> float:
    """The expected round trip to the farthest stop that is present."""
    distance = problem.distance
    straight = problem.instance.metric in (Metric.EUCLIDEAN, Metric.GREAT_CIRCLE)
    if straight and np.array_equal(distance[0, places], distance[places, 0]):
        trips = 2 * distance[0, places]
    else:  # a way past other stops may be shorter than the direct one, or it ends elsewhere
        trips = _shortest_ways(distance, places) + _shortest_ways(distance.T, places)
    order = np.argsort(-trips, kind="stable")
    order = order[order > 0]
    return float((trips[order] * _among_first(problem.probability[places[order]][None], 1)).sum())


def _shortest_ways(distance: Floats, places: Ints) -> Floats:
    """From the depot to each place, by Dijkstra's method."""
    ways: Floats = distance[0, places]
    settled = np.zeros(len(places))  # infinite once a place's way is final
    for _ in places:
        nearest = (ways + settled).argmin()
        settled[nearest] = np.inf
        ways = np.minimum(ways, ways[nearest] + distance[places[nearest], places])
    return ways


def _nearest(distance: Floats, places: Ints, legs: int) -> _Nearest:
    count = min(_NEIGHBOURS, len(places) - 1)
    nearest, distances = [], []
    for start in range(0, len(places), _ROWS_AT_ONCE):
        rows = places[start : start + _ROWS_AT_ONCE]
        block = distance[rows[:, None], places]
        if legs == 2:
            block = np.minimum(block, distance[places[:, None], rows].T)
        block[np.arange(len(rows)), start + np.arange(len(rows))] = np.inf
        columns = np.argpartition(block, count, axis=1)[:, : count + 1].copy()
        nearest.append(columns)
        distances.append(np.take_along_axis(block, columns, axis=1))
    listed = np.concatenate(distances)
    round_trips = distance[0, places] + distance[places, 0]
    return _Nearest(
        legs, np.concatenate(nearest)[:, :-1], listed[:, :-1], listed[:, -1], round_trips
    )


def _ascend(nearest: _Nearest, probability: Floats, length: float, deadline: Deadline) -> float:
    visited = probability.copy()
    with np.errstate(divide="ignore"):
        visited[0] = -np.expm1(np.log1p(-probability[1:]).sum())
    alone = _only_one_present(probability) if nearest.legs == 2 else np.zeros(len(probability))
    # Remote places, often the depot, would be nobody's choice without a head start.
    prices = nearest.distances.min(axis=1) * (nearest.legs == 2)
    best, step = 0.0, 1.5
    for _ in range(_ROUNDS):
        bound, shortfall = _evaluate(nearest, probability, visited, alone, prices)
        best = max(best, bound)
        direction = shortfall / visited
        slope = float((direction * shortfall).sum())
        if deadline.count(20 * nearest.places.size + 40_000) or best >= length or slope < 1e-12:
            break
        prices += step * (length - bound) / slope * direction
        step *= _STEP_DECAY
    return best


def _only_one_present(probability: Floats) -> Floats:
    """By stop: the chance of a day with it alone, when it and the depot meet twice."""
    absent = 1 - probability
    absent[0] = 1
    earlier = np.cumprod(np.append(1, absent[:-1]))
    later = np.cumprod(np.append(1, absent[:0:-1]))[::-1]
    alone: Floats = probability * earlier * later
    alone[0] = 0
    return alone


def _evaluate(
    nearest: _Nearest, probability: Floats, visited: Floats, alone: Floats, prices: Floats
) -> tuple[float, Floats]:
    """The bound at these prices, and by how much each place is chosen too rarely."""
    costs = nearest.distances - prices[nearest.places]
    order = np.arange(len(costs))[:, None], np.argsort(costs, axis=1, kind="stable")
    costs, places = costs[order], nearest.places[order]
    chosen = probability[:, None] * _among_first(probability[places], nearest.legs)
    twice = alone.copy()
    twice[0] = alone.sum()
    total = nearest.legs * (visited * prices).sum() - (twice * prices).sum()
    total += (alone * nearest.round_trips).sum()
    if places.shape[1] < len(places) - 1:
        # Places off the list cost at least this, and take the legs that the list leaves open.
        cap = nearest.beyond - prices.max()
        costs = np.minimum(costs, cap[:, None])
        total += ((nearest.legs * visited - twice - chosen.sum(axis=1)) * cap).sum()
    total += (chosen * costs).sum()
    uses = twice + np.bincount(places.ravel(), chosen.ravel(), len(places))
    return float(total) / nearest.legs, visited - uses / nearest.legs


def _among_first(present: Floats, legs: int) -> Floats:
    """The chance that each entry of a row is present with fewer than `legs` present before it."""
    # Keeps the odds finite, and moves no result by more than rounding does.
    absent = np.maximum(1 - present, 1e-30)
    fewer = np.ones_like(present)
    fewer[:, 1:] = np.cumprod(absent[:, :-1], axis=1)
    if legs == 2:
        fewer[:, 1:] *= 1 + np.cumsum((present / absent)[:, :-1], axis=1)
    return present * fewer
