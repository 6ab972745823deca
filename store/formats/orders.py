"""The orders of a day: a list of ids, or a customer table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from engine.model import MAX_CUSTOMERS, Customer, Instance, listed
from store.formats.cells import Cells
from store.formats.columns import CUSTOMER_FIELDS, fields_named
from store.formats.decoding import plain_lines
from store.formats.doubts import far_places
from store.formats.grid import Grid, Row
from store.formats.ids import near_matches, report_unknown
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.order_lines import Entry, data_rows, gather, settle_columns
from store.formats.report import Report, quoted
from store.formats.sheet import Sheet, find_sheet, is_comment
from store.formats.source import Source, open_source

_FIELDS = [field for field in CUSTOMER_FIELDS if field != "probability"]
_SEPARATORS = re.compile(r"[,;|\s]+")


@dataclass(frozen=True)
class OrderList:
    """Each customer has today's weight and items. One that the instance lacks is a one-off stop."""

    customers: tuple[Customer, ...]
    warnings: tuple[str, ...]


def read_orders(path: Path, instance: Instance, options: FileOptions = NO_OPTIONS) -> OrderList:
    return _read(open_source(path, options), instance, pasted=False)


def parse_orders(text: str, instance: Instance) -> OrderList:
    """Ids parted by lines, commas or spaces, or a table copied from a spreadsheet."""
    source = Source(NO_OPTIONS, Report("Pasted text", row_word="line"), plain_lines(text))
    return _read(source, instance, pasted=True)


def _read(source: Source, instance: Instance, pasted: bool) -> OrderList:
    report = source.report
    if source.empty:
        customers = []
    elif source.options.columns or _has_header(source, instance):
        customers = _from_table(find_sheet(source, _FIELDS), source.options, instance)
    else:
        customers = _from_list(source, instance, pasted)
    report.check()
    if not customers:
        report.warn("There are no orders.")
    return OrderList(tuple(customers), report.told())


def _has_header(source: Source, instance: Instance) -> bool:
    """Above a header there may be titles, but no orders."""
    for grid in source.grids:
        for row in grid.head:
            unknown = [cell for cell in row.filled if cell not in instance.nodes]
            named = fields_named(unknown, _FIELDS)
            if "id" in named or len(named) > 1:
                return True
            if row.filled[0] in instance.nodes:
                break
    return False


def _from_list(source: Source, instance: Instance, pasted: bool) -> list[Customer]:
    def known(grid: Grid) -> int:
        return sum(cell in instance.nodes for row in grid.head for cell in row.cells)

    report = source.report
    grid = max(source.grids, key=known)
    found: dict[str, Customer] = {}
    crowded = []
    for row in _without_title(grid, instance, report):
        ids = _ids_in(row, grid.delimiter, instance)
        crowded += [row.number] if len(ids) > 1 else []
        for id_ in ids:
            if id_ in instance.by_id:
                found[id_] = instance.by_id[id_]
            elif id_ == instance.depot.id:
                report.warn(f"{id_} is the depot, so it was left out.", row.number)
            else:
                report_unknown(id_, instance, report, row.number)
    if len(crowded) > 1 and not pasted:
        said = "Every value was read as an id. If some are weights or sizes, add a header."
        report.warn(said, crowded[0])
    return list(found.values())


def _without_title(grid: Grid, instance: Instance, report: Report) -> Iterator[Row]:
    """A title is several words that are like no customer, with an empty row below them."""
    rows = (row for row in grid.rows() if row.filled[0] in instance.nodes or not is_comment(row))
    if len(grid.head) > 1 and grid.head[1].number > grid.head[0].number + 1:
        title = " ".join(grid.head[0].filled)
        first = title.split()[0].rstrip(",;")
        if " " in title and first not in instance.nodes and not near_matches(title, instance):
            report.warn(f"{quoted(title)} was taken for a title.", grid.head[0].number)
            return (row for row in rows if row.number > grid.head[0].number)
    return rows


def _ids_in(row: Row, delimiter: str, instance: Instance) -> list[str]:
    cells = row.filled
    for whole in (delimiter.join(cells), f"{delimiter} ".join(cells)):
        if whole in instance.nodes:
            return [whole]
    first = instance.by_id.get(cells[0])
    if first is not None and first.name and cells[1:] == [first.name]:
        return [first.id]
    ids: list[str] = []
    for cell in cells:
        words = [word for word in _SEPARATORS.split(cell) if word]
        several = cell not in instance.nodes and any(word in instance.nodes for word in words)
        ids += words if several else [cell]
    return ids


def _from_table(sheet: Sheet, options: FileOptions, instance: Instance) -> list[Customer]:
    settle_columns(sheet)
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
    orders = [_order(entry, sheet, instance) for entry in entries.values() if not entry.faulty]
    customers = [order for order in orders if order is not None]
    sheet.report.check()
    _warn_of_positions(entries, customers, instance, sheet.report)
    sheet.warn_of_unused()
    return customers


def _order(entry: Entry, sheet: Sheet, instance: Instance) -> Customer | None:
    usual = instance.by_id.get(entry.id) or _one_off(entry, sheet, instance)
    if usual is None or (entry.weight is None and entry.items is None):
        return usual
    weight = usual.weight if entry.weight is None else entry.weight
    items = usual.items if entry.items is None else tuple(entry.items)
    return replace(usual, weight=weight, items=items)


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
