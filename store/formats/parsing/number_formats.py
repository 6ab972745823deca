"""A workbook's values as text, with what their number formats add (ECMA-376, part 1, 18.8.31).

Digits are never rounded away as a format would: only units, scales and the shapes of ids count.
"""

import operator
import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from store.formats.parsing.raw_table import Stored, tidy
from store.formats.values.units import unit_named

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|E[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
_DIGITS = ("0", "#", "?", "general")
_LONGEST_FORMAT = 255  # Excel's own limit
_DAY_ZERO = datetime(1899, 12, 31)  # 24:30 under h:mm is half past midnight on the day after


class _Section(NamedTuple):
    """The part of a format that serves one range of numbers."""

    condition: tuple[str, float] | None
    percent: bool
    thousands: int  # each comma after the last digit divides by 1,000
    unit: str
    shape: tuple[str, ...]  # of an id: "0" and "#" stand for digits, other text follows a quote


def cell_text(value: object, number_format: str = "General") -> str:
    if isinstance(value, str):
        if "_x0" in value:
            value = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
        return tidy(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return _number_text(value, number_format)
    if isinstance(value, date | time | timedelta):
        return _time_text(value)
    return ""


def hides_thousands(value: float, number_format: str) -> bool:
    """Whether 1500 shows as 1.5 with no unit to say of what."""
    section = _section_for(value, number_format)
    return bool(section.thousands and value and not section.unit)


def _number_text(value: float, number_format: str) -> str:
    digits = repr(value).removesuffix(".0")
    if number_format == "General":
        return Stored(digits)
    section = _section_for(value, number_format)
    if section.percent:
        return f"{Decimal(digits).scaleb(2):f}%"
    if section.unit:
        scaled = Decimal(digits).scaleb(-3 * section.thousands).normalize()
        stored = Stored(f"{scaled:f}" if section.thousands else digits)
        stored.unit = section.unit
    elif section.shape and digits.isdigit():
        stored = Stored(_in_shape(digits, section.shape))
        stored.digits = digits
    else:
        stored = Stored(digits)
    return stored


def _in_shape(digits: str, shape: tuple[str, ...]) -> str:
    """Digits fill the places from the right, and the first place takes all that are left."""
    first = next(at for at, token in enumerate(shape) if token[0] != '"')
    parts = []
    for at, token in reversed(list(enumerate(shape))):
        if token[0] == '"':
            parts.append(token[1:])
        else:
            digits, taken = ("", digits) if at == first else (digits[:-1], digits[-1:])
            parts.append(taken or ("0" if token == "0" else ""))
    return tidy("".join(reversed(parts)))


def _section_for(value: float, number_format: str) -> _Section:
    """Without conditions the first section serves: the others only dress a minus or a zero."""
    sections = _sections(number_format)
    for section in sections:
        if not section.condition or _COMPARISONS[section.condition[0]](value, section.condition[1]):
            return section
    return sections[-1]


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:_LONGEST_FORMAT]):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    conditions = (_CONDITION.fullmatch(token) for token in tokens)
    condition = next(((match[1], float(match[2])) for match in conditions if match), None)
    places = [at for at, token in enumerate(tokens) if token.casefold() in _DIGITS]
    if not places:
        return _Section(condition, False, 0, "", ())
    before, within = tokens[: places[0]], tokens[places[0] : places[-1] + 1]
    after = tokens[places[-1] + 1 :]
    if after[:1] == ["."]:
        after.pop(0)
    thousands = next((at for at, token in enumerate(after) if token != ","), len(after))
    prefix, suffix = ("".join(map(_literal, part)) for part in (before, after[thousands:]))
    lone_letter = len(prefix) == 1 and not suffix  # the T of T7 is no tonne
    unit = "" if lone_letter else unit_named(suffix.strip(" .()") or prefix.strip(" .")) or ""
    shape = () if unit or thousands else _id_shape(prefix, within, suffix)
    return _Section(condition, "%" in tokens, thousands, unit, shape)


def _id_shape(prefix: str, within: list[str], suffix: str) -> tuple[str, ...]:
    """Leading zeros, or text before or among the digits, make an id. 3 pcs is only a number."""
    if any(token.casefold() in (".", ",", "/", "?", "e+", "e-") for token in within):
        return ()
    places = [
        token if token in ("0", "#") else "#" if token.casefold() == "general" else ""
        for token in within
    ]
    inner = [place or f'"{_literal(token)}' for place, token in zip(places, within, strict=True)]
    dressed = any(map(str.isalpha, prefix)) or any(t[1:].strip(" '.,") for t in inner)
    if not dressed and (places[0] != "0" or places.count("0") < 2):
        return ()
    return (f'"{prefix}', *inner, f'"{suffix}')


def _literal(token: str) -> str:
    """Padding, fills, colours and locales show no text. [$kg] is a currency to Excel."""
    if token[0] in "_*":
        return ""
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _time_text(value: date | time | timedelta) -> str:
    """Dates as 2026-01-31; times of day and durations alike as hours and minutes."""
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value.replace(tzinfo=None))
    if type(value) is date and value.year <= 1900:  # 24:00 in an XLS file
        value = datetime.combine(value, time())
    if isinstance(value, datetime) and value.year <= 1900 and value.tzinfo is None:
        value = max(value - _DAY_ZERO, value - value.replace(hour=0, minute=0, second=0))
    if not isinstance(value, timedelta):
        return str(value).removesuffix(" 00:00:00")
    minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return f"-{text}" if value < timedelta(0) else text
