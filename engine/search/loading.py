"""Whether a route can be loaded: a hopeful guess while building, the truth before accepting."""

import math
from typing import Any

from engine.kernels.jit import inline, inner
from engine.kernels.problem import Goods, Ints
from engine.kernels.random_numbers import uniform
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import Bench
from engine.search.memory import KINDS, NEVER, Memory, entry_for, slot_of, write_page
from engine.search.overbooking import Days, pressure, within_risk
from engine.search.state import NEEDS_NO_SEARCH, OVERBOOKED, UNCHECKED, Land, State

_FIRST_EFFORT = 16
_MOST_EFFORT = 8192  # in one go, which keeps a slice of work short
_GOOD_ODDS = 0.2  # kinds of load that succeed less often are tried less often
_LEAST_HOPE = 0.004
_PATIENCE = 3.0  # wishes before a second go, if the first left a usual share of the floor unplaced
_USUAL_LEFTOVER = 0.3
_DOUBT = 15.0  # how steeply the wishes needed rise with that share


@inline
def worth_trying(
    goods: Goods, days: Days, state: State, memory: Memory, key: int, totals: Any, node: int
) -> bool:
    """Whether to build a move on this route with `node` added; `key` is for both together.

    A new load is tried about as often as its kind has been succeeding. One that has failed must be
    wished for a number of times before it gets another go.
    """
    entry = memory.loads[slot_of(memory.loads, key)]
    if entry.key == 0:
        hope = memory.odds[_kind(goods, days, state, totals, node)].hope
        return bool(uniform(state.random) < hope)
    if entry.receipt != UNCHECKED or entry.wishes == 0:
        return True
    entry.wishes -= entry.wishes != NEVER
    return False


@inline
def _kind(goods: Goods, days: Days, state: State, totals: Any, node: int) -> int:
    """The first half go by the free floor, finely when there is little; the rest are overbooked."""
    free = 1 - (totals.area + goods.area[node]) / (goods.floor_width * goods.floor_length)
    half = KINDS // 2
    if days.risk > 0 and (free < 0 or totals.weight + goods.weight[node] > goods.capacity):
        room = max(0.0, 1 - pressure(days, totals, state.places[node]))
        return half + int(math.sqrt(room) * (half - 1))
    return int(math.sqrt(max(0.0, free)) * (half - 1))


@inline
def remember(land: Land, goods: Goods, state: State, memory: Memory, route: int) -> None:
    """Record a route that is known to be valid: the packer might not find its load again."""
    totals = state.routes.totals[route]
    if totals.items > land.cell_count or totals.receipt == OVERBOOKED:
        key = totals.order_key if goods.lifo else totals.key
        entry_for(state, memory, key).receipt = totals.receipt


@inner
def verify(
    land: Land, goods: Goods, days: Days, state: State, memory: Memory, bench: Bench, route: int
) -> bool:
    """Give the route a receipt, if one can be had."""
    totals = state.routes.totals[route]
    outright = (
        (totals.weight <= goods.capacity or not land.overbooks)  # else overweight is paid for
        and totals.area <= goods.floor_width * goods.floor_length
        and totals.size <= goods.max_stops
    )
    if outright and totals.items <= land.cell_count:
        totals.receipt = NEEDS_NO_SEARCH
        return True
    entry = entry_for(state, memory, totals.order_key if goods.lifo else totals.key)
    if entry.receipt == UNCHECKED and entry.wishes == 0:
        nodes, new = state.routes.stops[route, 1 : totals.size + 1], entry.failures == 0
        if land.overbooks and new and within_risk(land, goods, days, state, memory, bench, nodes):
            entry.receipt = OVERBOOKED
        elif outright:
            _search_load(goods, state, memory, bench, entry, nodes)
        else:
            entry.wishes = NEVER
        if new:
            odds = memory.odds[_kind(goods, days, state, totals, 0)]
            odds.tried += 1
            odds.found += entry.receipt != UNCHECKED
            odds.hope = max(_LEAST_HOPE, (odds.found + 1) / (odds.tried + 1) / _GOOD_ODDS)
    totals.receipt = entry.receipt
    return bool(entry.receipt != UNCHECKED)


@inline
def _search_load(
    goods: Goods, state: State, memory: Memory, bench: Bench, entry: Any, nodes: Ints
) -> None:
    """Pack with doubling effort for as long as the attempts come close.

    The yield of further tries falls steeply with the area that failed attempts leave unplaced.
    """
    while entry.wishes == 0:
        seed, effort = entry.key + entry.failures, _FIRST_EFFORT << entry.failures
        if find_load(goods, bench, nodes, seed, effort) != NOT_FOUND:
            entry.receipt = write_page(state, memory, seed, nodes)
            return
        entry.failures += 1
        doubt = math.exp(_DOUBT * (bench.leftover[0] - _USUAL_LEFTOVER))
        wishes = _PATIENCE * doubt * effort / _FIRST_EFFORT
        entry.wishes = NEVER if effort >= _MOST_EFFORT else int(min(wishes, NEVER - 1))
