"""Past orders in bulk: a date and an id in each row."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from engine.errors import setting
from engine.model import Instance
from store.formats.options import NO_OPTIONS, DateOrder, FileOptions
from store.formats.parsing.headed_table import is_total
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table, headless_table
from store.formats.readers.unknown_ids import report_unknown
from store.formats.report import Report, quoted
from store.formats.values.dates import ORDERS, likely_orders, readings, spelled

_FIELDS = ("date", "id")


@dataclass(frozen=True)
class OrderHistory:
    days: dict[date, tuple[str, ...]]
    warnings: tuple[str, ...]


def read_history(
    path: Path, instance: Instance | None = None, options: FileOptions = NO_OPTIONS
) -> OrderHistory:
    """Ids are checked if there is an `instance`. A date without an id is a day with no orders."""
    source = open_source(path, options)
    report = source.report
    table = headless_table(source, _order_of_columns) or find_table(source, _FIELDS)
    table.require(*_FIELDS)
    ids_by_text: dict[str, dict[str, None]] = {}
    date_rows: dict[str, int] = {}
    id_rows: dict[str, int] = {}
    for row in table.rows():
        text, id_ = table.text(row, "date"), str(table.text(row, "id"))
        if is_total(row) and not readings(text):
            report.warn("This row of totals was left out.", row.number)
        elif not text:
            table.fault(f"The date is missing beside {quoted(row.filled[0])}.", row, "date")
        else:
            date_rows.setdefault(text, row.number)
            ids_by_text.setdefault(text, {})[id_] = None
            id_rows.setdefault(id_, row.number)
    for id_, number in id_rows.items():
        if instance is not None and id_ and id_ not in instance.by_id:
            report_unknown(id_, instance, report, number, table.by_field["id"].header)
    dates = _dates(date_rows, options.date_order, report, table.by_field["date"].header)
    report.check()
    if not dates:
        report.refuse("There are no rows below the header.")
    if not any(id_rows):
        report.refuse(f"The column {quoted(table.by_field['id'].header)} holds no id at all.")
    if source.workbook and _half_converted(dates):
        report.warn(
            "Up to the 12th of a month the dates are a spreadsheet's, and after it they are text. "
            "It has probably swapped day and month. If so, import the file that it was made from."
        )
    days: dict[date, dict[str, None]] = {}
    for text, ids in ids_by_text.items():
        days.setdefault(dates[text], {}).update(ids)
    if "" in id_rows:
        said = "The id is missing. A date with no id at all counts as a day with no orders."
        report.warn(said, id_rows[""])
    table.warn_of_unused()
    ordered = {day: tuple(filter(None, days[day])) for day in sorted(days)}
    return OrderHistory(ordered, report.told())


def _half_converted(dates: dict[str, date]) -> bool:
    """A spreadsheet that expects the other order makes dates of only those that fit both."""
    kinds = {(text.startswith(day.isoformat()), day.day <= 12) for text, day in dates.items()}
    return kinds == {(True, True), (False, False)}


def _order_of_columns(cells: Sequence[str]) -> Sequence[str]:
    dated = [bool(readings(cell)) and not cell.isdigit() for cell in cells]
    return _FIELDS if dated[0] else _FIELDS[::-1] if dated[1] else ()


def _dates(
    rows: dict[str, int], told: DateOrder | None, report: Report, column: str
) -> dict[str, date]:
    """One order of day and month must fit the whole file, and only one."""
    options: dict[str, dict[DateOrder, date]] = {}
    fitting, witness = [told] if told else list(ORDERS), ""
    for text, row in rows.items():
        found = readings(text)
        if not told and len(set(found.values())) > 1:
            found = {order: found[order] for order in likely_orders(text) if order in found}
        still = [order for order in fitting if order in found]
        if not found:
            report.fault(f"{quoted(text)} is not a date such as 2026-01-31.", row, column)
        elif not still:
            reason = "the option" if told else f"{quoted(witness)} in row {rows[witness]}"
            said = f"{quoted(text)} has day and month in another order than {reason}."
            report.fault(said, row, column)
        else:
            witness = text if still != fitting else witness
            options[text], fitting = found, still
    for text, found in options.items():
        if len(days := sorted({found[order] for order in fitting})) > 1:
            report.refuse(
                f"Day and month cannot be told apart: {quoted(text)} can mean "
                f"{' or '.join(map(spelled, days))}. Give " + setting("date-order") + ".",
                rows[text],
                column,
            )
    return {text: found[fitting[0]] for text, found in options.items()}
