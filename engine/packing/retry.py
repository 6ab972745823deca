"""Repeated skyline attempts, in which the pieces that were left over go earlier the next time.

This is squeaky wheel optimisation, with frequent restarts. A restart may pack the floor from its
side or, under LIFO, from the door.
"""

from typing import Any

from engine.kernels.jit import inline, inner
from engine.kernels.problem import AREA, ITEM, LENGTH, WIDTH, Ints, Orders, Sides, X, Y
from engine.kernels.random_numbers import fraction, scramble, uniform
from engine.packing.skyline import PackerWorkspace, attempt, sizes

NOT_FOUND, FROM_CAB, FROM_SIDE, FROM_DOOR = range(4)

_ENDLESS = 2**62
_TAME_RESTARTS = 6
_USUAL_COUNT = 24  # loads with more items get fewer tries, so that a failure costs about the same


@inner
def find_load(
    orders: Orders, floor: Sides, workspace: PackerWorkspace, nodes: Ints, seed: int, effort: int
) -> int:
    """Look for a load in about `effort` tries, and return the direction in which it was packed.

    Weight is not looked at. The tries depend on `seed` and not on `effort`.
    """
    slack, count = floor[0] * floor[1], 0
    for node in nodes:
        slack -= orders.demand[node, AREA]
        count += orders.first_item[node + 1] - orders.first_item[node]
        if slack < 0:
            return NOT_FOUND
    if count > _USUAL_COUNT:
        effort = max(3, int(effort * (_USUAL_COUNT / count) ** 2))
    weights = workspace.weights[int(orders.lifo)]
    workspace.random[0] = scramble(seed)
    restart, tries, leftover = 0, effort, 0.0
    while effort > 0:
        direction = FROM_CAB
        if orders.lifo and restart % 2:
            direction = FROM_DOOR
        elif not orders.lifo and restart and uniform(workspace.random) < 0.2:
            direction = FROM_SIDE
        width, length = floor
        if direction == FROM_SIDE:
            width, length = length, width
        _lay_out(orders, workspace, nodes, direction, width, length)
        if restart == 0 and not _each_fits(workspace, count, width, length):
            break
        if orders.lifo and _measure_chains(workspace, count, width) > length:
            workspace.leftover[0] = 1.0  # no load exists
            return NOT_FOUND
        _prioritise(workspace, weights, count, width, length)
        if restart >= _TAME_RESTARTS and restart % 3:
            _shake(workspace, count, length)
        mean_area = (width * length - slack) / max(count, 1)
        for _ in range(min(effort, int(weights.tries + weights.more_tries * restart))):
            left = attempt(workspace, weights, count, width, length, slack)
            if left == 0:
                return direction
            leftover += _promote_leftovers(workspace, weights, count, left, mean_area)
            effort -= 1
        restart += 1
    workspace.leftover[0] = leftover / (max(tries, 1) * float(floor[0] * floor[1]))
    return NOT_FOUND


@inline
def _lay_out(
    orders: Orders, workspace: PackerWorkspace, nodes: Ints, direction: int, width: int, length: int
) -> None:
    """Set up the pieces, each with its own length as its chain."""
    count = 0
    for stop in range(len(nodes)):
        rank = (len(nodes) - 1 - stop if direction == FROM_DOOR else stop) if orders.lifo else 0
        for item in range(orders.first_item[nodes[stop]], orders.first_item[nodes[stop] + 1]):
            wide, long = orders.width[item], orders.length[item]
            if direction == FROM_SIDE:
                wide, long = long, wide
            if orders.turns[item] and (wide > width or long > length):
                wide, long = long, wide
            piece = workspace.pieces[count]
            piece.item, piece.width, piece.length, piece.rank = item, wide, long, rank
            piece.contrary, piece.not_before = 0, 0
            piece.turns = orders.turns[item] * (wide != long and long <= width and wide <= length)
            piece.chain = min(long, sizes(piece, piece.turns)[1])
            count += 1
    workspace.work[0] += 2 * count


@inline
def _measure_chains(workspace: PackerWorkspace, count: int, width: int) -> int:
    """Lengthen each piece's chain by what must lie beyond it, and return the longest.

    Of two pieces that are too wide to lie side by side, the lower rank lies beyond the higher.
    """
    pieces, longest = workspace.pieces, 0
    rising = count == 0 or pieces[0].rank <= pieces[count - 1].rank
    first, step = (0, 1) if rising else (count - 1, -1)
    for done in range(count):
        piece, chain = pieces[first + step * done], _ENDLESS
        for turned in range(piece.turns + 1):
            wide, long = sizes(piece, turned)
            beyond = 0
            for earlier in range(done):
                other = pieces[first + step * earlier]
                narrowest = min(other.width, sizes(other, other.turns)[0])
                follows = (other.rank < piece.rank) & (wide + narrowest > width)
                beyond = max(beyond, other.chain * follows)
            chain = min(chain, long + beyond)
        piece.chain, longest = chain, max(longest, chain)
    return longest


@inline
def _prioritise(
    workspace: PackerWorkspace, weights: Any, count: int, width: int, length: int
) -> None:
    """First priorities favour the long and the wide."""
    salt = int(uniform(workspace.random) * 2**31)
    for index in range(count):
        piece = workspace.pieces[index]
        for turned in range(2):
            wide, long = sizes(piece, turned)
            # Equal pieces share their noise, so that pallets line up in equal rows.
            noise = fraction(scramble(salt + wide) ^ long)
            across, along = wide / width, long / length
            usual = weights.long * along + weights.wide * across + weights.large * along * across
            usual += weights.rank * piece.rank + weights.chain * piece.chain / length
            piece.usual[turned] = piece.priority[turned] = usual + weights.first_noise * noise


@inline
def _each_fits(workspace: PackerWorkspace, count: int, width: int, length: int) -> bool:
    """In a mixed fleet, an item may be too large for this floor whichever way it lies."""
    fits = True
    for index in range(count):
        fits &= (workspace.pieces[index].width <= width) & (
            workspace.pieces[index].length <= length
        )
    return fits


@inline
def _shake(workspace: PackerWorkspace, count: int, length: int) -> None:
    """Some loads need a step that the greedy rule would never take."""
    wildness = 12 * uniform(workspace.random) ** 2
    for index in range(count):
        piece = workspace.pieces[index]
        piece.contrary = uniform(workspace.random) * count < 1.5
        if uniform(workspace.random) * count < 1:
            piece.not_before = int(uniform(workspace.random) * (length - piece.length))
        for turned in range(2):
            piece.usual[turned] += wildness * uniform(workspace.random)
            piece.priority[turned] = piece.usual[turned]


@inline
def _promote_leftovers(
    workspace: PackerWorkspace, weights: Any, count: int, left: int, mean_area: float
) -> float:
    """Raise the priorities of the pieces that are left, and return their area."""
    area, top_rank = 0.0, 0
    for index in range(left):
        top_rank = max(top_rank, workspace.pieces[workspace.order[index]].rank)
    memory, noise = weights.memory, weights.noise
    for index in range(count):
        piece = workspace.pieces[workspace.order[index]]
        push = 0.0
        if index < left:
            area += piece.width * piece.length
            push = weights.push_by_area * piece.width * piece.length / mean_area + weights.push
            push += weights.push_top_rank * (piece.rank == top_rank)
            push *= 0.5 + 0.5 * uniform(workspace.random)
        for turned in range(2):
            gained = (piece.priority[turned] - piece.usual[turned]) * memory
            piece.priority[turned] = (
                piece.usual[turned] + gained + push + noise * uniform(workspace.random)
            )
    return area


@inner
def write_load(workspace: PackerWorkspace, direction: int, packed: Ints) -> None:
    """Copy the load that `find_load` has just found into `packed`."""
    for index in range(len(packed)):
        piece = workspace.pieces[index]
        wide, long = sizes(piece, piece.turned)
        x, y = piece.x, piece.y
        if direction == FROM_SIDE:
            x, y, wide, long = y, x, long, wide
        elif direction == FROM_DOOR:
            y = -y - long  # mirrored; settling moves it back onto the floor
        row = packed[index]
        row[ITEM], row[X], row[Y], row[WIDTH], row[LENGTH] = piece.item, x, y, wide, long
    _settle(packed, workspace.order)


@inline
def _settle(packed: Ints, order: Ints) -> None:
    """Slide every item towards the cab. None passes another, so LIFO still holds."""
    for index in range(len(packed)):
        place = index
        while place and packed[order[place - 1], Y] > packed[index, Y]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
    for index in range(len(packed)):
        row = packed[order[index]]
        row[Y] = 0
        for earlier in range(index):
            other = packed[order[earlier]]
            if other[X] < row[X] + row[WIDTH] and row[X] < other[X] + other[WIDTH]:
                row[Y] = max(row[Y], other[Y] + other[LENGTH])
