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
from engine.search.moves.routes import arc_key, carries, overload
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
def sort_waiting(
    data: SearchData, orders: Orders, fleet: FleetState | None, state: State, count: int
) -> None:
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
            weight = orders.weight[node] / max(vehicle.capacity, 1)
            key = -max(weight, orders.area[node] / max(vehicle.floor_area, 1))
            if fleet is not None:
                key = min(key, -orders.volume[node] / max(vehicle.volume, 1))
        else:
            key = data.distance[vehicle.depot, node] * (-1 if rule < 9.5 else 1)
        if fleet is not None and rule >= 11:
            opens, closes = fleet.clock.opens[node], fleet.clock.closes[node]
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
        prefetch(data.distance[node], node + 8 * line)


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
    best, best_route, best_gap, best_group = allowance / chance, NOWHERE, 0, 0
    work, count = 0, _list_candidates(data, state, touched, node, building)
    items = orders.first_item[node + 1] - orders.first_item[node]
    for index in range(count):
        route = state.candidates[index]
        totals = state.totals[route]
        group = 0 if fleet is None else totals.group
        if totals.size == 0 or totals.size >= data.most_stops:
            continue
        for upgrade in range(1 if fleet is None else 2):
            extra, rate = 0.0, 1.0
            if fleet is not None:
                if totals.closed == status.move:
                    break
                if upgrade:
                    if not (fleet.sizes_differ and (totals.touched or building)):
                        break
                    group, extra = larger_group(data, orders, days, fleet, state, route, node)
                if group == NOWHERE or not fleet.usable[node, group]:
                    continue
            vehicle = data.groups[group]
            weight, volume = totals.weight + orders.weight[node], 0
            if fleet is not None:
                volume = totals.volume + orders.volume[node]
            # An overload of up to a quarter may be passed through.
            spare_weight, spare_volume = (
                (vehicle.capacity // 4, vehicle.volume // 4) if status.penalty else (0, 0)
            )
            area = totals.area + orders.area[node]
            outright = carries(
                vehicle, weight - spare_weight, volume - spare_volume, area, totals.size + 1
            )
            if not (
                outright
                or (
                    days is not None
                    and data.overbooks
                    and may_be_overbooked(days, vehicle, totals, place)
                )
            ):
                continue
            extra += (
                status.penalty
                / chance
                * (overload(fleet, vehicle, weight, volume) - totals.overload)
            )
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
            gap, cost = _cheapest_gap(
                data,
                orders,
                days,
                fleet,
                state,
                memory,
                route,
                group,
                node,
                best - extra,
                rate,
                sure,
            )
            if gap != NOWHERE and (
                sure
                or orders.lifo
                or worth_trying(orders, days, state, memory, vehicle, key, totals, node)
            ):
                best, best_route, best_gap, best_group = cost + extra, route, gap, group
    work += count if fleet is None else 3 * count + work
    if place.home == NOWHERE or state.totals[place.home].size == 0:
        if fleet is None:
            alone = data.distance[0, node] + data.distance[node, 0]
            if building and status.used < data.least_routes:
                alone *= SHARED_TRIP
            if status.used < data.groups[0].count + status.limit and alone < best:
                return Insertion(_empty_slot(state, place), 0, 0, NOWHERE, 0.0, work)
        else:
            beside, order = NOWHERE, 0.0
            if fleet.several_trips and not status.alone and place.home == NOWHERE:
                best, beside, order = new_trip(data, fleet, state, node, best)
            stranded = best_route == NOWHERE and beside == NOWHERE
            group = new_vehicle(data, fleet, state, node, best, building, stranded)
            if group != NOWHERE:
                return Insertion(_empty_slot(state, place), 0, group, NOWHERE, 0.0, work)
            if beside != NOWHERE:
                totals = state.totals[beside]
                return Insertion(
                    _empty_slot(state, place), 0, totals.group, totals.vehicle, order, work
                )
    return Insertion(best_route, best_gap, best_group, NOWHERE, 0.0, work)


@inline
def _list_candidates(
    data: SearchData, state: State, touched: Any, node: int, building: bool
) -> int:
    """Of many routes: those that this move has made room on, and the neighbours'."""
    status, candidates, home = state.status[0], state.candidates, state.places[node].home
    if status.alone:
        return 0
    if home != NOWHERE:
        candidates[0] = home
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
    if place.home != NOWHERE:
        return place.home  # type: ignore[no-any-return]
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
    least = _price_gaps(data, state, route, node)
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
            if not worth_trying(orders, days, state, memory, vehicle, key, totals, node):
                continue
        best, best_gap = cost, gap
        if best <= least * rate:
            break
    return best_gap, best


@inline
def _price_gaps(data: SearchData, state: State, route: int, node: int) -> float:
    """Put each gap's detour into `state.buffer`, without a branch, and return the least.

    A detour is the expected legs to and from the node, less the leg that crosses the gap.
    """
    stops, crossing, detours = state.stops[route], state.crossing[route], state.buffer
    to_node, from_node = data.incoming[node], data.distance[node]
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
