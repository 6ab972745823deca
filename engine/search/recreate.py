"""Recreate: put each waiting customer in its cheapest place, hoping that the load will fit."""

import math

from engine.kernels.jit import inline
from engine.kernels.problem import Goods
from engine.kernels.random_numbers import uniform
from engine.search.loading import worth_trying
from engine.search.memory import Memory
from engine.search.overbooking import Days, may_be_overbooked
from engine.search.routes import arc_key
from engine.search.state import NOWHERE, Land, State

_BLINK = 0.02  # the chance of overlooking a place
_SHARED_TRIP = 0.08


@inline
def sort_waiting(land: Land, goods: Goods, state: State, count: int) -> None:
    """At random, largest first, farthest first or nearest first."""
    rule, keys = uniform(state.random) * 11, state.buffer
    for index in range(count):
        node = state.waiting[index]
        if rule < 4:
            key = uniform(state.random)
        elif rule < 8:
            floor = goods.floor_width * goods.floor_length
            key = -max(goods.weight[node] / max(goods.capacity, 1), goods.area[node] / floor)
        else:
            key = land.distance[0, node] * (-1 if rule < 10 else 1)
        place = index
        while place and keys[place - 1] > key:
            keys[place], state.waiting[place] = keys[place - 1], state.waiting[place - 1]
            place -= 1
        keys[place], state.waiting[place] = key, node


@inline
def cheapest_place(
    land: Land,
    goods: Goods,
    days: Days,
    state: State,
    memory: Memory,
    node: int,
    allowance: float,
) -> tuple[int, int, int]:
    """The route (or NOWHERE) and gap that add the least, below `allowance`; and the work done."""
    status, place = state.status[0], state.places[node]
    # Costs leave out the customer's own probability, which scales them all alike.
    best = allowance / max(land.probability[node], 1e-12)
    best_route, best_gap, empty = NOWHERE, 0, status.slots
    penalty = status.penalty / max(land.probability[node], 1e-12)
    weight, most_stops = goods.weight[node], min(goods.max_stops, land.most_stops)
    weight_room = goods.capacity - weight + (goods.capacity // 4 if penalty else 0)
    area_room = goods.floor_width * goods.floor_length - goods.area[node]
    items = goods.first_item[node + 1] - goods.first_item[node]
    pinned = place.home != NOWHERE
    work = status.slots
    for route in range(place.home if pinned else 0, place.home + 1 if pinned else status.slots):
        totals = state.routes.totals[route]
        outright = (
            (totals.weight <= weight_room) & (totals.area <= area_room) & (totals.size < most_stops)
        )
        if not (outright or (land.overbooks and may_be_overbooked(days, totals, place))):
            continue
        if totals.size == 0:
            empty = route
            continue
        fine = penalty * min(weight, max(0, totals.weight + weight - goods.capacity))
        if fine >= best:
            continue
        work += (totals.size + 4) * (1 if land.certain else 3)
        sure = outright and totals.items + items <= land.cell_count
        gap, cost = _cheapest_gap(land, goods, days, state, memory, route, node, best - fine, sure)
        if gap != NOWHERE and (
            sure
            or goods.lifo
            or worth_trying(goods, days, state, memory, totals.key ^ place.key, totals, node)
        ):
            best, best_route, best_gap = cost + fine, route, gap
    alone = land.distance[0, node] + land.distance[node, 0]
    if allowance == math.inf and status.used < land.least_routes:
        alone *= _SHARED_TRIP  # the first plan will need this vehicle anyway
    if status.used < status.limit and alone < best and (not pinned or empty == place.home):
        return empty, 0, work
    return best_route, best_gap, work


@inline
def _cheapest_gap(
    land: Land,
    goods: Goods,
    days: Days,
    state: State,
    memory: Memory,
    route: int,
    node: int,
    best: float,
    sure: bool,
) -> tuple[int, float]:
    """A gap costs the expected legs to and from the node, less the leg that crosses it now."""
    stops, crossing = state.routes.stops[route], state.routes.crossing[route]
    totals, onward = state.routes.totals[route], state.buffer
    to_node, from_node = land.incoming[node], land.distance[node]
    if not land.certain:
        leaving = 0.0
        for gap in range(totals.size, -1, -1):
            after = stops[gap + 1]
            leaving += land.probability[after] * (from_node[after] - leaving)
            onward[gap] = leaving
    best_gap, arriving = NOWHERE, 0.0
    for gap in range(totals.size + 1):
        before, after = stops[gap], stops[gap + 1]
        if land.certain:
            cost = to_node[before] + from_node[after] - crossing[gap]
        else:
            arriving += land.probability[before] * (to_node[before] - arriving)
            cost = arriving + onward[gap] - crossing[gap]
        if cost >= best or uniform(state.random) < _BLINK:
            continue
        if goods.lifo and not sure:
            left, middle, right = state.places[before], state.places[node], state.places[after]
            key = totals.order_key ^ arc_key(left.key, right.key)
            key ^= arc_key(left.key, middle.key) ^ arc_key(middle.key, right.key)
            if not worth_trying(goods, days, state, memory, key, totals, node):
                continue
        best, best_gap = cost, gap
    return best_gap, best
