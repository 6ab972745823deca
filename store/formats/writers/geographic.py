"""A plan for maps and navigation devices: GeoJSON and GPX."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from itertools import chain, groupby, pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from engine.errors import InputError
from engine.model import Customer, Depot, Instance, Point
from engine.model.dimensions import Goods
from engine.model.orders import numbers_of, part_of
from engine.serial import Data, number
from store.formats.writers.documents import DriverSheet, Papers, Stop
from store.text import clean, clock
from store.text.columns import aboard_column, load_aboard
from store.text.routes import step_name

Line = list[list[float]]


def is_on_earth(instance: Instance) -> bool:
    return instance.geographic and all(place.position is not None for place in instance.places)


def _require_degrees(instance: Instance, what: str) -> None:
    if not is_on_earth(instance):
        raise InputError(
            f"{what} needs the latitude and longitude of every place. Import the customers with "
            "the columns lat and lon, or choose another format."
        )


def _position(place: Customer | Depot) -> Point:
    assert place.position is not None
    return place.position


def geojson(papers: Papers) -> Data:
    """RFC 7946: a line for each route, and a point for each depot, end place and stop."""
    instance = papers.instance
    _require_degrees(instance, "GeoJSON")
    features = [_point(depot, "depot") for depot in instance.depots]
    features += [_point(place, "end") for place in instance.end_places]
    for sheet in papers.sheets:
        route = {"route": sheet.number, "vehicle": sheet.label}
        course = [point for point, _ in groupby(chain(*sheet.ways))]
        first, *others = cut_at_antimeridian(course or [_position(p) for p in sheet.places])
        shape = ("MultiLineString", [first, *others]) if others else ("LineString", first)
        features.append(_feature(*shape, kind="route", **route, **_of_route(instance, sheet)))
        features += [
            _point(stop.customer, "stop", **route, **_of_stop(instance, stop))
            for stop in sheet.stops
        ]
    features += [
        _feature(None, None, kind="unserved", id=order.id, name=order.name, reason=reason)
        for order, reason in papers.unserved.items()
    ]
    credit = {"attribution": papers.credit} if papers.credit else {}
    return {"type": "FeatureCollection", **credit, "features": features}


def _of_route(instance: Instance, sheet: DriverSheet) -> Data:
    route = sheet.route
    data: Data = {"stops": list(route.stops), "length": sheet.length}
    data["expected_length"] = route.expected_length
    if route.vehicle_type:
        data |= {"vehicle_type": route.vehicle_type, "vehicle_id": route.vehicle_id}
    if route.schedule:
        data |= {"departure": route.schedule.departure, "return": route.schedule.back}
        if route.schedule.loading:
            data["loading"] = route.schedule.loading
        if route.schedule.breaks:
            data["breaks"] = list(map(asdict, route.schedule.breaks))
    optional = (
        ("driver", route.driver, route.driver),
        ("depot", sheet.depot.id, instance.more_depots),
        ("trip", route.trip, instance.uses("trips")),
        ("end", route.end, route.end),
        ("expected_cost", route.expected_cost, instance.has_costs),
        ("estimated", True, sheet.estimated),
    )
    loads = _loads(instance, route)
    loads.pop("weight", None)  # its stops have that
    return data | {key: value for key, value, used in optional if used} | loads


def _loads(instance: Instance, goods: Goods) -> Data:
    """Further dimensions are `amounts`, as in a plan's JSON."""
    data: Data = {}
    for dimension in instance.dimensions:
        within = data.setdefault("amounts", {}) if dimension.is_further else data
        within[dimension.name] = number(dimension.amount(goods))
    return data


def _of_stop(instance: Instance, stop: Stop) -> Data:
    customer, step = stop.customer, stop.step
    data: Data = {"stop": stop.number} | _loads(instance, customer)
    if numbers := numbers_of(customer):
        data["order_numbers"] = list(numbers)
    if part := part_of(customer):
        data["part"] = str(part)
    if step.arrival is not None:
        data |= {"arrival": step.arrival, "start": step.start, "end": step.end}
    for pickup in (each for each in instance.dimensions if each.collects):
        data[aboard_column(pickup).key] = number(load_aboard(pickup, step) or Decimal(0))
    texts = ("phone", "notes", "position_note")
    return data | {key: text for key in texts if (text := getattr(customer, key))}


def _point(place: Customer | Depot, kind: str, **properties: object) -> Data:
    at = _position(place)
    own = {"id": place.id, "name": place.name}
    if place.address:
        own["address"] = place.address
    return _feature("Point", [at.x, at.y], kind=kind, **own, **properties)


def _feature(shape: str | None, coordinates: object, /, **properties: object) -> Data:
    geometry = shape and {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def cut_at_antimeridian(points: Sequence[Point]) -> list[Line]:
    """RFC 7946, 3.1.9. Uncut, a leg across 180° would be drawn the long way round the world."""
    lines: list[Line] = [[[points[0].x, points[0].y]]]
    for start, end in pairwise(points):
        if abs(end.x - start.x) > 180:
            edge = math.copysign(180, start.x)
            span = end.x + 2 * edge - start.x
            latitude = start.y + (end.y - start.y) * ((edge - start.x) / span if span else 0)
            if start.x != edge:
                lines[-1].append([edge, latitude])
            lines.append([] if [end.x, end.y] == [-edge, latitude] else [[-edge, latitude]])
        lines[-1].append([end.x, end.y])
    return [line for line in lines if line[1:]] or [lines[0] * 2]


def gpx(papers: Papers) -> str:
    """GPX 1.1: a route for each trip, from the depot through its stops to its end."""
    _require_degrees(papers.instance, "GPX")
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1")
    root.set("creator", "milkrun")
    _texts(SubElement(root, "metadata"), name=papers.title, desc=" ".join(papers.cautions))
    for sheet in papers.sheets:
        route = SubElement(root, "rte")
        _texts(route, name=sheet.heading, desc=" · ".join(papers.figures(sheet)))
        _route_point(route, sheet.depot, sheet.depot.name or sheet.depot.id, sheet.depot.address)
        for stop in sheet.stops:
            name = f"{stop.number} {stop.customer.name or stop.customer.id}"
            window, breaks = stop.window and f"Window {stop.window}", _breaks(papers, sheet, stop)
            about = (stop.facts, stop.contact, window, sheet.remark(stop), *breaks)
            _route_point(route, stop.customer, name, " · ".join(filter(None, about)))
        if (last := sheet.way_back) is not None:
            about = (last.contact, *_breaks(papers, sheet, last))
            _route_point(route, last.step.place, last.name, " · ".join(filter(None, about)))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _breaks(papers: Papers, sheet: DriverSheet, stop: Stop) -> list[str]:
    steps = sheet.breaks_before(stop)
    return [f"{clock(each.start or 0)} {step_name(papers.instance, each)}" for each in steps]


def _route_point(route: Element, place: Customer | Depot, name: str, about: str) -> None:
    at = _position(place)
    longitude = -180 if round(at.x, 7) == 180 else at.x  # the schema's range ends short of 180
    point = SubElement(route, "rtept", lat=f"{at.y:.7f}", lon=f"{longitude:.7f}")
    _texts(point, name=name, desc=about)


def _texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = clean(text)
