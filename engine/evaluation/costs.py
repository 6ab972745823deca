"""What a vehicle's day costs. It is plain Python that the search also compiles.

`leaves` is the chance that anybody orders, and `length` and `minutes` are expected values.
"""

from typing import Any


def cost(vehicle: Any, leaves: float, length: float, minutes: float, waiting: float) -> float:
    """Without overtime."""
    return (  # type: ignore[no-any-return]
        leaves * (vehicle.fixed_cost + vehicle.minute_cost * waiting)
        + vehicle.distance_cost * length
        + vehicle.minute_cost * minutes
    )


def usual_duration(leaves: float, minutes: float, waiting: float) -> float:
    """Of a day on which the vehicle leaves."""
    return minutes / leaves + waiting if leaves > 0 else 0.0


def overtime(vehicle: Any, duration: float) -> float:
    """On top of the hour cost."""
    return vehicle.overtime_extra * max(0.0, duration - vehicle.overtime_after)  # type: ignore[no-any-return]


def imbalance(vehicle: Any, duration: float) -> float:
    """What is minimised beside the cost, so that days are about equally long. Nobody pays it."""
    return vehicle.balance * (duration / 60) ** 2  # type: ignore[no-any-return]


def surcharge(vehicle: Any, duration: float) -> float:
    return overtime(vehicle, duration) + imbalance(vehicle, duration)


def objective(vehicle: Any, leaves: float, length: float, minutes: float, waiting: float) -> float:
    total = cost(vehicle, leaves, length, minutes, waiting)
    if vehicle.surcharged:
        total += leaves * surcharge(vehicle, usual_duration(leaves, minutes, waiting))
    return total
