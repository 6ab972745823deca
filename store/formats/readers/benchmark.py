"""The text format of the public 2L-CVRP instances (Iori, Salazar-González and Vigo, 2007)."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from engine.model import MAX_CUSTOMERS, MAX_ITEMS_PER_CUSTOMER, Customer, Floor, Item
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.parsing.number_lines import Line, Values, split_lines
from store.formats.report import Report
from store.formats.values.numbers import as_amount, as_count, as_size, as_vehicles

_SIGN = re.compile(r"\d[^\w\n]+number\s+of\s+customers", re.IGNORECASE)
_COUNT = re.compile(r"number of (customers|vehicles|items)")


@dataclass
class _Parts:
    counts: dict[str, Line] = field(default_factory=dict)
    vehicle: list[Line] = field(default_factory=list)
    nodes: list[Line] = field(default_factory=list)
    items: list[Line] = field(default_factory=list)


def is_benchmark(text: str) -> bool:
    start = text[:4000].casefold()
    return _SIGN.search(start) is not None and "capacity" in start and "node" in start


def read_benchmark(text: str, options: FileOptions, report: Report) -> Contents:
    report.row_word = "line"
    report.detected.insert(0, "benchmark text")
    parts = _split(text, report)
    values = Values([*parts.vehicle, *parts.nodes, *parts.items], options.decimal, report)
    contents = Contents(depots=["0"], states_fleet=True)
    _read_fleet(parts, values, contents)
    nodes, loads = values.by_node(parts.nodes, 4), values.by_node(parts.items)
    _check_count(parts.counts["customers"], "customers", len(nodes) - 1, values)
    for id_ in loads.keys() - nodes.keys():
        report.fault(f"Node {id_} has items but no position.", loads[id_].number)
    for id_, line in nodes.items():
        contents.rows[id_] = line.number
        if id_ not in loads and id_ not in contents.depots:
            report.fault(f"Node {id_} has no line of items. Is the file cut short?", line.number)
        position = values.point(line)
        weight = values.read(line, 3, "demand", as_amount)
        items = _items(loads[id_], values) if id_ in loads else ()
        if position is not None and weight is not None:
            contents.places.append(Customer(id_, position, weight, items))
    if not report.faults:
        found = sum(len(place.items) for place in contents.places)
        _check_count(parts.counts["items"], "items", found, values)
    return contents


def _split(text: str, report: Report) -> _Parts:
    parts = _Parts()
    section: list[Line] | None = None
    for line in split_lines(text):
        said = " ".join(line.words).casefold()
        if section is None and line.numeric and (count := _COUNT.search(said)):
            parts.counts[count[1]] = line
        elif said.startswith("capacity"):
            section = parts.vehicle
        elif said.startswith("node"):
            section = parts.items if "items" in said else parts.nodes
        elif section is not None:
            section.append(line)
            report.limit(len(section) - 1, MAX_CUSTOMERS, "customers")
    for name in ("customers", "vehicles", "items"):
        if name not in parts.counts:
            report.fault(f'The line "number of {name}" is missing.')
    if len(parts.vehicle) != 1:
        report.fault('One line must follow "Capacity - height - width of vehicles".')
    if not parts.nodes or not parts.items:
        report.fault("The list of nodes or of their items is missing. Is the file cut short?")
    report.check()
    return parts


def _read_fleet(parts: _Parts, values: Values, contents: Contents) -> None:
    contents.vehicles = values.read(parts.counts["vehicles"], 0, "number of vehicles", as_vehicles)
    contents.capacity, length, width = (
        values.read(parts.vehicle[0], at, name, as_size)
        for at, name in enumerate(("capacity", "height", "width"))
    )
    values.check_length(parts.vehicle[0], 3, remark=True)
    if length is not None and width is not None:
        contents.floor = Floor(width, length)


def _check_count(line: Line, what: str, found: int, values: Values) -> None:
    stated = values.read(line, 0, f"number of {what}", Decimal)
    if stated is not None and stated != found:
        said = f"The header says {line.words[0]} {what}, but the file has {found}."
        values.report.fault(said, line.number)


def _items(line: Line, values: Values) -> tuple[Item, ...]:
    rule = partial(as_count, least=0, most=MAX_ITEMS_PER_CUSTOMER)
    count = values.read(line, 1, "number of items", rule)
    if count is None:
        return ()
    if len(line.words) != 2 + 2 * count:
        said = f"The count {count} calls for {2 * count} sizes, not {len(line.words) - 2}."
        values.report.fault(said, line.number)
        return ()
    sizes = [values.read(line, 2 + at, "hw"[at % 2], as_size) for at in range(2 * count)]
    pairs = zip(sizes[::2], sizes[1::2], strict=True)
    return tuple(Item(length, width) for length, width in pairs if length and width)
