"""Ruin: remove strings of stops from neighbouring routes (Christiaens and Vanden Berghe 2020)."""

from engine.kernels.jit import inline
from engine.kernels.problem import Goods
from engine.kernels.random_numbers import below, uniform
from engine.search.routes import drop_marked, touch
from engine.search.state import NOWHERE, UNCHECKED, Copies, Land, State

_MEAN_REMOVED = 8
_LONGEST_STRING = 8
_LEAST_STRING_SPREAD = 2.5  # so that long routes, too, are ruined several at a time
_SPARES, _SPARING_ENDS = 0.6, 0.2  # chances: that a string's middle is spared, that this stops


@inline
def ruin(land: Land, goods: Goods, state: State, copies: Copies) -> int:
    """Fill `state.waiting` with the absent and the removed customers; return how many."""
    status, customers = state.status[0], len(state.places) - 1
    count = status.absent
    for index in range(count):
        state.waiting[index] = state.absent[index]
    longest = min(_LONGEST_STRING, customers / max(status.used, 1))
    strings = int(
        uniform(state.random) * max(_LEAST_STRING_SPREAD, 4 * _MEAN_REMOVED / (1 + longest) - 1) + 1
    )
    centre = 1 + below(state.random, customers)
    if count and uniform(state.random) < 0.3:
        centre = state.absent[below(state.random, count)]
    for node in land.neighbours[centre]:
        route = state.places[node].route
        if route != NOWHERE and copies.receipts[route] == UNCHECKED:
            touch(state, copies, route)
            count = _mark_string(state, route, node, longest, count)
            drop_marked(land, goods, state, route)
            if status.touched >= strings:
                break
    return count  # type: ignore[no-any-return]


@inline
def _mark_string(state: State, route: int, node: int, longest: float, count: int) -> int:
    """Mark a string of stops around `node`; sometimes its middle is spared."""
    stops, size = state.routes.stops[route], state.routes.totals[route].size
    removed = min(size, int(uniform(state.random) * min(size, longest) + 1))
    spared = 0
    if 1 < removed < size and uniform(state.random) < _SPARES:
        spared = 1
        while removed + spared < size and uniform(state.random) > _SPARING_ENDS:
            spared += 1
    position = 1
    while stops[position] != node:
        position += 1
    span = removed + spared
    earliest, latest = max(1, position - span + 1), min(position, size - span + 1)
    first = earliest + below(state.random, latest - earliest + 1)
    first_spared = first + 1 + below(state.random, removed - 1)
    for position in range(first, first + span):
        if not first_spared <= position < first_spared + spared:
            state.places[stops[position]].route = NOWHERE
            state.waiting[count] = stops[position]
            count += 1
    return count
