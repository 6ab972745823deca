"""Reading a plan's JSON, or a run's, for a search to start from."""

import json
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import Any

from engine.check import load_faults
from engine.errors import InputError
from engine.model import Instance, listed
from engine.options import Rules
from engine.plan import Load, Plan, Route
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
    kept = []
    for route in routes:
        if stops := tuple(stop for stop in route["stops"] if stop in instance.by_id):
            load = _valid_load(route.get("load"), instance, rules, stops)
            kept.append(Route(stops, 0.0, Decimal(0), False, 0.0, load))
    warnings = [f"{path.name}: these are no customers, and are left out: {listed(unknown)}."]
    return Plan("search", tuple(kept), instance.fleet.vehicles), warnings if unknown else []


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


def _valid_load(data: Any, instance: Instance, rules: Rules, stops: tuple[str, ...]) -> Load | None:
    try:
        load = tuple(box for box in load_from_data(data) if box.customer in stops)
        return None if load_faults(instance, rules, stops, load) else load
    except (TypeError, LookupError, ValueError, ArithmeticError):
        return None  # the search packs these stops afresh
