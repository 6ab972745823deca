"""The vehicles that customers ask for or ban, by the names that the fleet gives them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from engine.errors import setting
from engine.fields import CUSTOMER_FIELDS, Kind
from engine.model import Customer, Fleet, listed
from engine.model.other_fleet import adds_types, lapsed_bans, renaming
from store.formats.report import Report, quoted

_FIELDS = [field for field in CUSTOMER_FIELDS if field.kind is Kind.NAMES]
_MOST_NUMBERED = 100


def with_known_vehicles(
    customers: Sequence[Customer], fleet: Fleet, rows: Mapping[str, int], report: Report
) -> list[Customer]:
    """Case and spaces do not matter. Each unknown name is a fault, told once."""
    spellings = {_loose(name): name for name in _names(fleet)}
    found: dict[str, str] = {}

    def spelled(name: str, customer: Customer, column: str) -> str:
        if name not in found:
            known = name in fleet.by_name or fleet.type_of(name) is not None
            found[name] = name if known else spellings.get(_loose(name), "")
            if not found[name]:
                report.fault(_unknown(name, customer, spellings, fleet), rows[customer.id], column)
        return found[name]

    def mended(customer: Customer) -> Customer:
        for field in _FIELDS:
            if names := getattr(customer, field.name):
                if (whole := _loose(",".join(names))) in spellings:  # such as "7,5 t"
                    names = (spellings[whole],)
                elif whole in ("any", "all") and field.name == "only_vehicles":
                    names = ()
                names = tuple(spelled(name, customer, field.label) for name in names)
                customer = replace(customer, **{field.name: names})  # type: ignore[arg-type]
        return customer

    return [mended(customer) for customer in customers]


def without_lapsed_bans(
    customers: Sequence[Customer],
    fleet: Fleet,
    last: Fleet | None,
    unavailable: Collection[str],
    report: Report,
) -> list[Customer]:
    """Of vehicles that have left since the `last` version, or whose rows are `unavailable`."""
    known = {_loose(name) for name in _names(fleet)}
    heirs: dict[str, str | None] = {}
    if last is not None and not adds_types(last, fleet):
        heir = renaming(last, fleet)
        heirs = {_loose(name): heir(name) for name in _names(last)}
    out = set(map(_loose, unavailable))

    def renamed(name: str) -> str | None:
        if (loose := _loose(name)) in known:
            return name
        return None if {loose, loose.rstrip("0123456789")} & out else heirs.get(loose, name)

    for warning in lapsed_bans(customers, renamed):
        report.warn(warning)
    return [
        replace(each, not_vehicles=tuple(filter(None, map(renamed, each.not_vehicles))))
        if each.not_vehicles
        else each
        for each in customers
    ]


def _names(fleet: Fleet) -> list[str]:
    counts = ((each, min(each.count or _MOST_NUMBERED, _MOST_NUMBERED)) for each in fleet.table)
    ids = [each.vehicle_id(number + 1) for each, count in counts for number in range(count)]
    return [*ids, *filter(None, fleet.by_name)]


def _loose(name: str) -> str:
    return "".join(name.casefold().replace("-", " ").split())


def _unknown(name: str, customer: Customer, spellings: Mapping[str, str], fleet: Fleet) -> str:
    said = f"{customer.label} names the vehicle {quoted(name)}, which the fleet does not have. "
    if not (types := [each.name for each in fleet.types if each.name]):
        return said + "Name the vehicles with " + setting("fleet") + "."
    if near := get_close_matches(_loose(name[:100]), spellings, cutoff=0.5):
        return f"{said}Did you mean {' or '.join(spellings[each] for each in near)}?"
    return f"{said}It has {listed(types)}."
