"""Finding a table's header among titles, delimiters and sheets."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest

from store.formats.parsing.columns import (
    Column,
    assign_fields,
    fields_named,
    header_unit,
    same_header,
    split_header,
)
from store.formats.parsing.headed_table import HeadedTable, is_comment, is_units
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source
from store.formats.report import quoted


def find_table(source: Source, fields: Sequence[str]) -> HeadedTable:
    """The header is the row that names the most fields, in any sheet and by any delimiter."""
    chosen = source.options.columns
    if source.empty:
        source.report.refuse("The file is empty.")

    def named(row: Row) -> int:
        by_choice = sum(any(same_header(cell, h) for cell in row.cells[:200]) for h in chosen)
        return len(fields_named(row.cells, fields)) + by_choice

    def merit(row: Row) -> tuple[int, int, int]:
        # One known word alone may be a title, or the name of a customer.
        words = sum(not cell[-1].isdigit() for cell in row.filled)
        count = named(row)
        return (count if count > 1 else 0, words if len(row.filled) > 1 else 0, count)

    best = [(raw, max(raw.head, key=merit)) for raw in source.raw_tables if raw.head]
    raw, header = max(best, key=lambda found: merit(found[1]))
    enough = 2 if named(header) > 2 else 1
    source.choose(raw, [other for other, row in best if named(row) >= enough])
    table = _table_at(source, raw, header, fields)
    _warn_of_data_above(table)
    return table


def headless_table(
    source: Source, fields_of: Callable[[Sequence[str]], Sequence[str]]
) -> HeadedTable | None:
    """Two columns need no header if `fields_of` can tell from the first row which is which."""
    # Commas last, for they may be decimal marks.
    pairs = [
        raw
        for raw in sorted(source.raw_tables, key=lambda raw: raw.delimiter == ",")
        if raw.head and len(raw.head[0].filled) == 2 and all(raw.head[0].cells[:2])
    ]
    for raw in pairs:
        if any(fields_named(row.cells, ["id"]) for row in raw.head):
            return None
        if fields := fields_of(raw.head[0].filled):
            source.choose(raw, pairs)
            columns = [Column(at, _letters(at), field) for at, field in enumerate(fields)]
            return HeadedTable(raw, Row(0, ["", ""]), 0, columns, source.report)
    return None


def _table_at(source: Source, raw: RawTable, header: Row, fields: Sequence[str]) -> HeadedTable:
    report = source.report
    below = [row for row in raw.head if row.number > header.number]
    units = below.pop(0) if below and is_units(below[0]) else Row(header.number, [])
    columns = _columns(header, units, below, raw)
    columns = assign_fields(columns, fields, source.options.columns, report)
    if len(header.cells) > 1 or raw.sheet:
        report.detected.append(raw.description)
    if header.number > 1:
        report.detected.append(f"header in row {header.number}")
    return HeadedTable(raw, header, units.number, columns, report)


def _warn_of_data_above(table: HeadedTable) -> None:
    """Sorting a sheet together with its header moves customers above it."""
    header = table.header
    for row in table.raw.head[: table.raw.head.index(header)]:
        used = [cell for field in table.by_field if (cell := table.text(row, field))]
        wide = len(used) >= min(len(table.by_field), 3) and table.text(row, "id")
        numeric = any(cell.lstrip("-")[:1].isdigit() for cell in used)
        if wide and numeric and not is_comment(row):
            table.report.warn(
                f"{quoted(' '.join(row.filled))} looks like data, but all above the header in row "
                f"{header.number} was taken for a title. If it is data, move the header up.",
                row.number,
            )
            return


def _columns(header: Row, units: Row, below: list[Row], raw: RawTable) -> list[Column]:
    width = max(len(row.cells) for row in (header, *(below if raw.sheet else ())))
    names = [*header.cells, *[""] * (width - len(header.cells))]
    counts = Counter(names)
    columns = []
    for index, (name, unit) in enumerate(zip_longest(names, units.cells[:width], fillvalue="")):
        example = next((row.cell(index) for row in below if row.cell(index)), "")
        unit = split_header(name)[1] or header_unit(unit) or ""
        # Every column needs a name of its own, for messages and for --column.
        if not name or (counts[name] > 1 and name in names[:index]):
            name = f"{name} [{_letters(index)}]".strip()
        columns.append(Column(index, name, "", unit, example))
    return columns


def _letters(index: int) -> str:
    """As a spreadsheet names its columns."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
