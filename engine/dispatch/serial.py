"""A day as JSON data, and back without loss."""

from collections.abc import Mapping
from typing import Any

from engine.dispatch.day import Cause, Day, DayRoute, Mode, Move, Unserved
from engine.dispatch.vehicles import Vehicle, Vehicles
from engine.serial import (
    Data,
    customer_from_data,
    customer_to_data,
    plan_to_data,
    route_from_data,
    vehicle_type_from_data,
    vehicle_type_to_data,
)


def day_to_data(day: Day) -> Data:
    """The JSON of a plan, and what a day has besides."""
    data = plan_to_data(day.plan)
    for route, entry in zip(day.routes, data["routes"], strict=True):
        entry["route"] = route.standing_route
        entry["vehicle"] = route.number
        if in_the_way := route.blocked:
            entry["blocked"] = {
                stop: [{"customer": box.customer, "item": box.item} for box in boxes]
                for stop, boxes in in_the_way.items()
            }
    fleet = day.fleet
    optional = {
        "vehicle_types": [vehicle_type_to_data(each) for each in fleet.types],
        "standing_vehicles": [
            {"id": v.id, "type": v.type, "driver": v.driver} for v in fleet.planned
        ],
        "hired": [
            {"vehicle": n, "like": dict(fleet.like).get(each.name, "")} | vehicle_type_to_data(each)
            for n, each in fleet.hired
        ],
        "late_starts": [{"vehicle": number, "departure": time} for number, time in fleet.late],
        "swaps": [{"vehicle": number, "has": other} for number, other in fleet.swaps],
    }
    data |= {key: value for key, value in optional.items() if value}
    if day.price is not None:
        data["move_price"] = day.price
    return data | {
        "mode": day.mode.value,
        "moved": [_move_to_data(move) for move in day.moves],
        "changed_route": day.changed_route,
        "unserved": [{"customer": u.customer, "reason": u.reason} for u in day.unserved],
        "pinned": sorted(day.pinned),
        "adjusted": day.adjusted,
        "fleet": day.fleet.size,
        "standing_routes": day.fleet.standing,
        "vehicles_out": sorted(day.fleet.out),
        "orders": [customer_to_data(order) for order in day.orders],
    }


def day_from_data(data: Mapping[str, Any]) -> Day:
    fleet = Vehicles(
        data["standing_routes"],
        data["fleet"],
        frozenset(data["vehicles_out"]),
        types=tuple(map(vehicle_type_from_data, data.get("vehicle_types", ()))),
        planned=tuple(Vehicle(**each) for each in data.get("standing_vehicles", ())),
        hired=tuple((e["vehicle"], vehicle_type_from_data(e)) for e in data.get("hired", ())),
        like=tuple((e["name"], e["like"]) for e in data.get("hired", ()) if e["like"]),
        late=tuple((each["vehicle"], each["departure"]) for each in data.get("late_starts", ())),
        swaps=tuple((each["vehicle"], each["has"]) for each in data.get("swaps", ())),
    )
    return Day(
        mode=Mode(data["mode"]),
        orders=tuple(customer_from_data(order) for order in data["orders"]),
        routes=tuple(_route(entry, fleet) for entry in data["routes"]),
        moves=tuple(map(_move, data["moved"])),
        unserved=tuple(Unserved(u["customer"], u["reason"]) for u in data["unserved"]),
        fleet=fleet,
        pinned=frozenset(data["pinned"]),
        adjusted=data["adjusted"],
        price=data.get("move_price"),
    )


def _move_to_data(move: Move) -> Data:
    optional = {"from_name": move.origin_name, "from_vehicle": move.origin_route and move.origin}
    return {
        "customer": move.customer,
        "from": move.origin_route or move.origin,
        "to": move.destination,
        "cause": move.cause.value,
    } | {key: value for key, value in optional.items() if value}


def _move(entry: Mapping[str, Any]) -> Move:
    vehicle, route = entry.get("from_vehicle"), entry["from"]
    cause, name = Cause(entry["cause"]), entry.get("from_name", "")
    return Move(entry["customer"], vehicle or route, entry["to"], cause, name, vehicle and route)


def _route(entry: Mapping[str, Any], fleet: Vehicles) -> DayRoute:
    number = entry["vehicle"]
    if "vehicle_id" not in entry:  # of version 0.1
        entry = {**entry, "vehicle_id": fleet.vehicle(number).id}
    return DayRoute.of(number, route_from_data(entry), entry["route"])
