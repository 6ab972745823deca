"""The check that every day passes before it is shown or stored."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from engine.check import check_plan
from engine.dispatch.day import Day, Standing
from engine.errors import PlanCheckError
from engine.model import Instance, clock_time, listed


def check_day(standing: Standing, day: Day) -> None:
    """The plan check on the day's goods, and what only a day can get wrong."""
    instance = standing.instance_of(day)
    plan = replace(day.plan, vehicles_available=instance.fleet.vehicles)
    check_plan(instance, dict.fromkeys(instance.by_id, 1.0), standing.rules, plan)
    if faults := [*_stop_faults(standing, day), *_vehicle_faults(instance, day)]:
        raise PlanCheckError("\n".join(faults))


def _stop_faults(standing: Standing, day: Day) -> Iterator[str]:
    accounted = Counter([*day.route_of, *(entry.customer for entry in day.unserved)])
    ordered = Counter(order.id for order in day.orders)
    if wrong := sorted((accounted - ordered) + (ordered - accounted)):
        yield f"These are not either served or listed, once: {listed(wrong)}."
    moved = {s: r.number for s, r in day.route_of.items() if standing.home.get(s) != r.number}
    if moved != {move.customer: move.destination for move in day.moves}:
        yield "The marked moves are not the stops that left their standing route."


def _vehicle_faults(instance: Instance, day: Day) -> Iterator[str]:
    fleet, late = day.fleet, dict(day.fleet.late)
    trips = Counter((route.number, route.trip) for route in day.routes)
    if max(trips.values(), default=1) > 1 or any(number in fleet.out for number, _ in trips):
        yield "A vehicle drives two routes at once, or is out for the day."
    size = instance.fleet.vehicles
    if size is not None and day.plan.vehicles_used > max(0, size - len(fleet.out)):
        yield "The day needs more vehicles than are available."
    for route in day.routes:
        if not fleet.exists(route.number):
            yield f"The fleet has no vehicle {route.number}."
            continue
        own, label = fleet.vehicle(route.number), day.label(route.number)
        if own.type != route.vehicle_type or (own.type and own.id not in (None, route.vehicle_id)):
            yield f"The route of {label} names another vehicle, {route.vehicle_id}."
        if route.schedule and route.schedule.departure < late.get(route.number, 0) - 1e-5:
            yield f"{label} leaves before its late start at {clock_time(late[route.number])}."
