"""A table with a header: finding it among titles and sheets, and reading its cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, TypeVar

from engine.model import listed
from store.formats.parsing.columns import (
    Column,
    assign_fields,
    fields_named,
    header_unit,
    same_header,
    split_header,
)
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source
from store.formats.report import BadValue, Report, quoted

T = TypeVar("T")

_TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?|gesamt(summe)?:?|totaal|totale", re.IGNORECASE)


@dataclass
class HeadedTable:
    raw: RawTable
    header: Row
    start: int  # the number of the last row that is not data
    columns: list[Column]
    report: Report

    def __post_init__(self) -> None:
        self.by_field = {column.field: column for column in self.columns if column.field}
        self._filled: set[int] = set()
        self._values: dict[tuple[str, str, type], Any] = {}

    def drop(self, *fields: str) -> None:
        """Makes these fields' columns unused."""
        self.columns = [replace(c, field="") if c.field in fields else c for c in self.columns]
        self.by_field = {column.field: column for column in self.columns if column.field}

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self.by_field:
                headers = listed([quoted(cell) for cell in self.header.filled])
                self.report.fault(
                    f"There is no column {field} among {headers}. "
                    f"Add one, or name it with --column HEADER={field}.",
                    self.header.number,
                )
        self.report.check()

    def rows(self) -> Iterator[Row]:
        """The data, without comments and repeats of the header."""
        width, header = len(self.header.cells), self.header.filled
        unused = [column.index for column in self.columns if not column.field]
        for row in self.raw.rows():
            if row.number <= self.start or row.filled == header:
                continue
            if is_comment(row):
                self.report.warn(f"{quoted(row.cells[0])} was taken for a comment.", row.number)
                continue
            if self.raw.delimiter and any(row.cells[width:]):
                self.report.fault(
                    f"There are {len(row.cells)} cells, but the header has {width}: "
                    f"{quoted(self.raw.delimiter.join(row.cells))}. Put quotation marks around "
                    f"a value that contains {self.raw.description}.",
                    row.number,
                )
                continue
            self._filled.update(index for index in unused if row.cell(index))
            yield row

    def text(self, row: Row, field: str) -> str:
        column = self.by_field.get(field)
        return row.cells[column.index] if column and column.index < len(row.cells) else ""

    def read(self, row: Row, field: str, rule: Callable[[str], T]) -> T | None:
        """None for a blank cell, and for a faulty one, which is reported. A field has one rule."""
        if not (text := self.text(row, field)):
            return None
        # Most columns repeat a few values. A workbook's number is not the text that looks like it.
        key = (field, text, type(text))
        try:
            if key not in self._values:
                self._values[key] = rule(text)
            value: T = self._values[key]
            return value
        except BadValue as error:
            self.report.bad_value(error, text, row.number, self.by_field[field].header)
            return None

    def fault(self, message: str, row: Row, field: str) -> None:
        column = self.by_field.get(field)
        self.report.fault(message, row.number, column.header if column else field)

    @property
    def unused(self) -> list[Column]:
        """Complete once the rows have been read."""
        return [
            column
            for column in self.columns
            if not column.field and (self.header.cell(column.index) or column.index in self._filled)
        ]

    def warn_of_unused(self, but: Sequence[Column] = ()) -> None:
        used = {column.index for column in but}
        if headers := [column.header for column in self.unused if column.index not in used]:
            self.report.warn(f"These columns are not used: {listed(headers, 100)}.")


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not any(cell[:1].isdigit() for cell in row.cells[2:])


def is_total(row: Row) -> bool:
    return _TOTAL.fullmatch(row.filled[0]) is not None


def find_table(source: Source, fields: Sequence[str]) -> HeadedTable:
    """The header is the row that names the most fields, in any sheet and by any delimiter."""
    report, chosen = source.report, source.options.columns
    if source.empty:
        report.refuse("The file is empty.")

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
    rivals = [
        other.sheet for other, row in best if other.sheet and other is not raw and named(row) > 1
    ]
    if rivals:
        said = f"The sheet {quoted(raw.sheet)} was read, and not {listed(rivals)}."
        report.warn(f"{said} Choose another with --sheet.")
    return _table_at(source, raw, header, fields)


def headless_table(
    source: Source, fields_of: Callable[[Sequence[str]], Sequence[str]]
) -> HeadedTable | None:
    """Two columns need no header if `fields_of` can tell from the first row which is which."""
    for raw in sorted(source.raw_tables, key=lambda raw: raw.delimiter == ","):
        if raw.head and len(raw.head[0].filled) == 2 and all(raw.head[0].cells[:2]):
            if any(fields_named(row.cells, ["id"]) for row in raw.head):
                return None
            if fields := fields_of(raw.head[0].filled):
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


def is_units(row: Row) -> bool:
    """One cell alone could be a customer with the id T."""
    if len(row.filled) == 1 and row.cells[0].isalnum():
        return False
    return all(cell == "-" or header_unit(cell) for cell in row.filled)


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
