"""Load dimensions: what orders take up, and what vehicles hold of it.

Weight and volume are the first two, with fields of their own. Any further one is only a name in
the records' `amounts` and `capacities`. What is picked up counts as a dimension too, since all of
it must fit at a trip's end; on the way it shares its room with the deliveries.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Protocol

from engine.errors import InputError
from engine.model.values import exact, plain

MAX_FURTHER = 8
MAX_DIMENSIONS = MAX_FURTHER + 4
NOTHING = Decimal(0)  # as this very object, an amount needs no checking

Amounts = tuple[tuple[str, Decimal], ...]  # of further dimensions: sorted by name, and none is 0


class Goods(Protocol):
    """An order, or all that a route takes."""

    @property
    def weight(self) -> Decimal: ...
    @property
    def volume(self) -> Decimal: ...
    @property
    def amounts(self) -> Amounts: ...
    @property
    def pickup(self) -> Decimal: ...
    @property
    def pickup_volume(self) -> Decimal: ...


class Carrier(Protocol):
    @property
    def capacity(self) -> Decimal | None: ...
    @property
    def volume(self) -> Decimal | None: ...
    @property
    def capacities(self) -> Amounts: ...


@dataclass(frozen=True, slots=True)
class _Own:
    """What sets weight or volume apart: its fields in goods and vehicles, and its words."""

    field: str
    capacity_field: str
    verb: str
    verb_of_one: str
    vehicle_verb: str
    excess: str
    collects: str = ""


_OWN = {
    "weight": _Own("weight", "capacity", "weigh", "weighs", "carries", "too heavy for"),
    "volume": _Own("volume", "volume", "take up", "takes up", "holds", "too bulky for"),
    "pickup": _Own(
        "pickup",
        "capacity",
        "bring back",
        "brings back",
        "carries",
        "too much to collect for",
        "weight",
    ),
    "pickup volume": _Own(
        "pickup_volume",
        "volume",
        "bring back",
        "brings back",
        "holds",
        "too much to collect for",
        "volume",
    ),
}
OWN_FIELDS = tuple(each.field for each in _OWN.values())  # of goods, besides `amounts`
_NO_GOODS = dict.fromkeys(OWN_FIELDS, NOTHING)


@dataclass(frozen=True, slots=True)
class Dimension:
    name: str
    unit: str = ""

    @property
    def is_further(self) -> bool:
        return self.name not in _OWN

    @property
    def collects(self) -> str:
        """For a pickup, the name of the dimension whose room it takes."""
        return "" if self.is_further else _OWN[self.name].collects

    @property
    def room(self) -> str:
        """The name of the dimension whose capacity it takes; mostly its own."""
        return self.collects or self.name

    def amount(self, goods: Goods) -> Decimal:
        if self.is_further:
            return _of(goods.amounts, self.name)
        own: Decimal = getattr(goods, _OWN[self.name].field)
        return own

    def total(self, goods: Iterable[Goods]) -> Decimal:
        return plain(sum(map(self.amount, goods), Decimal(0)))

    def capacity(self, vehicle: Carrier) -> Decimal | None:
        """None does not bind. Of a further dimension, a vehicle holds only what it states."""
        if self.is_further:
            return _of(vehicle.capacities, self.name)
        own: Decimal | None = getattr(vehicle, _OWN[self.name].capacity_field)
        return own

    def figure(self, amount: Decimal) -> str:
        return f"{plain(amount)} {self.unit}".rstrip()

    def goods_would(self, amount: Decimal) -> str:
        """As in "the goods would weigh 80 kg"."""
        own, figure = _OWN.get(self.name), self.figure(amount)
        return f"{own.verb} {figure}" if own else f"take {figure} of {self.name}"

    def order_does(self, amount: Decimal) -> str:
        """As in "the order weighs 80 kg"."""
        own, figure = _OWN.get(self.name), self.figure(amount)
        return f"{own.verb_of_one} {figure}" if own else f"takes {figure} of {self.name}"

    def vehicle_does(self, capacity: Decimal) -> str:
        """As in "Van carries 50 kg"."""
        verb = "holds" if self.is_further else _OWN[self.name].vehicle_verb
        return f"{verb} {self.figure(capacity) if capacity else 'none'}"

    @property
    def excess(self) -> str:
        """As in "too heavy for Van"."""
        return f"too much {self.name} for" if self.is_further else _OWN[self.name].excess


Aboard = Mapping[Dimension, Decimal]
OWN_DIMENSIONS = tuple(map(Dimension, _OWN))


def dimensions_sharing(units: Mapping[str, str], uses: Callable[[str], bool]) -> list[Dimension]:
    """Those in use that take the room of others. `units` are those of the others, by name."""
    return [
        Dimension(name, units[own.collects])
        for name, own in _OWN.items()
        if own.collects and uses(own.field)
    ]


def loads_aboard(dimensions: Sequence[Dimension], orders: Sequence[Goods]) -> list[Aboard]:
    """On leaving the depot, and each stop. Weight and volume include what has been picked up."""
    pickups = {each.collects: each for each in dimensions if each.collects}

    def gain(dimension: Dimension, order: Goods) -> Decimal:
        if dimension.collects:
            return dimension.amount(order)
        pickup = pickups.get(dimension.name)
        return (pickup.amount(order) if pickup else 0) - dimension.amount(order)

    loads = [{each: each.total(() if each.collects else orders) for each in dimensions}]
    for order in orders:
        loads.append({each: plain(held + gain(each, order)) for each, held in loads[-1].items()})
    return [*loads]


def most_aboard(dimensions: Sequence[Dimension], total: Goods, orders: Iterable[Goods]) -> Aboard:
    """At any time of a trip with these orders, which add up to `total`."""
    if not any(each.collects and each.amount(total) for each in dimensions):
        return {each: each.amount(total) for each in dimensions}
    loads = loads_aboard(dimensions, list(orders))
    return {each: max(load[each] for load in loads) for each in dimensions}


def _of(amounts: Amounts, name: str) -> Decimal:
    return next((amount for other, amount in amounts if other == name), Decimal(0))


def goods_fields(amounts: Mapping[Dimension, Decimal]) -> dict[str, Any]:
    """The arguments of a `Customer` or `Route` that has these amounts, and no others."""
    return named_goods_fields({each.name: amount for each, amount in amounts.items()})


def named_goods_fields(amounts: Mapping[str, Decimal]) -> dict[str, Any]:
    """The same from the names of the dimensions."""
    fields: dict[str, Any] = dict(_NO_GOODS)
    further = []
    for name, amount in amounts.items():
        if name in _OWN:
            fields[_OWN[name].field] = amount
        elif amount:
            further.append((name, amount))
    fields["amounts"] = tuple(sorted(further))
    return fields


def checked_amounts(given: Amounts | Mapping[str, Any], what: str) -> Amounts:
    """From pairs or a mapping. `what` names an amount in errors, with {} for its dimension."""
    pairs = list(given.items() if isinstance(given, Mapping) else given)
    for name, _ in pairs:
        if not name.strip() or name.strip().casefold() in _OWN:
            raise InputError(
                f"A further load needs a name other than weight, volume or pickup: {name!r}."
            )
    exacts = {name: exact(amount, what.replace("{}", name, 1)) for name, amount in pairs}
    if len(exacts) < len(pairs):
        raise InputError(f"{what.replace('{}', 'same load', 1)} is given twice.")
    return tuple(sorted(pair for pair in exacts.items() if pair[1]))
