"""The shapes of a matrix in a table: ids above and beside it, on one side or none, or pairs."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from engine.geography.distances import Floats
from engine.model import MAX_CUSTOMERS, listed
from store.formats.matrices.cells import Grid, MatrixCells, Measure, is_value
from store.formats.matrices.ids import Places, loose, speller
from store.formats.matrices.pairs import find_pairs, read_pairs
from store.formats.options import DecimalMark
from store.formats.parsing.cell_kinds import is_comment, is_total, is_units
from store.formats.parsing.raw_table import RawTable, Row, Rows
from store.formats.parsing.source import Source
from store.formats.report import Report, quoted

_ZERO = re.compile(r"-?0+([.,]0*)?(e[+-]?\d+)?(:00)*( ?[a-z]{1,7})?", re.IGNORECASE)
_SURER = 3  # a shape that names both ends of each leg goes before one that does not


@dataclass(frozen=True)
class _Square:
    """Where a matrix stands in its table."""

    header: Row | None  # with ids
    first: Row  # of values
    left: int  # the index of the first column, be it of ids or of values
    ids_beside: bool


def read_grid(source: Source, places: Places, measure: Measure) -> Grid | None:
    """None if it has faults."""
    if source.empty:
        source.report.refuse("The file is empty.")
    found = _candidates(source, places, measure)
    if not found and source.text:  # numbers between spaces, as programs print them
        spaced = re.sub(r"(?m)^ | $", "", re.sub(" +", " ", source.text))
        source = replace(source, text=spaced.replace(" ", "\t"))
        found = _candidates(source, places, measure)
    if not found:
        source.report.refuse(
            "This is no matrix. It needs the same ids in its first row and its first column; "
            f"or, with fewer ids, 0 all along its diagonal; or columns from, to and {measure.noun}."
        )
    best = max(merit for merit, _, _ in found)
    good = [(raw, read) for merit, raw, read in found if merit > best / 2]
    # A workbook may have a sheet of distances and one of times.
    named = [(raw, read) for raw, read in good if measure.is_named_in(raw.sheet)]
    raw, read = named[0] if named else next((r, read) for m, r, read in found if m == best)
    rivals = [other for other, _ in named or good]
    source.choose(raw, rivals, "To choose one, hide the others.")
    return read()


def _candidates(
    source: Source, places: Places, measure: Measure
) -> list[tuple[int, RawTable, Callable[[], Grid | None]]]:
    """Each table that may hold the matrix, with a merit from its first rows."""
    found: list[tuple[int, RawTable, Callable[[], Grid | None]]] = []
    for raw in source.raw_tables:
        head = [row for row in raw.head if _is_data(row) or places.knows(row.filled[0])]
        labelled = _with_both_ids(raw.head, places)
        sure = labelled is not None and _names_every_place(labelled[1], head, places)
        if not sure and (pairs := find_pairs(head, places)):
            read = partial(read_pairs, source, raw, pairs, places, measure)
            found.append((_SURER * len(head), raw, read))
        elif fitting := labelled if sure else _with_ids_missing(head, places) or labelled:
            merit, square = fitting
            found.append((merit, raw, partial(_read_square, source, raw, square, places, measure)))
    return found


def _names_every_place(square: _Square, head: list[Row], places: Places) -> bool:
    """Whether all ids stand above and beside the values. Then they are no distances themselves."""
    assert square.header is not None
    header, first = square.header, square.first
    cornerless = square.left == 0 and len(first.filled) == len(header.cells) + 1
    labels = header.cells[0 if cornerless else square.left + 1 :]
    beside = [row.cell(square.left) for row in head if row > header and not is_total(row)]
    above = places.respelled(labels)
    fitting = len(set(beside)) == len(beside) and set(places.respelled(beside)) <= set(above)
    return fitting and set(above) >= set(places.ids) and len(beside) >= min(len(places.ids), 30)


def _is_data(row: Row) -> bool:
    return not is_comment(row) and not is_units(row)


def _with_ids_missing(head: list[Row], places: Places) -> tuple[int, _Square] | None:
    """Ids may look like distances, so the shape is told by where the diagonal runs."""
    starts = (at for at, row in enumerate(head) if not _is_title(row, places))
    if len(rows := head[next(starts, len(head)) :]) < 2:
        return None
    top, left = rows[0], min(row.cells.index(row.filled[0]) for row in rows)
    beside = [row.cell(left) for row in rows]
    if _has_diagonal(rows, left):
        ids = top.cells[left + 1 :]
        labelled = len(set(ids)) == len(ids) > 1 and all(map(places.knows, ids))
        if (top.cell(left) or len(ids) < len(places.ids)) and not (labelled and ids[0] in beside):
            return len(rows), _Square(None, top, left, ids_beside=False)
    if all(beside) and any(map(places.knows, beside)) and _has_diagonal(rows, left + 1):
        return len(rows), _Square(None, top, left, ids_beside=True)
    narrow = all(not any(row.cells[left + len(top.filled) :]) for row in rows)
    above = top.cell(left) and any(map(places.knows, top.filled))
    if above and narrow and _has_diagonal(rows[1:], left):
        return len(rows) - 1, _Square(top, rows[1], left, ids_beside=False)
    return None


def _is_title(row: Row, places: Places) -> bool:
    return not any(is_value(cell) or places.knows(cell) for cell in row.filled[:100])


def _has_diagonal(rows: list[Row], left: int) -> bool:
    """Whether 0, or one and the same other value, runs down from column `left` of the first row."""
    diagonal = [row.cell(left + at) for at, row in enumerate(rows)]
    zeros = sum(_ZERO.fullmatch(cell) is not None for cell in diagonal)
    alike = len(set(diagonal)) == 1 or zeros >= len(rows) - (len(rows) > 3)
    corner = [cell for row in rows[:3] for cell in row.cells[left : left + 3]]
    return alike and any(corner) and all(map(is_value, corner))


def _with_both_ids(head: list[Row], places: Places) -> tuple[int, _Square] | None:
    """The header is the row whose cells start the most rows below it."""
    found = [(header, _rows_started_by(header, head[at + 1 :])) for at, header in enumerate(head)]
    header, started = max(found, key=lambda each: len(each[1]), default=(None, []))
    if header is None or not started:
        return None
    numbers = header.cells[0] and all(map(is_value, header.cells[:100]))
    if numbers and not any(map(places.knows, header.cells)):  # distances, of a matrix without ids
        return None
    first = min(started)
    return _SURER * len(started), _Square(header, first, first.cells.index(first.filled[0]), True)


def _rows_started_by(header: Row, below: list[Row]) -> list[Row]:
    ids = {loose(cell) for cell in header.filled}
    firsts = {loose(row.filled[0]): row for row in reversed(below)}
    return [row for id_, row in firsts.items() if id_ in ids and len(row.filled) > 1]


def _read_square(
    source: Source, raw: RawTable, square: _Square, places: Places, measure: Measure
) -> Grid | None:
    report, header, left = source.report, square.header, square.left

    def body() -> Iterator[Row]:
        start = header.number + 1 if header else square.first.number
        for row in raw.rows():
            repeat = header and square.ids_beside and row.cells == header.cells
            if (
                row.number >= start
                and not repeat
                and (_is_data(row) or places.knows(row.cell(left)))
            ):
                yield row

    titles = [cell for row in raw.head if row < (header or square.first) for cell in row.filled]
    unused, corner = slice(0, 0), ""
    if header and square.ids_beside:
        labels, unused, corner = _header_ids(header, square, places, report)
    elif header or square.ids_beside:
        labels = header.filled if header else [row.cell(left) for row in body()]
    else:
        labels = in_table_order(sum(1 for _ in body()), places, report)
    ids = places.respelled(labels)
    spelled = speller(ids, places.names)

    def rows() -> Iterator[Row]:
        for at, row in enumerate(body()):
            cells = row.cells[left + square.ids_beside :]
            del cells[unused]
            if square.ids_beside:
                yield Row(row.number, [spelled(row.cell(left)), *cells])
            elif at < len(ids):
                yield Row(row.number, [ids[at], *cells])
            else:
                report.refuse(f"There are more rows than the {len(ids)} ids above.", row.number)

    units = map(measure.unit_in_title, [*reversed(titles), raw.sheet])
    unit = measure.unit_in(corner) or next(filter(None, units), "")
    grid = grid_of(ids, rows, raw, source.options.decimal, report, measure, unit)
    if grid and _are_row_numbers(ids, places):
        return replace(grid, ids=in_table_order(len(ids), places, report), rows={}, gaps={})
    return grid


def _header_ids(
    header: Row, square: _Square, places: Places, report: Report
) -> tuple[list[str], slice, str]:
    """The ids, the columns of remarks after them, and the corner cell."""
    first, left = square.first, square.left
    # Some programs write no corner cell.
    cornerless = left == 0 and len(first.filled) == len(header.cells) + 1
    cornerless &= places.knows(header.cells[0]) or header.cells[0] == first.cells[0]
    ids = header.cells[0 if cornerless else left + 1 :]
    width = len(ids)
    while ids and (not ids[-1] or _is_remark(ids[-1], first.cell(left + len(ids)), places)):
        if name := ids.pop():
            report.warn(f"These columns are not used: {name}.")
    return ids, slice(len(ids), width), "" if cornerless else header.cell(left)


def _is_remark(header: str, cell: str, places: Places) -> bool:
    """Whether the last column holds words, and not the distances to some place."""
    words = len(cell) > 1 and not any(sign.isdigit() for sign in cell) and not is_value(cell)
    return words and not places.knows(header)


def _are_row_numbers(ids: list[str], places: Places) -> bool:
    """A program numbered the places from 0 or 1, and no place's id contradicts that."""
    own = set(places.ids)
    if len(ids) != len(own) or own == set(ids):
        return False
    counted = any(ids == [str(first + at) for at in range(len(ids))] for first in (0, 1))
    return counted and all(a == b or a not in own for a, b in zip(ids, places.ids, strict=True))


def in_table_order(size: int, places: Places, report: Report) -> list[str]:
    if size != len(places.ids):
        report.refuse(
            f"The matrix has no ids and {size:,} rows, but there are {len(places.ids):,} places, "
            "depots included. It needs a row for each, or ids in its first row or column."
        )
    report.warn(
        "The matrix has no ids, so its rows and columns were taken in the order of the customer "
        f"table: {listed(places.ids, 4)}."
    )
    return list(places.ids)


def grid_of(
    ids: Sequence[str],
    rows: Rows,
    raw: RawTable,
    mark: DecimalMark | None,
    report: Report,
    measure: Measure,
    unit: str = "",
) -> Grid | None:
    """Each row holds an id, then its values for `ids`. Rows are not kept: there may be many."""
    report.limit(len(ids) - 1, MAX_CUSTOMERS, "customers and depots")
    if "" in ids:
        report.refuse(f"The id of column {ids.index('') + 2} of the matrix is missing.")
    if repeated := [id_ for id_, count in Counter(ids).items() if count > 1]:
        report.refuse(f"These ids head two columns: {listed(repeated)}.")
    faults, size, known = len(report.faults), len(ids), set(ids)
    sample = chain.from_iterable(row.cells[1:] for row in rows())
    reader = MatrixCells(measure, unit, sample, mark, raw.delimiter, report)
    found: dict[str, Floats] = {}
    numbers = {}
    for row in rows():
        id_, cells = row.cells[0], row.cells[1 : size + 1]
        if id_ in found:
            report.fault(f"{id_} has a row already.", row.number)
        elif id_ in known:
            if any(row.cells[size + 1 :]):
                said = f"{id_} has more {measure.noun}s than the {size} places of the matrix."
                report.fault(said, row.number)
            found[id_] = reader.row(row.number, id_, ids, cells + [""] * (size - len(cells)))
            numbers[id_] = row.number
        elif id_ and is_total(row):
            report.left_out_totals(row.number)
        else:
            report.fault(f"The id {quoted(id_)} has a row but no column.", row.number)
    if missing := [id_ for id_ in ids if id_ not in found]:
        report.fault(f"These have a column but no row: {listed(missing)}.")
    if len(report.faults) > faults:
        return None
    grid = reader.grid(
        list(ids), np.array([found[id_] for id_ in ids]).reshape(size, size), numbers
    )
    return grid if len(report.faults) == faults else None
