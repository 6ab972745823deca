"""The instance: depots, a fleet, and customers with their items.

Sizes and weights are exact decimals, and times are minutes after the first midnight. Every class
checks its values, so an instance that exists is well formed.
"""

from engine.model.dimensions import MAX_DIMENSIONS, Amounts, Dimension, goods_fields
from engine.model.fleet import LAST_STOP, MAX_TRIPS, Fleet, Floor, VehicleType
from engine.model.instance import (
    MAX_CUSTOMERS,
    Instance,
    Metric,
    Probabilities,
    resolve_probabilities,
)
from engine.model.matrix import Matrix
from engine.model.orders import Order
from engine.model.places import MAX_ITEMS_PER_CUSTOMER, Customer, Depot, Item, Point
from engine.model.roads import Leg, OneOffStop, Roads, RoadSet, VehicleWithRoads, road_set_for
from engine.model.sizes import CAR, VehicleSize
from engine.model.values import (
    DAY,
    MAX_AMOUNT,
    MAX_COORDINATE,
    MAX_DECIMALS,
    checked_probability,
    clock_time,
    exact,
    listed,
    plain,
)

__all__ = [
    "CAR",
    "DAY",
    "LAST_STOP",
    "MAX_AMOUNT",
    "MAX_COORDINATE",
    "MAX_CUSTOMERS",
    "MAX_DECIMALS",
    "MAX_DIMENSIONS",
    "MAX_ITEMS_PER_CUSTOMER",
    "MAX_TRIPS",
    "Amounts",
    "Customer",
    "Depot",
    "Dimension",
    "Fleet",
    "Floor",
    "Instance",
    "Item",
    "Leg",
    "Matrix",
    "Metric",
    "OneOffStop",
    "Order",
    "Point",
    "Probabilities",
    "RoadSet",
    "Roads",
    "VehicleSize",
    "VehicleType",
    "VehicleWithRoads",
    "checked_probability",
    "clock_time",
    "exact",
    "goods_fields",
    "listed",
    "plain",
    "resolve_probabilities",
    "road_set_for",
]
