"""The rule of a vehicle's range: how far it can drive in a day."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from engine.evaluation.limits import Limit, Obstacle
from engine.evaluation.rule import Outlook, Refused, Rule
from engine.evaluation.segments import TOLERANCE
from engine.kernels.network import Network
from engine.kernels.problem import VehicleData
from engine.plan import Route

_RANGE = Limit("the vehicles' range", "beyond the range of")
_TRIFLE = 1e-5


def beyond_range(network: Network, vehicle: Any, path: Any, count: int) -> float:
    """`count` leaves out the last 0. This is plain Python that the search also compiles."""
    distance, last, length = network.distance[vehicle.roads], vehicle.depot, 0.0
    for index in range(count):
        node = path[index] if path[index] else vehicle.depot
        length, last = length + distance[last, node], node
    beyond: float = length + distance[last, vehicle.end] - vehicle.max_distance
    return beyond if beyond > TOLERANCE else 0.0


class Range(Rule):
    def lifted(self, network: Network, vehicle: VehicleData) -> tuple[Network, VehicleData]:
        return network, vehicle._replace(max_distance=math.inf)

    def obstacles(self, refused: Refused) -> Iterator[Obstacle]:
        vehicle, path = refused.vehicle, refused.path
        if beyond := beyond_range(refused.network, vehicle, path, len(path) - 1):
            unit = f" {refused.problem.instance.distance_unit}".rstrip()
            length = math.ceil(10 * (vehicle.max_distance + beyond)) / 10
            reason = f"{refused.label} would drive {length:,g}{unit}, "
            yield Obstacle(_RANGE, f"{reason}but its range is {vehicle.max_distance:,g}{unit}")

    def breach(self, outlook: Outlook) -> str:
        most = outlook.vehicle.max_distance
        if outlook.length <= most + _TRIFLE:
            return ""
        return f"go beyond its range of {most:,g} {outlook.instance.distance_unit}".rstrip()

    def after(self, vehicle: VehicleData, trips: Sequence[Route]) -> VehicleData:
        driven = sum(trip.expected_length for trip in trips)
        return vehicle._replace(max_distance=vehicle.max_distance - driven)
