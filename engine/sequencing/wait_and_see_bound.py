"""Branch and bound over route prefixes, bounded by re-planning.

No fixed order of the stops that are left beats ordering them afresh each day. The table holds that
expected length for every place and set of stops: Held-Karp, averaged over who is present.

Here stops are the places 0 to count - 1, so that each is a bit of a set, and the depot comes last.
"""

from typing import NamedTuple

import numpy as np

from engine.geography.distances import Floats
from engine.kernels.budget import SLICE, Deadline
from engine.kernels.jit import inner, kernel
from engine.kernels.problem import Ints
from engine.sequencing.tour import TOLERANCE, Proof, Tour

MOST_STOPS = 20  # the table then takes 92 MB
_FEW_STOPS = 6  # searched sooner than their symmetries are found
_SETS_AT_ONCE = 1 << 15
_PADDING = 40  # rows a power of two apart would all compete for the same cache lines


class _Table(NamedTuple):
    distance: Floats
    probability: Floats
    values: Floats
    stride: int  # from one place's values to the next


class _Tree(NamedTuple):
    """The open branch. The first index is the depth, which is the length of the prefix."""

    left: Ints  # the set of stops still to visit
    prefix: Ints  # the depot, then the stops so far
    last_present: Floats  # [depth, k]: the chance that prefix[k] is the last one present
    bounds: Floats  # [depth, stop]: the bound with that stop next; infinite once it was tried
    lengths: Floats  # [depth, stop]: the prefix's expected length with that stop next
    needs: Ints  # by stop: the set of stops that must come earlier
    barred: Ints  # by place: the set of stops that may not come right after it
    best: Ints


def prove(tour: Tour, length: float, deadline: Deadline) -> Proof:
    """The best order of a tour whose own order has this expected length."""
    count = len(tour.probability) - 1
    places = np.arange(1, count + 2) % (count + 1)
    stride = (1 << count - 1) + _PADDING
    values = np.empty((count + 2) * stride)
    table = _Table(tour.distance[places[:, None], places], tour.probability[places], values, stride)
    if not _fill(table, deadline):
        return Proof(range(1, count + 1), False)
    tree = _root(table)
    depth = 0
    while depth >= 0 and not deadline.passed:
        depth, length, steps = _search(table, tree, depth, length)
        deadline.count(steps)
    return Proof((tree.best + 1).tolist(), depth < 0, values[count * stride + (1 << count) - 1])


def _fill(table: _Table, deadline: Deadline) -> bool:
    count = len(table.probability) - 1
    members, onward = np.empty(count, dtype=np.int64), np.empty(count)
    for start in range(0, 1 << count, _SETS_AT_ONCE):
        end = min(start + _SETS_AT_ONCE, 1 << count)
        _shortest_paths(table, start, end, members, onward)
        if deadline.count((end - start) * count * count // 3):
            return False
    at_once = max(1, SLICE // (count * table.stride))
    for start in range(0, count + 1, at_once):
        end = min(start + at_once, count + 1)
        _average(table, start, end)
        if deadline.count((end - start) * count * table.stride // 4):
            return False
    return True


def _root(table: _Table) -> _Tree:
    count = len(table.probability) - 1
    left = np.zeros(count + 1, dtype=np.int64)
    left[0] = (1 << count) - 1
    last_present = np.ones((count + 1, count + 1))
    bounds = np.full((count + 1, count), np.nan)
    needs, barred = _break_symmetry(table.distance, table.probability)
    prefix, lengths = np.full(count + 1, count), np.zeros((count + 1, count))
    return _Tree(left, prefix, last_present, bounds, lengths, needs, barred, np.arange(count))


def _break_symmetry(distance: Floats, probability: Floats) -> tuple[Ints, Ints]:
    """Of orders that are equally long by symmetry, allow only the lexically first."""
    count = len(probability) - 1
    needs, barred = np.zeros((2, count + 1), dtype=np.int64)
    if count <= _FEW_STOPS:
        return needs, barred
    for early, late in np.argwhere(distance[:count, :count] == 0).tolist():
        pair = [early, late]
        rows, columns = distance[pair], distance.T[pair]
        if early < late and np.array_equal(*rows) and np.array_equal(*columns):
            barred[late] |= 1 << early
            if probability[early] == probability[late]:
                needs[late] |= 1 << early
    if not barred.any() and np.array_equal(distance, distance.T):
        needs[count - 1] = 1  # a route is as long as its mirror image
    return needs, barred


@inner
def _cell(table: _Table, place: int, stops: int) -> int:
    """A place is never in its own set, so its bit is cut out, which halves the table."""
    return place * table.stride + (stops >> place + 1 << place | stops & (1 << place) - 1)


@kernel
def _shortest_paths(table: _Table, start: int, end: int, members: Ints, onward: Floats) -> None:
    """For each set in the range: from each other place, through the whole set, to the depot."""
    depot = len(members)
    for stops in range(start, end):
        members[0], onward[0] = depot, 0.0
        size = 0
        for stop in range(depot):
            if stops >> stop & 1:
                members[size], onward[size] = stop, table.values[_cell(table, stop, stops)]
                size += 1
        for place in range(depot + 1):
            if not stops >> place & 1:
                least = table.distance[place, members[0]] + onward[0]
                for k in range(1, size):
                    value = table.distance[place, np.uint64(members[k])] + onward[k]
                    least = value if value < least else least
                table.values[_cell(table, place, stops)] = least


@kernel
def _average(table: _Table, first_place: int, end_place: int) -> None:
    """Replace each value by its mean over who of the set is present, one stop at a time."""
    values, depot = table.values, len(table.probability) - 1
    for place in range(first_place, end_place):
        bits = depot if place == depot else depot - 1
        start = place * table.stride
        for bit in range(bits):
            p = table.probability[bit + (bit >= place)]
            if p == 1:
                continue
            half = 1 << bit
            for block in range(start, start + (1 << bits), 2 * half):
                for offset in range(half):
                    # Unsigned indices need no wrap-around test, so the loop is vectorised.
                    absent, present = np.uint64(block + offset), np.uint64(block + half + offset)
                    values[present] = p * values[present] + (1 - p) * values[absent]


@kernel
def _search(table: _Table, tree: _Tree, depth: int, best: float) -> tuple[int, float, int]:
    """Go on for a slice, lowest bound first. Returns the depth (-1: done), best length and work."""
    count = len(tree.best)
    steps = 0
    while depth >= 0 and steps < SLICE:
        if np.isnan(tree.bounds[depth, 0]):
            _price_children(table, tree, depth)
            steps += 4 * (depth + 1) * (count - depth)
        steps += count
        stop = 0
        for other in range(count):
            if tree.bounds[depth, other] < tree.bounds[depth, stop]:
                stop = other
        bound = tree.bounds[depth, stop]
        if bound >= best * (1 - TOLERANCE):
            depth -= 1
            continue
        tree.bounds[depth, stop] = np.inf
        tree.prefix[depth + 1] = stop
        if depth + 1 == count:
            best = bound
            for position in range(count):
                tree.best[position] = tree.prefix[position + 1]
            continue
        p = table.probability[stop]
        for k in range(depth + 1):
            tree.last_present[depth + 1, k] = tree.last_present[depth, k] * (1 - p)
        depth += 1
        tree.last_present[depth, depth] = p
        tree.left[depth] = tree.left[depth - 1] ^ 1 << stop
        tree.bounds[depth, 0] = np.nan  # not priced yet
    return depth, best, steps


@inner
def _price_children(table: _Table, tree: _Tree, depth: int) -> None:
    left, last = tree.left[depth], tree.prefix[depth]
    so_far = tree.lengths[depth - 1, last] if depth > 0 else 0.0
    for stop in range(len(tree.best)):
        tree.bounds[depth, stop] = np.inf
        if not (left & ~tree.barred[last]) >> stop & 1 or left & tree.needs[stop]:
            continue
        rest, p = left ^ 1 << stop, table.probability[stop]
        way_in = without_stop = 0.0
        for k in range(depth + 1):
            place, chance = tree.prefix[k], tree.last_present[depth, k]
            if chance > 0:
                way_in += chance * table.distance[place, stop]
                without_stop += chance * table.values[_cell(table, place, rest)]
        length = so_far + p * way_in
        with_stop = table.values[_cell(table, stop, rest)]
        tree.lengths[depth, stop] = length
        tree.bounds[depth, stop] = length + p * with_stop + (1 - p) * without_stop
