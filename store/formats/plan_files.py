"""A plan for other programs: tables, GeoJSON and VRPLIB solutions."""

from collections.abc import Sequence

from engine.errors import InputError
from engine.model import Customer, Depot, Instance
from engine.plan import Plan
from engine.serial import Data, number
from store.formats.instance_table import headed, position_cells, position_headers
from store.formats.papers import Papers, Trip
from store.formats.tables import Cell

Sheet = tuple[Sequence[str], list[Sequence[Cell]]]


def _name(trip: Trip) -> int | str:
    return trip.label if trip.number is None else trip.number


def stops_sheet(papers: Papers) -> Sheet:
    """One row a stop. Unserved orders come last, with no route."""
    instance, distance = papers.instance, papers.instance.distance_unit
    header = [
        *("route", "stop", "id", "name", *position_headers(instance)),
        *(headed("leg", distance), headed("way back", distance)),
        *(headed("weight", instance.weight_unit), "items", "note"),
    ]
    rows: list[Sequence[Cell]] = []
    for trip in papers.trips:
        risk = f"overbooked route, risk {trip.route.overflow_risk:.1%}"
        for stop in trip.stops:
            customer = stop.customer
            way_back = round(trip.way_back, 6) if stop is trip.stops[-1] else None
            note = stop.note or (risk if trip.route.overbooked else "")
            rows.append(
                (
                    *(_name(trip), stop.number, customer.id, customer.name),
                    *(*position_cells(instance, customer), round(stop.leg, 6), way_back),
                    *(customer.weight, len(customer.items), note),
                )
            )
    for id_, reason in papers.unserved.items():
        rows.append((None, None, id_, *[None] * (len(header) - 4), f"Not served. {reason}"))
    return header, rows


def routes_sheet(papers: Papers) -> Sheet:
    instance, distance = papers.instance, papers.instance.distance_unit
    header = [
        *("route", "stops", headed("length", distance), headed("expected length", distance)),
        *(headed("weight", instance.weight_unit), "floor use", "order proven", "overflow risk"),
    ]
    rows: list[Sequence[Cell]] = [
        (
            *(_name(trip), len(trip.stops), trip.length, trip.route.expected_length),
            *(trip.route.weight, None if trip.route.overbooked else papers.floor_use(trip.load)),
            *(trip.route.optimal, trip.route.overflow_risk),
        )
        for trip in papers.trips
    ]
    return header, rows


def load_sheet(papers: Papers) -> Sheet:
    floor = papers.instance.fleet.floor
    sizes = [headed(name, floor.unit if floor else "") for name in ("x", "y", "width", "length")]
    rows: list[Sequence[Cell]] = [
        (
            *(_name(trip), step.number, step.stop.number, step.place.customer, step.place.item),
            *(step.place.x, step.place.y, step.place.width, step.place.length),
            *(step.turned, trip.route.overbooked),
        )
        for trip in papers.trips
        for step in trip.steps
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
    for trip in papers.trips:
        line = [_degrees(depot), *(_degrees(s.customer) for s in trip.stops), _degrees(depot)]
        route = {"route": trip.number, "vehicle": trip.label}
        figures = {"length": trip.length, "expected_length": trip.route.expected_length}
        stops = list(trip.route.stops)
        features.append(_feature("LineString", line, kind="route", **route, stops=stops, **figures))
        for stop in trip.stops:
            customer = stop.customer
            own = {"id": customer.id, "name": customer.name, "weight": number(customer.weight)}
            point = _degrees(customer)
            features.append(_feature("Point", point, kind="stop", **route, stop=stop.number, **own))
    features += [
        _feature(None, None, kind="unserved", id=id_, reason=reason)
        for id_, reason in papers.unserved.items()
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
    lines = [
        f"Route #{number}: {' '.join(str(instance.nodes[stop]) for stop in route.stops)}"
        for number, route in enumerate(plan.routes, 1)
    ]
    cost = f"{plan.expected_length:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*lines, f"Cost {cost}", ""])
