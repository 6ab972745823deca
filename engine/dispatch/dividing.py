"""A day's orders, with parts in place of those that no vehicle can carry."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from engine.compiling import warm_packer
from engine.dispatch.day import Day, Standing
from engine.dispatch.refusals import NOT_EVEN_ALONE
from engine.dispatch.shifts import OWN_TYPE, Shifts
from engine.errors import InputError
from engine.evaluation.screening import carries_alone, may_be_divided
from engine.model import Customer, Instance, VehicleType
from engine.model.orders import part_of
from engine.progress import OnProgress


def with_divided(
    standing: Standing, orders: Sequence[Customer], shifts: Shifts, earlier: Day | None = None
) -> list[Customer]:
    """For the whole fleet. What an `earlier` day has on a vehicle stays as it is."""
    served = {order.id: order for order in earlier.served} if earlier else {}
    only = {order.id for order in orders if served.get(order.id) != order}
    return _divided(standing, orders, shifts, only, at_hand=False)


def with_unserved_divided(
    standing: Standing, day: Day, ids: Collection[str], on_progress: OnProgress | None = None
) -> list[Customer]:
    """For the vehicles that are not out."""
    warm_packer(on_progress)
    return _divided(standing, day.orders, day.shifts, day.why_unserved.keys() & ids, at_hand=True)


def needs_dividing(standing: Standing, day: Day, stop: str) -> bool:
    """Whether no vehicle at hand can carry it, though one could each item. It asks no packer."""
    try:
        instance = standing.with_orders([day.by_id[stop]], day.shifts)
    except InputError:
        return False
    [order], rules = instance.customers, standing.rules
    if part_of(order) or not (types := _types_at_hand(instance, day.shifts)):
        return False
    if any(each.may_serve(order) and carries_alone(instance, each, order, rules) for each in types):
        return len(order.items) > 1 and day.why_unserved[stop].startswith(NOT_EVEN_ALONE)
    return may_be_divided(instance, order, rules)


def _divided(
    standing: Standing,
    orders: Sequence[Customer],
    shifts: Shifts,
    only: Collection[str],
    at_hand: bool,
) -> list[Customer]:
    # A part of a part could not say which of how many it is.
    if not (only := {order.id for order in orders if order.id in only and not part_of(order)}):
        return list(orders)
    from engine.packing.dividing import parts_by_order

    try:
        instance = standing.with_orders(orders, shifts)
    except InputError:  # the day will name the order that is to blame
        return list(orders)
    types = _types_at_hand(instance, shifts) if at_hand else instance.fleet.types
    found = parts_by_order(instance, standing.rules, types, only, taken=standing.instance.sites)
    return [
        _with_own_rules(part, order) if order.id in found else order
        for order in orders
        for part in found.get(order.id, [order])
    ]


def _types_at_hand(instance: Instance, shifts: Shifts) -> list[VehicleType]:
    out = [shift.vehicle.type or OWN_TYPE for shift in shifts.out]
    types = instance.fleet.types
    return [t for t in types if t.count is None or out.count(t.name or OWN_TYPE) < t.count]


def _with_own_rules(part: Customer, whole: Customer) -> Customer:
    """Beside hired vehicles, the day's instance has other names for those that it admits."""
    return replace(part, only_vehicles=whole.only_vehicles, not_vehicles=whole.not_vehicles)
