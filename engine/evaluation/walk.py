"""The one exact pass over a shift: whether it can be driven in this order, and when.

A shift is a `path`: the nodes of its trips, with a 0 after each. Trips may be empty, so leaving
out who is absent gives the path of that day. `walk` is plain Python that the search also compiles.

What it allows can be driven. The reverse holds too, except with breaks: of their placements it
tries the latest, and those that use a wait.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from engine.evaluation.breaks import DriversBreaks, at_end, at_stop, on_duty, on_road, served
from engine.evaluation.pickups import Pickups, overload
from engine.evaluation.rule import Log, PausingRule, Rule
from engine.evaluation.segments import TOLERANCE, lateness
from engine.evaluation.vehicle_range import Range, beyond_range
from engine.kernels.network import Network
from engine.kernels.problem import VehicleData

RULES: tuple[Rule, ...] = (Pickups(), Range(), DriversBreaks())  # besides windows and shifts
UNTIMED_RULES = tuple(rule for rule in RULES if not isinstance(rule, PausingRule))

_NUDGE = 1e-4  # minutes: a start that much later misses a window, and so tries the next
_MORE_STARTS = 6  # that are tried, besides two for each stop
_BITS = 62
_NO_BREAKS = -1.0  # as the least length of a break


class Walked(NamedTuple):
    late: float  # minutes by which it breaks the rules; 0 if it can be driven
    departure: float  # or the start of loading: the earliest that adds no waiting
    duration: float
    busy: float  # the part of that which is driving, service and reloading


class _Day(NamedTuple):
    """A shift as driven from one start. A late stop counts as reached in time, to count it once."""

    late: float
    start: float
    end: float
    warp: float
    busy: float
    waited: float
    slack: float  # by how much the start could be later, with nobody later than now
    rested: float
    waits: int  # a bit for each step at which a break could use a wait
    early: int  # the steps at which one does
    least: float  # minutes that each break lasts, so as to serve several rules


_NO_DAY = _Day(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0, 0, 0.0)


def path_of(trips: Sequence[Sequence[int]]) -> list[int]:
    path: list[int] = []
    for trip in trips:
        path += trip
        path.append(0)
    return path


def walk(network: Network, vehicle: Any, path: Any, count: int) -> Walked:
    """Of the first `count` nodes. The duration is the least only where the vehicle minds it."""
    while count and not path[count - 1]:
        count -= 1
    day = _best_day(network, vehicle, path, count, vehicle.minds_duration > 0)
    late = day.late
    if vehicle.max_distance < math.inf:
        late += beyond_range(network, vehicle, path, count)
    if network.walks_loads:
        late += overload(network, vehicle, path, count)
    return Walked(late, day.start, day.end + day.warp - day.start, day.busy)


def pausing_rules(vehicle: VehicleData) -> list[PausingRule]:
    return [rule for rule in RULES if isinstance(rule, PausingRule) and rule.applies(vehicle)]


def lifted(
    rules: Iterable[Rule], network: Network, vehicle: VehicleData
) -> tuple[Network, VehicleData]:
    for rule in rules:
        network, vehicle = rule.lifted(network, vehicle)
    return network, vehicle


def shortest_day(network: Network, vehicle: Any, path: Any) -> _Day:
    return _best_day(network, vehicle, path, len(path) - 1, True)


def logged_day(network: Network, vehicle: Any, path: Sequence[int], known: Any = None) -> Log:
    """The steps of the shortest day. One that is late has the times at which it would arrive.

    `known` is what `shortest_day` returns, if that is at hand.
    """
    count, log = len(path) - 1, Log([], [])
    day = known or shortest_day(network, vehicle, path)
    for bit in (1 << place for place in range(day.early.bit_length()) if day.early >> place & 1):
        fewer = drive(network, vehicle, path, count, day.start, day.early ^ bit, day.least, None)
        if not _is_better(day, fewer):
            day = fewer
    drive(network, vehicle, path, count, day.start, day.early, day.least, log)
    return log


def _best_day(network: Network, vehicle: Any, path: Any, count: int, shortest: bool) -> _Day:
    """A start that leaves no wait, or comes after a meal's time, can save a break."""
    best, start, unrested = _NO_DAY, vehicle.opens, _NO_DAY
    for turn in range(1 + len(vehicle.meals) // 3):
        if start < math.inf:
            day = _from_then_on(network, vehicle, path, count, start, shortest)
            if turn == 0 or _is_better(day, best):
                best = day
        if not best.rested or not (best.late or (shortest and turn == 0)):
            break
        if turn == 0:
            unrested = drive(network, vehicle, path, count, vehicle.opens, 0, _NO_BREAKS, None)
            helps = shortest or min(vehicle.work_after, vehicle.max_duration) < math.inf
            start = unrested.start if helps and unrested.start > vehicle.opens else math.inf
        else:
            start = vehicle.meals[3 * (turn - 1)]
            if start == math.inf or not vehicle.opens < start <= unrested.start + unrested.slack:
                break
    return best


def _from_then_on(
    network: Network, vehicle: Any, path: Any, count: int, start: float, shortest: bool
) -> _Day:
    """Later and later starts take the waiting out, and then try later windows."""
    best = day = _from_start(network, vehicle, path, count, start, shortest)
    if not (vehicle.rests or network.windows.shape[2] > 2):
        return best
    # Only where waiting counts against a rule can a later start make a late stop punctual.
    if day.warp > TOLERANCE and min(vehicle.work_after, vehicle.max_duration) == math.inf:
        return best
    delay = min(day.waited, day.slack)
    for _ in range(2 * count + _MORE_STARTS):
        if day.waited <= TOLERANCE or not (best.late or shortest):
            break
        later = _from_start(network, vehicle, path, count, day.start + max(delay, _NUDGE), shortest)
        if later.warp <= day.warp + TOLERANCE:
            day, delay = later, min(later.waited, later.slack)
            if _is_better(day, best):
                best = day
        elif delay > 2 and not best.warp:
            delay /= 2
        else:
            break
    return best


def _is_better(day: _Day, other: _Day) -> bool:
    if abs(day.late - other.late) > TOLERANCE or bool(day.late) != bool(other.late):
        return day.late < other.late
    return day.end - day.start < other.end - other.start - 10 * _NUDGE


def _from_start(
    network: Network, vehicle: Any, path: Any, count: int, start: float, shortest: bool
) -> _Day:
    """With the best of the ways to take its breaks."""
    best = drive(network, vehicle, path, count, start, 0, 0.0, None)
    if not best.rested or not (best.late or shortest):
        return best
    day, longest = best, max(vehicle.work_break, vehicle.driving_break)
    for least in (0.0, longest):
        if least:
            day = drive(network, vehicle, path, count, start, 0, least, None)
        waits = day.waits
        while waits:
            bit = waits & -waits
            waits, early = waits ^ bit, day.early
            for alone in range(2 if early else 1):
                chosen = bit if alone else early | bit
                other = drive(network, vehicle, path, count, start, chosen, least, None)
                if not _is_better(day, other):
                    day = other
        if _is_better(day, best):
            best = day
        if not vehicle.breaks_differ:
            break
    return best


def drive(
    network: Network,
    vehicle: Any,
    path: Any,
    count: int,
    start: float,
    early: int,
    least: float,
    log: Log | None,
) -> _Day:
    """Step by step: for each trip its loading, its stops and its end."""
    duration, time, duty = network.duration[vehicle.roads], start, on_duty(vehicle, start)
    rests, waited, warp, busy = vehicle.rests > 0 and least != _NO_BREAKS, 0.0, 0.0, 0.0
    slack, last, index, waits, trips, at_depot = math.inf, vehicle.depot, 0, 0, 0, True
    while index <= count and count:
        if at_depot:
            if not path[index]:
                index += 1
                continue
            ready, loading = _preparing(network, vehicle, path, index)
            pause, node, leg = vehicle.reload if trips else 0.0, vehicle.depot, 0.0
            service, busy, trips = pause + loading, busy + pause, trips + 1
            opens, closes = ready - service, math.inf
            if trips == 1:
                time = start = max(start, opens)
                duty = on_duty(vehicle, start)
        else:
            node = path[index] if path[index] else vehicle.end if index == count else vehicle.depot
            leg, service = duration[last, node] * network.pace, network.service[node]
            busy += leg + service
            opens, closes = window_at(network, vehicle, node, time + leg)
        arrival = free = time + leg
        if rests and (trips > 1 or not at_depot):
            duty = on_road(vehicle, duty, time, leg, least, log)
            arrival, rested, bit = duty.free, duty.rested, 1 << (2 * index + at_depot) % _BITS
            slack, chosen = min(slack, waited + duty.leeway), (early & bit) > 0
            for _ in range(len(vehicle.meals)):
                if not at_depot:
                    opens, closes = window_at(network, vehicle, node, duty.free)
                waits |= bit if opens > arrival + TOLERANCE else 0
                before = duty.rested
                duty = at_stop(vehicle, duty, max(duty.free, opens), service, chosen, least, log)
                if duty.rested == before:
                    break
                slack, chosen = min(slack, waited + duty.leeway), False
            free, waited = duty.free, waited + duty.free - arrival - (duty.rested - rested)
            duty = served(vehicle, duty, max(free, opens) + service - arrival)
        begin = max(free, opens)
        if not (at_depot or path[index]):
            closes = min(closes, vehicle.closes)
        waited += begin - free
        if log is None:
            warp, begin = warp + max(0.0, begin - closes), min(begin, closes)
        else:
            log.steps.append((arrival, begin, begin + service, closes))
        slack, time, last = min(slack, waited + closes - begin), begin + service, node
        if at_depot:
            at_depot = False
        else:
            at_depot, index = not path[index], index + 1
    over = 0.0
    if rests:
        over = at_end(vehicle, duty, start, time)
    else:  # nothing else moves when it starts later
        delay = min(waited, slack)
        start, waited, slack = start + delay, waited - delay, slack - delay
    late = lateness(vehicle, time + warp - start, warp) + over
    return _Day(late, start, time, warp, busy, waited, slack, duty.rested, waits, early, least)


def window_at(network: Network, vehicle: Any, node: int, time: float) -> tuple[float, float]:
    """The first window of the node that is not over by then, or else its last."""
    if not network.windows_vary:
        return network.opens[node], network.closes[node]
    windows, own, at = network.windows, vehicle.window_set, 0
    while (
        time > windows[node, own, at + 1] + TOLERANCE
        and at + 2 < windows.shape[2]
        and windows[node, own, at + 2] < math.inf
    ):
        at += 2
    return windows[node, own, at], windows[node, own, at + 1]


def _preparing(network: Network, vehicle: Any, path: Any, index: int) -> tuple[float, float]:
    """For the trip that starts there: when all its goods are ready, and the minutes of loading."""
    ready, loading = 0.0, vehicle.loading
    while network.prepares and path[index]:
        node = path[index]
        ready = max(ready, network.ready[node])
        loading += vehicle.loading_per_item * network.items[node]
        loading += vehicle.loading_per_weight * network.weight[node]
        index += 1
    return ready, loading
