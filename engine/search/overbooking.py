"""Fast estimates of the chance that a day's orders on a route cannot be loaded."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit import inline, inner
from engine.packing.skyline import Bench
from engine.problem import Ints

Singles = NDArray[np.float32]


class Days(NamedTuple):
    """Made-up days. The three limits are weight, usable floor and stops, each scaled to 1."""

    risk: float
    deviations: float  # that the mean must stay below each limit, for a route to be worth a look
    present: NDArray[np.uint8]  # by node and day
    shares: Singles  # by node and limit
    sums: Singles  # room to work in: by limit and day


@inline
def may_be_overbooked(days: Days, totals: Any, place: Any) -> bool:
    """A generous normal approximation for the route with one more stop."""
    for limit in range(3):
        room = 1 - totals.mean[limit] - place.mean[limit]
        variance = totals.variance[limit] + place.variance[limit]
        if room < 0 or room * room < days.deviations**2 * variance:
            return False
    return True


@inner
def estimated_risk(days: Days, nodes: Ints, bench: Bench) -> float:
    count = days.sums.shape[1]
    for limit in range(3):
        sums = days.sums[limit]
        for day in range(count):
            sums[day] = 0
        for node in nodes:
            share, present = days.shares[node, limit], days.present[node]
            for day in range(count if share else 0):
                sums[day] += share * np.float32(present[day])
    overflows = 0
    for day in range(count):
        weight, area, stops = days.sums[0, day], days.sums[1, day], days.sums[2, day]
        overflows += (weight > 1) | (area > 1) | (stops > 1)
    bench.work[0] += (len(nodes) + 4) * count // 80
    return overflows / count  # type: ignore[no-any-return]
