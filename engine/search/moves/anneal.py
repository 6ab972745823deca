"""The annealing loop.

A move is built without packing anything. Only if it is cheap enough to be accepted are its routes
packed; a route that fails gives its new stops back, and they look for other places.
"""

import math

from engine.kernels.jit import inline, inner, kernel
from engine.kernels.problem import AREA, Ints, Orders
from engine.kernels.random_numbers import uniform
from engine.packing.skyline import PackerWorkspace
from engine.search.moves.load_memory import LoadMemory, is_full_in_kernel
from engine.search.moves.loading import remember, verify
from engine.search.moves.overbooking import SampledDays, seldom_late
from engine.search.moves.recreate import Insertion, cheapest_place, sort_waiting
from engine.search.moves.routes import cost_of, drop_marked, insert, refresh, regroup, touch, undo
from engine.search.moves.ruin import ruin
from engine.search.moves.state import (
    NOWHERE,
    UNCHECKED,
    BestPlan,
    FleetState,
    SearchData,
    State,
    UndoLog,
)

_ROUNDS = 5  # of giving stops back, before a move is dropped
_PRICE_STEP = 0.05  # times the temperature, for each move that a customer stays absent
_PENALTY_UP, _PENALTY_DOWN = 1.0001, 0.9997  # so a quarter of the plans passed keep to the limit
# Now and then stops are placed as if a change of driver cost less, so a whole route can dissolve.
_DISCOUNTED_MOVES, _DISCOUNT = 1 / 7, 0.3
_BOLDNESS = 2.0
# No prize pays for a new route alone, so some moves give their first stop a vehicle regardless.
_OPENING_MOVES = 0.1


@kernel
def anneal(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState | None,
    state: State,
    log: UndoLog,
    best: BestPlan,
    memory: LoadMemory,
    workspace: PackerWorkspace,
    temperature: float,
    iterations: int,
    work: int,
    newcomers: Ints,
    sizes: Ints,
) -> int:
    """Make moves until `iterations` or `work` is used up, and return how many.

    With `newcomers`, each move inserts the next of them and removes nothing. With `sizes`, it first
    takes up the routes that the caller has written into the slots.
    """
    status, work = state.status[0], work + workspace.work[0]
    for route in range(len(sizes)):
        refresh(data, orders, fleet, state, route, sizes[route])
        _record(data, orders, state, best, memory, route)
    if len(sizes):
        _keep_if_best(data, fleet, state, best)
    iteration = 0
    while iteration < iterations:
        if workspace.work[0] >= work or is_full_in_kernel(state, memory):
            break
        status.move, status.invited = status.move + 1, NOWHERE
        if len(newcomers):
            state.waiting[0], count, threshold = newcomers[iteration], 1, math.inf
        else:
            status.penalty *= _PENALTY_UP if status.overload else _PENALTY_DOWN
            status.late_penalty *= _PENALTY_UP if status.late else _PENALTY_DOWN
            threshold = cost_of(status) - temperature * math.log(uniform(state.random))
            if fleet is not None and fleet.move_price:
                status.discount = _DISCOUNT if uniform(state.random) < _DISCOUNTED_MOVES else 1.0
            if fleet is not None and fleet.prizes:
                status.boldness = 1 + _BOLDNESS * max(0.0, 2 * uniform(state.random) - 1)
                if uniform(state.random) < _OPENING_MOVES and not status.absent:
                    status.boldness, status.alone = math.inf, True
            count = ruin(data, orders, days, fleet, state, log)
            for index in range(status.absent):
                place = state.places[state.absent[index]]
                place.price += _PRICE_STEP * temperature
                threshold += place.price if index >= status.resting else 0.0
        absent = _rebuild(
            data, orders, days, fleet, state, log, memory, workspace, count, threshold
        )
        if absent < 0:
            undo(data, fleet, state, log)
        else:
            status.absent = absent
            for index in range(status.touched):
                _record(data, orders, state, best, memory, log.slots[index])
            status.touched = status.saved = 0
            _keep_if_best(data, fleet, state, best)
        if len(newcomers) and absent < 0:
            state.route_of[newcomers[iteration]] = NOWHERE
        # A newcomer whose places all failed gets one more try, on a vehicle of its own.
        status.alone = len(newcomers) > 0 and absent < 0 and not status.alone
        iteration += not status.alone
    return iteration


@inline
def _rebuild(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState | None,
    state: State,
    log: UndoLog,
    memory: LoadMemory,
    workspace: PackerWorkspace,
    count: int,
    threshold: float,
) -> int:
    """Insert the waiting customers. Returns how many stay absent, or -1 to reject the move."""
    status, moved = state.status[0], 0
    for _ in range(1000 if threshold == math.inf else _ROUNDS):
        sort_waiting(data, fleet, state, count)
        workspace.work[0] += 12 * count
        to_win = 0.0  # the prizes of those who still wait
        if fleet is not None and fleet.prizes:
            for node in state.waiting[:count]:
                to_win += state.places[node].prize
        for index in range(count):
            node = state.moved[moved] = state.waiting[index]
            moved += 1
            allowance, prize = threshold + to_win - cost_of(status), 0.0
            if fleet is not None and fleet.prizes:
                prize = state.places[node].prize
                to_win -= prize
            found = cheapest_place(
                data, orders, days, fleet, state, memory, log.slots, node, allowance
            )
            workspace.work[0] += found.work // 6
            if fleet is not None and status.boldness == math.inf:
                status.boldness, status.alone = 1 + _BOLDNESS * uniform(state.random), False
            if found.route != NOWHERE:
                touch(state, log, found.route)
                if fleet is not None:
                    _assign_vehicle(data, orders, fleet, state, found)
                insert(data, orders, fleet, state, found.route, found.gap, node)
                size = state.totals[found.route].size
                workspace.work[0] += size * (1 if data.certain else min(size, 100)) // 8
                if fleet is not None:
                    workspace.work[0] += 4 + size * (3 if fleet.timed else 0)
                continue
            threshold -= 0.0 if prize else state.places[node].price
            if not threshold + to_win > cost_of(status):
                return -1
        # Taking a stop out can make a route later, and `cheapest_place` only estimates costs.
        late = (status.late > 0) & (status.late_penalty == 0) & (threshold < math.inf)
        if fleet is not None and (late or cost_of(status) > threshold):
            return -1
        failed = _first_failure(data, orders, days, fleet, state, log, memory, workspace)
        if failed == NOWHERE:
            return _list_absent(state, moved)
        late = state.totals[failed].certificate != UNCHECKED
        count, moved = _give_back(state, failed, moved, late)
        if count == 0:
            return -1
        drop_marked(data, orders, fleet, state, failed)
        if not late:
            state.totals[failed].certificate = state.totals[failed].fallback
    return -1


@inline
def _assign_vehicle(
    data: SearchData, orders: Orders, fleet: FleetState, state: State, found: Insertion
) -> None:
    totals = state.totals[found.route]
    other_roads = data.groups[totals.group].roads != data.groups[found.group].roads
    regroup(data, totals, found.group)
    if other_roads and totals.size:
        refresh(data, orders, fleet, state, found.route, totals.size)
    if totals.size == 0:
        totals.vehicle, totals.order = found.vehicle, found.order
        if found.vehicle == NOWHERE:
            totals.vehicle = 0 if fleet.several_trips else found.route
            while fleet.vehicles[totals.vehicle].trips:
                totals.vehicle += 1


@inline
def _first_failure(
    data: SearchData,
    orders: Orders,
    days: SampledDays | None,
    fleet: FleetState | None,
    state: State,
    log: UndoLog,
    memory: LoadMemory,
    workspace: PackerWorkspace,
) -> int:
    """Verify the changed routes, fullest first, since that is the likeliest to fail."""
    status = state.status[0]
    while True:
        fullest, area = NOWHERE, -1
        for index in range(status.touched):
            totals = state.totals[log.slots[index]]
            if totals.certificate == UNCHECKED and totals.demand[AREA] > area:
                fullest, area = log.slots[index], totals.demand[AREA]
        if fullest == NOWHERE:
            break
        if not verify(data, orders, days, state, memory, workspace, fullest):
            return fullest
    if days is not None and fleet is not None and fleet.timed and data.overbooks:
        for index in range(status.touched - 1, -1, -1):
            totals = state.totals[log.slots[index]]
            own = fleet.vehicles[totals.vehicle]
            # Where detours cost time, fewer stops are never later. The last check is of all.
            if totals.grown and totals.size and not own.sampled:
                own.sampled = seldom_late(data, days, fleet, state, workspace, totals.vehicle)
                if not own.sampled:
                    totals.closed = status.move
                    return log.slots[index]  # type: ignore[no-any-return]
    return NOWHERE


@inline
def _give_back(state: State, route: int, moved: int, half: bool) -> tuple[int, int]:
    """Let the route's new stops wait again. Returns how many wait, and how many stay moved."""
    count = kept = staying = 0
    for node in state.moved[: moved * half]:
        staying += state.route_of[node] == route
    staying //= 2
    for index in range(moved):
        node = state.moved[index]
        staying -= state.route_of[node] == route
        if state.route_of[node] == route and staying < 0:
            state.route_of[node] = NOWHERE
            state.waiting[count] = node
            count += 1
        else:
            state.moved[kept] = node
            kept += 1
    return count, kept


@inline
def _list_absent(state: State, moved: int) -> int:
    absent = state.status[0].resting
    for index in range(moved):
        node = state.moved[index]
        if state.route_of[node] == NOWHERE and not state.places[node].prize:
            state.absent[absent] = node
            absent += 1
    return absent  # type: ignore[no-any-return]


@inner
def _record(
    data: SearchData, orders: Orders, state: State, best: BestPlan, memory: LoadMemory, route: int
) -> None:
    """The route is part of the current plan now."""
    totals, status = state.totals[route], state.status[0]
    remember(data, orders, state, memory, route)
    if not totals.changed:
        best.changed[status.changed] = route
        status.changed += 1
    totals.touched, totals.grown, totals.changed = 0, 0, 1


@inner
def _keep_if_best(data: SearchData, fleet: FleetState | None, state: State, best: BestPlan) -> None:
    """Fewer vehicles beyond the fleet count first, then cost."""
    status = state.status[0]
    if fleet is None:
        status.excess = max(0, status.used - data.groups[0].count)
    if status.absent or status.overload or status.late:
        return
    cost = status.cost + status.forgone
    if (status.excess, cost) >= (status.best_excess, status.best_cost * (1 - 1e-10)):
        return
    status.best_excess, status.best_cost, status.best_slots = status.excess, cost, status.slots
    for route in best.changed[: status.changed]:
        totals, copy = state.totals[route], best.routes[route]
        copy.size, copy.certificate, copy.length = totals.size, totals.certificate, totals.length
        copy.group, copy.vehicle, copy.order = totals.group, totals.vehicle, totals.order
        for position in range(1, totals.size + 1):
            best.stops[route, position] = state.stops[route, position]
        totals.changed = 0
    status.changed = 0
    if fleet is not None:
        for index in range(status.slots):
            best.routes[index].cost = fleet.vehicles[index].cost
