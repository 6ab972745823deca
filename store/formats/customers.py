"""Reading a customer table as an instance."""

from collections.abc import Mapping
from decimal import Decimal

from engine.errors import InputError
from engine.model import Customer, Metric, listed
from store.formats.assembly import find_depot
from store.formats.cells import Cells
from store.formats.columns import CUSTOMER_FIELDS, DISTANCE_TO, SETTING_FIELDS, Column
from store.formats.draft import Draft, with_fleet
from store.formats.grid import Row
from store.formats.matrices import matrix_of
from store.formats.numbers import parse_count
from store.formats.options import FileOptions
from store.formats.order_lines import Entry, data_rows, gather, settle_columns, warn_of_unsized
from store.formats.report import Report, quoted
from store.formats.sheet import Sheet, find_sheet
from store.formats.source import Source
from store.formats.units import parse_capacity, parse_floor

ROLES = ("depot", "customer", "spare")  # a spare place is in the matrix, but is not visited


def find_customer_sheet(source: Source) -> Sheet:
    sheet = find_sheet(source, (*CUSTOMER_FIELDS, "role", *SETTING_FIELDS))
    source.report.detected.insert(0, "customer table")
    return sheet


def read_customers(sheet: Sheet, options: FileOptions) -> Draft:
    counted = sheet.by_field.get("quantity")
    settle_columns(sheet)
    rows = data_rows(sheet)
    if not rows:
        sheet.report.refuse("There are no rows below the header.")
    draft = Draft(geographic="lat" in sheet.by_field)
    draft.metric = Metric.GREAT_CIRCLE if draft.geographic else Metric.EUCLIDEAN
    if "x" in sheet.by_field and sheet.by_field["x"].unit in ("km", "m", "mi"):
        draft.distance_unit = sheet.by_field["x"].unit
    distances = _read_matrix(sheet, rows, draft, options)
    rows = _read_roles(sheet, rows, draft)
    _read_settings(sheet, rows, draft)
    floor = with_fleet(options, draft).floor
    if floor and counted and "quantity" not in sheet.by_field:
        said = "Without columns length and width these take no room, so only weight limits a load."
        sheet.report.warn(said, column=counted.header)
    cells = Cells(sheet, rows, options.decimal, "", floor.unit if floor else "")
    entries = gather(rows, cells)
    draft.weight_unit = cells.weight_unit
    if any(entry.items for entry in entries.values()):
        draft.size_unit = cells.size_unit
    draft.rows = {id_: entry.row.number for id_, entry in entries.items()}
    draft.places = [_customer(entry) for entry in entries.values() if not entry.faulty]
    depot = find_depot(draft, options, Report(""))
    _check_blanks(sheet, {id_: e for id_, e in entries.items() if id_ != depot}, options, distances)
    sheet.warn_of_unused(but=distances)
    return draft


def _customer(entry: Entry) -> Customer:
    weight, items = entry.weight or Decimal(0), tuple(entry.items or ())
    return Customer(entry.id, entry.position, weight, items, entry.name, entry.probability)


def _check_blanks(
    sheet: Sheet, customers: Mapping[str, Entry], options: FileOptions, distances: list[Column]
) -> None:
    sound = [entry for entry in customers.values() if not entry.faulty]
    for entry in sound:
        warn_of_unsized(entry, sheet)
    if "weight" in sheet.by_field:
        for entry in sound:
            if entry.weight is None:
                sheet.fault(f"{entry.id} has no weight. Write 0 for none.", entry.row, "weight")
    elif unsure := [
        quoted(column.header)
        for column in sheet.unused
        if column.example[:1].isdigit() and column.header not in options.columns and not distances
    ]:
        sheet.report.fault(
            f"There is no column weight. If it is among {listed(unsure)}, name it with "
            "--column HEADER=weight. If not, add one."
        )
    else:
        sheet.report.warn("There is no column weight, so every order weighs 0.")
    certain = [entry.id for entry in sound if entry.probability is None]
    if 0 < len(certain) < len(sound):
        sheet.report.warn(f"These have no probability, so they always order: {listed(certain)}.")


def _read_roles(sheet: Sheet, rows: list[Row], draft: Draft) -> list[Row]:
    """The rows without those of spare places. Another use of the header `role` is left alone."""
    roles = [sheet.text(row, "role").casefold() for row in rows]
    depots = {sheet.text(r, "id") for r, role in zip(rows, roles, strict=True) if role == "depot"}
    if len(depots) != 1 or not set(roles) <= {"", *ROLES}:
        sheet.drop("role")
        return rows
    draft.depot = str(depots.pop())
    return [row for row, role in zip(rows, roles, strict=True) if role != "spare"]


def _read_settings(sheet: Sheet, rows: list[Row], draft: Draft) -> None:
    """The fleet and the kind of distances, which stand in one row, usually the depot's."""
    for field in SETTING_FIELDS:
        filled = [row for row in rows if sheet.text(row, field)]
        if len(filled) > 1:  # a value for each customer is something else
            sheet.drop(field)
        elif filled:
            with sheet.report.catching(filled[0].number, sheet.by_field[field].header):
                _set(draft, field, sheet.text(filled[0], field), sheet.by_field[field].unit)


def _set(draft: Draft, field: str, text: str, unit: str) -> None:
    draft.states_fleet |= field == "vehicle capacity"
    if field == "vehicle capacity":
        draft.capacity, draft.capacity_unit = parse_capacity(f"{text} {unit}")
    elif field == "vehicle floor":
        draft.floor = parse_floor(f"{text}{unit}")
    elif field == "vehicles":
        draft.vehicles = parse_count(text, "The number of vehicles")
    elif field == "distance unit":
        draft.distance_unit = str(text)
    else:
        draft.metric = _metric(text, draft)


def _metric(text: str, draft: Draft) -> Metric:
    if text.casefold() not in (Metric.EUCLIDEAN, Metric.ROUNDED):
        raise InputError(f"{quoted(text)} must be euclidean or rounded.")
    return Metric.MATRIX if draft.metric is Metric.MATRIX else Metric(text.casefold())


def _read_matrix(sheet: Sheet, rows: list[Row], draft: Draft, options: FileOptions) -> list[Column]:
    """Reads the columns `to: ID`, if there are any, and returns them."""
    columns = [column for column in sheet.columns if column.header.startswith(DISTANCE_TO)]
    ids = [column.header.removeprefix(DISTANCE_TO) for column in columns]
    if options.matrix is not None or not any(sheet.text(row, "id") in ids for row in rows[:1]):
        return []
    lines = [
        Row(row.number, [sheet.text(row, "id"), *distances])
        for row in rows
        if any(distances := [row.cell(column.index) for column in columns])
    ]
    draft.metric = Metric.MATRIX
    draft.matrix = matrix_of(ids, lambda: iter(lines), sheet.grid, options, sheet.report)
    return columns
