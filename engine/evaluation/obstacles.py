"""Which rules some trips break, and by how much, in words."""

import math
from collections.abc import Iterator
from decimal import Decimal
from heapq import nlargest
from typing import NamedTuple

from engine.evaluation import limits
from engine.evaluation.evaluator import Evaluator, Trip, Trips
from engine.evaluation.limits import Limit
from engine.evaluation.segments import TOLERANCE
from engine.evaluation.walk import beyond_range, path_of, walk, window_at, worst_overload
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS
from engine.model import clock_time, listed, plain


class Obstacle(NamedTuple):
    limit: Limit
    reason: str  # a clause with both figures, such as "there would be 9 stops, but the limit is 8"
    node: int = 0  # the stop at which the rule is broken, if there is one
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
    vehicle, path = evaluator.vehicles[group], path_of(trips)
    found = list(_untimed(evaluator, group, trips))
    nearly = list(_delays(evaluator, group, trips))
    late = [each for each in nearly if each.minutes > TOLERANCE]
    unrested = vehicle._replace(rests=0, max_distance=math.inf)
    network = evaluator.network._replace(returns=evaluator.network.returns[:0])
    if vehicle.rests and not walk(network, unrested, path, len(path)).late:
        late = [
            o._replace(limit=limits.BREAKS, reason=f"with its breaks, {o.reason}") for o in late
        ]
        found += _of_breaks(evaluator, group, trips, certain=not (found or late))
    return found + late or nlargest(1, nearly, key=lambda each: each.minutes)


def _untimed(evaluator: Evaluator, group: int, trips: Trips) -> Iterator[Obstacle]:
    instance, vehicle, path = evaluator.problem.instance, evaluator.vehicles[group], path_of(trips)
    own, network = evaluator.problem.groups[group], evaluator.network
    node, limit, _ = worst_overload(network, vehicle, path, len(path) - 1)
    if node:
        trip, dimension = (
            next(t for t in trips if node in t),
            instance.dimensions[limit - FIRST_DIMENSION],
        )
        pickup = next(each for each in instance.dimensions if each.collects == dimension.name)
        orders, served = [instance.customers[n - 1] for n in trip], list(trip).index(node) + 1
        aboard = pickup.total(orders[:served]) + dimension.total(orders[served:])
        holds = dimension.vehicle_does(dimension.capacity(own.type) or Decimal(0))
        reason = f"after {orders[served - 1].label}, the goods aboard would "
        reason += f"{dimension.goods_would(aboard)}, but {own.label} {holds}"
        yield Obstacle(limits.ABOARD, reason, node)
    if beyond := beyond_range(network, vehicle, path, len(path) - 1):
        unit, most = f" {instance.distance_unit}".rstrip(), vehicle.max_distance
        length = math.ceil(10 * (most + beyond)) / 10
        reason = f"{own.label} would drive {length:,g}{unit}, but its range is {most:,g}{unit}"
        yield Obstacle(limits.RANGE, reason)


def _of_breaks(evaluator: Evaluator, group: int, trips: Trips, certain: bool) -> list[Obstacle]:
    """The rules for drivers that no time of day cures. With `certain`, nothing else is to blame."""
    vehicle, name = evaluator.vehicles[group], evaluator.problem.groups[group].label
    service, nodes = evaluator.network.service, [node for trip in trips for node in trip]
    stops = sum(service[node] for node in nodes) + vehicle.reload * (len(trips) - 1)
    if (minutes := evaluator.walk(group, trips).busy - stops - vehicle.most_driving) > TOLERANCE:
        reason = f"{name} would drive {_min(minutes)} too long "
        reason += f"(the limit is {vehicle.most_driving / 60:.4g} h)"
        return [Obstacle(limits.DRIVING, reason, 0, minutes)]
    longest = max(nodes, key=service.__getitem__)
    if (minutes := service[longest] - vehicle.work_after) > TOLERANCE:
        reason = f"the service at {evaluator.problem.instance.customers[longest - 1].label} takes "
        reason += (
            f"{_min(service[longest])}, but {name} needs a break after {_min(vehicle.work_after)}"
        )
        return [Obstacle(limits.BREAKS, reason)]
    return (
        [Obstacle(limits.BREAKS, f"no time was found for the breaks of {name}")] if certain else []
    )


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
    out = schedules[-1].back - schedules[0].start
    if (minutes := out - vehicle.max_duration) > -TOLERANCE:
        reason = f"{name} would be out {_min(minutes)} too long "
        reason += f"(the limit is {vehicle.max_duration / 60:.4g} h)"
        yield Obstacle(limits.TIME_OUT, reason, 0, minutes)


def _min(minutes: float) -> str:
    return f"{math.ceil(round(minutes, 6)) or 1} min"
