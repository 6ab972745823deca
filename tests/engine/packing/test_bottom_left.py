import math
from random import Random

import numpy as np

from engine.kernels.budget import Budget, Deadline
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point
from engine.packing.bottom_left import EMPTY, bottom_left
from tests.engine.cases import problem_of
from tests.lengths import seeds


def goods_of(orders, width, length):
    customers = [Customer(str(k), Point(k, 0), 0, items) for k, items in enumerate(orders)]
    fleet = Fleet(1, Floor(width, length))
    problem = problem_of(Instance("x", Depot(position=Point(0, 0)), customers, fleet))
    return problem.orders, problem.vehicles[0].floor


def naive(goods, floor, count):
    """Try every cell of a grid, row by row from the cab."""
    taken = np.zeros(floor[::-1], dtype=bool)
    rows = []
    for item in sorted(range(count), key=lambda item: -goods.width[item] * goods.length[item]):
        size = (goods.width[item], goods.length[item])
        free = (
            [item, x, y, width, length]
            for y, x in np.ndindex(taken.shape)
            for width, length in (size, size[::-1])[: 1 + goods.turns[item]]
            if (part := taken[y : y + length, x : x + width]).shape == (length, width)
            and not part.any()
        )
        if (row := next(free, None)) is None:
            return None
        rows.append(row)
        taken[row[2] : row[2] + row[4], row[1] : row[1] + row[3]] = True
    return rows


@seeds(20, 60)
def test_it_matches_a_naive_twin_until_the_floor_is_full(seed):
    random = Random(seed)
    orders = [
        [Item(random.randint(1, 7), random.randint(1, 4), random.random() < 0.7) for _ in range(n)]
        for n in random.choices(range(4), k=60)
    ]
    (goods, floor), packed, node = goods_of(orders, 9, 14), EMPTY, 0
    while packed is not None:
        node += 1
        packed = bottom_left(goods, floor, packed, node, Deadline(Budget(math.inf), 1))
        assert (None if packed is None else packed.tolist()) == naive(
            goods, floor, goods.first_item[node + 1]
        )


def test_a_finer_unit_costs_no_more_work():
    steps = []
    for pallet, floor in ((Item(12, 8), (25, 136)), (Item("1200.001", 800), (2450, 13600))):
        deadline = Deadline(Budget(math.inf), 1)
        assert len(bottom_left(*goods_of([[pallet] * 33], *floor), EMPTY, 1, deadline)) == 33
        steps.append(deadline.steps)
    assert steps[0] == steps[1]


def test_a_long_packing_goes_on_in_slices_and_can_be_stopped():
    random = Random(0)
    items = [Item(random.randint(10, 90), random.randint(10, 90)) for _ in range(500)]
    goods, budget = goods_of([items], 700, 4000), Budget(math.inf)
    assert len(bottom_left(*goods, EMPTY, 1, Deadline(budget, 1))) == 500
    assert budget.trace[1] > 1
    assert bottom_left(*goods, EMPTY, 1, Deadline(Budget(math.inf, lambda: True), 1)) is None
