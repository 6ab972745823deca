"""The check of a shift that has begun. Like the plan check, it shares no logic with the solvers.

Its past is taken as it is. What is to come must be possible, and any rule that it breaks be stated.
"""

import math
from collections.abc import Iterator, Sequence

from engine.check.loads import load_faults
from engine.check.schedules import (
    SLACK,
    Leg,
    does_two_things_at_once,
    driver_faults,
    standing_still,
)
from engine.check.travel import Travel
from engine.dispatch.under_way import Position
from engine.model import LAST_STOP, Instance, clock_time
from engine.options import Rules
from engine.plan import Route, Schedule

_GRACE = 0.01  # minutes, for what was overdue and is done at once


def begun_faults(
    instance: Instance, rules: Rules, trips: Sequence[Route], position: Position, now: float | None
) -> Iterator[str]:
    if position.trips > len(trips) or [t.trip for t in trips] != [*range(1, len(trips) + 1)]:
        yield "Its trips are not those that have left, and further ones."
        return
    if not trips:
        return
    travel = Travel.of(instance, instance.fleet.by_name[trips[0].vehicle_type])
    reached, further = set(position.reached(trips)), trips[position.trips :]
    if further and len(trips) > travel.vehicle.trips:
        yield f"It has {len(trips)} trips, but {travel.vehicle.label} drives fewer."
    for trip in further:
        yield from load_faults(instance, rules, trip.stops, trip.load or (), travel.vehicle)
        for order in map(instance.by_id.__getitem__, trip.stops):
            if not order.admits(trip.vehicle_type, trip.vehicle_id):
                yield f"It may not serve {order.id}."
    yield from _figure_faults(travel, trips)
    times = [trip.schedule for trip in trips if trip.schedule]
    if [tuple(visit.customer for visit in each.visits) for each in times] != [
        trip.stops for trip in trips if instance.timed
    ]:
        yield "Its schedules do not follow its stops."
    elif times and (further or not position.back):
        yield from _coming_faults(travel, trips, times, position, now or 0.0)
        stated = {each.order for each in position.late}
        for stop, fault in _broken_rules(travel, trips, times, reached):
            if stop not in stated:
                yield f"{fault}, which is not stated."


def _ways(travel: Travel, trip: Route, minutes: bool) -> list[float]:
    end = [] if trip.end == LAST_STOP else [trip.end or travel.depot]
    places = travel.places([travel.depot, *trip.stops, *end], minutes)
    ways: list[float] = travel.between(places[:-1], places[1:], minutes).tolist()
    return ways if end else [*ways, 0.0]


def _figure_faults(travel: Travel, trips: Sequence[Route]) -> Iterator[str]:
    instance, vehicle = travel.instance, travel.vehicle
    for trip in trips:
        length, orders = sum(_ways(travel, trip, False)), [instance.by_id[s] for s in trip.stops]
        if not math.isclose(length, trip.expected_length, rel_tol=1e-7, abs_tol=1e-7):
            yield f"Trip {trip.trip} is {length} long, not {trip.expected_length}."
        if any(each.amount(trip) != each.total(orders) for each in instance.dimensions):
            yield f"The amounts of trip {trip.trip} are not those of its orders."
    cost = vehicle.fixed_cost + vehicle.distance_cost * sum(t.expected_length for t in trips)
    if (first := trips[0].schedule) and (last := trips[-1].schedule):
        out = last.back - first.departure + first.loading
        cost += vehicle.hour_cost * out / 60
        if vehicle.overtime_cost is not None:
            beyond = max(0.0, out - (vehicle.overtime_after or 0))
            cost += (vehicle.overtime_cost - vehicle.hour_cost) * beyond / 60
    if not math.isclose(cost, stated := sum(t.expected_cost for t in trips), abs_tol=1e-6):
        yield f"It costs {cost}, not {stated}."


def _legs(travel: Travel, trip: Route, times: Schedule) -> list[Leg]:
    leaves = [times.departure, *(visit.end for visit in times.visits)]
    arrives = [*(visit.arrival for visit in times.visits), times.back]
    return list(map(Leg, leaves, arrives, _ways(travel, trip, True)))


def _coming_faults(
    travel: Travel,
    trips: Sequence[Route],
    times: Sequence[Schedule],
    position: Position,
    now: float,
) -> Iterator[str]:
    instance, first = travel.instance, position.trips - (not position.back)
    for index in range(first, len(trips)):
        own, has_left = times[index], index < position.trips
        done = position.stops if has_left else 0
        # Nobody knows how much of the leg that it is on lies behind it.
        for leg in _legs(travel, trips[index], own)[done + has_left :]:
            if leg.arrives - leg.leaves - standing_still(own, leg) < leg.driving - SLACK:
                yield f"It cannot drive from {clock_time(leg.leaves)} in the time that it is given."
        for visit in own.visits[done:]:
            order = instance.by_id[visit.customer]
            windows = instance.windows(order, travel.vehicle)
            opens, _ = next((w for w in windows if visit.start <= w[1] + SLACK), windows[-1])
            if visit.start < max(now, opens, visit.arrival) - SLACK:
                yield f"It cannot serve {order.id} at {clock_time(visit.start)}."
            if abs(visit.end - visit.start - order.service_minutes) > SLACK:
                yield f"Its service at {order.id} does not take {order.service_minutes:g} minutes."
        if not has_left:
            free = times[index - 1].back + travel.vehicle.reload if index else 0.0
            ready = max(instance.ready(instance.by_id[stop]) for stop in trips[index].stops)
            start = max(now, free, position.free or 0.0, instance.shift(travel.vehicle)[0])
            if own.departure < max(start + own.loading, ready) - SLACK:
                yield f"Trip {index + 1} cannot leave at {clock_time(own.departure)}."


def _broken_rules(
    travel: Travel, trips: Sequence[Route], times: Sequence[Schedule], reached: set[str]
) -> Iterator[tuple[str | None, str]]:
    instance, vehicle, start = (
        travel.instance,
        travel.vehicle,
        times[0].departure - times[0].loading,
    )
    for visit in (v for each in times for v in each.visits if v.customer not in reached):
        if visit.start > travel.hours(instance.by_id[visit.customer])[1] + 2 * SLACK:
            yield visit.customer, f"It is late at {visit.customer}"
    latest = min(instance.shift(vehicle)[1], start + (vehicle.max_duration or math.inf))
    if times[-1].back > latest + 2 * SLACK:
        yield None, "It ends too late"
    if sum(trip.expected_length for trip in trips) > (vehicle.max_distance or math.inf) + 2 * SLACK:
        yield None, "It goes beyond its range"
    legs = [leg for pair in zip(trips, times, strict=True) for leg in _legs(travel, *pair)]
    # A leg of the past may have been quicker than its road.
    legs = [leg._replace(driving=min(leg.driving, leg.arrives - leg.leaves)) for leg in legs]
    if does_two_things_at_once(times):
        yield "", "Its driver does two things at once"
    for fault in driver_faults(travel, times, legs, _GRACE):
        yield None, fault.rstrip(".")
