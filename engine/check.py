"""The check that every plan passes before it is shown or stored.

It works from the model alone and shares no logic with the solvers, so that a fault in them cannot
hide itself. Sizes and weights are compared exactly.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from engine.errors import PlanCheckError
from engine.model import Instance, Metric, listed
from engine.options import Rules
from engine.plan import Load, Placement, Plan, Route

_EARTH_RADIUS_KM = 6371.0088
_STARTS_AT_ONCE = 64


def check_plan(
    instance: Instance,
    probabilities: Mapping[str, float],
    rules: Rules,
    plan: Plan,
    *,
    risk: float = 0.0,
) -> None:
    """Raise `PlanCheckError` with every fault of the plan."""
    faults = [*_coverage_faults(instance, plan), *_fleet_faults(instance, plan)]
    for number, route in enumerate(plan.routes, 1):
        found = _route_faults(instance, probabilities, rules, route, risk)
        faults += (f"Route {number}: {fault}" for fault in found)
    if faults:
        raise PlanCheckError("\n".join(faults))


def load_faults(instance: Instance, rules: Rules, stops: Sequence[str], load: Load) -> list[str]:
    """Why one vehicle cannot serve these stops, in this order, with this load."""
    if faults := list(_stop_faults(instance, stops)):
        return faults
    if (weight := _weight(instance, stops)) > instance.fleet.capacity:
        faults.append(f"The load weighs {weight}; a vehicle carries {instance.fleet.capacity}.")
    if rules.max_stops is not None and len(stops) > rules.max_stops:
        faults.append(f"There are {len(stops)} stops; the limit is {rules.max_stops}.")
    ordered = Counter((stop, k) for stop in stops for k in range(len(instance.by_id[stop].items)))
    loaded = Counter((box.customer, box.item) for box in load)
    if loaded.items() != ordered.items():
        faults += (f"Item {k} of {stop} is not loaded." for stop, k in ordered - loaded)
        faults += (f"Item {k} of {stop} is loaded once too often." for stop, k in loaded - ordered)
    sound = []
    for box in load:
        if (box.customer, box.item) in ordered:
            if fault := _placement_fault(instance, rules, box):
                faults.append(fault)
            else:
                sound.append(box)
    return faults + list(_neighbour_faults(rules, stops, sound))


def _coverage_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    visits = Counter(stop for route in plan.routes for stop in route.stops)
    if missing := [id_ for id_ in instance.by_id if id_ not in visits]:
        yield f"No route serves {listed(missing)}."
    if repeated := [id_ for id_, count in visits.items() if count > 1]:
        yield f"Served more than once: {listed(repeated)}."


def _fleet_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    if plan.vehicles_available != instance.fleet.vehicles:
        stated, real = plan.vehicles_available, instance.fleet.vehicles
        yield f"The fleet has {real or 'unlimited'} vehicles, not {stated or 'unlimited'}."
    if plan.vehicles_needed > len(plan.routes):
        yield f"The plan says it takes {plan.vehicles_needed} vehicles but uses {len(plan.routes)}."


def _route_faults(
    instance: Instance, probabilities: Mapping[str, float], rules: Rules, route: Route, risk: float
) -> Iterator[str]:
    if not route.stops:
        yield "It has no stops."
    if faults := list(_stop_faults(instance, route.stops)):
        yield from faults
        return
    if route.weight != (weight := _weight(instance, route.stops)):
        yield f"Its weight is {weight}, not {route.weight}."
    length = _expected_length(instance, probabilities, route.stops)
    if not _close(length, route.expected_length):
        yield f"Its expected length is {length}, not {route.expected_length}."
    if not _close(length, route.lower_bound):
        if not 0 <= route.lower_bound <= length:
            yield f"Its lower bound {route.lower_bound} is not between 0 and its length {length}."
        elif route.optimal:
            yield f"It is marked optimal, but its lower bound {route.lower_bound} leaves a gap."
    if route.load is None:
        yield from _overbooking_faults(instance, rules, route, risk)
    else:
        yield from load_faults(instance, rules, route.stops, route.load)
        if route.overflow_risk != 0:
            yield f"It has a full load, yet an overflow risk of {route.overflow_risk}."


def _overbooking_faults(
    instance: Instance, rules: Rules, route: Route, risk: float
) -> Iterator[str]:
    if risk <= 0:
        yield "It has no load, and overbooking is not allowed."
    elif not 0 <= route.overflow_risk <= risk:
        yield f"Its overflow risk is {route.overflow_risk}; the limit is {risk}."
    if (day := route.sample_day) is not None:
        present = set(day.stops)
        if list(day.stops) != [stop for stop in route.stops if stop in present]:
            yield "Its sample day does not follow the route's stops."
        for fault in load_faults(instance, rules, day.stops, day.load):
            yield f"Sample day: {fault}"


def _stop_faults(instance: Instance, stops: Sequence[str]) -> Iterator[str]:
    if unknown := [stop for stop in stops if stop not in instance.by_id]:
        yield f"These stops are not customers: {listed(unknown)}."
    if repeated := [stop for stop, count in Counter(stops).items() if count > 1]:
        yield f"It stops more than once at {listed(repeated)}."


def _placement_fault(instance: Instance, rules: Rules, box: Placement) -> str | None:
    item, floor = instance.by_id[box.customer].items[box.item], instance.fleet.floor
    if not (box.x.is_finite() and box.y.is_finite()):
        return f"The place of {_name(box)} is not a number."
    if (box.width, box.length) != (item.width, item.length):
        if (box.length, box.width) != (item.width, item.length):
            return (
                f"The size of {_name(box)} is {item.width} by {item.length}, "
                f"not {box.width} by {box.length}."
            )
        if not (rules.rotate and item.rotate):
            return f"The load turns {_name(box)}, which may not be turned."
    if floor is None or not (
        0 <= box.x <= floor.width - box.width and 0 <= box.y <= floor.length - box.length
    ):
        return f"Part of {_name(box)} is outside the floor."
    return None


def _neighbour_faults(
    rules: Rules, stops: Sequence[str], boxes: Sequence[Placement]
) -> Iterator[str]:
    """Cut the floor into lanes at every item's sides, and walk each lane from cab to door."""
    sides = sorted({side for box in boxes for side in (box.x, box.x + box.width)})
    lane = {side: index for index, side in enumerate(sides)}
    turn = {stop: index for index, stop in enumerate(stops)}
    boxes = sorted(boxes, key=lambda box: box.y)
    ends = [box.y + box.length for box in boxes]
    last = [-1] * len(sides)  # by lane: the box that reaches nearest to the door so far
    for index, box in enumerate(boxes):
        lanes = slice(lane[box.x], lane[box.x + box.width])
        for behind in sorted(set(last[lanes]) - {-1}):
            other = boxes[behind]
            if ends[behind] > box.y:
                yield f"There is an overlap of {_name(other)} and {_name(box)}."
            elif rules.lifo and turn[box.customer] > turn[other.customer]:
                yield f"The way from {_name(other)} to the door is blocked by {_name(box)}."
        last[lanes] = [k if k >= 0 and ends[k] > ends[index] else index for k in last[lanes]]


def _expected_length(
    instance: Instance, probabilities: Mapping[str, float], stops: Sequence[str]
) -> float:
    """Sum over all pairs of places: their distance, by the chance that they follow each other."""
    tour = [instance.depot.id, *stops, instance.depot.id]
    present = np.array([1.0, *(probabilities[stop] for stop in stops), 1.0])
    places, absent = _coordinates(instance, tour), 1 - present
    total = 0.0
    for first in range(0, len(tour) - 1, _STARTS_AT_ONCE):
        last = min(first + _STARTS_AT_ONCE, len(tour) - 1)
        # No leg from these starts passes a long run of places that are hardly ever all absent.
        end = last + 1 + np.count_nonzero(absent[last:].cumprod() > 1e-30)
        later = np.arange(first, end) > np.arange(first, last)[:, None]
        all_absent = np.where(later, absent[first:end], 1).cumprod(axis=1)[:, :-1]
        chances = later[:, 1:] * all_absent * present[first:last, None] * present[first + 1 : end]
        distances = _distances(instance, places[first:last, None], places[first + 1 : end])
        total += float((chances * distances).sum())
    return total


def _coordinates(instance: Instance, ids: Sequence[str]) -> NDArray[np.float64]:
    """A row for each place: its matrix row, its point on the unit sphere, or its x and y."""
    if instance.matrix is not None:
        return np.array([instance.matrix.rows[id_] for id_ in ids])
    points = (instance.places[instance.nodes[id_]].position for id_ in ids)
    plane = np.array([(at.x, at.y) for at in points if at is not None])
    if instance.metric is not Metric.GREAT_CIRCLE:
        return plane
    east, north = np.radians(plane).T
    ring = np.cos(north)
    return np.column_stack((ring * np.cos(east), ring * np.sin(east), np.sin(north)))


def _distances(
    instance: Instance, starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> NDArray[np.float64]:
    if instance.matrix is not None:
        return np.asarray(instance.matrix.values[starts.astype(int), ends.astype(int)])
    straight = np.sqrt(np.square(starts - ends).sum(axis=2))
    if instance.metric is Metric.GREAT_CIRCLE:
        half_angle = np.arctan2(straight, np.linalg.norm(starts + ends, axis=2))
        return np.asarray(2 * _EARTH_RADIUS_KM * half_angle)
    return np.asarray(np.floor(straight + 0.5) if instance.metric is Metric.ROUNDED else straight)


def _weight(instance: Instance, stops: Sequence[str]) -> Decimal:
    return sum((instance.by_id[stop].weight for stop in stops), Decimal(0))


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-7)


def _name(box: Placement) -> str:
    return f"item {box.item} of {box.customer}"
