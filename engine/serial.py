"""Instances, options and plans as JSON data, and back without loss."""

import base64
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from engine.arrays import np
from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS, Field, Kind
from engine.model import (
    Customer,
    Depot,
    Fleet,
    Floor,
    Instance,
    Item,
    Leg,
    Matrix,
    OneOffStop,
    Point,
    Roads,
    VehicleType,
    plain,
)
from engine.options import Options
from engine.plan import (
    Load,
    Placement,
    Plan,
    Route,
    SampleDay,
    Schedule,
    Seconds,
    TypicalDay,
    Visit,
)

Data = dict[str, Any]


def number(amount: Decimal) -> int | float:
    """A size or weight as a JSON number."""
    return int(amount) if amount == int(amount) else float(amount)


def amount(value: float | str) -> Decimal:
    return plain(Decimal(str(value)))


def options_to_data(options: Options) -> Data:
    risk = "auto" if options.auto_risk else options.risk
    return asdict(options) | {"method": options.method.value, "risk": risk}


def options_from_data(data: Mapping[str, Any]) -> Options:
    return Options(**data)


def plan_to_data(plan: Plan) -> Data:
    """The plan as commands print it. Its `trace` is not part of this."""
    typical = plan.typical_day and asdict(plan.typical_day)
    optional = {"shortage": plan.shortage, "typical_day": typical}
    return {
        "method": plan.method,
        "expected_length": plan.expected_length,
        "expected_cost": plan.expected_cost,
        "vehicles_used": plan.vehicles_used,
        "vehicles_available": plan.vehicles_available,
        "vehicles_needed": plan.vehicles_needed,
        "within_fleet": plan.within_fleet,
        "fleet_status": plan.fleet_status,
        "seconds": asdict(plan.seconds),
        "curve": [list(point) for point in plan.curve],
        "routes": [route_to_data(route) for route in plan.routes],
    } | {key: value for key, value in optional.items() if value}


def plan_from_data(data: Mapping[str, Any]) -> Plan:
    return Plan(
        method=data["method"],
        routes=tuple(route_from_data(route) for route in data["routes"]),
        vehicles_available=data["vehicles_available"],
        vehicles_needed=data["vehicles_needed"],
        seconds=Seconds(**data["seconds"]),
        curve=tuple((second, length) for second, length in data["curve"]),
        shortage=data.get("shortage", ""),
        typical_day=TypicalDay(**data["typical_day"]) if "typical_day" in data else None,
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
        "vehicle_type": route.vehicle_type,
        "vehicle_id": route.vehicle_id,
        "driver": route.driver,
        "depot": route.depot,
        "trip": route.trip,
        "volume": number(route.volume),
        "expected_cost": route.expected_cost,
    }
    if (schedule := route.schedule) is not None:
        visits = [asdict(visit) for visit in schedule.visits]
        data |= {"departure": schedule.departure, "return": schedule.back, "schedule": visits}
    if (day := route.sample_day) is not None:
        data["sample_day"] = {"stops": list(day.stops), "load": load_to_data(day.load)}
    return data


def route_from_data(data: Mapping[str, Any]) -> Route:
    day, cost, schedule = data.get("sample_day"), data.get("expected_cost"), None
    if "schedule" in data:
        visits = tuple(Visit(**visit) for visit in data["schedule"])
        schedule = Schedule(data["departure"], data["return"], visits)
    return Route(
        stops=tuple(data["stops"]),
        expected_length=data["expected_length"],
        weight=amount(data["weight"]),
        optimal=data["optimal"],
        lower_bound=data["lower_bound"],
        load=None if data["load"] is None else load_from_data(data["load"]),
        overflow_risk=data["overflow_risk"],
        sample_day=day and SampleDay(tuple(day["stops"]), load_from_data(day["load"])),
        vehicle_type=data.get("vehicle_type", ""),
        vehicle_id=data.get("vehicle_id"),
        driver=data.get("driver", ""),
        depot=data.get("depot", ""),
        trip=data.get("trip", 1),
        volume=amount(data.get("volume", 0)),
        cost=None if cost == data["expected_length"] else cost,
        schedule=schedule,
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
    """What an instance does not use is left out, but for the keys of version 0.1."""
    matrix, durations = (instance.matrix, instance.durations) if with_matrix else (None, None)
    roads = instance.roads
    optional = {
        "more_depots": [_to_data(depot, DEPOT_FIELDS) for depot in instance.more_depots],
        "volume_unit": instance.volume_unit,
        "speed": instance.speed,
        "durations": durations and matrix_to_data(durations),
        "roads": roads and asdict(roads) | {"estimated": list(roads.estimated)},
    }
    return {
        "name": instance.name,
        "depot": _to_data(instance.depot, DEPOT_FIELDS),
        "customers": [customer_to_data(customer) for customer in instance.customers],
        "fleet": fleet_to_data(instance.fleet),
        "metric": instance.metric.value,
        "matrix": matrix and matrix_to_data(matrix),
        "geographic": instance.geographic,
        "weight_unit": instance.weight_unit,
        "distance_unit": instance.distance_unit,
    } | {key: value for key, value in optional.items() if value}


def instance_from_data(data: Mapping[str, Any]) -> Instance:
    depots = [data["depot"], *data.get("more_depots", ())]
    depot, *more_depots = (Depot(**_from_data(each, DEPOT_FIELDS)) for each in depots)
    durations = data.get("durations")
    return Instance(
        name=data["name"],
        depot=depot,
        customers=tuple(customer_from_data(customer) for customer in data["customers"]),
        fleet=fleet_from_data(data["fleet"]),
        metric=data["metric"],
        matrix=data["matrix"] and matrix_from_data(data["matrix"]),
        geographic=data["geographic"],
        weight_unit=data["weight_unit"],
        distance_unit=data["distance_unit"],
        more_depots=tuple(more_depots),
        volume_unit=data.get("volume_unit", ""),
        speed=data.get("speed"),
        durations=durations and matrix_from_data(durations),
        roads=Roads(**data["roads"]) if "roads" in data else None,
    )


def fleet_to_data(fleet: Fleet) -> Data:
    floor = fleet.floor and _floor_to_data(fleet.floor)
    data: Data = {"capacity": number(fleet.capacity), "vehicles": fleet.vehicles, "floor": floor}
    if fleet.table:
        data["types"] = [vehicle_type_to_data(each) for each in fleet.table]
    return data


def fleet_from_data(data: Mapping[str, Any]) -> Fleet:
    table = tuple(vehicle_type_from_data(each) for each in data.get("types", ()))
    floor = data["floor"] and Floor(**data["floor"])
    return Fleet(data["capacity"], floor, data["vehicles"], table=table)


def vehicle_type_to_data(vehicle_type: VehicleType) -> Data:
    return _to_data(vehicle_type, VEHICLE_FIELDS)


def vehicle_type_from_data(data: Mapping[str, Any]) -> VehicleType:
    return VehicleType(**_from_data(data, VEHICLE_FIELDS))


def customer_to_data(customer: Customer) -> Data:
    data = _to_data(customer, CUSTOMER_FIELDS)
    if isinstance(customer, OneOffStop):
        data["legs"] = [
            [*(a.start.x, a.start.y, a.end.x, a.end.y), a.km, a.minutes, a.km_back, a.minutes_back]
            for a in customer.legs
        ]
    return data


def customer_from_data(data: Mapping[str, Any]) -> Customer:
    values = _from_data(data, CUSTOMER_FIELDS)
    if "legs" not in data:
        return Customer(**values)
    legs = (Leg(Point(*leg[:2]), Point(*leg[2:4]), *leg[4:]) for leg in data["legs"])
    return OneOffStop(**values, legs=tuple(legs))


def _floor_to_data(floor: Floor) -> Data:
    return {"width": number(floor.width), "length": number(floor.length), "unit": floor.unit}


# Other kinds are JSON as they stand, or the model makes them exact again.
_WRITERS: Mapping[Kind, Callable[[Any], Any]] = {
    Kind.POSITION: lambda point: [point.x, point.y],
    Kind.WEIGHT: number,
    Kind.VOLUME: number,
    Kind.FLOOR: _floor_to_data,
    Kind.NAMES: list,
    Kind.ITEMS: lambda items: [
        {"length": number(item.length), "width": number(item.width), "rotate": item.rotate}
        for item in items
    ],
}
_READERS: Mapping[Kind, Callable[[Any], Any]] = {
    Kind.POSITION: lambda pair: Point(*pair),
    Kind.FLOOR: lambda floor: Floor(**floor),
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
