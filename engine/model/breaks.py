"""A vehicle's breaks, from the words in which a fleet table states them."""

import math
import re
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from engine.errors import InputError
from engine.model.values import DAY, clock_time

if TYPE_CHECKING:
    from engine.model.hours import WorkingHours

MAX_MEALS = 3

_FORMS = "eu, us, 30 between 11:30-13:00, 30 after 4h, or 45 after 2h driving"
_LENGTH = r"(\d{1,4}(?:[.,]\d+)?)(?::([0-5]\d))? ?(h|hrs?|hours?|m|mins?|minutes?|)(?: ?([0-5]\d))?"
_TIME = r"(\d{1,2})(?:[:.]([0-5]\d))? ?(am|pm|)"
_BETWEEN = re.compile(rf"{_LENGTH} (?:between|from) {_TIME} ?(?:-|–|and|to|until) ?{_TIME}")
_AFTER = re.compile(rf"{_LENGTH} after {_LENGTH}(?: (?:of )?(work|driving))?")


class Meal(NamedTuple):
    """A break that starts within these times, owed by a shift that spans them."""

    first: float
    last: float
    minutes: float


class Rest(NamedTuple):
    """A break before more than `after` minutes have gone by without one as long."""

    minutes: float = 0.0
    after: float = math.inf


class Breaks(NamedTuple):
    meals: tuple[Meal, ...] = ()
    work: Rest = Rest()
    driving: Rest = Rest()
    stops_count: bool = False  # any time without driving serves as the break from driving
    most_driving: float = math.inf  # in a day
    long_day: Rest = Rest()  # with more work than `after`, the breaks add up to `minutes`


_LAWS = {
    # Regulation (EC) 561/2006, articles 6 and 7, and Directive 2002/15/EC, article 5.
    "eu": Breaks((), Rest(30, 360), Rest(45, 270), most_driving=540, long_day=Rest(45, 540)),
    # 49 CFR 395.3(a)(3).
    "us": Breaks(driving=Rest(30, 480), stops_count=True, most_driving=660),
}


@lru_cache(256)
def breaks_of(text: str, owner: str = "a vehicle") -> Breaks:
    """Several rules have `;` between them."""
    breaks = Breaks()
    for part in filter(None, (" ".join(each.split()) for each in text.casefold().split(";"))):
        rule = _rule(part, f'The break "{part}" of {owner}')
        for kind in ("work", "driving"):
            if getattr(rule, kind).minutes and getattr(breaks, kind).minutes:
                raise InputError(f"{owner} has two breaks after {kind}. Give only the stricter.")
        stated = {k: v for k, v in rule._asdict().items() if v != Breaks._field_defaults[k]}
        stated["meals"] = tuple(sorted((*breaks.meals, *rule.meals)))
        breaks = breaks._replace(**stated)
    if len(breaks.meals) > MAX_MEALS:
        raise InputError(f"{owner} can have {MAX_MEALS} breaks at set times at most.")
    for one, other in pairwise(breaks.meals):
        if one.last + one.minutes > other.first:
            times = f"{clock_time(one.first)} and from {clock_time(other.first)}"
            raise InputError(f"The breaks of {owner} from {times} could overlap.")
    return breaks


def breaks_within(text: str, hours: "WorkingHours") -> Breaks:
    """With the set times on the days on which a vehicle with these hours is out."""
    rules = breaks_of(text)
    meals = (
        Meal(first + DAY, last + DAY, minutes)
        if hours.is_next_day(first, last)
        else Meal(first, last, minutes)
        for first, last, minutes in rules.meals
    )
    return rules._replace(meals=tuple(sorted(meals)))


def _rule(text: str, what: str) -> Breaks:
    if text in _LAWS:
        return _LAWS[text]
    if text in ("none", "no"):
        return Breaks()
    if (match := _BETWEEN.fullmatch(text) or _AFTER.fullmatch(text)) is None:
        raise InputError(f"{what} is not understood. Write {_FORMS}.")
    parts = match.groups("")
    if not 0 < (minutes := _minutes(parts[:4], bare=1)) <= DAY / 2:
        raise InputError(f"{what} must last more than 0 minutes, and 12 hours at most.")
    if match.re is _BETWEEN:
        first, last = _time(parts[4:7], what), _time(parts[7:], what)
        if last < first <= last + DAY / 2:
            raise InputError(f"{what} ends before it starts. Write the times as in 11:30-13:00.")
        return Breaks(meals=(Meal(first, last + DAY if last < first else last, minutes),))
    # A bare number is hours if a day has that many.
    after = _minutes(parts[4:8], bare=60 if float(parts[4].replace(",", ".")) <= 24 else 1)
    if after < 15:
        raise InputError(f"{what} must come after 15 minutes or more.")
    rest = Rest(minutes, after)
    return Breaks(driving=rest) if parts[8] == "driving" else Breaks(work=rest)


def _minutes(parts: tuple[str, ...], bare: int) -> float:
    number, after_colon, unit, after_unit = parts
    factor = 60 if after_colon or unit.startswith("h") else 1 if unit else bare
    return float(number.replace(",", ".")) * factor + int(after_colon or after_unit or 0)


def _time(parts: tuple[str, ...], what: str) -> float:
    hour, minute, half = int(parts[0]), int(parts[1] or 0), parts[2]
    if hour > (12 if half else 24):
        raise InputError(f"{what} has a time that no day has.")
    if half:
        hour = hour % 12 + (12 if half == "pm" else 0)
    return float(60 * hour + minute)
