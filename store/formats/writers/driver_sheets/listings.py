"""The tables and sentences of driver sheets and the picking list, the same in text and in HTML."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from engine.model import Customer
from engine.model.orders import numbers_of, orders_in, part_of
from store.formats.writers.documents import DriverSheet, Papers, Stop
from store.text import amount, counted
from store.text.columns import (
    FIRST_LOAD,
    OTHER_LOADS,
    REST,
    Declared,
    RouteRow,
    StepRow,
    arranged,
    route_columns,
    step_columns,
    table_of,
    with_blank_zeros,
)
from store.text.routes import counts_from_start
from store.text.tabular import Column, Table

R = TypeVar("R")
S = TypeVar("S")

CROWDED = 40  # items, above which the floor is drawn larger
LOADING_NOTE = (
    "Load in the order of this list. Along is an item's side from cab to door. "
    "The right wall is on your right as you look in at the door."
)


def unbroken(items: str) -> str:
    """With spaces at which no line ends, so that a count stays with its size."""
    return re.sub(r"(?<=\d) (pcs?) (?=\d)", "\xa0\\1\xa0", items)


def _size_unit(papers: Papers) -> str:
    floor = papers.instance.fleet.floor
    return floor.unit if floor else ""


def _leg(length: float, estimated: bool) -> float | str:
    return f"~{length:,.1f}" if estimated else length


def _on_paper(
    declared: Sequence[Declared[S]],
    subject: Callable[[R], S],
    own: Mapping[str, Callable[[R], object]],
) -> list[Declared[R]]:
    """For the rows of sheets. They have `own` values for some columns, by name."""

    def column(each: Declared[S]) -> Declared[R]:
        value = own.get(each.name, lambda row: each.value(subject(row)))
        return Declared(each.column, value, group=each.group)

    return [column(each) for each in with_blank_zeros(declared)]


def stops_table(papers: Papers, sheet: DriverSheet) -> Table:
    """With a row for each of the sheet's. Addresses stand below the rows."""
    instance = papers.instance
    declared = [each for each in step_columns(instance) if each.name != "items"]
    own: dict[str, Callable[[Stop], object]] = {
        "window": lambda stop: stop.window,
        "name": lambda stop: stop.name,
        "leg": lambda stop: None if stop.step.is_pause else _leg(stop.leg, stop.estimated),
    }
    from_start = counts_from_start(instance, papers.trips_with(sheet.route))
    columns = _on_paper(declared, lambda stop: StepRow(instance, stop.step, from_start), own)
    columns.append(Declared(Column("items", "Items", unit=_size_unit(papers)), lambda s: s.goods))
    order, without = (
        f"stop arrival window id name leg {REST} items",
        "wait start end address numbers part",
    )
    shown = arranged(columns, order, without, stop="Stop", arrival="Arrive", name="Customer")
    return table_of(shown, sheet.rows).without_blanks()


def with_signatures(table: Table, papers: Papers, sheet: DriverSheet, blank: str) -> Table:
    """On a day's sheet, each stop has a place to sign."""
    if papers.date is None:
        return table
    pairs = zip(table.rows, sheet.rows, strict=True)
    rows = [(*row, blank if stop.step.order else None) for row, stop in pairs]
    return Table([*table.columns, Column("signature", "Signature")], rows)


def loading_table(papers: Papers, sheet: DriverSheet) -> Table:
    return picking_table(papers, sheet, items_only=True)


def picking_table(papers: Papers, sheet: DriverSheet, *, items_only: bool = False) -> Table:
    """The items in loading order, then the orders that have none, the last stop's first."""
    instance, unit = papers.instance, _size_unit(papers)
    columns = (
        Column("step", "Load", "d"),
        Column("stop", "Stop", "d"),
        Column("id", "Id"),
        Column("name", "Customer"),
        Column("numbers", "Order"),
        Column("part", "Part"),
        Column("length", "Along", "f", unit),
        Column("width", "Across", "f", unit),
        Column("y", "From cab", "f"),
        Column("x", "From right", "f"),
        Column("turned", "Turned"),
    )
    loads = with_blank_zeros(arranged(step_columns(instance), f"{FIRST_LOAD} {OTHER_LOADS}"))
    no_place, no_loads = [None] * 5, [None] * len(loads)

    def whose(stop: Stop, order: Customer) -> tuple[object, ...]:
        if items_only:
            return stop.number, stop.customer.id, None, None, None
        numbers, part = ", ".join(numbers_of(order)), part_of(stop.customer)
        return stop.number, stop.customer.id, order.name, numbers, part and str(part)

    rows = []
    for item in sheet.loading:
        at, turned = item.place, "turned" if item.turned else None
        place = (at.length, at.width, at.y, at.x, turned)
        rows.append((item.number, *whose(item.stop, item.order), *place, *no_loads))
    for stop in () if items_only else reversed(sheet.stops):
        for order in (order for order in orders_in(stop.customer) if not order.items):
            own = StepRow(instance, replace(stop.step, place=order))
            amounts = [each.value(own) for each in loads]
            if not any(amounts) and (order.pickup or order.pickup_volume):
                continue  # there is nothing to load for it
            rows.append((len(rows) + 1, *whose(stop, order), *no_place, *amounts))
    return Table([*columns, *(each.column for each in loads)], rows).without_blanks()


def loading_order(sheet: DriverSheet) -> str:
    """In place of the loading table, where that would take the route onto a second page."""
    runs = ((stop, len(list(own))) for stop, own in groupby(s.stop.number for s in sheet.loading))
    stops = ", ".join(f"{stop}\xa0(×{count})" if count > 1 else str(stop) for stop, count in runs)
    return f"Load from the cab, by stop: {stops}. The picking list gives each item's place."


def opening(papers: Papers, sheet: DriverSheet) -> list[str]:
    """The lines below a sheet's heading."""
    figures = [figure.replace(" ", "\xa0") for figure in papers.figures(sheet)]
    stops, distance, *cargo = figures
    departure = papers.departure(sheet)
    lines = ([departure, stops, distance], cargo) if departure else (figures,)
    return [" · ".join(line) for line in lines if line]


def picking_facts(papers: Papers, sheet: DriverSheet) -> list[str]:
    return [
        *filter(None, [papers.departure(sheet)]),
        " · ".join(papers.cargo(sheet, pickups=False)),
    ]


def picking_lists(papers: Papers) -> Iterator[tuple[str, list[DriverSheet]]]:
    """The title and the trips, by departure, of each depot at which any are still loaded."""
    instance = papers.instance
    sheets = [s for s in papers.by_departure if papers.gone.isdisjoint(s.route.stops)]
    for depot in instance.depots:
        title = "Picking list" + f", {depot.name or depot.id}" * bool(instance.more_depots)
        if own := [sheet for sheet in sheets if sheet.depot == depot]:
            yield title, own


def overview_total(papers: Papers) -> str:
    instance, sheets = papers.instance, papers.sheets
    items, first = sum(sheet.items for sheet in sheets), instance.dimensions[0]
    totals = {each: each.total(papers.plan.routes) for each in instance.dimensions}
    figures = (
        counted(len(papers.plan.by_vehicle), "vehicle"),
        counted(sum(len(sheet.stops) for sheet in sheets), "stop"),
        f"distance {papers.distance(sum(sheet.length for sheet in sheets))}",
        *(
            f"{d.name} {amount(total, d.unit)}"
            for d, total in totals.items()
            if total or d == first
        ),
        counted(items, "item") if items else "",
    )
    whole = (figure.replace(" ", "\xa0") for figure in figures if figure)
    return f"In all: {' · '.join(whole)}" if sheets else "No vehicle leaves."


def overview_table(papers: Papers) -> Table:
    instance = papers.instance
    declared = route_columns(instance, papers.plan.routes)
    back = next((each.value for each in declared if each.name == "return"), lambda _: None)
    own: dict[str, Callable[[DriverSheet], object]] = {
        "vehicle": lambda sheet: " · ".join(filter(None, (sheet.name, sheet.breakdown))),
        "return": lambda sheet: None if sheet.breakdown else back(RouteRow(instance, sheet.route)),
        "depot": lambda sheet: sheet.depot.id if instance.more_depots else None,
        "expected_length": lambda sheet: _leg(sheet.length, sheet.estimated),
        "floor_use": lambda sheet: sheet.floor_use if sheet.route.load else None,
    }
    columns = _on_paper(declared, lambda sheet: RouteRow(instance, sheet.route), own)
    columns.append(Declared(Column("count", "Items", "d"), lambda sheet: sheet.items or None))
    shown = arranged(
        columns,
        f"vehicle depot end departure return stops expected_length {REST} count floor_use "
        "overflow_risk",
        without="route trip driver expected_cost order sequence",
        expected_length="Distance",
        overflow_risk="Overbooked, risk",
    )
    return table_of(shown, papers.sheets).without_blanks()
