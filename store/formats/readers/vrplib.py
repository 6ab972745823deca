"""VRPLIB, the CVRP part of TSPLIB (Reinelt, 1991)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

import numpy as np

from engine.errors import setting
from engine.model import MAX_CUSTOMERS, Customer, Matrix, Metric
from store.formats.options import FileOptions
from store.formats.parsing.number_lines import Line, Values, as_node, split_lines
from store.formats.readers.contents import Contents
from store.formats.report import Report, quoted
from store.formats.values.numbers import as_amount, as_count, as_distance

_SIGN = re.compile(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION\b", re.I | re.M)
_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")
_READ = {"DIMENSION", "CAPACITY", "VEHICLES", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
_READ |= {f"{name}_SECTION" for name in ("NODE_COORD", "DISPLAY_DATA", "DEMAND", "DEPOT")}
_READ |= {"EDGE_WEIGHT_SECTION", "NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
# Whether the triangle is the lower one, and whether it has the diagonal. By column, an upper
# triangle lists what a lower one lists by row.
_TRIANGLES = {
    f"{side}{diagonal}_{order}": ((side == "LOWER") == (order == "ROW"), bool(diagonal))
    for side in ("LOWER", "UPPER")
    for diagonal in ("", "_DIAG")
    for order in ("ROW", "COL")
}


@dataclass
class _Parts:
    keywords: dict[str, Line] = field(default_factory=dict)  # each with the words of its value
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def word(self, keyword: str) -> str:
        line = self.keywords.get(keyword)
        return line.words[0].upper() if line and line.words else ""


def is_vrplib(text: str) -> bool:
    return _SIGN.search(text, 0, 100_000) is not None


def read_vrplib(text: str, options: FileOptions, report: Report) -> Contents:
    report.row_word = "line"
    report.detected.insert(0, "VRPLIB")
    parts = _split(text, report)
    sample = [line for lines in parts.sections.values() for line in lines[:2000]]
    values = Values([Line(n, words[:100]) for n, words in sample], options.decimal, report)
    contents = Contents(metric=Metric.ROUNDED, states_fleet="CAPACITY" in parts.keywords)
    _read_fleet(parts, values, contents)
    _read_places(parts, values, contents)
    if parts.word("EDGE_WEIGHT_TYPE") == "EXPLICIT":
        contents.metric = Metric.MATRIX
        contents.matrix = _matrix(parts, sorted(contents.rows, key=int), values)
    contents.depot = _depot(parts, values, contents)
    if unused := [name for name in parts.keywords if name not in _READ]:
        report.warn(f"These are not used: {', '.join(unused[:20])}.")
    return contents


def _split(text: str, report: Report) -> _Parts:
    parts = _Parts()
    name = ""
    for line in split_lines(text):
        said = "" if line.numeric else " ".join(line.words)
        match = _KEYWORD.match(said)
        keyword = match[1].upper() if match else ""
        if keyword == "EOF":
            break
        is_section = keyword.endswith("_SECTION")
        if match and (is_section or keyword in _READ or ":" in said):
            if keyword in parts.keywords and keyword in _READ and keyword != "COMMENT":
                report.fault(f"{keyword} is given twice.", line.number)
            parts.keywords[keyword] = line = Line(line.number, match[2].split())
            name = keyword if is_section else ""
            if is_section:
                parts.sections[name] = [line] if line.words else []
        elif name:
            parts.sections[name].append(line)
            if name != "EDGE_WEIGHT_SECTION" and len(parts.sections[name]) > MAX_CUSTOMERS + 1:
                report.refuse(f"There are more than {MAX_CUSTOMERS:,} customers, the limit.")
    kind = parts.word("EDGE_WEIGHT_TYPE")
    if kind not in ("EUC_2D", "EXPLICIT"):
        report.refuse(f"EDGE_WEIGHT_TYPE must be EUC_2D or EXPLICIT, not {quoted(kind)}.")
    distances = "NODE_COORD_SECTION" if kind == "EUC_2D" else "EDGE_WEIGHT_SECTION"
    for needed in (distances, "DEMAND_SECTION"):
        if not parts.sections.get(needed):
            report.fault(f"{needed} is missing or empty. Is the file cut short?")
    report.check()
    return parts


def _read_fleet(parts: _Parts, values: Values, contents: Contents) -> None:
    if line := parts.keywords.get("CAPACITY"):
        contents.capacity = values.read(line, 0, "CAPACITY", partial(as_amount, positive=True))
        values.check_length(line, 1, remark=True)
    if line := parts.keywords.get("VEHICLES"):
        contents.vehicles = values.read(line, 0, "VEHICLES", partial(as_count, least=1, most=10**6))


def _read_places(parts: _Parts, values: Values, contents: Contents) -> None:
    report, sections = values.report, parts.sections
    demands = values.by_node(sections["DEMAND_SECTION"], 2)
    points = values.by_node(
        sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION", []), 3
    )
    for id_ in points.keys() - demands.keys():
        report.fault(f"Node {id_} is missing from DEMAND_SECTION.", points[id_].number)
    for id_ in sorted(demands, key=int):
        contents.rows[id_] = demands[id_].number
        weight = values.read(demands[id_], 1, "demand", as_amount)
        position = values.point(points[id_]) if id_ in points else None
        if weight is not None and (position is not None or id_ not in points):
            contents.places.append(Customer(id_, position, weight))
    if line := parts.keywords.get("DIMENSION"):
        found = len(demands.keys() | points.keys())
        if values.read(line, 0, "DIMENSION", Decimal) not in (None, found):
            said = f"DIMENSION is {quoted(line.words[0])}, but the file has {found} nodes."
            report.refuse(said, line.number)


def _depot(parts: _Parts, values: Values, contents: Contents) -> str | None:
    lines = parts.sections.get("DEPOT_SECTION", [])
    depots = [
        (values.read(line, at, "depot", as_node), line.number)
        for line in lines
        for at, word in enumerate(line.words)
        if word not in ("-1", "−1")
    ]
    if len(depots) > 1:
        values.report.fault("There can be only one depot.", depots[1][1])
    if depots and depots[0][0] is not None:
        if depots[0][0] not in contents.rows:
            values.report.refuse(f"The depot {depots[0][0]} is not a node.", depots[0][1])
        return depots[0][0]
    first = next(iter(contents.rows), None)
    values.report.warn(
        f"No depot is named, so it is node {first} unless " + setting("depot") + " names another."
    )
    return first


def _matrix(parts: _Parts, ids: Sequence[str], values: Values) -> Matrix | None:
    report, size, layout = values.report, len(ids), parts.word("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        report.refuse(f"EDGE_WEIGHT_FORMAT is {quoted(layout)}, but must be one of {known}.")
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    wanted = (
        size * size if layout == "FULL_MATRIX" else size * (size + (1 if diagonal else -1)) // 2
    )
    lines = parts.sections["EDGE_WEIGHT_SECTION"]
    if (found := sum(len(line.words) for line in lines)) != wanted:
        said = f"{layout} of {size} nodes needs {wanted:,} distances, but there are {found:,}."
        report.refuse(said, lines[0].number)
    flat = np.concatenate([_distances(line, values) for line in lines])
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
