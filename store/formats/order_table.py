"""A day's orders from a customer table: changed goods, and one-off stops."""

from dataclasses import replace
from decimal import Decimal

from engine.model import MAX_CUSTOMERS, MAX_ITEMS_PER_CUSTOMER, Customer, Instance, Item, listed
from store.formats.cells import Cells
from store.formats.columns import fields_named
from store.formats.doubts import far_places, odd_sizes
from store.formats.grid import Row
from store.formats.ids import report_unknown
from store.formats.options import FileOptions
from store.formats.order_lines import Entry, data_rows, gather, settle_columns, warn_of_unsized
from store.formats.report import Report
from store.formats.sheet import Sheet


def orders_in_table(sheet: Sheet, options: FileOptions, instance: Instance) -> list[Customer]:
    settle_columns(sheet, usual_sizes=instance.fleet.floor is not None)
    rows, floor = data_rows(sheet, instance.nodes), instance.fleet.floor
    cells = Cells(sheet, rows, options.decimal, instance.weight_unit, floor.unit if floor else "")
    entries = gather(rows, cells)
    for id_ in list(entries):
        if id_ == instance.depot.id or (id_.casefold() == "depot" and id_ not in instance.by_id):
            del entries[id_]
    if loaded := [entry for entry in entries.values() if entry.items]:
        if floor is None:
            said = f"{loaded[0].id} has items, but the fleet has no floor. Give it one (--floor)."
            sheet.fault(said, loaded[0].row, "length")
        elif cells.size_unit and not floor.unit:
            said = f"The floor has no unit, so it was taken to be in {cells.size_unit} too."
            sheet.report.warn(said)
        if doubt := odd_sizes(floor, (item for entry in loaded for item in entry.items or ())):
            sheet.report.warn(doubt)
    orders = [_order(entry, sheet, instance) for entry in entries.values() if not entry.faulty]
    customers = [order for order in orders if order is not None]
    sheet.report.check()
    _warn_of_positions(entries, customers, instance, sheet.report)
    _warn_of_counts(entries, customers, sheet)
    _warn_of_dates(rows, sheet)
    sheet.warn_of_unused()
    return customers


def _order(entry: Entry, sheet: Sheet, instance: Instance) -> Customer | None:
    usual = instance.by_id.get(entry.id) or _one_off(entry, sheet, instance)
    if usual is None:
        return None
    weight = usual.weight if entry.weight is None else entry.weight
    return replace(usual, weight=weight, items=_items(entry, usual, sheet))


def _items(entry: Entry, usual: Customer, sheet: Sheet) -> tuple[Item, ...]:
    """Where no size is given, a quantity counts the customer's usual item."""
    count = entry.unsized
    if count is None or entry.items is not None or not usual.items:
        warn_of_unsized(entry, sheet)
        return usual.items if entry.items is None else tuple(entry.items)
    if count == len(usual.items):
        return usual.items
    if count > MAX_ITEMS_PER_CUSTOMER:
        said = f"{entry.id} has more than {MAX_ITEMS_PER_CUSTOMER:,} items, the limit."
    elif count == 0 or len(set(usual.items)) == 1:
        return usual.items[:1] * count
    else:
        said = f"The usual items of {entry.id} differ, so the quantity needs a length and width."
    sheet.fault(said, entry.row, "quantity")
    return ()


def _one_off(entry: Entry, sheet: Sheet, instance: Instance) -> Customer | None:
    report, row, matrix = sheet.report, entry.row.number, instance.matrix
    if entry.position is None and (matrix is None or entry.id not in matrix.rows):
        report_unknown(entry.id, instance, report, row, sheet.by_field["id"].header)
    elif matrix is not None and entry.id not in matrix.rows:
        report.fault(f"The one-off stop {entry.id} is not in the instance's distance matrix.", row)
    elif entry.position is not None and ("lat" in sheet.by_field) != instance.geographic:
        wanted = "lat and lon" if instance.geographic else "x and y"
        report.fault(f"The position of {entry.id} must be given as {wanted}, like the others.", row)
    else:
        if entry.weight is None:
            report.warn(f"The one-off stop {entry.id} has no weight, so it weighs 0.", row)
        return Customer(entry.id, entry.position, Decimal(0), (), entry.name)
    return None


def _warn_of_positions(
    entries: dict[str, Entry], customers: list[Customer], instance: Instance, report: Report
) -> None:
    if moved := [c.id for c in customers if entries[c.id].position not in (None, c.position)]:
        report.warn(f"These keep their usual position, not the one given: {listed(moved)}.")
    one_offs = {c.id: replace(c, items=()) for c in customers if c.id not in instance.by_id}
    if one_offs and len(instance.customers) + len(one_offs) <= MAX_CUSTOMERS:
        today = replace(instance, customers=(*instance.customers, *one_offs.values()))
        for id_, warning in far_places(today, one_offs):
            report.warn(warning, entries[id_].row.number)


def _warn_of_counts(entries: dict[str, Entry], customers: list[Customer], sheet: Sheet) -> None:
    counted = [c for c in customers if (e := entries[c.id]).unsized is not None and not e.items]
    if sized := [c.id for c in counted if c.items and entries[c.id].unsized]:
        said = f"A quantity without a size counts the customer's usual item: {listed(sized)}."
        sheet.report.warn(said)
    if unweighed := [id_ for id_ in sized if entries[id_].weight is None]:
        sheet.report.warn(f"These keep their usual weight, as none is given: {listed(unweighed)}.")
    if none := [c.id for c in counted if not c.items and not entries[c.id].unsized]:
        sheet.report.warn(f"These have the quantity 0, but are still visited: {listed(none)}.")


def _warn_of_dates(rows: list[Row], sheet: Sheet) -> None:
    for column in sheet.unused:
        dates = {row.cell(column.index) for row in rows} - {""}
        if len(dates) > 1 and fields_named([column.header], ["date"]):
            said = f"There are {len(dates)} different dates, but every row was taken for this day."
            sheet.report.warn(said, column=column.header)
