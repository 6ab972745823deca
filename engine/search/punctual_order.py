"""The shortest order of a trip among those that are on time, by branch and bound.

Windows rule out most orders early, so this proves what the tables of `sequencing` cannot.
"""

import numpy as np

from engine.evaluation.evaluator import Evaluator, Trips
from engine.evaluation.rules import TOLERANCE, WARP
from engine.geography.distances import Floats
from engine.kernels.jit import inline, kernel, plain_int
from engine.kernels.problem import Clock, Ints, VehicleData
from engine.search.moves.timing import is_late, join, leaving, read, visit, write
from engine.sequencing.order import Ordering
from engine.sequencing.tour import TOLERANCE as ROUNDING

MOST_STOPS = 20
_STEPS = 200_000  # a few milliseconds
# For each depth: the span of its stops, a bound on any order that starts so, and the next choice.
_SPAN, _BOUND, _NEXT = 0, 4, 5


def punctual_order(evaluator: Evaluator, group: int, trips: Trips, index: int) -> Ordering:
    """For one of a vehicle's trips, which are on time. Without a proof its bound is 0."""
    problem, nodes = evaluator.problem, trips[index]
    assert problem.clock is not None
    path = np.array([node for trip in trips for node in (*trip, 0)])
    first, best = sum(len(trip) + 1 for trip in trips[:index]), np.array(nodes)
    length = evaluator.expected_length(group, nodes)
    places = [problem.vehicles[group].depot, *nodes]
    legs = problem.distance[np.ix_(places, places)] + np.diag([np.inf] * len(places))
    least = np.zeros(len(problem.distance))  # that reaching a stop adds, whatever comes before it
    least[places[1:]] = legs.min(axis=0)[1:] * problem.probability[places[1:]]
    levels = np.zeros((len(nodes) + 1, 6))
    levels[0, _BOUND] = least.sum()
    proven = _search(
        problem.distance,
        problem.probability,
        problem.clock,
        problem.vehicles[group],
        path,
        first,
        least,
        levels,
        length * (1 - ROUNDING),
        best,
    )
    length = evaluator.expected_length(group, best.tolist())
    return Ordering(tuple(best.tolist()), length, proven, length * proven)


@kernel
def _search(
    distance: Floats,
    chance: Floats,
    clock: Clock,
    vehicle: VehicleData,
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
        ready = max(ready, clock.ready[node])
    write(levels[0], _SPAN, leaving(vehicle, ready))
    for _ in range(_STEPS):
        level = levels[depth]
        choice = int(level[_NEXT])
        if choice < size:
            stops[depth], stops[choice] = stops[choice], stops[depth]
            node, last = stops[depth], stops[depth - 1] if depth else vehicle.depot
            span = join(
                read(level, _SPAN), clock.duration[last, node] * clock.pace, visit(clock, node, 1.0)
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
                length += _arriving(distance, chance, vehicle.depot, stops, depth, vehicle.depot)
                if length < shortest and not is_late(clock, vehicle, path, len(path)):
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
