"""Fast estimates of the chance that a day's orders on a route cannot be loaded, or are late."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.kernels.jit import inline, inner, plain_int
from engine.kernels.problem import AREA, Ints, Orders
from engine.kernels.random_numbers import scramble
from engine.packing.packer import DEFAULT_EFFORT
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import PackerWorkspace
from engine.search.moves.load_memory import LoadMemory, entry_for
from engine.search.moves.rules import skipping_can_delay, walk
from engine.search.moves.state import (
    MEAN,
    NOWHERE,
    OVERBOOKED,
    VARIANCE,
    FleetState,
    SearchData,
    State,
)
from engine.search.moves.timing import write_path

Singles = NDArray[np.float32]

ENUMERATED_STOPS = 11
DAYS = 2**ENUMERATED_STOPS
TIGHT = 0.7  # below this share of the floor, packing is taken to succeed

_FREQUENT = 0.1  # a day this likely, as a share of the risk, is packed instead of guessed at
_FITS, _OVERFLOWS = 1, 2
# A day's chance, its share of the floor, of the limit that is being summed, and the highest share.
_CHANCE, _FLOOR, _OTHER, _FULLEST = range(SUM_ROWS := 4)
_SAMPLED_AIM, _LATE_AIM = 0.9, 0.75  # shares of the risk: a search learns its sample's luck
_MARGIN_UP, _MARGIN_DOWN = 0.004, 0.001  # so a fifth of the vehicles sampled are too often late
_MOST_MARGIN = 3.5
_IN_DOUBT = (0.25, 1.1)  # shares of the risk, between which a quarter of the days cannot decide


class SampledDays(NamedTuple):
    """Made-up days. Each limit is scaled so that the largest vehicle's is 1."""

    risk: float
    deviations: float  # that the mean must stay below each limit, for a route to be worth a look
    timed: int  # how many of the days are walked, where the order of the stops can break a rule
    shortcuts: bool  # skipping a stop can cost time
    present: NDArray[np.uint8]  # by node and day
    shares: Singles  # by node and limit
    # Room to work in:
    sums: Singles  # by day, in the rows named above
    late: NDArray[np.uint8]  # by day
    stops: Ints


@inline
def may_be_overbooked(
    data: SearchData, days: SampledDays, vehicle: Any, totals: Any, node: int
) -> bool:
    """A generous normal approximation for the route with one more stop."""
    for limit in range(data.limits):
        room = vehicle.scaled[limit] - totals.mean[limit] - data.moments[node, limit, MEAN]
        variance = totals.variance[limit] + data.moments[node, limit, VARIANCE]
        if room < 0 or room * room < days.deviations**2 * variance:
            return False
    return True


@inline
def pressure(data: SearchData, days: SampledDays, vehicle: Any, totals: Any, node: int) -> float:
    """How close that approximation comes to the nearest limit; 1 is at it."""
    most = 0.0
    for limit in range(data.limits):
        deviation = math.sqrt(totals.variance[limit] + data.moments[node, limit, VARIANCE])
        busy = totals.mean[limit] + data.moments[node, limit, MEAN] + days.deviations * deviation
        most = max(most, busy / vehicle.scaled[limit])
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
        over = sums[_FULLEST, day] > 1
        risk += sums[_CHANCE, day] * over
        doubtful += sums[_CHANCE, day] * ((sums[_FLOOR, day] > TIGHT) & (not over))
    if risk == 0 and enumerated and sums[_CHANCE, count - 1] > allowed:
        return False  # so it must fit outright, which the caller tries with more care
    if enumerated and doubtful == 0:  # nothing is estimated, so no margin is needed
        return risk <= days.risk * (1 + 1e-6)
    for day in range(count - 1, -1, -1):
        if not risk <= allowed < risk + doubtful:
            break
        area, chance = sums[_FLOOR, day], sums[_CHANCE, day]
        if area <= TIGHT or sums[_FULLEST, day] > 1:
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
def _enumerate(data: SearchData, days: SampledDays, vehicle: Any, nodes: Ints) -> int:
    """Stop number k orders on the days whose bit k is set."""
    chance, count = days.sums[_CHANCE], 1
    chance[0] = 1
    for node in nodes:
        for day in range(count):
            chance[count + day] = chance[day] * data.probability[node]
            chance[day] *= 1 - data.probability[node]
        count *= 2
    for limit in range(data.limits):
        sums, count = days.sums[_row_of(limit)], 1
        sums[0] = 0
        for node in nodes:
            share = np.float32(days.shares[node, limit] / vehicle.scaled[limit])
            for day in range(count):
                sums[count + day] = sums[day] + share
            count *= 2
        _note_fullest(days, limit, count)
    return count


@inner
def _sample(days: SampledDays, vehicle: Any, nodes: Ints) -> int:
    for day in range(DAYS):
        days.sums[_CHANCE, day] = 1 / DAYS
    for limit in range(days.shares.shape[1]):
        sums = days.sums[_row_of(limit)]
        for day in range(DAYS):
            sums[day] = 0
        for node in nodes:
            share = np.float32(days.shares[node, limit] / vehicle.scaled[limit])
            present = days.present[node]
            for day in range(DAYS if share else 0):
                sums[day] += share * np.float32(present[day])
        _note_fullest(days, limit, DAYS)
    return int(DAYS)


@inline
def _row_of(limit: int) -> int:
    return _FLOOR if limit == AREA else _OTHER


@inline
def _note_fullest(days: SampledDays, limit: int, count: int) -> None:
    """The floor's area is the first limit."""
    sums, fullest = days.sums[_row_of(limit)], days.sums[_FULLEST]
    for day in range(count):
        fullest[day] = sums[day] if limit == AREA or sums[day] > fullest[day] else fullest[day]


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
    own, status = fleet.vehicles[index], state.status[0]
    vehicle, length = data.groups[own.group], write_path(fleet, state, index, NOWHERE, 0, 0)
    is_late = walk(fleet.network, vehicle, fleet.path, length).late > 0
    # A trip that starts overloaded passes the walk, but its lighter days can fail on the way.
    for trip in range(own.trips if fleet.network.walks_loads else 0):
        is_late |= state.totals[fleet.chain[trip]].certificate == OVERBOOKED
    if not (
        is_late
        or (days.shortcuts and skipping_can_delay(fleet.network, vehicle, fleet.path, length))
    ):
        return True
    count = _walk_days(days, fleet, vehicle, length)
    workspace.work[0] += count * (4 + length // 16) // 8
    for trip in range(own.trips):
        totals, full, late = state.totals[fleet.chain[trip]], 0.0, 0.0
        overbooked = totals.certificate == OVERBOOKED
        if overbooked:
            _sample(days, vehicle, state.stops[fleet.chain[trip], 1 : totals.size + 1])
        for day in range(DAYS if overbooked else count * (trip == 0)):
            fails = 0.0
            if overbooked:
                over = days.sums[_FULLEST, day] > 1
                fails = 1.0 if over else _packing_fails(vehicle, days.sums[_FLOOR, day])
            full += fails / DAYS
            if day < count and days.late[day]:
                late += (1 - fails) / count
        if late and full / _SAMPLED_AIM + late / _LATE_AIM > days.risk:
            status.margin = min(status.margin + _MARGIN_UP * (late > full), _MOST_MARGIN)
            return False
    status.margin = max(status.margin - _MARGIN_DOWN, 0.0)
    return True


@inline
def _walk_days(days: SampledDays, fleet: FleetState, vehicle: Any, length: int) -> int:
    """Fill in `days.late` for the shift in `fleet.path`, and return for how many days."""
    late = 0
    for day in range(days.timed):
        allowed = days.risk * day
        if day == days.timed // 4 and not _IN_DOUBT[0] * allowed < late < _IN_DOUBT[1] * allowed:
            return day
        present = 0
        for node in fleet.path[:length]:
            days.stops[present] = node
            present += days.present[node, day]
        days.late[day] = walk(fleet.network, vehicle, days.stops, present).late > 0
        late += days.late[day]
    return days.timed
