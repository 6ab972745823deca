"""One greedy attempt at a load: fill the lowest gap of the skyline with the best-scoring piece.

The attempt ends as soon as it has wasted more floor than the load can spare, so hopeless tight
loads fail after a few pieces.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.geography.distances import Floats
from engine.kernels.intrinsics import leading_zeros
from engine.kernels.jit import inline, inner
from engine.kernels.problem import Ints
from engine.packing.weights import weight_table

PIECE = np.dtype(
    [
        ("item", np.int64),
        ("width", np.int64),
        ("length", np.int64),
        ("turns", np.int64),
        ("rank", np.int64),  # under LIFO a higher rank must lie lower; otherwise all are 0
        ("chain", np.int64),  # the least length of floor from its near end on: see retry.py
        ("usual", np.float64, 2),  # the priorities that it starts with: unturned, turned
        ("priority", np.float64, 2),
        ("contrary", np.int64),  # 1: it takes the other side of its gap
        ("not_before", np.int64),  # it waits until the skyline is this high
        ("x", np.int64),
        ("y", np.int64),
        ("turned", np.int64),
    ],
    align=True,
)
# A stretch of the skyline reaches to the next one's x. The first and last are the side walls.
STRETCH = np.dtype([("x", np.int64), ("y", np.int64), ("rank", np.int64)], align=True)

Records = NDArray[Any]

_NO_SCORE = -1e30
_ANY_RANK = 2**30
_ENDLESS = 2**62


class PackerWorkspace(NamedTuple):
    """Room to work in. After an attempt, `order` starts with the pieces that are left."""

    pieces: Records
    order: Ints
    skyline: Records
    random: Ints
    work: Ints  # one element: steps taken, a measure of time that is the same on every machine
    leftover: Floats  # one element: after a failed search, the mean share of floor left unplaced
    weights: Records  # without LIFO, and with it


class Gap(NamedTuple):
    first: int  # its stretches are first : end
    end: int
    x: int
    y: int
    width: int
    left: int  # how far the neighbours rise above it
    right: int
    room: int  # to the end of the floor


class Sums(NamedTuple):
    """The distances that the remaining pieces can fill: exactly below 64, and the shortest."""

    bits: int
    shortest: int


def new_workspace(items: int) -> PackerWorkspace:
    return PackerWorkspace(
        np.zeros(items, dtype=PIECE),
        np.zeros(items, dtype=np.int64),
        np.zeros(items + 4, dtype=STRETCH),
        np.zeros(1, dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        np.zeros(1),
        weight_table(),
    )


@inner
def attempt(
    workspace: PackerWorkspace, weights: Any, count: int, width: int, length: int, slack: int
) -> int:
    """Place the first `count` pieces, wasting `slack` at most. Returns how many are left."""
    pieces, order, skyline = workspace.pieces, workspace.order, workspace.skyline
    _set(skyline[0], -1, length, 0)
    _set(skyline[1], 0, 0, _ANY_RANK)
    _set(skyline[2], width, length, 0)
    stretches, left = 3, count
    for index in range(count):
        order[index] = index
    while left:
        workspace.work[0] += left + 4
        gap = _lowest_gap(skyline, stretches, length)
        across, along, top_rank, needs = _survey(pieces, order, left)
        spare = slack - _waste_at_the_end(skyline, stretches, gap, along)
        if spare < 0 or needs > gap.room:
            break
        chosen, turned, x = _choose(
            workspace, weights, left, stretches, gap, across, along, top_rank, spare, width, length
        )
        if chosen < 0:
            rise = min(gap.left, gap.right)
            slack -= gap.width * rise
            for index in range(gap.first, gap.end):
                skyline[index].y += rise
        else:
            piece = pieces[order[chosen]]
            piece.x, piece.y, piece.turned = x, gap.y, turned
            left -= 1
            order[chosen], order[left] = order[left], order[chosen]
            stretches = _cover(skyline, stretches, gap, piece)
        stretches = _merge(skyline, stretches)
    return left


@inline
def sizes(piece: Any, turned: int) -> tuple[int, int]:
    return (piece.length, piece.width) if turned else (piece.width, piece.length)


@inline
def _set(stretch: Any, x: int, y: int, rank: int) -> None:
    stretch.x, stretch.y, stretch.rank = x, y, rank


@inline
def _lowest_gap(skyline: Records, stretches: int, length: int) -> Gap:
    first, y = 1, skyline[1].y
    for index in range(2, stretches - 1):
        if skyline[index].y < y:
            first, y = index, skyline[index].y
    end = first + 1
    while end < stretches - 1 and skyline[end].y == y:
        end += 1
    x = skyline[first].x
    left, right = skyline[first - 1].y - y, skyline[end].y - y
    return Gap(first, end, x, y, skyline[end].x - x, left, right, length - y)


@inline
def _survey(pieces: Records, order: Ints, left: int) -> tuple[Sums, Sums, int, int]:
    """What the remaining pieces can fill each way, their top rank, and the length they need."""
    across, along, narrowest, shortest, top_rank, needs = 1, 1, _ENDLESS, _ENDLESS, 0, 0
    for index in range(left):
        piece = pieces[order[index]]
        other_width, other_length = sizes(piece, piece.turns)
        across |= _shifted(across, piece.width) | _shifted(across, other_width)
        along |= _shifted(along, piece.length) | _shifted(along, other_length)
        narrowest = min(narrowest, min(piece.width, other_width))
        shortest = min(shortest, min(piece.length, other_length))
        needs = max(needs, piece.chain)
        top_rank = max(top_rank, piece.rank)
    return Sums(across, narrowest), Sums(along, shortest), top_rank, needs


@inline
def _shifted(bits: int, by: int) -> int:
    return bits << by if by < 64 else 0


@inline
def _unfillable(sums: Sums, distance: int) -> int:
    if distance < 64:
        return leading_zeros(sums.bits << (63 - distance))  # type: ignore[no-any-return]
    return distance if distance < sums.shortest else 0


@inline
def _waste_at_the_end(skyline: Records, stretches: int, gap: Gap, along: Sums) -> int:
    """Floor that is sure to stay empty above the stretches outside the gap."""
    waste = 0
    for index in range(1, stretches - 1):
        if not gap.first <= index < gap.end:
            stretch = skyline[index]
            room = gap.y + gap.room - stretch.y
            waste += _unfillable(along, room) * (skyline[index + 1].x - stretch.x)
    return waste


@inline
def _choose(
    workspace: PackerWorkspace,
    weights: Any,
    left: int,
    stretches: int,
    gap: Gap,
    across: Sums,
    along: Sums,
    top_rank: int,
    spare: int,
    width: int,
    length: int,
) -> tuple[int, int, int]:
    """The best piece for the gap: its index in `order` or -1, whether it is turned, and its x."""
    per_waste = 1.0 / (spare + weights.least_spare * width * length)
    per_block, per_rank = weights.blocks / width, weights.overtakes
    per_new_block = weights.blocks_anew / width
    open_rank = min(
        top_rank, max(workspace.skyline[gap.first].rank, workspace.skyline[gap.end - 1].rank)
    )
    # A piece that stands in the way of higher ranks must be better than leaving the gap empty.
    emptied = gap.width * min(gap.left, gap.right)
    least = weights.empty - weights.empty_waste * emptied * per_waste
    if emptied > spare:
        least = _NO_SCORE
    best, chosen, chosen_turn, chosen_x = _NO_SCORE, -1, 0, 0
    for index in range(left):
        piece = workspace.pieces[workspace.order[index]]
        for turned in range(piece.turns + 1):
            wide, long = sizes(piece, turned)
            if (wide > gap.width) | (long > gap.room) | (gap.y < piece.not_before):
                continue
            # Stand against the neighbour that it levels with, else against the taller one.
            levels_left, levels_right = long == gap.left, long == gap.right
            right = levels_right if levels_left != levels_right else gap.right > gap.left
            right = right != piece.contrary
            beside = _unfillable(across, gap.width - wide) * min(
                long, gap.left if right else gap.right
            )
            beyond = _unfillable(along, gap.room - long) * wide
            levels, fills, reaches = levels_left | levels_right, wide == gap.width, long == gap.room
            score = (
                piece.priority[turned]
                + weights.fills_width * fills
                + weights.fills_width_and_levels * (fills & levels)
                + (weights.fills_length if reaches else weights.levels * levels)
                - (weights.side_waste * beside + weights.end_waste * beyond) * per_waste
                - (top_rank - piece.rank) * (wide * per_block + per_rank)
                - (open_rank - piece.rank) * wide * per_new_block
            )
            if (score <= best) | (beside + beyond > spare):
                continue
            if piece.rank < top_rank and score - piece.priority[turned] < least:
                continue
            flush, x = gap.x + gap.width - wide, -1
            for side in range(1 if fills else 2):
                at = flush if right != side else gap.x
                if _unloads(workspace, left, stretches, gap, piece.rank, top_rank, at, wide):
                    x = at
                    break
            if x < 0:
                continue
            best, chosen, chosen_turn, chosen_x = score, index, turned, x
    return chosen, chosen_turn, chosen_x


@inline
def _unloads(
    workspace: PackerWorkspace,
    left: int,
    stretches: int,
    gap: Gap,
    rank: int,
    top_rank: int,
    x: int,
    wide: int,
) -> bool:
    """LIFO: the piece covers no lower rank, and leaves a lane for each higher one."""
    skyline = workspace.skyline
    for index in range(gap.first, gap.end) if rank else range(0, 0):
        if skyline[index].rank < rank and skyline[index].x < x + wide and skyline[index + 1].x > x:
            return False
    for index in range(left if rank < top_rank else 0):
        other = workspace.pieces[workspace.order[index]]
        if other.rank > rank:
            workspace.work[0] += 1
            if not _has_lane(skyline, stretches, gap, other, x, x + wide):
                return False
    return True


@inline
def _has_lane(skyline: Records, stretches: int, gap: Gap, piece: Any, start: int, end: int) -> bool:
    """Whether the piece can still stand somewhere, other than between `start` and `end`."""
    needs = min(piece.width, sizes(piece, piece.turns)[0])
    highest, opens = gap.y + gap.room - piece.chain, 0
    for index in range(1, stretches - 1):
        stretch, closes = skyline[index], skyline[index + 1].x
        if (stretch.rank < piece.rank) | (stretch.y > highest):
            opens = closes
        elif (min(closes, start) - opens >= needs) | (closes - max(opens, end) >= needs):
            return True
    return False


@inline
def _cover(skyline: Records, stretches: int, gap: Gap, piece: Any) -> int:
    """Raise the skyline over a piece that stands at either side of the gap."""
    wide, long = sizes(piece, piece.turned)
    at_left = piece.x == gap.x
    edge = piece.x + wide if at_left else piece.x
    cut, end = gap.first, gap.end
    while skyline[cut].x < edge:
        cut += 1
    if skyline[cut].x != edge:
        for index in range(stretches, cut - 1, -1):
            _set(
                skyline[index], skyline[index - 1].x, skyline[index - 1].y, skyline[index - 1].rank
            )
        skyline[cut].x = edge
        stretches, end = stretches + 1, end + 1
    for index in range(gap.first if at_left else cut, cut if at_left else end):
        skyline[index].y += long
        skyline[index].rank = piece.rank
    return stretches


@inline
def _merge(skyline: Records, stretches: int) -> int:
    kept = 1
    for index in range(2, stretches):
        stretch, last = skyline[index], skyline[kept]
        if stretch.y != last.y or stretch.rank != last.rank or index == stretches - 1:
            kept += 1
            _set(skyline[kept], stretch.x, stretch.y, stretch.rank)
    return kept + 1
