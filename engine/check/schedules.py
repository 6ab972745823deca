"""The check of a vehicle's stated times, leg by leg."""

from collections.abc import Iterator, Sequence

from engine.check.travel import Travel
from engine.model import VehicleType, clock_time
from engine.plan import Route, Schedule

SLACK = 1e-5  # minutes, for rounding errors


def schedule_faults(
    travel: Travel, vehicle: VehicleType, trips: Sequence[Route]
) -> Iterator[tuple[int, str]]:
    """Each fault comes with the index of its trip."""
    times = [trip.schedule for trip in trips if trip.schedule is not None]
    if len(times) != len(trips) * travel.instance.timed:
        yield 0, "It has no schedule." if travel.instance.timed else "It has times, but no clock."
        return
    free, due = travel.instance.shift(vehicle)
    for index, schedule in enumerate(times):
        end, closes = travel.end, due
        if index < len(trips) - 1:
            end, closes = travel.depot, travel.hours(travel.instance.depot_of(vehicle))[1]
        for fault in _trip_faults(travel, trips[index].stops, end, schedule, free, closes):
            yield index, fault
        free = schedule.back + vehicle.reload
    if times and vehicle.max_duration is not None:
        out = times[-1].back - times[0].departure
        if not out <= vehicle.max_duration + SLACK:
            yield 0, f"It is out for {out:g} minutes; the limit is {vehicle.max_duration:g}."


def _trip_faults(
    travel: Travel,
    stops: Sequence[str],
    end: str | None,
    schedule: Schedule,
    free: float,
    due: float,
) -> Iterator[str]:
    if [visit.customer for visit in schedule.visits] != list(stops):
        yield "Its schedule does not follow its stops."
        return
    instance, time = travel.instance, schedule.departure
    if not time >= free - SLACK:
        yield f"It leaves at {time:g} minutes, but the vehicle is free at {clock_time(free)}."
    places = travel.places([travel.depot, *stops], minutes=True)
    legs = travel.between(places[:-1], places[1:], minutes=True).tolist()
    home = float(travel.to_end(places[-1:], end)[0])
    for visit, leg in zip(schedule.visits, legs, strict=True):
        customer = instance.by_id[visit.customer]
        opens, closes = travel.hours(customer)
        if schedule.departure < (ready := instance.ready(customer)) - SLACK:
            yield f"It leaves before the goods of {customer.id} are ready at {clock_time(ready)}."
        arrival = time + leg
        start = max(arrival, opens)
        real, stated = (
            (arrival, start, start + customer.service),
            (visit.arrival, visit.start, visit.end),
        )
        if not all(abs(a - b) <= SLACK for a, b in zip(real, stated, strict=True)):
            yield f"Its times at {customer.id} are {real}, not {stated}."
            return
        if start > closes + SLACK:
            yield f"It reaches {customer.id} at {clock_time(start)}, after {clock_time(closes)}."
        time = visit.end
    if not abs(time + home - schedule.back) <= SLACK:
        yield f"It is back at {time + home:g} minutes, not {schedule.back:g}."
    elif schedule.back > due + SLACK:
        yield f"It is back at {clock_time(schedule.back)}, after {clock_time(due)}."
