"""An instance and its days without a vehicle, with another fleet, or with more or fewer goods."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import cycle, islice

from engine.errors import InputError
from engine.model import MAX_ITEMS_PER_CUSTOMER, Customer, Fleet, Instance, VehicleType, listed
from engine.model.dimensions import OWN_FIELDS
from engine.model.orders import as_order, orders_in, part_of, since_of
from engine.model.other_fleet import Renaming, is_stranded, renaming, with_renamed
from engine.model.visits import visit_of, with_changed, without_orders
from engine.standing.week.recorded import RecordedDay

_THOUSANDTH = Decimal("0.001")


@dataclass(frozen=True)
class Setting:
    """What one side of the comparison has."""

    instance: Instance
    days: tuple[RecordedDay, ...]

    def with_fleet(self, fleet: Fleet, renamed: Renaming | None = None) -> "Setting":
        """Whoever may only be served by vehicles that are gone stays, and is unserved."""
        renamed = renamed or renaming(self.instance.fleet, fleet)
        one = (fleet.types[0].vehicle_id(1),)

        def following(order: Customer) -> Customer:
            if is_stranded(order, renamed):  # it needs a vehicle that it bans
                return replace(order, only_vehicles=one, not_vehicles=one)
            return with_renamed(order, renamed)

        return self._changed(following, fleet)

    def without(self, *vehicle_ids: str) -> "Setting":
        fleet = self.instance.fleet
        gone = {each: set(filter(None, map(each.number_of, vehicle_ids))) for each in fleet.types}
        if any(numbers and each.count is None for each, numbers in gone.items()):
            raise InputError(
                "The fleet has as many of those vehicles as are needed, so none would be missed. "
                "Give their number first."
            )
        left = {
            each.name: replace(each, count=each.count and each.count - len(numbers))
            for each, numbers in gone.items()
            if each.count != len(numbers)
        }
        if not left:
            raise InputError("No vehicle would be left.")

        def renamed(name: str) -> str | None:
            if name in fleet.by_name:
                return name if name in left else None
            each = fleet.type_of(name)
            if each is None or (number := each.number_of(name) or 0) in gone[each]:
                return None
            return left[each.name].vehicle_id(number - sum(n < number for n in gone[each]))

        return self.with_fleet(Fleet.of(left.values()), renamed)

    def grown(self, growth: float) -> "Setting":
        """The same stops, each with that share more goods."""
        return self._changed(_Growing(growth, dict(self.instance.load_units)), self.instance.fleet)

    def _changed(self, change: Callable[[Customer], Customer], fleet: Fleet) -> "Setting":
        customers = tuple(map(change, self.instance.customers))
        days = (
            RecordedDay(day.date, tuple(with_changed(visit, change) for visit in day.orders))
            for day in self.days
        )
        return Setting(replace(self.instance, fleet=fleet, customers=customers), tuple(days))


def as_ordered(instance: Instance, visits: Sequence[Customer]) -> tuple[Customer, ...]:
    """A recorded day without what its fleet made of it: goods carried over, and divided ones.

    Parts are whole again only if the instance divides by itself.
    """
    carried = {order.id for visit in visits for order in orders_in(visit) if since_of(order)}
    groups: dict[object, list[Customer]] = defaultdict(list)
    for visit in without_orders(visits, carried):
        part = part_of(visit) if instance.split else None
        whole = visit.id.rpartition("/")[0]
        groups[(visit.customer, whole) if part else visit.id].append(visit)

    def joined(parts: Sequence[Customer]) -> Customer:
        like = replace(as_order(parts[0]), part=None)
        return visit_of([order for part in parts for order in orders_in(part)], like)

    return tuple(own[0] if isinstance(key, str) else joined(own) for key, own in groups.items())


class _Growing:
    """Items and loads without a unit come whole. Their fractions go to the next orders."""

    def __init__(self, growth: float, units: dict[str, str]) -> None:
        self._factor, self._units = 1 + Decimal(f"{growth:.6f}"), units
        self._owed: dict[str, Decimal] = defaultdict(Decimal)

    def __call__(self, order: Customer) -> Customer:
        own = {name: self._scaled(getattr(order, name)) for name in OWN_FIELDS}
        amounts = tuple(
            (name, self._scaled(n) if name in self._units or n % 1 else self._whole(name, n))
            for name, n in order.amounts
        )
        count = min(int(self._whole("", Decimal(len(order.items)))), MAX_ITEMS_PER_CUSTOMER)
        items = tuple(islice(cycle(order.items), count))
        return replace(order, amounts=amounts, items=items, **own)  # type: ignore[arg-type]

    def _scaled(self, amount: Decimal) -> Decimal:
        """With no more decimals than is fair, since solvers count in the smallest unit."""
        return (amount * self._factor).quantize(min(_THOUSANDTH, _last_place(amount)))

    def _whole(self, name: str, count: Decimal) -> Decimal:
        if not count:
            return count
        wanted = count * self._factor + self._owed[name]
        # No order gets more than the next whole number, so none has to make up for many others.
        exact = count * self._factor
        whole = min(max(round(wanted), math.floor(exact), 1), math.ceil(exact))
        self._owed[name] = wanted - whole
        return Decimal(whole)


def _last_place(amount: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(amount.as_tuple().exponent))


def vehicles_named(instance: Instance, names: tuple[str, ...]) -> tuple[str, ...]:
    """Their ids. A driver stands for the vehicle, and a type for one of its vehicles."""
    found: list[str] = []
    for name in names:
        if not (ids := [id_ for id_ in _meant(instance, name) if id_ not in found]):
            types = instance.fleet.types
            if _meant(instance, name):
                raise InputError(f"{name} is named more often than the fleet has it.")
            known = listed([each.name for each in types]) if types[0].name else "only numbers"
            raise InputError(f"The fleet has no vehicle {name}. It has {known}.")
        found.append(ids[0])
    return tuple(found)


def _meant(instance: Instance, name: str) -> list[str]:
    def loose(text: str) -> str:
        return "".join(text.casefold().split())

    types, wanted = instance.fleet.types, loose(name)
    if instance.fleet.type_of(name):
        return [name]
    for each in types:
        ids = _unnamed_first(instance, each)
        if wanted == loose(each.name or "vehicle"):
            return ids
        if own := [i for i in ids if wanted in (loose(i), loose(vehicle_label(each, i)))]:
            return own
    driven = (each for each in types if each.driver and loose(each.driver) == wanted)
    return [id_ for each in driven for id_ in _unnamed_first(instance, each)]


def _unnamed_first(instance: Instance, each: VehicleType) -> list[str]:
    """The last ones first, and those that customers name at the end."""
    ids = map(each.vehicle_id, range(min(each.count or 1, 1_000), 0, -1))
    return sorted(ids, key=instance.named_vehicles.__contains__)


def vehicle_label(each: VehicleType, vehicle_id: str) -> str:
    return vehicle_id if each.name else f"Vehicle {vehicle_id}"


def distinct_vehicles(instance: Instance) -> list[str]:
    """One of each type that has a number, and every one that a customer names."""
    found = []
    for each in (each for each in instance.fleet.types if each.count):
        first, *others = _unnamed_first(instance, each)
        found += [*reversed([id_ for id_ in others if id_ in instance.named_vehicles]), first]
    return found
