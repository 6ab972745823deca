"""Recreate: put each waiting customer in its cheapest place, on a guess that the load will fit.

Costs here leave out the customer's own probability, which scales them all alike.
"""

import math
from typing import Any, NamedTuple

from engine.kernels.intrinsics import prefetch
from engine.kernels.jit import inline
from engine.kernels.problem import Orders
from engine.kernels.random_numbers import uniform
from engine.search.moves.load_memory import LoadMemory
from engine.search.moves.loading import worth_trying
from engine.search.moves.overbooking import SampledDays, may_be_overbooked
from engine.search.moves.routes import arc_key, limit_count, overload, roads_of
from engine.search.moves.rules import within
from engine.search.moves.state import NOWHERE, FleetState, SearchData, State
from engine.search.moves.timing import FORBIDDEN, cost_in_time
from engine.search.moves.vehicle_choice import (
    BLINK,
    SHARED_TRIP,
    larger_group,
    new_trip,
    new_vehicle,
    stop_cost,
)

_FEW_ROUTES, _FEW_UNCERTAIN_ROUTES = 12, 8  # up to here all are scanned; the second take longer
_NEAR = 14  # else those of this many neighbours
_SCAN_ALL, _SCAN_ALL_IF_ABSENT = 0.02, 0.3  # chances that all are scanned nevertheless


class Insertion(NamedTuple):
    route: int  # NOWHERE if there is no place
    gap: int
    group: int
    vehicle: int  # for an empty route: whose trip it becomes, or NOWHERE for a new vehicle
    order: float  # among that vehicle's trips
    work: int


@inline
def sort_waiting(data: SearchData, fleet: FleetState | None, state: State, count: int) -> None:
    """At random, largest first, farthest first, nearest first, or by the windows."""
    rule, keys, vehicle = uniform(state.random) * 11, state.buffer, data.groups[0]
    if fleet is not None and fleet.timed:
        rule *= 14 / 11
    first = 0
    if fleet is not None and state.status[0].absent and uniform(state.random) < 0.5:
        # Absent customers, who head the list, then push out those that other vehicles can take.
        first = state.status[0].absent - state.status[0].resting
    for index in range(count):
        node = state.waiting[index]
        _prefetch_surroundings(data, node)
        if rule < 3:
            key = uniform(state.random)
        elif rule < 5:
            key = -state.places[node].bulk
            if fleet is not None and state.places[node].prize:  # the most for the room it takes
                key = -key / state.places[node].prize
        else:
            key = data.distance[0, vehicle.depot, node] * (-1 if rule < 9.5 else 1)
        if fleet is not None and rule >= 11:
            opens, closes = fleet.network.opens[node], fleet.network.closes[node]
            key = closes - opens if rule < 13 else (opens if rule < 13.5 else -closes)
        if index < first:
            key -= 1e13
        place = index
        while place and keys[place - 1] > key:
            keys[place], state.waiting[place] = keys[place - 1], state.waiting[place - 1]
            place -= 1
        keys[place], state.waiting[place] = key, node


@inline
def _prefetch_surroundings(data: SearchData, node: int) -> None:
    """Many customers are numbered by area, so the distances wanted lie around the diagonal."""
    for line in range(2):
        prefetch(data.neighbours[node], 8 * line)
    for line in range(-4, 5):
        prefetch(data.distance[0, node], node + 8 * line)


@inline
def cheapest_place(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState | None,
    state: State,
    memory: LoadMemory,
    touched: Any,
    node: int,
    allowance: float,
) -> Insertion:
    """The place that adds the least, below `allowance`."""
    status, place = state.status[0], state.places[node]
    chance, building = max(data.probability[node], 1e-12), allowance == math.inf
    if fleet is not None and place.prize:
        allowance = min(allowance, place.prize * status.boldness)
    best, best_route, best_gap, best_group = allowance / chance, NOWHERE, 0, 0
    work, count = 0, _list_candidates(data, state, touched, node, building)
    items = orders.first_item[node + 1] - orders.first_item[node]
    for route in state.candidates[:count]:
        totals = state.totals[route]
        if totals.size == 0 or totals.size >= data.most_stops:
            continue
        if fleet is not None and totals.closed == status.move:
            continue
        may_upgrade = fleet is not None and fleet.sizes_differ and (totals.touched or building)
        for upgrade in range(2 if may_upgrade else 1):
            group, extra, rate = 0 if fleet is None else totals.group, 0.0, 1.0
            if fleet is not None:
                if upgrade:
                    group, extra = larger_group(data, orders, days, fleet, state, route, node)
                if group == NOWHERE or not fleet.usable[node, group]:
                    continue
            vehicle, added = data.groups[group], orders.demand[node]
            limits = vehicle.passable if status.penalty else vehicle.limits
            outright = within(limits, totals.demand, added, limit_count(data, fleet))
            allowed = outright
            if days is not None and data.overbooks and not outright:
                allowed = may_be_overbooked(data, days, vehicle, totals, node)
            if not allowed:
                continue
            over = overload(fleet, vehicle, totals, added) - totals.overload
            extra += status.penalty / chance * over
            if fleet is not None:
                more, rate = stop_cost(data, fleet, state, route, group, node)
                extra += more
            if extra >= best:
                continue
            key = totals.key ^ place.key ^ vehicle.key
            work += (totals.size + 4) * (1 if data.certain else 3)
            sure = outright and totals.items + items <= vehicle.cells
            if not sure:
                prefetch(memory.loads, key & (len(memory.loads) - 1))
            left = best - extra
            gap, cost = _cheapest_gap(
                data, orders, days, fleet, state, memory, route, group, node, left, rate, sure
            )
            if gap != NOWHERE and (
                sure
                or orders.lifo
                or worth_trying(data, orders, days, state, memory, vehicle, key, totals, node)
            ):
                best, best_route, best_gap, best_group = cost + extra, route, gap, group
    work += count if fleet is None else 3 * count + work
    found = Insertion(best_route, best_gap, best_group, NOWHERE, 0.0, work)
    if place.pin != NOWHERE and state.totals[place.pin].size:
        return found
    return _or_new_route(data, fleet, state, node, found, best, building)


@inline
def _or_new_route(
    data: SearchData,
    fleet: FleetState | None,
    state: State,
    node: int,
    found: Insertion,
    best: float,
    building: bool,
) -> Insertion:
    """What was found for `best`, unless a new vehicle or a further trip costs less."""
    status, place = state.status[0], state.places[node]
    group, vehicle, order = NOWHERE, NOWHERE, 0.0
    if fleet is None:
        alone = data.distance[0, 0, node] + data.distance[0, node, 0]
        if building and status.used < data.least_routes:
            alone *= SHARED_TRIP
        if status.used < data.groups[0].count + status.limit and alone < best:
            group = 0
    else:
        beside, between = NOWHERE, 0.0
        if fleet.several_trips and not status.alone and place.pin == NOWHERE:
            best, beside, between = new_trip(data, fleet, state, node, best)
        stranded = found.route == NOWHERE and beside == NOWHERE and not place.prize
        group = new_vehicle(data, fleet, state, node, best, building, stranded)
        if group == NOWHERE and beside != NOWHERE:
            totals = state.totals[beside]
            group, vehicle, order = totals.group, totals.vehicle, between
    if group == NOWHERE:
        return found
    return Insertion(_empty_slot(state, place), 0, group, vehicle, order, found.work)


@inline
def _list_candidates(
    data: SearchData, state: State, touched: Any, node: int, building: bool
) -> int:
    """Of many routes: those that this move has made room on, and the neighbours'."""
    status, candidates, pin = state.status[0], state.candidates, state.places[node].pin
    if status.alone:
        return 0
    if pin != NOWHERE:
        candidates[0] = pin
        return 1
    # The likeliest routes go first, so that more of the others are ruled out by their overload.
    count, near, scan = 0, data.neighbours[node], status.scan + 1
    status.scan = scan
    for route in touched[: status.touched]:
        count = _add_candidate(state, route, scan, count)
    if (
        status.slots <= (_FEW_ROUTES if data.certain else _FEW_UNCERTAIN_ROUTES)
        or building
        or uniform(state.random) < (_SCAN_ALL_IF_ABSENT if status.absent else _SCAN_ALL)
    ):
        for route in range(status.slots):
            count = _add_candidate(state, route, scan, count)
    else:
        for other in near[1:_NEAR]:
            count = _add_candidate(state, max(0, state.route_of[other]), scan, count)
    return count


@inline
def _add_candidate(state: State, route: int, scan: int, count: int) -> int:
    """Without a branch, which the processor could not predict."""
    new = state.seen[route] != scan
    state.seen[route], state.candidates[count] = scan, route
    return count + new  # type: ignore[no-any-return]


@inline
def _empty_slot(state: State, place: Any) -> int:
    if place.pin != NOWHERE:
        return place.pin  # type: ignore[no-any-return]
    status = state.status[0]
    for route in range(status.slots - 1, status.pins - 1, -1):
        if state.totals[route].size == 0:
            return route
    return max(status.slots, status.pins)  # type: ignore[no-any-return]


@inline
def _cheapest_gap(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState | None,
    state: State,
    memory: LoadMemory,
    route: int,
    group: int,
    node: int,
    best: float,
    rate: float,
    sure: bool,
) -> tuple[int, float]:
    """The shortest detour is tried first, since it mostly rules out all others."""
    stops, totals, detours = state.stops[route], state.totals[route], state.buffer
    least = _price_gaps(data, state, route, node, roads_of(data, fleet, totals))
    if not least * rate < best:
        return NOWHERE, best
    best_gap, first = NOWHERE, 0
    while detours[first] != least:
        first += 1
    for turn in range(-1, totals.size + 1):
        gap = first if turn < 0 else turn
        cost = detours[gap] * rate
        if cost >= best or turn == first:
            continue
        if fleet is not None and fleet.timed:
            cost += cost_in_time(
                data, fleet, state, route, group, gap, node, detours[gap], best - cost
            )
            if cost >= min(best, FORBIDDEN / 2):
                continue
        if uniform(state.random) < BLINK:
            continue
        if orders.lifo and not sure:
            left, right = state.places[stops[gap]], state.places[stops[gap + 1]]
            middle, vehicle = state.places[node], data.groups[group]
            key = totals.order_key ^ vehicle.key ^ arc_key(left.key, right.key)
            key ^= arc_key(left.key, middle.key) ^ arc_key(middle.key, right.key)
            if not worth_trying(data, orders, days, state, memory, vehicle, key, totals, node):
                continue
        best, best_gap = cost, gap
        if best <= least * rate:
            break
    return best_gap, best


@inline
def _price_gaps(data: SearchData, state: State, route: int, node: int, roads: int) -> float:
    """Put each gap's detour into `state.buffer`, without a branch, and return the least.

    A detour is the expected legs to and from the node, less the leg that crosses the gap.
    """
    stops, crossing, detours = state.stops[route], state.crossing[route], state.buffer
    to_node, from_node = data.incoming[roads, node], data.distance[roads, node]
    size, least, arriving, leaving = state.totals[route].size, math.inf, 0.0, 0.0
    if data.certain:
        for gap in range(size + 1):
            detour = detours[gap] = to_node[stops[gap]] + from_node[stops[gap + 1]] - crossing[gap]
            least = detour if detour < least else least
        return least
    for gap in range(size, -1, -1):
        chance = data.probability[stops[gap + 1]]
        leaving = detours[gap] = leaving * (1 - chance) + chance * from_node[stops[gap + 1]]
    for gap in range(size + 1):
        chance = data.probability[stops[gap]]
        arriving = arriving * (1 - chance) + chance * to_node[stops[gap]]
        detour = detours[gap] = arriving + detours[gap] - crossing[gap]
        least = detour if detour < least else least
    return least
