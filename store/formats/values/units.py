"""Units of size and weight, and floors, item sizes and capacities as they are typed."""

import re
import unicodedata
from collections.abc import Container
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

from engine.errors import InputError
from engine.model import MAX_COORDINATE, MAX_DECIMALS, Floor
from store.formats.report import BadValue, naming, quoted
from store.formats.values.numbers import as_size, to_decimal, typed_decimal

METRES = {
    "mm": Decimal("0.001"),
    "cm": Decimal("0.01"),
    "dm": Decimal("0.1"),
    "m": Decimal(1),
    "in": Decimal("0.0254"),
    "ft": Decimal("0.3048"),
}
KILOGRAMS = {
    "g": Decimal("0.001"),
    "kg": Decimal(1),
    "t": Decimal(1000),
    "lb": Decimal("0.45359237"),
}
CUBIC_METRES = {
    "cm3": Decimal("0.000001"),
    "l": Decimal("0.001"),
    "m3": Decimal(1),
    "ft3": Decimal("0.028316846592"),
}
MINUTES = {"s": Decimal(1) / 60, "min": Decimal(1), "h": Decimal(60)}
MEASURES = KILOGRAMS | CUBIC_METRES | METRES
KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
DISTANCES = {"km", "m", "mi"}
USUAL_ITEMS = {
    "120x80cm": "Euro pallets",
    "120x100cm": "industrial pallets",
    "80x60cm": "half pallets",
    "80x72cm": "roll cages",
}
_SPELLINGS = {
    "mm": "millimeter millimetre",
    "cm": "centimeter centimetre zentimeter",
    "m": "meter metre metro metri",
    "in": "inch inche",
    "ft": "foot feet",
    "g": "gram gramm",
    "kg": "kg kilo kilogram kilogramm kilogramo quilo",
    "t": "tonne tonnen tonelada tonnellate",
    "lb": "lb pound",
    "cm3": "cm3 ccm",
    "l": "liter litre litro ltr dm3",
    "m3": "m3 cbm cubicmeter cubicmetre",
    "ft3": "ft3 cuft cft cubicfeet",
    "km": "km kilometer kilometre",
    "mi": "mi mile",
    "s": "sec second sek sekunden segundo seconde secondi seconden",
    "min": "min minute minuten minuto minuti",
    "h": "hr hour std stunden hora heure ore uur",
}
_UNITS = {unit: unit for unit in (*METRES, *KILOGRAMS, *CUBIC_METRES, *MINUTES)} | {
    word + plural: unit
    for unit, words in _SPELLINGS.items()
    for word in words.split()
    for plural in ("", "s")
}
_SIZES_AND_WEIGHTS = {*METRES, *KILOGRAMS}
_WITH_UNIT = re.compile(r"(.*\d[.,]?)\s*([A-Za-z]{1,12}(?:\^?3|³| ft)?)\.?")
_SIDE = r"\d+(?:[.,]\d+)?"
_SIZE = re.compile(
    rf"(?<![\d.,x×])({_SIDE}) ?[x×] ?({_SIDE})(?![.,]?\d| ?[x×] ?\d) ?([a-z]*)", re.IGNORECASE
)


class ItemSize(NamedTuple):
    length: Decimal
    width: Decimal
    unit: str

    @property
    def text(self) -> str:
        return f"{self.length}x{self.width}{self.unit}"


def unit_named(word: str) -> str | None:
    return _UNITS.get(re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", word).casefold()))


def split_unit(text: str, known: Container[str] = _SIZES_AND_WEIGHTS) -> tuple[str, str]:
    """Parts "120 cm" into its number and unit. Other text stays whole, with no unit."""
    if (text[-1:].isdigit() and text[-1] not in "3³") or len(text) > 80:
        return text, ""
    match = _WITH_UNIT.fullmatch(text)
    if match and (unit := unit_named(match[2])) and unit in known:
        return match[1], unit
    return text, ""


def converts(unit: str, wanted: str) -> bool:
    return any({unit, wanted} <= kind.keys() for kind in (KILOGRAMS, CUBIC_METRES, METRES))


def converted(amount: Decimal, unit: str, wanted: str, rounding: str) -> Decimal:
    """Both units are of one kind. Round goods up and room down, so that what fits really fits."""
    if unit == wanted or not unit or not wanted:
        return amount
    scale = METRES if unit in METRES else KILOGRAMS if unit in KILOGRAMS else CUBIC_METRES
    return (amount * scale[unit] / scale[wanted]).quantize(Decimal(10) ** -MAX_DECIMALS, rounding)


def room_in(room: Decimal, unit: str, wanted: str) -> Decimal:
    """A vehicle's limit in another unit. Where the units do not convert, the number stays."""
    return converted(room, unit, wanted, ROUND_FLOOR) if converts(unit, wanted) else room


def parse_floor(text: str) -> Floor:
    sides = [split_unit(side.strip()) for side in re.split("[xX×*]", text)]
    if len(sides) != 2 or any(unit in KILOGRAMS for _, unit in sides):
        raise InputError(
            f"The floor {quoted(text)} must be WIDTHxLENGTH, as in 2.45x13.6m or 20x40."
        )
    unit = sides[1][1] or sides[0][1]
    sizes = []
    for name, (size, own_unit) in zip(("width", "length"), sides, strict=True):
        with naming(f"The floor's {name}", size):
            amount = as_size(typed_decimal(size))
            sizes.append(converted(amount, own_unit, unit, ROUND_FLOOR))
    return Floor(sizes[0], sizes[1], unit)


def floor_in(floor: Floor, unit: str) -> Floor:
    """One without a unit is taken to be in it."""
    width, length = (
        converted(s, floor.unit, unit, ROUND_FLOOR) for s in (floor.width, floor.length)
    )
    return Floor(width, length, unit or floor.unit)


def floor_text(floor: Floor) -> str:
    return f"{floor.width}x{floor.length}{floor.unit}"


def size_in(text: str) -> ItemSize | None:
    """The LENGTHxWIDTH in a text such as "Pallets (120 x 80 cm)"."""
    if (match := _SIZE.search(text[:100])) is None:
        return None
    try:
        length, width = (as_size(to_decimal(match[side], None)) for side in (1, 2))
    except BadValue:
        return None
    unit = unit_named(match[3]) or ""
    return None if unit and unit not in METRES else ItemSize(length, width, unit)


def parse_capacity(text: str) -> tuple[Decimal, str]:
    amount, unit = split_unit(text.strip())
    if unit in METRES:
        raise InputError(f"The capacity {quoted(text)} must be a weight, as in 1200 or 1.2t.")
    with naming("The capacity", text):
        return as_size(typed_decimal(amount)), unit


def parse_volume(text: str) -> tuple[Decimal, str]:
    amount, unit = split_unit(text.strip(), CUBIC_METRES)
    with naming("The volume", text):
        return as_size(typed_decimal(amount)), unit


def parse_speed(text: str) -> tuple[float, str]:
    """Distance an hour, and km or mi if it says which."""
    number = re.sub(r"(?i) ?(km/?h|kph|mph|mi/h)$", "", text.strip())
    unit = text.strip()[len(number) :].strip().casefold()
    with naming("The speed", text):
        speed = typed_decimal(number)
        if not Decimal("1e-6") <= speed <= MAX_COORDINATE:
            raise BadValue("must be above 0, and 10^12 at most")
        return float(speed), unit and ("km" if unit[0] == "k" else "mi")
