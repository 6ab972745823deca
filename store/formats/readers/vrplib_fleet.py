"""The vehicles of a VRPLIB file, in the dialect of PyVRP: a line for each, numbered from 1."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any

from engine.model import LAST_STOP, MAX_CUSTOMERS, MAX_TRIPS, Fleet, VehicleType, listed
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.parsing.number_lines import as_figure, as_node
from store.formats.parsing.vrplib_parts import Parts
from store.formats.readers.fleets import usual_capacity
from store.formats.values.numbers import as_count, as_size, as_vehicles

_FIGURES = {
    "fixed_cost": "VEHICLES_FIXED_COST",
    "distance_cost": "VEHICLES_UNIT_DISTANCE_COST",
    "max_duration": "VEHICLES_MAX_DURATION",
}
_SECTIONS = (
    *("CAPACITY", "VEHICLES_DEPOT", "VEHICLES_ALLOWED_CLIENTS"),
    *("VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS", *_FIGURES.values()),
)

Vehicle = tuple[dict[str, Any], frozenset[str] | None]  # a type's fields, and whom it may serve


def read_vehicles(parts: Parts, contents: Contents, options: FileOptions) -> None:
    """Neighbours that are alike become one type, named after their numbers as in 12-18."""
    report, faults = parts.report, len(parts.report.faults)
    contents.states_fleet = parts.has("CAPACITY")
    contents.vehicles = parts.number("VEHICLES", as_vehicles)
    lines = max(len(parts.section(name)) for name in _SECTIONS)
    if lines:
        contents.vehicles = contents.vehicles or lines
        report.limit(contents.vehicles, MAX_CUSTOMERS, "vehicles")
    # Without sections, one vehicle stands for all.
    ids = dict.fromkeys(str(at + 1) for at in range((contents.vehicles or 0) if lines else 1))
    capacities = parts.column("CAPACITY", ids, "vehicle", as_size)
    contents.capacity = max(capacities.values(), default=None)
    vehicles = _vehicles(parts, ids, contents)
    usual = None if capacities else usual_capacity(contents, options)
    if len(report.faults) > faults or not (capacities or usual):
        return
    if missing := [id_ for id_ in ids if id_ not in capacities and not usual]:
        report.refuse(f"CAPACITY_SECTION lacks the vehicles {listed(missing)}.")
    for id_, (fields, _) in vehicles.items():
        fields["capacity"] = capacities.get(id_, usual)
    runs = [(alike, list(run)) for alike, run in groupby(ids, vehicles.__getitem__)]
    types = [
        VehicleType(_name(run), count=len(run), **fields)
        if len(runs) > 1
        else VehicleType("", count=contents.vehicles, **fields)
        for (fields, _), run in runs
    ]
    _restrict_customers(types, [allowed for (_, allowed), _ in runs], contents, parts)
    with report.catching():
        fleet = Fleet.of(types)
        contents.fleet = fleet if fleet.table else None


def _name(run: Sequence[str]) -> str:
    return run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}"


def _vehicles(parts: Parts, ids: dict[str, None], contents: Contents) -> dict[str, Vehicle]:
    report, depots = parts.report, contents.depots
    figures = {key: parts.column(name, ids, "vehicle", as_figure) for key, name in _FIGURES.items()}
    homes = parts.column("VEHICLES_DEPOT", ids, "vehicle", as_node)
    reloads = _nodes_by_vehicle(parts, "VEHICLES_RELOAD_DEPOT", ids, contents)
    most_reloads = parts.column("VEHICLES_MAX_RELOADS", ids, "vehicle", _as_reloads)
    allowed = _nodes_by_vehicle(parts, "VEHICLES_ALLOWED_CLIENTS", ids, contents)
    if len(depots) > 1 and not homes:
        report.warn(f"There is no VEHICLES_DEPOT_SECTION, so all start at node {depots[0]}.")
    if strays := [id_ for id_, home in homes.items() if home not in depots]:
        report.fault(f"These vehicles start at a node that is no depot: {listed(strays)}.")
    if away := [id_ for id_, at in reloads.items() if at and homes.get(id_, depots[0]) not in at]:
        report.fault(f"A vehicle can reload only at its own depot, but not these: {listed(away)}.")
    vehicles = {}
    for id_ in ids:
        fields: dict[str, Any] = {key: its[id_] for key, its in figures.items() if id_ in its}
        fields["depot"] = homes.get(id_, depots[0]) if len(depots) > 1 else ""
        trips = min(1 + most_reloads.get(id_, MAX_TRIPS), len(contents.rows), MAX_TRIPS)
        fields["end"] = LAST_STOP if "OVRP" in parts.word("TYPE") else ""
        fields["trips"] = trips if reloads.get(id_) else 1
        vehicles[id_] = fields, allowed.get(id_)
    return vehicles


def _as_reloads(value: Decimal) -> int:
    return as_count(value, 0, 10**19)


def _nodes_by_vehicle(
    parts: Parts, name: str, ids: dict[str, None], contents: Contents
) -> dict[str, frozenset[str]]:
    found = {}
    for id_, line in parts.rows(name, ids, "vehicle").items():
        nodes = [
            word if word in contents.rows else parts.values.read(line, at, "node", as_node)
            for at, word in enumerate(line.words[1:], 1)
        ]
        if unknown := [node for node in nodes if node and node not in contents.rows]:
            parts.report.fault(f"There is no node {listed(unknown)}.", line.number)
        found[id_] = frozenset(filter(None, nodes))
    return found


def _restrict_customers(
    types: list[VehicleType], allowed: list[frozenset[str] | None], contents: Contents, parts: Parts
) -> None:
    if all(its is None for its in allowed):
        return
    for at, place in enumerate(contents.places):
        if place.id not in contents.depots:
            pairs = zip(types, allowed, strict=True)
            names = tuple(each.name for each, its in pairs if its is None or place.id in its)
            if not names:
                parts.report.fault(
                    f"VEHICLES_ALLOWED_CLIENTS_SECTION lets nobody serve {place.id}."
                )
            elif len(names) < len(types):
                contents.places[at] = replace(place, only_vehicles=names)
