"""A vehicle's gross weight in tonnes, and its height, width and length in metres."""

import re

from engine.fields import Field, Kind
from engine.model.sizes import SIZE_RANGES
from store.formats.report import BadValue
from store.formats.values.numbers import Number
from store.formats.values.units import KILOGRAMS, METRES, split_unit

_FEET = re.compile(r"""(\d{1,3}) ?(?:['’′]|ft) ?(?:-? ?(\d{1,2}) ?(?:["”″]|''|in)?)?""")
# What each unit is in the one that is kept, and those that a bare number may be in.
_TONNES = {unit: float(size) / 1000 for unit, size in KILOGRAMS.items()}, ("t", "kg")
_METRES = {unit: float(size) for unit, size in METRES.items()}, ("m", "cm", "mm")


def to_vehicle_size(field: Field, text: str, unit: str, number: Number) -> float:
    """`unit` is that of the header. A bare number is in the only unit that makes a vehicle."""
    sizes, usual = _TONNES if field.kind is Kind.TONNES else _METRES
    if field.kind is Kind.METRES and (feet := _FEET.fullmatch(text)):
        amount, unit = 12.0 * int(feet[1]) + int(feet[2] or 0), "in"
    else:
        bare, own_unit = split_unit(text)
        amount, unit = float(number(bare)), own_unit or unit
    least, most = SIZE_RANGES[field.name]
    for each in [unit] if unit else usual:
        if each in sizes and least <= (figure := round(amount * sizes[each], 3)) <= most:
            return figure
    examples = "7.5 t or 26000 lb" if field.kind is Kind.TONNES else "3.8 m or 12 ft 6 in"
    raise BadValue(f"must be from {least:g} to {most:g} {usual[0]}; write it as in {examples}")
