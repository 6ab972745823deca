"""Distance matrices: ids in the first row and column, from row to column."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from engine.model import MAX_COORDINATE, MAX_CUSTOMERS, Matrix, listed
from store.formats.options import DecimalMark, FileOptions
from store.formats.parsing.columns import header_unit, split_header
from store.formats.parsing.decimal_marks import NumberReader, shown_by
from store.formats.parsing.headed_table import is_comment, is_total, is_units
from store.formats.parsing.raw_table import RawTable, Row, Stored
from store.formats.parsing.source import Source
from store.formats.report import BadValue, Report, quoted
from store.formats.values.numbers import as_distance
from store.formats.values.units import DISTANCES

_CELLS_SAMPLED = 100_000  # for their decimal mark
_NOTHING = ("", "-", "–", "—", "x", "X")  # on the diagonal

Rows = Callable[[], Iterator[Row]]


def read_matrix(source: Source, wanted: Collection[str]) -> tuple[Matrix | None, str]:
    """The matrix, unless it has faults, and the unit that its corner gives."""
    report = source.report
    raw, header, first = _find_header(source)
    left = first.cells.index(first.filled[0])
    # Some programs write no corner cell.
    cornerless = left == 0 and len(first.filled) == len(header.cells) + 1
    cornerless &= header.cells[0] in (*wanted, first.cells[0])
    spelled = _speller(wanted)
    ids = [spelled(cell) for cell in header.cells[0 if cornerless else left + 1 :]]
    while ids and (not ids[-1] or _is_remark(ids, wanted, first)):
        if name := ids.pop():
            report.warn(f"These columns are not used: {name}.")
    width = len(header.cells) - (0 if cornerless else left + 1)

    def rows() -> Iterator[Row]:
        for row in raw.rows():
            if row.number > header.number and row.cells != header.cells and _is_data(row):
                cells = row.cells[left + 1 :]
                yield Row(row.number, [spelled(row.cell(left)), *cells[: len(ids)], *cells[width:]])

    matrix = matrix_of(ids, rows, raw, source.options, report)
    corner = "" if cornerless else header.cell(left)
    unit = header_unit(corner) or header_unit(split_header(corner)[1]) or ""
    return matrix, unit if unit in DISTANCES else ""


def _is_data(row: Row) -> bool:
    return not is_comment(row) and not is_units(row)


def _is_remark(ids: list[str], wanted: Collection[str], first: Row) -> bool:
    """Whether the last column holds words, and not the distances to some place."""
    cell = first.cell(first.cells.index(first.filled[0]) + len(ids))
    return ids[-1] not in wanted and len(cell) > 1 and not any(sign.isdigit() for sign in cell)


def _find_header(source: Source) -> tuple[RawTable, Row, Row]:
    """The row whose cells start the most rows below it, and the first of those."""
    if source.empty:
        source.report.refuse("The file is empty.")
    found = [
        (raw, header, _rows_started_by(header, raw.head[at + 1 :]))
        for raw in source.raw_tables
        for at, header in enumerate(raw.head)
    ]
    raw, header, started = max(found, key=lambda each: len(each[2]))
    if not started or _lists_pairs(raw):
        source.report.refuse(
            "A matrix needs the same ids in its first row and its first column. "
            "If this is a list of pairs, make a pivot table of it."
        )
    rivals = {other.sheet: other for other, _, rows in found if len(rows) > len(started) / 2}
    source.choose(raw, rivals.values(), "To choose one, hide the others.")
    return raw, header, min(started)


def _rows_started_by(header: Row, below: list[Row]) -> list[Row]:
    ids = {cell.casefold() for cell in header.filled}
    firsts = {row.filled[0].casefold(): row for row in reversed(below)}
    return [row for id_, row in firsts.items() if id_ in ids and len(row.filled) > 1]


def _lists_pairs(raw: RawTable) -> bool:
    """Rows of from, to and distance are too many for a matrix of three columns."""
    return sum(len(row.filled) == 3 for row in raw.head) > max(5, len(raw.head) - 3)


def _speller(wanted: Collection[str]) -> Callable[[str], str]:
    """Spells an id as the customer table does, where only its case differs."""
    counts = Counter(id_.casefold() for id_ in wanted)
    spellings = {id_.casefold(): id_ for id_ in wanted if counts[id_.casefold()] == 1}
    return lambda id_: spellings.get(id_.casefold(), str(id_))


def matrix_of(
    ids: Sequence[str], rows: Rows, raw: RawTable, options: FileOptions, report: Report
) -> Matrix | None:
    """Each row holds an id, then its distances to `ids`. Rows are not kept: there may be many."""
    if len(ids) > MAX_CUSTOMERS + 1:
        report.refuse(f"There are more than {MAX_CUSTOMERS:,} customers, the limit.")
    if "" in ids:
        report.refuse(f"The id of column {ids.index('') + 2} of the matrix is missing.")
    if repeated := [id_ for id_, count in Counter(ids).items() if count > 1]:
        report.refuse(f"These ids head two columns: {listed(repeated)}.")
    faults = len(report.faults)
    index = {id_: at for at, id_ in enumerate(ids)}
    cells = chain.from_iterable(row.cells[1:] for row in rows())
    shown = {options.decimal} if options.decimal else shown_by(islice(cells, _CELLS_SAMPLED))
    reader = _Distances(ids, shown, raw.delimiter, report)
    found: dict[str, NDArray[np.float64]] = {}
    for row in rows():
        id_ = row.cells[0]
        if id_ in found:
            report.fault(f"{id_} has a row already.", row.number)
        elif id_ in index:
            found[id_] = reader.read(row, index[id_])
        elif id_ and is_total(row):
            report.warn("This row of totals was left out.", row.number)
        else:
            report.fault(f"The id {quoted(id_)} has a row but no column.", row.number)
    if missing := [id_ for id_ in ids if id_ not in found]:
        report.fault(f"These have a column but no row: {listed(missing)}.")
    if len(report.faults) > faults:
        return None
    if apart := [id_ for id_ in ids if found[id_][index[id_]]]:
        said = f"These have a distance to themselves, which was taken for 0: {listed(apart)}."
        report.warn(f"{said} Are the ids beside the right distances?")
    return Matrix(tuple(ids), np.array([found[id_] for id_ in ids]))


class _Distances:
    def __init__(
        self, ids: Sequence[str], shown: set[DecimalMark], delimiter: str, report: Report
    ) -> None:
        self.ids, self.report, self.shown = ids, report, shown
        self.numbers = NumberReader(shown, delimiter, report, measured=True)
        self.points_are_decimal = shown == {"point"} or (not shown and delimiter == ",")

    def read(self, row: Row, diagonal: int) -> NDArray[np.float64]:
        size = len(self.ids)
        if any(row.cells[size + 1 :]):
            said = f"{row.cells[0]} has more distances than the {size} ids of the header."
            self.report.fault(said, row.number)
        cells = row.cells[1 : size + 1]
        cells += [""] * (size - len(cells))
        if cells[diagonal] in _NOTHING:
            cells[diagonal] = Stored("0")
        if (values := self._at_once(cells)) is not None:
            return values
        return np.array(
            [self._one(row, to, text) for to, text in zip(self.ids, cells, strict=True)]
        )

    def _at_once(self, cells: list[str]) -> NDArray[np.float64] | None:
        """A row of plain, valid numbers, as nearly all are."""
        text = "\n".join(cells)
        if "." in text:
            if not (self.points_are_decimal or all(isinstance(cell, Stored) for cell in cells)):
                return None
        elif self.shown == {"comma"}:
            cells = text.replace(",", ".").split("\n")
        with suppress(ValueError):
            values = np.array([float(cell) for cell in cells])
            if "_" not in text and ((values >= 0) & (values <= MAX_COORDINATE)).all():
                return values
        return None

    def _one(self, row: Row, to: str, text: str) -> float:
        leg = f"The distance from {row.cells[0]} to {to}"
        try:
            return as_distance(self.numbers.read(text, row.number, to))
        except BadValue as error:
            said = f"{leg}, {quoted(text)}, {error.message}." if text else f"{leg} is blank."
            self.report.fault(said, row.number, to)
            return 0.0
