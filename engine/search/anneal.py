"""The annealing loop.

A move is built without packing anything. Only if it is short enough to be accepted are its routes
packed; a route that fails gives its new stops back, and they look for other places.
"""

import math

from engine.kernels.jit import inline, kernel
from engine.kernels.problem import Goods, Ints
from engine.kernels.random_numbers import uniform
from engine.packing.skyline import Bench
from engine.search.loading import remember, verify
from engine.search.memory import Memory, is_full_in_kernel
from engine.search.overbooking import Days
from engine.search.recreate import cheapest_place, sort_waiting
from engine.search.routes import cost_of, drop_marked, forget, insert, refresh, touch, undo
from engine.search.ruin import ruin
from engine.search.state import NOWHERE, UNCHECKED, Copies, Land, State

_ROUNDS = 5  # of giving stops back, before a move is dropped
_PRICE_STEP = 0.05  # times the temperature, for each move that a customer stays absent
_PENALTY_UP, _PENALTY_DOWN = 1.0001, 0.9998  # so a third of the plans passed are within weight


@kernel
def anneal(
    land: Land,
    goods: Goods,
    days: Days,
    state: State,
    copies: Copies,
    memory: Memory,
    bench: Bench,
    temperature: float,
    iterations: int,
    work: int,
    newcomers: Ints,
) -> int:
    """Make moves until `iterations` or `work` is used up, and return how many.

    With `newcomers`, each move inserts the next of them and removes nothing.
    """
    status, work = state.status[0], work + bench.work[0]
    for iteration in range(iterations):
        if bench.work[0] >= work or is_full_in_kernel(state, memory):
            return iteration
        if len(newcomers):
            state.waiting[0], count, threshold = newcomers[iteration], 1, math.inf
        else:
            status.penalty *= _PENALTY_UP if status.overweight else _PENALTY_DOWN
            threshold = cost_of(status) - temperature * math.log(uniform(state.random))
            for index in range(status.absent):
                place = state.places[state.absent[index]]
                place.price += _PRICE_STEP * temperature
                threshold += place.price
            count = ruin(land, goods, state, copies)
        absent = _rebuild(land, goods, days, state, copies, memory, bench, count, threshold)
        if absent < 0:
            undo(land, goods, state, copies)
        else:
            _accept(land, goods, state, copies, memory, absent)
    return iterations


@inline
def _rebuild(
    land: Land,
    goods: Goods,
    days: Days,
    state: State,
    copies: Copies,
    memory: Memory,
    bench: Bench,
    count: int,
    threshold: float,
) -> int:
    """Insert the waiting customers. Returns how many stay absent, or -1 to reject the move."""
    status, moved, absent = state.status[0], 0, 0
    building = threshold == math.inf
    for _ in range(1000 if building else _ROUNDS):
        sort_waiting(land, goods, state, count)
        bench.work[0] += 12 * count
        for index in range(count):
            node = state.waiting[index]
            state.moved[moved] = node
            moved += 1
            allowance = threshold - cost_of(status)
            route, gap, work = cheapest_place(land, goods, days, state, memory, node, allowance)
            bench.work[0] += work // 6
            if route != NOWHERE:
                touch(state, copies, route)
                insert(land, goods, state, route, gap, node)
                size = state.routes.totals[route].size
                bench.work[0] += size * (1 if land.certain else min(size, 100)) // 8
                continue
            threshold -= state.places[node].price
            absent += 1
            if not threshold > cost_of(status):
                return -1
        failed = _first_failure(land, goods, days, state, copies, memory, bench)
        if failed == NOWHERE:
            return _list_absent(state, moved)
        count, moved = _give_back(state, failed, moved)
        drop_marked(land, goods, state, failed)
        state.routes.totals[failed].receipt = copies.receipts[failed]
    return -1


@inline
def _first_failure(
    land: Land,
    goods: Goods,
    days: Days,
    state: State,
    copies: Copies,
    memory: Memory,
    bench: Bench,
) -> int:
    """Verify the changed routes, fullest first, since that is the likeliest to fail."""
    while True:
        fullest, area = NOWHERE, -1
        for index in range(state.status[0].touched):
            totals = state.routes.totals[copies.touched[index]]
            if totals.receipt == UNCHECKED and totals.area > area:
                fullest, area = copies.touched[index], totals.area
        if fullest == NOWHERE:
            return NOWHERE
        if not verify(land, goods, days, state, memory, bench, fullest):
            return fullest


@inline
def _give_back(state: State, route: int, moved: int) -> tuple[int, int]:
    """Let the route's new stops wait again. Returns how many wait, and how many stay moved."""
    count = kept = 0
    for index in range(moved):
        node = state.moved[index]
        if state.places[node].route == route:
            state.places[node].route = NOWHERE
            state.waiting[count] = node
            count += 1
        else:
            state.moved[kept] = node
            kept += 1
    return count, kept


@inline
def _list_absent(state: State, moved: int) -> int:
    absent = 0
    for index in range(moved):
        if state.places[state.moved[index]].route == NOWHERE:
            state.absent[absent] = state.moved[index]
            absent += 1
    return absent


@inline
def _accept(
    land: Land,
    goods: Goods,
    state: State,
    copies: Copies,
    memory: Memory,
    absent: int,
) -> None:
    status = state.status[0]
    status.absent = absent
    for index in range(status.touched):
        route = copies.touched[index]
        if state.routes.totals[route].size:
            remember(land, goods, state, memory, route)
    forget(state, copies)
    if absent == 0:
        _keep_if_best(land, state, copies)


@inline
def _keep_if_best(land: Land, state: State, copies: Copies) -> None:
    """Fewer vehicles beyond the fleet count first, then length."""
    status = state.status[0]
    excess = max(0, status.used - land.fleet)
    if status.overweight:
        return
    if (excess, status.length) >= (status.best_excess, status.best_length * (1 - 1e-10)):
        return
    status.best_excess, status.best_length, status.best_slots = excess, status.length, status.slots
    end = 0
    for route in range(status.slots):
        totals, copy = state.routes.totals[route], copies.best_routes[route]
        copy.receipt, copy.length = totals.receipt, totals.length
        for position in range(1, totals.size + 2):
            copies.best_stops[end] = state.routes.stops[route, position]
            end += 1


@kernel
def adopt(
    land: Land, goods: Goods, state: State, copies: Copies, memory: Memory, sizes: Ints
) -> None:
    """Take up the stops and receipts that the caller has written into the routes."""
    for route in range(len(sizes)):
        refresh(land, goods, state, route, sizes[route])
        if sizes[route]:
            remember(land, goods, state, memory, route)
    if state.status[0].absent == 0:
        _keep_if_best(land, state, copies)
