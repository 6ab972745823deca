"""Random instances of the five item classes of the 2L-CVRP benchmark (Iori et al. 2007)."""

import math
from collections.abc import Sequence
from decimal import Decimal
from random import Random

from engine.errors import InputError
from engine.model import MAX_CUSTOMERS, Customer, Depot, Fleet, Floor, Instance, Item, Point

_WIDTH, _LENGTH = 20, 40
_CAPACITY, _HEAVIEST = 160, 40

# Long, square and wide items: the range of lengths, then of widths, in tenths of the floor's.
_SHAPES = {
    2: ((4, 9, 1, 2), (2, 5, 2, 5), (1, 2, 4, 9)),
    3: ((3, 8, 1, 2), (2, 4, 2, 4), (1, 2, 3, 8)),
    4: ((2, 7, 1, 2), (1, 4, 1, 4), (1, 2, 2, 7)),
    5: ((1, 6, 1, 2), (1, 3, 1, 3), (1, 2, 1, 6)),
}

# How full the fleet is on average. A good plan reaches this under any loading rule.
_WEIGHT_USE, _FLOOR_USE = 0.92, 0.75


def generate(customers: int, item_class: int, seed: int) -> Instance:
    """Customers spread evenly over a square, with the depot in the middle.

    For one seed, all classes have the same positions and weights.
    """
    if not 1 <= customers <= MAX_CUSTOMERS:
        raise InputError(f"--customers must be from 1 to {MAX_CUSTOMERS:,}, not {customers}.")
    if not 1 <= item_class <= 5:
        raise InputError(f"--class must be from 1 to 5, not {item_class}.")
    if seed < 0:
        raise InputError(f"--seed must be 0 or more, not {seed}.")
    random = Random(seed)
    middle = max(50, 3 * math.isqrt(customers))
    places = [
        (Point(random.randint(0, 2 * middle), random.randint(0, 2 * middle)), weight)
        for weight in (Decimal(random.randint(1, _HEAVIEST)) for _ in range(customers))
    ]
    drawn = tuple(
        Customer(str(number), position, weight, _items(random, item_class))
        for number, (position, weight) in enumerate(places, 1)
    )
    return Instance(
        name=f"generated-n{customers}-c{item_class}-s{seed}",
        depot=Depot("0", Point(middle, middle)),
        customers=drawn,
        fleet=Fleet(Decimal(_CAPACITY), Floor(Decimal(_WIDTH), Decimal(_LENGTH)), _fleet(drawn)),
    )


def _items(random: Random, item_class: int) -> tuple[Item, ...]:
    if item_class == 1:
        return (Item(Decimal(1), Decimal(1)),)
    count = random.randint(1, item_class)
    while True:
        sizes = [_size(random, item_class) for _ in range(count)]
        # Draw again the rare order that might not fit an empty vehicle unturned.
        turned = [(width, length) for length, width in sizes]
        if _fits_in_rows(sizes, _LENGTH, _WIDTH) or _fits_in_rows(turned, _WIDTH, _LENGTH):
            return tuple(Item(Decimal(length), Decimal(width)) for length, width in sizes)


def _size(random: Random, item_class: int) -> tuple[int, int]:
    shortest, longest, narrowest, widest = random.choice(_SHAPES[item_class])
    return (
        random.randint(shortest * _LENGTH // 10, longest * _LENGTH // 10),
        random.randint(narrowest * _WIDTH // 10, widest * _WIDTH // 10),
    )


def _fits_in_rows(sizes: Sequence[tuple[int, int]], depth: int, breadth: int) -> bool:
    room = 0
    for deep, broad in sorted(sizes, reverse=True):
        if broad > room:
            depth, room = depth - deep, breadth
        room -= broad
    return depth >= 0


def _fleet(customers: Sequence[Customer]) -> int:
    by_weight = float(sum(customer.weight for customer in customers)) / _CAPACITY / _WEIGHT_USE
    area = float(sum(customer.area for customer in customers))
    by_floor = area / (_WIDTH * _LENGTH) / _FLOOR_USE
    # Averages say little about a few large items, so loading classes get half a vehicle more.
    return min(len(customers), math.ceil(max(by_weight, by_floor + 0.5)))
