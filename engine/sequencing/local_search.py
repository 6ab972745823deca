"""A good order for a route of any length, without a proof."""

from collections.abc import Sequence
from random import Random

import numpy as np

from engine.geography.distances import Floats
from engine.kernels.budget import Deadline
from engine.kernels.problem import Ints, Problem
from engine.sequencing.moves import Walk, improve
from engine.sequencing.tour import NEGLIGIBLE, TOLERANCE, Tour, length_of, make_tour, tour_length

WINDOW = 400  # longer routes are improved one stretch at a time, to bound the tables
_KICKED_WINDOW = 80
_KICK_SPAN = 30


def descend(problem: Problem, nodes: Sequence[int], deadline: Deadline) -> list[int]:
    """A local optimum, from the given order or from nearest neighbours, whichever is shorter."""
    starts = (list(nodes), _nearest_neighbours(problem.distance, nodes))
    order = min(starts, key=lambda start: length_of(problem, start))
    return _by_window(problem, order, WINDOW, 0, deadline)


def kick(problem: Problem, nodes: Sequence[int], per_stop: float, deadline: Deadline) -> list[int]:
    """Iterated local search: exchange two stretches at random, descend, and keep what is better."""
    return _by_window(problem, list(nodes), _KICKED_WINDOW, per_stop, deadline)


def _by_window(
    problem: Problem, order: list[int], size: int, kicks_per_stop: float, deadline: Deadline
) -> list[int]:
    starts = range(0, max(1, len(order) - size // 2), size // 2)
    kicks = int(kicks_per_stop * len(order) / len(starts))
    for start in starts:
        if deadline.passed:
            break
        stretch = order[start : start + size]
        search = _Search(_window(problem, order, start, start + size), deadline)
        order[start : start + size] = [stretch[place - 1] for place in search.run(kicks)[1:-1]]
    return order


def _nearest_neighbours(distance: Floats, nodes: Sequence[int]) -> list[int]:
    left = np.array(nodes)
    order = [0]
    for count in range(len(nodes), 0, -1):
        nearest = distance[order[-1]][left[:count]].argmin()
        order.append(int(left[nearest]))
        left[nearest] = left[count - 1]
    return order[1:]


def _window(problem: Problem, order: list[int], start: int, end: int) -> Tour:
    """A stretch as a tour whose depot stands for the present neighbours on either side."""
    stretch = order[start:end]
    tour = make_tour(problem, stretch)
    if len(stretch) < len(order):
        inside = np.array(stretch)[:, None]
        earlier, chances = _first_present(problem, order[:start][::-1])
        tour.distance[0, 1:] = (chances * problem.distance[earlier, inside]).sum(axis=1)
        later, chances = _first_present(problem, order[end:])
        tour.distance[1:, 0] = (chances * problem.distance[inside, later]).sum(axis=1)
    return tour


def _first_present(problem: Problem, nodes: list[int]) -> tuple[Ints, Floats]:
    """Who may be the first one present among the nodes and then the depot, with the chances."""
    places = np.array([*nodes, 0])
    chances = problem.probability[places]
    chances[1:] *= np.cumprod(1 - chances[:-1])
    likely = chances > NEGLIGIBLE
    return places[likely], chances[likely]


class _Search:
    def __init__(self, tour: Tour, deadline: Deadline) -> None:
        size = len(tour.probability)
        self._tour, self._deadline = tour, deadline
        # Blocks only move forwards, so every other pass walks the mirror image.
        self._distances = (tour.distance, tour.distance.T.copy())
        self._tables = np.zeros((size + 1, size)), np.zeros((size + 1, size))
        self._start = np.append(np.arange(size), 0)
        self._least_gain = TOLERANCE * tour_length(*tour, self._start)

    def run(self, kicks: int) -> Ints:
        best = self._descend(self._start)
        best_length = tour_length(*self._tour, best)
        random = Random(0)
        for _ in range(kicks):
            if self._deadline.passed:
                break
            path = self._descend(_exchanged(best, random))
            length = tour_length(*self._tour, path)
            if length < best_length - self._least_gain:
                best, best_length = path, length
        return best

    def _descend(self, path: Ints) -> Ints:
        mirrored, quiet_passes = False, 0
        while quiet_passes < 2 and not self._deadline.passed:
            walk = Walk(self._distances[mirrored], self._tour.probability, path, *self._tables)
            quiet_passes = 0 if self._pass(walk) else quiet_passes + 1
            path, mirrored = path[::-1].copy(), not mirrored
        return path[::-1].copy() if mirrored else path

    def _pass(self, walk: Walk) -> bool:
        """Whether one pass along the path moved anything."""
        # Rounding errors scale with the largest distance, and must not pass for gains.
        least_gain = self._least_gain + 1e-13 * float(walk.distance.max())
        position, moved = 1, False
        while position < len(walk.path) - 1 and not self._deadline.passed:
            position, moves, steps = improve(walk, position, least_gain)
            moved |= moves > 0
            self._deadline.count(steps)
        return moved


def _exchanged(path: Ints, random: Random) -> Ints:
    span = min(_KICK_SPAN, len(path) - 1)
    offset = random.randint(1, len(path) - span)
    first, second, third = sorted(random.sample(range(offset, offset + span), 3))
    return np.concatenate((path[:first], path[second:third], path[first:second], path[third:]))
