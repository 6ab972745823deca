"""Weekdays, which count from 0 for Monday, and their names."""

from collections.abc import Iterable
from itertools import groupby

from engine.errors import InputError

Weekdays = tuple[int, ...]  # in order, each once

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEKDAY_KEYS = tuple(name[:3].lower() for name in WEEKDAYS)  # in JSON and options
WHOLE_WEEK: Weekdays = tuple(range(len(WEEKDAYS)))


def checked_weekdays(days: Iterable[int], what: str = "A weekday") -> Weekdays:
    days = set(days)
    if wrong := [day for day in days if day not in WHOLE_WEEK]:
        raise InputError(f"{what} must be from 0 for Monday to 6 for Sunday, not {wrong[0]!r}.")
    return tuple(sorted(map(int, days)))


def weekdays_text(days: Iterable[int]) -> str:
    """As in Mon, Wed-Fri."""
    parts = []
    for _, following in groupby(enumerate(sorted(days)), key=lambda pair: pair[1] - pair[0]):
        names = [WEEKDAYS[day][:3] for _, day in following]
        parts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)
