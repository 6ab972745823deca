"""Instances, options and plans as JSON data, and back without loss."""

from engine.serial.instances import (
    customer_from_data,
    customer_to_data,
    fleet_from_data,
    fleet_to_data,
    instance_from_data,
    instance_to_data,
    matrix_from_data,
    matrix_to_data,
    vehicle_type_from_data,
    vehicle_type_to_data,
)
from engine.serial.plans import (
    load_from_data,
    load_to_data,
    options_from_data,
    options_to_data,
    order_id_from_data,
    order_id_to_data,
    plan_from_data,
    plan_to_data,
    route_from_data,
    route_to_data,
)
from engine.serial.values import Data, amount, number

__all__ = [
    "Data",
    "amount",
    "customer_from_data",
    "customer_to_data",
    "fleet_from_data",
    "fleet_to_data",
    "instance_from_data",
    "instance_to_data",
    "load_from_data",
    "load_to_data",
    "matrix_from_data",
    "matrix_to_data",
    "number",
    "options_from_data",
    "options_to_data",
    "order_id_from_data",
    "order_id_to_data",
    "plan_from_data",
    "plan_to_data",
    "route_from_data",
    "route_to_data",
    "vehicle_type_from_data",
    "vehicle_type_to_data",
]
