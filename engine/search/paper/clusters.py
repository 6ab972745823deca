"""The paper's sweep: customers join a vehicle in clockwise order until it is full."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.kernels.budget import Deadline
from engine.kernels.problem import LENGTH, WIDTH, Goods, Ints, PackedRoute, Problem, X, Y
from engine.layout import plane_positions
from engine.model import Instance
from engine.packing.bottom_left import EMPTY, bottom_left


def clockwise(instance: Instance) -> list[int]:
    """Nodes around the depot, from the end of the widest empty sector; nearer first on a tie."""
    east, north = plane_positions(instance)[1:].T
    bearing = np.round(np.arctan2(east, north), 12)
    order = np.lexsort((np.hypot(east, north), bearing))
    gaps = np.diff(bearing[order], prepend=bearing[order[-1]] - 2 * np.pi)
    return [int(index) + 1 for index in np.roll(order, -gaps.argmax())]


def clusters(
    problem: Problem, own_loads: Sequence[Ints], deadline: Deadline
) -> Iterator[PackedRoute]:
    vehicle = None
    for node in clockwise(problem.instance):
        if vehicle is None or not vehicle.add(node):
            if vehicle is not None:
                yield vehicle.route()
            vehicle = _Vehicle(problem.goods, own_loads, deadline, node)
    if vehicle is not None:
        yield vehicle.route()


class _Vehicle:
    def __init__(
        self, goods: Goods, own_loads: Sequence[Ints], deadline: Deadline, node: int
    ) -> None:
        self._goods, self._own_loads, self._deadline = goods, own_loads, deadline
        self._nodes = [node]
        self._weight, self._area = int(goods.weight[node]), int(goods.area[node])
        packed = bottom_left(goods, EMPTY, node, deadline)
        self._by_bottom_left = packed is not None
        self._parts = [own_loads[node] if packed is None else packed]
        self._row: tuple[int, int, int] | None = None  # see _add_in_rows

    def route(self) -> PackedRoute:
        return PackedRoute(self._nodes, np.concatenate(self._parts))

    def add(self, node: int) -> bool:
        goods = self._goods
        weight, area = self._weight + int(goods.weight[node]), self._area + int(goods.area[node])
        if (
            len(self._nodes) == goods.max_stops
            or weight > goods.capacity
            or area > goods.floor_width * goods.floor_length
            or not (goods.area[node] == 0 or self._pack(node))
        ):
            return False
        self._nodes.append(node)
        self._weight, self._area = weight, area
        return True

    def _pack(self, node: int) -> bool:
        if self._by_bottom_left and not self._deadline.passed:
            packed = bottom_left(self._goods, self._parts[0], node, self._deadline)
            if packed is not None:
                self._parts = [packed]
                return True
        # An order that Bottom-Left cannot pack even alone keeps the rest of its floor in use, too.
        return (self._deadline.passed or not self._by_bottom_left) and self._add_in_rows(node)

    def _add_in_rows(self, node: int) -> bool:
        """Set the customer's own load down whole, beside the previous one or in a new row."""
        load = self._own_loads[node].copy()
        width, length = _extent(load)
        x, y, row_end = self._row or (self._goods.floor_width, 0, _extent(self._parts[0])[1])
        if x + width > self._goods.floor_width:
            x, y = 0, row_end
        if y + length > self._goods.floor_length:
            return False
        load[:, X] += x
        load[:, Y] += y
        self._parts.append(load)
        self._row = (x + width, y, max(row_end, y + length))
        return True


def _extent(load: Ints) -> tuple[int, int]:
    across, along = load[:, X] + load[:, WIDTH], load[:, Y] + load[:, LENGTH]
    return int(across.max(initial=0)), int(along.max(initial=0))
