"""Options and plans as JSON data, and back without loss."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any, get_args

from engine.model.dimensions import OWN_FIELDS
from engine.options import Options
from engine.plan import (
    Placement,
    Placements,
    Plan,
    Route,
    SampleDay,
    Schedule,
    Seconds,
    TypicalDay,
    Unserved,
    Visit,
)
from engine.serial.instances import customer_from_data, customer_to_data
from engine.serial.values import Data, amount, amounts_to_data, number

# A schedule's optional fields. Each is a number, or a tuple of records of this class.
_DETAILS = {each.name: get_args(each.type)[:1] for each in fields(Schedule) if each.kw_only}


def options_to_data(options: Options) -> Data:
    risk = "auto" if options.auto_risk else options.risk
    return asdict(options) | {"method": options.method.value, "risk": risk}


def options_from_data(data: Mapping[str, Any]) -> Options:
    return Options(**data)


def plan_to_data(plan: Plan) -> Data:
    """The plan as commands print it. Its `trace` is not part of this."""
    typical = plan.typical_day and typical_day_to_data(plan.typical_day)
    parts = [customer_to_data(part) for part in plan.parts]
    optional = {"shortage": plan.shortage, "typical_day": typical, "parts": parts}
    customers = {part.id: part.customer for part in plan.parts}
    unserved = [
        order_id_to_data(each.order, customers.get(each.order)) | {"reason": each.reason}
        for each in plan.unserved
    ]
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
        "unserved": unserved,
        "uncollected_prizes": plan.uncollected_prizes,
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
        unserved=tuple(
            Unserved(order_id_from_data(each), each["reason"]) for each in data.get("unserved", ())
        ),
        uncollected_prizes=data.get("uncollected_prizes", 0.0),
        parts=tuple(map(customer_from_data, data.get("parts", ()))),
    )


def typical_day_to_data(day: TypicalDay) -> Data:
    return {key: value for key, value in asdict(day).items() if value is not None}


def route_to_data(route: Route) -> Data:
    customers = dict(zip(route.stops, route.customer_ids, strict=False))
    data = {
        "stops": list(route.customers),
        "expected_length": route.expected_length,
        "weight": number(route.weight),
        "optimal": route.optimal,
        "lower_bound": route.lower_bound,
        "overflow_risk": route.overflow_risk,
        "load": None if route.load is None else load_to_data(route.load, customers),
        "vehicle_type": route.vehicle_type,
        "vehicle_id": route.vehicle_id,
        "driver": route.driver,
        "depot": route.depot,
        "trip": route.trip,
        "volume": number(route.volume),
        "expected_cost": route.expected_cost,
    }
    optional = {
        "orders": route.customer_ids and list(route.stops),
        "amounts": amounts_to_data(route.amounts),
        **{name: number(getattr(route, name)) for name in OWN_FIELDS if name not in data},
        "end": route.end,
        **(_details_to_data(route.schedule) if route.schedule else {}),
    }
    data |= {key: value for key, value in optional.items() if value}
    if (schedule := route.schedule) is not None:
        visits = [_visit_to_data(visit, customers) for visit in schedule.visits]
        data |= {"departure": schedule.departure, "return": schedule.back, "schedule": visits}
    if (day := route.sample_day) is not None:
        data["sample_day"] = {"stops": list(day.stops), "load": load_to_data(day.load)}
    return data


def route_from_data(data: Mapping[str, Any]) -> Route:
    day, cost, schedule = data.get("sample_day"), data.get("expected_cost"), None
    if "schedule" in data:
        visits = tuple(map(_visit_from_data, data["schedule"]))
        schedule = Schedule(data["departure"], data["return"], visits, **_details_from_data(data))
    goods: Data = {name: amount(data.get(name, 0)) for name in OWN_FIELDS}
    return Route(
        stops=tuple(data.get("orders", data["stops"])),
        customer_ids=tuple(data["stops"]) if "orders" in data else (),
        expected_length=data["expected_length"],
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
        amounts=tuple(sorted((name, amount(n)) for name, n in data.get("amounts", {}).items())),
        end=data.get("end", ""),
        cost=None if cost == data["expected_length"] else cost,
        schedule=schedule,
        **goods,
    )


def _details_to_data(schedule: Schedule) -> Data:
    values = {name: getattr(schedule, name) for name in _DETAILS}
    return {k: list(map(asdict, v)) if _DETAILS[k] else v for k, v in values.items()}


def _details_from_data(data: Mapping[str, Any]) -> Data:
    return {
        name: tuple(record[0](**each) for each in data[name]) if record else data[name]
        for name, record in _DETAILS.items()
        if name in data
    }


def order_id_to_data(order: str, customer: str | None) -> Data:
    """`customer` always means the customer, so an order with an id of its own gets a key."""
    return (
        {"customer": order} if customer in (None, order) else {"customer": customer, "order": order}
    )


def order_id_from_data(data: Mapping[str, Any]) -> str:
    return str(data.get("order", data["customer"]))


def _visit_to_data(visit: Visit, customers: Mapping[str, str]) -> Data:
    return asdict(visit) | order_id_to_data(visit.customer, customers.get(visit.customer))


def _visit_from_data(data: Mapping[str, Any]) -> Visit:
    return Visit(order_id_from_data(data), data["arrival"], data["start"], data["end"])


_BOX = ("x", "y", "width", "length")


def load_to_data(load: Placements, customers: Mapping[str, str] | None = None) -> list[Data]:
    customers = customers or {}
    return [
        order_id_to_data(box.customer, customers.get(box.customer))
        | {"item": box.item}
        | {key: number(getattr(box, key)) for key in _BOX}
        for box in load
    ]


def load_from_data(data: list[Data]) -> Placements:
    return tuple(
        Placement(order_id_from_data(box), box["item"], *(amount(box[key]) for key in _BOX))
        for box in data
    )
