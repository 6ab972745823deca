"""An instance as arrays of whole numbers, which is what the solvers work on.

Node 0 is the depot, and node `i` is `instance.customers[i - 1]`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.distances import Floats, distance_matrix
from engine.errors import InputError
from engine.model import MAX_DECIMALS, Customer, Instance, plain
from engine.options import Rules
from engine.plan import Load, Placement

Ints = NDArray[np.int64]

# A packed load is an array with one row an item and these columns.
ITEM, X, Y, WIDTH, LENGTH = range(5)

MAX_FLOOR_STEPS = 2**56  # sums of areas must fit 64 bits


class Goods(NamedTuple):
    """What each node orders, and what a vehicle takes. Without a floor there are no items."""

    weight: Ints  # by node
    area: Ints  # by node
    first_item: Ints  # node i owns the items first_item[i] : first_item[i + 1]
    width: Ints  # by item
    length: Ints  # by item
    turns: Ints  # by item: 1 if it may be turned, the rules included
    owner: Ints  # by item: its node
    capacity: int
    floor_width: int
    floor_length: int
    max_stops: int
    lifo: bool


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    rules: Rules
    distance: Floats
    probability: Floats  # by node; the depot's is 1
    goods: Goods
    size_step: Decimal  # one whole unit of size, in the floor's unit

    def stops(self, nodes: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.instance.places[node].id for node in nodes)

    def weight(self, nodes: Iterable[int]) -> Decimal:
        return plain(sum((self.instance.customers[node - 1].weight for node in nodes), Decimal(0)))

    def load(self, packed: Ints) -> Load:
        """A packer's rows as placements in the user's ids and units."""
        placements = []
        for item, *box in sorted(packed.tolist()):
            node = int(self.goods.owner[item])
            x, y, width, length = (plain(value * self.size_step) for value in box)
            index = item - int(self.goods.first_item[node])
            placements.append(Placement(self.instance.places[node].id, index, x, y, width, length))
        return tuple(placements)

    def packed(self, load: Load) -> Ints:
        """Placements as a packer's rows. Rounding down keeps a valid load valid."""
        rows = [
            (
                self.goods.first_item[self.instance.nodes[box.customer]] + box.item,
                *(int(size // self.size_step) for size in (box.x, box.y, box.width, box.length)),
            )
            for box in load
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 5)


def make_problem(instance: Instance, probabilities: Mapping[str, float], rules: Rules) -> Problem:
    probability = np.array([1.0, *(probabilities[customer.id] for customer in instance.customers)])
    goods, size_step = _scale_goods(instance, rules)
    return Problem(instance, rules, distance_matrix(instance), probability, goods, size_step)


def _scale_goods(instance: Instance, rules: Rules) -> tuple[Goods, Decimal]:
    customers, floor = instance.customers, instance.fleet.floor
    items = [item for customer in customers for item in customer.items]
    counts = np.array([0, *(len(customer.items) for customer in customers)], dtype=np.int64)

    # Rounding a limit down to a multiple of the amounts' common step changes no answer.
    weights, weight_step = _whole([Decimal(0), *(customer.weight for customer in customers)])
    sizes, size_step = _whole([size for item in items for size in (item.width, item.length)])
    width, length = sizes[0::2].copy(), sizes[1::2].copy()
    across, along = 1, 1
    if floor is not None and items:
        across, along = int(floor.width // size_step), int(floor.length // size_step)
    if across * along > MAX_FLOOR_STEPS:
        raise InputError(_too_fine(customers))

    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    area = np.zeros(len(counts), dtype=np.int64)
    np.add.at(area, owner, width * length)
    goods = Goods(
        weight=weights,
        area=area,
        first_item=np.concatenate((np.zeros(1, dtype=np.int64), np.cumsum(counts))),
        width=width,
        length=length,
        turns=np.array([rules.rotate and item.rotate for item in items], dtype=np.int64),
        owner=owner,
        capacity=int(instance.fleet.capacity // weight_step),
        floor_width=across,
        floor_length=along,
        max_stops=max(1, min(rules.max_stops or len(customers), len(customers))),
        lifo=rules.lifo,
    )
    return goods, size_step


def _too_fine(customers: Sequence[Customer]) -> str:
    sizes = ((size, c) for c in customers for item in c.items for size in (item.width, item.length))
    size, customer = max(sizes, key=lambda pair: len(str(pair[0]).partition(".")[2]))
    return (
        f"Item sizes are too fine for a floor this large, such as {size} of {customer.label}. "
        "Round them to fewer decimals."
    )


def _whole(amounts: Sequence[Decimal]) -> tuple[Ints, Decimal]:
    """The amounts as multiples of their largest common step, and that step."""
    fine = [int(amount.scaleb(MAX_DECIMALS)) for amount in amounts]
    step = math.gcd(*fine) or 1
    return np.array(fine, dtype=np.int64) // step, Decimal(step).scaleb(-MAX_DECIMALS)


@dataclass(frozen=True, eq=False)
class PackedRoute:
    """A solver's route, in node numbers."""

    nodes: Sequence[int]
    packed: Ints | None  # None when overbooked
    optimal: bool = False
    lower_bound: float = 0.0
    overflow_risk: float = 0.0
    sample_day: tuple[Sequence[int], Ints] | None = None
