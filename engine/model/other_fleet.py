"""The vehicles that customers ask for or ban, when the fleet becomes another."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from engine.model.fleet import Fleet
from engine.model.places import Customer
from engine.model.values import listed

Renaming = Callable[[str], str | None]  # None for a vehicle or type that is gone


def renaming(old: Fleet, new: Fleet) -> Renaming:
    """A vehicle stays if its name does, or its number in its type: Van 1 of two becomes Van."""

    def renamed(name: str) -> str | None:
        if new.knows(name):
            return name
        if (was := old.type_of(name)) is None or (now := new.by_name.get(was.name)) is None:
            return None
        number = was.number_of(name) or 0
        return now.vehicle_id(number) if number <= (now.count or number) else None

    return renamed


def adds_types(old: Fleet, new: Fleet) -> bool:
    """Then a vehicle that is gone may only have another name, and must not lose its bans."""
    return not new.by_name.keys() <= old.by_name.keys()


def with_renamed(customer: Customer, renamed: Renaming) -> Customer:
    """Mind who `is_stranded`: without any only vehicles, all may serve it."""
    only, banned = (
        tuple(filter(None, map(renamed, names)))
        for names in (customer.only_vehicles, customer.not_vehicles)
    )
    same = (only, banned) == (customer.only_vehicles, customer.not_vehicles)
    return customer if same else replace(customer, only_vehicles=only, not_vehicles=banned)


def is_stranded(customer: Customer, renamed: Renaming) -> bool:
    return bool(customer.only_vehicles) and not any(map(renamed, customer.only_vehicles))


def lapsed_bans(customers: Sequence[Customer], renamed: Renaming) -> list[str]:
    """A warning, if any customer bans a vehicle that is gone."""

    def gone(names: Iterable[str]) -> list[str]:
        return [name for name in dict.fromkeys(names) if renamed(name) is None]

    if not (names := gone(name for each in customers for name in each.not_vehicles)):
        return []
    banning = [each.label for each in customers if gone(each.not_vehicles)]
    return [f"The fleet has no {listed(names, 5)}: that ban is dropped for {listed(banning, 3)}."]
