"""Moving a stop by hand off a trip that has left, or onto one."""

from collections.abc import Iterator
from dataclasses import replace

from engine.dispatch import on_the_road
from engine.dispatch.day import Day, Offer, Refused, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.keep import amend
from engine.dispatch.placing import with_trips, without
from engine.dispatch.refusals import Refusal


def set_free(standing: Standing, day: Day, stop: str) -> Day:
    on_the_road.refuse_if_reached(day, stop)
    return on_the_road.taken_off(standing, day, {stop}) if day.under_way else day


def offers_on_the_road(today: DayProblem, given: Day, day: Day, stop: str) -> Iterator[Offer]:
    """Of the trips that have left, and of the vehicles that get no further one."""
    saved = 0.0, 0.0
    if (own := day.route_of.get(stop)) is not None and day.under_way is not None:
        number = day.shifts[own.shift].number
        before = {number: today.routes(day)[number]}
        after = with_trips(before, number, without(before[number], today.nodes([stop])))
        repair = today.repair
        saved = (
            repair.length(before) - repair.length(after),
            repair.paid(before) - repair.paid(after),
        )
    for shift, position in day.under_way.positions.items() if day.under_way else ():
        if stop in given.aboard and given.route_of[stop].shift == shift:
            continue
        if not (position.back or day.by_id[stop].needs_loading):
            found = on_the_road.joining(today.standing, day, stop, shift)
            if isinstance(found, str):
                yield Offer(shift, None, Refusal(found).sentence, trip=position.trips)
            else:
                length, cost = on_the_road.added_by(found, day)
                yield Offer(shift, length - saved[0], cost=cost - saved[1], trip=position.trips)
        elif day.shifts[shift].number in today.repair.closed and not day.shifts[shift].out:
            yield Offer(shift, None, why_closed(today, shift).sentence)


def why_closed(today: DayProblem, shift: str) -> Refusal:
    state, label = today.departed.state if today.departed else None, today.shifts.label(shift)
    if state is not None and state.of(shift).held:
        return Refusal(f"{label} will be late as it is")
    return Refusal(f"{label} has left without these goods, and has no further trip")


def moved_onto_the_road(standing: Standing, day: Day, stop: str, shift: str, trip: int) -> Day:
    if day.under_way is None or day.under_way.of(shift).back or trip != day.trips_left(shift):
        raise Refused(f"That trip of {day.label(shift)} is over.")
    if stop in day.route_of:
        others = [order for order in day.orders if order.id != stop]
        day = replace(amend(standing, day, others), orders=day.orders)
    if isinstance(found := on_the_road.joining(standing, day, stop, shift), str):
        raise Refused(Refusal(found).sentence)
    return replace(amend(standing, found.within(day), day.orders), adjusted=True)
