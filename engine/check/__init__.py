"""The check that every plan passes before it is shown or stored.

It works from the model alone and shares no logic with the solvers, so that a fault in them cannot
hide itself. Sizes and weights are compared exactly.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from engine.check.loads import load_faults, stop_faults
from engine.check.parts import part_faults, with_parts
from engine.check.risks import least_plausible_risks
from engine.check.schedules import day_start, schedule_faults
from engine.check.travel import Travel
from engine.errors import PlanCheckError
from engine.model import LAST_STOP, Dimension, Instance, VehicleType, listed
from engine.model.priorities import MUST
from engine.options import Rules
from engine.plan import Plan, Route
from engine.stopping import with_checkpoints

__all__ = ["check_plan", "load_faults"]

Chances = Mapping[str, float]


def check_plan(
    instance: Instance,
    probabilities: Mapping[str, float],
    rules: Rules,
    plan: Plan,
    *,
    risk: float = 0.0,
    quiet_days: bool = False,
) -> None:
    """Raise `PlanCheckError` with every fault of the plan.

    With `quiet_days`, a route must also state the risk that skipping a stop makes it late. Plans
    from before version 0.3 do not.
    """
    if plan.parts:
        if faults := list(part_faults(instance, plan.parts)):
            raise PlanCheckError("\n".join(faults))
        instance = with_parts(instance, plan.parts)
        probabilities = {each.id: probabilities[each.customer] for each in instance.customers}
    faults = [*_coverage_faults(instance, probabilities, plan), *_fleet_faults(instance, plan)]
    first = 1
    for trips in with_checkpoints(plan.by_vehicle):
        found = _vehicle_faults(instance, probabilities, rules, trips, risk, quiet_days)
        faults += (f"Route {first + index}: {fault}" for index, fault in found)
        first += len(trips)
    if faults:
        raise PlanCheckError("\n".join(faults))


def _coverage_faults(instance: Instance, chances: Chances, plan: Plan) -> Iterator[str]:
    visits = Counter(stop for route in plan.routes for stop in route.stops)
    prizes = {
        c.id: c.prize for c in instance.customers if c.prize is not None and c.priority < MUST
    }
    left = [each.order for each in plan.unserved]
    if wrong := [id_ for id_ in left if id_ not in prizes or id_ in visits]:
        yield f"These are listed as left out, but are served or not optional: {listed(wrong)}."
    elif not _close(real := sum(prizes[i] * chances[i] for i in left), plan.uncollected_prizes):
        yield f"The uncollected prizes are {real}, not {plan.uncollected_prizes}."
    visits.update(left)
    if missing := [id_ for id_ in instance.by_id if id_ not in visits]:
        yield f"No route serves {listed(missing)}."
    if repeated := [id_ for id_, count in visits.items() if count > 1]:
        yield f"Served more than once: {listed(repeated)}."


def _fleet_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    if plan.vehicles_available != instance.fleet.vehicles:
        stated, real = plan.vehicles_available, instance.fleet.vehicles
        yield f"The fleet has {real or 'unlimited'} vehicles, not {stated or 'unlimited'}."
    if plan.vehicles_needed > (used := plan.vehicles_used):
        yield f"The plan says it takes {plan.vehicles_needed} vehicles but uses {used}."
    ids = Counter(trips[0].vehicle_id for trips in plan.by_vehicle)
    if twice := [id_ for id_, count in ids.items() if id_ is not None and count > 1]:
        yield f"These vehicles are used twice: {listed(twice)}."


def _vehicle_faults(
    instance: Instance,
    chances: Chances,
    rules: Rules,
    trips: Sequence[Route],
    risk: float,
    quiet_days: bool,
) -> Iterator[tuple[int, str]]:
    """Each fault comes with the index of its trip."""
    vehicle = instance.fleet.by_name.get(trips[0].vehicle_type)
    if vehicle is None:
        yield 0, f"The fleet has no vehicle type {trips[0].vehicle_type!r}."
        return
    unsound = [(k, f) for k, trip in enumerate(trips) for f in stop_faults(instance, trip.stops)]
    unsound += ((k, "It has no stops.") for k, trip in enumerate(trips) if not trip.stops)
    if unsound:
        yield from unsound
        return
    travel = Travel.of(instance, vehicle)
    for index, trip in enumerate(trips):
        length = travel.expected(trips, index, chances)
        for fault in (
            *_identity_faults(instance, vehicle, trips, index),
            *_figure_faults(instance, trip, length),
            *_cost_faults(travel, chances, vehicle, trips, index, length),
            *_loading_faults(instance, rules, vehicle, trip, risk),
        ):
            yield index, fault
    if any(trip.schedule for trip in trips) or not all(trip.overbooked for trip in trips):
        yield from schedule_faults(travel, vehicle, trips)
        yield from _range_faults(travel, trips)
    quiet_days &= instance.has_deadlines and (instance.durations or instance.matrix) is not None
    quiet_days &= any(chances[stop] < 1 for trip in trips for stop in trip.stops)
    if quiet_days or (risk > 0 and any(trip.overbooked for trip in trips)):
        seen = least_plausible_risks(travel, chances, rules, vehicle, trips, quiet_days)
        for index, (trip, (share, least)) in enumerate(zip(trips, seen, strict=True)):
            if (quiet_days or trip.overbooked) and trip.overflow_risk < least:
                yield index, f"It overflows on {share:.0%} of days, not {trip.overflow_risk:.0%}."


def _identity_faults(
    instance: Instance, vehicle: VehicleType, trips: Sequence[Route], index: int
) -> Iterator[str]:
    trip, id_ = trips[index], trips[index].vehicle_id
    if (trip.vehicle_type, id_, trip.trip) != (vehicle.name, trips[0].vehicle_id, index + 1):
        yield f"Its trip {trip.trip} does not follow that vehicle's trip {trip.trip - 1}."
    if index >= vehicle.trips:
        yield f"It is trip {index + 1}, but {vehicle.label} drives {vehicle.trips}."
    if vehicle.name and id_ is not None and vehicle.number_of(id_) is None:
        yield f"The fleet has no vehicle {id_} of the type {vehicle.name}."
    if instance.more_depots and trip.depot not in ("", depot := instance.depot_of(vehicle).id):
        yield f"Its vehicle belongs to {depot}, not {trip.depot}."
    own, end = instance.depot_of(vehicle), instance.end_of(vehicle)
    ends_at = own.id if index < len(trips) - 1 else end.id if end else LAST_STOP
    if (trip.end or own.id) != ends_at:
        yield f"It ends at {ends_at}, not at {trip.end or own.id}."
    if trip.driver != vehicle.driver:
        yield f"Its driver is {vehicle.driver or 'not named'}, not {trip.driver or 'nobody'}."
    for customer in map(instance.by_id.__getitem__, trip.stops):
        if customer.depot not in ("", own.id):
            yield f"The depot of {customer.id} is {customer.depot}, not {own.id}."
        names, only = {vehicle.name, id_}, set(customer.only_vehicles)
        if id_ is None:  # beyond the fleet, it stands for any vehicle of its type
            names |= {name for name in only if vehicle.number_of(name)}
        if names & set(customer.not_vehicles) or (only and not names & only):
            yield f"{id_ or vehicle.name} may not serve {customer.id}."


def _figure_faults(instance: Instance, route: Route, length: float) -> Iterator[str]:
    orders = [instance.by_id[stop] for stop in route.stops]
    stated_names = ("weight", "volume", *dict(route.amounts))
    for name in dict.fromkeys((*stated_names, *(each.name for each in instance.dimensions))):
        dimension = Dimension(name)
        if (stated := dimension.amount(route)) != (real := dimension.total(orders)):
            yield f"Its {name} is {real}, not {stated}."
    if not _close(length, route.expected_length):
        yield f"Its expected length is {length}, not {route.expected_length}."
    if not _close(length, route.lower_bound):
        if not 0 <= route.lower_bound <= length:
            yield f"Its lower bound {route.lower_bound} is not between 0 and its length {length}."
        elif route.optimal:
            yield f"It is marked optimal, but its lower bound {route.lower_bound} leaves a gap."


def _cost_faults(
    travel: Travel,
    chances: Chances,
    vehicle: VehicleType,
    trips: Sequence[Route],
    index: int,
    length: float,
) -> Iterator[str]:
    def anybody(*routes: Route) -> float:
        return 1 - math.prod(1 - chances[stop] for route in routes for stop in route.stops)

    trip, instance = trips[index], travel.instance
    cost = vehicle.distance_cost * length + (0 if index else vehicle.fixed_cost * anybody(*trips))

    def minutes_of(number: int) -> float:
        own = trips[number]
        minutes = travel.expected(trips, number, chances, minutes=True)
        minutes += sum(chances[stop] * instance.by_id[stop].service_minutes for stop in own.stops)
        return minutes + (vehicle.reload * anybody(own) if number else 0.0)

    if instance.timed and (vehicle.hour_cost or vehicle.overtime_cost):
        idle = 0.0 if index else anybody(*trips) * _idle_minutes(travel, trips)
        cost += vehicle.hour_cost * (minutes_of(index) + idle) / 60
        if not index and vehicle.overtime_cost is not None:
            out = sum(map(minutes_of, range(len(trips)))) + idle
            beyond = max(0.0, out - anybody(*trips) * (vehicle.overtime_after or 0))
            cost += (vehicle.overtime_cost - vehicle.hour_cost) * beyond / 60
    # A wrong length is reported already.
    if not _close(cost, trip.expected_cost) and _close(length, trip.expected_length):
        yield f"Its expected cost is {cost}, not {trip.expected_cost}."


def _idle_minutes(travel: Travel, trips: Sequence[Route]) -> float:
    """Of the day on which everybody orders: all but driving, service and reloading."""
    if not (times := [each.schedule for each in trips if each.schedule]):
        return 0.0
    everybody = {stop: 1.0 for trip in trips for stop in trip.stops}
    busy = sum(travel.expected(trips, k, everybody, minutes=True) for k in range(len(trips)))
    busy += sum(travel.instance.by_id[stop].service_minutes for stop in everybody)
    return times[-1].back - day_start(times) - busy - travel.vehicle.reload * (len(trips) - 1)


def _range_faults(travel: Travel, trips: Sequence[Route]) -> Iterator[tuple[int, str]]:
    if (most := travel.vehicle.max_distance) is not None:
        everybody = {stop: 1.0 for trip in trips for stop in trip.stops}
        length = sum(travel.expected(trips, k, everybody) for k in range(len(trips)))
        if length > most and not _close(length, most):
            yield 0, f"Its vehicle drives {length:g}; its range is {most:g}."


def _loading_faults(
    instance: Instance, rules: Rules, vehicle: VehicleType, route: Route, risk: float
) -> Iterator[str]:
    if route.load is not None:
        yield from load_faults(instance, rules, route.stops, route.load, vehicle)
        # It can still be late on a day that skips a stop.
        if not 0 <= route.overflow_risk <= (route.schedule is not None):
            yield f"It has a full load, yet an overflow risk of {route.overflow_risk}."
        return
    if risk <= 0:
        yield "It has no load, and overbooking is not allowed."
    elif not 0 <= route.overflow_risk <= risk:
        yield f"Its overflow risk is {route.overflow_risk}; the limit is {risk}."
    if (day := route.sample_day) is not None:
        present = set(day.stops)
        if list(day.stops) != [stop for stop in route.stops if stop in present]:
            yield "Its sample day does not follow the route's stops."
        for fault in load_faults(instance, rules, day.stops, day.load, vehicle):
            yield f"Sample day: {fault}"


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-7)
