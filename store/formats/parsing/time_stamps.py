"""Times that come with a date or a time zone, on the one clock of a plan."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import UTC, date, datetime

from engine.model import DAY, listed
from store.formats.report import BadValue, Report
from store.formats.values.dates import ORDERS, readings
from store.formats.values.times import has_date, to_clock, to_ends, zone_of

_SINCE_1970 = re.compile(r"([1-3][0-9]{9})(?:[0-9]{3})?(?:\.0+)?")  # seconds or milliseconds
_MORNING, _NOON, _EVENING = 6 * 60, 12 * 60, 16 * 60


def as_stamp(text: str) -> str:
    """A Unix time with its date and zone. Other text stays as it is."""
    if match := _SINCE_1970.fullmatch(text):
        return f"{datetime.fromtimestamp(int(match[1]), UTC):%Y-%m-%dT%H:%M:%S}Z"
    return text


class Stamps:
    """`texts` are all times of a table, and `starts` those with which a window begins."""

    def __init__(self, texts: Collection[str], starts: Collection[str], report: Report) -> None:
        self._report = report
        if unix := sorted(filter(_SINCE_1970.fullmatch, texts)):
            report.warn(f"Times such as {unix[0]} were read as seconds since 1970.")
        stamps = sorted(map(as_stamp, texts))
        self._zone = self._common_zone(stamps)
        self._next_day = self._second_date(stamps, [*map(as_stamp, starts)])
        self._converts = bool(self._zone or self._next_day)

    def shift(self, text: str) -> float:
        """The minutes to add to this time of day."""
        if not self._converts:
            return 0
        text = as_stamp(text)
        zone = zone_of(text)
        next_day = self._next_day and has_date(text) in self._next_day
        return (0 if zone is None else self._zone - zone) + (DAY if next_day else 0)

    def _common_zone(self, stamps: list[str]) -> int:
        """A zone other than UTC is the likelier to be the depot's."""
        zones = Counter(zone for zone in map(zone_of, stamps) if zone is not None)
        common = max(zones, key=lambda zone: (zone != 0, zones[zone]), default=0)
        if len(zones) > 1:
            name = f"UTC{'-' if common < 0 else '+'}{abs(common) // 60:02}:{abs(common) % 60:02}"
            self._report.warn(f"The times are in several time zones, and were converted to {name}.")
        elif 0 in zones:
            said = "The times are in the zone UTC, and were not converted."
            self._report.warn(f"{said} If your clocks differ from it, give local times.")
        return common

    def _second_date(self, stamps: list[str], starts: list[str]) -> set[str]:
        """Its spellings, if the windows are those of one night."""
        dates = sorted(set(map(has_date, stamps)) - {""})
        if len(dates) < 2:
            return set()
        later = _day_after(dates)
        begins = [(has_date(text) in later, _start(text)) for text in starts if has_date(text)]
        first, second = ([at for late, at in begins if late == side] for side in (False, True))
        by_night = _NOON if min(first, default=0) >= _EVENING else _MORNING
        if second and max(second) < by_night:
            self._report.warn(f"Times on {min(later)} were read as those of the next morning.")
            return later
        said = "The times have several dates, of which only the time of day is read"
        self._report.warn(f"{said}: {listed(dates, 3)}.")
        return set()


def _day_after(dates: list[str]) -> set[str]:
    for order in ORDERS:
        days = {text: readings(text).get(order, date.min) for text in dates[:10]}
        if len(dates) <= 10 and (max(days.values()) - min(days.values())).days == 1:
            return {text for text, day in days.items() if day == max(days.values())}
    return set()


def _start(text: str) -> float:
    try:
        return to_clock(text).minutes
    except BadValue:
        pass
    try:
        return next((end.minutes for end in to_ends(text) if end), 0)
    except BadValue:
        return 0
