"""Loads that need no search: every item gets an equal cell, as pallets or small parcels do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.kernels.problem import Goods, Ints


@dataclass(frozen=True, eq=False)
class Cells:
    count: int  # any load with this many items, or fewer, fits
    cell_width: int
    width: Ints  # by item, as placed
    length: Ints

    def load(self, goods: Goods, nodes: Sequence[int]) -> Ints:
        """Row by row from the cab, the last stop first, which also satisfies LIFO."""
        first = goods.first_item
        items = [item for node in reversed(nodes) for item in range(first[node], first[node + 1])]
        across = goods.floor_width // self.cell_width
        rows, x, y, next_y = [], 0, 0, 0
        for index, item in enumerate(items):
            if index % across == 0:
                x, y = 0, next_y
            width, length = int(self.width[item]), int(self.length[item])
            rows.append((item, x, y, width, length))
            x, next_y = x + width, max(next_y, y + length)
        return np.array(rows, dtype=np.int64)


def equal_cells(goods: Goods) -> Cells:
    """With items that may turn all lengthwise, or all crosswise: whichever has more cells."""
    short, long = np.minimum(goods.width, goods.length), np.maximum(goods.width, goods.length)
    ways = []
    for across, along in ((short, long), (long, short)):
        width = np.where(goods.turns, across, goods.width)
        length = np.where(goods.turns, along, goods.length)
        cell_width, cell_length = int(width.max(initial=1)), int(length.max(initial=1))
        count = (goods.floor_width // cell_width) * (goods.floor_length // cell_length)
        ways.append(Cells(count, cell_width, width, length))
    return max(ways, key=lambda cells: cells.count)
