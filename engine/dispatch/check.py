"""The check that every day passes before it is shown or stored."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from engine.check import check_plan
from engine.dispatch.check_under_way import begun_faults
from engine.dispatch.day import Day, Standing
from engine.dispatch.order_check import order_faults
from engine.errors import PlanCheckError
from engine.model import Instance, clock_time, listed
from engine.plan import Route


def check_day(standing: Standing, day: Day) -> None:
    """The plan check on the day's goods, and what only a day can get wrong."""
    instance = standing.instance_of(day)
    begun = day.under_way.positions if day.under_way else {}
    faults = list(_faults_under_way(standing, day, instance))
    routes = tuple(_with_usual_driver(r, day) for r in day.routes if r.shift not in begun)
    if begun:
        gone = {stop for route in day.routes if route.shift in begun for stop in route.stops}
        instance = standing.with_orders([o for o in day.served if o.id not in gone], day.shifts)
    plan = replace(day.plan, routes=routes, vehicles_available=instance.fleet.vehicles)
    check_plan(instance, dict.fromkeys(instance.by_id, 1.0), standing.rules, plan)
    faults += order_faults(day.orders, instance.dimensions)
    if faults := [*faults, *_stop_faults(standing, day), *_shift_faults(standing, day)]:
        raise PlanCheckError("\n".join(faults))


def _faults_under_way(standing: Standing, day: Day, instance: Instance) -> Iterator[str]:
    if (state := day.under_way) is None:
        return
    if sum(len(route.stops) for route in day.routes) != len(day.route_of):
        yield "A stop is served more than once."
    for shift, position in state.positions.items():
        found = begun_faults(instance, standing.rules, day.trips_of(shift), position, state.now)
        yield from (f"{day.label(shift)}: {fault}" for fault in found)
    for route in day.routes:
        times, has_begun = route.schedule, route.shift in state.positions
        if times and not has_begun and times.start < (state.now or 0) - 1e-5:
            yield f"{day.label(route.shift)} is to leave at a time that is past."
    if ahead := [stop for stop in state.outcomes if stop not in day.reached]:
        yield f"These have an outcome, but are not in the past: {listed(ahead)}."


def _with_usual_driver(route: Route, day: Day) -> Route:
    """The plan check knows only the fleet's drivers."""
    shift = day.shifts.get(route.shift)
    return replace(route, driver=shift.vehicle.driver) if shift and shift.stand_in else route


def _stop_faults(standing: Standing, day: Day) -> Iterator[str]:
    accounted = Counter([*day.route_of, *(entry.order for entry in day.unserved)])
    ordered = Counter(order.id for order in day.orders)
    if wrong := sorted((accounted - ordered) + (ordered - accounted)):
        yield f"These are not either served or listed, once: {listed(wrong)}."
    if any(day.shifts.get(route.shift) is None for route in day.routes):
        return
    customer_of = {order.id: order.customer for order in day.orders}
    if any(r.customers != tuple(map(customer_of.get, r.stops)) for r in day.routes):
        yield "A route names another customer than its order does."
    moved = {
        stop: route.shift
        for stop, route in day.route_of.items()
        if stop in day.by_id and standing.home_of(day.by_id[stop]) != day.shifts[route.shift].number
    }
    if moved != {move.order: move.destination for move in day.moves}:
        yield "The marked moves are not the stops that left their standing route."


def _shift_faults(standing: Standing, day: Day) -> Iterator[str]:
    shifts, size = day.shifts, standing.instance.fleet.vehicles
    trips = Counter((route.shift, route.trip) for route in day.routes)
    driving = {shift for shift, trip in trips if trip > day.trips_left(shift)}
    if max(trips.values(), default=1) > 1 or any(shift.id in driving for shift in shifts.out):
        yield "A vehicle drives two routes at once, or is out for the day."
    hired = {shift.id for shift in shifts.hired}
    out = {shift.id for shift in shifts.out}
    in_use = {shift for shift, _ in trips} - hired - out
    if size is not None and driving and len(in_use) > max(0, size - len(out - hired)):
        yield "The day needs more vehicles than are available."
    for route in day.routes:
        if (shift := shifts.get(route.shift)) is None or not shifts.usable(shift):
            yield f"The fleet has no vehicle {route.shift}."
            continue
        own, label = shift.vehicle, day.label(shift.id)
        if own.type != route.vehicle_type or (own.type and own.id not in (None, route.vehicle_id)):
            yield f"The route of {label} names another vehicle, {route.vehicle_id}."
        if shift.stand_in not in ("", route.driver):
            yield f"{label} is driven by {shift.stand_in}, not {route.driver or 'nobody'}."
        if route.trip <= day.trips_left(shift.id):
            continue
        if route.schedule and shift.earliest and route.schedule.departure < shift.earliest - 1e-5:
            yield f"{label} leaves before its late start at {clock_time(shift.earliest)}."
