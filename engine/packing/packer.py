"""The packer that `search` and the day's dispatch use."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from engine.errors import InputError
from engine.kernels.jit import kernel
from engine.kernels.problem import Goods, Ints, Problem, make_problem
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point, listed
from engine.options import Rules
from engine.packing.cells import equal_cells
from engine.packing.retry import NOT_FOUND, find_load, write_load
from engine.packing.skyline import Bench, new_bench

# Efforts count tries; a try takes a microsecond or two, and the first success ends them.
DEFAULT_EFFORT = 200
THOROUGH_EFFORT = 20_000


class Packer:
    """Finds loads. It is a heuristic: finding none does not prove that there is none.

    The same nodes and effort give the same answer, and more effort never loses a load. Use one
    packer a thread.
    """

    def __init__(self, goods: Goods) -> None:
        self.goods = goods
        self.bench = new_bench(len(goods.width))
        self.cells = equal_cells(goods)
        self.weight: list[int] = goods.weight.tolist()
        self.area: list[int] = goods.area.tolist()
        self._items: list[int] = np.diff(goods.first_item).tolist()

    def room(self, nodes: Sequence[int]) -> tuple[int, int, int]:
        """The weight, floor area and number of stops that are left; negative when exceeded."""
        goods = self.goods
        return (
            goods.capacity - sum(map(self.weight.__getitem__, nodes)),
            goods.floor_width * goods.floor_length - sum(map(self.area.__getitem__, nodes)),
            goods.max_stops - len(nodes),
        )

    def pack(self, nodes: Sequence[int], effort: int = DEFAULT_EFFORT) -> Ints | None:
        """A load for `nodes`, which are in stop order, or None."""
        if min(self.room(nodes)) < 0:
            return None
        return self.pack_seeded(nodes if self.goods.lifo else sorted(nodes), 0, effort)

    def pack_seeded(self, nodes: Sequence[int], seed: int, effort: int) -> Ints | None:
        """The floor alone, with the tries that `find_load` makes for this seed."""
        count = sum(self._items[node] for node in nodes)
        if count == 0:
            return np.empty((0, 5), dtype=np.int64)
        if count <= self.cells.count:
            return self.cells.load(self.goods, nodes)
        packed = np.empty((count, 5), dtype=np.int64)
        stops = np.array(nodes, dtype=np.int64)
        return packed if _pack(self.goods, self.bench, stops, seed, effort, packed) else None


@kernel
def _pack(goods: Goods, bench: Bench, nodes: Ints, seed: int, effort: int, packed: Ints) -> bool:
    direction = find_load(goods, bench, nodes, seed, effort)
    if direction == NOT_FOUND:
        return False
    write_load(bench, direction, packed)
    return True


def own_loads(problem: Problem) -> list[Ints]:
    """By node, a load of that customer's items alone. Refuses orders for which none is found."""
    packer = Packer(problem.goods)
    loads: list[Ints] = []
    refused: list[str] = []
    for node in range(len(problem.instance.places)):
        packed = packer.pack_seeded([node], 0, THOROUGH_EFFORT)
        if packed is not None:
            loads.append(packed)
        elif len(refused) < 10:
            refused.append(_why_not_packed(problem.instance, problem.instance.customers[node - 1]))
        else:
            break
    if refused:
        raise InputError("\n".join(refused), "No vehicle can carry this order")
    return loads


def _why_not_packed(instance: Instance, customer: Customer) -> str:
    floor = instance.fleet.floor
    assert floor is not None
    sizes = listed([f"{item.width} × {item.length}" for item in customer.items], 4)
    return (
        f"No way was found to place the {len(customer.items)} items of {customer.label} together "
        f"({sizes}) on a floor of {floor.label}. "
        "Split the order between two ids."
    )


def tiny_problem() -> Problem:
    """Just enough to reach every kernel, for compiling."""
    one, two, three = Decimal(1), Decimal(2), Decimal(3)
    items = (Item(one, one), Item(two, two), Item(one, two))
    customers = tuple(Customer(str(i), Point(i, i % 2), one, items[i - 1 : i]) for i in (1, 2, 3))
    instance = Instance("", Depot("0", Point(0, 0)), customers, Fleet(three, Floor(three, three)))
    return make_problem(instance, dict.fromkeys(instance.by_id, 0.5), Rules())


def load_kernels() -> None:
    Packer(tiny_problem().goods).pack([1, 2, 3])
