"""Reading a plan's JSON, or a run's, for a search to start from."""

import json
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from engine.check import load_faults
from engine.errors import InputError
from engine.model import Instance, listed
from engine.options import Rules
from engine.plan import Placements, Plan, Route
from engine.serial import load_from_data
from store.formats.parsing.decoding import decode, read_bytes
from store.formats.parsing.raw_table import tidy
from store.formats.report import Report


def read_start_plan(path: Path, instance: Instance, rules: Rules) -> tuple[Plan, list[str]]:
    """The plan and warnings. Only `stops` are needed; a load is kept where it is still valid."""
    report = Report(path.name)
    routes = _routes(decode(read_bytes(path, report), None, report), path.name)
    for route in routes:
        route["stops"] = [stop if stop in instance.by_id else tidy(stop) for stop in route["stops"]]
    counts = Counter(stop for route in routes for stop in route["stops"])
    if twice := [stop for stop, count in counts.items() if count > 1]:
        raise InputError(f"{path.name} visits these more than once: {listed(twice)}.")
    unknown = [stop for stop in counts if stop not in instance.by_id]
    if len(unknown) == len(counts):
        raise InputError(f"{path.name} visits none of the customers of {instance.name}.")
    if unknown:
        report.warn(f"these are no customers, and are left out: {listed(unknown)}.")
    kept = []
    for (vehicle_type, vehicle_id), trips in _by_vehicle(routes, instance, report):
        for number, route in enumerate(trips, 1):
            stops = tuple(stop for stop in route["stops"] if stop in instance.by_id)
            load = _valid_load(route.get("load"), instance, rules, stops, vehicle_type)
            bare = Route(stops, 0.0, Decimal(0), False, 0.0, load)
            kept.append(
                replace(bare, vehicle_type=vehicle_type, vehicle_id=vehicle_id, trip=number)
            )
    return Plan("search", tuple(kept), instance.fleet.vehicles), list(report.told())


def _by_vehicle(
    routes: list[dict[str, Any]], instance: Instance, report: Report
) -> list[tuple[tuple[str, str | None], list[dict[str, Any]]]]:
    """The type and id of each vehicle, with its trips. The search chooses where none is named."""
    fleet, gone = instance.fleet, []
    vehicles: list[tuple[tuple[str, str | None], list[dict[str, Any]]]] = []
    trips: dict[str, list[dict[str, Any]]] = {}
    for route in routes:
        if not any(stop in instance.by_id for stop in route["stops"]):
            continue
        id_, name = (tidy(str(route.get(key) or "")) for key in ("vehicle_id", "vehicle_type"))
        own_type = fleet.type_of(id_) if id_ else None
        if own_type is not None and id_ not in trips:
            trips[id_] = [route]
            vehicles.append(((own_type.name, id_), trips[id_]))
        elif own_type is not None and len(trips[id_]) < own_type.trips:
            trips[id_].append(route)
        else:
            gone += [id_] if id_ and own_type is None and fleet.table else []
            vehicles.append(((name if name in fleet.by_name else "", None), [route]))
    if gone:
        report.warn(f"the fleet has no vehicle {listed(gone)}, so others take those routes.")
    for its in trips.values():
        its.sort(key=lambda route: route["trip"] if isinstance(route.get("trip"), int) else 1)
    return vehicles


def _routes(text: str, name: str) -> list[dict[str, Any]]:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not JSON. {error.msg}.") from None
    except (ValueError, RecursionError):
        data = None
    match data:
        case {"plan": plan} | [{"plan": plan}]:  # as `show` and `run` print it
            data = plan
    match data:
        case {"routes": list(routes)} if all(map(_has_stops, routes)):
            return routes
    raise InputError(
        f'{name} is not a plan. It needs "routes", each with "stops" in quotes, '
        "as `milkrun solve --json` prints them."
    )


def _has_stops(route: object) -> bool:
    match route:
        case {"stops": list(stops)}:
            return all(isinstance(stop, str) for stop in stops)
    return False


def _valid_load(
    data: Any, instance: Instance, rules: Rules, stops: tuple[str, ...], type_name: str
) -> Placements | None:
    try:
        load = tuple(box for box in load_from_data(data) if box.customer in stops)
        vehicle_type = instance.fleet.by_name[type_name]
        return None if load_faults(instance, rules, stops, load, vehicle_type) else load
    except (TypeError, AttributeError, LookupError, ValueError, ArithmeticError):
        return None  # the search packs these stops afresh
