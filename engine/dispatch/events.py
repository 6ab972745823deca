"""What the dispatcher hears of the vehicles. Each function takes a day that `advance` has made.

News is taken as it is, with whoever it makes late. `repaired` is a change of its own.
"""

from dataclasses import replace

from engine.dispatch.advancing import by_clock, no_later_than
from engine.dispatch.day import Day, Refused, Standing
from engine.dispatch.departed import picking_notice
from engine.dispatch.journey import Journey
from engine.dispatch.keep import amend
from engine.dispatch.on_the_road import journey_of, least_late, taken_off
from engine.dispatch.under_way import News, Notice, Position, UnderWay, start_of
from engine.errors import InputError, setting
from engine.model import DAY, clock_time
from engine.progress import OnProgress


def not_left(
    standing: Standing,
    day: Day,
    shift: str,
    start: float | None = None,
    on_progress: OnProgress | None = None,
) -> Day:
    """Its latest trip is still at the depot, and is loaded from `start`; by default from now."""
    return _settled(standing, _called_back(standing, day, shift, start), on_progress)


def _called_back(standing: Standing, day: Day, shift: str, start: float | None) -> Day:
    """`not_left`, as a start for a further change."""
    journey = _running(standing, day, shift)
    if start is not None and start < journey.now:
        raise Refused(f"It is {clock_time(journey.now)}, so {clock_time(start)} is past.")
    trips = journey.position.trips
    if trips and (journey.on_road or not journey.further):
        if seen := [s for s in journey.left[-1].stops if s in journey.state.outcomes]:
            raise Refused(f"{journey.label} has left: {seen[0]} has an outcome.")
        trips -= 1
    stops = len(journey.trips[trips - 1].stops) if trips else 0
    position = Position(trips=trips, stops=stops, free=start or journey.now)
    journey = replace(journey, position=position).retimed(further=journey.trips[trips:])
    return _noted(journey, day, News.NOT_LEFT, start)


def starting_at(standing: Standing, day: Day, shift: str, start: float) -> Day:
    """For a late start: one that is still to come says that the first trip has not left."""
    state = _state(day)
    if start >= (state.now or 0) and day.trips_left(shift) == 1 and not day.shifts[shift].out:
        day = _called_back(standing, day, shift, start)
    journey = journey_of(standing, day, shift)
    return journey.with_position(held=False).within(day)


def left(standing: Standing, day: Day, shift: str, on_progress: OnProgress | None = None) -> Day:
    """Its next trip has just left, be that before its time, or the one that it was loading."""
    journey = _running(standing, day, shift)
    if journey.state.is_loading(shift, journey.trips):
        journey = _loaded_by_now(journey)
    elif journey.further:
        journey = replace(journey, position=Position(trips=journey.position.trips + 1, back=False))
    else:
        raise Refused(f"{journey.label} has left already.")
    journey = replace(journey, at_last_place=True)
    if journey.state.now is not None:
        journey = no_later_than(journey, journey.now, 0)
    return _settled(standing, _noted(journey.retimed(), day, News.LEFT), on_progress)


def _loaded_by_now(journey: Journey) -> Journey:
    times = journey.left[-1].schedule
    assert times is not None
    times = replace(times, departure=journey.now, loading=max(0.0, journey.now - times.start))
    return journey.with_trip(journey.position.trips - 1, schedule=times)


def running_late(
    standing: Standing, day: Day, shift: str, minutes: float, on_progress: OnProgress | None = None
) -> Day:
    """It is where its times had it so many minutes ago."""
    if not standing.instance.timed:
        raise InputError(f"A delay needs driving times. Give {setting('speed')} for the instance.")
    if _state(day).now is None:
        raise InputError("A delay needs the time of day.")
    if not 0 < minutes <= DAY:
        raise InputError(f"A delay must be more than 0 minutes and at most {DAY:,.0f}.")
    journey = _running(standing, day, shift)
    then, times = journey.now - minutes, journey.left[-1].schedule if journey.left else None
    if times is not None and (journey.on_road or times.back >= then):
        journey = _delayed(journey, minutes)
    elif journey.further:
        start = max(journey.now, (start_of(journey.trips[journey.position.trips]) or 0) + minutes)
        journey = journey.with_position(free=start).retimed()
    else:
        raise Refused(f"{journey.label} would be back by now even so.")
    return _settled(standing, _noted(journey, day, News.DELAY, minutes), on_progress)


def _delayed(journey: Journey, minutes: float) -> Journey:
    trip, then = journey.left[-1], journey.now - minutes
    times = trip.schedule
    assert times is not None
    count = max(_with_outcomes(journey), sum(each.start < then for each in times.visits))
    count = min(count, journey.position.stops)
    begun = times.begun(count, then)
    begun = begun.until(begun.back)  # a break in the wait there cannot begin before it arrives
    arrival = max(journey.now, begun.back + minutes)
    visits = [replace(v, arrival=arrival) if k == count else v for k, v in enumerate(times.visits)]
    times = replace(begun, visits=tuple(visits), back=max(times.back, arrival))
    journey = journey.with_trip(journey.position.trips - 1, schedule=times)
    return journey.with_position(stops=count, back=False).retimed()


def _with_outcomes(journey: Journey) -> int:
    """How many stops of its latest trip it has certainly reached."""
    stops = enumerate(journey.left[-1].stops, 1)
    return max((count for count, stop in stops if stop in journey.state.outcomes), default=0)


def note_breakdown(
    standing: Standing, day: Day, shift: str, on_progress: OnProgress | None = None
) -> Day:
    """Only the news, for a caller that takes the vehicle out together with other changes."""
    return _noted(_running(standing, day, shift), day, News.BREAKDOWN)


def break_down(
    standing: Standing,
    day: Day,
    shift: str,
    served: int | None = None,
    on_progress: OnProgress | None = None,
) -> Day:
    """It is out after so many stops of its trip; by default after those that it has reached."""
    journey = _running(standing, day, shift)
    if served is not None and journey.left:
        if not _with_outcomes(journey) <= served <= len(journey.left[-1].stops):
            raise Refused(f"{journey.label} has outcomes of later stops than that.")
        journey = journey.with_position(stops=served, back=False)
        if journey.state.now is not None:
            journey = no_later_than(journey, journey.now, served)
    day = _noted(journey, day, News.BREAKDOWN)
    changed = amend(standing, day, day.orders, day.shifts.with_out(shift), on_progress=on_progress)
    return replace(changed, adjusted=True)


def repaired(standing: Standing, day: Day, on_progress: OnProgress | None = None) -> Day:
    """With fewer stops late, or else by less. Nobody becomes unserved for it.

    A vehicle's stops change their order, those of its further trips go to other vehicles, and
    goods that would still be late leave the depot again.
    """
    best = day = amend(standing, day, day.orders, on_progress=on_progress)
    for shift in [shift for shift, each in _state(day).positions.items() if each.late]:
        for step in (_resequenced, _released, _sent_again):
            if (start := step(standing, best, shift)) is not best:
                found = amend(standing, start, day.orders, on_progress=on_progress)
                best = found if _rank(found) < _rank(best) else best
    if best is day:
        raise Refused("No way was found to make anybody less late." if day.late else _NOBODY)
    again = [s for s in best.route_of if s in day.aboard and s not in best.aboard]
    return replace(best, adjusted=True, notices=(picking_notice(again),) if again else ())


_NOBODY = "Nobody will be late, so there is nothing to repair."


def _rank(day: Day) -> tuple[tuple[float, ...], int, float]:
    return day.shortfall, len(day.late), round(sum(each.minutes for each in day.late), 3)


def _resequenced(standing: Standing, day: Day, shift: str) -> Day:
    journey = journey_of(standing, day, shift)
    better = least_late(standing, journey) if len(journey.ahead) > 1 else journey
    return day if better is journey else better.within(day)


def _released(standing: Standing, day: Day, shift: str) -> Day:
    journey = journey_of(standing, day, shift)
    return journey.with_position(held=False).within(day) if journey.position.held else day


def _sent_again(standing: Standing, day: Day, shift: str) -> Day:
    """The late stops that a vehicle from the depot can reach in time."""
    late = {each.order for each in _state(day).of(shift).late}
    if not (stops := [stop for stop in day.aboard if stop in late]):
        return day
    tried = amend(standing, taken_off(standing, day, stops), day.orders)
    stops = [stop for stop in stops if stop in tried.route_of]
    return taken_off(standing, day, stops) if stops else day


def _state(day: Day) -> UnderWay:
    return day.under_way or UnderWay()


def _running(standing: Standing, day: Day, shift: str) -> Journey:
    journey = journey_of(standing, day, shift)
    if not journey.trips or day.shifts[shift].out:
        raise Refused(f"{journey.label} {'is out' if journey.trips else 'has no trip'} today.")
    return by_clock(journey, journey.state.now, 0)


def _noted(journey: Journey, day: Day, news: News, minutes: float | None = None) -> Day:
    day = journey.within(day)
    state, notice = _state(day), Notice(journey.id, news, journey.state.now, minutes)
    return replace(day, under_way=replace(state, notices=(*state.notices, notice)))


def _settled(standing: Standing, day: Day, on_progress: OnProgress | None) -> Day:
    return replace(amend(standing, day, day.orders, on_progress=on_progress), adjusted=True)
