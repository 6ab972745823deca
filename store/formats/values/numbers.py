"""Numbers as people write them: either decimal mark, thousands separators, percent signs."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from engine.model import MAX_AMOUNT, MAX_COORDINATE, MAX_DECIMALS, plain
from store.formats.options import DecimalMark
from store.formats.report import BadValue, naming

Number = Callable[[str], Decimal]

_LONGEST = 60
_MOST_VEHICLES = 10**6
_FLOAT_NOISE = Decimal("1e-13")
_SIGNS = str.maketrans("−–－，．’ʼ\xa0\u202f\u2009", "---,.''   ")
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)" + _EXPONENT)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_INDIAN = r"[1-9]\d?(?:,\d\d)+,\d{3}"
_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(
        r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+|" + _INDIAN + r")(?:\.\d*)?|\.\d+)" + _EXPONENT
    ),
    "comma": re.compile(r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)" + _EXPONENT),
}
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def is_ambiguous(text: str) -> bool:
    """1.234 and 1,234 are each a thousand times larger in one country than in another."""
    return _EITHER_WAY.fullmatch(text.translate(_SIGNS)) is not None


def marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these numbers prove to be in use."""
    shown: set[DecimalMark] = set()
    for text in texts:
        if "point" in shown and _PLAIN.fullmatch(text):  # which can prove no comma
            continue
        if "." in text or "," in text:
            fitting = _fitting(text.translate(_SIGNS))
            if len(fitting) == 1:
                shown.add(fitting[0])
    return shown


def _fitting(text: str) -> list[DecimalMark]:
    if len(text) > _LONGEST:
        return []
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]


def to_decimal(text: str, mark: DecimalMark | None) -> Decimal:
    """`mark` settles a number that can be read both ways; without it that is a `BadValue`."""
    if (mark == "point" or "." not in text) and len(text) <= _LONGEST and _PLAIN.fullmatch(text):
        return Decimal(text)
    text = text.strip().translate(_SIGNS)
    fitting = _fitting(text)
    if not fitting:
        raise BadValue("is not a number")
    if mark is None and is_ambiguous(text):
        whole, decimals = re.split("[.,]", text)
        raise BadValue(f"can mean {whole}{decimals} or {plain(Decimal(f'{whole}.{decimals}'))}")
    return Decimal(text.translate(_TO_PLAIN[mark if mark in fitting else fitting[0]]))


def to_small_decimal(text: str) -> Decimal:
    """For degrees and probabilities, which have no thousands."""
    return to_decimal(text, "comma" if "," in text else "point")


def as_amount(value: Decimal, *, positive: bool = False) -> Decimal:
    """A size or a weight."""
    if value < 0 or (positive and value == 0):
        raise BadValue("must be above 0" if positive else "must be 0 or more")
    if value > MAX_AMOUNT:
        raise BadValue(f"is over the limit of {MAX_AMOUNT:,}")
    if not is_exact(value):
        raise BadValue(f"has more than {MAX_DECIMALS} decimals; round it")
    return plain(round(value, MAX_DECIMALS))


def as_size(value: Decimal) -> Decimal:
    """A side or a capacity, which cannot be 0."""
    return as_amount(value, positive=True)


def is_exact(value: Decimal) -> bool:
    """Whether the decimals that are kept hold it. A spreadsheet's 0.30000000000000004 is 0.3."""
    return abs(value - round(value, MAX_DECIMALS)) <= value * _FLOAT_NOISE


def as_count(value: Decimal, least: int, most: int) -> int:
    if not least <= value <= most or value != int(value):
        raise BadValue(f"must be a whole number from {least} to {most:,}")
    return int(value)


def as_vehicles(value: Decimal) -> int:
    return as_count(value, 1, _MOST_VEHICLES)


def as_coordinate(value: Decimal) -> float:
    if abs(coordinate := float(value)) > MAX_COORDINATE:
        raise BadValue("is over the limit of 10^12")
    return coordinate


def as_distance(value: Decimal) -> float:
    if not 0 <= value <= MAX_COORDINATE:
        raise BadValue("must be from 0 to 10^12")
    return float(value)


def to_probability(text: str, *, percent: bool = False) -> float:
    """With `percent`, a number without a percent sign is a percentage too."""
    bare = text.strip().removesuffix("%").removesuffix("％").removeprefix("%")
    value = to_small_decimal(bare.strip())
    if percent or bare != text.strip():
        value /= 100
    elif 1 < value <= 100:
        raise BadValue(f"must lie between 0 and 1; write {plain(value)}% for a percentage")
    if not 0 <= value <= 1:
        raise BadValue("must lie between 0 and 1, or 0% and 100%")
    return float(value) + 0.0


def typed_decimal(text: str) -> Decimal:
    """What is typed has no neighbours to go by: a point is a decimal point."""
    if "," in text and is_ambiguous(text.strip()):
        return to_decimal(text, None)
    return to_decimal(text, "point")


def parse_number(text: str, what: str) -> Decimal:
    with naming(what, text):
        return typed_decimal(text)


def parse_amount(text: str, what: str, *, positive: bool = False) -> Decimal:
    with naming(what, text):
        return as_amount(typed_decimal(text), positive=positive)


def parse_count(text: str, what: str, *, least: int = 1, most: int = 10**6) -> int:
    with naming(what, text):
        return as_count(typed_decimal(text), least, most)


def parse_probability(text: str, what: str = "A probability") -> float:
    with naming(what, text):
        return to_probability(text)


def parse_balance(text: str) -> float:
    with naming("The balance", text):
        if not 0 <= (balance := typed_decimal(text.strip())) <= MAX_AMOUNT:
            raise BadValue(f"must be from 0 to {MAX_AMOUNT:,}")
        return float(balance)
