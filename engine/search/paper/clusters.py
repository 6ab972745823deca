"""The paper's sweep: customers join a vehicle in clockwise order until it is full."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.evaluation.segments import within
from engine.geography.plane import plane_positions
from engine.kernels.budget import Deadline
from engine.kernels.problem import AREA, LENGTH, WIDTH, Ints, PackedRoute, X, Y
from engine.model import Instance
from engine.packing.bottom_left import EMPTY, bottom_left


def clockwise(instance: Instance) -> list[int]:
    """Nodes around the depot, from the end of the widest empty sector; nearer first on a tie."""
    east, north = plane_positions(instance)[1 : len(instance.customers) + 1].T
    bearing = np.round(np.arctan2(east, north), 12)
    order = np.lexsort((np.hypot(east, north), bearing))
    gaps = np.diff(bearing[order], prepend=bearing[order[-1]] - 2 * np.pi)
    return [int(index) + 1 for index in np.roll(order, -gaps.argmax())]


def clusters(
    evaluator: Evaluator, own_loads: Sequence[Ints], deadline: Deadline
) -> Iterator[PackedRoute]:
    vehicle = None
    for node in clockwise(evaluator.problem.instance):
        if vehicle is None or not vehicle.add(node):
            if vehicle is not None:
                yield vehicle.route()
            vehicle = _Vehicle(evaluator, own_loads, deadline, node)
    if vehicle is not None:
        yield vehicle.route()


class _Vehicle:
    def __init__(
        self, evaluator: Evaluator, own_loads: Sequence[Ints], deadline: Deadline, node: int
    ) -> None:
        self._orders, self._vehicle = evaluator.problem.orders, evaluator.vehicles[0]
        self._own_loads, self._deadline = own_loads, deadline
        self._nodes = [node]
        self._demand, self._total = evaluator.demand, evaluator.demand[node]
        packed = bottom_left(self._orders, self._vehicle.floor, EMPTY, node, deadline)
        self._by_bottom_left = packed is not None
        self._parts = [own_loads[node] if packed is None else packed]
        self._row: tuple[int, int, int] | None = None  # see _add_in_rows

    def route(self) -> PackedRoute:
        return PackedRoute(self._nodes, np.concatenate(self._parts))

    def add(self, node: int) -> bool:
        added = self._demand[node]
        if not within(self._vehicle.limits, self._total, added, len(added)):
            return False
        if added[AREA] and not self._pack(node):
            return False
        self._nodes.append(node)
        self._total = [a + b for a, b in zip(self._total, added, strict=True)]
        return True

    def _pack(self, node: int) -> bool:
        if self._by_bottom_left and not self._deadline.passed:
            packed = bottom_left(
                self._orders, self._vehicle.floor, self._parts[0], node, self._deadline
            )
            if packed is not None:
                self._parts = [packed]
                return True
        # An order that Bottom-Left cannot pack even alone keeps the rest of its floor in use, too.
        return (self._deadline.passed or not self._by_bottom_left) and self._add_in_rows(node)

    def _add_in_rows(self, node: int) -> bool:
        """Set the customer's own load down whole, beside the previous one or in a new row."""
        load = self._own_loads[node].copy()
        width, length = _extent(load)
        x, y, row_end = self._row or (self._vehicle.floor_width, 0, _extent(self._parts[0])[1])
        if x + width > self._vehicle.floor_width:
            x, y = 0, row_end
        if y + length > self._vehicle.floor_length:
            return False
        load[:, X] += x
        load[:, Y] += y
        self._parts.append(load)
        self._row = (x + width, y, max(row_end, y + length))
        return True


def _extent(load: Ints) -> tuple[int, int]:
    across, along = load[:, X] + load[:, WIDTH], load[:, Y] + load[:, LENGTH]
    return int(across.max(initial=0)), int(along.max(initial=0))
