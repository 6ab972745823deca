"""When routes are driven: spans that tell in constant time what a new stop does to a schedule.

With a risk, a route may be late on some days, so its spans describe a busy day and not a full one:
each stop's driving and service count with its probability, stretched by a margin. That only guides
the search; `overbooking` decides on sampled days.
"""

import math
from typing import Any

from engine.evaluation import rules
from engine.evaluation.rules import DURATION, EARLIEST, LATEST, NO_STOPS, WARP, Span
from engine.geography.distances import Floats
from engine.kernels.jit import inline, inner
from engine.kernels.problem import Clock, Ints
from engine.search.moves.state import FleetState, SearchData, State

join, lateness = inline(rules.join), inline(rules.lateness)

# The columns of `FleetState.times`: the spans of the stops before and after a gap, and the drive
# across it.
BEFORE, AFTER, DRIVE, COLUMNS = 0, 4, 8, 9

FORBIDDEN = 1e30  # a cost

_RARE = 0.02  # a chance that a busy day's driving time does without
_DRIVING_STRETCH = 0.6  # of the service's: more stops on a round lie closer together


@inline
def read(row: Floats, first: int) -> Span:
    return row[first], row[first + 1], row[first + 2], row[first + 3]


@inline
def write(row: Floats, first: int, span: Span) -> None:
    row[first], row[first + 1], row[first + 2], row[first + 3] = span


@inline
def visit(clock: Clock, node: int, share: float) -> Span:
    return clock.service[node] * share, clock.opens[node], clock.closes[node], 0.0


@inline
def leaving(vehicle: Any, ready: float) -> Span:
    return 0.0, max(vehicle.opens, ready), math.inf, 0.0


@inline
def returning(vehicle: Any) -> Span:
    return 0.0, 0.0, vehicle.closes, 0.0


@inline
def thousandths(minutes: float) -> int:
    """Whole numbers add up to exactly 0 again."""
    return math.ceil(min(minutes, 1e9) * 1000)


@inner
def time_route(data: SearchData, fleet: FleetState, state: State, route: int) -> None:
    """Fill in the route's times, and its trip's."""
    clock, trip, times = fleet.clock, fleet.trips[route], fleet.times[route]
    stops, totals = state.stops[route], state.totals[route]
    size, driving, distance, service, expected, ready = totals.size, 0.0, 0.0, 0.0, 0.0, 0.0
    for gap in range(size + 1):
        before, after = stops[gap], stops[gap + 1]
        times[gap, DRIVE] = clock.duration[before, after] * clock.pace
        driving += times[gap, DRIVE]
        distance += data.distance[before, after]
        service += clock.service[after]
        expected += clock.service[after] * data.probability[after]
        ready = max(ready, clock.ready[after])
    trip.pace, trip.ready = driving / distance if distance else clock.pace, ready
    trip.minutes = expected + (driving if data.certain else totals.length * trip.pace)
    trip.stretch = _busy_day(data, clock, state, route, times) if data.overbooks else math.inf
    head = tail = NO_STOPS
    busy = times[size, DRIVE]
    for gap in range(size):
        write(times[gap], BEFORE, head)
        write(times[size - gap], AFTER, tail)
        first, last = stops[gap + 1], stops[size - gap]
        early = visit(clock, first, _share(data, trip, first))
        head = join(head, times[gap, DRIVE], early)
        tail = join(visit(clock, last, _share(data, trip, last)), times[size - gap, DRIVE], tail)
        busy += times[gap, DRIVE] + early[DURATION]
    write(times[size], BEFORE, head)
    write(times[0], AFTER, tail)
    vehicle, trip.busy = data.groups[totals.group], busy
    span = join(leaving(vehicle, ready), 0.0, head)
    write(trip.span, 0, join(span, times[size, DRIVE], returning(vehicle)))


@inline
def _share(data: SearchData, trip: Any, node: int) -> float:
    return min(1.0, trip.stretch * data.probability[node]) if data.overbooks else 1.0


@inline
def _busy_day(data: SearchData, clock: Clock, state: State, route: int, times: Floats) -> float:
    """Replace the drives by those of a busy day, and return by how much that day is stretched."""
    stops, size = state.stops[route], state.totals[route].size
    mean = variance = 0.0
    for position in range(1, size + 1):
        mean += data.probability[stops[position]]
        variance += data.probability[stops[position]] * (1 - data.probability[stops[position]])
    margin = state.status[0].margin * math.sqrt(variance) / max(mean, 1e-9)
    for gap in range(size + 1):
        target, drive, rest, origin = stops[gap + 1], 0.0, 1.0, gap
        while rest > _RARE:
            chance = rest * data.probability[stops[origin]]
            drive += chance * clock.duration[stops[origin], target]
            rest, origin = rest - chance, origin - 1
        share = min(1.0, data.probability[target] * (1 + _DRIVING_STRETCH * margin))
        times[gap, DRIVE] = share * drive * clock.pace / (1 - rest)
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
    clock, trip, row = fleet.clock, fleet.trips[route], fleet.times[route, gap]
    own, vehicle = fleet.vehicles[state.totals[route].vehicle], data.groups[group]
    chance, status = max(data.probability[node], 1e-12), state.status[0]
    stop = visit(clock, node, _share(data, trip, node))
    if data.overbooks:
        there, onward = min(1.0, trip.stretch * chance) * max(0.0, detour) * trip.pace, row[DRIVE]
    else:
        there = clock.duration[state.stops[route, gap], node] * clock.pace
        onward = clock.duration[node, state.stops[route, gap + 1]] * clock.pace
    penalty, accepted = late_price(status, own, chance)
    head, tail = read(row, BEFORE), read(row, AFTER)
    # Most gaps fail on the neighbouring stops alone.
    start = max(head[EARLIEST] + head[DURATION] - head[WARP] + there, stop[EARLIEST])
    late = max(start - stop[LATEST], start + stop[DURATION] + onward - tail[LATEST])
    if (late - rules.TOLERANCE) * 1000 * penalty > allowance + accepted * penalty:
        return math.inf
    day = join(read(trip.before, 0), 0.0, leaving(vehicle, max(trip.ready, clock.ready[node])))
    rest = join(tail, 0.0, join(returning(vehicle), 0.0, read(trip.after, 0)))
    day = join(join(join(day, 0.0, head), there, stop), onward, rest)
    cost = penalty * max(0, thousandths(lateness(vehicle, day)) - accepted)
    if vehicle.minute_cost:
        driving = there + onward - row[DRIVE]
        waiting = max(0.0, day[DURATION] - own.busy - driving - stop[DURATION])
        cost += vehicle.minute_cost * waiting * (1 - own.idle) / chance
        if data.certain:
            cost += vehicle.minute_cost * (driving - detour * trip.pace)
    return cost


@inline
def late_price(status: Any, own: Any, chance: float) -> tuple[float, int]:
    """Of a unit of lateness, and how many units of the vehicle's are paid for already."""
    return (status.late_penalty / chance, own.late) if status.late_penalty else (FORBIDDEN, 0)


@inline
def lone_trip(clock: Clock, vehicle: Any, node: int) -> Span:
    there = clock.duration[vehicle.depot, node] * clock.pace
    span = join(leaving(vehicle, clock.ready[node]), there, visit(clock, node, 1.0))
    return join(span, clock.duration[node, vehicle.depot] * clock.pace, returning(vehicle))


@inner
def is_late(clock: Clock, vehicle: Any, path: Ints, count: int) -> bool:
    """For the first `count` nodes of `path`, in which a 0 ends each trip."""
    day, trip, pause, ready, last = NO_STOPS, NO_STOPS, 0.0, 0.0, vehicle.depot
    for index in range(count):
        node = path[index]
        if node:
            trip = join(trip, clock.duration[last, node] * clock.pace, visit(clock, node, 1.0))
            ready, last = max(ready, clock.ready[node]), node
        elif last != vehicle.depot:
            trip = join(trip, clock.duration[last, vehicle.depot] * clock.pace, returning(vehicle))
            day = join(join(day, pause, leaving(vehicle, ready)), 0.0, trip)
            trip, pause, ready, last = NO_STOPS, vehicle.reload, 0.0, vehicle.depot
    return lateness(vehicle, day) > 0
