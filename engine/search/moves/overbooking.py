"""Fast estimates of the chance that a day's orders on a route cannot be loaded, or are late."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.rules import NO_STOPS
from engine.geography.distances import Floats
from engine.kernels.jit import inline, inner, plain_int
from engine.kernels.problem import Ints, Orders
from engine.kernels.random_numbers import scramble
from engine.packing.packer import DEFAULT_EFFORT
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import PackerWorkspace
from engine.search.moves.load_memory import LoadMemory, entry_for
from engine.search.moves.routes import list_trips
from engine.search.moves.state import (
    AREA,
    LIMITS,
    OVERBOOKED,
    STOPS,
    VOLUME,
    WEIGHT,
    FleetState,
    SearchData,
    State,
)
from engine.search.moves.timing import (
    is_late,
    join,
    lateness,
    leaving,
    read,
    returning,
    visit,
    write,
)

Singles = NDArray[np.float32]

ENUMERATED_STOPS = 11
DAYS = 2**ENUMERATED_STOPS
TIGHT = 0.7  # below this share of the floor, packing is taken to succeed
CHANCE = LIMITS

_FREQUENT = 0.1  # a day this likely, as a share of the risk, is packed instead of guessed at
_FITS, _OVERFLOWS = 1, 2
_DAY, _TRIP, _READY, _LAST, _PAUSE, SPAN_COLUMNS = 0, 4, 8, 9, 10, 11
_SAMPLED_AIM, _LATE_AIM = 0.9, 0.75  # shares of the risk: a search learns its sample's luck
_MARGIN_UP, _MARGIN_DOWN = 0.004, 0.001  # so a fifth of the vehicles sampled are too often late
_MOST_MARGIN = 3.5


class SampledDays(NamedTuple):
    """Made-up days. Each limit is scaled so that the largest vehicle's is 1."""

    risk: float
    deviations: float  # that the mean must stay below each limit, for a route to be worth a look
    limits: int  # volume is the last, and counts only where there is some
    present: NDArray[np.uint8]  # by node and day
    shares: Singles  # by node and limit
    sums: Singles  # room to work in: by limit (and then the day's chance) and day
    stops: Ints  # room for the stops of a vehicle
    order_days: NDArray[np.int16]  # with deadlines, by node: its days of `spans`, and then -1
    spans: Floats  # room to work in: by day, see `_sample_times`


@inline
def may_be_overbooked(days: SampledDays, vehicle: Any, totals: Any, place: Any) -> bool:
    """A generous normal approximation for the route with one more stop."""
    for limit in range(days.limits):
        room = vehicle.limit[limit] - totals.mean[limit] - place.mean[limit]
        variance = totals.variance[limit] + place.variance[limit]
        if room < 0 or room * room < days.deviations**2 * variance:
            return False
    return True


@inline
def pressure(days: SampledDays, vehicle: Any, totals: Any, place: Any) -> float:
    """How close that approximation comes to the nearest limit; 1 is at it."""
    most = 0.0
    for limit in range(days.limits):
        deviation = math.sqrt(totals.variance[limit] + place.variance[limit])
        busy = totals.mean[limit] + place.mean[limit] + days.deviations * deviation
        most = max(most, busy / vehicle.limit[limit])
    return most


@inner
def within_risk(
    data: SearchData,
    orders: Orders,
    days: SampledDays,
    state: State,
    memory: LoadMemory,
    workspace: PackerWorkspace,
    vehicle: Any,
    nodes: Ints,
) -> bool:
    """Over all days of a short route, or a sample. Aims a little low, so few need mending."""
    enumerated = len(nodes) <= ENUMERATED_STOPS
    count = _enumerate(data, days, vehicle, nodes) if enumerated else _sample(days, vehicle, nodes)
    workspace.work[0] += (2 if enumerated else len(nodes)) * count // 40
    allowed = days.risk * (0.96 if enumerated else _SAMPLED_AIM)
    sums, risk, doubtful = days.sums, 0.0, 0.0
    for day in range(count):
        over = _over_a_limit(sums, day)
        risk += sums[CHANCE, day] * over
        doubtful += sums[CHANCE, day] * ((sums[AREA, day] > TIGHT) & (not over))
    if risk == 0 and enumerated and sums[CHANCE, count - 1] > allowed:
        return False  # so it must fit outright, which the caller tries with more care
    if enumerated and doubtful == 0:  # nothing is estimated, so no margin is needed
        return risk <= days.risk * (1 + 1e-6)
    for day in range(count - 1, -1, -1):
        if not risk <= allowed < risk + doubtful:
            break
        area, chance = sums[AREA, day], sums[CHANCE, day]
        if area <= TIGHT or _over_a_limit(sums, day):
            continue
        doubtful -= chance
        if enumerated and chance >= _FREQUENT * days.risk:
            risk += chance * _overflows(orders, days, state, memory, workspace, vehicle, nodes, day)
        else:
            risk += chance * _packing_fails(vehicle, area)
    return risk <= allowed


@inline
def _packing_fails(vehicle: Any, area: float) -> float:
    return (max(0.0, area - vehicle.easy) / (1 - vehicle.easy)) ** 2  # type: ignore[no-any-return]


@inline
def _over_a_limit(sums: Singles, day: int) -> bool:
    weight, area, stops, volume = sums[WEIGHT], sums[AREA], sums[STOPS], sums[VOLUME]
    return bool((weight[day] > 1) | (area[day] > 1) | (stops[day] > 1) | (volume[day] > 1))


@inline
def _enumerate(data: SearchData, days: SampledDays, vehicle: Any, nodes: Ints) -> int:
    """Stop number k orders on the days whose bit k is set."""
    sums, count = days.sums, 1
    for limit in range(LIMITS + 1):
        sums[limit, 0] = limit == CHANCE
    for node in nodes:
        for limit in range(days.limits):
            share = np.float32(days.shares[node, limit] / vehicle.limit[limit])
            for day in range(count):
                sums[limit, count + day] = sums[limit, day] + share
        for day in range(count):
            sums[CHANCE, count + day] = sums[CHANCE, day] * data.probability[node]
            sums[CHANCE, day] *= 1 - data.probability[node]
        count *= 2
    return count


@inner
def _sample(days: SampledDays, vehicle: Any, nodes: Ints) -> int:
    for day in range(DAYS):
        days.sums[CHANCE, day] = 1 / DAYS
    for limit in range(days.limits):
        sums = days.sums[limit]
        for day in range(DAYS):
            sums[day] = 0
        for node in nodes:
            share = np.float32(days.shares[node, limit] / vehicle.limit[limit])
            present = days.present[node]
            for day in range(DAYS if share else 0):
                sums[day] += share * np.float32(present[day])
    return int(DAYS)


@inline
def _overflows(
    orders: Orders,
    days: SampledDays,
    state: State,
    memory: LoadMemory,
    workspace: PackerWorkspace,
    vehicle: Any,
    nodes: Ints,
    day: int,
) -> bool:
    """What `Packer.pack` would say to this day's stops, remembered."""
    stops, count, items = days.stops, 0, 0
    for stop in range(len(nodes)):
        if day >> stop & 1:
            node, place = nodes[stop], count
            while place and not orders.lifo and stops[place - 1] > node:
                stops[place] = stops[place - 1]
                place -= 1
            stops[place] = node
            count += 1
            items += orders.first_item[node + 1] - orders.first_item[node]
    if items <= vehicle.cells:
        return False
    key = vehicle.key
    for place in range(count):
        key = scramble(key + stops[place])
    entry = entry_for(state, memory, key)
    if not entry.failures:
        seed, effort = plain_int(0), plain_int(DEFAULT_EFFORT)
        floor = vehicle.floor_width, vehicle.floor_length
        found = find_load(orders, floor, workspace, stops[:count], seed, effort) != NOT_FOUND
        entry.failures = _FITS if found else _OVERFLOWS
    return bool(entry.failures == _OVERFLOWS)


@inner
def seldom_late(
    data: SearchData,
    days: SampledDays,
    fleet: FleetState,
    state: State,
    workspace: PackerWorkspace,
    index: int,
) -> bool:
    """Whether a vehicle's late days, with those on which a trip overflows, are within the risk."""
    trips, length = list_trips(fleet, state, index), plain_int(0)
    vehicle, status = data.groups[fleet.vehicles[index].group], state.status[0]
    for route in fleet.chain[:trips]:
        for position in range(1, state.totals[route].size + 1):
            days.stops[length] = state.stops[route, position]
            length += 1
        days.stops[length] = 0
        length += 1
    if not is_late(fleet.clock, vehicle, days.stops, length):
        return True
    _sample_times(days, fleet, vehicle, length)
    count = len(days.spans)
    workspace.work[0] += count * (4 + length // 16) // 8
    for trip in range(trips):
        totals, full, late = state.totals[fleet.chain[trip]], 0.0, 0.0
        overbooked = totals.certificate == OVERBOOKED
        if overbooked:
            _sample(days, vehicle, state.stops[fleet.chain[trip], 1 : totals.size + 1])
        for day in range(DAYS if overbooked else count * (trip == 0)):
            fails = 0.0
            if overbooked:
                over = _over_a_limit(days.sums, day)
                fails = 1.0 if over else _packing_fails(vehicle, days.sums[AREA, day])
            full += fails / DAYS
            if day < count and lateness(vehicle, read(days.spans[day], _DAY)):
                late += (1 - fails) / count
        if late and full / _SAMPLED_AIM + late / _LATE_AIM > days.risk:
            status.margin = min(status.margin + _MARGIN_UP * (late > full), _MOST_MARGIN)
            return False
    status.margin = max(status.margin - _MARGIN_DOWN, 0.0)
    return True


@inline
def _sample_times(days: SampledDays, fleet: FleetState, vehicle: Any, length: int) -> None:
    """`is_late`'s span of each day, stop by stop, so that absent customers take no time."""
    clock = fleet.clock
    for row in days.spans:
        write(row, _DAY, NO_STOPS)
        write(row, _TRIP, NO_STOPS)
        row[_READY], row[_LAST], row[_PAUSE] = 0.0, vehicle.depot, 0.0
    for node in days.stops[:length]:
        stop, ready = visit(clock, node, 1.0), clock.ready[node]
        for day in days.order_days[node]:
            if day < 0:
                break
            row = days.spans[day]
            last, trip = int(row[_LAST]), read(row, _TRIP)
            if node:
                write(row, _TRIP, join(trip, clock.duration[last, node] * clock.pace, stop))
                row[_READY], row[_LAST] = max(row[_READY], ready), node
            elif last != vehicle.depot:
                trip = join(
                    trip, clock.duration[last, vehicle.depot] * clock.pace, returning(vehicle)
                )
                start = join(read(row, _DAY), row[_PAUSE], leaving(vehicle, row[_READY]))
                write(row, _DAY, join(start, 0.0, trip))
                write(row, _TRIP, NO_STOPS)
                row[_READY], row[_LAST], row[_PAUSE] = 0.0, vehicle.depot, vehicle.reload
