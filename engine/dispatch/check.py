"""The check that every day passes before it is shown or stored."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from engine.check import check_plan
from engine.dispatch.day import Day, Standing
from engine.errors import PlanCheckError
from engine.model import clock_time, listed
from engine.plan import Route


def check_day(standing: Standing, day: Day) -> None:
    """The plan check on the day's goods, and what only a day can get wrong."""
    instance = standing.instance_of(day)
    routes = tuple(_with_usual_driver(route, day) for route in day.routes)
    plan = replace(day.plan, routes=routes, vehicles_available=instance.fleet.vehicles)
    check_plan(instance, dict.fromkeys(instance.by_id, 1.0), standing.rules, plan)
    if faults := [*_stop_faults(standing, day), *_shift_faults(standing, day)]:
        raise PlanCheckError("\n".join(faults))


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
    driving = {shift for shift, _ in trips}
    if max(trips.values(), default=1) > 1 or any(shift.id in driving for shift in shifts.out):
        yield "A vehicle drives two routes at once, or is out for the day."
    hired = {shift.id for shift in shifts.hired}
    out = {shift.id for shift in shifts.out}
    if size is not None and len(driving - hired) > max(0, size - len(out - hired)):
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
        if route.schedule and shift.earliest and route.schedule.departure < shift.earliest - 1e-5:
            yield f"{label} leaves before its late start at {clock_time(shift.earliest)}."
