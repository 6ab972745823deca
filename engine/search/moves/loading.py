"""Whether a route can be loaded: a guess while building a move, the truth before accepting it."""

import math
from typing import Any

from engine.kernels.jit import inline, inner, plain_int
from engine.kernels.problem import AREA, FIRST_DIMENSION, Ints, Orders
from engine.kernels.random_numbers import uniform
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import PackerWorkspace
from engine.search.moves.load_memory import KINDS, NEVER, LoadMemory, entry_for, log_seed, slot_of
from engine.search.moves.overbooking import SampledDays, pressure, within_risk
from engine.search.moves.rules import within
from engine.search.moves.state import (
    NEEDS_NO_SEARCH,
    OVERBOOKED,
    OWN_LOAD,
    UNCHECKED,
    SearchData,
    State,
)

_FIRST_EFFORT = 16
_MOST_EFFORT = 65_536  # in one go: about a tenth of a second without a look at the clock
_GOOD_RATE = 0.2  # kinds of load that succeed less often are tried less often
_LEAST_TRY_CHANCE = 0.004
_USUAL_COUNTDOWN = 3.0  # if the first go left a usual share of the floor unplaced
_USUAL_LEFTOVER = 0.3
_STEEPNESS = 19.0  # with which the countdown rises with that share


@inline
def load_key(orders: Orders, totals: Any, vehicle: Any) -> int:
    return (totals.order_key if orders.lifo else totals.key) ^ vehicle.key  # type: ignore[no-any-return]


@inline
def worth_trying(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    state: State,
    memory: LoadMemory,
    vehicle: Any,
    key: int,
    totals: Any,
    node: int,
) -> bool:
    """Whether to build a move on this route with `node` added; `key` is for both together.

    A new load is tried about as often as its kind has been succeeding. One that has failed must be
    asked for a number of times before it gets another go.
    """
    entry = memory.loads[slot_of(memory.loads, key)]
    if entry.key == 0:
        chance = memory.rates[_kind(data, orders, days, vehicle, totals, node)].try_chance
        return bool(uniform(state.random) < chance)
    if entry.certificate != UNCHECKED or entry.countdown == 0:
        return True
    entry.countdown -= entry.countdown != NEVER
    return False


@inline
def _kind(
    data: SearchData, orders: Orders, days: SampledDays | None, vehicle: Any, totals: Any, node: int
) -> int:
    """The first half go by the free floor, finely when there is little; the rest are overbooked."""
    added, half = orders.demand[node], KINDS // 2
    if days is not None and not within(vehicle.limits, totals.demand, added, data.limits):
        room = max(0.0, 1 - pressure(data, days, vehicle, totals, node))
        return half + int(math.sqrt(room) * (half - 1))
    area = totals.demand[AREA] + added[AREA]
    return int(math.sqrt(max(0.0, 1 - area / max(vehicle.limits[AREA], 1))) * (half - 1))


@inline
def remember(
    data: SearchData, orders: Orders, state: State, memory: LoadMemory, route: int
) -> None:
    """Record a route that is known to be valid: the packer might not find its load again."""
    totals = state.totals[route]
    vehicle = data.groups[totals.group]
    if totals.size > 1 and (totals.items > vehicle.cells or totals.certificate == OVERBOOKED):
        entry_for(state, memory, load_key(orders, totals, vehicle)).certificate = totals.certificate


@inner
def verify(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    state: State,
    memory: LoadMemory,
    workspace: PackerWorkspace,
    route: int,
) -> bool:
    """Give the route a certificate, if one can be had."""
    totals = state.totals[route]
    vehicle = data.groups[totals.group]
    # Without overbooking, an overload is paid for.
    binding = data.limits if data.overbooks else FIRST_DIMENSION
    outright = within(vehicle.limits, totals.demand, orders.demand[0], binding)
    if outright and (totals.items <= vehicle.cells or totals.size == 1):
        totals.certificate = NEEDS_NO_SEARCH if totals.items <= vehicle.cells else OWN_LOAD
        return True
    entry = entry_for(state, memory, load_key(orders, totals, vehicle))
    if entry.certificate == UNCHECKED and entry.countdown == 0:
        nodes, new = state.stops[route, 1 : totals.size + 1], entry.failures == 0
        if (
            days is not None
            and data.overbooks
            and new
            and within_risk(data, orders, days, state, memory, workspace, vehicle, nodes)
        ):
            entry.certificate = OVERBOOKED
        elif outright:
            _search_load(orders, state, memory, workspace, vehicle, entry, nodes)
        else:
            entry.countdown = NEVER
        if new:
            rate = memory.rates[_kind(data, orders, days, vehicle, totals, plain_int(0))]
            rate.tried += 1
            rate.found += entry.certificate != UNCHECKED
            rate.try_chance = max(
                _LEAST_TRY_CHANCE, (rate.found + 1) / (rate.tried + 1) / _GOOD_RATE
            )
    totals.certificate = entry.certificate
    return bool(entry.certificate != UNCHECKED)


@inline
def _search_load(
    orders: Orders,
    state: State,
    memory: LoadMemory,
    workspace: PackerWorkspace,
    vehicle: Any,
    entry: Any,
    nodes: Ints,
) -> None:
    """Pack with doubling effort for as long as the attempts come close.

    The yield of further tries falls steeply with the area that failed attempts leave unplaced.
    """
    floor = vehicle.floor_width, vehicle.floor_length
    while entry.countdown == 0:
        seed, effort = entry.key + entry.failures, _FIRST_EFFORT << entry.failures
        if find_load(orders, floor, workspace, nodes, seed, effort) != NOT_FOUND:
            entry.certificate = log_seed(state, memory, seed, nodes)
            return
        entry.failures += 1
        doubt = math.exp(_STEEPNESS * (workspace.leftover[0] - _USUAL_LEFTOVER))
        countdown = _USUAL_COUNTDOWN * doubt * effort / _FIRST_EFFORT
        entry.countdown = NEVER if effort >= _MOST_EFFORT else int(min(countdown, NEVER - 1))
