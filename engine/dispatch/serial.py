"""A day as JSON data, and back without loss. The JSON names shifts by their numbers."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.dispatch.blocking import blocked_on
from engine.dispatch.day import Cause, Day, Mode, Move, Unserved
from engine.dispatch.lineup import Lineup, Vehicle
from engine.dispatch.shifts import Shift, Shifts
from engine.dispatch.under_way import Lateness, News, Notice, Position, Seen, UnderWay
from engine.plan import Route
from engine.serial import (
    Data,
    customer_from_data,
    customer_to_data,
    order_id_from_data,
    order_id_to_data,
    plan_to_data,
    route_from_data,
    vehicle_type_from_data,
    vehicle_type_to_data,
)


def day_to_data(day: Day) -> Data:
    """The JSON of a plan, and what a day has besides."""

    def named(order: str) -> Data:
        return order_id_to_data(order, day.by_id[order].customer)

    data = plan_to_data(day.plan)
    for route, entry in zip(day.routes, data["routes"], strict=True):
        entry["route"] = route.standing_route
        entry["vehicle"] = day.shifts[route.shift].number
        if in_the_way := blocked_on(route):
            entry["blocked"] = {
                stop: [named(box.customer) | {"item": box.item} for box in boxes]
                for stop, boxes in in_the_way.items()
            }
    data |= _shifts_to_data(day.shifts)
    if day.under_way is not None:
        data["under_way"] = _under_way_to_data(day.under_way, day.shifts)
    if day.price is not None:
        data["move_price"] = day.price
    return data | {
        "mode": day.mode.value,
        "moved": [named(move.order) | _move_to_data(move, day.shifts) for move in day.moves],
        "changed_route": day.changed_route,
        "unserved": [named(entry.order) | {"reason": entry.reason} for entry in day.unserved],
        "uncollected_prizes": day.uncollected_prizes,
        "pinned": sorted(day.pinned),
        "adjusted": day.adjusted,
        "fleet": day.shifts.size,
        "standing_routes": day.shifts.standing,
        "vehicles_out": [shift.number for shift in day.shifts.out],
        "orders": [customer_to_data(order) for order in day.orders],
    }


def day_from_data(data: Mapping[str, Any]) -> Day:
    shifts = _shifts(data)
    return Day(
        mode=Mode(data["mode"]),
        orders=tuple(customer_from_data(order) for order in data["orders"]),
        routes=tuple(_route(entry, shifts) for entry in data["routes"]),
        moves=tuple(_move(entry, shifts) for entry in data["moved"]),
        unserved=tuple(Unserved(order_id_from_data(u), u["reason"]) for u in data["unserved"]),
        shifts=shifts,
        pinned=frozenset(data["pinned"]),
        adjusted=data["adjusted"],
        price=data.get("move_price"),
        under_way=_under_way(data["under_way"], shifts) if "under_way" in data else None,
    )


def _shifts_to_data(shifts: Shifts) -> Data:
    optional = {
        "vehicle_types": [vehicle_type_to_data(each) for each in shifts.lineup.types],
        "standing_vehicles": [vehicle._asdict() for vehicle in shifts.lineup.planned],
        "hired": [
            {"vehicle": shift.usual_number, "like": shift.like} | vehicle_type_to_data(shift.hired)
            for shift in shifts.hired
            if shift.hired
        ],
        "late_starts": [{"vehicle": s.number, "departure": s.earliest} for s in shifts.late],
        "drivers": [
            {"vehicle": s.number, "driver": s.stand_in} for s in shifts.changed if s.stand_in
        ],
        "out_until": [
            {"vehicle": s.number, "until": s.until.isoformat()} for s in shifts.out if s.until
        ],
        "swaps": [
            {"vehicle": s.number, "has": s.usual_number} for s in shifts.changed if s.swapped
        ],
    }
    return {key: value for key, value in optional.items() if value}


def _shifts(data: Mapping[str, Any]) -> Shifts:
    lineup = Lineup(
        data["standing_routes"],
        data["fleet"],
        types=tuple(map(vehicle_type_from_data, data.get("vehicle_types", ()))),
        planned=tuple(Vehicle(**each) for each in data.get("standing_vehicles", ())),
    )
    hired, swaps = data.get("hired", ()), data.get("swaps", ())
    shifts = Shifts(lineup).with_shifts(
        Shift.of_hired(vehicle_type_from_data(e), e["vehicle"], e["like"]) for e in hired
    )
    shifts = shifts.with_shifts(replace(shifts.at(e["has"]), number=e["vehicle"]) for e in swaps)
    shifts = shifts.with_shifts(replace(shifts.at(n), out=True) for n in data["vehicles_out"])
    for entry in data.get("late_starts", ()):
        shifts = shifts.with_late(shifts.at(entry["vehicle"]).id, entry["departure"])
    for entry in data.get("drivers", ()):
        shifts = shifts.with_driver(shifts.at(entry["vehicle"]).id, entry["driver"])
    for entry in data.get("out_until", ()):
        until = dt.date.fromisoformat(entry["until"])
        shifts = shifts.with_out(shifts.at(entry["vehicle"]).id, until=until)
    return shifts


def _move_to_data(move: Move, shifts: Shifts) -> Data:
    origin = None if move.origin is None else shifts[move.origin].number
    optional = {
        "from_name": move.origin_name != f"route {origin}" and move.origin_name,
        "from_vehicle": move.origin_route and origin,
    }
    return {
        "from": move.origin_route or origin,
        "to": shifts[move.destination].number,
        "cause": move.cause.value,
    } | {key: value for key, value in optional.items() if value}


def _move(entry: Mapping[str, Any], shifts: Shifts) -> Move:
    order, cause = order_id_from_data(entry), Cause(entry["cause"])
    destination, number = shifts.at(entry["to"]).id, entry.get("from_vehicle", entry["from"])
    if number is None:
        return Move(order, None, destination, cause)
    name = entry.get("from_name", f"route {number}")
    route = entry["from"] if "from_vehicle" in entry else None
    return Move(order, shifts.at(number).id, destination, cause, name, route)


def _route(entry: Mapping[str, Any], shifts: Shifts) -> Route:
    shift = shifts.at(entry["vehicle"])
    route = route_from_data({"vehicle_id": shift.vehicle.id, **entry})  # version 0.1 had none
    return replace(route, shift=shift.id, standing_route=entry["route"])


def _under_way_to_data(state: UnderWay, shifts: Shifts) -> Data:
    positions = [
        {
            "vehicle": shifts[shift].number,
            "trips_left": each.trips,
            "stops_reached": each.stops,
            "at_depot": each.back,
            "free": each.free,
            "returning": [customer_to_data(order) for order in each.returning],
            "late": [late._asdict() for late in each.late],
            "held": each.held,
        }
        for shift, each in state.positions.items()
    ]
    return {
        "now": state.now,
        "vehicles": positions,
        "seen": [{"stop": stop} | seen._asdict() for stop, seen in state.outcomes.items()],
        "news": [
            {"vehicle": shifts[shift].number, "news": news.value, "time": time, "minutes": minutes}
            for shift, news, time, minutes in state.notices
            if shifts.get(shift)
        ],
    }


def _under_way(data: Mapping[str, Any], shifts: Shifts) -> UnderWay:
    positions = {
        shifts.at(each["vehicle"]).id: Position(
            trips=each["trips_left"],
            stops=each["stops_reached"],
            back=each["at_depot"],
            free=each["free"],
            returning=tuple(map(customer_from_data, each["returning"])),
            late=tuple(Lateness(**late) for late in each["late"]),
            held=each["held"],
        )
        for each in data["vehicles"]
    }
    outcomes = {each["stop"]: Seen(each["delivered"], each["time"]) for each in data["seen"]}
    notices = tuple(
        Notice(shifts.at(each["vehicle"]).id, News(each["news"]), each["time"], each["minutes"])
        for each in data["news"]
    )
    return UnderWay(data["now"], positions, outcomes, notices)
