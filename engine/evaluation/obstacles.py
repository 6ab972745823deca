"""Which rules some trips break, and by how much, in words."""

import math
from collections.abc import Iterator
from decimal import Decimal
from heapq import nlargest

from engine.evaluation import limits
from engine.evaluation.evaluator import Evaluator, Trip, Trips
from engine.evaluation.limits import Obstacle, in_minutes
from engine.evaluation.rule import Refused
from engine.evaluation.segments import TOLERANCE
from engine.evaluation.walk import (
    RULES,
    UNTIMED_RULES,
    lifted,
    path_of,
    pausing_rules,
    walk,
    window_at,
)
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS
from engine.model import clock_time, listed, plain


def obstacles(evaluator: Evaluator, group: int, trips: Trips) -> list[Obstacle]:
    found = [each for trip in trips for each in load_obstacles(evaluator, group, trip)]
    if len(trips) > (most := evaluator.vehicles[group].trips):
        name = evaluator.problem.groups[group].label
        reason = f"there would be {len(trips)} trips, but {name} drives {most}"
        found.append(Obstacle(limits.TRIPS, reason))
    return found + delays(evaluator, group, trips)


def load_obstacles(evaluator: Evaluator, group: int, nodes: Trip) -> list[Obstacle]:
    """Those that no order of the stops overcomes."""
    instance, room = evaluator.problem.instance, evaluator.room(group, nodes)
    vehicle, name = evaluator.problem.groups[group].type, evaluator.problem.groups[group].label
    orders, found = [instance.customers[node - 1] for node in nodes], []
    if not evaluator.admits(group, nodes):
        pairs = zip(nodes, orders, strict=True)
        banned = [order.label for node, order in pairs if not evaluator.admits(group, [node])]
        reason = f"{name} may not serve {listed(banned, 3)}"
        if elsewhere := [o for o in orders if not instance.supplies(vehicle, o)]:
            reason += f": the depot of {elsewhere[0].id} is {elsewhere[0].depot}"
        found.append(Obstacle(limits.BANNED, reason))
    for dimension, left in zip(instance.dimensions, room[FIRST_DIMENSION:], strict=True):
        if left < 0:
            goods = dimension.goods_would(dimension.total(orders))
            holds = dimension.vehicle_does(dimension.capacity(vehicle) or Decimal(0))
            reason = f"the goods would {goods}, but {name} {holds}"
            found.append(Obstacle(limits.limit_of(dimension), reason))
    if room[STOPS] < 0:
        reason = f"there would be {len(nodes)} stops, but the limit is {len(nodes) + room[STOPS]}"
        found.append(Obstacle(limits.STOP_COUNT, reason))
    if room[AREA] < 0 and (floor := vehicle.floor) is not None:
        area, unit = sum((order.area for order in orders), Decimal(0)), floor.unit
        square = f" {unit}²" if unit else ""
        if area > floor.area:
            reason = f"the items would cover {plain(area)}{square}, "
            reason += f"but the floor has {plain(floor.area)}{square}"
        else:  # the rest of the floor is too narrow for any of them
            reason = f"the items cannot lie on a floor of {floor.label}"
        found.append(Obstacle(limits.FLOOR_AREA, reason))
    return found


def delays(evaluator: Evaluator, group: int, trips: Trips) -> list[Obstacle]:
    """What the walk refuses. Who would be late and by how much comes in the order of the day."""
    if evaluator.drivable(group, trips):
        return []
    network, vehicle, path = evaluator.network, evaluator.vehicles[group], path_of(trips)
    busy = evaluator.walk(group, trips).busy
    refused = Refused(evaluator.problem, network, group, trips, path, busy)
    found = [each for rule in UNTIMED_RULES for each in rule.obstacles(refused)]
    nearly = list(_delays(evaluator, group, trips))
    late = [each for each in nearly if each.minutes > TOLERANCE]
    pausing = pausing_rules(vehicle)
    if pausing and not walk(*lifted(RULES, network, vehicle), path, len(path)).late:
        blamed = pausing[0]
        late = [o._replace(limit=blamed.limit, reason=blamed.blamed(o.reason)) for o in late]
        found += (each for rule in pausing for each in rule.obstacles(refused))
        if not (found or late):
            reason = f"no time was found for the {blamed.noun} of {refused.label}"
            found.append(Obstacle(blamed.limit, reason))
    return found + late or nlargest(1, nearly, key=lambda each: each.minutes)


def _delays(evaluator: Evaluator, group: int, trips: Trips) -> Iterator[Obstacle]:
    """Each deadline that is missed, or nearly."""
    problem, vehicle = evaluator.problem, evaluator.vehicles[group]
    name, network = problem.groups[group].label, evaluator.network
    schedules = evaluator.schedules(group, trips)
    for trip, schedule in zip(trips, schedules, strict=True):
        for node, visit in zip(trip, schedule.visits, strict=True):
            _, closes = window_at(network, vehicle, node, visit.start)
            if (minutes := visit.start - closes) > -TOLERANCE:
                reason = f"{problem.instance.customers[node - 1].label} would be reached "
                reason += f"{in_minutes(minutes)} late (it closes at {clock_time(closes)})"
                yield Obstacle(limits.WINDOW, reason, node, minutes)
    arrivals = [(schedules[-1].back, vehicle.closes, vehicle.end == vehicle.depot)]
    if len(trips) > 1 and vehicle.end != vehicle.depot:
        _, closes = window_at(network, vehicle, vehicle.depot, math.inf)
        arrivals.insert(0, (schedules[-2].back, closes, True))
    for time, due, returns in arrivals:
        if (minutes := time - due) > -TOLERANCE:
            verb = "be back" if returns else "finish"
            reason = f"{name} would {verb} {in_minutes(minutes)} late "
            yield Obstacle(limits.SHIFT, f"{reason}(it is due at {clock_time(due)})", 0, minutes)
    out = schedules[-1].back - schedules[0].start
    if (minutes := out - vehicle.max_duration) > -TOLERANCE:
        reason = f"{name} would be out {in_minutes(minutes)} too long "
        reason += f"(the limit is {vehicle.max_duration / 60:.4g} h)"
        yield Obstacle(limits.TIME_OUT, reason, 0, minutes)
