"""Summer time. Routes are planned in plain minutes, as if the clocks never changed."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from engine.dispatch.day import Day
from engine.model import DAY, listed

_MINUTE = dt.timedelta(minutes=1)
_YEARS = range(1971, 9000)  # time zones overflow beyond


class _Change(NamedTuple):
    """What the machine's clocks would have shown, and what they show."""

    before: dt.datetime
    after: dt.datetime


def clock_warnings(date: dt.date, day: Day) -> list[str]:
    """For each change of the clocks during which a vehicle is out or between its trips."""
    spans: dict[str, tuple[float, float]] = {}
    for route in day.routes:
        if times := route.schedule:
            first, last = spans.get(route.shift, (times.start, times.back))
            spans[route.shift] = min(first, times.start), max(last, times.back)
    if not spans or date.year not in _YEARS:
        return []
    midnight, warnings = dt.datetime.combine(date, dt.time()), []
    for change in _changes(midnight, days=int(max(last for _, last in spans.values()) // DAY) + 1):
        begins, ends = ((moment - midnight) / _MINUTE for moment in sorted(change))
        out = [shift for shift, (first, last) in spans.items() if first < ends and last > begins]
        if out:
            warnings.append(_warning(change, [day.label(shift) for shift in out]))
    return warnings


def _changes(midnight: dt.datetime, days: int) -> Iterator[_Change]:
    for number in range(-1, min(days, 366) + 1):
        start = midnight.replace(tzinfo=dt.UTC) + dt.timedelta(days=number)
        if (change := _change_within_a_day(start)) is not None:
            yield change


def _change_within_a_day(start: dt.datetime) -> _Change | None:
    def offset(minutes: int) -> dt.timedelta:
        return (start + minutes * _MINUTE).astimezone().utcoffset() or dt.timedelta()

    old, new = offset(0), offset(int(DAY))
    if old == new:
        return None
    minutes = bisect_left(range(int(DAY)), True, key=lambda minutes: offset(minutes) != old)
    moment = start.replace(tzinfo=None) + minutes * _MINUTE
    return _Change(moment + old, moment + new)


def _warning(change: _Change, vehicles: list[str]) -> str:
    before, after = change
    minutes = abs(after - before) // _MINUTE
    way, effect = ("forward", "later") if after > before else ("back", "earlier")
    return (
        f"The clocks go {way} at {before:%H:%M} on {before:%a} {before.date()}, during the shift "
        f"of {listed(vehicles, 4)}. From then on, stops are reached {minutes} min {effect} than "
        "planned."
    )
