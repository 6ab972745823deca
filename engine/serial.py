"""Instances, options and plans as JSON data, and back without loss."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import Any

import numpy as np

from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Point, plain
from engine.options import Options
from engine.plan import Load, Placement, Plan, Route, SampleDay, Seconds

Data = dict[str, Any]


def number(amount: Decimal) -> int | float:
    """A size or weight as a JSON number."""
    return int(amount) if amount == int(amount) else float(amount)


def amount(value: float | str) -> Decimal:
    return plain(Decimal(str(value)))


def options_to_data(options: Options) -> Data:
    return asdict(options) | {"method": options.method.value}


def options_from_data(data: Mapping[str, Any]) -> Options:
    return Options(**data)


def plan_to_data(plan: Plan) -> Data:
    """The plan as commands print it. Its `trace` is not part of this."""
    return {
        "method": plan.method,
        "expected_length": plan.expected_length,
        "vehicles_used": plan.vehicles_used,
        "vehicles_available": plan.vehicles_available,
        "vehicles_needed": plan.vehicles_needed,
        "within_fleet": plan.within_fleet,
        "fleet_status": plan.fleet_status,
        "seconds": asdict(plan.seconds),
        "curve": [list(point) for point in plan.curve],
        "routes": [route_to_data(route) for route in plan.routes],
    }


def plan_from_data(data: Mapping[str, Any]) -> Plan:
    return Plan(
        method=data["method"],
        routes=tuple(route_from_data(route) for route in data["routes"]),
        vehicles_available=data["vehicles_available"],
        vehicles_needed=data["vehicles_needed"],
        seconds=Seconds(**data["seconds"]),
        curve=tuple((second, length) for second, length in data["curve"]),
    )


def route_to_data(route: Route) -> Data:
    data = {
        "stops": list(route.stops),
        "expected_length": route.expected_length,
        "weight": number(route.weight),
        "optimal": route.optimal,
        "lower_bound": route.lower_bound,
        "overflow_risk": route.overflow_risk,
        "load": None if route.load is None else load_to_data(route.load),
    }
    if (day := route.sample_day) is not None:
        data["sample_day"] = {"stops": list(day.stops), "load": load_to_data(day.load)}
    return data


def route_from_data(data: Mapping[str, Any]) -> Route:
    day = data.get("sample_day")
    return Route(
        stops=tuple(data["stops"]),
        expected_length=data["expected_length"],
        weight=amount(data["weight"]),
        optimal=data["optimal"],
        lower_bound=data["lower_bound"],
        load=None if data["load"] is None else load_from_data(data["load"]),
        overflow_risk=data["overflow_risk"],
        sample_day=day and SampleDay(tuple(day["stops"]), load_from_data(day["load"])),
    )


_BOX = ("x", "y", "width", "length")


def load_to_data(load: Load) -> list[Data]:
    return [
        {"customer": box.customer, "item": box.item}
        | {key: number(getattr(box, key)) for key in _BOX}
        for box in load
    ]


def load_from_data(data: list[Data]) -> Load:
    return tuple(
        Placement(box["customer"], box["item"], *(amount(box[key]) for key in _BOX)) for box in data
    )


def instance_to_data(instance: Instance, *, with_matrix: bool = True) -> Data:
    matrix = instance.matrix if with_matrix else None
    depot, fleet, floor = instance.depot, instance.fleet, instance.fleet.floor
    return {
        "name": instance.name,
        "depot": {"id": depot.id, "name": depot.name, "position": _pair(depot.position)},
        "customers": [customer_to_data(customer) for customer in instance.customers],
        "fleet": {
            "capacity": number(fleet.capacity),
            "vehicles": fleet.vehicles,
            "floor": floor
            and {"width": number(floor.width), "length": number(floor.length), "unit": floor.unit},
        },
        "metric": instance.metric.value,
        "matrix": matrix and matrix_to_data(matrix),
        "geographic": instance.geographic,
        "weight_unit": instance.weight_unit,
        "distance_unit": instance.distance_unit,
    }


def instance_from_data(data: Mapping[str, Any]) -> Instance:
    depot, fleet = data["depot"], data["fleet"]
    return Instance(
        name=data["name"],
        depot=Depot(depot["id"], _point(depot["position"]), depot["name"]),
        customers=tuple(customer_from_data(customer) for customer in data["customers"]),
        fleet=Fleet(
            fleet["capacity"], fleet["floor"] and Floor(**fleet["floor"]), fleet["vehicles"]
        ),
        metric=data["metric"],
        matrix=data["matrix"] and _matrix_from_data(data["matrix"]),
        geographic=data["geographic"],
        weight_unit=data["weight_unit"],
        distance_unit=data["distance_unit"],
    )


def customer_to_data(customer: Customer) -> Data:
    return {
        "id": customer.id,
        "name": customer.name,
        "position": _pair(customer.position),
        "weight": number(customer.weight),
        "probability": customer.probability,
        "items": [
            {"length": number(item.length), "width": number(item.width), "rotate": item.rotate}
            for item in customer.items
        ],
    }


def customer_from_data(data: Mapping[str, Any]) -> Customer:
    return Customer(
        id=data["id"],
        position=_point(data["position"]),
        weight=data["weight"],
        items=tuple(Item(**item) for item in data["items"]),
        name=data["name"],
        probability=data["probability"],
    )


def _pair(point: Point | None) -> list[float] | None:
    return None if point is None else [point.x, point.y]


def _point(pair: list[float] | None) -> Point | None:
    return None if pair is None else Point(*pair)


def matrix_to_data(matrix: Matrix) -> Data:
    packed = zlib.compress(matrix.values.astype("<f8").tobytes(), 1)
    return {"ids": list(matrix.ids), "values": base64.b64encode(packed).decode()}


def _matrix_from_data(data: Mapping[str, Any]) -> Matrix:
    values = np.frombuffer(zlib.decompress(base64.b64decode(data["values"])), dtype="<f8")
    return Matrix(tuple(data["ids"]), values.reshape(len(data["ids"]), -1))
