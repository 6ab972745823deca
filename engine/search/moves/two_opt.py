"""Make a stop and a neighbour follow each other: 2-opt on one route, and 2-opt* between two.

Strings of a few stops cannot turn a long part of a route round, or hand it to another vehicle.
Gains are only estimated here. The ruin that follows mends the cuts, and the move is judged whole.
"""

from typing import Any

from engine.kernels.jit import inline, inner
from engine.kernels.problem import FIRST_DIMENSION, Ints, Orders
from engine.kernels.random_numbers import uniform
from engine.search.moves.routes import exchange_tails, take_new_stops, touch
from engine.search.moves.state import NOWHERE, FleetState, SearchData, State, UndoLog

_NEAR = 12  # neighbours that are tried
_BLINK = 0.1  # the chance of overlooking a link


@inner
def best_two_opt(
    data: SearchData,
    orders: Orders,
    fleet: FleetState | None,
    state: State,
    log: UndoLog,
    node: int,
) -> None:
    """Each route is cut beside its stop, which stays with the `head` of it or with the tail."""
    status, place, first = state.status[0], state.places[node], state.route_of[node]
    status.scan += 1
    _survey(orders, state, first)
    best, partner, sides = data.two_opt_slack, NOWHERE, 0
    for other in data.neighbours[node, 1:_NEAR]:
        second, near = state.route_of[other], state.places[other]
        if state.seen[second] != status.scan:
            _survey(orders, state, second)
        for choice in range(4):
            head, other_head = choice & 1, choice >> 1
            left = state.stops[first, place.position + 2 * head - 1]
            right = state.stops[second, near.position + 2 * other_head - 1]
            if first == second and (head != other_head or left == other or right == node):
                continue
            added = data.distance[0, node, other] + data.distance[0, left, right]
            added -= state.crossing[first, place.position + head - 1]
            added -= state.crossing[second, near.position + other_head - 1]
            if first != second:
                ours, theirs = state.totals[first], state.totals[second]
                stops, amount = _part(orders, ours, place, node, head)
                more_stops, more = _part(orders, theirs, near, other, other_head)
                if _larger(stops + more_stops, ours.size + theirs.size) > data.most_stops:
                    continue
                over = _overload(data, ours, theirs, amount + more)
                added += data.two_opt_penalty * (over - ours.overload - theirs.overload)
            if added < best and added != 0 and uniform(state.random) > _BLINK:
                best, partner, sides = added, other, choice
    if partner != NOWHERE:
        _link(data, orders, fleet, state, log, node, partner, sides & 1, sides >> 1)


@inline
def _survey(orders: Orders, state: State, route: int) -> None:
    state.seen[route], amount = state.status[0].scan, 0
    for position in range(1, state.totals[route].size + 1):
        node = state.stops[route, position]
        state.places[node].position, state.places[node].before = position, amount
        amount += orders.demand[node, FIRST_DIMENSION]


@inline
def _part(orders: Orders, totals: Any, place: Any, node: int, head: int) -> tuple[int, int]:
    """The stops and the amount of the head or tail that the node stays with."""
    if head:
        return place.position, place.before + orders.demand[node, FIRST_DIMENSION]
    return totals.size + 1 - place.position, totals.demand[FIRST_DIMENSION] - place.before


@inline
def _larger(part: int, whole: int) -> int:
    return max(part, whole - part)


@inline
def _overload(data: SearchData, ours: Any, theirs: Any, joined: int) -> int:
    limit = data.groups[0].limits[FIRST_DIMENSION]
    rest = ours.demand[FIRST_DIMENSION] + theirs.demand[FIRST_DIMENSION] - joined
    return int(max(0, joined - limit) + max(0, rest - limit))


@inline
def _link(
    data: SearchData,
    orders: Orders,
    fleet: FleetState | None,
    state: State,
    log: UndoLog,
    node: int,
    other: int,
    head: int,
    other_head: int,
) -> None:
    if other_head and not head:  # so that nothing is turned round
        node, other, head, other_head = other, node, other_head, head
    first, second = state.route_of[node], state.route_of[other]
    here, there = state.places[node].position, state.places[other].position
    size, other_size = state.totals[first].size, state.totals[second].size
    touch(state, log, first)
    if first == second:
        _reverse(state.stops[first], min(here, there) + head, max(here, there) + head - 1)
        take_new_stops(data, orders, fleet, state, first, size)
        return
    touch(state, log, second)
    if not head:
        _reverse(state.stops[first], 1, size)
        here = size + 1 - here
    if other_head:
        _reverse(state.stops[second], 1, other_size)
        there = other_size + 1 - there
    exchange_tails(data, orders, fleet, state, first, here, second, there - 1)


@inline
def _reverse(stops: Ints, first: int, last: int) -> None:
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1
