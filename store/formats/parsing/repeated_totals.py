"""A delivery's total that stands on each of its lines, where adding them up would multiply it."""

import re
from collections.abc import Sequence
from itertools import groupby

from engine.errors import setting
from store.formats.parsing.columns import header_words
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.report import Answer, Question, quoted

_DELIVERY = re.compile(
    r"(sales )?(order|delivery|shipment|invoice|picking|transfer|document|doc|auftrag|lieferung|"
    r"lieferschein|beleg|pedido|commande) ?(s?nummer|id|no|nr|num|number|ref|reference|code)?"
)
_TOTAL = re.compile(r"total|gesamt|totaal|order|delivery|shipment|shipping")
# A hasty Enter takes the first, and too much weight strands no truck.
_ANSWERS = (
    Answer("Each line's own: add them up", options={"count_once": False}),
    Answer("The total: count it once", options={"count_once": True}),
)


def repeated_totals(rows: Sequence[Row], table: HeadedTable) -> set[tuple[str, int]]:
    """The field and the row number of each amount that is not to be added. Untold, it only asks."""
    fields = list(table.dimensions)
    if table.count_once is False or not fields:
        return set()
    deliveries = _deliveries(rows, table)
    skipped: set[tuple[str, int]] = set()
    for name in fields:
        runs = [_runs(lines, name, table) for lines in deliveries]
        repeats = [run for each in runs for run in each if len(run) > 1]
        # Lines of their own weights would differ somewhere.
        always = all(len(each) <= 1 or min(map(len, each)) > 1 for each in runs)
        if table.count_once:
            if always or name == fields[0]:
                skipped |= {(name, row.number) for run in repeats for row in run[1:]}
        elif repeats and always and _may_be_totals(repeats, name, table):
            _ask(repeats, name, table)
            break
    if skipped:
        table.report.detected.append("repeated totals counted once")
    return skipped


def _deliveries(rows: Sequence[Row], table: HeadedTable) -> list[list[Row]]:
    """The lines of each that has several: of one id, and of one order number if there are any."""
    numbers = [
        column.index
        for column in (*(c for c in table.columns if c.field == "order"), *table.unused)
        if column.field or _DELIVERY.fullmatch(" ".join(header_words(column.header)))
    ][:1]
    lines: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        way = "pickup" if row.number in table.pickup_rows else ""
        delivery = (table.text(row, "id"), table.text(row, "date"), way, *map(row.cell, numbers))
        lines.setdefault(delivery, []).append(row)
    return [each for each in lines.values() if len(each) > 1]


def _runs(lines: list[Row], name: str, table: HeadedTable) -> list[list[Row]]:
    parts = table.parts(name)

    def written(row: Row) -> str:
        return " ".join(table.text(row, part) for part in parts)

    given = [row for row in lines if re.search("[1-9]", written(row))]
    return [list(run) for _, run in groupby(given, key=written)]


def _may_be_totals(repeats: list[list[Row]], name: str, table: HeadedTable) -> bool:
    """Rows that are alike in every cell are like pallets, unless the header says otherwise."""
    differ = any(row.cells != run[0].cells for run in repeats for row in run)
    return differ or bool(_TOTAL.search(table.by_field[name].header.casefold()))


def _ask(repeats: list[list[Row]], name: str, table: HeadedTable) -> None:
    first = repeats[0]
    said = (
        f"{quoted(table.text(first[0], name))} stands on each of {len(first)} lines of "
        f"{table.text(first[0], 'id')}"
    )
    more = f", and likewise for {len(repeats) - 1:,} more" if repeats[1:] else ""
    table.report.ask(
        Question(f"{said}. Which {name} is that?", "count-once", _ANSWERS, blocking=False),
        f"{said}{more}. They were added up. If it is the delivery's total, use "
        + setting("count-once")
        + ".",
        first[0].number,
        table.by_field[name].header,
    )
