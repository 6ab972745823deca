"""One route on its own: place 0 is the depot, and the stops follow in their present order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.geography.distances import Floats
from engine.kernels.jit import kernel
from engine.kernels.problem import Ints, Problem

# One order beats another only by more than this share; anything less is rounding noise.
TOLERANCE = 1e-10
NEGLIGIBLE = 1e-30  # a chance too small to change a sum


class Tour(NamedTuple):
    distance: Floats
    probability: Floats


class Proof(NamedTuple):
    """What a branch and bound found before it finished or ran out of time."""

    order: Sequence[int]  # places of the tour
    finished: bool
    lower_bound: float = 0.0


def make_tour(problem: Problem, nodes: Sequence[int]) -> Tour:
    places = np.array([0, *nodes])
    return Tour(problem.distance[places[:, None], places], problem.probability[places])


def length_of(problem: Problem, nodes: Sequence[int]) -> float:
    return tour_length(problem.distance, problem.probability, np.array([0, *nodes, 0]))


@kernel
def tour_length(distance: Floats, probability: Floats, path: Ints) -> float:
    """Expected length of a path that starts and ends with place 0."""
    total = 0.0
    for start in range(len(path) - 1):
        chance = probability[path[start]]
        for end in range(start + 1, len(path)):
            total += chance * probability[path[end]] * distance[path[start], path[end]]
            chance *= 1 - probability[path[end]]
            if chance < NEGLIGIBLE:
                break
    return total
