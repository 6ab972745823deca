"""The check of a vehicle's breaks against its rules, from the stated times alone."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.model import clock_time
from engine.model.breaks import Breaks
from engine.plan import Break

SLACK = 1e-5  # minutes, for rounding errors


class Leg(NamedTuple):
    leaves: float
    arrives: float
    driving: float


def break_faults(
    rules: Breaks, breaks: Sequence[Break], legs: Sequence[Leg], start: float
) -> Iterator[str]:
    """For a day from `start` to the end of the last leg."""
    end = legs[-1].arrives
    for meal in rules.meals:
        taken = (b for b in breaks if meal.first - SLACK <= b.start <= meal.last + SLACK)
        owed = start < meal.first - SLACK and end > meal.last + SLACK
        if owed and not any(_lasts(each, meal.minutes) for each in taken):
            yield f"It has no break of {meal.minutes:g} minutes from {clock_time(meal.first)}."
    since = start
    for each in (*(b for b in breaks if _lasts(b, rules.work.minutes)), Break(end, end)):
        if each.start - since > rules.work.after + SLACK:
            yield f"It works from {clock_time(since)} to {clock_time(each.start)} without a break."
        since = each.end
    rested = sum(each.end - each.start for each in breaks)
    long_day = end - start - rested > rules.long_day.after + SLACK
    if long_day and rested < rules.long_day.minutes - SLACK:
        yield f"So long a day needs {rules.long_day.minutes:g} minutes of breaks, not {rested:g}."
    if (driving := sum(leg.driving for leg in legs)) > rules.most_driving + SLACK:
        yield f"It drives for {driving:g} minutes; the limit is {rules.most_driving:g}."
    if (longest := _longest_at_wheel(rules, breaks, legs)) > rules.driving.after + SLACK:
        yield f"It drives {longest:g} minutes at a stretch; the limit is {rules.driving.after:g}."


def _longest_at_wheel(rules: Breaks, breaks: Sequence[Break], legs: Sequence[Leg]) -> float:
    """On a leg, the vehicle drives whenever it has no break."""
    longest = driven = 0.0
    arrived, minutes = legs[0].leaves, rules.driving.minutes
    for leg in legs:
        at_stop = [b for b in breaks if arrived - SLACK <= b.start and b.end <= leg.leaves + SLACK]
        stood = rules.stops_count and leg.leaves - arrived >= minutes - SLACK
        if stood or any(_lasts(each, minutes) for each in at_stop):
            driven = 0.0
        time = leg.leaves
        for each in (
            b for b in breaks if leg.leaves - SLACK <= b.start and b.end <= leg.arrives + SLACK
        ):
            driven, time = driven + each.start - time, each.end
            longest = max(longest, driven)
            driven = 0.0 if _lasts(each, minutes) else driven
        driven, arrived = driven + leg.arrives - time, leg.arrives
        longest = max(longest, driven)
    return longest


def _lasts(each: Break, minutes: float) -> bool:
    return each.end - each.start >= minutes - SLACK
