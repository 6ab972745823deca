"""Reading a customer table as an instance."""

import re
from collections.abc import Mapping
from decimal import Decimal

from engine.errors import InputError, setting
from engine.model import Customer, Metric, listed
from store.formats.options import FileOptions
from store.formats.parsing.columns import CUSTOMER_FIELDS, DISTANCE_TO, SETTING_FIELDS, Column
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.customer_rows import (
    Entry,
    data_rows,
    gather,
    settle_columns,
    warn_of_unsized,
)
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.source import Source
from store.formats.parsing.table_finder import find_table
from store.formats.readers.assembly import find_depot
from store.formats.readers.contents import Contents, with_fleet
from store.formats.readers.matrix import matrix_of
from store.formats.report import Report, quoted
from store.formats.values.numbers import parse_count
from store.formats.values.units import DISTANCES, parse_capacity, parse_floor

ROLES = ("depot", "customer", "spare")  # a spare place is in the matrix, but is not visited


def find_customer_table(source: Source) -> HeadedTable:
    table = find_table(source, (*CUSTOMER_FIELDS, "role", *SETTING_FIELDS))
    source.report.detected.insert(0, "customer table")
    return table


def read_customers(table: HeadedTable, options: FileOptions) -> Contents:
    settle_columns(table)
    rows = data_rows(table)
    if not rows:
        table.report.refuse("There are no rows below the header.")
    contents = Contents(geographic="lat" in table.by_field)
    contents.metric = Metric.GREAT_CIRCLE if contents.geographic else Metric.EUCLIDEAN
    if table.unit("x") in DISTANCES:
        contents.distance_unit = table.unit("x")
    distances = _read_matrix(table, rows, contents, options)
    rows = _read_roles(table, rows, contents)
    _read_settings(table, rows, contents)
    floor = with_fleet(options, contents).floor
    cells = Cells(table, rows, options.decimal, "", floor.unit if floor else "")
    entries = gather(rows, cells)
    contents.weight_unit = cells.weight_unit
    if any(entry.items for entry in entries.values()):
        contents.size_unit = cells.size_unit
    contents.rows = {id_: entry.row.number for id_, entry in entries.items()}
    contents.places = [_customer(entry) for entry in entries.values() if not entry.faulty]
    depot = find_depot(contents, options, Report(""))
    _check_blanks(table, {id_: e for id_, e in entries.items() if id_ != depot}, options, distances)
    if floor and "length" not in table.by_field:
        _warn_of_unsized_counts(table, distances)
    table.warn_of_unused(but=distances)
    return contents


def _warn_of_unsized_counts(table: HeadedTable, distances: list[Column]) -> None:
    unused = (column for column in table.unused if column not in distances)
    if counts := [column.header for column in unused if re.fullmatch(r"\d\d?", column.example)]:
        none = "" if table.counts else "No items were found, so only weight limits a load. "
        example = quoted(f"{counts[0]} (120x80 cm)")
        table.report.warn(
            f"{none}If a column counts items, put their size in its header, as in {example}."
        )


def _customer(entry: Entry) -> Customer:
    weight, items = entry.weight or Decimal(0), tuple(entry.items or ())
    return Customer(entry.id, entry.position, weight, items, entry.name, entry.probability)


def _check_blanks(
    table: HeadedTable,
    customers: Mapping[str, Entry],
    options: FileOptions,
    distances: list[Column],
) -> None:
    sound = [entry for entry in customers.values() if not entry.faulty]
    for entry in sound:
        warn_of_unsized(entry, table)
    if "weight" in table.by_field:
        for entry in sound:
            if entry.weight is None:
                table.fault(f"{entry.id} has no weight. Write 0 for none.", entry.row, "weight")
    elif unsure := [
        quoted(column.header)
        for column in table.unused
        if column.example[:1].isdigit() and column.header not in options.columns and not distances
    ]:
        table.report.fault(
            f"There is no column weight. If it is among {listed(unsure)}, name it with "
            + setting("column", "weight")
            + ". If not, add one."
        )
    else:
        table.report.warn("There is no column weight, so every order weighs 0.")
    certain = [entry.id for entry in sound if entry.probability is None]
    if 0 < len(certain) < len(sound):
        table.report.warn(f"These have no probability, so they always order: {listed(certain)}.")


def _read_roles(table: HeadedTable, rows: list[Row], contents: Contents) -> list[Row]:
    """The rows without those of spare places. Another use of the header `role` is left alone."""
    roles = [table.text(row, "role").casefold() for row in rows]
    depots = {table.text(r, "id") for r, role in zip(rows, roles, strict=True) if role == "depot"}
    if len(depots) != 1 or not set(roles) <= {"", *ROLES}:
        table.drop("role")
        return rows
    contents.depot = str(depots.pop())
    return [row for row, role in zip(rows, roles, strict=True) if role != "spare"]


def _read_settings(table: HeadedTable, rows: list[Row], contents: Contents) -> None:
    """The fleet and the kind of distances, which stand in one row, usually the depot's."""
    for field in SETTING_FIELDS:
        filled = [row for row in rows if table.text(row, field)]
        if len(filled) > 1:  # a value for each customer is something else
            table.drop(field)
        elif filled:
            with table.report.catching(filled[0].number, table.by_field[field].header):
                _set(contents, field, table.text(filled[0], field), table.unit(field))


def _set(contents: Contents, field: str, text: str, unit: str) -> None:
    contents.states_fleet |= field == "vehicle capacity"
    if field == "vehicle capacity":
        contents.capacity, contents.capacity_unit = parse_capacity(f"{text} {unit}")
    elif field == "vehicle floor":
        contents.floor = parse_floor(f"{text}{unit}")
    elif field == "vehicles":
        contents.vehicles = parse_count(text, "The number of vehicles")
    elif field == "distance unit":
        contents.distance_unit = str(text)
    else:
        contents.metric = _metric(text, contents)


def _metric(text: str, contents: Contents) -> Metric:
    if text.casefold() not in (Metric.EUCLIDEAN, Metric.ROUNDED, Metric.CEILING, Metric.TENTHS):
        raise InputError(f"{quoted(text)} must be euclidean, rounded, ceiling or tenths.")
    return Metric.MATRIX if contents.metric is Metric.MATRIX else Metric(text.casefold())


def _read_matrix(
    table: HeadedTable, rows: list[Row], contents: Contents, options: FileOptions
) -> list[Column]:
    """Reads the columns `to: ID`, if there are any, and returns them."""
    columns = [column for column in table.columns if column.header.startswith(DISTANCE_TO)]
    ids = [column.header.removeprefix(DISTANCE_TO) for column in columns]
    if options.matrix is not None or not any(table.text(row, "id") in ids for row in rows[:1]):
        return []
    lines = [
        Row(row.number, [table.text(row, "id"), *distances])
        for row in rows
        if any(distances := [row.cell(column.index) for column in columns])
    ]
    contents.metric = Metric.MATRIX
    contents.matrix = matrix_of(ids, lambda: iter(lines), table.raw, options, table.report)
    return columns
