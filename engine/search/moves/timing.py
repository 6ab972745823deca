"""When routes are driven: spans that tell in constant time what a new stop does to a schedule.

Where spans cannot decide a rule, they only filter, and the walk is asked about what passes.

With a risk, a route may be late on some days, so its spans describe a busy day and not a full one:
each stop's driving and service count with its probability, stretched by a margin. That only guides
the search; `overbooking` decides on sampled days.
"""

import math
from typing import Any

from engine.evaluation.segments import DURATION, NO_STOPS, TOLERANCE, WARP, Span
from engine.evaluation.walk import Walked
from engine.geography.distances import Floats
from engine.kernels.jit import inline, inner
from engine.kernels.network import Network
from engine.search.moves.rules import (
    arriving,
    join,
    late_between,
    lateness,
    leaving,
    surcharge,
    visit,
    walk,
)
from engine.search.moves.state import FleetState, SearchData, State

# The columns of `FleetState.times`: the spans of the stops before and after a gap, and the drive
# across it.
BEFORE, AFTER, DRIVE, COLUMNS = 0, 4, 8, 9

FORBIDDEN = 1e30  # a cost
TRIP_BEFORE, TRIP_AFTER = -1, -2  # as a gap of a route: a further trip beside it

_RARE = 0.02  # a chance that a busy day's driving time does without
_DRIVING_STRETCH = 0.6  # of the service's: more stops on a round lie closer together


@inline
def read(row: Floats, first: int) -> Span:
    return row[first], row[first + 1], row[first + 2], row[first + 3]


@inline
def write(row: Floats, first: int, span: Span) -> None:
    row[first], row[first + 1], row[first + 2], row[first + 3] = span


@inline
def thousandths(minutes: float) -> int:
    """Whole numbers add up to exactly 0 again."""
    return math.ceil(min(minutes, 1e9) * 1000)


@inline
def time_route(data: SearchData, fleet: FleetState, state: State, route: int) -> None:
    """Fill in the route's times, and its trip's."""
    network, trip = fleet.network, fleet.trips[route]
    times = fleet.times[route, trip.side]
    stops, totals = state.stops[route], state.totals[route]
    size, driving, distance, service, expected, ready = totals.size, 0.0, 0.0, 0.0, 0.0, 0.0
    vehicle = data.groups[totals.group]
    duration = network.duration[vehicle.roads]
    for gap in range(size + 1):
        before, after = stops[gap], stops[gap + 1]
        times[gap, DRIVE] = duration[before, after] * network.pace
        driving += times[gap, DRIVE]
        distance += data.distance[vehicle.roads, before, after]
        service += network.service[after]
        expected += network.service[after] * data.probability[after]
        ready = max(ready, network.ready[after])
    trip.pace, trip.ready = driving / distance if distance else network.pace, ready
    trip.minutes = expected + (driving if data.certain else totals.length * trip.pace)
    trip.stretch = _busy_day(data, network, state, route, times) if data.overbooks else math.inf
    head = tail = NO_STOPS
    busy = times[size, DRIVE]
    for gap in range(size):
        write(times[gap], BEFORE, head)
        write(times[size - gap], AFTER, tail)
        first, last = stops[gap + 1], stops[size - gap]
        early = visit(network, first, _share(data, trip, first))
        head = join(head, times[gap, DRIVE], early)
        tail = join(visit(network, last, _share(data, trip, last)), times[size - gap, DRIVE], tail)
        busy += times[gap, DRIVE] + early[DURATION]
    write(times[size], BEFORE, head)
    write(times[0], AFTER, tail)
    trip.busy = busy
    span = join(leaving(vehicle, ready), 0.0, head)
    write(trip.span, 0, join(span, times[size, DRIVE], arriving(network, vehicle, stops[size + 1])))


@inline
def _share(data: SearchData, trip: Any, node: int) -> float:
    return min(1.0, trip.stretch * data.probability[node]) if data.overbooks else 1.0


@inline
def _busy_day(data: SearchData, network: Network, state: State, route: int, times: Floats) -> float:
    """Replace the drives by those of a busy day, and return by how much that day is stretched."""
    stops, size = state.stops[route], state.totals[route].size
    duration = network.duration[data.groups[state.totals[route].group].roads]
    mean = variance = 0.0
    for position in range(1, size + 1):
        mean += data.probability[stops[position]]
        variance += data.probability[stops[position]] * (1 - data.probability[stops[position]])
    margin = state.status[0].margin * math.sqrt(variance) / max(mean, 1e-9)
    for gap in range(size + 1):
        target, drive, rest, origin = stops[gap + 1], 0.0, 1.0, gap
        while rest > _RARE:
            chance = rest * data.probability[stops[origin]]
            drive += chance * duration[stops[origin], target]
            rest, origin = rest - chance, origin - 1
        share = min(1.0, data.probability[target] * (1 + _DRIVING_STRETCH * margin))
        times[gap, DRIVE] = share * drive * network.pace / (1 - rest)
    return 1 + margin  # type: ignore[no-any-return]


@inline
def time_vehicle(fleet: FleetState, vehicle: Any, count: int) -> Span:
    """The day of the `count` trips in `fleet.chain`. Each learns what comes before and after it."""
    day = rest = NO_STOPS
    for index in range(count):
        early, late = fleet.trips[fleet.chain[index]], fleet.trips[fleet.chain[count - 1 - index]]
        if index:
            day, rest = join(day, vehicle.reload, NO_STOPS), join(NO_STOPS, vehicle.reload, rest)
        write(early.before, 0, day)
        write(late.after, 0, rest)
        day, rest = join(day, 0.0, read(early.span, 0)), join(read(late.span, 0), 0.0, rest)
    return day


@inline
def cost_in_time(
    data: SearchData,
    fleet: FleetState,
    state: State,
    route: int,
    group: int,
    gap: int,
    node: int,
    detour: float,
    allowance: float,
) -> float:
    """What a stop in this gap costs in lateness and waiting, for a customer who orders."""
    network, trip = fleet.network, fleet.trips[route]
    totals, row = state.totals[route], fleet.times[route, trip.side, gap]
    own, vehicle = fleet.vehicles[totals.vehicle], data.groups[group]
    chance, status = max(data.probability[node], 1e-12), state.status[0]
    stop = visit(network, node, _share(data, trip, node))
    if data.overbooks:
        there, onward = min(1.0, trip.stretch * chance) * max(0.0, detour) * trip.pace, row[DRIVE]
    else:
        there = network.duration[vehicle.roads, state.stops[route, gap], node] * network.pace
        onward = network.duration[vehicle.roads, node, state.stops[route, gap + 1]] * network.pace
    penalty, accepted = late_price(status, own, chance)
    head, tail = read(row, BEFORE), read(row, AFTER)
    late = late_between(head, there, stop, onward, tail)
    if (late - TOLERANCE) * 1000 * penalty > allowance + accepted * penalty:
        return math.inf
    day = join(read(trip.before, 0), 0.0, leaving(vehicle, max(trip.ready, network.ready[node])))
    end = arriving(network, vehicle, state.stops[route, totals.size + 1])
    rest = join(tail, 0.0, join(end, 0.0, read(trip.after, 0)))
    day = join(join(join(day, 0.0, head), there, stop), onward, rest)
    duration, late = day[DURATION], lateness(vehicle, day[DURATION], day[WARP])
    cost = penalty * max(0, thousandths(late) - accepted)
    if fleet.walks and not data.overbooks and cost < min(allowance, FORBIDDEN / 2):
        walked = walk_vehicle(fleet, state, vehicle, totals.vehicle, route, gap, node)
        duration, cost = walked.duration, penalty * max(0, thousandths(walked.late) - accepted)
    if vehicle.minute_cost:
        driving = there + onward - row[DRIVE]
        waiting = max(0.0, duration - own.busy - driving - stop[DURATION])
        cost += vehicle.minute_cost * waiting * (1 - own.idle) / chance
        if data.certain:
            cost += vehicle.minute_cost * (driving - detour * trip.pace)
    if vehicle.surcharged:
        # With a risk, the spans are those of a busy day, and so count the chance already.
        added = (duration - own.busy - own.waiting) * (1.0 if data.overbooks else chance)
        longer = surcharge(vehicle, own.duration + added) - surcharge(vehicle, own.duration)
        cost += longer * (1 - own.idle) / chance
    return cost


@inline
def late_price(status: Any, own: Any, chance: float) -> tuple[float, int]:
    """Of a unit of lateness, and how many units of the vehicle's are paid for already."""
    return (status.late_penalty / chance, own.late) if status.late_penalty else (FORBIDDEN, 0)


@inline
def lone_trip(network: Network, vehicle: Any, node: int, terminal: int) -> Span:
    there = network.duration[vehicle.roads, vehicle.depot, node] * network.pace
    span = join(leaving(vehicle, network.ready[node]), there, visit(network, node, 1.0))
    onward = network.duration[vehicle.roads, node, terminal] * network.pace
    return join(span, onward, arriving(network, vehicle, terminal))


@inline
def list_trips(fleet: FleetState, state: State, vehicle: int) -> int:
    """Put the vehicle's slots into `fleet.chain` in their order, and return how many."""
    chain, count = fleet.chain, 0
    first, end = (0, state.status[0].slots) if fleet.several_trips else (vehicle, vehicle + 1)
    for route in range(first, end):
        totals = state.totals[route]
        if totals.size and totals.vehicle == vehicle:
            place = count
            while place and state.totals[chain[place - 1]].order > totals.order:
                chain[place] = chain[place - 1]
                place -= 1
            chain[place] = route
            count += 1
    return count


@inner
def write_path(fleet: FleetState, state: State, index: int, route: int, gap: int, node: int) -> int:
    """Put a vehicle's shift into `fleet.path`, with `node` in that gap of `route`: its length."""
    path, length = fleet.path, 0
    for slot in fleet.chain[: list_trips(fleet, state, index)]:
        if slot == route and gap == TRIP_BEFORE:
            path[length], path[length + 1], length = node, 0, length + 2
        size = state.totals[slot].size
        for position in range(size + 1):
            if slot == route and gap == position:
                path[length], length = node, length + 1
            path[length] = state.stops[slot, position + 1] if position < size else 0
            length += 1
        if slot == route and gap == TRIP_AFTER:
            path[length], path[length + 1], length = node, 0, length + 2
    return length


@inline
def walk_vehicle(
    fleet: FleetState, state: State, vehicle: Any, index: int, route: int, gap: int, node: int
) -> Walked:
    length = write_path(fleet, state, index, route, gap, node)
    return walk(fleet.network, vehicle, fleet.path, length)
