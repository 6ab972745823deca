"""A report as a file: one view as CSV, or all of them as a workbook or a page with charts."""

import datetime as dt
from collections.abc import Callable, Iterator
from pathlib import Path

from store.formats.writers.chart_page.charts import BarChart, TimeChart
from store.formats.writers.chart_page.page import Heading, Listing, Note, Part, Totals, page_html
from store.formats.writers.result_files import save_results
from store.reports.figures import Figures
from store.reports.report import By, Report
from store.reports.tables import (
    MEANINGS,
    basis,
    least_needed,
    measure,
    report_table,
    shown_table,
    span_text,
    totals,
)
from store.text.tabular import Column, Table

_MOST_COLUMNS_OF_DAYS, _MOST_BARS = 70, 15
_PRINTED_COLUMNS = 14


def save_report(
    path: Path, report: Report, by: By, *, sort: str | None = None, overwrite: bool = False
) -> None:
    """Where the file `is_whole`, the report must have its customers."""

    def sheets() -> dict[str, Table]:
        about = [("Instance", report.instance.name), ("Dates", span_text(report)), *totals(report)]
        about += [("", line) for line in (basis(report), *MEANINGS.values())]
        views = sorted(_views(report), key=lambda view: view is not by)
        summary = Table([Column("what", "Report"), Column("value", "")], about)
        own = {f"By {v}": shown_table(report, v, sort if v is by else None) for v in views}
        return own | {"About": summary}

    table = report_table(report, by, sort)
    save_results(path, table, sheets, lambda: report_html(report), overwrite=overwrite)


def _views(report: Report) -> list[By]:
    return [by for by in By if by is not By.DRIVER or report.has_drivers]


def report_html(report: Report) -> str:
    parts: list[Part] = [Totals(totals(report)), Note(basis(report)), *_over_time(report)]
    keys: set[str] = set()
    for by in (By.MONTH, By.VEHICLE, By.DRIVER, By.CUSTOMER, By.DAY):
        table = _printed(report, by)
        if by in _views(report) and (by is not By.MONTH or len(table.rows) > 1):
            title = "Cost to serve" if by is By.CUSTOMER else f"By {by}"
            parts += [Heading(title), *_bars(report, by, table), Listing(table)]
            new = [column.key for column in table.columns if column.key not in keys]
            parts += [Note(MEANINGS[key]) for key in new if key in MEANINGS]
            keys.update(new)
    subtitle = f"{span_text(report)} · the latest revision of each committed day"
    return page_html(f"Report on {report.instance.name}", subtitle, parts)


def _printed(report: Report, by: By) -> Table:
    table = shown_table(report, by)
    for key in least_needed(report, by):
        if len(table.columns) > _PRINTED_COLUMNS and key != "weekday":
            table = table.without(key)
    return table


def _over_time(report: Report) -> Iterator[TimeChart]:
    few = (max(report.days) - min(report.days)).days < _MOST_COLUMNS_OF_DAYS
    by, step = (By.DAY, 1) if few else (By.WEEK, 7)
    periods = {dt.date.fromisoformat(key): each for key, each in report.grouped(by).items()}

    def series(value: Callable[[Figures], float | None]) -> dict[dt.date, float]:
        values = {date: value(figures) for date, figures in periods.items()}
        return {date: each for date, each in values.items() if each is not None}

    yield TimeChart(f"{measure(report)} by {by}", {"": series(lambda f: f.cost)}, step)
    yield TimeChart(f"Stops by {by}", {"": series(lambda f: f.stops)}, step)
    shares = {
        "how full the vehicles were": series(lambda f: f.fill / f.filled if f.filled else None),
        "stops with the usual driver": series(lambda f: f.usual / f.regular if f.regular else None),
    }
    yield TimeChart(f"Shares by {by}", shares, step, percent=True)


def _bars(report: Report, by: By, table: Table) -> Iterator[BarChart]:
    dearest = list(report.grouped(by).items())[:_MOST_BARS]
    which = f", the dearest {_MOST_BARS}" if len(table.rows) > _MOST_BARS else ""
    if by is By.VEHICLE:
        yield BarChart(measure(report) + which, [(key, [each.cost]) for key, each in dearest])
    elif by is By.CUSTOMER:
        names = {row[by]: row.get("name", "") for row in table.records()}
        bars = [(f"{key} {names[key]}", [each.cost, each.saving]) for key, each in dearest]
        yield BarChart(measure(report) + which, bars, ("its share", "saved by dropping it"))
