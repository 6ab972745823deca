"""The rules of a route, as plain functions that the search also compiles.

So that Numba can take them as they stand, none calls another, and `vehicle` is anything with the
fields of `VehicleData`.
"""

import math
from typing import Any

# A run of stops, in minutes: its least duration, the earliest and the latest start that achieve
# it, and how late it is ("time warp"). After Vidal, Crainic, Gendreau and Prins (2013).
Span = tuple[float, float, float, float]
DURATION, EARLIEST, LATEST, WARP = range(4)
NO_STOPS: Span = (0.0, 0.0, math.inf, 0.0)

TOLERANCE = 1e-7  # minutes: the rounding errors of sums make nobody late


def carries(vehicle: Any, weight: int, volume: int, area: int, stops: int) -> bool:
    """Whether one trip keeps to the vehicle's limits. Placing the items is the packer's part."""
    return (  # type: ignore[no-any-return]
        (weight <= vehicle.capacity)
        & (volume <= vehicle.volume)
        & (area <= vehicle.floor_area)
        & (stops <= vehicle.max_stops)
    )


def join(first: Span, driving: float, second: Span) -> Span:
    """The span of one run of stops, a drive, and another run."""
    reach = first[DURATION] - first[WARP] + driving
    waiting = max(second[EARLIEST] - reach - first[LATEST], 0.0)
    warp = max(first[EARLIEST] + reach - second[LATEST], 0.0)
    return (
        first[DURATION] + second[DURATION] + driving + waiting,
        max(second[EARLIEST] - reach, first[EARLIEST]) - waiting,
        min(second[LATEST] - reach, first[LATEST]) + warp,
        first[WARP] + second[WARP] + warp,
    )


def lateness(vehicle: Any, day: Span) -> float:
    """Minutes by which the vehicle's whole day is late or too long; 0 if it is neither."""
    minutes = day[WARP] + max(day[DURATION] - day[WARP] - vehicle.max_duration, 0.0)
    return minutes if minutes > TOLERANCE else 0.0


def cost(vehicle: Any, leaves: float, length: float, minutes: float, waiting: float) -> float:
    """`leaves` is the chance that anybody orders; `length` and `minutes` are expected values."""
    return (  # type: ignore[no-any-return]
        leaves * (vehicle.fixed_cost + vehicle.minute_cost * waiting)
        + vehicle.distance_cost * length
        + vehicle.minute_cost * minutes
    )
