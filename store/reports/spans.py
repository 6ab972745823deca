"""The dates that people ask for: a day, a month, a year, or words for one."""

import calendar
import datetime as dt
import re

from engine.errors import InputError
from store.days.report import day_named

_YEAR_OR_MONTH = re.compile(r"([1-9][0-9]{3})(?:-([0-9]{1,2}))?")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)

Span = tuple[dt.date | None, dt.date | None]


def span_between(since: str | None, until: str | None) -> Span:
    """From the first day of the one to the last day of the other. A blank is no limit."""
    first = span_named(since)[0] if since else None
    last = span_named(until)[1] if until else None
    if first and last and first > last:
        raise InputError(f"The report would start on {first}, after its end on {last}.")
    return first, last


def span_named(text: str) -> tuple[dt.date, dt.date]:
    """A month's name is the latest such month that has begun."""
    word, today = text.strip().casefold(), dt.date.today()
    if match := _YEAR_OR_MONTH.fullmatch(word):
        year = int(match[1])
        if not match[2]:
            return dt.date(year, 1, 1), dt.date(year, 12, 31)
        if not 1 <= int(match[2]) <= len(_MONTHS):
            raise InputError(f"A year has no month {match[2]}. Write it as in {year}-03.")
        return month_of(dt.date(year, int(match[2]), 1))
    for month, name in enumerate(_MONTHS, 1):
        if len(word) >= 3 and name.startswith(word):
            return month_of(dt.date(today.year - (month > today.month), month, 1))
    day = day_named(text)
    return day, day


def month_of(date: dt.date) -> tuple[dt.date, dt.date]:
    return date.replace(day=1), date.replace(day=calendar.monthrange(date.year, date.month)[1])
