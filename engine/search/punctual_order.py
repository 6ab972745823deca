"""The shortest order of a trip among those that are on time, by branch and bound.

Windows rule out most orders early, so this proves what the tables of `sequencing` cannot.
"""

from typing import Any

import numpy as np

from engine.evaluation.evaluator import Evaluator, Trips
from engine.evaluation.segments import TOLERANCE, WARP
from engine.evaluation.walk import path_of, pausing_rules
from engine.geography.distances import Floats
from engine.kernels.jit import inline, kernel, plain_int
from engine.kernels.network import Network
from engine.kernels.problem import Ints
from engine.packing.packer import tiny_problem
from engine.search.moves.rules import join, leaving, visit, walk
from engine.search.moves.state import group_records
from engine.search.moves.timing import read, write
from engine.sequencing.order import Ordering
from engine.sequencing.tour import TOLERANCE as ROUNDING

MOST_STOPS = 20
_STEPS = 200_000  # a few milliseconds
# For each depth: the span of its stops, a bound on any order that starts so, and the next choice.
_SPAN, _BOUND, _NEXT = 0, 4, 5


def punctual_order(evaluator: Evaluator, group: int, trips: Trips, index: int) -> Ordering:
    """For one of a vehicle's trips, which are on time. Without a proof its bound is 0."""
    problem, nodes = evaluator.problem, trips[index]
    vehicle, path = problem.vehicles[group], np.array(path_of(trips))
    first, best = sum(len(trip) + 1 for trip in trips[:index]), np.array(nodes)
    length = evaluator.expected_lengths(group, trips)[index]
    places, legs = (
        [vehicle.depot, *nodes],
        evaluator.trip_matrix(problem.network.distance, group, trips, index),
    )
    to_end = np.zeros((len(problem.distance), 1))
    to_end[places, 0] = legs[:, 0]
    np.fill_diagonal(legs, np.inf)
    least = np.zeros(len(problem.distance))  # that reaching a stop adds, whatever comes before it
    least[places[1:]] = legs.min(axis=0)[1:] * problem.probability[places[1:]]
    levels = np.zeros((len(nodes) + 1, 6))
    levels[0, _BOUND] = least.sum()
    proven = _search(
        problem.network.distance[vehicle.roads],
        to_end,
        problem.probability,
        problem.network,
        group_records([vehicle])[0],
        path,
        first,
        least,
        levels,
        length * (1 - ROUNDING),
        best,
    )
    proven &= not pausing_rules(vehicle)
    changed = [*trips[:index], best.tolist(), *trips[index + 1 :]]
    length = evaluator.expected_lengths(group, changed)[index]
    return Ordering(tuple(best.tolist()), length, proven, length * proven)


@kernel
def _search(
    distance: Floats,
    to_end: Floats,
    chance: Floats,
    network: Network,
    vehicle: Any,
    path: Ints,
    first: int,
    least: Floats,
    levels: Floats,
    shortest: float,
    best: Ints,
) -> bool:
    """Permute the trip's part of `path` in place. Returns whether every order was dealt with."""
    size, depth = len(best), plain_int(0)
    stops, ready = path[first : first + size], 0.0
    for node in stops:
        ready = max(ready, network.ready[node])
    write(levels[0], _SPAN, leaving(vehicle, ready))
    for _ in range(_STEPS):
        level = levels[depth]
        choice = int(level[_NEXT])
        if choice < size:
            stops[depth], stops[choice] = stops[choice], stops[depth]
            node, last = stops[depth], stops[depth - 1] if depth else vehicle.depot
            span = join(
                read(level, _SPAN),
                network.duration[vehicle.roads, last, node] * network.pace,
                visit(network, node, 1.0),
            )
            bound = level[_BOUND] - least[node]
            bound += chance[node] * _arriving(distance, chance, vehicle.depot, stops, depth, node)
            if span[WARP] <= TOLERANCE and bound < shortest:
                depth += 1
                write(levels[depth], _SPAN, span)
                levels[depth, _BOUND], levels[depth, _NEXT] = bound, depth
                continue
        else:
            if depth == size:
                length = level[_BOUND]
                length += _arriving(to_end, chance, vehicle.depot, stops, depth, 0)
                if length < shortest and not walk(network, vehicle, path, len(path)).late:
                    shortest = length
                    for position in range(size):
                        best[position] = stops[position]
            if depth == 0:
                return True
            depth -= 1
            choice = int(levels[depth, _NEXT])
        stops[depth], stops[choice] = stops[choice], stops[depth]
        levels[depth, _NEXT] += 1
    return False


@inline
def _arriving(
    distance: Floats, chance: Floats, depot: int, stops: Ints, count: int, target: int
) -> float:
    """The expected leg to `target` from the last one present of the first `count` stops."""
    leg = distance[depot, target]
    for node in stops[:count]:
        leg += chance[node] * (distance[node, target] - leg)
    return leg  # type: ignore[no-any-return]


def load_kernels() -> None:
    punctual_order(Evaluator(tiny_problem()), 0, [[1, 2, 3]], 0)
