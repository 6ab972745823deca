"""The layout of Solomon's instances with time windows (1987), and of Gehring and Homberger's."""

import re

from engine.model import MAX_CUSTOMERS, Customer
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.parsing.number_lines import UNIT_SPEED, Line, Values, as_figure, split_lines
from store.formats.report import Report
from store.formats.values.numbers import as_amount, as_size, as_vehicles

_HEADER = re.compile(
    r"^[ \t]*CUST\.? ?NO\.?[ \t]+XCOORD\.?[ \t]+YCOORD\.?[ \t]+DEMAND[ \t]+READY", re.I | re.M
)


def is_solomon(text: str) -> bool:
    return _HEADER.search(text.replace("\xa0", " "), 0, 4000) is not None


def read_solomon(text: str, options: FileOptions, report: Report) -> Contents:
    report.row_word = "line"
    report.detected.insert(0, "Solomon's layout")
    vehicle, nodes = _split(text, report)
    values = Values(nodes, options.decimal, report)
    contents = Contents(speed=UNIT_SPEED)
    if vehicle:
        contents.states_fleet = True
        contents.vehicles = values.read(vehicle, 0, "NUMBER", as_vehicles)
        contents.capacity = values.read(vehicle, 1, "CAPACITY", as_size)
        values.check_length(vehicle, 2)
    for id_, line in values.by_node(nodes, 7).items():
        contents.rows[id_] = line.number
        position, weight = values.point(line), values.read(line, 3, "DEMAND", as_amount)
        window, service = values.window(line, 4), values.read(line, 6, "SERVICE TIME", as_figure)
        if position and window and weight is not None and service is not None:
            opens, closes = window
            service = service if contents.places else 0.0  # a depot's would be loading time
            place = Customer(id_, position, weight, service=service, opens=opens, closes=closes)
            contents.places.append(place)
    contents.depots = list(contents.rows)[:1]
    return contents


def _split(text: str, report: Report) -> tuple[Line | None, list[Line]]:
    """The line with the number of vehicles and their capacity, and those of the nodes."""
    vehicle, nodes, part = None, [], ""
    for line in split_lines(text):
        words = [word.upper() for word in line.words[:4]]
        if part == "nodes":
            nodes += [] if words == ["EOF"] else [line]
            report.limit(len(nodes) - 1, MAX_CUSTOMERS, "customers")
        elif any(word.startswith("XCOORD") for word in words):
            part = "nodes"
        elif "CAPACITY" in words:
            part = "vehicle"
        elif part == "vehicle" and line.numeric:
            vehicle, part = line, ""
    if not nodes:
        report.refuse("The list of customers is empty. Is the file cut short?")
    return vehicle, nodes
