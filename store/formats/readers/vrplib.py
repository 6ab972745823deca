"""VRPLIB: the CVRP part of TSPLIB (Reinelt, 1991), and PyVRP's sections for fleets and times."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from engine.errors import setting
from engine.model import Customer, Matrix, Metric, listed
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.parsing.number_lines import UNIT_SPEED, Line, Values, as_figure, as_node
from store.formats.parsing.vrplib_parts import Parts, split_parts
from store.formats.readers.vrplib_fleet import read_vehicles
from store.formats.report import Report, quoted
from store.formats.values.numbers import as_amount, as_distance

_SIGN = re.compile(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION\b", re.I | re.M)
_METRICS = {
    "EUC_2D": Metric.ROUNDED,
    "EXACT_2D": Metric.EUCLIDEAN,
    "CEIL_2D": Metric.CEILING,
    "EXPLICIT": Metric.MATRIX,
}
_ROUNDINGS = {"nearest": Metric.ROUNDED, "none": Metric.EUCLIDEAN, "tenths": Metric.TENTHS}
_TIME_LIMITS = ("TIME_WINDOW", "RELEASE_TIME", "VEHICLES_MAX_DURATION")
# Whether the triangle is the lower one, and whether it has the diagonal. By column, an upper
# triangle lists what a lower one lists by row.
_TRIANGLES = {
    f"{side}{diagonal}_{order}": ((side == "LOWER") == (order == "ROW"), bool(diagonal))
    for side in ("LOWER", "UPPER")
    for diagonal in ("", "_DIAG")
    for order in ("ROW", "COL")
}


def is_vrplib(text: str) -> bool:
    return _SIGN.search(text, 0, 100_000) is not None


def read_vrplib(text: str, options: FileOptions, report: Report) -> Contents:
    report.row_word = "line"
    report.detected.insert(0, "VRPLIB")
    parts = split_parts(text, options.decimal, report)
    contents = Contents(metric=_metric(parts))
    _read_places(parts, contents)
    if contents.metric is Metric.MATRIX:
        contents.matrix = _matrix(parts, list(contents.rows))
    _read_depots(parts, contents)
    if any(map(parts.has, _TIME_LIMITS)):  # service times alone bind nothing
        _read_times(parts, contents)
    _read_prizes(parts, contents)
    read_vehicles(parts, contents, options)
    if unused := parts.unused:
        report.warn(f"These are not used: {', '.join(unused[:20])}.")
    return contents


def apply_rounding(rounding: str | None, contents: Contents, report: Report) -> None:
    """Files that all say EUC_2D have costs that were published under different rules."""
    if rounding is None:
        return
    if contents.metric in (Metric.MATRIX, Metric.GREAT_CIRCLE):
        report.warn(setting("rounding") + " is for distances between x and y, so it was not used.")
    else:
        contents.metric = _ROUNDINGS[rounding]


def _metric(parts: Parts) -> Metric:
    report, kind = parts.report, parts.word("EDGE_WEIGHT_TYPE")
    if kind not in _METRICS:
        report.refuse(f"EDGE_WEIGHT_TYPE must be one of {', '.join(_METRICS)}, not {quoted(kind)}.")
    parts.line("EDGE_WEIGHT_FORMAT")  # beside coordinates it can only say FUNCTION
    for needed in ("EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD", "DEMAND"):
        if not parts.section(needed):
            report.fault(f"{needed}_SECTION is missing or empty. Is the file cut short?")
    report.check()
    return _METRICS[kind]


def _read_places(parts: Parts, contents: Contents) -> None:
    report, values = parts.report, parts.values
    demands = values.by_node(parts.section("DEMAND"), 2)
    shown = parts.section("DISPLAY_DATA")
    points = values.by_node(parts.section("NODE_COORD") or shown, 3)
    for id_ in points.keys() - demands.keys():
        report.fault(f"Node {id_} is missing from DEMAND_SECTION.", points[id_].number)
    for id_ in sorted(demands, key=int):
        contents.rows[id_] = demands[id_].number
        weight = values.read(demands[id_], 1, "demand", as_amount)
        position = values.point(points[id_]) if id_ in points else None
        if weight is not None and (position is not None or id_ not in points):
            contents.places.append(Customer(id_, position, weight))
    if line := parts.line("DIMENSION"):
        found = len(demands.keys() | points.keys())
        if values.read(line, 0, "DIMENSION", Decimal) not in (None, found):
            said = f"DIMENSION is {quoted(line.words[0])}, but the file has {found} nodes."
            report.refuse(said, line.number)
    if not contents.rows:
        report.check()


def _read_depots(parts: Parts, contents: Contents) -> None:
    depots: dict[str, None] = {}
    for line in parts.section("DEPOT"):
        for at, word in enumerate(line.words):
            if word not in ("-1", "−1") and (id_ := parts.values.read(line, at, "depot", as_node)):
                if id_ not in contents.rows:
                    parts.report.refuse(f"The depot {id_} is not a node.", line.number)
                depots[id_] = None
    contents.depots = list(depots) or list(contents.rows)[:1]
    if not depots:
        said = f"No depot is named, so it is node {contents.depots[0]} unless "
        parts.report.warn(said + setting("depot") + " names another.")


def _read_times(parts: Parts, contents: Contents) -> None:
    contents.speed, ids, depots = UNIT_SPEED, contents.rows, contents.depots
    lines = parts.rows("TIME_WINDOW", ids, "node", 3)
    windows = {
        id_: window for id_, line in lines.items() if (window := parts.values.window(line, 1))
    }
    services = parts.column("SERVICE_TIME", ids, "node", as_figure)
    releases = parts.column("RELEASE_TIME", ids, "node", as_figure)
    for name, given in (
        ("TIME_WINDOW", lines),
        ("SERVICE_TIME", services),
        ("RELEASE_TIME", releases),
    ):
        if given and (missing := [id_ for id_ in ids if id_ not in given and id_ not in depots]):
            parts.report.warn(f"{name}_SECTION lacks {listed(missing)}. Is the file cut short?")
    # The model would read a time before every vehicle's start as one of the next day.
    start = min(windows.get(depot, (0.0, 0.0))[0] for depot in depots)
    for at, place in enumerate(contents.places):
        opens, closes = windows.get(place.id, (None, None))
        place = replace(place, opens=opens, closes=closes)
        if place.id not in depots:
            if closes is not None and closes < start:
                said = f"The window of node {place.id} closes before the depot opens."
                parts.report.fault(said, lines[place.id].number)
            ready = releases.get(place.id, 0.0)
            service = services.get(place.id, 0.0)
            place = replace(place, service=service, ready=ready if ready > start else None)
        contents.places[at] = place


def _read_prizes(parts: Parts, contents: Contents) -> None:
    prizes = parts.column("PRIZE", contents.rows, "node", as_figure)
    for at, place in enumerate(contents.places):
        if place.id in prizes and place.id not in contents.depots:
            contents.places[at] = replace(place, prize=prizes[place.id])


def _matrix(parts: Parts, ids: Sequence[str]) -> Matrix | None:
    report, size, layout = parts.report, len(ids), parts.word("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        report.refuse(f"EDGE_WEIGHT_FORMAT is {quoted(layout)}, but must be one of {known}.")
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    wanted = (
        size * size if layout == "FULL_MATRIX" else size * (size + (1 if diagonal else -1)) // 2
    )
    lines = parts.section("EDGE_WEIGHT")
    if (found := sum(len(line.words) for line in lines)) != wanted:
        said = f"{layout} of {size} nodes needs {wanted:,} distances, but there are {found:,}."
        report.refuse(said, lines[0].number)
    flat = np.concatenate([_distances(line, parts.values) for line in lines])
    if layout == "FULL_MATRIX":
        return Matrix(tuple(ids), flat.reshape(size, size))
    triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    square = np.zeros((size, size))
    square[triangle if lower else triangle.T] = flat
    return Matrix(tuple(ids), np.maximum(square, square.T))


def _distances(line: Line, values: Values) -> list[float]:
    if all(word.isdecimal() and len(word) < 13 for word in line.words):
        return [float(word) for word in line.words]
    return [values.read(line, at, "distance", as_distance) or 0 for at in range(len(line.words))]
