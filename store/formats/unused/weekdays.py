"""Delivery days that a customer table gives in one column for each weekday."""

from collections.abc import Mapping

from store.formats.parsing.columns import Column
from store.formats.parsing.customer_rows import Entry
from store.formats.report import BadValue
from store.formats.unused.columns import Unused
from store.formats.values.weekdays import weekday_of_header
from store.formats.values.words import means_nothing, yes_or_no

_FEWEST = 3  # a lone column Mo or Sat may well mean something else


def take_weekday_columns(unused: Unused, entries: Mapping[str, Entry]) -> None:
    """Gives the entries the days that any of their rows ticks."""
    table = unused.table
    columns = [column for column in table.unused if not unused.is_chosen(column)]
    readings = zip(*(weekday_of_header(column.header) for column in columns), strict=True)
    by_language = (
        {day: column for day, column in zip(days, columns, strict=True) if day is not None}
        for days in readings
    )
    found: dict[int, Column] = max(by_language, key=len, default={})
    if len(found) < _FEWEST or "days" in table.by_field:
        return
    try:
        ticked = [
            (table.text(row, "id"), day)
            for row in unused.rows
            for day, column in found.items()
            if _is_ticked(row.cell(column.index))
        ]
    except BadValue:  # such as opening hours; the columns stay unused, and are named as that
        return
    table.read_apart += found.values()
    for id_, day in ticked:
        if (entry := entries.get(id_)) is not None:
            entry.others["days"] = tuple(sorted({*entry.others.get("days", ()), day}))


def _is_ticked(cell: str) -> bool:
    ticked = False if means_nothing(cell) else yes_or_no(cell)
    if ticked is None:
        raise BadValue("is neither yes nor no")
    return ticked
