"""Which vehicle a customer could take: a route's own, a larger one, a further trip or a new one.

As in recreate.py, costs are for a customer who orders.
"""

import math
from typing import Any

from engine.evaluation.segments import DURATION, WARP, Span
from engine.kernels.jit import inline, inner
from engine.kernels.problem import Orders
from engine.kernels.random_numbers import uniform
from engine.search.moves.overbooking import SampledDays, may_be_overbooked
from engine.search.moves.routes import is_away
from engine.search.moves.rules import join, lateness, vehicle_cost, within
from engine.search.moves.state import NOWHERE, FleetState, SearchData, State
from engine.search.moves.timing import (
    FORBIDDEN,
    TRIP_AFTER,
    TRIP_BEFORE,
    late_price,
    lone_trip,
    read,
    thousandths,
    walk_vehicle,
)

BLINK = 0.02  # the chance of overlooking a place
SHARED_TRIP = 0.08  # of the cost of a vehicle that is wanted anyway


@inline
def _move_price(fleet: FleetState, state: State, node: int, group: int) -> float:
    price = fleet.move_price * state.status[0].discount
    return price * is_away(state.places[node], group)  # type: ignore[no-any-return]


@inline
def stop_cost(
    data: SearchData, fleet: FleetState, state: State, route: int, group: int, node: int
) -> tuple[float, float]:
    """What a stop adds wherever on the route it goes, and what a unit of its detour costs.

    The vehicle's waiting is taken off here, and `cost_in_time` adds what is left of it.
    """
    vehicle, own = data.groups[group], fleet.vehicles[state.totals[route].vehicle]
    cost = vehicle.fixed_cost * own.idle + _move_price(fleet, state, node, group)
    if not vehicle.minute_cost:
        return cost, vehicle.distance_cost
    waiting = own.waiting * (1 - own.idle) / max(data.probability[node], 1e-12)
    cost += vehicle.minute_cost * (fleet.network.service[node] - waiting)
    return cost, vehicle.distance_cost + vehicle.minute_cost * fleet.trips[route].pace


@inline
def is_spare(data: SearchData, fleet: FleetState, group: int) -> bool:
    return bool(fleet.in_use[group] < data.groups[group].count)


@inline
def takes(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    vehicle: Any,
    totals: Any,
    node: int,
) -> bool:
    """Whether the vehicle has room for the route with `node`, which may be 0 for no more stops."""
    if within(vehicle.limits, totals.demand, orders.demand[node], data.limits):
        return True
    if days is not None and data.overbooks:
        return may_be_overbooked(data, days, vehicle, totals, node)
    return False


@inner
def cheapest_group(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState,
    state: State,
    route: int,
    node: int,
) -> tuple[int, float]:
    """Of the spare vehicles with its depot and end that take the route and `node`; what it adds."""
    totals, trip = state.totals[route], fleet.trips[route]
    own, best, best_group = fleet.vehicles[totals.vehicle], math.inf, NOWHERE
    usual = data.groups[totals.group]
    for group in range(len(data.groups) if own.trips == 1 else 0):
        vehicle = data.groups[group]
        if group == totals.group or not is_spare(data, fleet, group):
            continue
        cost = vehicle_cost(vehicle, 1 - own.idle, totals.length, trip.minutes, own.waiting)
        if cost >= best or vehicle.depot != usual.depot or vehicle.end != usual.end:
            continue
        if not (fleet.usable[node, group] and takes(data, orders, days, vehicle, totals, node)):
            continue
        for stop in state.stops[route, 1 : totals.size + 1]:
            away = data.probability[stop] * is_away(state.places[stop], group)
            cost += fleet.move_price * away if fleet.usable[stop, group] else math.inf
        if cost < best:
            best, best_group = cost, group
    return best_group, best - own.cost


@inline
def larger_group(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState,
    state: State,
    route: int,
    node: int,
) -> tuple[int, float]:
    """The group to change to, if the route's own vehicle cannot take the node."""
    totals = state.totals[route]
    vehicle = data.groups[totals.group]
    if fleet.usable[node, totals.group] and takes(data, orders, days, vehicle, totals, node):
        return NOWHERE, 0.0
    group, added = cheapest_group(data, orders, days, fleet, state, route, node)
    return group, added / max(data.probability[node], 1e-12)


@inline
def _lone_cost(
    data: SearchData, fleet: FleetState, state: State, node: int, group: int, leaves: float
) -> float:
    vehicle, minutes = data.groups[group], 0.0
    if vehicle.minds_duration:
        minutes = lone_trip(fleet.network, vehicle, node, vehicle.end)[DURATION]
    length = data.incoming[vehicle.roads, node, vehicle.depot]
    length += data.distance[vehicle.roads, node, vehicle.end]
    return vehicle_cost(vehicle, leaves, length, minutes, 0.0) + _move_price(
        fleet, state, node, group
    )


@inline
def new_vehicle(
    data: SearchData,
    fleet: FleetState,
    state: State,
    node: int,
    best: float,
    building: bool,
    stranded: bool,
) -> int:
    """The group of one that costs less than `best`. Only a `stranded` stop exceeds the fleet."""
    status, best_group, beyond, beyond_group = state.status[0], NOWHERE, best, NOWHERE
    wanted = building and status.used < data.least_routes
    if fleet.least_alone[node] >= best and not wanted and status.invited == NOWHERE:
        return NOWHERE
    for group in range(len(data.groups)):
        spare = is_spare(data, fleet, group)
        if fleet.alone[node, group] and (spare or (stranded and status.excess < status.limit)):
            cost = _lone_cost(data, fleet, state, node, group, 1.0)
            if spare and (wanted or group == status.invited):
                cost *= SHARED_TRIP
            if spare and cost < best:
                best, best_group = cost, group
            elif not spare and cost < beyond:
                beyond, beyond_group = cost, group
    if best_group == status.invited:
        status.invited = NOWHERE
    return beyond_group if best_group == NOWHERE else best_group


@inner
def new_trip(
    data: SearchData, fleet: FleetState, state: State, node: int, best: float
) -> tuple[float, int, float]:
    """A further trip for less than `best`: its cost, a route of its vehicle, and its order."""
    status, best_route, best_order = state.status[0], NOWHERE, 0.0
    chance = max(data.probability[node], 1e-12)
    for route in range(status.slots if _least_trip_cost(data, node) < best else 0):
        totals = state.totals[route]
        own, vehicle = fleet.vehicles[totals.vehicle], data.groups[totals.group]
        if not (totals.size and own.trips < vehicle.trips and fleet.usable[node, totals.group]):
            continue
        base = _lone_cost(data, fleet, state, node, totals.group, own.idle)
        if (base >= best and vehicle.end == vehicle.depot) or totals.closed == status.move:
            continue
        for side in (-1, 1):
            cost = base + _added_return(data, state, vehicle, route, side, node)
            if fleet.timed:
                lone = lone_trip(fleet.network, vehicle, node, vehicle.end)
                duration, late = _with_trip(data, fleet, state, route, side, node, lone)
                penalty, accepted = late_price(status, own, chance)
                added = duration - own.busy - own.waiting - lone[DURATION]
                cost += penalty * max(0, thousandths(late) - accepted) + vehicle.minute_cost * added
            if cost < min(best, FORBIDDEN / 2) and uniform(state.random) >= 10 * BLINK:
                best, best_route = cost, route
                best_order = _order_beside(state, totals, side)
    return best, best_route, best_order


@inline
def _least_trip_cost(data: SearchData, node: int) -> float:
    """The drive alone mostly costs more than a place on a route."""
    least = math.inf
    for vehicle in data.groups:
        length = data.incoming[vehicle.roads, node, vehicle.depot]
        length += data.distance[vehicle.roads, node, vehicle.depot]
        if vehicle.trips > 1:
            least = min(least, vehicle.distance_cost * length * (vehicle.end == vehicle.depot))
    return least


@inline
def _added_return(
    data: SearchData, state: State, vehicle: Any, route: int, side: int, node: int
) -> float:
    """With one more trip, it or the one before goes to the depot and not to the vehicle's end."""
    stops, size = state.stops[route], state.totals[route].size
    last = stops[size] if side > 0 and stops[size + 1] != vehicle.depot else node
    distance = data.distance[vehicle.roads]
    longer = distance[last, vehicle.depot] - distance[last, vehicle.end]
    return vehicle.distance_cost * longer  # type: ignore[no-any-return]


@inline
def _with_trip(
    data: SearchData, fleet: FleetState, state: State, route: int, side: int, node: int, lone: Span
) -> tuple[float, float]:
    """The duration and the lateness of a vehicle's day with a further trip beside that route."""
    totals, trip = state.totals[route], fleet.trips[route]
    vehicle, span = data.groups[totals.group], read(trip.span, 0)
    if fleet.walks and not data.overbooks:
        gap = TRIP_BEFORE if side < 0 else TRIP_AFTER
        walked = walk_vehicle(fleet, state, vehicle, totals.vehicle, route, gap, node)
        return walked.duration, walked.late
    both = join(lone, vehicle.reload, span) if side < 0 else join(span, vehicle.reload, lone)
    day = join(join(read(trip.before, 0), 0.0, both), 0.0, read(trip.after, 0))
    return day[DURATION], lateness(vehicle, day[DURATION], day[WARP])


@inline
def _order_beside(state: State, totals: Any, side: int) -> float:
    """Halfway to the vehicle's next trip on that side."""
    step = 2.0
    for other in state.totals[: state.status[0].slots]:
        if (
            other.size
            and other.vehicle == totals.vehicle
            and (other.order - totals.order) * side > 0
        ):
            step = min(step, abs(other.order - totals.order))
    return totals.order + side * step / 2  # type: ignore[no-any-return]
