"""The value of any declared field from text and back, for forms, tables and exports alike."""

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from dataclasses import field as attribute
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from engine.fields import VEHICLE_FIELDS, Field, Kind
from engine.model import Floor, Instance
from engine.model.priorities import WORDS, priority_text
from store.formats.report import BadValue, naming
from store.formats.values.ends import end_text, to_end
from store.formats.values.loads import CAPACITY, loads_text, spelled_load, to_loads
from store.formats.values.numbers import (
    Number,
    as_amount,
    as_vehicles,
    to_probability,
    typed_decimal,
)
from store.formats.values.priorities import to_priority
from store.formats.values.rates import minutes_per, to_range, to_rate
from store.formats.values.times import number_text, parse_time, time_text, to_duration
from store.formats.values.units import (
    CUBIC_METRES,
    KILOGRAMS,
    MEASURES,
    converted,
    converts,
    floor_in,
    floor_text,
    parse_floor,
    split_unit,
)
from store.formats.values.vehicle_sizes import to_vehicle_size
from store.formats.values.weekdays import days_text, to_weekdays
from store.formats.values.windows import closed, to_windows, windows_text
from store.text import clean

ANY_NUMBER = "any"
UNLIMITED = re.compile(r"any|unlimited|no limit|inf(inite|inity)?|∞", re.IGNORECASE)
_CURRENCY = re.compile(r"^(?:[A-Z]{0,3}[$€£¥₹]|[A-Z]{3}) ?| ?(?:[$€£¥₹]|[A-Z]{3}|kr\.?|zł)$")
_NAME = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[;,|]|$)|([^;,|]+)')


@dataclass(frozen=True, slots=True)
class Units:
    """Those that an instance keeps its amounts in. Text in another unit is converted."""

    weight: str = ""
    volume: str = ""
    size: str = ""
    distance: str = ""
    loads: Mapping[str, str] = attribute(
        default_factory=dict
    )  # each further dimension has an entry
    # These two tell what an end means.
    geographic: bool = False
    depots: Mapping[str, str] = attribute(default_factory=dict, compare=False)  # names by id

    @classmethod
    def of(cls, instance: Instance) -> "Units":
        return cls(
            instance.weight_unit,
            instance.volume_unit,
            instance.fleet.floor.unit if instance.fleet.floor else "",
            instance.distance_unit,
            {each.name: each.unit for each in instance.dimensions if each.is_further},
            instance.geographic,
            {depot.id: depot.name for depot in instance.depots},
        )

    @property
    def by_dimension(self) -> dict[str, str]:
        return {"weight": self.weight, "volume": self.volume, **self.loads}


NO_UNITS = Units()


def parse_field(field: Field, text: str, units: Units, what: str = "") -> Any:
    """Blank text gives the default. Items and positions have forms of their own."""
    text, what = clean(text).strip(), what or field.label.capitalize()
    if not text or (field.name == "capacity" and UNLIMITED.fullmatch(text)):
        return "" if field.kind is Kind.TEXT else field.default
    if field.kind is Kind.TIME:
        return parse_time(text, what)
    if field.kind is Kind.FLOOR:
        return floor_in(parse_floor(text), units.size)
    with naming(what, text):
        if field.kind is Kind.END:
            return to_end(text, units.depots, units.geographic)
        if field.kind in (Kind.WEIGHT, Kind.VOLUME) or field.dimension:
            known = {Kind.WEIGHT: KILOGRAMS, Kind.VOLUME: CUBIC_METRES}.get(field.kind, MEASURES)
            number, unit = split_unit(text, known)
            return _amount(field, typed_decimal(number), unit, units)
        if field.kind is Kind.NUMBER:
            return minutes_per(units.weight, to_rate(text))
        if field.kind is Kind.DISTANCE:
            return to_range(text, "", units.distance)
        if field.kind is Kind.AMOUNTS:
            return tuple(sorted(_further(field, text, units).items()))
        return to_value(field, text)


def _further(field: Field, text: str, units: Units) -> dict[str, Decimal]:
    found = {}
    for load in to_loads(text):
        name = spelled_load(load.name, units.loads)
        found[name] = _amount(field.of_dimension(name), load.amount, load.unit, units)
    return found


def _amount(field: Field, number: Decimal, unit: str, units: Units) -> Decimal:
    name, room = field.dimension or field.kind, field in VEHICLE_FIELDS or field.prefix == CAPACITY
    wanted = units.by_dimension.get(name, "")
    if unit and unit != wanted and not converts(unit, wanted):
        instead = f"must be in {wanted}" if wanted else f"has a unit, but no other {name} has"
        raise BadValue(f"{instead}; write the number alone")
    positive, rounding = room and not field.dimension, ROUND_FLOOR if room else ROUND_CEILING
    amount = as_amount(number, positive=positive)
    return as_amount(converted(amount, unit, wanted, rounding), positive=positive)


def to_value(field: Field, text: str, unit: str = "", number: Number = typed_decimal) -> Any:
    """For the kinds that need no other value to be understood. `unit` is that of a header."""
    match field.kind:
        case Kind.NAMES:
            return to_names(text)
        case Kind.PRIORITY:
            return to_priority(text, number)
        case Kind.WEEKDAYS:
            return to_weekdays(text)
        case Kind.PROBABILITY:
            return to_probability(text, percent=unit == "%")
        case Kind.COUNT if field.name == "count" and UNLIMITED.fullmatch(text):
            return None
        case Kind.COUNT:
            return as_vehicles(number(text))
        case Kind.MONEY:
            if not 0 <= (amount := number(without_currency(text))) <= 10**8:
                raise BadValue("must be from 0 to 100,000,000")
            return float(amount)
        case Kind.TONNES | Kind.METRES:
            return to_vehicle_size(field, text, unit, number)
        case Kind.WINDOWS:
            return closed(to_windows(text))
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


def field_text(field: Field, value: Any, units: Units = NO_UNITS) -> str:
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
        case Kind.WEEKDAYS:
            return days_text(value)
        case Kind.END:
            return end_text(value, units.geographic)
        case Kind.AMOUNTS if not field.dimension:
            return loads_text(value)
        case Kind.PRIORITY:
            return priority_text(value) if value in WORDS.values() else number_text(value)
        case Kind.TIME:
            return time_text(value)
        case Kind.WINDOWS:
            return windows_text(value)
        case Kind.HOURS:
            hours = number_text(round(value / 60, 4))
            return hours if to_duration(hours, "h") == value else f"{number_text(value)} min"
    return number_text(value)


def _name_text(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search(r'[;,|]|^"', name) else name
