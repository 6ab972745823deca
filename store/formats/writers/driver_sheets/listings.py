"""The tables of a driver sheet, the same in text and in HTML."""

from store.formats.writers.documents import DriverSheet, Papers, goods
from store.text.tabular import Column, Table

LOADING_NOTE = (
    "Load in the order of this list. Along is an item's side from cab to door. "
    "The right wall is on your right as you look in at the door."
)


def unbroken(column: Column, cell: str) -> str:
    """With spaces at which no line ends, so that a count stays with its size."""
    return cell.replace(" pcs ", "\xa0pcs\xa0") if column.key == "items" else cell


def stops_table(papers: Papers, sheet: DriverSheet) -> Table:
    instance, depot, floor = papers.instance, papers.instance.depot, papers.instance.fleet.floor
    columns = (
        Column("stop", "Stop", "d"),
        Column("id", "Id"),
        Column("name", "Customer"),
        Column("leg", "Leg", ",.1f", instance.distance_unit),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("items", "Items", unit=floor.unit if floor else ""),
        Column("note", "Note"),
    )
    rows: list[tuple[object, ...]] = [
        (
            *(stop.number, stop.customer.id, stop.customer.name or None, stop.leg),
            *(stop.customer.weight, goods(stop.customer.items) or None, stop.note or None),
        )
        for stop in sheet.stops
    ]
    rows.append(
        (None, depot.id, f"Back to {depot.name or 'the depot'}", sheet.way_back, *[None] * 3)
    )
    return Table(columns, rows).without_blanks()


def loading_table(papers: Papers, sheet: DriverSheet) -> Table:
    floor = papers.instance.fleet.floor
    unit = floor.unit if floor else ""
    columns = (
        Column("step", "Load", "d"),
        Column("stop", "Stop", "d"),
        Column("id", "Id"),
        Column("length", "Along", "f", unit),
        Column("width", "Across", "f", unit),
        Column("y", "From cab", "f"),
        Column("x", "From right", "f"),
        Column("turned", "Turned"),
    )
    rows = [
        (
            *(step.number, step.stop.number, step.place.customer),
            *(step.place.length, step.place.width, step.place.y, step.place.x),
            "turned" if step.turned else None,
        )
        for step in sheet.steps
    ]
    return Table(columns, rows).without_blanks()


def overview_table(papers: Papers) -> Table:
    instance = papers.instance
    columns = (
        Column("vehicle", "Vehicle"),
        Column("stops", "Stops", "d"),
        Column("length", "Distance", ",.1f", instance.distance_unit),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("floor_use", "Floor", ".0%"),
        Column("risk", "Overbooked, risk", ".1%"),
    )
    rows = [
        (
            *(sheet.label, len(sheet.stops), sheet.length, sheet.route.weight),
            papers.floor_use(sheet.load) if sheet.route.load else None,
            sheet.route.overflow_risk if sheet.route.overbooked else None,
        )
        for sheet in papers.sheets
    ]
    return Table(columns, rows).without_blanks()
