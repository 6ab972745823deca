"""Fast estimates of the chance that a day's orders on a route cannot be loaded."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.kernels.jit import inline, inner, plain_int
from engine.kernels.problem import Goods, Ints
from engine.kernels.random_numbers import scramble
from engine.packing.packer import DEFAULT_EFFORT
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import Bench
from engine.search.memory import Memory, entry_for
from engine.search.state import Land, State

Singles = NDArray[np.float32]

ENUMERATED_STOPS = 11
DAYS = 2**ENUMERATED_STOPS
TIGHT = 0.7  # below this share of the floor, packing is taken to succeed
WEIGHT, AREA, STOPS, CHANCE = range(4)

_FREQUENT = 0.1  # a day this likely, as a share of the risk, is packed instead of guessed at
_FITS, _OVERFLOWS = 1, 2


class Days(NamedTuple):
    """Made-up days. The three limits are weight, floor area and stops, each scaled to 1."""

    risk: float
    deviations: float  # that the mean must stay below each limit, for a route to be worth a look
    easy: float  # the share of the floor at which packing starts to fail
    present: NDArray[np.uint8]  # by node and day
    shares: Singles  # by node and limit
    sums: Singles  # room to work in: by limit (and then the day's chance) and day
    stops: Ints  # room for one day's stops


@inline
def may_be_overbooked(days: Days, totals: Any, place: Any) -> bool:
    """A generous normal approximation for the route with one more stop."""
    for limit in range(3):
        room = 1 - totals.mean[limit] - place.mean[limit]
        variance = totals.variance[limit] + place.variance[limit]
        if room < 0 or room * room < days.deviations**2 * variance:
            return False
    return True


@inline
def pressure(days: Days, totals: Any, place: Any) -> float:
    """How close that approximation comes to the nearest limit; 1 is at it."""
    most = 0.0
    for limit in range(3):
        deviation = math.sqrt(totals.variance[limit] + place.variance[limit])
        most = max(most, totals.mean[limit] + place.mean[limit] + days.deviations * deviation)
    return most


@inner
def within_risk(
    land: Land, goods: Goods, days: Days, state: State, memory: Memory, bench: Bench, nodes: Ints
) -> bool:
    """Over all days of a short route, or a sample. Aims a little low, so few need mending."""
    enumerated = len(nodes) <= ENUMERATED_STOPS
    count = _enumerate(land, days, nodes) if enumerated else _sample(days, nodes)
    bench.work[0] += (2 if enumerated else len(nodes)) * count // 40
    allowed = days.risk * (0.96 if enumerated else 0.9)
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
            risk += chance * _overflows(land, goods, days, state, memory, bench, nodes, day)
        elif area > days.easy:
            risk += chance * ((area - days.easy) / (1 - days.easy)) ** 2
    return risk <= allowed


@inline
def _over_a_limit(sums: Singles, day: int) -> bool:
    return bool((sums[WEIGHT, day] > 1) | (sums[AREA, day] > 1) | (sums[STOPS, day] > 1))


@inline
def _enumerate(land: Land, days: Days, nodes: Ints) -> int:
    """Stop number k orders on the days whose bit k is set."""
    sums, count = days.sums, 1
    sums[WEIGHT, 0], sums[AREA, 0], sums[STOPS, 0], sums[CHANCE, 0] = 0, 0, 0, 1
    for node in nodes:
        for limit in range(3):
            for day in range(count):
                sums[limit, count + day] = sums[limit, day] + days.shares[node, limit]
        for day in range(count):
            sums[CHANCE, count + day] = sums[CHANCE, day] * land.probability[node]
            sums[CHANCE, day] *= 1 - land.probability[node]
        count *= 2
    return count


@inline
def _sample(days: Days, nodes: Ints) -> int:
    for day in range(DAYS):
        days.sums[CHANCE, day] = 1 / DAYS
    for limit in range(3):
        sums = days.sums[limit]
        for day in range(DAYS):
            sums[day] = 0
        for node in nodes:
            share, present = days.shares[node, limit], days.present[node]
            for day in range(DAYS if share else 0):
                sums[day] += share * np.float32(present[day])
    return int(DAYS)


@inline
def _overflows(
    land: Land,
    goods: Goods,
    days: Days,
    state: State,
    memory: Memory,
    bench: Bench,
    nodes: Ints,
    day: int,
) -> bool:
    """What `Packer.pack` would say to this day's stops, remembered."""
    stops, count, items = days.stops, 0, 0
    for stop in range(len(nodes)):
        if day >> stop & 1:
            node, place = nodes[stop], count
            while place and not goods.lifo and stops[place - 1] > node:
                stops[place] = stops[place - 1]
                place -= 1
            stops[place] = node
            count += 1
            items += goods.first_item[node + 1] - goods.first_item[node]
    if items <= land.cell_count:
        return False
    key = 0
    for place in range(count):
        key = scramble(key + stops[place])
    entry = entry_for(state, memory, key)
    if not entry.failures:
        seed, effort = plain_int(0), plain_int(DEFAULT_EFFORT)
        found = find_load(goods, bench, stops[:count], seed, effort) != NOT_FOUND
        entry.failures = _FITS if found else _OVERFLOWS
    return bool(entry.failures == _OVERFLOWS)
