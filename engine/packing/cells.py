"""Loads that need no search: every item gets an equal cell, as pallets or small parcels do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.kernels.problem import Ints, Orders, Sides


@dataclass(frozen=True, eq=False)
class Cells:
    count: int  # any load with this many items, or fewer, fits
    across: int  # cells in a row
    width: Ints  # by item, as placed
    length: Ints

    def load(self, orders: Orders, nodes: Sequence[int]) -> Ints:
        """Row by row from the cab, the last stop first, which also satisfies LIFO."""
        first = orders.first_item
        items = [item for node in reversed(nodes) for item in range(first[node], first[node + 1])]
        rows, x, y, next_y = [], 0, 0, 0
        for index, item in enumerate(items):
            if index % self.across == 0:
                x, y = 0, next_y
            width, length = int(self.width[item]), int(self.length[item])
            rows.append((item, x, y, width, length))
            x, next_y = x + width, max(next_y, y + length)
        return np.array(rows, dtype=np.int64)


def equal_cells(orders: Orders, floor: Sides) -> Cells:
    """With items that may turn all lengthwise, or all crosswise: whichever has more cells."""
    short, long = np.minimum(orders.width, orders.length), np.maximum(orders.width, orders.length)
    ways = []
    for across, along in ((short, long), (long, short)):
        width = np.where(orders.turns, across, orders.width)
        length = np.where(orders.turns, along, orders.length)
        cell_width, cell_length = int(width.max(initial=1)), int(length.max(initial=1))
        in_a_row = floor[0] // cell_width
        ways.append(Cells(in_a_row * (floor[1] // cell_length), in_a_row, width, length))
    return max(ways, key=lambda cells: cells.count)
