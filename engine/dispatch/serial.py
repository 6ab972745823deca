"""A day as JSON data, and back without loss."""

from collections.abc import Mapping
from typing import Any

from engine.dispatch.day import Cause, Day, DayRoute, Mode, Move, Unserved
from engine.dispatch.vehicles import Vehicles
from engine.serial import Data, customer_from_data, customer_to_data, plan_from_data, plan_to_data


def day_to_data(day: Day) -> Data:
    """The JSON of a plan, and what a day has besides."""
    data = plan_to_data(day.plan)
    for route, entry in zip(day.routes, data["routes"], strict=True):
        entry["route"] = route.number if route.number <= day.fleet.standing else None
        entry["vehicle"] = route.number
    return data | {
        "mode": day.mode.value,
        "moved": [
            {"customer": m.customer, "from": m.origin, "to": m.destination, "cause": m.cause.value}
            for m in day.moves
        ],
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
    routes = zip(data["routes"], plan_from_data(data).routes, strict=True)
    return Day(
        mode=Mode(data["mode"]),
        orders=tuple(customer_from_data(order) for order in data["orders"]),
        routes=tuple(
            DayRoute(entry["vehicle"], r.stops, r.expected_length, r.weight, r.load or ())
            for entry, r in routes
        ),
        moves=tuple(
            Move(m["customer"], m["from"], m["to"], Cause(m["cause"])) for m in data["moved"]
        ),
        unserved=tuple(Unserved(u["customer"], u["reason"]) for u in data["unserved"]),
        fleet=Vehicles(data["standing_routes"], data["fleet"], frozenset(data["vehicles_out"])),
        pinned=frozenset(data["pinned"]),
        adjusted=data["adjusted"],
    )
