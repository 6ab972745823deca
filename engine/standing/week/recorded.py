"""Past days: how much each counts, which are kept to judge by, and who drove."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from engine.model import Customer
from engine.plan import FEWEST_RECORDED_DAYS

_MOST_HELD_OUT, _HELD_OUT_EVERY = 20, 3
_HALF_LIFE_DAYS = 56


@dataclass(frozen=True)
class RecordedDay:
    date: dt.date
    orders: tuple[Customer, ...]
    vehicles: Mapping[str, str] = field(default_factory=dict)  # ids by customer, where known

    @property
    def weekday(self) -> int:
        return self.date.weekday()


def open_days(history: Iterable[RecordedDay]) -> list[RecordedDay]:
    """The earliest first. A day without orders was closed."""
    return sorted((day for day in history if day.orders), key=lambda day: day.date)


def recency(days: Sequence[RecordedDay]) -> list[float]:
    """The latest day counts 1, and one of eight weeks before it half."""
    latest = max((day.date for day in days), default=dt.date.min)
    return [0.5 ** ((latest - day.date).days / _HALF_LIFE_DAYS) for day in days]


def held_out(history: Iterable[RecordedDay], weekdays: Collection[int]) -> list[RecordedDay]:
    """Every third of these weekdays' days, if that is enough to judge a plan by; else none."""
    own = [day for day in open_days(history) if day.weekday in weekdays]
    # In turns that shift from week to week, so that each weekday of a group has its share.
    by_weekday = sorted(own, key=lambda day: (day.weekday, day.date))
    chosen = open_days(by_weekday[-2::-_HELD_OUT_EVERY])[-_MOST_HELD_OUT:]
    return chosen if len(chosen) >= FEWEST_RECORDED_DAYS else []


def without(history: Iterable[RecordedDay], days: Iterable[RecordedDay]) -> list[RecordedDay]:
    dates = {day.date for day in days}
    return [day for day in open_days(history) if day.date not in dates]


def driven_vehicles(history: Iterable[RecordedDay], weekdays: Collection[int]) -> dict[str, str]:
    """The vehicle that has served each customer most on these weekdays, of late."""
    days = [day for day in open_days(history) if day.weekday in weekdays]
    visits: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for day, weight in zip(days, recency(days), strict=True):
        for customer, vehicle in day.vehicles.items():
            visits[customer][vehicle] += weight
    return {customer: max(own, key=own.__getitem__) for customer, own in visits.items()}
