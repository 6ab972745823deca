"""Ruin: remove strings of stops from neighbouring routes (Christiaens and Vanden Berghe 2020).

Strings seldom cross the barrier of a fixed cost, so with a mixed fleet some moves also work on
whole routes: they swap two tails, dissolve a route, or change its vehicle.
"""

from engine.geography.plane import MANY_CUSTOMERS
from engine.kernels.jit import inline, inner, plain_int
from engine.kernels.problem import Orders
from engine.kernels.random_numbers import below, uniform
from engine.search.moves.overbooking import SampledDays
from engine.search.moves.routes import (
    count_stop,
    drop_marked,
    exchange_tails,
    refresh,
    regroup,
    touch,
)
from engine.search.moves.state import (
    NOWHERE,
    UNCHECKED,
    FleetState,
    SearchData,
    State,
    UndoLog,
)
from engine.search.moves.two_opt import best_two_opt
from engine.search.moves.vehicle_choice import cheapest_group, is_spare, takes

_MEAN_REMOVED = 7
_LONGEST_STRING = 8
_LEAST_STRING_SPREAD = 3.0  # so that long routes, too, are ruined several at a time
_SPARES, _SPARING_ENDS = 0.6, 0.08  # chances: that a string's middle is spared, that this stops
_MOVES_A_CUSTOMER, _CENTRE_SPREAD = 3, 32

# The chances of the moves on whole routes.
_TWO_OPT = 0.25
_SWAP_TAILS, _DISSOLVE, _CHANGE_VEHICLE, _DOWNSIZE, _INVITE = 0.1, 0.03, 0.08, 0.3, 0.05
_MOST_DISSOLVED = 30  # stops
_MOST_RECALLED, _MOST_FOR_A_NEW_ROUTE = 8, 100


@inline
def ruin(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState | None,
    state: State,
    log: UndoLog,
) -> int:
    """Fill `state.waiting` with absent and the removed customers; return how many."""
    status = state.status[0]
    longest = min(_LONGEST_STRING, data.customers / max(status.used, 1))
    strings = int(
        uniform(state.random) * max(_LEAST_STRING_SPREAD, 4 * _MEAN_REMOVED / (1 + longest) - 1) + 1
    )
    centre = _next_centre(data, state)
    if status.absent and uniform(state.random) < 0.3:
        centre = state.absent[below(state.random, status.absent)]
    count = _recall_absent(data, state, centre)
    if fleet is not None and uniform(state.random) < _SWAP_TAILS:
        _swap_tails(data, orders, fleet, state, log, centre)
    # Only a penalty keeps its overloads in check, and it minds neither pins nor absent customers.
    two_opt = data.two_opt_slack and status.penalty and not (status.pins or status.absent)
    if two_opt and uniform(state.random) < _TWO_OPT:
        best_two_opt(data, orders, fleet, state, log, centre)
    if fleet is not None and fleet.prizes:
        count = _recall_left_out(data, state, centre, count)
    status.scan += 1
    for node in data.neighbours[centre]:
        route = state.route_of[node]
        if route != NOWHERE and state.seen[route] != status.scan:
            touch(state, log, route)
            state.seen[route] = status.scan
            count = _mark_string(state, route, node, longest, count)
            drop_marked(data, orders, fleet, state, route)
            strings -= 1
            if strings == 0:
                break
    if fleet is not None and status.touched:
        count = _change_vehicles(data, orders, days, fleet, state, log, count)
    return count


@inline
def _next_centre(data: SearchData, state: State) -> int:
    """Many customers are numbered by area; going through them in turn keeps distances in cache."""
    if data.customers <= MANY_CUSTOMERS:
        return 1 + below(state.random, data.customers)
    passed: int = state.status[0].move // _MOVES_A_CUSTOMER
    return 1 + (passed + below(state.random, _CENTRE_SPREAD)) % data.customers


@inline
def _recall_absent(data: SearchData, state: State, centre: int) -> int:
    """Let the absent customers wait; of many, the nearest. The others stay at the list's start."""
    status, absent, row = state.status[0], state.absent, data.distance[0, centre]
    status.resting = max(0, status.absent - _MOST_RECALLED)
    for last in range(status.absent - 1, status.resting - 1, -1):
        for index in range(last if status.resting else 0):
            if row[absent[index]] < row[absent[last]]:
                absent[index], absent[last] = absent[last], absent[index]
        state.waiting[last - status.resting] = absent[last]
    return status.absent - status.resting  # type: ignore[no-any-return]


@inline
def _recall_left_out(data: SearchData, state: State, centre: int, count: int) -> int:
    """Let the nearest customers wait whose prizes are forgone."""
    opening = state.status[0].alone
    most = count + 1 + below(state.random, _MOST_FOR_A_NEW_ROUTE if opening else _MOST_RECALLED)
    for node in data.neighbours[centre]:
        if state.route_of[node] == NOWHERE and state.places[node].prize and count < most:
            state.waiting[count] = node
            count += 1
    return count


@inline
def _position(state: State, route: int, node: int) -> int:
    position = 1
    while state.stops[route, position] != node:
        position += 1
    return position


@inline
def _mark(state: State, node: int, count: int) -> int:
    state.route_of[node] = NOWHERE
    state.waiting[count] = node
    return count + 1


@inline
def _mark_string(state: State, route: int, node: int, longest: float, count: int) -> int:
    """Mark a string of stops around `node`; sometimes its middle is spared."""
    stops, size = state.stops[route], state.totals[route].size
    removed = min(size, int(uniform(state.random) * min(size, longest) + 1))
    spared = 0
    if 1 < removed < size and uniform(state.random) < _SPARES:
        spared = 1
        while removed + spared < size and uniform(state.random) > _SPARING_ENDS:
            spared += 1
    position, span = _position(state, route, node), removed + spared
    earliest, latest = max(1, position - span + 1), min(position, size - span + 1)
    first = earliest + below(state.random, latest - earliest + 1)
    first_spared = first + 1 + below(state.random, removed - 1)
    for position in range(first, first + span):
        if not first_spared <= position < first_spared + spared:
            count = _mark(state, stops[position], count)
    return count


@inner
def _swap_tails(
    data: SearchData, orders: Orders, fleet: FleetState, state: State, log: UndoLog, node: int
) -> None:
    """Go on from `node` with a neighbour and the rest of that one's route (2-opt*)."""
    near, first = data.neighbours[node], state.route_of[node]
    other = near[below(state.random, min(len(near), 12))]
    second = state.route_of[other]
    if min(first, second) == NOWHERE or first == second:
        return
    kept, left = _position(state, first, node), _position(state, second, other) - 1
    given, taken = state.totals[first].size - kept, state.totals[second].size - left
    if max(kept + taken, left + given) <= data.most_stops:
        touch(state, log, first)
        touch(state, log, second)
        exchange_tails(data, orders, fleet, state, first, kept, second, left)


@inner
def _change_vehicles(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState,
    state: State,
    log: UndoLog,
    count: int,
) -> int:
    status, groups = state.status[0], len(data.groups)
    totals = state.totals[log.slots[0]]
    if totals.size <= _MOST_DISSOLVED and uniform(state.random) < _DISSOLVE:
        for position in range(1, totals.size + 1):
            count = _mark(state, state.stops[log.slots[0], position], count)
        drop_marked(data, orders, fleet, state, log.slots[0])
    elif groups > 1 and uniform(state.random) < _CHANGE_VEHICLE:
        _change_vehicle(data, orders, fleet, state, log, log.slots[0])
    if uniform(state.random) < _INVITE:
        status.invited = below(state.random, groups)
    downsize = fleet.sizes_differ and uniform(state.random) < _DOWNSIZE
    for index in range(status.touched):
        route = log.slots[index]
        totals = state.totals[route]
        if fleet.sizes_differ and totals.size and (downsize or totals.certificate == UNCHECKED):
            group, added = cheapest_group(data, orders, days, fleet, state, route, plain_int(0))
            if group != NOWHERE and (added < 0 or totals.overload):
                regroup(data, totals, group)
                refresh(data, orders, fleet, state, route, totals.size)
        count = _evict(data, orders, days, fleet, state, route, count)
    return count


@inline
def _change_vehicle(
    data: SearchData, orders: Orders, fleet: FleetState, state: State, log: UndoLog, route: int
) -> None:
    """Take a vehicle of a random group: a spare one, or another route's in exchange."""
    totals, slots = state.totals[route], state.status[0].slots
    group, first = below(state.random, len(data.groups)), below(state.random, slots)
    if group == totals.group or not totals.size or fleet.vehicles[totals.vehicle].trips > 1:
        return
    if not is_spare(data, fleet, group) or uniform(state.random) < 0.2:
        for step in range(slots + 1):
            partner = (first + step) % slots
            other = state.totals[partner]
            if step == slots:
                return
            if other.size and other.group == group and fleet.vehicles[other.vehicle].trips == 1:
                touch(state, log, partner)
                regroup(data, other, totals.group)
                refresh(data, orders, fleet, state, partner, other.size)
                break
    regroup(data, totals, group)
    refresh(data, orders, fleet, state, route, totals.size)


@inline
def _evict(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState,
    state: State,
    route: int,
    count: int,
) -> int:
    """Remove the stops that the route's vehicle may not serve, and then those beyond its limits."""
    totals, stops, before = state.totals[route], state.stops[route], count
    size, vehicle = totals.size, data.groups[totals.group]
    for node in stops[1 : size + 1]:
        if not fleet.usable[node, totals.group] or NOWHERE != state.places[node].pin != route:
            count = _mark(state, node, count)
            count_stop(data, orders, fleet, state, totals, node, -1)
    position = below(state.random, size)
    while totals.size and not takes(data, orders, days, vehicle, totals, plain_int(0)):
        node, position = stops[1 + position % size], position + 1
        if state.route_of[node] == route:
            count = _mark(state, node, count)
            count_stop(data, orders, fleet, state, totals, node, -1)
    # `takes` needed the totals without them, and `drop_marked` takes them off itself.
    for node in state.waiting[before:count]:
        count_stop(data, orders, fleet, state, totals, node, 1)
    if count > before:
        drop_marked(data, orders, fleet, state, route)
    return count
