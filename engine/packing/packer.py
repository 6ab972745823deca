"""The packer that `search` and the day's dispatch use."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from engine.errors import InputError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.screening import SPLIT_ADVICE
from engine.kernels.jit import kernel
from engine.kernels.problem import AREA, Ints, Orders, Problem, Sides, make_problem
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point, listed
from engine.options import Rules
from engine.packing import DEFAULT_EFFORT as DEFAULT_EFFORT
from engine.packing import THOROUGH_EFFORT as THOROUGH_EFFORT
from engine.packing.cells import equal_cells
from engine.packing.retry import NOT_FOUND, find_load, write_load
from engine.packing.skyline import PackerWorkspace, new_workspace
from engine.stopping import with_checkpoints


class Packer:
    """Finds loads. It is a heuristic: finding none does not prove that there is none.

    The same nodes and effort give the same answer, and more effort never loses a load. Use one
    packer a thread. `group` is an index of `problem.groups`.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.orders = evaluator, evaluator.problem.orders
        self.workspace = new_workspace(len(self.orders.width))
        self.floors = [vehicle.floor for vehicle in evaluator.vehicles]
        cells = {floor: equal_cells(self.orders, floor) for floor in set(self.floors)}
        self.cells = [cells[floor] for floor in self.floors]
        self._items: list[int] = np.diff(self.orders.first_item).tolist()

    def pack(
        self, nodes: Sequence[int], effort: int = DEFAULT_EFFORT, group: int = 0
    ) -> Ints | None:
        """A load for `nodes`, in stop order; None also if the vehicle cannot take them."""
        if not self.evaluator.carries(group, nodes):
            return None
        return self.pack_seeded(nodes if self.orders.lifo else sorted(nodes), 0, effort, group)

    def pack_seeded(
        self, nodes: Sequence[int], seed: int, effort: int, group: int = 0
    ) -> Ints | None:
        """The floor alone, with the tries that `find_load` makes for this seed."""
        count = sum(self._items[node] for node in nodes)
        if count == 0:
            return np.empty((0, 5), dtype=np.int64)
        if count <= self.cells[group].count:
            return self.cells[group].load(self.orders, nodes)
        packed = np.empty((count, 5), dtype=np.int64)
        stops, floor = np.array(nodes, dtype=np.int64), self.floors[group]
        found = _pack(self.orders, floor, self.workspace, stops, seed, effort, packed)
        return packed if found else None


@kernel
def _pack(
    orders: Orders,
    floor: Sides,
    workspace: PackerWorkspace,
    nodes: Ints,
    seed: int,
    effort: int,
    packed: Ints,
) -> bool:
    direction = find_load(orders, floor, workspace, nodes, seed, effort)
    if direction == NOT_FOUND:
        return False
    write_load(workspace, direction, packed)
    return True


OwnLoads = Sequence[Sequence[Ints | None]]  # by group and node


def own_loads(evaluator: Evaluator) -> OwnLoads:
    """A load of each customer's items alone, on each floor. Refuses orders that have none."""
    packer, instance = Packer(evaluator), evaluator.problem.instance
    loads: dict[Sides, list[Ints | None]] = {floor: [] for floor in packer.floors}
    first_groups = {floor: packer.floors.index(floor) for floor in loads}
    refused: list[str] = []
    for node in with_checkpoints(range(len(instance.customers) + 1)):
        for floor, group in first_groups.items():
            loads[floor].append(packer.pack_seeded([node], 0, THOROUGH_EFFORT, group))
        if all(own[node] is not None for own in loads.values()):
            continue
        able = [g for g in range(len(packer.floors)) if evaluator.carries(g, [node])]
        unplaced = all(loads[packer.floors[group]][node] is None for group in able)
        if unplaced and not instance.customers[node - 1].optional:
            group = max(able, key=lambda g: evaluator.vehicles[g].limits[AREA], default=0)
            floor_tried = evaluator.problem.groups[group].type.floor
            refused.append(_why_not_packed(floor_tried, instance.customers[node - 1]))
            if len(refused) == 10:
                break
    if refused:
        raise InputError("\n".join(refused), "No vehicle can carry this order")
    return [loads[floor] for floor in packer.floors]


def _why_not_packed(floor: Floor | None, customer: Customer) -> str:
    assert floor is not None
    sizes = listed([f"{item.width} × {item.length}" for item in customer.items], 4)
    return (
        f"No way was found to place the {len(customer.items)} items of {customer.label} together "
        f"({sizes}) on a floor of {floor.label}.{SPLIT_ADVICE}"
    )


def tiny_problem() -> Problem:
    """Just enough to reach every kernel, for compiling."""
    one, two, three = Decimal(1), Decimal(2), Decimal(3)
    items = (Item(one, one), Item(two, two), Item(one, two))
    customers = tuple(Customer(str(i), Point(i, i % 2), one, items[i - 1 : i]) for i in (1, 2, 3))
    instance = Instance("", Depot("0", Point(0, 0)), customers, Fleet(three, Floor(three, three)))
    return make_problem(instance, dict.fromkeys(instance.by_id, 0.5), Rules())


def load_kernels() -> None:
    Packer(Evaluator(tiny_problem())).pack([1, 2, 3])
