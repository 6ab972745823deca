"""The check of a vehicle's stated times, leg by leg."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from engine.check.breaks import SLACK as SLACK
from engine.check.breaks import Leg as Leg
from engine.check.breaks import break_faults
from engine.check.travel import Travel
from engine.model import Customer, VehicleType, clock_time
from engine.model.breaks import breaks_within
from engine.plan import Route, Schedule, Visit


def schedule_faults(
    travel: Travel, vehicle: VehicleType, trips: Sequence[Route]
) -> Iterator[tuple[int, str]]:
    """Each fault comes with the index of its trip."""
    instance, times = travel.instance, [t.schedule for t in trips if t.schedule is not None]
    if len(times) != len(trips) * instance.timed:
        yield 0, "It has no schedule." if instance.timed else "It has times, but no clock."
        return
    (free, due), legs, sound = instance.shift(vehicle), list[Leg](), bool(times)
    for index, schedule in enumerate(times):
        stops, end, closes = trips[index].stops, travel.end, due
        if index < len(trips) - 1:
            end, closes = travel.depot, travel.hours(instance.depot_of(vehicle))[1]
        if [visit.customer for visit in schedule.visits] != list(stops):
            yield index, "Its schedule does not follow its stops."
            return
        legs += (own := _legs(travel, stops, end, schedule))
        for fault in (
            *_departure_faults(travel, schedule, free, vehicle.reload if index else 0.0),
            *_trip_faults(travel, schedule, own, closes),
        ):
            sound = False
            yield index, fault
        free = schedule.back
    if times and vehicle.max_duration is not None:
        out = times[-1].back - day_start(times)
        if not out <= vehicle.max_duration + SLACK:
            yield 0, f"It is out for {out:g} minutes; the limit is {vehicle.max_duration:g}."
    if sound:
        yield from ((0, fault) for fault in driver_faults(travel, times, legs))


def driver_faults(
    travel: Travel, times: Sequence[Schedule], legs: Sequence[Leg], grace: float = 0.0
) -> Iterator[str]:
    """Of a whole shift. A break at set times may start `grace` minutes late."""
    vehicle = travel.vehicle
    if vehicle.breaks:
        rules = breaks_within(vehicle.breaks, travel.instance.working_hours[vehicle.name])
        meals = tuple(each._replace(last=each.last + grace) for each in rules.meals)
        breaks = [each for schedule in times for each in schedule.breaks]
        yield from break_faults(rules._replace(meals=meals), breaks, legs, day_start(times))


def does_two_things_at_once(times: Sequence[Schedule]) -> bool:
    breaks = (each for schedule in times for each in schedule.breaks)
    return any(first.end > second.start + SLACK for first, second in pairwise(breaks))


def standing_still(schedule: Schedule, leg: Leg) -> float:
    """Minutes, from what begins on that leg."""
    inside = (b for b in schedule.breaks if leg.leaves <= b.start + SLACK < leg.arrives)
    return sum(each.end - each.start for each in inside)


def day_start(times: Sequence[Schedule]) -> float:
    return times[0].departure - times[0].loading


def _legs(travel: Travel, stops: Sequence[str], end: str | None, schedule: Schedule) -> list[Leg]:
    places = travel.places([travel.depot, *stops], minutes=True)
    driving = travel.between(places[:-1], places[1:], minutes=True).tolist()
    driving.append(float(travel.to_end(places[-1:], end)[0]))
    leaves = [schedule.departure, *(visit.end for visit in schedule.visits)]
    arrives = [*(visit.arrival for visit in schedule.visits), schedule.back]
    return list(map(Leg, leaves, arrives, driving))


def _departure_faults(
    travel: Travel, schedule: Schedule, free: float, reload: float
) -> Iterator[str]:
    instance, depot = travel.instance, travel.instance.depot_of(travel.vehicle)
    orders = [instance.by_id[visit.customer] for visit in schedule.visits]
    loading = depot.service + depot.service_per_item * sum(len(order.items) for order in orders)
    if depot.service_per_weight:
        loading += depot.service_per_weight * float(sum(order.weight for order in orders))
    if not abs(loading - schedule.loading) <= SLACK:
        yield f"Its loading takes {loading:g} minutes, not {schedule.loading:g}."
    for each in schedule.breaks:
        if each.start < free - SLACK:
            yield f"Its break at {clock_time(each.start)} is before the vehicle is free."
        elif each.start < schedule.departure - SLACK:
            free = each.end
    if not (time := schedule.departure) >= (free := free + reload + loading) - SLACK:
        yield f"It leaves at {time:g} minutes, but the vehicle is free at {clock_time(free)}."
    for order in orders:
        if time < (ready := instance.ready(order)) - SLACK:
            yield f"It leaves before the goods of {order.id} are ready at {clock_time(ready)}."


def _trip_faults(
    travel: Travel, schedule: Schedule, legs: Sequence[Leg], due: float
) -> Iterator[str]:
    times = [time for each in schedule.breaks for time in (each.start, each.end)]
    if not all(a <= b + SLACK for a, b in pairwise([*times, schedule.back])):
        yield "Its breaks overlap, or come after its end."
        return
    for visit, leg in zip(schedule.visits, legs, strict=False):
        customer = travel.instance.by_id[visit.customer]
        arrival = _arrival(schedule, leg)
        if fault := _visit_fault(travel, schedule, customer, visit, arrival):
            yield fault
            return  # all later times would be wrong too
        if visit.start > (closes := travel.hours(customer)[1]) + SLACK:
            reached = clock_time(visit.start)
            yield f"It reaches {customer.id} at {reached}, after {clock_time(closes)}."
    if not abs((back := _arrival(schedule, legs[-1])) - schedule.back) <= SLACK:
        yield f"It is back at {back:g} minutes, not {schedule.back:g}."
    elif schedule.back > due + SLACK:
        yield f"It is back at {clock_time(schedule.back)}, after {clock_time(due)}."


def _arrival(schedule: Schedule, leg: Leg) -> float:
    on_the_way = (
        b for b in schedule.breaks if leg.leaves - SLACK <= b.start and b.end <= leg.arrives + SLACK
    )
    return leg.leaves + leg.driving + sum(each.end - each.start for each in on_the_way)


def _visit_fault(
    travel: Travel, schedule: Schedule, customer: Customer, visit: Visit, arrival: float
) -> str | None:
    """Service starts as soon as the driver is free, or when one of the windows opens."""
    free = arrival
    for each in schedule.breaks:
        if visit.arrival + SLACK < each.end and each.start < visit.end - SLACK:
            if each.start < visit.arrival - SLACK or each.end > visit.start + SLACK:
                return (
                    f"Its break at {clock_time(each.start)} falls into its work at {customer.id}."
                )
            free = each.end
    windows = travel.instance.windows(customer, travel.vehicle)
    opens, _ = next((w for w in windows if visit.start <= w[1] + SLACK), windows[-1])
    start = max(free, opens)
    real, stated = (
        (arrival, start, start + customer.service_minutes),
        (visit.arrival, visit.start, visit.end),
    )
    if not all(abs(a - b) <= SLACK for a, b in zip(real, stated, strict=True)):
        return f"Its times at {customer.id} are {real}, not {stated}."
    return None
