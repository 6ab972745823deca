"""Many columns of numbers in one, as a workbook holds an export's large matrices.

A cell of its own takes five times a number's room. A packed column's header lists the headers that
it stands for, and each of its cells their numbers.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from store.formats.parsing.raw_table import Row, Stored
from store.text.delimited import Cell

_PREFIX = "packed: "
_COLUMNS = 64  # whose headers fit in a cell, however long the ids are


def packed_header(headers: Sequence[str]) -> list[str]:
    starts = range(0, len(headers), _COLUMNS)
    return [_PREFIX + json.dumps(headers[at : at + _COLUMNS], ensure_ascii=False) for at in starts]


def packed_cells(values: Sequence[Cell]) -> list[Cell]:
    parts = (values[at : at + _COLUMNS] for at in range(0, len(values), _COLUMNS))
    return [None if part[0] is None else " ".join(map(str, part)) for part in parts]


def _headers_in(cell: str) -> list[str]:
    """None, if it is an ordinary header."""
    if cell.startswith(_PREFIX + "["):
        with suppress(ValueError, RecursionError):
            return [str(header) for header in json.loads(cell.removeprefix(_PREFIX))[:_COLUMNS]]
    return []


def unpacked(rows: Iterable[Row]) -> Iterator[Row]:
    """With ordinary columns in place of packed ones. The first row is their header."""
    rows = iter(rows)
    if (first := next(rows, None)) is None:
        return
    headers = [_headers_in(cell) for cell in first.cells]
    if not any(headers):
        yield first
        yield from rows
        return
    pairs = zip(first.cells, headers, strict=True)
    yield Row(first.number, [name for cell, names in pairs for name in names or [cell]])
    widths = {at: len(names) for at, names in enumerate(headers) if names}
    for row in rows:
        cells: list[str] = []
        for at, cell in enumerate(row.cells):
            cells += _numbers(cell, widths[at]) if at in widths else [cell]
        yield Row(row.number, cells)


def _numbers(cell: str, count: int) -> Sequence[str]:
    """Gaps, if one is missing: nothing tells which."""
    numbers = cell.split()
    return [Stored(number) for number in numbers] if len(numbers) == count else [""] * count
