"""The value of any declared field from text and back, for forms, tables and exports alike."""

import re
from collections.abc import Container
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from engine.fields import VEHICLE_FIELDS, Field, Kind
from engine.model import Floor, Instance
from store.formats.report import BadValue, naming
from store.formats.values.numbers import (
    Number,
    as_amount,
    as_vehicles,
    to_probability,
    typed_decimal,
)
from store.formats.values.times import number_text, parse_time, time_text, to_duration
from store.formats.values.units import (
    CUBIC_METRES,
    KILOGRAMS,
    converted,
    floor_in,
    floor_text,
    parse_floor,
    split_unit,
)
from store.text import clean

ANY_NUMBER = "any"
_UNLIMITED = re.compile(r"any|unlimited|no limit|inf(inite|inity)?|∞", re.IGNORECASE)
_CURRENCY = re.compile(r"^(?:[A-Z]{0,3}[$€£¥₹]|[A-Z]{3}) ?| ?(?:[$€£¥₹]|[A-Z]{3}|kr\.?|zł)$")
_NAME = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[;,|]|$)|([^;,|]+)')


@dataclass(frozen=True, slots=True)
class Units:
    """Those that an instance keeps its amounts in. Text in another unit is converted."""

    weight: str = ""
    volume: str = ""
    size: str = ""
    distance: str = ""

    @classmethod
    def of(cls, instance: Instance) -> "Units":
        size = instance.fleet.floor.unit if instance.fleet.floor else ""
        return cls(instance.weight_unit, instance.volume_unit, size, instance.distance_unit)


def parse_field(field: Field, text: str, units: Units, what: str = "") -> Any:
    """Blank text gives the default. Items and positions have forms of their own."""
    text, what = clean(text).strip(), what or field.label.capitalize()
    if not text and (field.name != "capacity"):
        return "" if field.kind is Kind.TEXT else field.default
    if field.kind is Kind.TIME:
        return parse_time(text, what)
    if field.kind is Kind.FLOOR:
        return floor_in(parse_floor(text), units.size)
    with naming(what, text):
        if field.kind in (Kind.WEIGHT, Kind.VOLUME):
            return _amount(field, text, units)
        return to_value(field, text)


def _amount(field: Field, text: str, units: Units) -> Decimal:
    by_weight, room = field.kind is Kind.WEIGHT, field in VEHICLE_FIELDS
    known, wanted = (KILOGRAMS, units.weight) if by_weight else (CUBIC_METRES, units.volume)
    number, unit = split_unit(text, known)
    if unit and wanted not in known:
        instead = f"must be in {wanted}" if wanted else f"has a unit, but no other {field.kind} has"
        raise BadValue(f"{instead}; write the number alone")
    amount = as_amount(typed_decimal(number), positive=room)
    rounding = ROUND_FLOOR if room else ROUND_CEILING
    return as_amount(converted(amount, unit, wanted, rounding), positive=room)


def to_value(field: Field, text: str, unit: str = "", number: Number = typed_decimal) -> Any:
    """For the kinds that need no other value to be understood. `unit` is that of a header."""
    match field.kind:
        case Kind.NAMES:
            return to_names(text)
        case Kind.PROBABILITY:
            return to_probability(text, percent=unit == "%")
        case Kind.COUNT if field.name == "count" and _UNLIMITED.fullmatch(text):
            return None
        case Kind.COUNT:
            return as_vehicles(number(text))
        case Kind.MONEY:
            if not 0 <= (amount := number(without_currency(text))) <= 10**8:
                raise BadValue("must be from 0 to 100,000,000")
            return float(amount)
        case Kind.MINUTES | Kind.HOURS:
            return to_duration(text, unit or ("h" if field.kind is Kind.HOURS else "min"), number)
    return str(text)


def without_currency(text: str) -> str:
    """A workbook's number has none, and stays the very object that tells what it is."""
    return _CURRENCY.sub("", text) if _CURRENCY.search(text) else text


def to_names(text: str, known: Container[str] = ()) -> tuple[str, ...]:
    """A name that holds a separator stands in quotation marks, unless it is `known` and alone."""
    if text in known:
        return (str(text),)
    names = (quoted.replace('""', '"') or bare.strip() for quoted, bare in _NAME.findall(text))
    return tuple(dict.fromkeys(filter(None, names)))


def field_text(field: Field, value: Any) -> str:
    """`parse_field` gives exactly the value again. Amounts and durations have no unit here."""
    if value is None:
        return ANY_NUMBER if field.name == "count" else ""
    if isinstance(value, Floor):
        return floor_text(value)
    match field.kind:
        case Kind.TEXT:
            return str(value)
        case Kind.NAMES:
            return "; ".join(map(_name_text, value))
        case Kind.TIME:
            return time_text(value)
        case Kind.HOURS:
            hours = number_text(round(value / 60, 4))
            return hours if to_duration(hours, "h") == value else f"{number_text(value)} min"
    return number_text(value)


def _name_text(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search(r'[;,|]|^"', name) else name
