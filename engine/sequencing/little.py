"""The paper's probabilistic branch and bound: Little's binary tree of "use AB" and "forbid AB".

Every present place is left once and reached once, so the root's row and column reductions are
paid for certain. Beyond them, the cost of arc AB is a lower bound on the leg out of A and of the
places chained before it: to B if B is present, else to the nearest place that is. Little's
reduction of that matrix bounds a branch; with every arc fixed it is the exact expected length.
"""

from typing import NamedTuple

import numpy as np

from engine.geography.distances import Floats
from engine.kernels.budget import SLICE, Deadline
from engine.kernels.jit import inner, kernel
from engine.kernels.problem import Ints
from engine.sequencing.tour import TOLERANCE, Proof, Tour

MOST_STOPS = 60  # beyond this no proof is in reach
_OPEN = -1


class _Root(NamedTuple):
    reduced: Floats
    probability: Floats
    nearest: Ints  # by row: all places by rising reduced distance
    paid: float  # the expected sum of the reductions


class _Tree(NamedTuple):
    following: Ints  # by place, or _OPEN
    preceding: Ints
    forbidden: Ints  # [from, to]
    arcs: Ints  # by depth: from, to
    forbid_bounds: Floats  # by depth: a bound on the branch that forbids the arc
    discounts: Floats  # [depth, column]: column reductions, handed down to the children
    cost: Floats  # the reduced matrix of the current branch
    behind: Ints  # by place: scratch
    best: Ints  # `following` of the best tour


def prove(tour: Tour, length: float, deadline: Deadline) -> Proof:
    """The best order of a tour whose own order has this expected length."""
    size = len(tour.probability)
    root = _reduce_root(tour)
    tree = _Tree(
        following=np.full(size, _OPEN),
        preceding=np.full(size, _OPEN),
        forbidden=np.eye(size, dtype=np.int64),
        arcs=np.zeros((size * size, 2), dtype=np.int64),
        forbid_bounds=np.zeros(size * size),
        discounts=np.zeros((size * size + 1, size)),
        cost=np.zeros((size, size)),
        behind=np.zeros(size, dtype=np.int64),
        best=np.arange(1, size + 1) % size,
    )
    depth = 0
    while depth >= 0 and not deadline.passed:
        depth, length, steps = _search(root, tree, depth, length)
        deadline.count(steps)
    order = [int(tree.best[0])]
    while len(order) < size - 1:
        order.append(int(tree.best[order[-1]]))
    return Proof(order, depth < 0)


def _reduce_root(tour: Tour) -> _Root:
    reduced = tour.distance.copy()
    np.fill_diagonal(reduced, np.inf)
    rows = reduced.min(axis=1)
    reduced -= rows[:, None]
    columns = reduced.min(axis=0)
    reduced -= columns
    nearest = np.argsort(reduced, axis=1, kind="stable")
    np.fill_diagonal(reduced, 0)  # the depot's leg to itself, on a day without orders
    visited = tour.probability.copy()
    visited[0] = (tour.probability[1:] * np.cumprod(np.append(1, 1 - visited[1:-1]))).sum()
    return _Root(reduced, tour.probability, nearest, float((visited * (rows + columns)).sum()))


@kernel
def _search(root: _Root, tree: _Tree, depth: int, best: float) -> tuple[int, float, int]:
    """Go on for a slice, "use" first. Returns the depth (-1: done), best length and work."""
    size = len(tree.best)
    steps = 0
    while depth >= 0 and steps < SLICE:
        steps += 8 * size * size
        bound = root.paid + _price_arcs(root, tree) + _reduce(tree, depth)
        if bound < best * (1 - TOLERANCE):
            start, end, penalty = _dearest_to_forbid(tree)
            if start != _OPEN:
                tree.following[start], tree.preceding[end] = end, start
                tree.arcs[depth, 0], tree.arcs[depth, 1] = start, end
                tree.forbid_bounds[depth] = bound + penalty
                depth += 1
                continue
            best = bound
            for place in range(size):
                tree.best[place] = tree.following[place]
        depth = _next_branch(tree, depth, best * (1 - TOLERANCE))
    return depth, best, steps


@inner
def _next_branch(tree: _Tree, depth: int, cutoff: float) -> int:
    """Undo decisions up to the last "use" whose "forbid" is worth trying."""
    for level in range(depth - 1, -1, -1):
        start, end = tree.arcs[level, 0], tree.arcs[level, 1]
        tree.following[start] = tree.preceding[end] = _OPEN
        if not tree.forbidden[start, end] and tree.forbid_bounds[level] < cutoff:
            tree.forbidden[start, end] = 1
            return level + 1
        tree.forbidden[start, end] = 0
    return -1


@inner
def _price_arcs(root: _Root, tree: _Tree) -> float:
    """Fill the cost of every open arc. Returns the cost of the legs within chains."""
    size = len(tree.best)
    _block_arcs(tree)
    fixed = 0.0
    for place in range(size):
        for other in range(size):
            tree.behind[other] = other == place != 0
        other = place
        while other != 0 and tree.preceding[other] > 0:
            other = tree.preceding[other]
            tree.behind[other] = 1
        tail, chance = place, root.probability[place]
        while chance > 0 and tree.following[tail] != _OPEN:
            tail = tree.following[tail]
            tree.behind[tail] = 1
            fixed += chance * root.probability[tail] * root.reduced[place, tail]
            chance *= 1 - root.probability[tail]
        if chance > 0:
            _price_leg(root, tree, place, tail, chance)
    return fixed


@inner
def _block_arcs(tree: _Tree) -> None:
    """Zero the arcs that can still be used; one that would close a subtour cannot."""
    size = len(tree.best)
    for tail in range(size):
        is_tail = tree.following[tail] == _OPEN
        for head in range(size):
            usable = is_tail and tree.preceding[head] == _OPEN and not tree.forbidden[tail, head]
            tree.cost[tail, head] = 0.0 if usable else np.inf
        head, chained = tail, 1
        while is_tail and tree.preceding[head] != _OPEN:
            head, chained = tree.preceding[head], chained + 1
        if chained < size:
            tree.cost[tail, head] = np.inf


@inner
def _price_leg(root: _Root, tree: _Tree, place: int, tail: int, chance: float) -> None:
    """Add to `tail`'s row the leg out of `place` on days when the rest of its chain is absent."""
    to_nearest, none_nearer = 0.0, chance
    for rank in range(len(tree.best)):
        other = root.nearest[place, rank]
        if not tree.behind[other]:
            p, distance = root.probability[other], root.reduced[place, other]
            # What putting this one first adds: it takes the days on which a nearer one is present.
            tree.cost[tail, other] += p * ((chance - none_nearer) * distance - to_nearest)
            to_nearest += none_nearer * p * distance
            none_nearer *= 1 - p
    for other in range(len(tree.best)):
        tree.cost[tail, other] += to_nearest


@inner
def _reduce(tree: _Tree, depth: int) -> float:
    """Little's reduction, from the parent's column reductions on. Returns their total."""
    cost, size = tree.cost, len(tree.best)
    total = 0.0
    for row in range(size):
        if tree.following[row] == _OPEN:
            least = np.inf
            for column in range(size):
                cost[row, column] -= tree.discounts[depth, column]
                least = min(least, cost[row, column])
            if least == np.inf:
                return least
            total += least
            for column in range(size):
                cost[row, column] -= least
    for column in range(size):
        if tree.preceding[column] == _OPEN:
            least = np.inf
            for row in range(size):
                least = min(least, cost[row, column])
            tree.discounts[depth + 1, column] = tree.discounts[depth, column] + least
            total += tree.discounts[depth + 1, column]
            for row in range(size):
                cost[row, column] -= least
    return total


@inner
def _dearest_to_forbid(tree: _Tree) -> tuple[int, int, float]:
    """The zero with the largest penalty; there is none once the tour is complete."""
    cost, size = tree.cost, len(tree.best)
    start, end, penalty = _OPEN, _OPEN, -1.0
    for row in range(size):
        for column in range(size):
            if cost[row, column] == 0:
                in_row = in_column = np.inf
                for other in range(size):
                    if other != column:
                        in_row = min(in_row, cost[row, other])
                    if other != row:
                        in_column = min(in_column, cost[other, column])
                if in_row + in_column > penalty:
                    start, end, penalty = row, column, in_row + in_column
    return start, end, penalty
