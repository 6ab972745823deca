"""A table whose header has been found, with its cells by field."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import median_low
from typing import Any, TypeVar

from engine.errors import setting
from engine.model import listed
from store.formats.options import DecimalMark, FileOptions, Layout
from store.formats.parsing.cell_kinds import is_comment
from store.formats.parsing.columns import ADDED, Column, layout_headers, which_column
from store.formats.parsing.merged_cells import filled_down
from store.formats.parsing.raw_table import RawTable, Row, Stored
from store.formats.report import Answer, BadValue, Question, Report, quoted
from store.formats.values.loads import further_name
from store.formats.values.positions import Swapped

T = TypeVar("T")

PICKUPS = {"weight": "pickup", "volume": "pickup volume"}
OWN_DIMENSIONS = (*PICKUPS, *PICKUPS.values())
SWAP = Question(
    "Are latitude and longitude swapped?", "swap", [Answer("Swap them", options={"swap": True})]
)


@dataclass
class HeadedTable:
    raw: RawTable
    header: Row
    start: int  # the number of the last row that is not data
    columns: list[Column]
    report: Report
    options: FileOptions  # with every choice by header, and a layout only if it is this table's
    idle: set[str] = field(default_factory=set)  # fields that limit no plan: their faults only warn

    def __post_init__(self) -> None:
        self._index()
        # By field, for the columns that each count items of one size.
        self.counts = {column.field: column.size for column in self.columns if column.size}
        self.decimal: DecimalMark | None = None  # once the numbers have shown it
        self.read_apart: list[Column] = []  # those that are used, though they hold no field
        self.doubted: set[int] = set()  # unused ones that have a warning of their own
        self.continued: set[int] = set()  # the rows that got the id of the row above
        self.pickup_rows: set[int] = set()  # those whose goods are collected
        self._filled: set[int] = set()
        self._warned: set[tuple[str, str]] = set()
        self._values: dict[tuple[str, str, str | None], Any] = {}

    def _index(self) -> None:
        self.by_field = {column.field: column for column in self.columns if column.field}
        self.added = {
            c.field: c.meaning
            for c in self.columns
            if ADDED in c.field and not further_name(c.field)
        }
        # The dimension of each field that holds the amount of a whole row.
        own = (name for name in OWN_DIMENSIONS if name in self.by_field)
        self.dimensions: dict[str, str] = {name: name for name in own}
        self.dimensions |= {name: load for name in self.by_field if (load := further_name(name))}

    def drop(self, *fields: str) -> None:
        """Makes these fields' columns unused."""
        self.columns = [replace(c, field="") if c.field in fields else c for c in self.columns]
        self._index()

    def use(self, column: Column, name: str) -> None:
        """Makes it the column of that field. It may be one more than the file has."""
        self.columns[column.index : column.index + 1] = [replace(column, field=name, guessed=True)]
        self._index()

    def require(self, *fields: str) -> None:
        self.report.check()  # a missing header, or a choice of columns that failed
        for name in fields:
            if name not in self.by_field:
                headers = listed([quoted(c.header) for c in self.columns if c.example or c.written])
                self.report.ask(
                    which_column(name, [c for c in self.columns if c.example and not c.field]),
                    f"There is no column {name} among {headers}. "
                    "Add one, or name it with " + setting(self.report.columns_by, name) + ".",
                    self.header.number,
                )
        self.report.check()

    @property
    def swap(self) -> bool:
        told, layout = self.options.swap, self.options.layout
        return bool(layout and layout.swap) if told is None else told

    @property
    def count_once(self) -> bool | None:
        told, layout = self.options.count_once, self.options.layout
        return layout.count_once if told is None and layout else told

    @property
    def layout(self) -> Layout:
        options = self.options
        usual = options.layout or Layout()
        return Layout(
            headers=layout_headers(self.columns),
            columns=dict(options.columns),
            swap=self.swap,
            count_once=self.count_once,
            delimiter=self.raw.delimiter,
            decimal=self.decimal,
            encoding=options.encoding or usual.encoding,
            sheet=options.sheet or usual.sheet,
        )

    def rows(self) -> Iterator[Row]:
        """The data, without comments and repeats of the header."""
        header = self.header.filled
        unused = [column.index for column in self.columns if not column.field]
        lengths = [len(row.cells) for row in self.raw.head if row.number > self.start]
        usual = max(len(self.header.cells), median_low(lengths or [0]))
        goods = (*self.dimensions, *self.added, *self.counts, "quantity")
        amounts = {c.index: c.header for c in self.columns if c.field in goods}
        ids = self.by_field["id"].index if "id" in self.by_field else None
        for row in filled_down(self.raw, self.start, self.report, ids, amounts):
            if row.filled == header and header:
                continue
            if is_comment(row):
                self.report.warn(f"{quoted(row.cells[0])} was taken for a comment.", row.number)
            elif not self.raw.delimiter or self._fits_header(row, usual):
                self._filled.update(index for index in unused if row.cell(index))
                yield row

    def _fits_header(self, row: Row, usual: int) -> bool:
        """A delimiter within a value pushes the others right, at times only into blank cells."""
        width = len(self.header.cells)
        overflows = any(cell and cell[0] != "#" for cell in row.cells[width:])  # not a comment
        if overflows or (len(row.cells) > usual and row.cell(width - 1) and not row.cells[-1]):
            tell = self.report.fault if overflows else self.report.warn
            tell(
                f"There are {len(row.cells)} cells, but the header has {width}: "
                f"{quoted(self.raw.delimiter.join(row.cells))}. Put quotation marks around "
                f"a value that contains {self.raw.description}.",
                row.number,
            )
        return not overflows

    def text(self, row: Row, field: str) -> str:
        column = self.by_field.get(field)
        return row.cells[column.index] if column and column.index < len(row.cells) else ""

    def texts(self, rows: Sequence[Row], field: str) -> list[str]:
        """The field's cells that are not blank."""
        given = rows if field in self.by_field else ()
        return [text for row in given if (text := self.text(row, field))]

    def dimension(self, row: Row, field: str) -> str:
        """That of the row's amount in this field; none for a further load on a pickup's row."""
        name = self.dimensions.get(field, field)
        if row.number not in self.pickup_rows or name in PICKUPS.values():
            return name
        return PICKUPS.get(name, "")

    def parts(self, field: str) -> list[str]:
        """The field, and those of the columns that add to it."""
        return [field, *(part for part, whole in self.added.items() if whole == field)]

    def unit(self, field: str) -> str:
        """That the field's header gives."""
        return self.by_field[field].unit if field in self.by_field else ""

    def read(self, row: Row, field: str, rule: Callable[[str], T]) -> T | None:
        """None for a blank cell, and for a faulty one, which is reported. A field has one rule."""
        if not (text := self.text(row, field)):
            return None
        # Most columns repeat a few values. A workbook's number is not the text that looks like it.
        key = (field, text, text.unit if isinstance(text, Stored) else None)
        try:
            if key not in self._values:
                self._values[key] = rule(text)
            value: T = self._values[key]
            return value
        except BadValue as error:
            self.bad_value(error, text, row, field)
            return None

    def bad_value(self, error: BadValue, text: str, row: Row, field: str) -> None:
        if field in self.idle:
            said = f"{quoted(text)} " + error.message + ". Such cells were left out."
            self.warn_once("idle", said, row, field)
        else:
            if isinstance(error, Swapped):
                cure = setting("no-swap" if self.swap else "swap")
                error = BadValue(
                    f"{error.message}; if latitude and longitude are swapped, use " + cure
                )
                self.report.questions += [] if SWAP in self.report.questions else [SWAP]
            self.report.bad_value(error, text, row.number, self.by_field[field].header)

    def warn_once(self, kind: str, said: str, row: Row, field: str) -> None:
        if (kind, field) not in self._warned:
            self._warned.add((kind, field))
            self.report.warn(said, row.number, self.by_field[field].header)

    def fault(self, message: str, row: Row, field: str) -> None:
        column = self.by_field.get(field)
        tell = self.report.warn if field in self.idle else self.report.fault
        tell(message, row.number, column.header if column else field)

    @property
    def unused(self) -> list[Column]:
        """Complete once the rows have been read."""
        return [
            column
            for column in self.columns
            if not column.field and (self.header.cell(column.index) or column.index in self._filled)
        ]

    def warn_of_unused(self) -> None:
        used = {column.index for column in self.read_apart} | self.doubted
        if headers := [column.header for column in self.unused if column.index not in used]:
            self.report.warn(f"These columns are not used: {listed(headers, 100)}.")
