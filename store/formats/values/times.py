"""Times of day, windows and durations as people type them and spreadsheets save them.

All are minutes. What can be read in two ways is refused with both readings.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from engine.model import DAY, MAX_AMOUNT, clock_time, plain
from store.formats.report import BadValue, naming
from store.formats.values.dates import MONTH_NAME
from store.formats.values.numbers import Number, is_ambiguous, typed_decimal
from store.formats.values.units import MINUTES, unit_named
from store.formats.values.words import means_nothing, unaccented

Window = tuple[float | None, float | None]

# The ways in which a bare number can be a time. A header may name one as its unit.
NOTATIONS = {
    "clock": "hours and minutes, as in 8.30",
    "hhmm": "hours and minutes, as in 830",
    "h": "hours with decimals",
    "min": "minutes after midnight",
    "s": "seconds after midnight",
    "day": "a spreadsheet's fractions of a day",
}
_LONGEST = 80
_NOON = DAY // 2
_WEEK = 7 * DAY
_NO_TIME = "is not a time such as 08:30"
_NO_WINDOW = "is not a window such as 08:00-12:00"
_TWO_WINDOWS = "holds two windows, where only one is possible"
_SIGNS = str.maketrans("–—−‒~", "-----", "[]()")
_NUMBER = re.compile(r"(\d{1,9})(?:[.,](\d{1,20}))?")
_DATE = re.compile(
    r"\b(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?([./])\d\d?\1\d{4}|\d\d?/\d\d?/\d\d"
    rf"|\d\d?\.?[ -]{MONTH_NAME}\.?[ -]\d{{4}}|{MONTH_NAME}\.? \d\d?,? \d{{4}})[ t,]+"
)
_ZONE = re.compile(r"(?<=:\d\d)(?:\.0+)?(?:z| ?utc)$|(?<=t\d\d:\d\d:\d\d)[+-]\d\d:?\d\d$")
_CLOCK = re.compile(
    r"(?P<h>\d{1,3})(?:(?: ?[:hu] ?|[.,])(?P<m>\d\d)(?:[:.](?P<s>\d\d(?:\.\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?P<word>h|hs|hrs?|u|uur|uhr)\.?)?(?: ?\+(?P<days>\d))?"
)
_UNPADDED = (  # as programs write 7:00:00, and ODS files 24:00:00
    re.compile(r"\b(\d\d?):(\d\d?):(\d\d?)\b"),
    re.compile(r"^pt(\d{1,3})h(\d\d?)m(\d\d?)(?:\.\d+)?s$"),
)
_NAMED = {"noon": "12:00 pm", "midday": "12:00 pm", "midnight": "12:00 am"}
_ANY_TIME = re.compile(
    r"no|any ?(time)?|all ?day|always|open|24 ?(h|hrs|hours|/7)|flexible|ganztags|jederzeit"
)
_AFTER = r"(?:from|after|between|von|ab|de|desde|dalle|vanaf|van|das|apos|apres|>=?) ?"
_BEFORE = r"(?:until|till|before|by|to|bis|vor|avant|hasta|entro|tot|voor|ate|<=?) ?"
_BETWEEN = re.compile(r" ?-+>? ?| ?\.\. ?| (?:to|until|till|bis|a|as|ate|hasta|alle|tot) ")
_LISTED = re.compile(r" ?(?:[;/|&]|, | and | und | et | y | e | en | or ) ?|(?<=:\d\d),")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]*)\.? ?")


class Clock(NamedTuple):
    """A time of day. Unless it is `sure`, as 02:00 and 2 am are, it may be twelve hours later."""

    minutes: float
    sure: bool = True
    half: str = ""  # a or p, where am or pm was written
    counted: bool = False  # given in minutes or seconds, as in research files


def _tidy(text: str) -> str:
    return " ".join(unaccented(text[: _LONGEST + 1].translate(_SIGNS)).split())


def _as_notations(text: str) -> dict[str, float]:
    """A bare number in each notation that it fits."""
    match = _NUMBER.fullmatch(text)
    if match is None:
        return {}
    whole, decimals = int(match[1]), match[2] or ""
    value, found = float(f"{whole}.{decimals}"), {}
    if whole <= 24 and len(match[1]) <= 2 and len(decimals) <= 2 and decimals < "6":
        found["clock"] = whole * 60.0 + int(decimals.ljust(2, "0"))
    if value == whole <= 2400 and whole % 100 < 60:
        found["hhmm"] = whole // 100 * 60.0 + whole % 100
    if value <= 1 or (decimals.strip("0") and 30_000 < whole < 70_000):  # with a date before it
        found["day"] = round((value if value <= 1 else value % 1) * DAY)
    if len(match[1]) < 3 or match[1][0] != "0":
        found |= {"h": value * 60, "min": value, "s": value / 60}
    return found


def likely_notations(texts: Iterable[str]) -> tuple[str, ...]:
    """Those that fit all bare numbers among these times and windows."""
    numbers = {
        end for text in texts for end in re.split("-|, ", _tidy(text)) if _NUMBER.fullmatch(end)
    }
    found = [_as_notations(number) for number in numbers]
    fitting = [name for name in NOTATIONS if all(name in each for each in found)]
    decimals = {len(_NUMBER.sub(r"\2", number)) for number in numbers} - {0}
    latest = max((each.get("min", DAY) for each in found), default=0)
    if "day" in fitting and decimals and ("clock" not in fitting or latest > 1):
        return ("day",)
    if latest > 48:
        fitting = [name for name in fitting if name in ("hhmm", "min", "s")]
        unlikely = "s" if latest <= 2 * DAY else "min" if latest > _WEEK else ""
        return tuple(name for name in fitting if name != unlikely)
    if "clock" in fitting and (decimals <= {2} or any(round(each["h"]) % 5 for each in found)):
        return ("clock",)
    return tuple(name for name in fitting if name in ("clock", "h", "day"))


def means_any_time(text: str) -> bool:
    return means_nothing(text := _tidy(text)) or _ANY_TIME.fullmatch(text) is not None


@lru_cache(maxsize=1024)  # a column repeats a few times
def has_date(text: str) -> str:
    """The date that stands before a time, if any."""
    match = _DATE.search(_tidy(text))
    return match[0].rstrip(" t,") if match else ""


def zone_of(text: str) -> int | None:
    """The minutes that a time's zone is ahead of UTC, if it names one."""
    if (match := _ZONE.search(_tidy(text))) is None:
        return None
    offset = re.search(r"([+-]\d\d):?(\d\d)$", match[0])
    return int(offset[1]) * 60 + int(offset[1][0] + offset[2]) if offset else 0


def _undated(text: str) -> str:
    text = _DATE.sub("", _ZONE.sub("", _tidy(text)))
    for spelling in _UNPADDED:
        text = spelling.sub(lambda at: f"{at[1]}:{at[2]:0>2}:{at[3]:0>2}", text)
    return text


def to_clock(text: str, notations: Sequence[str] = ()) -> Clock:
    """`notations` are those that a bare number may be in; by default, those that it looks like."""
    text = _undated(text)
    text = _NAMED.get(text.removeprefix("12 "), text)
    if found := _as_notations(text):
        names = [name for name in notations if name in found] or likely_notations([text])
        times = list(dict.fromkeys(found[name] for name in names))
        if not times or times[0] > MAX_AMOUNT:
            raise BadValue(_NO_TIME)
        if times[1:]:
            raise BadValue(f"can mean {' or '.join(map(clock_time, times))}")
        sure = names[0] != "clock" or text[0] == "0" or times[0] >= 13 * 60
        return Clock(times[0], sure, counted=names[0] in ("min", "s"))
    if (match := _CLOCK.fullmatch(text)) is None:
        if (part := _PART.fullmatch(text)) and unit_named(part[2]) in MINUTES:
            return Clock(to_duration(text), counted=unit_named(part[2]) != "h")
        raise BadValue(_NO_TIME)
    hour, minute, second = int(match["h"]), int(match["m"] or 0), float(match["s"] or 0)
    half = match["half"] or ""
    if (
        minute > 59
        or second >= 60
        or hour * 60 > _WEEK
        or (half and hour > 12 + 11 * (half == "p"))
    ):
        raise BadValue(_NO_TIME)
    sure = bool(half or match["word"] or match["days"]) or text[0] == "0" or hour > 12
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return Clock(hour * 60 + minute + second / 60 + DAY * int(match["days"] or 0), sure, half)


def to_ends(text: str, notations: Sequence[str] = ()) -> tuple[Clock | None, Clock | None]:
    """The two ends of a window such as 8-12, or the one of "before 10"."""
    if means_any_time(text):
        return None, None
    text = _undated(text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?-[a-z]{3}|[a-z]{3}-\d\d", text):
        raise BadValue("is a date. A spreadsheet makes one of 8-12; write 08:00-12:00")
    if len(text) > _LONGEST:
        raise BadValue(_NO_WINDOW)
    if before := re.match(_BEFORE, text):
        text = "-" + text[before.end() :]
    after = re.match(_AFTER, text)
    text = text[after.end() :] if after else text
    ends = _BETWEEN.split(text)
    if len(ends) > 2 and all(re.search(r"\d", end) for end in ends):
        raise BadValue(_TWO_WINDOWS)
    if len(ends) == 1:
        ends = _LISTED.split(text)
        ends += [""] if after and len(ends) == 1 else []
    elif any(_LISTED.search(end) and re.search(r"\d.*\d", end) for end in ends):
        raise BadValue(_TWO_WINDOWS)
    if len(ends) != 2:
        raise BadValue(_NO_WINDOW)
    notations = notations or likely_notations(ends)
    if ends[0] == ends[1] and "clock" in notations and re.fullmatch("[1-9]|1[01]", ends[0]):  # 8-8
        start = clock_time(int(ends[0]) * 60)
        raise BadValue(f"can mean {start}-{_later(int(ends[0]) * 60)} or {start} sharp")
    try:
        opens, closes = (to_clock(end, notations) if end else None for end in ends)
    except BadValue as error:
        said = _NO_WINDOW if error.message == _NO_TIME else f"has a time that {error.message}"
        raise BadValue(said) from None
    if opens and closes and closes.half and re.fullmatch("[1-9]|1[0-2]", ends[0]):
        opens = Clock(int(ends[0]) * 60.0, sure=False)  # 2-6 pm, whatever the header's unit
    return opens, closes


def to_window(opens: Clock | None, closes: Clock | None) -> Window:
    """An end before the start stays so, unless it could as well be the afternoon."""
    if opens is None or closes is None:
        only = opens or closes
        if only is not None and not only.sure and only.minutes < 6 * 60:
            raise BadValue(f"can mean {clock_time(only.minutes)} or {_later(only.minutes)}")
        return opens and opens.minutes, closes and (closes.minutes or float(DAY))
    start, end = opens.minutes, closes.minutes
    if closes.half == "p" and not opens.sure and start + _NOON <= end:  # 2-3 pm
        start += _NOON
    elif closes.half == "a" and not opens.sure and start >= _NOON:  # 12-3 am
        start -= _NOON
    elif not closes.sure and end < start <= end + _NOON and end < _NOON:  # 9-5
        by_day = f"{clock_time(start)}-{_later(end)}"
        if not (opens.half == "p" and start < end + _NOON):
            raise BadValue(f"can mean {by_day} or {clock_time(start)}-{clock_time(end + DAY)}")
        end += _NOON
    elif not (opens.sure or closes.sure) and start < 6 * 60 and end <= 7 * 60:  # 2-4
        early = f"{clock_time(start)}-{clock_time(end)}"
        raise BadValue(f"can mean {early} or {_later(start)}-{_later(end)}")
    if end + DAY < start:
        raise BadValue("ends before it starts")
    if start == 0 and (end == 0 or (end == DAY and not closes.counted)):
        return None, None
    return start, end or float(DAY)


def over_midnight(window: Window) -> Window:
    """With an end before its start on the next day."""
    opens, closes = window
    return (opens, closes + DAY) if opens and closes is not None and closes < opens else window


def _later(minutes: float) -> str:
    return clock_time(minutes + _NOON)


def to_duration(text: str, unit: str = "min", number: Number = typed_decimal) -> float:
    """15, 0:15, 15 min, 1h30 or PT15M. A bare number is in `unit`."""
    given, text = text, re.sub(r"^pt|^(1899-12-3\d|1900-01-00|0 days)[ t]", "", _tidy(text))
    if match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text):
        first, second = int(match[1]), int(match[2])
        if match[3] is None and first >= 4 and unit != "h":
            raise BadValue(f"can mean {first} hours or {first} minutes; add the unit")
        return first * 60 + second + float(match[3] or 0) / 60
    if not re.search("[a-z]", text) or re.fullmatch(r"[\d.]+e[+-]?\d+", text):
        parts = [(given if given == text else text, unit)]  # a workbook's number stays one
    else:
        words = _PART.findall(text) if not _PART.sub("", text) else []
        parts = [(n, "min" if word in ("m", "") else unit_named(word) or "") for n, word in words]
    if not parts or any(each not in MINUTES for _, each in parts):
        raise BadValue("is not a duration such as 15, 0:15 or 15 min")
    amounts = [(number(digits), each) for digits, each in parts]
    if any(not 0 <= amount <= MAX_AMOUNT for amount, _ in amounts):
        raise BadValue(f"must be from 0 to {MAX_AMOUNT:,}")
    return float(sum(a / 60 if each == "s" else a * MINUTES[each] for a, each in amounts))


def time_text(minutes: float) -> str:
    """So that it reads back exactly: 08:30, 26:30 on the next day, or else minutes."""
    if minutes % 1 or minutes > _WEEK:
        return f"{number_text(minutes)} min"
    return f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"


def number_text(value: float | Decimal) -> str:
    """With a fourth decimal where three could be taken for thousands."""
    text = f"{plain(Decimal(str(value))):f}"
    return f"{text}0" if is_ambiguous(text) else text


def parse_time(text: str, what: str) -> float:
    with naming(what, text):
        clock = to_clock(text)
        to_window(clock, None)  # a lone 2:00 may be at night or in the afternoon
        return clock.minutes


def parse_window(text: str, what: str) -> Window:
    with naming(what, text):
        return over_midnight(to_window(*to_ends(text)))


def parse_duration(text: str, what: str, unit: str = "min") -> float:
    with naming(what, text):
        return to_duration(text, unit)
