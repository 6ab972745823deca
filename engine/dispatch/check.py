"""The check that every day passes before it is shown or stored."""

from collections import Counter
from dataclasses import replace

from engine.check import check_plan
from engine.dispatch.day import Day, Standing
from engine.errors import PlanCheckError
from engine.model import listed
from engine.plan import Plan


def check_day(standing: Standing, day: Day) -> None:
    """The plan check on the day's goods, and what only a day can get wrong."""
    instance = standing.with_orders(day.served)
    check_plan(instance, dict.fromkeys(instance.by_id, 1.0), standing.rules, _plan(standing, day))
    accounted = Counter([*day.route_of, *(entry.customer for entry in day.unserved)])
    ordered = Counter(order.id for order in day.orders)
    if wrong := sorted((accounted - ordered) + (ordered - accounted)):
        raise PlanCheckError(f"These are not either served or listed, once: {listed(wrong)}.")
    numbers = [route.number for route in day.routes]
    if len(set(numbers)) < len(numbers) or day.fleet.out.intersection(numbers):
        raise PlanCheckError("A vehicle drives two routes, or is out for the day.")
    fleet = instance.fleet.vehicles
    if fleet is not None and len(numbers) > max(0, fleet - len(day.fleet.out)):
        raise PlanCheckError("The day needs more vehicles than are available.")
    moved = {s: r.number for s, r in day.route_of.items() if standing.home.get(s) != r.number}
    if moved != {move.customer: move.destination for move in day.moves}:
        raise PlanCheckError("The marked moves are not the stops that left their standing route.")


def _plan(standing: Standing, day: Day) -> Plan:
    return replace(day.plan, vehicles_available=standing.instance.fleet.vehicles)
