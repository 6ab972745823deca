"""Which rules some trips break, and by how much, in words."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from engine.evaluation import limits
from engine.evaluation.evaluator import Evaluator, Trip, Trips
from engine.evaluation.limits import Limit
from engine.evaluation.segments import TOLERANCE
from engine.evaluation.walk import window_at
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS
from engine.model import clock_time, listed, plain


class Obstacle(NamedTuple):
    limit: Limit
    reason: str  # a clause with both figures, such as "there would be 9 stops, but the limit is 8"
    node: int = 0  # the stop that is late, if it is one
    minutes: float = 0.0  # late or too long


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
        found.append(Obstacle(limits.BANNED, f"{name} may not serve {listed(banned, 3)}"))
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
    """What the walk refuses: who would be late and by how much, in the order of the day."""
    if evaluator.drivable(group, trips):
        return []
    found = list(_delays(evaluator, group, trips))
    late = [each for each in found if each.minutes > TOLERANCE]
    return late or [max(found, key=lambda each: each.minutes)]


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
                reason += f"{_min(minutes)} late (it closes at {clock_time(closes)})"
                yield Obstacle(limits.WINDOW, reason, node, minutes)
    arrivals = [(schedules[-1].back, vehicle.closes, vehicle.end == vehicle.depot)]
    if len(trips) > 1 and vehicle.end != vehicle.depot:
        _, closes = window_at(network, vehicle, vehicle.depot, math.inf)
        arrivals.insert(0, (schedules[-2].back, closes, True))
    for time, due, returns in arrivals:
        if (minutes := time - due) > -TOLERANCE:
            reason = f"{name} would {'be back' if returns else 'finish'} {_min(minutes)} late "
            yield Obstacle(limits.SHIFT, f"{reason}(it is due at {clock_time(due)})", 0, minutes)
    out = schedules[-1].back - schedules[0].departure
    if (minutes := out - vehicle.max_duration) > -TOLERANCE:
        reason = f"{name} would be out {_min(minutes)} too long "
        reason += f"(the limit is {vehicle.max_duration / 60:.4g} h)"
        yield Obstacle(limits.TIME_OUT, reason, 0, minutes)


def _min(minutes: float) -> str:
    return f"{math.ceil(round(minutes, 6)) or 1} min"
