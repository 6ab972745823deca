"""File options from what was typed, on the command line or into a form."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from engine.errors import InputError
from store.config import FleetDefaults, config_path, expanded
from store.formats.options import DateOrder, DecimalMark, FileOptions
from store.formats.report import quoted
from store.formats.values.numbers import parse_count
from store.formats.values.units import parse_capacity, parse_floor


def typed_options(
    usual: FleetDefaults,
    *,
    capacity: str | None = None,
    floor: str | None = None,
    vehicles: int | str | None = None,
    depot: str | None = None,
    matrix: Path | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Sequence[str] | None = None,
    date_order: DateOrder | None = None,
) -> FileOptions:
    """`usual` is the configured fleet, and each of `columns` is HEADER=FIELD."""
    try:
        default_fleet = _fleet(usual.capacity, usual.floor, usual.vehicles)
    except InputError as error:
        raise InputError(f"{config_path()}: {error.message}") from None
    return replace(
        _fleet(capacity, floor, vehicles),
        depot=depot,
        matrix=matrix,
        encoding=encoding,
        decimal=cast(DecimalMark | None, {".": "point", ",": "comma"}.get(decimal or "", decimal)),
        sheet=sheet,
        date_order=date_order,
        columns=dict(map(_column, columns or ())),
        default_fleet=default_fleet,
    )


def _fleet(capacity: str | None, floor: str | None, vehicles: int | str | None) -> FileOptions:
    amount, unit = (None, "") if capacity is None else parse_capacity(capacity)
    return FileOptions(
        capacity=amount,
        capacity_unit=unit,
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
