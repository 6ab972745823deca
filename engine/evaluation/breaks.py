"""The rule of drivers' breaks: each as late as it may be, unless the walk lets it use a wait.

The public functions are plain Python that the search also compiles. In them, `least` is how long
every break lasts at least.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from engine.evaluation.limits import Limit, Obstacle, in_minutes
from engine.evaluation.rule import Log, Outlook, Past, PausingRule, Refused
from engine.evaluation.segments import TOLERANCE
from engine.kernels.network import Network
from engine.kernels.problem import VehicleData
from engine.model.breaks import Meal
from engine.plan import TIME_SLACK, Break, Route, Schedule

# `vehicle.meals` has these three figures for each break at set times, and then infinity.
_FIRST, _LAST, _MINUTES, _NEXT = range(4)
_LONGEST_LEG = 5_000.0  # minutes; a longer one stands for a closed road
_JUST_AFTER = 1e-3  # minutes
_DRIVING = Limit("the longest time at the wheel", "too much driving for", of_time=True)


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
        log.pauses.append((len(log.steps), start, end))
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


class DriversBreaks(PausingRule):
    limit = Limit("the drivers' breaks", "no time beside the breaks on", of_time=True)
    noun = "breaks"

    def applies(self, vehicle: VehicleData) -> bool:
        return bool(vehicle.rests)

    def lifted(self, network: Network, vehicle: VehicleData) -> tuple[Network, VehicleData]:
        return network, vehicle._replace(rests=0)

    def after(self, vehicle: VehicleData, trips: Sequence[Route]) -> VehicleData:
        return vehicle._replace(rests=0)

    def scheduled(self, schedule: Schedule, pauses: Sequence[tuple[float, float]]) -> Schedule:
        return replace(schedule, breaks=tuple(Break(*times) for times in pauses))

    def obstacles(self, refused: Refused) -> Iterator[Obstacle]:
        """Those that no time of day cures."""
        vehicle, name, service = refused.vehicle, refused.label, refused.network.service
        nodes = [node for trip in refused.trips for node in trip]
        stops = sum(service[node] for node in nodes) + vehicle.reload * (len(refused.trips) - 1)
        longest = max(nodes, key=service.__getitem__)
        if (minutes := refused.busy - stops - vehicle.most_driving) > TOLERANCE:
            reason = f"{name} would drive {in_minutes(minutes)} too long "
            reason += f"(the limit is {vehicle.most_driving / 60:.4g} h)"
            yield Obstacle(_DRIVING, reason, 0, minutes)
        elif service[longest] - vehicle.work_after > TOLERANCE:
            order = refused.problem.instance.customers[longest - 1]
            reason = f"the service at {order.label} takes {in_minutes(service[longest])}, "
            reason += f"but {name} needs a break after {in_minutes(vehicle.work_after)}"
            yield Obstacle(self.limit, reason)

    def breach(self, outlook: Outlook) -> str:
        vehicle, whole = outlook.vehicle, outlook.times
        if whole is None or not vehicle.rests:
            return ""
        day = _so_far(whole, vehicle)
        long_day = whole.clock - whole.start - day.rested > vehicle.long_day_after + TIME_SLACK
        too_little = long_day and day.rested < vehicle.long_day_break - TIME_SLACK
        broken = day.missed or too_little or day.driving > vehicle.most_driving + TIME_SLACK
        return "not keep to its driver's breaks" if broken else ""

    def resumed(self, vehicle: VehicleData, past: Past) -> tuple[VehicleData, float]:
        """A break that is overdue is taken at once."""
        day, clock = _so_far(past, vehicle), past.clock
        start = max(min(day.since, clock - day.driven), clock - vehicle.work_after)
        driven, soon = min(day.driven, vehicle.driving_after, clock - start), clock + _JUST_AFTER
        meals = [f for m in day.meals for f in (max(m.first, soon), max(m.last, soon), m.minutes)]
        vehicle = vehicle._replace(
            opens=start,
            meals=(*meals, *[math.inf] * (len(vehicle.meals) - len(meals))),
            most_driving=vehicle.most_driving - (day.driving - driven),
            long_day_after=vehicle.long_day_after - (start - past.start - day.rested),
            long_day_break=vehicle.long_day_break - day.rested,
        )
        return vehicle, driven


class _SoFar(NamedTuple):
    since: float  # the start of the work without a break
    driven: float  # since a break
    driving: float  # in all
    rested: float
    meals: Sequence[Meal]  # that are still owed
    missed: bool  # whether a break was not taken in time


def _lasts(each: Break, minutes: float) -> bool:
    return each.end - each.start >= minutes - TIME_SLACK


def _so_far(past: Past, vehicle: VehicleData) -> _SoFar:
    """Time that was lost on a leg counts as driving."""
    breaks = [each for schedule in past.schedules for each in schedule.breaks]
    rests = [each for each in breaks if _lasts(each, vehicle.work_break)]
    starts = [past.start, *(each.end for each in rests)]
    ends = [*(each.start for each in rests), past.clock]
    missed = any(b - a > vehicle.work_after + TIME_SLACK for a, b in zip(starts, ends, strict=True))
    legs = list(past.legs())
    pauses = [each for each in breaks if _lasts(each, vehicle.driving_break)]
    if vehicle.stops_count:
        stood = (Break(a[1], b[0]) for a, b in pairwise([*legs, (past.clock, past.clock)]))
        pauses += (each for each in stood if _lasts(each, vehicle.driving_break))

    def driving(first: float, last: float) -> float:
        spans = [(max(a, first), min(b, last)) for a, b in legs if a < last and b > first]
        rested = (
            max(0.0, min(b, each.end) - max(a, each.start)) for a, b in spans for each in breaks
        )
        return sum(b - a for a, b in spans) - sum(rested)

    marks = [past.start, *sorted(each.end for each in pauses), math.inf]
    stretches = [driving(first, last) for first, last in pairwise(marks)]
    missed |= max(stretches) > vehicle.driving_after + TIME_SLACK
    figures, owed = vehicle.meals, []
    meals = (Meal(*figures[at : at + _NEXT]) for at in range(0, len(figures), _NEXT))
    for meal in (each for each in meals if past.start + TIME_SLACK < each.first < math.inf):
        taken = [
            b.start
            for b in breaks
            if b.start >= meal.first - TIME_SLACK and _lasts(b, meal.minutes)
        ]
        missed |= min(taken, default=past.clock) > meal.last + 2 * _JUST_AFTER
        if not taken:
            owed.append(meal)
    rested = sum(each.end - each.start for each in breaks)
    return _SoFar(starts[-1], stretches[-1], sum(stretches), rested, owed, missed)
