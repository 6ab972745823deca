"""What the hours of a vehicle's day cost."""

from engine.model import VehicleType


def overtime(vehicle: VehicleType, minutes: float) -> float:
    """Those of a day's minutes that are overtime."""
    return 0.0 if vehicle.overtime_after is None else max(0.0, minutes - vehicle.overtime_after)


def time_cost(vehicle: VehicleType, minutes: float) -> float:
    beyond = overtime(vehicle, minutes)
    return (vehicle.hour_cost * (minutes - beyond) + (vehicle.overtime_cost or 0.0) * beyond) / 60
