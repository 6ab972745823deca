"""Local search on expected length: reverse a stretch of stops, or move up to three further on.

These are the 2-p-opt and 1-shift moves of Bertsimas (1988), priced exactly for unequal
probabilities and one-way distances.
"""

from typing import NamedTuple

from engine.geography.distances import Floats
from engine.kernels.budget import SLICE
from engine.kernels.jit import inner, kernel
from engine.kernels.problem import Ints
from engine.sequencing.tour import NEGLIGIBLE

_LONGEST_BLOCK = 3


class Walk(NamedTuple):
    """A path that starts and ends with place 0, and room for two tables."""

    distance: Floats
    probability: Floats
    path: Ints
    before: Floats  # [i, x]: expected distance to x from the last one present before position i
    after: Floats  # [i, x]: expected distance from x to the first one present after position i


@kernel
def improve(walk: Walk, position: int, least_gain: float) -> tuple[int, int, int]:
    """Try moves from `position` on, for a slice. Returns the next position, the moves, the work."""
    end = len(walk.path) - 1
    moves, steps = 0, 0
    stale = True
    while position < end and steps < SLICE:
        if stale:
            _fill_tables(walk)
            steps += end * end
        stale, work = _reverse_best(walk, position, least_gain)
        steps += work + 30 * (end - position)
        for size in range(1, _LONGEST_BLOCK + 1):
            stale = stale or _shift_best(walk, position, size, least_gain)
        if stale:
            moves += 1
        else:
            position += 1
    return position, moves, steps


@inner
def _fill_tables(walk: Walk) -> None:
    distance, probability, path = walk.distance, walk.probability, walk.path
    before, after = walk.before, walk.after
    end = len(path) - 1
    for position in range(1, end):
        previous = path[position - 1]
        p = probability[previous]
        for x in range(end):
            before[position, x] = p * distance[previous, x] + (1 - p) * before[position - 1, x]
    for position in range(end - 1, 0, -1):
        following = path[position + 1]
        p = probability[following]
        for x in range(end):
            after[position, x] = p * distance[x, following] + (1 - p) * after[position + 1, x]


@inner
def _reverse_best(walk: Walk, first: int, least_gain: float) -> tuple[bool, int]:
    """Reverse the best stretch that starts at `first`. Returns whether any gains, and the work."""
    distance, probability, path = walk.distance, walk.probability, walk.path
    before, after = walk.before, walk.after
    best, best_gain, steps = first, least_gain, 0
    way_in = way_in_reversed = inside_gain = 0.0
    all_absent = 1.0
    for last in range(first, len(path) - 1):
        stop = path[last]
        p = probability[stop]
        way_in += all_absent * p * before[first, stop]
        way_in_reversed = p * before[first, stop] + (1 - p) * way_in_reversed
        all_absent *= 1 - p
        way_out_gain = 0.0
        from_back = from_front = 1.0  # the chance that all nearer to that end are absent
        for offset in range(last - first + 1):
            back, front = path[last - offset], path[first + offset]
            way_out_gain += from_back * probability[back] * after[last, back]
            way_out_gain -= from_front * probability[front] * after[last, front]
            from_back *= 1 - probability[back]
            from_front *= 1 - probability[front]
            steps += 3
            if from_back + from_front < NEGLIGIBLE:
                break
        chance = p
        for position in range(last - 1, first - 1, -1):
            other = path[position]
            one_way_gain = distance[other, stop] - distance[stop, other]
            inside_gain += chance * probability[other] * one_way_gain
            chance *= 1 - probability[other]
            if chance < NEGLIGIBLE:
                break
        gain = way_in - way_in_reversed + inside_gain + way_out_gain
        if gain > best_gain:
            best, best_gain = last, gain
    _reverse(path, first, best)
    return best > first, steps


@inner
def _shift_best(walk: Walk, first: int, size: int, least_gain: float) -> bool:
    """Move the block at `first` to its best later place, passing one stop at a time."""
    distance, probability, path = walk.distance, walk.probability, walk.path
    before, after = walk.before, walk.after
    beyond = first + size
    best, best_gain, gain = 0, least_gain, 0.0
    passed_absent = 1.0
    for position in range(beyond, len(path) - 1):
        stop = path[position]
        # Each `before` is corrected for the block, which no longer stands at `first`.
        to_stop = before[position, stop] - passed_absent * (
            before[beyond, stop] - before[first, stop]
        )
        swap_gain = 0.0
        from_front = from_back = 1.0
        for offset in range(size):
            front, back = path[first + offset], path[beyond - 1 - offset]
            to_front = before[position, front] - passed_absent * (
                before[beyond, front] - before[first, front]
            )
            swap_gain += from_front * probability[front] * (to_front - distance[stop, front])
            swap_gain += (
                from_back * probability[back] * (distance[back, stop] - after[position, back])
            )
            from_front *= 1 - probability[front]
            from_back *= 1 - probability[back]
        swap_gain += (1 - from_front) * (after[position, stop] - to_stop)
        gain += probability[stop] * swap_gain
        passed_absent *= 1 - probability[stop]
        if gain > best_gain:
            best, best_gain = position, gain
    if best > 0:
        _reverse(path, first, beyond - 1)
        _reverse(path, beyond, best)
        _reverse(path, first, best)
    return best > 0


@inner
def _reverse(path: Ints, first: int, last: int) -> None:
    for offset in range((last - first + 1) // 2):
        path[first + offset], path[last - offset] = path[last - offset], path[first + offset]
