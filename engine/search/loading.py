"""Whether a route can be loaded: a hopeful guess while building, the truth before accepting."""

from typing import Any

from engine.jit import inline, inner
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import Bench
from engine.problem import Goods
from engine.search.memory import HOPELESS, Memory, slot_of, write_page
from engine.search.overbooking import Days, estimated_risk
from engine.search.settings import Settings
from engine.search.state import NEEDS_NO_SEARCH, OVERBOOKED, UNCHECKED, Land, State


@inline
def worth_trying(settings: Settings, memory: Memory, key: int) -> bool:
    """False for a load that failed, until it has been wished for often enough to try harder."""
    entry = memory.loads[slot_of(memory.loads, key)]
    if entry.key == 0 or entry.receipt != UNCHECKED:
        return True
    if entry.failures >= settings.most_failures:
        return False
    entry.wishes = min(entry.wishes + 1, 65_000)
    return bool(entry.wishes > settings.patience * settings.patience_growth**entry.failures)


@inline
def _entry(goods: Goods, state: State, memory: Memory, totals: Any) -> Any:
    key = totals.order_key if goods.lifo else totals.key
    entry = memory.loads[slot_of(memory.loads, key)]
    state.status[0].entries += entry.key == 0
    entry.key = key
    return entry


@inline
def remember(land: Land, goods: Goods, state: State, memory: Memory, route: int) -> None:
    """Record a route that is known to be valid: the packer might not find its load again."""
    totals = state.routes.totals[route]
    if totals.items > land.grid_cells or totals.receipt == OVERBOOKED:
        _entry(goods, state, memory, totals).receipt = totals.receipt


@inner
def verify(
    land: Land,
    goods: Goods,
    days: Days,
    settings: Settings,
    state: State,
    memory: Memory,
    bench: Bench,
    route: int,
) -> bool:
    """Give the route a receipt, if one can be had."""
    totals = state.routes.totals[route]
    outright = (
        totals.weight <= goods.capacity
        and totals.area <= goods.floor_width * goods.floor_length
        and totals.size <= goods.max_stops
    )
    if outright and totals.items <= land.grid_cells:
        totals.receipt = NEEDS_NO_SEARCH
        return True
    entry = _entry(goods, state, memory, totals)
    nodes = state.routes.stops[route, 1 : totals.size + 1]
    if entry.receipt == UNCHECKED:
        if days.risk > 0 and not entry.failures and estimated_risk(days, nodes, bench) <= days.risk:
            entry.receipt = OVERBOOKED
        elif outright:
            effort = int(settings.first_effort * settings.effort_growth**entry.failures)
            seed = entry.key + entry.failures
            before = bench.work[0]
            found = find_load(goods, bench, nodes, seed, effort) != NOT_FOUND
            state.status[0].stats[found * 2] += 1
            state.status[0].stats[found * 2 + 1] += bench.work[0] - before
            if entry.failures:
                state.status[0].stats[4] += found
                state.status[0].stats[5] += bench.work[0] - before
            if found:
                entry.receipt = write_page(state, memory, seed, nodes)
        if entry.receipt == UNCHECKED:
            entry.failures = entry.failures + 1 if outright else HOPELESS
            entry.wishes = 0
    totals.receipt = entry.receipt
    return bool(entry.receipt != UNCHECKED)
