"""Bottom-Left: each item, largest first, goes to the lowest free position, then the leftmost.

"Lowest" is nearest to the cab. Holes under earlier items count as free. A position always touches
a wall or another item on both sides, so only those edges are tried, whatever the unit of size.
"""

import numpy as np

from engine.kernels.budget import SLICE, Deadline
from engine.kernels.jit import inner, kernel
from engine.kernels.problem import ITEM, LENGTH, WIDTH, Ints, Orders, Sides, X, Y

EMPTY: Ints = np.empty((0, 5), dtype=np.int64)


def bottom_left(
    orders: Orders, floor: Sides, packed: Ints, node: int, deadline: Deadline
) -> Ints | None:
    """The load of `node`'s items together with those in `packed`, an earlier answer or `EMPTY`.

    None if they do not fit, or if the deadline passes first. Equal areas keep the order of arrival.
    """
    count = len(packed) + orders.first_item[node + 1] - orders.first_item[node]
    boxes = np.empty((count, 5), dtype=np.int64)
    scratch = np.empty((2, count + 1), dtype=np.int64)
    placed = _line_up(orders, packed, node, boxes)
    while 0 <= placed < count and not deadline.passed:
        placed, steps = _place_items(orders, floor, boxes, placed, scratch[0], scratch[1])
        deadline.count(steps)
    return boxes if placed == count else None


@kernel
def _line_up(orders: Orders, packed: Ints, node: int, boxes: Ints) -> int:
    """Sort the node's items in. Returns how many boxes come before them, and so stay in place."""
    for box in range(len(packed)):
        for column in range(5):
            boxes[box, column] = packed[box, column]
    staying = len(packed)
    for box in range(len(packed), len(boxes)):
        item = orders.first_item[node] + box - len(packed)
        slot = box
        while slot > 0 and _area(orders, boxes[slot - 1, ITEM]) < _area(orders, item):
            boxes[slot, ITEM] = boxes[slot - 1, ITEM]
            slot -= 1
        boxes[slot, ITEM] = item
        staying = min(staying, slot)
    return staying


@inner
def _area(orders: Orders, item: int) -> int:
    area: int = orders.width[item] * orders.length[item]
    return area


@kernel
def _place_items(
    orders: Orders, floor: Sides, boxes: Ints, first: int, by_x: Ints, levels: Ints
) -> tuple[int, int]:
    """Go on from box `first` for a slice. Returns the boxes placed (-1: no room), and the work."""
    levels[0] = 0
    level_count, steps = 1, 0
    for box in range(len(boxes)):
        if box >= first:
            steps += _place(orders, floor, boxes, box, by_x, levels, level_count)
            if boxes[box, X] < 0:
                return -1, steps
        slot = box
        while slot > 0 and boxes[by_x[slot - 1], X] > boxes[box, X]:
            by_x[slot] = by_x[slot - 1]
            slot -= 1
        by_x[slot] = box
        steps += box - slot + level_count
        level_count = _add_level(levels, level_count, boxes[box, Y] + boxes[box, LENGTH])
        if box >= first and steps > SLICE:
            return box + 1, steps
    return len(boxes), steps


@inner
def _place(
    orders: Orders, floor: Sides, boxes: Ints, box: int, by_x: Ints, levels: Ints, level_count: int
) -> int:
    """Set the box's place, with x = -1 if there is none. Returns the work done."""
    item = boxes[box, ITEM]
    boxes[box, X] = -1
    for level in range(level_count):
        y = levels[level]
        for turned in range(1 + orders.turns[item]):
            width = orders.length[item] if turned else orders.width[item]
            length = orders.width[item] if turned else orders.length[item]
            x = 0
            for rank in range(box):
                other = by_x[rank]
                if boxes[other, X] >= x + width:
                    break
                if boxes[other, Y] < y + length and y < boxes[other, Y] + boxes[other, LENGTH]:
                    x = max(x, boxes[other, X] + boxes[other, WIDTH])
            inside = x + width <= floor[0] and y + length <= floor[1]
            if inside and not 0 <= boxes[box, X] <= x:
                boxes[box, X], boxes[box, Y] = x, y
                boxes[box, WIDTH], boxes[box, LENGTH] = width, length
        if boxes[box, X] >= 0:
            return 2 * box * (level + 1)
    return 2 * box * level_count


@inner
def _add_level(levels: Ints, count: int, y: int) -> int:
    """Keep the distinct levels sorted; returns how many there are."""
    slot = count
    while levels[slot - 1] > y:
        slot -= 1
    if levels[slot - 1] == y:
        return count
    for later in range(count, slot, -1):
        levels[later] = levels[later - 1]
    levels[slot] = y
    return count + 1
