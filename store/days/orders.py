"""What a day's order has of its own, and how it follows a change of the instance."""

from dataclasses import replace
from decimal import ROUND_CEILING, Decimal
from typing import Any

from engine.fields import CUSTOMER_FIELDS, WINDOWS, Field, Kind, arguments, for_dimensions
from engine.model import Customer, Instance, Order
from store.formats.options import Rate
from store.formats.values.rates import minutes_per
from store.formats.values.units import converted, converts

_DAILY = [field for field in CUSTOMER_FIELDS if field.daily]
_AMOUNTS = (Kind.WEIGHT, Kind.VOLUME, Kind.AMOUNTS)
GOODS = [field for field in _DAILY if field.kind in (*_AMOUNTS, Kind.ITEMS)]


def own_fields(order: Customer, usual: Customer | None) -> list[Field]:
    """Those in which a day's order differs from the customer's usual one."""
    return [f for f in _DAILY if not usual or getattr(order, f.name) != getattr(usual, f.name)]


def carried_over(order: Customer, old: Instance, new: Instance, committed: bool) -> Customer:
    """The customer as it is now, with what the day has of its own."""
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
    if order.id != order.customer:
        return Order.of(after, order.id, **values)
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

    values = {field: carried(field, field.value(order)) for field in _daily_fields(order)}
    return replace(order, **arguments(values))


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
