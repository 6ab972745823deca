"""Changes to the stops of a trip that has left. It keeps its goods, and gets no others."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from engine.dispatch.blocking import blocked
from engine.dispatch.day import Day, Refused, Standing
from engine.dispatch.journey import Forecast, Journey, Places, Stops

_MOST_FORECASTS = 400  # for the order of one vehicle's stops


def journey_of(standing: Standing, day: Day, shift: str, *more: str) -> Journey:
    """`more` are stops that may join it."""
    stops = dict.fromkeys([*(s for trip in day.trips_of(shift) for s in trip.stops), *more])
    return Journey.of(Places(standing, [day.by_id[s] for s in stops], day.shifts), day, shift)


def refuse_if_reached(day: Day, stop: str) -> None:
    if stop in day.reached:
        label = day.label(day.route_of[stop].shift)
        raise Refused(f"{label} has been to {stop} by now, and the past does not change.")


def taken_off(standing: Standing, day: Day, stops: Collection[str]) -> Day:
    """Without these stops on trips that have left, or are held. Loaded goods ride back."""
    for shift in dict.fromkeys(day.route_of[s].shift for s in stops if s in day.route_of):
        journey = journey_of(standing, day, shift)
        held = journey.position.held
        if leaving := [day.by_id[stop] for stop in journey.ahead if stop in stops]:
            journey = journey.with_position(returning=(*journey.position.returning, *leaving))
            journey = journey.retimed(tuple(stop for stop in journey.ahead if stop not in stops))
        if held and any(stop in stops for trip in journey.further for stop in trip):
            trips = journey.trips[journey.position.trips :]
            rest = (replace(t, stops=tuple(s for s in t.stops if s not in stops)) for t in trips)
            journey = journey.retimed(further=[trip for trip in rest if trip.stops])
        day = journey.with_position(held=held and journey.position.held).within(day)
    return day


def reordered(standing: Standing, day: Day, stop: str, steps: int) -> Day:
    """A late vehicle may stay late, but nobody else may become so."""
    journey = journey_of(standing, day, day.route_of[stop].shift)
    ahead = list(journey.ahead)
    if not 0 <= (position := ahead.index(stop) + steps) < len(ahead):
        raise Refused(f"{stop} cannot be served any {'later' if steps > 0 else 'earlier'}.")
    ahead.remove(stop)
    ahead.insert(position, stop)
    if _is_blocked(standing, journey, tuple(ahead)):
        raise Refused("In that order, the load as it lies would not unload freely.")
    changed = journey.retimed(tuple(ahead))
    if changed.position.late and not journey.position.late:
        raise Refused(f"In that order, {changed.position.late[0].reason}.")
    return changed.within(day)


def _is_blocked(standing: Standing, journey: Journey, ahead: Stops) -> bool:
    if not standing.rules.lifo:
        return False
    load = tuple(box for box in journey.left[-1].load or () if box.customer in ahead)
    return len(blocked(ahead, load)) > len(blocked(journey.ahead, load))


def least_late(standing: Standing, journey: Journey) -> Journey:
    """In the best order that moving one stop at a time finds. Distance alone changes nothing."""
    ahead, further, tries = journey.ahead, journey.further, _MOST_FORECASTS
    best = given = journey.forecast(ahead, further)
    while best.late and tries > 0:
        before = ahead
        for other in _rearranged(before, [each.order for each in best.late]):
            if (tries := tries - 1) < 0:
                break
            found = journey.forecast(other, further)
            if found.rank < best.rank and not _is_blocked(standing, journey, other):
                ahead, best = other, found
        if ahead is before:
            break
    return journey.retimed(ahead) if best.rank[:2] < given.rank[:2] else journey


def _rearranged(ahead: Stops, late: Collection[str | None]) -> Iterator[Stops]:
    for stop in sorted(ahead, key=lambda stop: stop not in late):
        rest = tuple(other for other in ahead if other != stop)
        for place in range(len(ahead)):
            if (other := (*rest[:place], stop, *rest[place:])) != ahead:
                yield other


def joining(standing: Standing, day: Day, stop: str, shift: str) -> Journey | str:
    """That vehicle with the stop at its best place on the trip that it is on, or why not."""
    journey = journey_of(standing, day, shift, stop)
    if day.by_id[stop].needs_loading:
        return f"{journey.label} has left without these goods"
    if not journey.admits(stop):
        return f"{journey.label} may not serve {stop}"
    if len(journey.left[-1].stops) >= (standing.rules.max_stops or float("inf")):
        return f"{journey.label} has as many stops as it may"
    ahead, further = journey.ahead, journey.further
    anyway = {(each.order, each.reason) for each in journey.forecast(ahead, further).late}

    def harm(forecast: Forecast) -> list[str]:
        return [each.reason for each in forecast.late if (each.order, each.reason) not in anyway]

    ways = [(*ahead[:place], stop, *ahead[place:]) for place in range(len(ahead) + 1)]
    forecasts = {way: journey.forecast(way, further) for way in ways}
    best = min(ways, key=lambda way: (bool(harm(forecasts[way])), forecasts[way].rank))
    return next(iter(harm(forecasts[best])), None) or journey.retimed(best)


def added_by(journey: Journey, day: Day) -> tuple[float, float]:
    """The distance and the cost, against its trips in that day."""
    before = day.trips_of(journey.id)
    length = sum(t.expected_length for t in journey.trips) - sum(t.expected_length for t in before)
    return length, sum(t.expected_cost for t in journey.trips) - sum(
        t.expected_cost for t in before
    )
