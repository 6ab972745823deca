"""Summaries of a run of stops, for load and for time, that join in constant time.

They only filter: what they refuse is invalid, and `walk` has the last word on the rest. All is
plain Python that the search also compiles. `vehicle` is anything with the fields of `VehicleData`.
"""

import math
from typing import Any

from engine.kernels.network import Network

# A run of stops, in minutes: its least duration, the earliest and the latest start that achieve
# it, and how late it is ("time warp"). After Vidal, Crainic, Gendreau and Prins (2013).
Span = tuple[float, float, float, float]
DURATION, EARLIEST, LATEST, WARP = range(4)
NO_STOPS: Span = (0.0, 0.0, math.inf, 0.0)

TOLERANCE = 1e-7  # minutes: the rounding errors of sums make nobody late


def within(limits: Any, first: Any, second: Any, count: int) -> bool:
    """Whether two demands together keep to the first `count` limits of a trip."""
    fits = True
    for limit in range(count):
        fits &= first[limit] + second[limit] <= limits[limit]
    return fits


def join(first: Span, driving: float, second: Span) -> Span:
    """The span of one run of stops, a drive, and another run."""
    duration, earliest, latest, late = first
    reach = duration - late + driving
    opens, closes = second[EARLIEST] - reach, second[LATEST] - reach
    # In plain Python, `max` and `min` would take most of the time.
    waiting, warp = opens - latest, earliest + reach - second[LATEST]
    waiting, warp = 0.0 if waiting < 0.0 else waiting, 0.0 if warp < 0.0 else warp
    return (
        duration + second[DURATION] + driving + waiting,
        (earliest if earliest > opens else opens) - waiting,
        (latest if latest < closes else closes) + warp,
        late + second[WARP] + warp,
    )


def late_between(head: Span, there: float, stop: Span, onward: float, tail: Span) -> float:
    """A stop makes the three at least that late. It is quicker than joining, and mostly decides."""
    start = max(head[EARLIEST] + head[DURATION] - head[WARP] + there, stop[EARLIEST])
    return max(start - stop[LATEST], start + stop[DURATION] + onward - tail[LATEST])


def visit(network: Network, node: int, share: float) -> Span:
    """With that share of its service."""
    return network.service[node] * share, network.opens[node], network.closes[node], 0.0


def leaving(vehicle: Any, ready: float) -> Span:
    return 0.0, max(vehicle.opens, ready), math.inf, 0.0


def arriving(network: Network, vehicle: Any, terminal: int) -> Span:
    return 0.0, 0.0, min(vehicle.closes, network.closes[terminal]), 0.0


def lateness(vehicle: Any, duration: float, warp: float) -> float:
    """Minutes by which a vehicle's whole day is late or too long; 0 if it is neither."""
    minutes = warp + max(duration - warp - vehicle.max_duration, 0.0)
    return minutes if minutes > TOLERANCE else 0.0
