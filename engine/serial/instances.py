"""Instances and their parts as JSON data, and back without loss."""

import base64
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from engine.arrays import np
from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS, Field, Kind
from engine.model import (
    CAR,
    Customer,
    Depot,
    Fleet,
    Floor,
    Instance,
    Item,
    Leg,
    Matrix,
    OneOffStop,
    Order,
    Point,
    Roads,
    RoadSet,
    VehicleSize,
    VehicleType,
    VehicleWithRoads,
)
from engine.model.orders import Part, as_order, marks_of
from engine.model.weekdays import WEEKDAY_KEYS
from engine.serial.values import Data, amounts_to_data, number


def instance_to_data(instance: Instance, *, with_matrix: bool = True) -> Data:
    """What an instance does not use is left out, but for the keys of version 0.1."""
    customers = [customer_to_data(customer) for customer in instance.customers]
    return data_with_customers(instance, customers, with_matrix=with_matrix)


def data_with_customers(instance: Instance, customers: list[Any], *, with_matrix: bool) -> Data:
    """For customers that are written already."""
    matrix, durations = (instance.matrix, instance.durations) if with_matrix else (None, None)
    roads = instance.roads
    optional = {
        "more_depots": [_to_data(depot, DEPOT_FIELDS) for depot in instance.more_depots],
        "volume_unit": instance.volume_unit,
        "load_units": dict(instance.load_units),
        "balance": instance.balance,
        "split": instance.split,
        "speed": instance.speed,
        "durations": durations and matrix_to_data(durations),
        "roads": roads and _roads_to_data(roads),
        "other_roads": with_matrix and list(map(road_set_to_data, instance.other_roads)),
    }
    return {
        "name": instance.name,
        "depot": _to_data(instance.depot, DEPOT_FIELDS),
        "customers": customers,
        "fleet": fleet_to_data(instance.fleet),
        "metric": instance.metric.value,
        "matrix": matrix and matrix_to_data(matrix),
        "geographic": instance.geographic,
        "weight_unit": instance.weight_unit,
        "distance_unit": instance.distance_unit,
    } | {key: value for key, value in optional.items() if value}


def instance_from_data(data: Mapping[str, Any]) -> Instance:
    matrix, durations = data["matrix"], data.get("durations")
    return instance_with_matrices(
        data,
        matrix and matrix_from_data(matrix),
        durations and matrix_from_data(durations),
        tuple(map(road_set_from_data, data.get("other_roads", ()))),
    )


def instance_with_matrices(
    data: Mapping[str, Any],
    matrix: Matrix | None,
    durations: Matrix | None,
    other_roads: tuple[RoadSet, ...],
) -> Instance:
    """For data whose matrices are kept apart."""
    depots = [data["depot"], *data.get("more_depots", ())]
    depot, *more_depots = (Depot(**_from_data(each, DEPOT_FIELDS)) for each in depots)
    return Instance(
        name=data["name"],
        depot=depot,
        customers=tuple(customer_from_data(customer) for customer in data["customers"]),
        fleet=fleet_from_data(data["fleet"]),
        metric=data["metric"],
        matrix=matrix,
        geographic=data["geographic"],
        weight_unit=data["weight_unit"],
        distance_unit=data["distance_unit"],
        more_depots=tuple(more_depots),
        volume_unit=data.get("volume_unit", ""),
        load_units=tuple(data.get("load_units", {}).items()),
        balance=data.get("balance", 0.0),
        split=data.get("split", False),
        speed=data.get("speed"),
        durations=durations,
        roads=Roads(**data["roads"]) if "roads" in data else None,
        other_roads=other_roads,
    )


def _roads_to_data(roads: Roads) -> Data:
    optional = {
        "size": roads.size != CAR and list(roads.size),
        "unreachable": list(roads.unreachable),
        "bars": roads.bars,
    }
    data = {"server": roads.server, "factor": roads.factor, "estimated": list(roads.estimated)}
    return data | {key: value for key, value in optional.items() if value}


def road_set_to_data(roads: RoadSet) -> Data:
    return {
        "size": list(roads.size),
        "matrix": matrix_to_data(roads.matrix),
        "durations": matrix_to_data(roads.durations),
        "unreachable": list(roads.unreachable),
    }


def road_set_from_data(data: Mapping[str, Any]) -> RoadSet:
    matrix, durations = matrix_from_data(data["matrix"]), matrix_from_data(data["durations"])
    return RoadSet(VehicleSize(*data["size"]), matrix, durations, tuple(data["unreachable"]))


def fleet_to_data(fleet: Fleet) -> Data:
    floor = fleet.floor and _floor_to_data(fleet.floor)
    capacity = fleet.capacity and number(fleet.capacity)
    data: Data = {"capacity": capacity, "vehicles": fleet.vehicles, "floor": floor}
    if fleet.table:
        data["types"] = [vehicle_type_to_data(each) for each in fleet.table]
    return data


def fleet_from_data(data: Mapping[str, Any]) -> Fleet:
    table = tuple(vehicle_type_from_data(each) for each in data.get("types", ()))
    floor = data["floor"] and Floor(**data["floor"])
    return Fleet(data["capacity"], floor, data["vehicles"], table=table)


def vehicle_type_to_data(vehicle_type: VehicleType) -> Data:
    data = _to_data(vehicle_type, VEHICLE_FIELDS)
    if isinstance(vehicle_type, VehicleWithRoads):
        data["roads"] = road_set_to_data(vehicle_type.roads)
    return data


def vehicle_type_from_data(data: Mapping[str, Any]) -> VehicleType:
    plain = VehicleType(**_from_data(data, VEHICLE_FIELDS))
    if "roads" in data:
        return VehicleWithRoads.of(plain, road_set_from_data(data["roads"]))
    return plain


def customer_to_data(customer: Customer) -> Data:
    data = _to_data(customer, CUSTOMER_FIELDS)
    if customer.customer != customer.id:
        data["customer"] = customer.customer
    for name, value in marks_of(customer).items():
        data[name] = _MARK_WRITERS.get(name, str)(value)
    if isinstance(customer, OneOffStop):
        data["legs"] = list(map(_leg_to_data, customer.legs))
        if customer.unreachable_for:
            data["unreachable_for"] = list(map(list, customer.unreachable_for))
    return data


def _leg_to_data(leg: Leg) -> list[float | None]:
    ends = (leg.start.x, leg.start.y, leg.end.x, leg.end.y)
    size = () if leg.size == CAR else leg.size
    return [*ends, leg.km, leg.minutes, leg.km_back, leg.minutes_back, *size]


def _leg_from_data(data: Sequence[Any]) -> Leg:
    km, minutes, km_back, minutes_back = data[4:8]
    start, end, size = Point(*data[:2]), Point(*data[2:4]), VehicleSize(*data[8:])
    return Leg(start, end, km, minutes, km_back, minutes_back, size)


def customer_from_data(data: Mapping[str, Any]) -> Customer:
    values = _from_data(data, CUSTOMER_FIELDS)
    own = {name: read(data[name]) for name, read in _ORDER_READERS.items() if name in data}
    if "legs" not in data:
        return Order(**values, **own) if own else Customer(**values)
    legs = tuple(map(_leg_from_data, data["legs"]))
    sizes = tuple(VehicleSize(*size) for size in data.get("unreachable_for", ()))
    return OneOffStop(**values, **own, legs=legs, unreachable_for=sizes)


_MARK_WRITERS: Mapping[str, Callable[[Any], Any]] = {
    "part": list,
    "joined": lambda orders: [customer_to_data(order) for order in orders],
}
_ORDER_READERS: Mapping[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("customer", "number", "shared_number", "since"), str),
    "part": lambda pair: Part(*pair),
    "joined": lambda orders: tuple(as_order(customer_from_data(order)) for order in orders),
}


def _floor_to_data(floor: Floor) -> Data:
    return {"width": number(floor.width), "length": number(floor.length), "unit": floor.unit}


# Other kinds are JSON as they stand, or the model makes them exact again.
_WRITERS: Mapping[Kind, Callable[[Any], Any]] = {
    Kind.POSITION: lambda point: [point.x, point.y],
    Kind.WEIGHT: number,
    Kind.VOLUME: number,
    Kind.AMOUNTS: amounts_to_data,
    Kind.END: lambda end: end if isinstance(end, str) else [end.x, end.y],
    Kind.FLOOR: _floor_to_data,
    Kind.NAMES: list,
    Kind.WEEKDAYS: lambda days: [WEEKDAY_KEYS[day] for day in days],
    Kind.WINDOWS: lambda windows: [list(window) for window in windows],
    Kind.ITEMS: lambda items: [
        {"length": number(item.length), "width": number(item.width), "rotate": item.rotate}
        for item in items
    ],
}
_READERS: Mapping[Kind, Callable[[Any], Any]] = {
    Kind.POSITION: lambda pair: Point(*pair),
    Kind.END: lambda end: end if isinstance(end, str) else Point(*end),
    Kind.FLOOR: lambda floor: Floor(**floor),
    Kind.WEEKDAYS: lambda keys: tuple(map(WEEKDAY_KEYS.index, keys)),
    Kind.ITEMS: lambda items: tuple(Item(**item) for item in items),
}


def _to_data(record: object, fields: Sequence[Field]) -> Data:
    data = {}
    for field in fields:
        value = getattr(record, field.name)
        if field.basic or value != field.default:
            write = _WRITERS.get(field.kind)
            data[field.name] = value if write is None or value is None else write(value)
    return data


def _from_data(data: Mapping[str, Any], fields: Sequence[Field]) -> Data:
    values = {}
    for field in fields:
        if field.name in data:
            value, read = data[field.name], _READERS.get(field.kind)
            values[field.name] = value if read is None or value is None else read(value)
    return values


def matrix_to_data(matrix: Matrix) -> Data:
    packed = zlib.compress(matrix.values.astype("<f8").tobytes(), 1)
    return {"ids": list(matrix.ids), "values": base64.b64encode(packed).decode()}


def matrix_from_data(data: Mapping[str, Any]) -> Matrix:
    values = np.frombuffer(zlib.decompress(base64.b64decode(data["values"])), dtype="<f8")
    return Matrix(tuple(data["ids"]), values.reshape(len(data["ids"]), -1))
