"""A plan for other programs: tables, GeoJSON and VRPLIB solutions."""

from collections.abc import Sequence

from engine.errors import InputError
from engine.model import Customer, Depot, Instance, listed
from engine.plan import Plan
from engine.serial import Data, number
from store.formats.writers.customer_table import headed, position_cells, position_headers
from store.formats.writers.documents import DriverSheet, Papers
from store.formats.writers.spreadsheets import Cell

HeaderAndRows = tuple[Sequence[str], list[Sequence[Cell]]]


def _name(sheet: DriverSheet) -> int | str:
    return sheet.label if sheet.number is None else sheet.number


def stop_rows(papers: Papers) -> HeaderAndRows:
    """One row a stop. Unserved orders come last, with no route."""
    instance, distance = papers.instance, papers.instance.distance_unit
    header = [
        *("route", "stop", "id", "name", *position_headers(instance)),
        *(headed("leg", distance), headed("way back", distance)),
        *(headed("weight", instance.weight_unit), "items", "note"),
    ]
    rows: list[Sequence[Cell]] = []
    for sheet in papers.sheets:
        risk = f"overbooked route, risk {sheet.route.overflow_risk:.1%}"
        for stop in sheet.stops:
            customer = stop.customer
            way_back = round(sheet.way_back, 6) if stop is sheet.stops[-1] else None
            note = stop.note or (risk if sheet.route.overbooked else "")
            rows.append(
                (
                    *(_name(sheet), stop.number, customer.id, customer.name),
                    *(*position_cells(instance, customer), round(stop.leg, 6), way_back),
                    *(customer.weight, len(customer.items), note),
                )
            )
    for order, reason in papers.unserved.items():
        blanks = [None] * (len(header) - 5)
        rows.append((None, None, order.id, order.name, *blanks, f"Not served. {reason}"))
    return header, rows


def route_rows(papers: Papers) -> HeaderAndRows:
    instance, distance = papers.instance, papers.instance.distance_unit
    header = [
        *("route", "stops", headed("length", distance), headed("expected length", distance)),
        *(headed("weight", instance.weight_unit), "floor use", "order proven", "overflow risk"),
    ]
    rows: list[Sequence[Cell]] = [
        (
            *(_name(sheet), len(sheet.stops), sheet.length, sheet.route.expected_length),
            *(sheet.route.weight, None if sheet.route.overbooked else papers.floor_use(sheet.load)),
            *(sheet.route.optimal, sheet.route.overflow_risk),
        )
        for sheet in papers.sheets
    ]
    return header, rows


def load_rows(papers: Papers) -> HeaderAndRows:
    floor = papers.instance.fleet.floor
    sizes = [headed(name, floor.unit if floor else "") for name in ("x", "y", "width", "length")]
    rows: list[Sequence[Cell]] = [
        (
            *(_name(sheet), step.number, step.stop.number, step.place.customer, step.place.item),
            *(step.place.x, step.place.y, step.place.width, step.place.length),
            *(step.turned, sheet.route.overbooked),
        )
        for sheet in papers.sheets
        for step in sheet.steps
    ]
    return ["route", "loading order", "stop", "id", "item", *sizes, "turned", "sample day"], rows


def is_on_earth(instance: Instance) -> bool:
    return instance.geographic and all(place.position is not None for place in instance.places)


def geojson(papers: Papers) -> Data:
    """RFC 7946: a line for each route, and a point for the depot and for each stop."""
    depot = papers.instance.depot
    if not is_on_earth(papers.instance):
        raise InputError("GeoJSON needs the latitude and longitude of every place.")
    features = [_feature("Point", _degrees(depot), kind="depot", id=depot.id, name=depot.name)]
    for sheet in papers.sheets:
        line = [_degrees(depot), *(_degrees(s.customer) for s in sheet.stops), _degrees(depot)]
        route = {"route": sheet.number, "vehicle": sheet.label}
        figures = {"length": sheet.length, "expected_length": sheet.route.expected_length}
        stops = list(sheet.route.stops)
        features.append(_feature("LineString", line, kind="route", **route, stops=stops, **figures))
        for stop in sheet.stops:
            customer = stop.customer
            own = {"id": customer.id, "name": customer.name, "weight": number(customer.weight)}
            point = _degrees(customer)
            features.append(_feature("Point", point, kind="stop", **route, stop=stop.number, **own))
    features += [
        _feature(None, None, kind="unserved", id=order.id, name=order.name, reason=reason)
        for order, reason in papers.unserved.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def _degrees(place: Customer | Depot) -> list[float]:
    assert place.position is not None
    return [place.position.x, place.position.y]


def _feature(shape: str | None, coordinates: object, **properties: object) -> Data:
    geometry = shape and {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def solution_text(instance: Instance, plan: Plan) -> str:
    """VRPLIB counts customers from 1 in the instance's order, without the depot."""
    if extra := [s for route in plan.routes for s in route.stops if s not in instance.by_id]:
        raise InputError(
            f"VRPLIB has no number for the one-off stops {listed(extra)}. Choose another format."
        )
    lines = [
        f"Route #{number}: {' '.join(str(instance.nodes[stop]) for stop in route.stops)}"
        for number, route in enumerate(plan.routes, 1)
    ]
    cost = f"{plan.expected_length:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*lines, f"Cost {cost}", ""])
