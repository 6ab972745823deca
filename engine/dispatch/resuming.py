"""The times of the rest of a shift, by the one walk, going on from the shift's past.

The walk starts a shift with a rested driver. So the rest is put behind two made-up stops, which
take as much work and driving as the driver has had since a pause, and end where the vehicle is.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.arrays import np
from engine.evaluation.rule import Past
from engine.evaluation.schedules import timed_trips
from engine.evaluation.walk import UNTIMED_RULES, lifted, pausing_rules
from engine.kernels.network import Network
from engine.kernels.problem import Problem, VehicleData
from engine.plan import Schedule

# The nodes of one shift's own network. Its stops follow.
_DEPOT, _END, _EARLIER, _HERE, _HEADING, _FIRST_STOP = range(1, 7)


class Whereabouts(NamedTuple):
    """By the problem's nodes."""

    last: int  # the place that it has left, or is at
    heading: int
    to_go: float | None  # minutes from there; None while it is still at the last place


class Rest(NamedTuple):
    ahead: Sequence[int]  # on the trip that it is on
    further: Sequence[Sequence[int]]
    earliest: Sequence[float]  # for each further trip, the start of its loading


def first_times(problem: Problem, group: int, rest: Rest) -> list[Schedule]:
    """Of a shift that has not begun."""
    depot = problem.vehicles[group].depot
    network, vehicle, trips, names = _own(problem, group, Whereabouts(depot, depot, None), rest)
    vehicle = vehicle._replace(opens=max(vehicle.opens, rest.earliest[0]))
    return timed_trips(network.for_python(), vehicle, trips[1:], names[1:])


def further_times(
    problem: Problem, group: int, past: Past, where: Whereabouts, rest: Rest
) -> list[Schedule]:
    """First what is left of the trip that it is on, which may be nothing, and then the others."""
    network, vehicle, trips, names = _own(problem, group, where, rest)
    vehicle, driven = _resumed(vehicle, past)
    duration = network.duration[0]
    if where.to_go is not None:
        # It can go on to where it was heading, or turn back to where it came from.
        to_return = abs(duration[_HERE, _HEADING] - where.to_go)
        duration[_HERE] = np.minimum(where.to_go + duration[_HEADING], to_return + duration[_HERE])
        if rest.ahead and rest.ahead[0] == where.heading:
            duration[_HERE, _FIRST_STOP] = where.to_go
    duration[_DEPOT, _EARLIER], duration[_EARLIER, _HERE] = 0.0, driven
    network.service[_EARLIER] = past.clock - vehicle.opens - driven - vehicle.loading
    for node, window in ((_EARLIER, (-math.inf, math.inf)), (_HERE, (past.clock, past.clock))):
        network.opens[node], network.closes[node] = window
        network.windows[node] = math.inf
        network.windows[node, :, :2] = window
    trips[0], names[0] = [_EARLIER, _HERE, *trips[0]], ("", "", *names[0])
    own, *others = timed_trips(network.for_python(), vehicle, trips, names)
    return [replace(own, visits=own.visits[2:]), *others]


def _own(
    problem: Problem, group: int, where: Whereabouts, rest: Rest
) -> tuple[Network, VehicleData, list[list[int]], list[tuple[str, ...]]]:
    """A network of this shift alone, its vehicle and its trips there, and their stops' ids."""
    usual, given = problem.vehicles[group], [rest.ahead, *rest.further]
    nodes, trips = [0, usual.depot, usual.end, usual.depot, where.last, where.heading], []
    for trip in given:
        trips.append(list(range(len(nodes), len(nodes) + len(trip))))
        nodes += trip
    network = problem.network.of_nodes(nodes)
    network = network._replace(
        duration=np.ascontiguousarray(network.duration[[usual.roads]] * network.pace),
        distance=np.ascontiguousarray(network.distance[[usual.roads]]),
        pace=1.0,
        prepares=True,
    )
    loaded = [_EARLIER, _HERE, *trips[0]]
    network.ready[loaded] = network.items[loaded] = network.weight[loaded] = 0
    network.service[_HERE] = 0
    for trip, earliest in zip(trips[1:], rest.earliest, strict=True):
        loading = usual.loading + usual.loading_per_item * network.items[trip].sum()
        loading += usual.loading_per_weight * network.weight[trip].sum()
        network.ready[trip[0]] = max(network.ready[trip[0]], earliest + loading)
    end = _DEPOT if usual.end == usual.depot else _END
    vehicle = usual._replace(depot=_DEPOT, end=end, roads=0)
    network, vehicle = lifted(UNTIMED_RULES, network, vehicle)
    return network, vehicle, trips, list(map(problem.stops, given))


def _resumed(usual: VehicleData, past: Past) -> tuple[VehicleData, float]:
    """With the minutes of driving that the made-up stops repeat."""
    closes, driven = min(usual.closes, past.start + usual.max_duration), 0.0
    vehicle = usual._replace(opens=past.clock, closes=closes, max_duration=math.inf)
    for rule in pausing_rules(usual):
        vehicle, driven = rule.resumed(vehicle, past)
    return vehicle, driven
