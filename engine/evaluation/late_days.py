"""Shifts that are on time when everybody orders, and yet late on some days.

In a matrix, the way past a stop can be quicker than the direct one. Skipping that stop costs time.
"""

import math
from itertools import product
from random import Random
from typing import Any

from engine.evaluation.evaluator import Evaluator, Trips
from engine.evaluation.segments import TOLERANCE
from engine.evaluation.walk import path_of, walk
from engine.kernels.network import Network

_ENUMERATED_STOPS, _SAMPLED_DAYS = 9, 500
_MOST_SKIPPED = 30  # stops in a row; that more are absent at once hardly ever happens


def skipping_can_delay(network: Network, vehicle: Any, path: Any, count: int) -> bool:
    """Whether any direct leg takes longer than the stops that it skips. The search compiles it."""
    duration = network.duration[vehicle.roads]
    for first in range(count):
        if not path[first]:
            continue
        origin = path[first - 1] if first and path[first - 1] else vehicle.depot
        last, along = origin, 0.0
        for index in range(first, min(count, first + _MOST_SKIPPED)):
            node = path[index]
            target = node if node else vehicle.end if index == count - 1 else vehicle.depot
            along += duration[last, target] * network.pace
            if duration[origin, target] * network.pace > along + TOLERANCE:
                return True
            if not node:
                break
            along, last = along + network.service[node], node
    return False


def may_be_late_on_quiet_days(evaluator: Evaluator, group: int, trips: Trips) -> bool:
    if not evaluator.problem.has_shortcuts:
        return False
    path = path_of(trips)
    return skipping_can_delay(evaluator.network, evaluator.vehicles[group], path, len(path))


def late_share(evaluator: Evaluator, group: int, trips: Trips) -> float:
    """Of all days, for trips that are on time when everybody orders."""
    if not may_be_late_on_quiet_days(evaluator, group, trips):
        return 0.0
    path, vehicle = path_of(trips), evaluator.vehicles[group]
    chances: list[float] = evaluator.problem.probability[path].tolist()

    def is_late(present: list[int]) -> bool:
        return walk(evaluator.network, vehicle, present, len(present)).late > 0

    if sum(0 < chance < 1 for chance in chances) > _ENUMERATED_STOPS:
        random, stops = Random(7), list(zip(path, chances, strict=True))
        days = ([n for n, p in stops if random.random() < p] for _ in range(_SAMPLED_DAYS))
        return sum(map(is_late, days)) / _SAMPLED_DAYS
    outcomes = (
        [(orders, p) for orders, p in ((True, chance), (False, 1 - chance)) if p]
        for chance in chances
    )
    share = 0.0
    for day in product(*outcomes):
        if is_late([node for node, (orders, _) in zip(path, day, strict=True) if orders]):
            share += math.prod(p for _, p in day)
    return min(share, 1.0)
