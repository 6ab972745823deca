"""File options from what was typed, on the command line or into a form."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from engine.errors import InputError
from engine.model import MAX_TRIPS
from engine.model.breaks import Breaks, breaks_of
from store.config import FleetDefaults, config_path, expanded
from store.formats.options import DecimalMark, FileOptions, Rate, means_no_roads
from store.formats.report import naming, quoted
from store.formats.values.loads import to_loads
from store.formats.values.numbers import parse_balance, parse_count
from store.formats.values.rates import to_rate
from store.formats.values.times import parse_duration, parse_window
from store.formats.values.units import parse_capacity, parse_floor, parse_speed, parse_volume


def typed_options(
    usual: FleetDefaults,
    *,
    capacity: str | None = None,
    floor: str | None = None,
    vehicles: int | str | None = None,
    decimal: str | None = None,
    columns: Sequence[str] | None = None,
    volume: str | None = None,
    speed: str | None = None,
    shift: str | None = None,
    max_hours: str | None = None,
    trips: int | str | None = None,
    reload: str | None = None,
    service: str | None = None,
    service_per_item: str | None = None,
    service_per_weight: str | None = None,
    breaks: str | None = None,
    balance: str | None = None,
    **others: Any,
) -> FileOptions:
    """`usual` is the configured fleet, and each of `columns` is HEADER=FIELD.

    The `others` are fields of `FileOptions` that need no parsing.
    """
    try:
        default_fleet = _fleet(usual.capacity, usual.floor, usual.vehicles)
    except InputError as error:
        raise InputError(f"{config_path()}: {error.message}") from None
    room, volume_unit = (None, "") if volume is None else parse_volume(volume)
    per_hour, speed_unit = (None, "") if speed is None else parse_speed(speed)
    longest = None if max_hours is None else parse_duration(max_hours, "The longest duration", "h")
    if longest == 0:
        raise InputError("The longest duration must be above 0.")
    if not means_no_roads(others.get("map") or "none"):
        from store.maps.folder import load_map  # which few commands need

        others["map"] = load_map(others["map"]).name
    return replace(
        _fleet(capacity, floor, vehicles),
        decimal=cast(DecimalMark | None, {".": "point", ",": "comma"}.get(decimal or "", decimal)),
        columns=dict(map(_column, columns or ())),
        default_fleet=default_fleet,
        volume=room,
        volume_unit=volume_unit,
        speed=per_hour,
        speed_unit=speed_unit,
        shift=None if shift is None else parse_window(shift, "The shift"),
        max_duration=longest,
        trips=None
        if trips is None
        else parse_count(str(trips), "The number of trips", most=MAX_TRIPS),
        reload=None if reload is None else parse_duration(reload, "The reload time"),
        service=None if service is None else parse_duration(service, "The service time"),
        service_per_item=None
        if service_per_item is None
        else parse_duration(service_per_item, "The service per item"),
        service_per_weight=None if service_per_weight is None else _rate(service_per_weight),
        breaks=None if breaks is None else _breaks(breaks),
        balance=None if balance is None else parse_balance(balance),
        **others,
    )


def _rate(text: str) -> Rate:
    with naming("The service per weight", text):
        return to_rate(text.strip())


def _breaks(text: str) -> str:
    return "" if breaks_of(text, "the fleet") == Breaks() else " ".join(text.split())


def _fleet(capacity: str | None, floor: str | None, vehicles: int | str | None) -> FileOptions:
    """The capacity may name further dimensions, as in "1200kg; frozen=300"."""
    parts = [] if capacity is None else capacity.split(";")
    weight = ";".join(part for part in parts if "=" not in part)
    further = [part for part in parts if "=" in part]
    weighs = capacity is not None and (weight.strip() or not further)
    amount, unit = parse_capacity(weight) if weighs else (None, "")
    with naming("The capacity", capacity or ""):
        capacities = tuple(to_loads(";".join(further)))
    return FileOptions(
        capacity=amount,
        capacity_unit=unit,
        capacities=capacities,
        floor=None if floor is None else parse_floor(floor),
        vehicles=None if vehicles is None else parse_count(str(vehicles), "The number of vehicles"),
    )


def _column(choice: str) -> tuple[str, str]:
    header, equals, field = choice.rpartition("=")
    if not equals or not header.strip():
        raise InputError(f"--column {quoted(choice)} must be HEADER=FIELD, as in Kilos=weight.")
    return header.strip(), field.strip().casefold()


def typed_path(text: str) -> Path:
    """With no shell to do it: a pasted path loses its quotes, and ~ is the home folder."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    return expanded(text)
