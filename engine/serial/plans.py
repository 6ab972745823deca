"""Options and plans as JSON data, and back without loss."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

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
    Visit,
)
from engine.serial.values import Data, amount, amounts_to_data, number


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
    optional = {"amounts": amounts_to_data(route.amounts), "end": route.end}
    data |= {key: value for key, value in optional.items() if value}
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
        amounts=tuple(sorted((name, amount(n)) for name, n in data.get("amounts", {}).items())),
        end=data.get("end", ""),
        cost=None if cost == data["expected_length"] else cost,
        schedule=schedule,
    )


_BOX = ("x", "y", "width", "length")


def load_to_data(load: Placements) -> list[Data]:
    return [
        {"customer": box.customer, "item": box.item}
        | {key: number(getattr(box, key)) for key in _BOX}
        for box in load
    ]


def load_from_data(data: list[Data]) -> Placements:
    return tuple(
        Placement(box["customer"], box["item"], *(amount(box[key]) for key in _BOX)) for box in data
    )
