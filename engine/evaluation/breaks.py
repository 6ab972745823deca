"""The breaks of one walk: each as late as it may be, unless it is told to use a wait.

This is plain Python that the search also compiles. `least` is how long every break lasts at least.
"""

import math
from typing import Any, NamedTuple

from engine.evaluation.segments import TOLERANCE

# `vehicle.meals` has these three figures for each break at set times, and then infinity.
_FIRST, _LAST, _MINUTES, _NEXT = range(4)
_LONGEST_LEG = 5_000.0  # minutes; a longer one stands for a closed road


class Log(NamedTuple):
    steps: list[tuple[float, float, float, float]]  # arrival, start, end, and the latest start
    breaks: list[tuple[int, float, float]]  # the step that each comes before, its start and end


class Duty(NamedTuple):
    free: float  # when the driver can go on
    since: float  # the start of the work without a break
    driven: float  # since a break
    driving: float  # in all
    meal: int  # the next that is owed
    rested: float  # in all, without what only fills a wait
    leeway: float  # by how much the break just taken could have been later
    over: float  # minutes by which rules are broken


def on_duty(vehicle: Any, start: float) -> Duty:
    meal = 0
    while vehicle.rests and vehicle.meals[meal + _FIRST] <= start + TOLERANCE:
        meal += _NEXT
    return Duty(start, start, 0.0, 0.0, meal, 0.0, math.inf, 0.0)


def on_road(
    vehicle: Any, duty: Duty, time: float, leg: float, least: float, log: Log | None
) -> Duty:
    """Drive a leg from `time`, with the breaks that cannot wait for its end."""
    _, since, driven, driving, meal, rested, _, over = duty
    leeway, left = math.inf, leg
    while TOLERANCE < left < _LONGEST_LEG:
        working, at_wheel = since + vehicle.work_after - time, vehicle.driving_after - driven
        until_meal = vehicle.meals[meal + _LAST] - time
        due = min(working, at_wheel, until_meal)
        if left <= due + TOLERANCE:
            break
        if min(working, at_wheel) == math.inf:  # then it costs nothing to eat before driving on
            due = vehicle.meals[meal + _FIRST] - time
        due = max(due, 0.0)
        minutes = max(least, vehicle.work_break if working <= due + TOLERANCE else 0.0)
        minutes = max(minutes, vehicle.driving_break if at_wheel <= due + TOLERANCE else 0.0)
        before = Duty(time + due, since, driven + due, driving, meal, rested, 0.0, over)
        after = _rest(vehicle, before, time + due, minutes, 0.0, log)
        time, since, driven, _, meal, rested, _, over = after
        leeway, left = min(leeway, after.leeway + due), left - due
    over += left if left >= _LONGEST_LEG else 0.0
    return Duty(time + left, since, driven + left, driving + leg, meal, rested, leeway, over)


def at_stop(
    vehicle: Any,
    duty: Duty,
    begin: float,
    service: float,
    early: bool,
    least: float,
    log: Log | None,
) -> Duty:
    """A break before a service that could `begin`, if one cannot wait for its end or is `early`."""
    first, work_ends = vehicle.meals[duty.meal + _FIRST], duty.since + vehicle.work_after
    eats = begin + service > vehicle.meals[duty.meal + _LAST] + TOLERANCE or (
        early and first < begin
    )
    tired = begin + service > work_ends + TOLERANCE and duty.since < begin - TOLERANCE
    start, minutes, until = duty.free, least, begin
    if eats and max(first, start) <= work_ends + TOLERANCE:
        start = max(first, start)
        minutes = max(least, vehicle.work_break if tired else 0.0)
    elif eats or tired or (early and vehicle.work_break):
        minutes, until = max(least, vehicle.work_break), max(begin, first) if eats else begin
    elif early and vehicle.driving_break:
        minutes = max(least, vehicle.driving_break)
    else:
        return duty
    # Waiting counts as work, so where work is limited the break lasts for the rest of the wait.
    return _rest(vehicle, duty, start, minutes, until if vehicle.work_break else 0.0, log)


def _rest(
    vehicle: Any, duty: Duty, start: float, minutes: float, until: float, log: Log | None
) -> Duty:
    _, since, driven, driving, meal, rested, _, over = duty
    over, leeway = over + _beyond(start - since - vehicle.work_after), math.inf
    if start >= vehicle.meals[meal + _FIRST] - TOLERANCE:
        leeway = vehicle.meals[meal + _LAST] - start
        over, minutes = over + _beyond(-leeway), max(minutes, vehicle.meals[meal + _MINUTES])
        meal += _NEXT
    end = max(start + minutes, min(until, vehicle.meals[meal + _FIRST]))
    if log is not None:
        log.breaks.append((len(log.steps), start, end))
    since = end if minutes >= vehicle.work_break else since
    driven = 0.0 if minutes >= vehicle.driving_break else driven
    return Duty(end, since, driven, driving, meal, rested + minutes, max(leeway, 0.0), over)


def served(vehicle: Any, duty: Duty, minutes: float) -> Duty:
    """After that long at one place."""
    if not (vehicle.stops_count and minutes >= vehicle.driving_break):
        return duty
    free, since, _, driving, meal, rested, leeway, over = duty
    return Duty(free, since, 0.0, driving, meal, rested, leeway, over)


def at_end(vehicle: Any, duty: Duty, start: float, end: float) -> float:
    """The minutes by which the whole day breaks the rules."""
    over = duty.over + _beyond(end - duty.since - vehicle.work_after)
    over += _beyond(duty.driving - vehicle.most_driving)
    if end - start - duty.rested > vehicle.long_day_after + TOLERANCE:
        over += _beyond(vehicle.long_day_break - duty.rested)
    return over


def _beyond(minutes: float) -> float:
    return minutes if minutes > 2 * TOLERANCE else 0.0
