"""Past orders with a column for each date, or for each customer."""

import re
from collections.abc import Iterator
from dataclasses import replace

from engine.errors import setting
from store.formats.parsing.cell_kinds import is_number, is_total
from store.formats.parsing.columns import Column, letters, split_meaning
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source
from store.formats.parsing.vocabulary import fields_named
from store.formats.readers.unknown_ids import Finder
from store.formats.report import BadValue, Report, quoted
from store.formats.values.dates import readings
from store.formats.values.words import means_nothing, yes_or_no

_SERIAL = re.compile(r"[45]\d{4}")  # a spreadsheet's number for a date
_MOST_ORDERS = 2_000_000


def by_columns(source: Source, finder: Finder | None) -> HeadedTable | None:
    """Such a table as one with a row for each order; None for any other."""
    for raw in source.raw_tables:
        for at, header in enumerate(raw.head[:10]):
            below = raw.head[at + 1 :]
            dated = [i for i, cell in enumerate(header.cells) if _is_date(cell)]
            known = [i for i, cell in enumerate(header.cells) if finder and finder(cell)]
            if not (dated or known) and fields_named(header.cells[:1], ["id", "name"]):
                dated = [i for i, cell in enumerate(header.cells) if _SERIAL.fullmatch(cell)]
            dates_below = {i for row in below[:3] for i, c in enumerate(row.cells) if _is_date(c)}
            if below and len(dated) > 1 and dates_below.isdisjoint(dated):
                return _unpivoted(source, raw, header, dated, "id", finder)
            if len(known) > 1 and not dated and dates_below and dates_below.isdisjoint(known):
                return _unpivoted(source, raw, header, known, "date", finder)
            if dated and len(header.filled) > 1 and dates_below:
                break
    return None


def _is_date(cell: str) -> bool:
    return len(cell) > 5 and (not is_number(cell) or cell.count(".") == 2) and bool(readings(cell))


def _is_order(cell: str, report: Report, row: int, column: str) -> bool:
    if (answer := yes_or_no(cell)) is not None:
        return answer
    if means_nothing(cell):
        return False
    if is_number(cell):  # below 0 it is goods that came back
        return re.match(r"[^-−\d]*[0.,]*[1-9]", cell) is not None
    if cell[0] in "#=":
        report.bad_value(BadValue("is a spreadsheet's error"), cell, row, column)
    else:
        report.warn(f"{quoted(cell)} was taken for an order. If it is none, clear it.", row, column)
    return True


def _unpivoted(
    source: Source, raw: RawTable, header: Row, across: list[int], down: str, finder: Finder | None
) -> HeadedTable:
    """The headers `across` are dates or ids, and one other column holds the field `down`."""
    source.choose(raw, [])
    report, chosen = source.report, source.options.columns
    below = [row for row in raw.head if row.number > header.number]
    is_one = _is_date if down == "date" else finder or bool
    others = [at for at in range(len(header.cells)) if at not in across]
    named = [at for at in others if chosen.get(header.cell(at)) == down]
    first = max(
        named or others or [0], key=lambda at: sum(bool(is_one(row.cell(at))) for row in below)
    )
    meaning = next((each for name, each in chosen.items() if name.casefold() == "cells"), "")
    name, unit = split_meaning(meaning)
    if name not in ("", "weight", "volume", "quantity"):
        report.refuse(f"The cells can hold a weight, a volume or a quantity, not {quoted(name)}.")
    if not name and any(re.search("[2-9]|1\\d", row.cell(at)) for row in below for at in across):
        report.warn(
            "A cell above 0 is an order. If the cells are the orders' weights, say so with "
            + setting("cells")
            + "; volume and quantity work too."
        )

    meant: dict[str, bool] = {}

    def is_order(row: Row, at: int) -> bool:
        if (cell := row.cell(at)) not in meant:
            meant[cell] = _is_order(cell, report, row.number, header.cell(at))
        return meant[cell]

    def rows() -> Iterator[Row]:
        count = 0
        for row in raw.rows():
            if row.number <= header.number or row.cells == header.cells or is_total(row):
                continue
            for at in across:
                day, id_ = (header.cells[at], row.cell(first))[:: 1 if down == "id" else -1]
                ordered = is_order(row, at)
                if ordered and not (id_ and day):
                    report.fault(
                        f"The {down} is missing beside {quoted(row.cell(at))}.", row.number
                    )
                elif day and (ordered or row.number == below[0].number or down == "date"):
                    count += 1
                    yield Row(row.number, [day, id_, row.cell(at)] if ordered else [day, "", ""])
            report.limit(count, _MOST_ORDERS, "orders")

    headers = [header.cell(first) or letters(first), "header"][:: 1 if down == "date" else -1]
    columns = [Column(0, headers[0], "date"), Column(1, headers[1], "id")]
    columns += [Column(2, "cells", name, unit)] if name else []
    long = replace(raw, rows=rows, head=[], merges=())
    options = replace(source.options, count_once=False)
    return HeadedTable(long, Row(0, [""] * 3), 0, columns, report, options, {name})
