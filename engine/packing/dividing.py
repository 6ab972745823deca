"""Dividing an order that no vehicle can carry into as few parts as can be.

Goods come in pieces that are never cut: items, or else the whole units of a further load, such as
cages. A piece takes its share of every amount, an item by its area. Other goods divide anywhere.
"""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import count, product

from engine.evaluation.evaluator import Evaluator
from engine.evaluation.screening import why_impossible
from engine.kernels.problem import make_problem
from engine.model import (
    Customer,
    Depot,
    Dimension,
    Fleet,
    Floor,
    Instance,
    Item,
    Point,
    VehicleType,
    goods_fields,
    plain,
)
from engine.model.orders import Order, Part, as_order, orders_in
from engine.model.visits import free_id, visit_of
from engine.options import Rules
from engine.packing import THOROUGH_EFFORT
from engine.packing.packer import Packer

MOST_PARTS = 100
_MOST_LOADS = 600  # ways to choose among the pieces, up to which all are tried
_DECIMALS = 3  # of a part's amounts, unless its order has more

Counts = tuple[int, ...]  # of each kind of piece


@dataclass(frozen=True)
class _Kind:
    """Pieces that are alike."""

    order: int  # which of the visit's
    pieces: int
    amounts: dict[Dimension, Fraction]  # of one
    items: tuple[Item, ...] = ()


def divided(instance: Instance, rules: Rules) -> list[Customer]:
    """The instance's orders, with parts in place of each that no vehicle can carry."""
    found = parts_by_order(instance, rules, instance.fleet.types, instance.by_id)
    return [part for order in instance.customers for part in found.get(order.id, [order])]


def parts_by_order(
    instance: Instance,
    rules: Rules,
    types: Sequence[VehicleType],
    only: Container[str],
    taken: Iterable[str] = (),
) -> dict[str, list[Customer]]:
    """One that no division helps stays whole, to be refused for what is wrong with it."""
    found, ids = {}, {*instance.sites, *taken}
    for order in instance.customers:
        if order.id in only and (parts := _Division(instance, rules, order, types).parts(ids)):
            found[order.id] = parts
            ids.update(part.id for part in parts)
    return found


class _Division:
    def __init__(
        self, instance: Instance, rules: Rules, visit: Customer, types: Sequence[VehicleType]
    ) -> None:
        self._instance, self._rules, self._visit = instance, rules, visit
        self._types = [t for t in types if t.may_serve(visit) and instance.supplies(t, visit)]
        self._orders = orders_in(visit)
        self._packs = cache(self._is_packed)

    def parts(self, taken: Container[str]) -> list[Customer]:
        """None if it needs no dividing, or if that does not help."""
        whole = [self._whole(at) for at in range(len(self._orders))]
        if not self._types or self._fits(whole, (1,) * len(whole)):
            return []
        choices = [[kind for at in range(len(whole)) for kind in self._pieces(at)]]
        if len(whole) > 1:  # where that takes no more parts, orders that fit stay whole
            own = ([k] if self._fits([k], (1,)) else self._pieces(k.order) for k in whole)
            choices.insert(0, [kind for kinds in own for kind in kinds])
        found = [(kinds, loads) for kinds in choices if (loads := self._loads(kinds))]
        if not found:
            return []
        return list(self._named(*min(found, key=lambda pair: len(pair[1])), taken))

    def _whole(self, at: int) -> _Kind:
        order = self._orders[at]
        amounts = {each: Fraction(each.amount(order)) for each in self._instance.dimensions}
        return _Kind(at, 1, amounts, order.items)

    def _pieces(self, at: int) -> list[_Kind]:
        order, amounts = self._orders[at], self._whole(at).amounts

        def share(part: Fraction) -> dict[Dimension, Fraction]:
            return {each: amount * part for each, amount in amounts.items()}

        if order.items:
            items = sorted(Counter(order.items).items(), key=lambda pair: -pair[0].area)
            whole = Fraction(order.area)
            return [_Kind(at, n, share(Fraction(i.area) / whole), (i,)) for i, n in items]
        if counted := {d: int(n) for d, n in amounts.items() if n and _is_counted(d, order)}:
            each = share(Fraction(1, sum(counted.values()))) | dict.fromkeys(counted, Fraction(0))
            return [_Kind(at, n, each | {d: Fraction(1)}) for d, n in counted.items()]
        # So fine that a part can fill any vehicle exactly.
        limits = [(n, d.capacity(t)) for d, n in amounts.items() if n for t in self._types]
        pieces = math.lcm(*((Fraction(most) / n).denominator for n, most in limits if most))
        return [_Kind(at, pieces, share(Fraction(1, pieces)))]

    def _fits(self, kinds: Sequence[_Kind], counts: Counts) -> bool:
        items, by_order = _items(kinds, counts), _amounts(kinds, counts)
        needs = {
            each: sum(self._rounded(own[each], each, math.ceil) for own in by_order.values())
            for each in self._instance.dimensions
        }
        return any(
            all((most := each.capacity(vehicle)) is None or n <= most for each, n in needs.items())
            and (not items or self._packs(items, vehicle))
            for vehicle in self._types
        )

    def _rounded(self, amount: Fraction, of: Dimension, way: Callable[[Fraction], int]) -> Decimal:
        if amount.denominator == 1:
            return Decimal(amount.numerator)
        figures = [*map(of.amount, self._orders), *filter(None, map(of.capacity, self._types))]
        decimals = max(_DECIMALS, *(-int(each.as_tuple().exponent) for each in figures))
        return plain(Decimal(way(amount * 10**decimals)).scaleb(-decimals))

    def _is_packed(self, items: tuple[Item, ...], vehicle: VehicleType) -> bool:
        if _lie_in_rows(items, vehicle.floor):
            return True
        alone = _floor_alone(vehicle, items)
        if why_impossible(alone, alone.customers[0], self._rules):
            return False
        evaluator = Evaluator(make_problem(alone, dict.fromkeys(alone.by_id, 1.0), self._rules))
        return Packer(evaluator).pack_seeded([1], 0, THOROUGH_EFFORT, 0) is not None

    def _loads(self, kinds: Sequence[_Kind]) -> list[Counts]:
        """Each part is filled in turn. Among few pieces of several kinds, all ways are tried."""
        left, loads = [kind.pieces for kind in kinds], list[Counts]()
        while any(left):
            load = [0] * len(kinds)
            for at in range(len(kinds)):
                load[at] = self._most(kinds, load, at, left[at])
            if not any(load) or len(loads) == MOST_PARTS:
                return []
            loads.append(tuple(load))
            left = [had - taken for had, taken in zip(left, load, strict=True)]
        ways = math.prod(kind.pieces + 1 for kind in kinds)
        if len(kinds) > 1 and len(loads) > 2 and ways <= _MOST_LOADS:
            return min(loads, self._fewest(kinds), key=len)
        return loads

    def _most(self, kinds: Sequence[_Kind], load: list[int], at: int, most: int) -> int:
        least = 0
        while least < most:
            middle = (least + most + 1) // 2
            if self._fits(kinds, (*load[:at], middle, *load[at + 1 :])):
                least = middle
            else:
                most = middle - 1
        return least

    def _fewest(self, kinds: Sequence[_Kind]) -> list[Counts]:
        fitting: set[Counts] = set()
        for load in product(*(range(kind.pieces + 1) for kind in kinds)):
            smaller = [(*load[:at], n - 1, *load[at + 1 :]) for at, n in enumerate(load) if n]
            if fitting.issuperset(smaller) and self._fits(kinds, load):
                fitting.add(load)
        fullest_first = sorted(fitting, reverse=True)[:-1]
        reached: dict[Counts, list[Counts]] = {tuple(kind.pieces for kind in kinds): []}
        frontier, none = list(reached), (0,) * len(kinds)
        while none not in reached:
            lefts, frontier = frontier, []
            for left, load in product(lefts, fullest_first):
                rest = tuple(had - taken for had, taken in zip(left, load, strict=True))
                if min(rest) >= 0 and rest not in reached:
                    reached[rest] = [*reached[left], load]
                    frontier.append(rest)
        return reached[none]

    def _named(
        self, kinds: Sequence[_Kind], loads: Sequence[Counts], taken: Container[str]
    ) -> Iterator[Customer]:
        spread = Counter(at for load in loads for at in _amounts(kinds, load))
        before = (0,) * len(kinds)
        for place, load in enumerate(loads, 1):
            names = (f"{self._visit.id}{'/' * n}{place}" for n in count(1))
            like = replace(as_order(self._visit), id=free_id(names, taken))
            like = replace(like, part=Part(place, len(loads)))
            orders = [
                self._cut(at, kinds, before, load, like) if spread[at] > 1 else self._orders[at]
                for at in _amounts(kinds, load)
            ]
            yield visit_of(orders, like)
            before = tuple(map(sum, zip(before, load, strict=True)))

    def _cut(
        self, at: int, kinds: Sequence[_Kind], before: Counts, load: Counts, part: Order
    ) -> Order:
        """The running totals are rounded, so the parts add up to the order exactly."""
        order, after = as_order(self._orders[at]), tuple(map(sum, zip(before, load, strict=True)))
        earlier, until = (_amounts(kinds, counts).get(at, {}) for counts in (before, after))
        amounts = {
            each: self._rounded(until[each], each, math.floor)
            - self._rounded(earlier.get(each, Fraction(0)), each, math.floor)
            for each in until
        }
        own = tuple(n if kind.order == at else 0 for kind, n in zip(kinds, load, strict=True))
        share = sum(own) / sum(kind.pieces for kind in kinds if kind.order == at)
        assert part.part is not None
        number = order.number and f"{order.number}/{part.part.place}"
        return replace(
            order,
            id=number or part.id,
            number=number,
            shared_number=order.shared_number or order.number,
            items=_items(kinds, own),
            prize=order.prize and order.prize * share,
            **goods_fields(amounts),
        )


def _amounts(kinds: Sequence[_Kind], counts: Counts) -> dict[int, dict[Dimension, Fraction]]:
    """Of each order that has any of these pieces."""
    found: dict[int, dict[Dimension, Fraction]] = {}
    for kind, pieces in zip(kinds, counts, strict=True):
        if pieces:
            own = found.get(kind.order, {})
            found[kind.order] = {d: own.get(d, 0) + n * pieces for d, n in kind.amounts.items()}
    return found


def _items(kinds: Sequence[_Kind], counts: Counts) -> tuple[Item, ...]:
    chosen = (kind.items * n for kind, n in zip(kinds, counts, strict=True) if kind.items)
    return tuple(item for items in chosen for item in items)


def _is_counted(dimension: Dimension, order: Customer) -> bool:
    return dimension.is_further and not dimension.unit and dimension.amount(order) % 1 == 0


def _lie_in_rows(items: Sequence[Item], floor: Floor | None) -> bool:
    """Unturned and side by side, as most orders do. That saves asking the packer."""
    if floor is None or any(item.width > floor.width for item in items):
        return False
    length = room = Decimal(0)
    for item in sorted(items, key=lambda item: -item.length):
        if item.width > room:
            length, room = length + item.length, floor.width
        room -= item.width
    return length <= floor.length


def _floor_alone(vehicle: VehicleType, items: tuple[Item, ...]) -> Instance:
    here = Point(0, 0)
    order = Customer("order", here, items=items)
    return Instance("", Depot(position=here), (order,), Fleet(Decimal(1), vehicle.floor))
