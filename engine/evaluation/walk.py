"""The one exact pass over a shift: whether it can be driven in this order, and when.

A shift is a `path`: the nodes of its trips, with a 0 after each. Trips may be empty, so leaving
out who is absent gives the path of that day. `walk` is plain Python that the search also compiles.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from engine.evaluation.segments import TOLERANCE, lateness
from engine.kernels.problem import Network


class Walked(NamedTuple):
    late: float  # minutes by which it breaks the rules; 0 if it can be driven
    departure: float  # the earliest that adds no waiting
    duration: float
    busy: float  # the part of that which is driving, service and reloading


class TripTimes(NamedTuple):
    departure: float
    visits: list[tuple[float, float, float]]  # arrival, start and end
    back: float


def path_of(trips: Sequence[Sequence[int]]) -> list[int]:
    path: list[int] = []
    for trip in trips:
        path += trip
        path.append(0)
    return path


def walk(network: Network, vehicle: Any, path: Any, count: int) -> Walked:
    """Of the first `count` nodes. A late stop is taken to be reached in time, to count it once."""
    while count and not path[count - 1]:
        count -= 1
    time, waited, slack, warp, pause, first = vehicle.opens, 0.0, math.inf, 0.0, 0.0, 0
    while first < count:
        end, ready = _trip_from(network, path, first)
        if end > first:
            terminal = vehicle.end if end == count else vehicle.depot
            departure = max(time + pause, ready)
            waited += departure - time - pause
            trip = _drive(network, vehicle, path, first, end, terminal, departure, None)
            time, slack = trip.back, min(slack, waited + trip.slack)
            waited, warp, pause = waited + trip.waited, warp + trip.warp, vehicle.reload
        first = end + 1
    delay = min(waited, slack)
    duration = time + warp - vehicle.opens - delay
    late = lateness(vehicle, duration, warp)
    return Walked(late, vehicle.opens + delay, duration, duration - (waited - delay))


def timetable(network: Network, vehicle: Any, trips: Sequence[Sequence[int]]) -> list[TripTimes]:
    """Each trip leaves as early as it can without adding to the waiting.

    A shift that is late gets the times at which it would really arrive.
    """
    path, first, result = path_of(trips), 0, []
    free = walk(network, vehicle, path, len(path)).departure
    while first < len(path):
        end, ready = _trip_from(network, path, first)
        terminal = vehicle.end if end == len(path) - 1 else vehicle.depot
        earliest, visits = max(vehicle.opens, ready), list[tuple[float, float, float]]()
        alone = _drive(network, vehicle, path, first, end, terminal, earliest, None)
        departure = max(free, earliest + min(alone.waited, alone.slack))
        back = _drive(network, vehicle, path, first, end, terminal, departure, visits).back
        result.append(TripTimes(departure, visits, back))
        free, first = back + vehicle.reload, end + 1
    return result


def window_at(network: Network, vehicle: Any, node: int, time: float) -> tuple[float, float]:
    """The first window of the node that is not over by then, or else its last."""
    windows, table, at = network.windows, vehicle.window_set, 0
    while (
        time > windows[node, table, at + 1] + TOLERANCE
        and at + 2 < windows.shape[2]
        and windows[node, table, at + 2] < math.inf
    ):
        at += 2
    return windows[node, table, at], windows[node, table, at + 1]


def _trip_from(network: Network, path: Any, first: int) -> tuple[int, float]:
    """Where in the path the trip ends, and when all its goods are ready."""
    end, ready = first, 0.0
    while path[end]:
        ready = max(ready, network.ready[path[end]])
        end += 1
    return end, ready


class _Driven(NamedTuple):
    back: float
    waited: float
    slack: float  # by how much the departure could be later, with nobody later than now
    warp: float


def _drive(
    network: Network,
    vehicle: Any,
    path: Any,
    first: int,
    end: int,
    terminal: int,
    time: float,
    visits: list[tuple[float, float, float]] | None,
) -> _Driven:
    """One trip, leaving at `time`. With `visits`, it notes the real times there."""
    last, waited, slack, warp = vehicle.depot, 0.0, math.inf, 0.0
    for index in range(first, end + 1):
        node = path[index] if index < end else terminal
        arrival = time + network.duration[last, node] * network.pace
        opens, closes = window_at(network, vehicle, node, arrival)
        start, closes = max(arrival, opens), closes if index < end else min(closes, vehicle.closes)
        waited += start - arrival
        if visits is None:
            warp, start = warp + max(0.0, start - closes), min(start, closes)
        elif index < end:
            visits.append((arrival, start, start + network.service[node]))
        slack = min(slack, waited + closes - start)
        time, last = start + network.service[node], node
    return _Driven(time, waited, slack, warp)
