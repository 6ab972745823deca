"""Minutes for a unit of weight, and a vehicle's range, in the units that they are typed in."""

import re

from store.formats.options import Rate
from store.formats.report import BadValue
from store.formats.values.numbers import Number, typed_decimal
from store.formats.values.times import to_duration
from store.formats.values.units import KILOGRAMS, KILOMETRES, MINUTES, split_unit, unit_named

_PER = re.compile(r"(?i)(.+?) ?(?:/| per ) ?(\d*) ?([a-z]+)")


def minutes_per(unit: str, rate: Rate) -> float:
    if rate.unit == unit or not {rate.unit, unit} <= KILOGRAMS.keys():
        return rate.minutes
    return round(rate.minutes * float(KILOGRAMS[unit] / KILOGRAMS[rate.unit]), 9)


def to_rate(text: str, header: str = "", number: Number = typed_decimal) -> Rate:
    """0.01, 10/t or 1 min/100 kg. A bare number has the units that its `header` names."""
    words = [unit_named(word) for word in re.findall(r"[^\W\d_]+", header)]
    time = next((word for word in words if word and word in MINUTES), "min")
    unit = next((word for word in words if word and word in KILOGRAMS), "")
    many = next(iter(re.findall(r"(?i)(?:per|/) ?(\d+)", header)), "")
    if match := _PER.fullmatch(text):
        text, many, unit = match[1], match[2], unit_named(match[3]) or "?"
    if (unit and unit not in KILOGRAMS) or int(many or 1) == 0:
        raise BadValue("is not a rate such as 0.01, 10/t or 1/100kg")
    return Rate(to_duration(text, time, number) / int(many or 1), unit)


def to_range(text: str, unit: str, wanted: str, number: Number = typed_decimal) -> float | None:
    """In `wanted`. A bare number is in `unit`. Many systems write 0 for no limit."""
    digits, own = split_unit(text, KILOMETRES)
    if not 0 <= (amount := number(digits)) <= 10**8:
        raise BadValue("must be from 0 to 100,000,000")
    return distance_in(float(amount), own or unit, wanted) or None


def distance_in(distance: float, unit: str, wanted: str) -> float:
    if unit == wanted or not {unit, wanted} <= KILOMETRES.keys():
        return distance
    return round(distance * KILOMETRES[unit] / KILOMETRES[wanted], 6)
