"""What a vehicle's day costs. It is plain Python that the search also compiles."""

from typing import Any


def cost(vehicle: Any, leaves: float, length: float, minutes: float, waiting: float) -> float:
    """`leaves` is the chance that anybody orders; `length` and `minutes` are expected values."""
    return (  # type: ignore[no-any-return]
        leaves * (vehicle.fixed_cost + vehicle.minute_cost * waiting)
        + vehicle.distance_cost * length
        + vehicle.minute_cost * minutes
    )
