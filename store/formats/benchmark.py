"""The text format of the public 2L-CVRP instances (Iori, Salazar-González and Vigo, 2007)."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from engine.errors import InputError
from engine.model import (
    MAX_CUSTOMERS,
    MAX_ITEMS_PER_CUSTOMER,
    Customer,
    Floor,
    Instance,
    Item,
    Metric,
)
from store.formats.draft import Draft
from store.formats.lines import Line, Values, split_lines
from store.formats.numbers import as_amount, as_count
from store.formats.options import FileOptions
from store.formats.report import Report
from store.text import clean

_SIGN = re.compile(r"\d[^\w\n]+number\s+of\s+customers", re.IGNORECASE)
_COUNT = re.compile(r"number of (customers|vehicles|items)")
_size = partial(as_amount, positive=True)


@dataclass
class _Parts:
    counts: dict[str, Line] = field(default_factory=dict)
    vehicle: list[Line] = field(default_factory=list)
    nodes: list[Line] = field(default_factory=list)
    items: list[Line] = field(default_factory=list)


def is_benchmark(text: str) -> bool:
    start = text[:4000].casefold()
    return _SIGN.search(start) is not None and "capacity" in start and "node" in start


def read_benchmark(text: str, options: FileOptions, report: Report) -> Draft:
    report.row_word = "line"
    report.detected.insert(0, "benchmark text")
    parts = _split(text, report)
    values = Values([*parts.vehicle, *parts.nodes, *parts.items], options.decimal, report)
    draft = Draft(depot="0", states_fleet=True)
    _read_fleet(parts, values, draft)
    nodes, loads = values.by_node(parts.nodes, 4), values.by_node(parts.items)
    _check_count(parts.counts["customers"], "customers", len(nodes) - 1, values)
    for id_ in loads.keys() - nodes.keys():
        report.fault(f"Node {id_} has items but no position.", loads[id_].number)
    for id_, line in nodes.items():
        draft.rows[id_] = line.number
        if id_ not in loads and id_ != draft.depot:
            report.fault(f"Node {id_} has no line of items. Is the file cut short?", line.number)
        position = values.point(line)
        weight = values.read(line, 3, "demand", as_amount)
        items = _items(loads[id_], values) if id_ in loads else ()
        if position is not None and weight is not None:
            draft.places.append(Customer(id_, position, weight, items))
    if not report.faults:
        found = sum(len(place.items) for place in draft.places)
        _check_count(parts.counts["items"], "items", found, values)
    return draft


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
            if len(section) > MAX_CUSTOMERS + 1:
                report.refuse(f"There are more than {MAX_CUSTOMERS:,} customers, the limit.")
    for name in ("customers", "vehicles", "items"):
        if name not in parts.counts:
            report.fault(f'The line "number of {name}" is missing.')
    if len(parts.vehicle) != 1:
        report.fault('One line must follow "Capacity - height - width of vehicles".')
    if not parts.nodes or not parts.items:
        report.fault("The list of nodes or of their items is missing. Is the file cut short?")
    report.check()
    return parts


def _read_fleet(parts: _Parts, values: Values, draft: Draft) -> None:
    vehicles = partial(as_count, least=1, most=10**6)
    draft.vehicles = values.read(parts.counts["vehicles"], 0, "number of vehicles", vehicles)
    draft.capacity, length, width = (
        values.read(parts.vehicle[0], at, name, _size)
        for at, name in enumerate(("capacity", "height", "width"))
    )
    if length is not None and width is not None:
        draft.floor = Floor(width, length)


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
    sizes = [values.read(line, 2 + at, "hw"[at % 2], _size) for at in range(2 * count)]
    pairs = zip(sizes[::2], sizes[1::2], strict=True)
    return tuple(Item(length, width) for length, width in pairs if length and width)


def benchmark_text(instance: Instance, instance_class: int = 0) -> str:
    """Places are numbered from the depot's 0. The format has no names and no probabilities."""
    floor = instance.fleet.floor
    if floor is None or instance.metric is not Metric.EUCLIDEAN:
        raise InputError("The benchmark format needs a floor and straight-line distances.")
    customers = instance.customers
    places = (Customer("0", instance.depot.position), *customers)
    lines = [
        f"Instance: {clean(instance.name)}",
        f"Class: {instance_class:2}",
        f"{len(customers):5} --- number of customers (no depot)",
        f"{instance.fleet.vehicles or max(len(customers), 1):5} --- number of vehicles",
        f"{sum(len(customer.items) for customer in customers):5} --- number of items",
        "Capacity - height - width of vehicles",
        f"{instance.fleet.capacity:>6} {floor.length:>6} {floor.width:>6}",
        "Node - x - y - demand",
    ]
    for node, place in enumerate(places):
        assert place.position is not None
        lines.append(f"{node:5} {place.position.x:7} {place.position.y:7} {place.weight:>7}")
    lines.append("Node - number of items - h - w for each item")
    for node, place in enumerate(places):
        sizes = "".join(f" {item.length:>4} {item.width:>4}" for item in place.items)
        lines.append(f"{node:5} {len(place.items):3}{sizes}")
    return "\n".join(lines) + "\n"
