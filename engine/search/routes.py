"""Changing a route, with undo, and keeping its totals true."""

from typing import Any

from engine.kernels.jit import inline, inner
from engine.kernels.problem import Goods
from engine.kernels.random_numbers import scramble
from engine.search.state import NEEDS_NO_SEARCH, NOWHERE, UNCHECKED, Copies, Land, State

_NEGLIGIBLE = 1e-9  # legs less likely than this are left out while searching


@inline
def arc_key(origin_key: int, target_key: int) -> int:
    return scramble(origin_key ^ (target_key >> 1))


@inline
def cost_of(status: Any) -> float:
    return status.length + status.penalty * status.overweight  # type: ignore[no-any-return]


@inner
def refresh(land: Land, goods: Goods, state: State, route: int, size: int) -> None:
    """Recompute everything that follows from the route's first `size` stops."""
    stops, totals, status = state.routes.stops[route], state.routes.totals[route], state.status[0]
    status.used += (size > 0) - (totals.size > 0)
    status.slots = max(status.slots, route + 1)
    stops[size + 1] = 0
    weight = area = items = key = order_key = 0
    for position in range(1, size + 1):
        node = stops[position]
        state.places[node].route = route
        weight += goods.weight[node]
        area += goods.area[node]
        items += goods.first_item[node + 1] - goods.first_item[node]
        key ^= state.places[node].key
    for gap in range(size + 1 if goods.lifo and size else 0):
        order_key ^= arc_key(state.places[stops[gap]].key, state.places[stops[gap + 1]].key)
    if not land.overbooks:
        status.overweight += max(weight, goods.capacity) - max(totals.weight, goods.capacity)
    totals.size, totals.weight, totals.area, totals.items = size, weight, area, items
    totals.key, totals.order_key = key, order_key
    for limit in range(3 if land.overbooks else 0):
        mean = variance = 0.0
        for position in range(1, size + 1):
            mean += state.places[stops[position]].mean[limit]
            variance += state.places[stops[position]].variance[limit]
        totals.mean[limit], totals.variance[limit] = mean, variance
    length = _measure(land, state, route, size)
    status.length += length - totals.length
    totals.length = length


@inline
def _measure(land: Land, state: State, route: int, size: int) -> float:
    """Fill in the route's `crossing`, and return its expected length."""
    stops, crossing = state.routes.stops[route], state.routes.crossing[route]
    length = 0.0
    if land.certain:
        for gap in range(size + 1):
            crossing[gap] = land.distance[stops[gap], stops[gap + 1]]
            length += crossing[gap]
        return length
    for gap in range(size + 2):
        crossing[gap] = 0.0
    for origin in range(size + 1):
        chance, row, leaving = land.probability[stops[origin]], land.distance[stops[origin]], 0.0
        for target in range(origin + 1, size + 2):
            present = land.probability[stops[target]]
            leg = chance * present * row[stops[target]]
            leaving += leg
            crossing[target] -= leg
            chance *= 1 - present
            if chance < _NEGLIGIBLE:
                break
        length += leaving
        crossing[origin] += leaving + (crossing[origin - 1] if origin else 0.0)
    return length


@inline
def touch(state: State, copies: Copies, route: int) -> None:
    """Call before changing a route, so that `undo` can bring it back."""
    if copies.receipts[route] != UNCHECKED:
        return
    status, totals = state.status[0], state.routes.totals[route]
    copies.touched[status.touched] = route
    status.touched += 1
    copies.receipts[route] = totals.receipt if totals.size else NEEDS_NO_SEARCH
    for position in range(1, totals.size + 2):
        copies.stops[route, position] = state.routes.stops[route, position]


@inline
def undo(land: Land, goods: Goods, state: State, copies: Copies) -> None:
    for index in range(state.status[0].touched):
        route, size = copies.touched[index], 0
        while copies.stops[route, size + 1]:
            size += 1
            state.routes.stops[route, size] = copies.stops[route, size]
        refresh(land, goods, state, route, size)
        state.routes.totals[route].receipt = copies.receipts[route]
    for index in range(state.status[0].absent):
        state.places[state.absent[index]].route = NOWHERE
    forget(state, copies)


@inline
def forget(state: State, copies: Copies) -> None:
    for index in range(state.status[0].touched):
        copies.receipts[copies.touched[index]] = UNCHECKED
    state.status[0].touched = 0


@inline
def drop_marked(land: Land, goods: Goods, state: State, route: int) -> None:
    """Take out the stops whose route is set to NOWHERE. What is left still fits its receipt."""
    stops, size = state.routes.stops[route], 0
    for position in range(1, state.routes.totals[route].size + 1):
        if state.places[stops[position]].route != NOWHERE:
            size += 1
            stops[size] = stops[position]
    refresh(land, goods, state, route, size)


@inline
def insert(land: Land, goods: Goods, state: State, route: int, gap: int, node: int) -> None:
    stops, totals = state.routes.stops[route], state.routes.totals[route]
    for position in range(totals.size, gap, -1):
        stops[position + 1] = stops[position]
    stops[gap + 1] = node
    totals.receipt = UNCHECKED
    refresh(land, goods, state, route, totals.size + 1)
