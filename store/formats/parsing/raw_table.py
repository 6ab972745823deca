"""A file as rows of cells, whether it is delimited text or a workbook."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

from store.formats.report import FileFaults, Report
from store.text import clean, from_inert

MAX_COLUMNS = 16_384  # as many as a spreadsheet has
MAX_ROWS = 1_048_576
_LONGEST_LINE = 1_000_000
_HEAD_ROWS = 50  # a header stands within these

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


class Stored(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal point."""

    unit = ""  # that its format shows after it
    digits = ""  # where its format makes an id such as K008 of it


class Merge(NamedTuple):
    """A merged cell: its first and last row numbers, and the index of its first column."""

    first: int
    last: int
    column: int


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def with_cell(self, index: int, text: str) -> "Row":
        padding = [""] * (index - len(self.cells))
        return Row(self.number, [*self.cells[:index], *padding, text, *self.cells[index + 1 :]])

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


Rows = Callable[[], Iterator[Row]]  # from the start, each time it is called


class Doubts:
    """About a sheet, one of each kind. They become warnings only if it is the one that is read."""

    def __init__(self, **known: str) -> None:
        self._known = known
        self._report: Report | None = None

    def add(self, kind: str, message: str) -> None:
        if kind not in self._known:
            self._known[kind] = message
            if self._report is not None:
                self._report.warn(message)

    def tell(self, report: Report) -> None:
        if self._report is None:
            self._report = report
            for message in self._known.values():
                report.warn(message)


@dataclass(frozen=True)
class RawTable:
    """One way to see a file: a sheet, or its text split at one delimiter."""

    rows: Rows  # those that are not empty, with tidy cells
    head: list[Row]
    description: str
    delimiter: str = ""
    sheet: str = ""
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    merges: Collection[Merge] = ()
    doubts: Doubts = field(default_factory=Doubts)


def tidy(cell: str) -> str:
    """Without what nobody can see: stray spaces, control characters, other forms of accents."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", clean(cell).replace("\xa0", " "))
    return cell.strip()


def head_of(rows: Iterator[Row]) -> list[Row]:
    return list(islice(rows, _HEAD_ROWS))


def raw_tables_of_text(text: str, report: Report) -> list[RawTable]:
    """One table for each delimiter that the text may have."""
    if text.startswith("```"):  # copied from a chat or a README, with its code fence
        text = text[text.find("\n") :].rstrip().removesuffix("```")
    start = text[:_LONGEST_LINE]
    delimiters = [delimiter for delimiter in _DELIMITERS if delimiter in start] or [","]
    if (hint := _EXCEL_HINT.match(text)) and hint[1] in _DELIMITERS:
        text, delimiters = text[hint.end() - 1 :], [hint[1]]
    raw_tables = []
    for delimiter in delimiters:
        head: list[Row] = []
        try:
            for row in islice(_split(text, delimiter, Report("")), _HEAD_ROWS):
                head.append(row)
        except FileFaults:
            pass  # it is met again, and reported, if this table is the one that is read
        rows = partial(_split, text, delimiter, report)
        raw_tables.append(RawTable(rows, head, _DELIMITERS[delimiter], delimiter))
    if not any(raw.head for raw in raw_tables):
        head_of(raw_tables[0].rows())  # tells a fault in the first row from an empty file
    return raw_tables


def _split(text: str, delimiter: str, report: Report) -> Iterator[Row]:
    lines_read: list[str] = []

    def lines() -> Iterator[str]:
        for number, match in enumerate(_LINE.finditer(text), 1):
            report.limit(number, MAX_ROWS, "rows")
            if match.end() - match.start() > _LONGEST_LINE:
                report.refuse(f"This is over {_LONGEST_LINE:,} characters long, the limit.", number)
            lines_read.append(match[0])
            yield match[0]

    number = 1
    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            report.limit(len(cells), MAX_COLUMNS, "columns", number)
            if len(lines_read) > 1 and _swallows_rows(cells, delimiter, lines_read):
                report.refuse('A quotation mark (") opens here and is not closed.', number)
            whole = "".join(lines_read)
            if whole.strip(f"{delimiter}\n"):
                cells = [cell and tidy(cell) for cell in cells]
            if "'" in whole or '="' in whole:
                cells = [_unguarded(cell) for cell in cells]
            if any(cells):
                yield Row(number, cells)
            number += 1  # as a spreadsheet counts: a cell of several lines is one row
            lines_read.clear()
    except csv.Error:
        report.refuse('A cell is far too long. Is a quotation mark (") not closed?', number)


def _swallows_rows(cells: list[str], delimiter: str, lines: list[str]) -> bool:
    """A stray quotation mark runs on to the end of the file, or to the next quoted cell."""
    if "".join(lines).count('"') % 2:
        return True
    return any("\n" in cell and cell.count(delimiter) >= max(len(cells) - 1, 3) for cell in cells)


def _unguarded(cell: str) -> str:
    """Undoes the two ways to keep a spreadsheet from computing with text: '=1+1 and ="007"."""
    return match[1] if (match := _KEPT_AS_TEXT.fullmatch(cell)) else from_inert(cell)
