"""Changing a route, with undo, and keeping its totals and its vehicle's true."""

import math
from typing import Any

from engine.evaluation.segments import DURATION, WARP
from engine.kernels.intrinsics import copy_record
from engine.kernels.jit import inline, inner
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS, Ints, Orders
from engine.kernels.random_numbers import scramble
from engine.search.moves.rules import lateness, usual_duration, vehicle_cost
from engine.search.moves.state import (
    MEAN,
    NEEDS_NO_SEARCH,
    NOWHERE,
    UNCHECKED,
    VARIANCE,
    FleetState,
    SearchData,
    State,
    UndoLog,
)
from engine.search.moves.timing import (
    list_trips,
    thousandths,
    time_route,
    time_vehicle,
    walk_vehicle,
)

_NEGLIGIBLE = 1e-4  # a stop is taken to order if all before it are this unlikely to be absent


@inline
def arc_key(origin_key: int, target_key: int) -> int:
    return scramble(origin_key ^ (target_key >> 1))


@inline
def cost_of(status: Any) -> float:
    penalties = status.penalty * status.overload + status.late_penalty * status.late
    penalties += status.excess_price * status.excess
    return status.cost + status.forgone + penalties  # type: ignore[no-any-return]


@inline
def limit_count(data: SearchData, fleet: FleetState | None) -> int:
    """A constant for the plain search, whose loops over the limits are then unrolled."""
    return FIRST_DIMENSION + 1 if fleet is None else data.limits


@inline
def roads_of(data: SearchData, fleet: FleetState | None, totals: Any) -> int:
    return 0 if fleet is None else data.groups[totals.group].roads


@inline
def overload(fleet: FleetState | None, vehicle: Any, totals: Any, added: Ints) -> int:
    """Of a route with a further demand."""
    first = FIRST_DIMENSION
    over = max(0, totals.demand[first] + added[first] - vehicle.limits[first])
    if fleet is not None:
        for limit in range(first + 1, len(added)):
            excess = totals.demand[limit] + added[limit] - vehicle.limits[limit]
            if excess > 0:
                over += math.ceil(excess * fleet.overload_rates[limit])
    return int(over)


@inner
def refresh(
    data: SearchData, orders: Orders, fleet: FleetState | None, state: State, route: int, size: int
) -> None:
    """Recompute everything that follows from the route's group and its first `size` stops."""
    stops, totals, status = state.stops[route], state.totals[route], state.status[0]
    status.used += (size > 0) - (totals.size > 0)
    status.slots = max(status.slots, route + 1)
    stops[0], stops[size + 1] = data.groups[totals.group].depot, data.groups[totals.group].end
    area = amount = items = key = order_key = 0
    for position in range(1, size + 1):
        node = stops[position]
        state.route_of[node] = route
        area += orders.demand[node, AREA]
        amount += orders.demand[node, FIRST_DIMENSION]
        items += orders.first_item[node + 1] - orders.first_item[node]
        key ^= state.places[node].key
    totals.demand[AREA], totals.demand[STOPS], totals.demand[FIRST_DIMENSION] = area, size, amount
    for limit in range(FIRST_DIMENSION + 1, limit_count(data, fleet)):
        demand = 0
        for position in range(1, size + 1):
            demand += orders.demand[stops[position], limit]
        totals.demand[limit] = demand
    for gap in range(size + 1 if orders.lifo and size else 0):
        order_key ^= arc_key(state.places[stops[gap]].key, state.places[stops[gap + 1]].key)
    totals.size, totals.items, totals.key, totals.order_key = size, items, key, order_key
    for limit in range(data.limits if data.overbooks else 0):
        mean = variance = 0.0
        for position in range(1, size + 1):
            mean += data.moments[stops[position], limit, MEAN]
            variance += data.moments[stops[position], limit, VARIANCE]
        totals.mean[limit], totals.variance[limit] = mean, variance
    _account(data, orders, fleet, state, route, _measure(data, fleet, state, route, size))


@inline
def _account(
    data: SearchData,
    orders: Orders,
    fleet: FleetState | None,
    state: State,
    route: int,
    length: float,
) -> None:
    """Pass the route's new totals and length on to its vehicle and the plan."""
    totals, status = state.totals[route], state.status[0]
    vehicle = data.groups[totals.group]
    over = 0 if data.overbooks else overload(fleet, vehicle, totals, orders.demand[0])
    status.overload += over - totals.overload
    if fleet is None:
        status.cost += length - totals.length
    totals.overload, totals.length = over, length
    if fleet is not None:
        _refresh_trip(data, fleet, state, route)
        refresh_vehicle(data, fleet, state, totals.vehicle)


@inline
def _measure(
    data: SearchData, fleet: FleetState | None, state: State, route: int, size: int
) -> float:
    """Fill in the route's `crossing`, and return its expected length."""
    stops, crossing = state.stops[route], state.crossing[route]
    distance, length = data.distance[roads_of(data, fleet, state.totals[route])], 0.0
    if data.certain:
        for gap in range(size + 1):
            crossing[gap] = distance[stops[gap], stops[gap + 1]]
            length += crossing[gap]
        return length
    for gap in range(size + 2):
        crossing[gap] = 0.0
    for origin in range(size + 1):
        chance, row = data.probability[stops[origin]], distance[stops[origin]]
        leaving, rest = 0.0, 1.0
        for target in range(origin + 1, size + 2):
            share, rest = _first_present(data, stops[target], rest)
            leg = chance * share * row[stops[target]]
            leaving += leg
            crossing[target] -= leg
            if not rest:
                break
        length += leaving
        crossing[origin] += leaving + (crossing[origin - 1] if origin else 0.0)
    return length


@inner
def _refresh_trip(data: SearchData, fleet: FleetState, state: State, route: int) -> None:
    totals, trip = state.totals[route], fleet.trips[route]
    if totals.touched and trip.move != state.status[0].move:  # so `undo` need not time it again
        copy_record(fleet.earlier_trips[route], trip)
        trip.move, trip.side = state.status[0].move, 1 - trip.side
    idle, moved, prize = 1.0, 0.0, 0.0
    looked_at = totals.size
    if data.certain and not (fleet.move_price or fleet.prizes):  # then one stop says all
        looked_at = min(looked_at, 1)
    for position in range(1, looked_at + 1):
        node = state.stops[route, position]
        idle *= 1 - data.probability[node]
        moved += data.probability[node] * is_away(state.places[node], totals.group)
        prize += state.places[node].prize
    trip.idle, trip.moved, trip.prize = idle, moved, prize
    if fleet.timed and totals.size:
        time_route(data, fleet, state, route)


@inline
def is_away(place: Any, group: int) -> bool:
    return bool((place.standing != NOWHERE) & (place.standing != group))


@inner
def refresh_vehicle(data: SearchData, fleet: FleetState, state: State, index: int) -> None:
    own, status, count = fleet.vehicles[index], state.status[0], list_trips(fleet, state, index)
    if own.trips:
        status.excess -= fleet.in_use[own.group] > data.groups[own.group].count
        fleet.in_use[own.group] -= 1
    status.cost, status.late = status.cost - own.cost, status.late - own.late
    own.trips, own.cost, own.late, own.sampled, own.waiting = count, 0.0, 0, 0, 0.0
    status.forgone, own.prize = status.forgone + own.prize, 0.0
    if count == 0:
        return
    own.group = state.totals[fleet.chain[0]].group
    vehicle = data.groups[own.group]
    fleet.in_use[own.group] += 1
    status.excess += fleet.in_use[own.group] > vehicle.count
    for trip_index in range(count if vehicle.end != vehicle.depot else 0):
        terminal = vehicle.end if trip_index == count - 1 else vehicle.depot
        _end_trip_at(data, fleet, state, fleet.chain[trip_index], terminal)
    idle, length, minutes, busy, moved = 1.0, 0.0, 0.0, 0.0, 0.0
    for trip_index in range(count):
        trip = fleet.trips[fleet.chain[trip_index]]
        reload = vehicle.reload if trip_index else 0.0
        totals = state.totals[fleet.chain[trip_index]]
        idle, length, moved = idle * trip.idle, length + totals.length, moved + trip.moved
        own.prize += trip.prize
        minutes, busy = minutes + trip.minutes + reload * (1 - trip.idle), busy + trip.busy + reload
    if fleet.timed:
        day = time_vehicle(fleet, vehicle, count)
        duration, late = day[DURATION], lateness(vehicle, day[DURATION], day[WARP])
        if fleet.walks and not data.overbooks:
            walked = walk_vehicle(fleet, state, vehicle, index, NOWHERE, 0, 0)
            duration, late = walked.duration, walked.late
        own.waiting = max(0.0, duration - busy)
        own.late = 0 if data.overbooks else thousandths(late)
    own.idle, own.busy, status.forgone = idle, busy, status.forgone - own.prize
    own.cost = vehicle_cost(vehicle, 1 - idle, length, minutes, own.waiting)
    own.cost += fleet.move_price * moved
    own.duration = usual_duration(1 - idle, minutes, own.waiting) if vehicle.surcharged else 0.0
    status.cost, status.late = status.cost + own.cost, status.late + own.late


@inline
def _end_trip_at(
    data: SearchData, fleet: FleetState, state: State, route: int, terminal: int
) -> None:
    """This follows from the vehicle's other trips, so it needs no undo."""
    totals = state.totals[route]
    if state.stops[route, totals.size + 1] != terminal:
        state.stops[route, totals.size + 1] = terminal
        totals.length = _measure(data, fleet, state, route, totals.size)
        _refresh_trip(data, fleet, state, route)


@inline
def touch(state: State, log: UndoLog, route: int) -> None:
    """Call before changing a route, so that `undo` can bring it back."""
    status, totals = state.status[0], state.totals[route]
    if totals.touched:
        return
    log.slots[status.touched] = route
    copy_record(log.totals[status.touched], totals)
    status.touched += 1
    totals.touched, totals.fallback = 1, totals.certificate if totals.size else NEEDS_NO_SEARCH
    saved = status.saved
    for position in range(totals.size + 2):
        log.stops[saved + position] = state.stops[route, position]
        log.crossing[saved + position] = state.crossing[route, position]
    status.saved += totals.size + 2


@inline
def undo(data: SearchData, fleet: FleetState | None, state: State, log: UndoLog) -> None:
    status, saved = state.status[0], 0
    if fleet is not None and fleet.prizes:
        for route in log.slots[: status.touched]:
            for node in state.stops[route, 1 : state.totals[route].size + 1]:
                state.route_of[node] = NOWHERE
    for index in range(status.touched):
        route, old = log.slots[index], log.totals[index]
        totals = state.totals[route]
        status.used += (old.size > 0) - (totals.size > 0)
        status.overload += old.overload - totals.overload
        if fleet is None:
            status.cost += old.length - totals.length
        vehicle = totals.vehicle
        copy_record(totals, old)
        old.vehicle = vehicle  # which has to learn of its loss, too
        for position in range(old.size + 2):
            node = state.stops[route, position] = log.stops[saved + position]
            state.crossing[route, position] = log.crossing[saved + position]
            state.route_of[node] = route
        saved += old.size + 2
    if fleet is not None:
        for route in log.slots[: status.touched]:
            if fleet.trips[route].move == status.move:
                copy_record(fleet.trips[route], fleet.earlier_trips[route])
            if data.overbooks:  # the margin of a busy day has moved on
                _refresh_trip(data, fleet, state, route)
        for index in range(status.touched):
            vehicle = state.totals[log.slots[index]].vehicle
            refresh_vehicle(data, fleet, state, vehicle)
            if log.totals[index].vehicle != vehicle:
                refresh_vehicle(data, fleet, state, log.totals[index].vehicle)
    for index in range(status.absent):
        state.route_of[state.absent[index]] = NOWHERE
    status.touched = status.saved = 0


@inline
def drop_marked(
    data: SearchData, orders: Orders, fleet: FleetState | None, state: State, route: int
) -> None:
    """Take out the stops whose route is set to NOWHERE. The certificate holds for the rest."""
    if data.certain and not orders.lifo:
        _drop_by_difference(data, orders, fleet, state, route)
        return
    stops, size = state.stops[route], 0
    for position in range(1, state.totals[route].size + 1):
        if state.route_of[stops[position]] != NOWHERE:
            size += 1
            stops[size] = stops[position]
    refresh(data, orders, fleet, state, route, size)


@inner
def _drop_by_difference(
    data: SearchData, orders: Orders, fleet: FleetState | None, state: State, route: int
) -> None:
    """Only the new legs are looked up, since a large matrix is far from the processor."""
    stops, crossing, totals = state.stops[route], state.crossing[route], state.totals[route]
    distance, end = data.distance[roads_of(data, fleet, totals)], totals.size + 1
    gap, length, cut = 0, 0.0, False
    for position in range(1, end + 1):
        node = stops[position]
        if position < end and state.route_of[node] == NOWHERE:
            count_stop(data, orders, fleet, state, totals, node, -1)
            cut = True
        else:
            leg = crossing[gap] = distance[stops[gap], node] if cut else crossing[position - 1]
            gap, length, cut = gap + 1, length + leg, False
            stops[gap] = node
    state.status[0].used -= end > 1 and totals.size == 0
    _account(data, orders, fleet, state, route, length)


@inline
def count_stop(
    data: SearchData,
    orders: Orders,
    fleet: FleetState | None,
    state: State,
    totals: Any,
    node: int,
    sign: int,
) -> None:
    """Add a stop to a route's totals, or take it off."""
    totals.size += sign
    for limit in range(limit_count(data, fleet)):
        totals.demand[limit] += sign * orders.demand[node, limit]
    totals.items += sign * (orders.first_item[node + 1] - orders.first_item[node])
    totals.key ^= state.places[node].key
    for limit in range(data.limits if data.overbooks else 0):
        totals.mean[limit] += sign * data.moments[node, limit, MEAN]
        totals.variance[limit] += sign * data.moments[node, limit, VARIANCE]


@inline
def exchange_tails(
    data: SearchData,
    orders: Orders,
    fleet: FleetState | None,
    state: State,
    first: int,
    kept: int,
    second: int,
    left: int,
) -> None:
    """Of two touched routes, after their first `kept` and `left` stops."""
    ours, theirs, spare = state.stops[first], state.stops[second], state.moved
    given, taken = state.totals[first].size - kept, state.totals[second].size - left
    for index in range(given):
        spare[index] = ours[kept + 1 + index]
    for index in range(taken):
        ours[kept + 1 + index] = theirs[left + 1 + index]
    # One after the other, since refreshing a trip also looks at the other trips of its vehicle.
    take_new_stops(data, orders, fleet, state, first, kept + taken)
    for index in range(given):
        theirs[left + 1 + index] = spare[index]
    take_new_stops(data, orders, fleet, state, second, left + given)


@inline
def take_new_stops(
    data: SearchData, orders: Orders, fleet: FleetState | None, state: State, route: int, size: int
) -> None:
    totals = state.totals[route]
    totals.certificate, totals.fallback, totals.grown = UNCHECKED, UNCHECKED, 1
    refresh(data, orders, fleet, state, route, size)


@inline
def insert(
    data: SearchData,
    orders: Orders,
    fleet: FleetState | None,
    state: State,
    route: int,
    gap: int,
    node: int,
) -> None:
    """Everything is updated by its difference, which is several times quicker than `refresh`."""
    stops, crossing, totals = state.stops[route], state.crossing[route], state.totals[route]
    status, place = state.status[0], state.places[node]
    if totals.size == 0:
        stops[0], stops[1] = data.groups[totals.group].depot, data.groups[totals.group].end
        crossing[0], status.used, status.slots = 0.0, status.used + 1, max(status.slots, route + 1)
    if orders.lifo:
        left, right = state.places[stops[gap]].key, state.places[stops[gap + 1]].key
        totals.order_key ^= arc_key(left, right) if totals.size else 0
        totals.order_key ^= arc_key(left, place.key) ^ arc_key(place.key, right)
    for position in range(totals.size, gap - 1, -1):
        stops[position + 2], crossing[position + 1] = stops[position + 1], crossing[position]
    stops[gap + 1], state.route_of[node] = node, route
    totals.certificate = UNCHECKED
    count_stop(data, orders, fleet, state, totals, node, 1)
    _account(
        data,
        orders,
        fleet,
        state,
        route,
        totals.length + _added_length(data, fleet, state, route, gap + 1),
    )


@inline
def _added_length(
    data: SearchData, fleet: FleetState | None, state: State, route: int, position: int
) -> float:
    """Of a new stop; both gaps beside it still have the `crossing` of the one that it split.

    Only legs that passed that gap change: on the days when the stop orders, they go by way of it.
    """
    stops, crossing, onward = state.stops[route], state.crossing[route], state.buffer
    node, size, split = stops[position], state.totals[route].size, crossing[position]
    roads, chance = roads_of(data, fleet, state.totals[route]), data.probability[node]
    to_node, from_node = data.incoming[roads, node], data.distance[roads, node]
    if data.certain:
        crossing[position - 1] = to_node[stops[position - 1]]
        crossing[position] = from_node[stops[position + 1]]
        return crossing[position - 1] + crossing[position] - split  # type: ignore[no-any-return]
    # For each later place, its chance to be the next one present, and then the expected leg to it.
    end, rest, arriving = position + 1, 1.0, state.buffer[size + 2 :]
    while rest:
        onward[end], rest = _first_present(data, stops[end], rest)
        arriving[end] = 0.0
        end += 1
    first, rest = position, 1.0
    while rest:
        first -= 1
        share, rest = _first_present(data, stops[first], rest)
        row, passing = data.distance[roads, stops[first]], 0.0
        for target in range(position + 1, end):
            passing += onward[target] * row[stops[target]]
            arriving[target] += share * row[stops[target]]
        onward[first] = chance * share * (to_node[stops[first]] - passing)
    before = after = 0.0
    for origin in range(first, position):
        before += onward[origin]
        crossing[origin] += before
    for target in range(end - 1, position, -1):
        after += chance * onward[target] * (from_node[stops[target]] - arriving[target])
        crossing[target - 1] += after
    return before + after + chance * split  # type: ignore[no-any-return]


@inline
def _first_present(data: SearchData, node: int, rest: float) -> tuple[float, float]:
    """If nobody nearer orders with the chance `rest`: the chance that the node does, and not."""
    absent = rest * (1 - data.probability[node])
    return (rest - absent, absent) if absent >= _NEGLIGIBLE else (rest, 0.0)


@inline
def regroup(data: SearchData, totals: Any, group: int) -> None:
    """Give a touched route a vehicle of another group; `refresh` must follow."""
    if data.groups[group].key != data.groups[totals.group].key and totals.size:
        totals.certificate = totals.fallback = UNCHECKED
    totals.group, totals.grown = group, 1
