"""On which day a time of day falls, for vehicles that are out over midnight."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from engine.model.fleet import VehicleType
from engine.model.places import Customer, Depot
from engine.model.values import DAY

Window = tuple[float, float]  # minutes after the first midnight
ALWAYS: Window = (0.0, math.inf)


class WorkingHours(NamedTuple):
    start: float
    end: float

    @classmethod
    def of(cls, vehicle: VehicleType, depot: Depot) -> "WorkingHours":
        start = depot.opens or 0.0 if vehicle.opens is None else vehicle.opens
        stated = vehicle.closes or (depot.closes if vehicle.opens is None else None)
        # A shift without an end is taken to be half a day at most.
        return cls(start, stated or start + (vehicle.max_duration or DAY / 2))

    def is_next_day(self, first: float, last: float) -> bool:
        """Whether these times are over before the start, and come again before the end."""
        return last < self.start and first + DAY <= self.end

    def time(self, time: float) -> float:
        return time + DAY if self.is_next_day(time, time) else time


def hull(windows: Iterable[Window]) -> Window:
    opens, closes = zip(*windows, strict=True)
    return min(opens), max(closes)


def windows_of(
    place: Depot | Customer, own: WorkingHours, fleet: WorkingHours
) -> tuple[Window, ...]:
    """As a vehicle with its `own` hours meets them.

    What only opens is still open later that day, unless the whole `fleet` starts after it.
    """
    opens, closes = place.opens, place.closes
    more = place.more_windows if isinstance(place, Customer) else ()
    if closes is None:
        first = ALWAYS if opens is None else (fleet.time(opens), math.inf)
    elif own.is_next_day(opens or 0.0, closes):
        first = (0.0 if opens is None else opens + DAY, closes + DAY)
    elif isinstance(place, Depot) and own.end < (opens or 0) and own.start < closes - DAY:
        first = (0.0, closes - DAY)  # it has been open since the evening before
    else:
        first = (opens or 0.0, closes)
    if not more:
        return (first,)
    windows = [(a + DAY, b + DAY) if own.is_next_day(a, b) else (a, b) for a, b in more]
    return _merged(windows if opens is closes is None else [first, *windows], own.start)


def _merged(windows: Iterable[Window], start: float) -> tuple[Window, ...]:
    """In order and apart, without those that are over before the `start` unless all are."""
    merged: list[Window] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            opens, closes = merged[-1][0], max(closes, merged.pop()[1])
        merged.append((opens, closes))
    return tuple(window for window in merged if window[1] >= start) or (merged[-1],)
