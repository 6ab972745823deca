"""The tables and sentences of driver sheets and the picking list, the same in text and in HTML."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from engine.model import clock_time, plain
from store.formats.writers.documents import DriverSheet, Papers, Stop, goods
from store.text import amount, counted
from store.text.tabular import Column, Table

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


def stops_table(papers: Papers, sheet: DriverSheet) -> Table:
    """A row for each stop, and one for the way back."""
    instance, schedule = papers.instance, sheet.route.schedule
    columns = (
        Column("stop", "Stop", "d"),
        Column("arrive", "Arrive"),
        Column("window", "Window"),
        Column("id", "Id"),
        Column("name", "Customer"),
        Column("leg", "Leg", ",.1f", instance.distance_unit),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("volume", "Volume", ",f", instance.volume_unit),
        Column("items", "Items", unit=_size_unit(papers)),
    )
    rows: list[tuple[object, ...]] = [
        (
            *(stop.number, stop.visit and clock_time(stop.visit.arrival), stop.window),
            *(stop.customer.id, stop.customer.name, _leg(stop.leg, stop.estimated)),
            *(stop.customer.weight, stop.customer.volume or None, goods(stop.customer.items)),
        )
        for stop in sheet.stops
    ]
    back = (None, schedule and clock_time(schedule.back), None, sheet.depot.id, sheet.back_to)
    rows.append((*back, _leg(sheet.way_back, sheet.way_back_estimated), None, None, None))
    return Table(columns, rows).without_blanks()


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
        Column("length", "Along", "f", unit),
        Column("width", "Across", "f", unit),
        Column("y", "From cab", "f"),
        Column("x", "From right", "f"),
        Column("turned", "Turned"),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("volume", "Volume", ",f", instance.volume_unit),
    )

    def whose(stop: Stop) -> tuple[object, ...]:
        return stop.number, stop.customer.id, None if items_only else stop.customer.name

    rows = [
        (
            *(step.number, *whose(step.stop), step.place.length, step.place.width),
            *(step.place.y, step.place.x, "turned" if step.turned else None, None, None),
        )
        for step in sheet.steps
    ]
    loose = [] if items_only else [s for s in reversed(sheet.stops) if not s.customer.items]
    rows += [
        (number, *whose(stop), *[None] * 5, stop.customer.weight, stop.customer.volume or None)
        for number, stop in enumerate(loose, len(rows) + 1)
    ]
    return Table(columns, rows).without_blanks()


def loading_order(sheet: DriverSheet) -> str:
    """In place of the loading table, where that would take the route onto a second page."""
    runs = ((stop, len(list(own))) for stop, own in groupby(s.stop.number for s in sheet.steps))
    stops = ", ".join(f"{stop}\xa0(×{count})" if count > 1 else str(stop) for stop, count in runs)
    return f"Load from the cab, by stop: {stops}. The picking list gives each item's place."


def opening(papers: Papers, sheet: DriverSheet) -> list[str]:
    """The lines below a sheet's heading."""
    figures = [figure.replace(" ", "\xa0") for figure in papers.figures(sheet)]
    stops, distance, *cargo = figures
    departure = papers.departure(sheet)
    lines = ([departure, stops, distance], cargo) if departure else (figures,)
    return [" · ".join(line) for line in lines]


def picking_facts(papers: Papers, sheet: DriverSheet) -> list[str]:
    return [*filter(None, [papers.departure(sheet)]), " · ".join(papers.cargo(sheet))]


def picking_lists(papers: Papers) -> Iterator[tuple[str, list[DriverSheet]]]:
    """The title and the trips, by departure, of each depot at which any are loaded."""
    instance, sheets = papers.instance, papers.by_departure
    for depot in instance.depots:
        title = "Picking list" + f", {depot.name or depot.id}" * bool(instance.more_depots)
        if own := [sheet for sheet in sheets if sheet.depot == depot]:
            yield title, own


def overview_total(papers: Papers) -> str:
    instance, sheets = papers.instance, papers.sheets
    weight, items = sum(sheet.route.weight for sheet in sheets), sum(s.items for s in sheets)
    figures = (
        counted(len(papers.plan.by_vehicle), "vehicle"),
        counted(sum(len(sheet.stops) for sheet in sheets), "stop"),
        f"distance {papers.distance(sum(sheet.length for sheet in sheets))}",
        f"weight {amount(plain(Decimal(weight)), instance.weight_unit)}",
        counted(items, "item") if items else "",
    )
    return f"In all: {' · '.join(filter(None, figures))}" if sheets else "No vehicle leaves."


def overview_table(papers: Papers) -> Table:
    instance = papers.instance
    columns = (
        Column("vehicle", "Vehicle"),
        Column("depot", "Depot"),
        Column("leaves", "Leaves"),
        Column("back", "Back"),
        Column("stops", "Stops", "d"),
        Column("length", "Distance", ",.1f", instance.distance_unit),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("volume", "Volume", ",f", instance.volume_unit),
        Column("count", "Items", "d"),
        Column("floor_use", "Floor", ".0%"),
        Column("risk", "Overbooked, risk", ".1%"),
    )

    def row(sheet: DriverSheet) -> tuple[object, ...]:
        route, schedule = sheet.route, sheet.route.schedule
        return (
            *(sheet.name, sheet.depot.id if instance.more_depots else None),
            *(map(clock_time, (schedule.departure, schedule.back)) if schedule else (None, None)),
            *(len(sheet.stops), _leg(sheet.length, sheet.estimated), plain(route.weight)),
            *(plain(route.volume) or None, sheet.items or None),
            sheet.floor_use if route.load else None,
            route.overflow_risk if route.overbooked else None,
        )

    return Table(columns, [row(sheet) for sheet in papers.sheets]).without_blanks()
