"""What a day's order has of its own, and how it follows a change of the instance."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Decimal
from typing import Any

from engine.errors import InputError
from engine.fields import CUSTOMER_FIELDS, WINDOWS, Field, Kind, arguments, for_dimensions
from engine.model import Customer, Instance, Order
from engine.model.orders import as_order, marks_of, numbers_of, orders_in, part_of, since_of
from engine.model.visits import with_changed
from store.formats.options import Rate
from store.formats.values.rates import minutes_per
from store.formats.values.units import converted, converts

_DAILY = [field for field in CUSTOMER_FIELDS if field.daily]
_AMOUNTS = (Kind.WEIGHT, Kind.VOLUME, Kind.AMOUNTS)
GOODS = [field for field in _DAILY if field.kind in (*_AMOUNTS, Kind.ITEMS)]


def own_fields(order: Customer, usual: Customer | None) -> list[Field]:
    """Those in which a day's order differs from the customer's usual one."""
    return [f for f in _DAILY if not usual or getattr(order, f.name) != getattr(usual, f.name)]


def orders_named(visits: Sequence[Customer], text: str, date: dt.date) -> set[str]:
    """The ids of a customer's or a stop's orders, or of those with a number.

    Where the text could be either, `customer=` or `order=` before it says which.
    """
    kind, _, name = text.partition("=")
    if kind not in ("customer", "order") or any(text == visit.id for visit in visits):
        kind, name = "", text
    pairs = [(visit, order) for visit in visits for order in orders_in(visit)]
    of_place = {o.id for visit, o in pairs if name in (visit.id, visit.customer)}
    numbered = {o.id for _, o in pairs if name in (as_order(o).number, *numbers_of(o)) and name}
    if not kind and of_place and not numbered <= of_place:
        raise InputError(
            f"{name} is a customer, and the number of another's order. "
            f"Write customer={name} or order={name}."
        )
    found = {"customer": of_place, "order": numbered}.get(kind, of_place or numbered)
    if not found:
        raise InputError(f"{name} has no order on {date}.")
    return found


def on_version(visit: Customer, old: Instance, new: Instance, committed: bool) -> Customer:
    """The customer as it is now, with what the day has of its own."""
    fixed = committed or part_of(visit) is not None
    return with_changed(visit, lambda o: _on_version(o, old, new, fixed or bool(since_of(o))))


def _on_version(order: Customer, old: Instance, new: Instance, committed: bool) -> Customer:
    special, after = in_terms_of(new, order, old), new.by_id.get(order.customer)
    if after is None:
        return special
    usual = old.by_id.get(order.customer)
    daily = _daily_fields(order, usual)
    own = [field for field in daily if not usual or field.value(order) != field.value(usual)]
    if any(field.name in WINDOWS for field in own):
        own += [field for field in daily if field.name in WINDOWS]
    if order.depot and not special.depot:
        own = [field for field in own if field.name != "depot"]
    if committed and _units(old) == _units(new):
        # They are on the vehicles, whatever has become usual since.
        own += [field for field in daily if field.kind in (*_AMOUNTS, Kind.ITEMS)]
    values = arguments({field: field.value(special) for field in own}, after)
    for name in (field.name for field in own if field.kind is Kind.NAMES):
        if values[name] != getattr(order, name):  # a renamed truck must not lose its ban
            values[name] = tuple(dict.fromkeys((*values[name], *getattr(after, name))))
    if order.id != order.customer or marks_of(order):
        return Order.of(after, order.id, **values, **marks_of(order))
    return replace(after, **values)


def in_terms_of(new: Instance, order: Customer, old: Instance) -> Customer:
    """Two tonnes must not become two kilograms because a new version counts in those.

    A vehicle that the fleet no longer has can be neither asked for nor banned.
    """

    def size(side: Decimal) -> Decimal:
        return converted(side, _units(old)[0], _units(new)[0], ROUND_CEILING)

    def carried(field: Field, value: Any) -> Any:
        if field.kind in _AMOUNTS:
            return in_unit(value, field.unit(old), field.unit(new))
        if field.kind is Kind.ITEMS:
            return [replace(i, length=size(i.length), width=size(i.width)) for i in value]
        if field.kind is Kind.NAMES:
            return [name for name in value if name in new.fleet.by_name or new.fleet.type_of(name)]
        if field.kind is Kind.NUMBER:
            return minutes_per(new.weight_unit, Rate(value, old.weight_unit))
        return _depot_in(new, value, old) if field.name == "depot" and value else value

    def changed(each: Customer) -> Customer:
        values = {field: carried(field, field.value(each)) for field in _daily_fields(each)}
        return replace(each, **arguments(values))

    return with_changed(order, changed)


def _depot_in(new: Instance, id_: str, old: Instance) -> str:
    """A renamed one is known by its position. Blank if it is gone."""
    if any(depot.id == id_ for depot in new.depots):
        return id_
    at = old.sites[id_].position if id_ in old.sites else None
    return next((d.id for d in new.depots if at and d.position == at and d.id not in old.sites), "")


def _daily_fields(order: Customer, usual: Customer | None = None) -> list[Field]:
    """With one for each further dimension that either has."""
    names = dict((*order.amounts, *(usual.amounts if usual else ())))
    return for_dimensions(_DAILY, names)


def in_unit(amount: Decimal, was: str, now: str) -> Decimal:
    return converted(amount, was, now, ROUND_CEILING) if converts(was, now) else amount


def _units(instance: Instance) -> tuple[str, str, str]:
    floor = instance.fleet.floor
    return floor.unit if floor else "", instance.weight_unit, instance.volume_unit
