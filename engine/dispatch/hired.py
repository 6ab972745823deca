"""An instance with the vehicles that are hired for a day."""

from collections.abc import Sequence
from dataclasses import replace

from engine.dispatch.shifts import OWN_TYPE, Shifts, own_id
from engine.geography.reach import kept_from, only_beyond
from engine.geography.roads import with_orders
from engine.model import Customer, Fleet, Instance


def day_instance(instance: Instance, orders: Sequence[Customer], shifts: Shifts) -> Instance:
    """The instance whose customers are these orders, and whose fleet includes the hired ones.

    One that is larger than its like is barred from the stops that this leaves it no road to.
    """
    if not shifts.hired:
        return with_orders(instance, orders)
    fleet = instance.fleet
    own = [replace(each, name=each.name or OWN_TYPE) for each in fleet.types]
    hired = [shift.hired for shift in shifts.hired if shift.hired]
    todays = [_beside_hired(order, fleet, shifts) for order in orders]
    today = with_orders(instance, todays, Fleet.of([*own, *hired]))
    for shift in shifts.hired:
        if shift.hired:
            like = fleet.type_named(shift.like)
            today = kept_from(today, shift.id, only_beyond(today, shift.hired, like))
    return today


def _beside_hired(customer: Customer, fleet: Fleet, shifts: Shifts) -> Customer:
    """With the vehicles that it asks for or bans by the names that they have beside hired ones."""

    def renamed(names: Sequence[str]) -> tuple[str, ...]:
        if shifts.alike:
            return tuple(own_id(n, fleet.vehicles) if fleet.type_of(n) else n for n in names)
        return (*names, *(shift.id for shift in shifts.hired if shift.like in names))

    only, banned = renamed(customer.only_vehicles), renamed(customer.not_vehicles)
    return (
        replace(customer, only_vehicles=only, not_vehicles=banned) if only or banned else customer
    )
