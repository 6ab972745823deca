"""Service times, breaks, sizes and the balance for those who have none of their own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.model import CAR, Customer, Fleet
from engine.model.sizes import SIZE_RANGES
from store.formats.contents import Contents
from store.formats.options import FileOptions, UsualRules
from store.formats.values.rates import minutes_per


def usual_rules(contents: Contents, options: FileOptions) -> UsualRules:
    """Those that were typed, else those of earlier imports, unless the file states them all."""
    earlier = UsualRules() if contents.states_fleet else options.earlier_rules
    typed = {name: getattr(options, name) for name in UsualRules._fields}
    return earlier._replace(**{name: each for name, each in typed.items() if each is not None})


def rules_to_remember(options: FileOptions, weight_unit: str) -> UsualRules:
    """A rate without a unit must keep its meaning when a later file has another."""
    rules = usual_rules(Contents(), options)
    rate = rules.service_per_weight
    unit = rate.unit or (weight_unit if rate.minutes else "")
    return rules._replace(service_per_weight=rate._replace(unit=unit))


def with_service(
    customers: Sequence[Customer], contents: Contents, options: FileOptions, weight_unit: str
) -> list[Customer]:
    rules, service = usual_rules(contents, options), options.service
    if service is None and options.last is not None and not contents.states_fleet:
        # Where all had the same, it came from the option.
        alike = {customer.service for customer in options.last.customers}
        service = alike.pop() if len(alike) == 1 else None
    usual = {
        "service": service,
        "service_per_item": rules.service_per_item,
        "service_per_weight": minutes_per(weight_unit, rules.service_per_weight),
    }

    def filled(customer: Customer) -> Customer:
        given: dict[str, Any] = {
            name: minutes
            for name, minutes in usual.items()
            if minutes and not getattr(customer, name)
            if (customer.id, name) not in contents.without_service
        }
        return replace(customer, **given) if given else customer

    return [filled(customer) for customer in customers]


def with_breaks(fleet: Fleet, contents: Contents, options: FileOptions) -> Fleet:
    """In the fleet of the last version, the option replaces what an earlier one gave."""
    rule, replaced = usual_rules(contents, options).breaks, {""}
    is_new = options.fleet or options.capacity or contents.states_fleet or not options.last
    if not is_new:
        if options.breaks is None:
            return fleet
        own = {each.breaks for each in fleet.types}
        replaced |= own if len(own) == 1 else {options.earlier_rules.breaks}
    return Fleet.of(replace(t, breaks=rule) if t.breaks in replaced else t for t in fleet.types)


def with_size(fleet: Fleet, contents: Contents, options: FileOptions) -> Fleet:
    """A new capacity must not send the only kind of truck under low bridges again."""
    last = options.last.fleet.types if options.last else ()
    if options.fleet or contents.states_fleet or len(last) != 1 or last[0].road_size == CAR:
        return fleet
    size = {name: getattr(last[0], name) for name in SIZE_RANGES}
    return Fleet.of(replace(t, **size) if t.road_size == CAR else t for t in fleet.types)


def balance_for(contents: Contents, options: FileOptions) -> float:
    if options.balance is not None:
        return options.balance
    return contents.balance if contents.states_fleet or not options.last else options.last.balance


def split_for(contents: Contents, options: FileOptions) -> bool:
    if options.split is not None:
        return options.split
    return contents.split if contents.states_fleet or not options.last else options.last.split
