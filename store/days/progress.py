"""A day under way in sentences: who should be where, who will be late, and whom to ring."""

from collections import Counter
from collections.abc import Iterator, Sequence

from engine.dispatch.day import Day
from engine.dispatch.under_way import News, Notice, UnderWay, cancelled_of, goods_of
from engine.evaluation.limits import in_minutes
from engine.model import listed
from engine.model.orders import orders_in
from engine.plan import TIME_SLACK, Route
from store.days.commits import vehicle_and_driver
from store.days.outcomes import Outcomes, Result
from store.text import clock, counted

_MOST_NAMED = 5


def has_time_of_day(day: Day, shift: str) -> bool:
    """Not if it sets out at 00:00 with no clock running, since nothing says when it does."""
    first = next((trip.schedule for trip in day.trips_of(shift)), None)
    runs = day.under_way is not None and day.under_way.now is not None
    return first is not None and (runs or first.start > 0)


def whereabouts(day: Day, route: Route) -> str:
    """Of one trip, in a few words. Nothing for a day that is not under way."""
    if (state := day.under_way) is None:
        return ""
    position, times, now = state.of(route.shift), route.schedule, state.now
    if route.trip > position.trips:
        known = has_time_of_day(day, route.shift)
        return f"leaves {clock(times.departure)}" if times and known else "not left"
    if route.trip == position.trips and day.shifts[route.shift].out:
        return "out"
    if route.trip < position.trips or position.back:
        return "done" if route.end or not times else "back"
    count = position.stops
    if times is not None and now is not None:
        if state.is_loading(route.shift, day.trips_of(route.shift)):
            return "loading"
        if any(each.start <= now < each.end for each in times.breaks):
            return "on a break"
        if (
            count
            and times.visits[count - 1].end > now
            and route.stops[count - 1] not in state.outcomes
        ):
            return f"at {route.stops[count - 1]}"
        if count < len(route.stops) and times.visits[count].arrival < now - TIME_SLACK:
            return f"waits at {route.stops[count]}"
    return f"to {route.stops[count]}" if count < len(route.stops) else "returning"


def progress_lines(day: Day) -> list[str]:
    """For each trip that has left."""

    def line(route: Route) -> str:
        reached = sum(stop in day.reached for stop in route.stops)
        stops = counted(len(route.stops), "stop")
        return f"{day.route_label(route)}: {whereabouts(day, route)}, after {reached} of {stops}."

    return [line(route) for route in day.routes if route.trip <= day.trips_left(route.shift)]


def progress_text(day: Day) -> str:
    """Of the vehicles together."""
    if (state := day.under_way) is None:
        return ""
    counts: Counter[str] = Counter()
    for shift in dict.fromkeys(route.shift for route in day.routes):
        if not state.of(shift).back:
            counts["on the road"] += 1
        elif day.shifts[shift].out:
            counts["out"] += 1
        else:
            counts["to leave" if len(day.trips_of(shift)) > day.trips_left(shift) else "done"] += 1
    order = ("on the road", "to leave", "done", "out")
    return ", ".join(f"{counts[what]} {what}" for what in order if counts[what])


def lateness(day: Day) -> list[str]:
    """With the phone numbers of the customers, who may want to know."""

    def phone(stop: str | None) -> str:
        return f" Tel. {day.by_id[stop].phone}." if stop and day.by_id[stop].phone else ""

    return [f"{each.reason}.{phone(each.order)}" for each in day.late]


def lateness_text(day: Day) -> str:
    """In one sentence."""
    stops = [f"{each.order} by {in_minutes(each.minutes)}" for each in day.late if each.order]
    rules = [each.reason for each in day.late if not each.order]
    return "; ".join([*([listed(stops, _MOST_NAMED)] if stops else []), *rules[:_MOST_NAMED]])


def outcomes_text(day: Day, outcomes: Outcomes) -> str:
    """Nothing for a depot that records none."""
    if not outcomes:
        return ""
    counts = Counter(each.result.value for each in outcomes.values())
    served = (order for stop in day.served for order in orders_in(stop))
    counts[Result.OPEN.value] = sum(order.id not in outcomes for order in served)
    return ", ".join(f"{counts[each]} {each}" for each in Result if counts[each])


def drivers_to_ring(told: Day, day: Day) -> list[str]:
    """What is news to each, first to those who have left. `told` is the committed day by now."""
    shifts = dict.fromkeys(route.shift for route in (*told.routes, *day.routes))
    calls = []
    for shift in sorted(filter(day.shifts.get, shifts), key=lambda each: not told.trips_left(each)):
        has_left = day.trips_left(shift) or _turns_back(day, shift)
        if day.shifts[shift].out:
            news = list(_news_for_one_who_is_out(told, day, shift))
        else:
            news = list((_news_for if has_left else _news_at_the_depot)(told, day, shift))
        if news:
            calls.append(f"Ring {vehicle_and_driver(day, shift)}: {'; '.join(news)}.")
    return calls


def _stops_of(day: Day, shift: str) -> list[str]:
    return [stop for trip in day.trips_of(shift) for stop in trip.stops]


def _news_for_one_who_is_out(told: Day, day: Day, shift: str) -> Iterator[str]:
    staying = _stops_of(day, shift)
    if lost := [stop for stop in _stops_of(told, shift) if stop not in staying]:
        yield f"do not deliver {_named(lost)}"


def _news_at_the_depot(told: Day, day: Day, shift: str) -> Iterator[str]:
    was, now = _stops_of(told, shift), _stops_of(day, shift)
    if added := [stop for stop in now if stop not in was]:
        yield f"take {_named(added)}"
    if lost := [stop for stop in was if stop not in now]:
        yield f"leave out {_named(lost)}" if now else "stay home"
    if now != was and not (added or lost):
        yield "the stops have another order"
    if now != was and has_time_of_day(day, shift) and (times := day.trips_of(shift)[0].schedule):
        yield f"leave at {clock(times.departure)}"


def _turns_back(day: Day, shift: str) -> bool:
    """It had left, and has lost every stop."""
    state = day.under_way or UnderWay()
    stays = any(each.news is News.NOT_LEFT for each in state.about(shift))
    return state.of(shift).free is not None and not stays


def _news_for(told: Day, day: Day, shift: str) -> Iterator[str]:
    left, was, now = told.trips_left(shift), told.trips_of(shift), day.trips_of(shift)
    before = [stop for trip in was[:left] for stop in trip.stops if stop not in day.reached]
    after = [stop for stop in day.aboard if day.route_of[stop].shift == shift]
    elsewhere = {stop for trip in now[day.trips_left(shift) :] for stop in trip.stops}
    if skipped := [stop for stop in before if stop not in after and stop not in elsewhere]:
        back = any(any(goods_of(told.by_id[stop])) for stop in skipped)
        yield f"skip {_named(skipped)}{' and bring the goods back' if back else ''}"
    planned = _stops_of(told, shift)
    if new := [stop for stop in after if stop not in planned]:
        yield f"collect at {_named(new)}"
    if new or after != [stop for stop in planned if stop in after]:
        yield f"go on with {' > '.join(after)}"
    changed = [s for s in after if s not in new and told.by_id[s] != day.by_id[s]]
    cancelled = {stop: cancelled_of(day.by_id[stop], told.by_id[stop]) for stop in changed}
    for stop in filter(cancelled.get, changed):
        yield f"do not deliver {_named([order.id for order in cancelled[stop]])} at {stop}"
    if changed := [stop for stop in changed if not cancelled[stop]]:
        yield f"details have changed for {_named(changed)}"
    further = [trip.stops for trip in now[day.trips_left(shift) :]]
    if further != [trip.stops for trip in was[max(left, day.trips_left(shift)) :]]:
        added = [stop for stops in further for stop in stops if stop not in planned]
        if not further:
            yield "there is no further trip"
        elif added:
            yield f"a further trip has {_named(added)}"
        elif not elsewhere <= set(before):
            yield "the further trips have changed"


def _named(stops: Sequence[str]) -> str:
    return listed(list(stops), _MOST_NAMED)


def should_have_left(before: Day, after: Day, now: float) -> list[str]:
    """For a change that was made without regard to the time."""

    def sheets(day: Day) -> dict[str, object]:
        return {
            day.route_label(route): [day.by_id[stop] for stop in route.stops]
            for route in day.routes
        }

    old, new, times = sheets(before), sheets(after), dict[str, float]()
    for day in (after, before):
        for route in day.routes:
            label, has_left = day.route_label(route), route.trip <= after.trips_left(route.shift)
            differs = old.get(label) not in new.values() or new.get(label) not in old.values()
            if route.schedule and route.schedule.start < now and differs and not has_left:
                times[label] = route.schedule.departure
    return [f"{label} at {clock(time)}" for label, time in times.items()]


def _new_notices(told: Day, day: Day) -> list[Notice]:
    before, state = told.under_way or UnderWay(), day.under_way or UnderWay()
    return [each for each in state.notices if each not in before.notices]


def news_text(told: Day, day: Day) -> str:
    """What has happened, as a reason for a revision."""
    said = []
    for each in _new_notices(told, day):
        words = {
            News.LEFT: "has left",
            News.NOT_LEFT: "has not left",
            News.DELAY: f"is {each.minutes or 0:.0f} min late",
            News.BREAKDOWN: "broke down",
        }
        said.append(f"{day.label(each.shift)} {words[each.news]}")
    if added := [id_ for id_ in day.by_id if id_ not in told.by_id]:
        said.append(f"late order of {_named(added)}")
    if cancelled := [id_ for id_ in told.by_id if id_ not in day.by_id]:
        said.append(f"{_named(cancelled)} cancelled")
    if told.late and not said and len(day.late) < len(told.late):
        said.append("lateness repaired")
    return "; ".join(said[:_MOST_NAMED])


def picked_again(told: Day, day: Day) -> list[str]:
    """The stops whose goods had left, and are to leave the depot once more."""
    stayed = {each.shift for each in _new_notices(told, day) if each.news is News.NOT_LEFT}
    return [
        stop
        for stop, route in day.route_of.items()
        if (was := told.route_of.get(stop)) is not None
        and was.trip <= told.trips_left(was.shift)
        and route.trip > day.trips_left(route.shift)
        and was.shift not in stayed
        and (was.shift != route.shift or stop in told.aboard)
        and day.by_id[stop].needs_loading
    ]
