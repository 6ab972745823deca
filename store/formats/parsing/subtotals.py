"""A customer's total among its own lines, which would count the order twice."""

import re
from collections.abc import Sequence

from store.formats.parsing.cell_kinds import means_total
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.report import BadValue, likewise, quoted
from store.formats.values.numbers import to_decimal
from store.formats.values.units import split_unit

_TOTAL = re.compile("(?i)tota|sum|gesamt")


def main_amount(row: Row, table: HeadedTable) -> str:
    """The weight, or what a table without weights has in its place."""
    return table.text(row, next(iter((*table.dimensions, *table.counts, "quantity"))))


def is_sum(row: Row, rows: Sequence[Row], table: HeadedTable) -> bool:
    rows = [each for each in rows if not any(map(means_total, each.filled))]
    weights = [split_unit(main_amount(each, table))[0] or "0" for each in (*rows, row)]
    try:
        return any(
            round(sum(to_decimal(text, mark) for text in weights[:-1]), 2)
            == round(to_decimal(weights[-1], mark), 2)
            for mark in ("point", "comma")
        )
    except (BadValue, ArithmeticError):
        return False


def without_subtotals(rows: Sequence[Row], table: HeadedTable) -> list[Row]:
    """Each row has its id by now. A total stands below its lines, or above them all."""
    texts = [column.index for column in table.columns if column.field in ("", "notes")]
    labels = {row.cells[at] for row in rows for at in texts if at < len(row.cells)}
    if not any(map(_TOTAL.search, labels)):
        return list(rows)
    orders: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        orders.setdefault((table.text(row, "id"), table.text(row, "date")), []).append(row)
    totals: dict[int, str] = {}
    for lines in (lines for lines in orders.values() if len(lines) > 1):
        start = 0
        for at, row in enumerate(lines):
            if not (label := _label(row, texts)) or not re.search("[1-9]", main_amount(row, table)):
                continue
            parts = (lines[start:at], lines[:at]) if at else (lines[1:],)
            if any(is_sum(row, each, table) for each in parts):
                totals[row.number], start = label, at + 1
            elif means_total(label):
                said = f"This says {quoted(label)}, but is not the sum of its customer's other rows"
                table.report.warn(f"{said}, so it was added to them.", row.number)
    if totals:
        said = f"This row of totals, {quoted(totals[min(totals)])}, was left out."
        table.report.warn(said + likewise(len(totals) - 1), min(totals))
    return [row for row in rows if row.number not in totals]


def _label(row: Row, columns: Sequence[int]) -> str:
    """Such as TOTAL, or Order total."""
    for cell in filter(_TOTAL.search, map(row.cell, columns)):
        words = cell.strip("*-= ").split()
        if words and (means_total(words[0]) or means_total(words[-1])):
            return cell
    return ""
