"""Bringing a day up to a time and its outcomes: who has left, and which stops lie behind."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from engine.dispatch.day import Day, Refused, Standing
from engine.dispatch.fleet_edits import FleetEdit
from engine.dispatch.journey import Journey, Places
from engine.dispatch.under_way import Seen, UnderWay, is_aboard, start_of
from engine.plan import TIME_SLACK, Schedule, Visit

_GRACE = 10  # minutes from changing the stops of a vehicle on the road to committing that


class Moment(NamedTuple):
    now: float | None  # minutes after the day's first midnight, if the clock counts
    outcomes: Mapping[str, Seen] = {}  # by stop
    told: Day | None = None  # the committed day. A trip leaves only if its driver was told of it
    outdated: bool = False  # the instance has changed since that was committed
    has_news: bool = False  # of a vehicle, so the time counts even before the first shift


class Overtaken(Refused):
    title = "The day has gone on"


def advance(standing: Standing, day: Day, moment: Moment, strict: bool = False) -> Day:
    """The day as it stands at that moment. It is only a start for a change, or for showing.

    If `strict`, it must not undo what has happened by the committed day.
    """
    before = day.under_way or UnderWay()
    known = [time for time in (moment.now, before.now) if time is not None]
    now = max(known) if known and standing.instance.has_clock else None
    has_begun = day.under_way is not None or moment.outcomes or moment.has_news
    if not has_begun and _is_before_work(standing, day, now):
        return day
    same, moment = moment.told is None or moment.told == day, moment._replace(now=now)
    edit = FleetEdit(day.shifts, standing)
    if edit.shifts is not day.shifts:
        day = edit.applied_to(day)
        day = replace(day, shifts=replace(day.shifts, notices=day.shifts.notices + day.notices))
    if same or moment.told is None:
        return _advanced(standing, day, moment, {})
    committed = FleetEdit(moment.told.shifts, standing).applied_to(moment.told)
    told = _advanced(standing, committed, moment, {})
    state, limits = told.under_way or UnderWay(), {}
    for shift in dict.fromkeys(route.shift for route in (*day.routes, *told.routes)):
        has_news = any(each not in state.notices for each in before.about(shift))
        limits[shift] = 0 if has_news else state.of(shift).trips
    day = _advanced(standing, day, moment, limits)
    if strict:
        earlier = None if now is None else max(now - _GRACE, before.now or 0.0)
        lately = _advanced(standing, committed, moment._replace(now=earlier), {})
        if conflict := next(_conflicts(day, told, lately), None):
            raise Overtaken(conflict)
    return day


def _is_before_work(standing: Standing, day: Day, now: float | None) -> bool:
    starts = [standing.instance.shift(each)[0] for each in standing.instance.fleet.types]
    starts += (shift.hired.opens or 0.0 for shift in day.shifts.hired if shift.hired)
    return now is None or now <= min(starts)


def _advanced(standing: Standing, day: Day, moment: Moment, limits: Mapping[str, int]) -> Day:
    """`limits` has the most trips that the clock may send off."""
    before, places = day.under_way or UnderWay(), Places(standing, day.served, day.shifts)
    outcomes = {stop: seen for stop, seen in moment.outcomes.items() if stop in day.route_of}
    state = replace(before, now=moment.now, outcomes=outcomes, outdated=moment.outdated)
    day = replace(day, under_way=state)
    for shift in dict.fromkeys(route.shift for route in day.routes):
        if day.shifts.get(shift) is None or day.shifts[shift].out:
            continue
        journey, most = Journey.of(places, day, shift), limits.get(shift, math.inf)
        journey = _with_outcomes(journey, before.outcomes, most)
        day = journey.within(day)
    return day


def _with_outcomes(journey: Journey, applied: Mapping[str, Seen], most: float) -> Journey:
    state, stops = journey.state, [stop for trip in journey.trips for stop in trip.stops]
    if any(stop in applied and stop not in state.outcomes for stop in stops):
        journey = _without_outcomes(journey, applied)
    own = {stop: state.outcomes[stop] for stop in stops if stop in state.outcomes}
    said = max((each.time or 0.0 for each in state.about(journey.id)), default=0.0)
    timed = (
        (seen.time, stop)
        for stop, seen in own.items()
        if seen.time is not None and seen.time >= said and seen != applied.get(stop)
    )
    coming = sorted(timed) if journey.places.standing.instance.has_clock else []
    anchors = {stop for stop in own if stop in applied} - {stop for _, stop in coming}
    for (time, stop), (_, following) in pairwise([*coming, (0.0, "")]):
        anchors.add(stop)
        journey = _having_reached(by_clock(journey, time, most).at(time), stop)
        last = next(each for each in reversed(journey.reached) if each in anchors)
        journey = _done_at(journey, last, time, known=last == stop)
        if journey.ahead[:1] != (following,) or journey.pausing:
            journey = replace(journey, at_last_place=True).retimed()
        journey = journey.at(state.now)
    journey = by_clock(journey, state.now, most)
    for stop in own:
        journey = _having_reached(journey, stop)
    if journey.on_road and not journey.ahead and not journey.left[-1].schedule:
        journey = journey.with_position(back=True)
    failed = (stop for stop, seen in own.items() if not seen.delivered and stop not in applied)
    if any(failed) and journey.ahead and journey.places.evaluator.network.walks_loads:
        journey = journey.refigured()  # what was not delivered stays aboard
    return journey


def _without_outcomes(journey: Journey, applied: Mapping[str, Seen]) -> Journey:
    """Back to before the first stop whose outcome was taken back."""
    for index, trip in enumerate(journey.left):
        for place, stop in enumerate(trip.stops):
            if stop in applied and stop not in journey.state.outcomes:
                if index + 1 == journey.position.trips:
                    return journey.with_position(stops=place, back=False)
                return journey
    return journey


def by_clock(journey: Journey, now: float | None, most: float = math.inf) -> Journey:
    """As far as its schedule has it by then, and no less far than it was."""
    if now is None:
        return journey
    position, now = journey.position, now - TIME_SLACK
    while True:
        if position.trips and (times := journey.trips[position.trips - 1].schedule):
            stops = max(position.stops, sum(visit.start < now for visit in times.visits))
            position = replace(position, stops=stops, back=position.back or times.back < now)
        following = journey.trips[position.trips :]
        start = start_of(following[0]) if following and position.trips < most else None
        if start is None or start >= now or not position.back:
            break
        position = replace(position, trips=position.trips + 1, stops=0, back=False, returning=())
    return _moved_on(journey, position.trips, position.stops, position.back)


def _moved_on(journey: Journey, trips: int, stops: int, back: bool) -> Journey:
    """Lateness is only that which is still to come."""
    was = journey.position
    returning = was.returning if trips == was.trips and not back else ()
    free = was.free if trips == was.trips else None
    journey = journey.with_position(
        trips=trips, stops=stops, back=back, returning=returning, free=free
    )
    reached, goes_on = set(journey.reached), journey.on_road or bool(journey.further)
    late = tuple(each for each in was.late if goes_on and each.order not in reached)
    held = bool(journey.further) and any(each.order not in journey.ahead for each in late)
    return journey.with_position(late=late, held=held)


def _having_reached(journey: Journey, stop: str) -> Journey:
    """Stops that it has passed over stay to be served."""
    if stop in journey.reached:
        return journey
    index = next(k for k, trip in enumerate(journey.trips) if stop in trip.stops)
    if index >= journey.position.trips:
        journey = _moved_on(journey, index + 1, 0, False)
    if journey.ahead[0] != stop:
        journey = journey.retimed((stop, *(other for other in journey.ahead if other != stop)))
    return _moved_on(journey, index + 1, journey.position.stops + 1, False)


def _done_at(journey: Journey, stop: str, time: float, known: bool) -> Journey:
    """It drove on from that stop at that time; unless that is `known`, no earlier."""
    index = next(k for k, trip in enumerate(journey.trips) if stop in trip.stops)
    times, place = journey.trips[index].schedule, journey.trips[index].stops.index(stop)
    assert times is not None
    planned, back = times.visits[place], times.back
    time = time if known else max(time, planned.end)
    start = time - (planned.end - planned.start)
    journey = no_later_than(_moved_on(journey, index + 1, place + 1, False), start, place)
    times = journey.trips[index].schedule
    assert times is not None
    visit = Visit(
        stop, start if start > planned.start else min(planned.arrival, start), start, time
    )
    visits = (*times.visits[:place], visit, *times.visits[place + 1 :])
    # The rest may be timed only after the next outcome, and until then the trip is not over.
    times = replace(times, visits=visits, back=max(back, time))
    return journey.with_trip(index, schedule=times).at(time)


def no_later_than(journey: Journey, time: float, stops: int) -> Journey:
    """Its earlier trips, and so many stops of its present one, were over by then."""

    def early(times: Schedule, count: int) -> Schedule:
        visits = [
            Visit(v.customer, min(v.arrival, time), min(v.start, time), min(v.end, time))
            for v in times.visits[:count]
        ]
        return replace(
            times.until(time),
            departure=min(times.departure, time),
            back=min(times.back, time),
            visits=(*visits, *times.visits[count:]),
        )

    for index, trip in enumerate(journey.left):
        if trip.schedule is not None:
            count = stops if index == journey.position.trips - 1 else len(trip.stops)
            journey = journey.with_trip(index, schedule=early(trip.schedule, count))
    return journey


def _conflicts(day: Day, told: Day, lately: Day) -> Iterator[str]:
    """Where a draft is at odds with what the drivers have done by the committed day."""
    ours, theirs = day.under_way or UnderWay(), told.under_way or UnderWay()
    advice = "Say that it has not left after all, or drop the draft."
    for notice in theirs.notices:
        if notice not in ours.notices:
            yield f"A later revision has news of {told.label(notice.shift)}. Drop the draft for it."
    for stop in theirs.outcomes:
        if stop not in day.route_of or day.route_of[stop].shift != told.route_of[stop].shift:
            label = told.label(told.route_of[stop].shift)
            yield f"{stop} has an outcome, so it stays on {label}. Undo that, or drop the draft."
    for shift, position in theirs.positions.items():
        if not position.trips or any(each not in theirs.notices for each in ours.about(shift)):
            continue
        label, own, trips = told.label(shift), ours.of(shift), day.trips_of(shift)
        loaded = {stop for trip in told.trips_of(shift)[: position.trips] for stop in trip.stops}
        for stop in (stop for trip in trips[: own.trips] for stop in trip.stops):
            order = day.by_id[stop]
            aboard = stop in loaded and is_aboard(order, told.by_id[stop])
            if order.needs_loading and not aboard:
                yield f"{label} has left without the goods of {order.label}. {advice}"
        if own.trips < position.trips and own.free is None:
            yield f"{label} has left as it was committed. {advice}"
        past = (lately.under_way or UnderWay()).of(shift).reached(lately.trips_of(shift))
        for stop in (stop for stop in past if stop not in own.reached(trips)):
            yield f"{label} has been to {stop} by now. Say that it is late, or drop the draft."
