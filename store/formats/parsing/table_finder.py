"""Finding a table's header among titles, delimiters and sheets."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest

from engine.errors import setting
from store.formats.parsing.assignment import (
    Expected,
    assign_fields,
    chosen_meanings,
    remembered_meanings,
)
from store.formats.parsing.cell_kinds import is_comment, is_number, is_units
from store.formats.parsing.columns import (
    Column,
    header_unit,
    layout_headers,
    letters,
    same_header,
)
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.other_formats import refuse_other_formats
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source
from store.formats.parsing.vocabulary import fields_named
from store.formats.report import Question, quoted
from store.formats.values.loads import load_in_header

_NO_HEADER = Row(0, [])


def find_table(source: Source, expected: Expected) -> HeadedTable:
    """The header is the row that names the most fields, in any sheet and by any delimiter."""
    options = source.options
    chosen = [*options.columns, *(options.layout.columns if options.layout else ())]
    refuse_other_formats(source)
    if source.empty:
        source.report.refuse("The file is empty.")

    def named(row: Row) -> int:
        """Rows of data are mostly numbers, and need no closer look."""
        words = [cell for cell in row.cells[:200] if cell and not is_number(cell)]
        by_choice = sum(any(same_header(cell, header) for cell in words) for header in chosen)
        loads = sum(load_in_header(cell, expected.prefix) is not None for cell in words)
        return len(fields_named(words, expected.fields, expected.terms)) + by_choice + loads

    def merit(row: Row) -> tuple[int, int, int]:
        # One known word alone may be a title, or the name of a customer.
        words = sum(not cell[-1].isdigit() for cell in row.filled)
        count = named(row) if len(row.filled) > 1 or row.cells[0] else 0
        return (count if count > 1 else 0, words if len(row.filled) > 1 else 0, count)

    best = [(raw, _best_row(raw, merit)) for raw in source.raw_tables if raw.head]
    raw, header = max(best, key=lambda found: merit(found[1]))
    if (bare := _without_header(source, raw, header, named(header))) is not None:
        source.choose(bare[0], [])
        return _table_at(source, bare[0], _NO_HEADER, expected, bare[1].number - 1)
    enough = 2 if named(header) > 2 else 1
    source.choose(raw, [other for other, row in best if named(row) >= enough])
    table = _table_at(source, raw, header, expected, header.number)
    _warn_of_data_above(table)
    return table


def _best_row(raw: RawTable, merit: Callable[[Row], tuple[int, int, int]]) -> Row:
    """The first that names several fields and holds no number needs no rival."""
    for row in raw.head[:10]:
        if merit(row)[0] > 3 and not any(map(is_number, row.filled)):
            return row
    return max(raw.head, key=merit)


def _without_header(
    source: Source, raw: RawTable, best: Row, named: int
) -> tuple[RawTable, Row] | None:
    """The table and its first row, if even the likeliest header is data."""

    def numbers(row: Row) -> set[int]:
        return {at for at, cell in enumerate(row.cells) if is_number(cell)}

    below = [numbers(row) for row in raw.head if row.number > best.number]
    above_numbers = below and set.intersection(*below[:3]) & {
        at for at, cell in enumerate(best.cells) if cell and not is_number(cell)
    }
    counts_columns = best.cells == list(map(str, range(len(best.cells)))) and len(best.cells) > 2
    if named > 1 or (above_numbers and len(best.filled) > 1) or counts_columns:
        return None
    if named and not numbers(best):
        return None

    def regular(each: RawTable) -> int:
        """Commas come last among equals, for they may be decimal marks."""
        return 2 * sum(
            len(numbers(row)) == len(numbers(each.head[-1])) > 0
            for row in each.head
            if len(row.filled) > 1
        ) + (each.delimiter != ",")

    raw = max((each for each in source.raw_tables if each.head), key=regular)
    first = next((row for row in raw.head if numbers(row) and len(row.filled) > 1), None)
    titles = raw.head[: raw.head.index(first)] if first else []
    if first is None or any(len(row.filled) >= len(first.filled) for row in titles):
        return None
    return raw, first


def headless_table(
    source: Source, fields_of: Callable[[Sequence[str]], Sequence[str]]
) -> HeadedTable | None:
    """Two columns need no header if `fields_of` can tell from the first row which is which."""
    refuse_other_formats(source)
    # Commas last, for they may be decimal marks.
    pairs = [
        raw
        for raw in sorted(source.raw_tables, key=lambda raw: raw.delimiter == ",")
        if raw.head and len(raw.head[0].filled) == 2 and all(raw.head[0].cells[:2])
    ]
    for raw in () if source.options.columns else pairs:
        if any(fields_named(row.cells, ["id"]) for row in raw.head):
            return None
        if fields := fields_of(raw.head[0].filled):
            source.choose(raw, pairs)
            columns = [Column(at, letters(at), field) for at, field in enumerate(fields)]
            return HeadedTable(raw, Row(0, ["", ""]), 0, columns, source.report, source.options)
    return None


def _table_at(
    source: Source, raw: RawTable, header: Row, expected: Expected, start: int
) -> HeadedTable:
    report, options, layout = source.report, source.options, source.options.layout
    below = [row for row in raw.head if row.number > start]
    units = below.pop(0) if below and is_units(below[0]) else Row(start, [])
    if header is _NO_HEADER:
        header = Row(0, [""] * max(len(row.cells) for row in below))
    columns = _columns(header, units, below, raw)
    if not header.number:
        _refuse_unnamed(source, columns, below[0])
    chosen = chosen_meanings(columns, options.columns, expected, report)
    if layout is not None:
        same = layout.headers == layout_headers(columns)
        chosen |= remembered_meanings(columns, layout.columns, same, chosen, expected)
        options = replace(options, layout=layout if same else None)
    sample = [row for row in below if row.filled != header.filled and not is_comment(row)]
    columns = assign_fields(columns, sample, chosen, expected, report)
    if len(header.cells) > 1 or raw.sheet:
        report.detected.append(raw.description)
    if header.number != 1:
        report.detected.append(f"header in row {header.number}" if header.number else "no header")
    by_header = {columns[index].header: meaning for index, meaning in chosen.items()}
    options = replace(options, columns=by_header)
    table = HeadedTable(raw, header, units.number, columns, report, options, set(expected.idle))
    if not header.number and not chosen:
        _ask_for_header(source, below[0])
    return table


def _refuse_unnamed(source: Source, columns: list[Column], first: Row) -> None:
    """Naming a column by its first value would mean that the first row is a header."""
    names = {name for c in columns for name in (str(c.index + 1), letters(c.index))}
    if any(header.strip("[]#") not in names for header in source.options.columns):
        _ask_for_header(source, first)
        source.report.check()


def _ask_for_header(source: Source, first: Row) -> None:
    source.report.ask(
        Question("The file has no header. What does each column hold?", "column"),
        f"The header is missing: {quoted(' '.join(first.filled))} is data. Add one, or name the "
        "columns by their numbers with " + setting("column-number") + ".",
        first.number,
    )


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
    seen: Counter[str] = Counter()
    columns = []
    for index, (name, unit) in enumerate(zip_longest(names, units.cells[:width], fillvalue="")):
        example = next((row.cell(index) for row in below if row.cell(index)), "")
        seen[name] += 1
        # Every column needs a name of its own, for messages and for --column.
        if not name or seen[name] > 1:
            name = f"{name} [{letters(index)}]".strip()
        columns.append(Column(index, name, "", header_unit(unit) or "", example))
    return columns
