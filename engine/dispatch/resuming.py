"""The times of the rest of a shift, by the one walk, going on from the shift's past.

The walk starts a shift with a rested driver. So the rest is put behind two made-up stops, which
take as much work and driving as the driver has had since a break, and end where the vehicle is.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from engine.arrays import np
from engine.dispatch.under_way import SLACK
from engine.evaluation.schedules import timed_trips
from engine.kernels.network import Network
from engine.kernels.problem import Problem, VehicleData
from engine.model.breaks import Breaks, Meal
from engine.plan import Break, Schedule

# The nodes of one shift's own network. Its stops follow.
_DEPOT, _END, _EARLIER, _HERE, _HEADING, _FIRST_STOP = range(1, 7)
_JUST_AFTER = 1e-3  # minutes


class Whereabouts(NamedTuple):
    """By the problem's nodes."""

    last: int  # the place that it has left, or is at
    heading: int
    to_go: float | None  # minutes from there; None while it is still at the last place


class Rest(NamedTuple):
    ahead: Sequence[int]  # on the trip that it is on
    further: Sequence[Sequence[int]]
    earliest: Sequence[float]  # for each further trip, the start of its loading


class Past(NamedTuple):
    """A shift up to `clock`, from which on the driver is free."""

    schedules: Sequence[Schedule]  # the last may go on beyond it
    breaks: Sequence[Break]
    clock: float

    @property
    def start(self) -> float:
        return self.schedules[0].start

    def legs(self) -> Iterator[tuple[float, float]]:
        for each in self.schedules:
            leaves = [each.departure, *(visit.end for visit in each.visits)]
            arrives = [*(visit.arrival for visit in each.visits), each.back]
            for first, last in zip(leaves, arrives, strict=True):
                if first <= self.clock + SLACK:
                    yield first, min(last, self.clock)


class _Duty(NamedTuple):
    since: float  # the start of the work without a break
    driven: float  # since a break
    driving: float  # in all
    meals: Sequence[Meal]  # that are still owed
    missed: bool  # whether a break was not taken in time


def _lasts(each: Break, minutes: float) -> bool:
    return each.end - each.start >= minutes - SLACK


def _duty(past: Past, rules: Breaks) -> _Duty:
    """Time that was lost on a leg counts as driving."""
    rests = [each for each in past.breaks if _lasts(each, rules.work.minutes)]
    starts = [past.start, *(each.end for each in rests)]
    ends = [*(each.start for each in rests), past.clock]
    missed = any(b - a > rules.work.after + SLACK for a, b in zip(starts, ends, strict=True))
    legs = list(past.legs())
    pauses = [each for each in past.breaks if _lasts(each, rules.driving.minutes)]
    if rules.stops_count:
        stood = (Break(a[1], b[0]) for a, b in pairwise([*legs, (past.clock, past.clock)]))
        pauses += (each for each in stood if _lasts(each, rules.driving.minutes))

    def driving(first: float, last: float) -> float:
        spans = [(max(a, first), min(b, last)) for a, b in legs if a < last and b > first]
        rested = (
            max(0.0, min(b, each.end) - max(a, each.start))
            for a, b in spans
            for each in past.breaks
        )
        return sum(b - a for a, b in spans) - sum(rested)

    marks = [past.start, *sorted(each.end for each in pauses), math.inf]
    stretches = [driving(first, last) for first, last in pairwise(marks)]
    missed |= max(stretches) > rules.driving.after + SLACK
    owed = []
    for meal in (each for each in rules.meals if past.start < each.first - SLACK):
        taken = [
            b.start
            for b in past.breaks
            if b.start >= meal.first - SLACK and _lasts(b, meal.minutes)
        ]
        missed |= min(taken, default=past.clock) > meal.last + 2 * _JUST_AFTER
        if not taken:
            owed.append(meal)
    return _Duty(starts[-1], stretches[-1], sum(stretches), owed, missed)


def breaks_the_rules(past: Past, rules: Breaks) -> bool:
    """Of a whole shift, whether its driver lacks a break or drives too long."""
    duty, rested = _duty(past, rules), sum(each.end - each.start for each in past.breaks)
    long_day = past.clock - past.start - rested > rules.long_day.after + SLACK
    too_little = long_day and rested < rules.long_day.minutes - SLACK
    return duty.missed or too_little or duty.driving > rules.most_driving + SLACK


def first_times(problem: Problem, group: int, rest: Rest) -> list[Schedule]:
    """Of a shift that has not begun."""
    depot = problem.vehicles[group].depot
    network, vehicle, trips, names = _own(problem, group, Whereabouts(depot, depot, None), rest)
    vehicle = vehicle._replace(opens=max(vehicle.opens, rest.earliest[0]))
    return timed_trips(network.for_python(), vehicle, trips[1:], names[1:])


def further_times(
    problem: Problem, group: int, rules: Breaks, past: Past, where: Whereabouts, rest: Rest
) -> list[Schedule]:
    """First what is left of the trip that it is on, which may be nothing, and then the others."""
    network, vehicle, trips, names = _own(problem, group, where, rest)
    vehicle, driven = _resumed(vehicle, rules, past)
    duration = network.duration[0]
    if where.to_go is not None:
        # It can go on to where it was heading, or turn back to where it came from.
        to_return = abs(duration[_HERE, _HEADING] - where.to_go)
        duration[_HERE] = np.minimum(where.to_go + duration[_HEADING], to_return + duration[_HERE])
        if rest.ahead and rest.ahead[0] == where.heading:
            duration[_HERE, _FIRST_STOP] = where.to_go
    duration[_DEPOT, _EARLIER], duration[_EARLIER, _HERE] = 0.0, driven
    network.service[_EARLIER] = past.clock - vehicle.opens - driven - vehicle.loading
    for node, window in ((_EARLIER, (-math.inf, math.inf)), (_HERE, (past.clock, past.clock))):
        network.opens[node], network.closes[node] = window
        network.windows[node] = math.inf
        network.windows[node, :, :2] = window
    trips[0], names[0] = [_EARLIER, _HERE, *trips[0]], ("", "", *names[0])
    own, *others = timed_trips(network.for_python(), vehicle, trips, names)
    return [replace(own, visits=own.visits[2:]), *others]


def _own(
    problem: Problem, group: int, where: Whereabouts, rest: Rest
) -> tuple[Network, VehicleData, list[list[int]], list[tuple[str, ...]]]:
    """A network of this shift alone, its vehicle and its trips there, and their stops' ids."""
    usual, given = problem.vehicles[group], [rest.ahead, *rest.further]
    nodes, trips = [0, usual.depot, usual.end, usual.depot, where.last, where.heading], []
    for trip in given:
        trips.append(list(range(len(nodes), len(nodes) + len(trip))))
        nodes += trip
    network = problem.network.of_nodes(nodes)
    network = network._replace(
        duration=np.ascontiguousarray(network.duration[[usual.roads]] * network.pace),
        distance=np.ascontiguousarray(network.distance[[usual.roads]]),
        returns=network.returns[:0],
        pace=1.0,
        prepares=True,
    )
    loaded = [_EARLIER, _HERE, *trips[0]]
    network.ready[loaded] = network.items[loaded] = network.weight[loaded] = 0
    network.service[_HERE] = 0
    for trip, earliest in zip(trips[1:], rest.earliest, strict=True):
        loading = usual.loading + usual.loading_per_item * network.items[trip].sum()
        loading += usual.loading_per_weight * network.weight[trip].sum()
        network.ready[trip[0]] = max(network.ready[trip[0]], earliest + loading)
    end = _DEPOT if usual.end == usual.depot else _END
    vehicle = usual._replace(depot=_DEPOT, end=end, roads=0, max_distance=math.inf)
    return network, vehicle, trips, list(map(problem.stops, given))


def _resumed(usual: VehicleData, rules: Breaks, past: Past) -> tuple[VehicleData, float]:
    """With the minutes at the wheel since a break. A break that is overdue is taken at once."""
    clock, closes = past.clock, min(usual.closes, past.start + usual.max_duration)
    vehicle = usual._replace(opens=clock, closes=closes, max_duration=math.inf)
    if not usual.rests:
        return vehicle, 0.0
    duty, rested = _duty(past, rules), sum(each.end - each.start for each in past.breaks)
    start = max(min(duty.since, clock - duty.driven), clock - usual.work_after)
    driven, soon = min(duty.driven, usual.driving_after, clock - start), clock + _JUST_AFTER
    meals = [f for m in duty.meals for f in (max(m.first, soon), max(m.last, soon), m.minutes)]
    vehicle = vehicle._replace(
        opens=start,
        meals=(*meals, *[math.inf] * (len(usual.meals) - len(meals))),
        most_driving=usual.most_driving - (duty.driving - driven),
        long_day_after=usual.long_day_after - (start - past.start - rested),
        long_day_break=usual.long_day_break - rested,
    )
    return vehicle, driven
