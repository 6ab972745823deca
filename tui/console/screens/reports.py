"""The page of reports on the committed days."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.days.standing import instances_with_standing_plan
from store.formats.writers.result_files import is_whole
from store.project.file import Project
from store.reports import tables
from store.reports.figures import Figures
from store.reports.files import save_report
from store.reports.report import By, Report, committed_dates, read_report
from store.reports.spans import Span, month_of, span_between
from tui.console.keys import bind
from tui.console.screens.what_if.asking import ask_for_each_vehicle
from tui.console.widgets.charts import dated_chart
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.console.widgets.label import Excerpt, Line
from tui.console.widgets.pane import Pane
from tui.console.widgets.plot import Plot
from tui.console.widgets.results import ResultTable
from tui.console.widgets.table import Table
from tui.console.widgets.table.export import file_dialog, file_name
from tui.console.widgets.views import ViewBar
from tui.text import dotted

_VIEWS = list(By)


@dataclass(frozen=True)
class _Shown:
    entries: int  # of the audit, when this was read
    names: Sequence[str]
    dates: Sequence[dt.date] = ()  # all that are committed
    span: Span = (None, None)
    report: Report | None = None


class ReportsPane(Pane[_Shown]):
    HELP = """
    The committed days in figures, each day as last revised. Columns with a * come from recorded
    outcomes, and all else is as planned. Full is a trip's load against its tightest limit. Usual is
    the share of stops with their usual driver.

    A customer's cost is its fair share of the vehicles' cost, so all views add up to the same
    total. Saving is what the same routes would have cost less without it.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("view", meaning="By day, week, month, vehicle, driver or customer"),
        bind("date", "dates", meaning="Choose the first and the last date"),
        bind("previous", "earlier", meaning="Show the month before"),
        bind("next", "later", meaning="Show the month after"),
        bind("export", meaning="Write a page with charts, a workbook or CSV"),
        bind("fields", "plot", meaning="Choose the figure to plot"),
        bind("each_vehicle", show=False),
        bind("instance", show=False),
    ]
    DEFAULT_CSS = """
    ReportsPane Plot { height: 2fr; }
    ReportsPane ResultTable { height: 2fr; }
    """

    def __init__(self, instance: str | None = None) -> None:
        super().__init__()
        self._instance, self._by, self._plotted = instance, By.DAY, "cost"
        self._span: Span | None = None  # None: the latest month
        self._shown = _Shown(-1, ())
        self._groups: dict[str, Figures] = {}
        self._table = ResultTable("report", key=0, empty="No day is committed between these dates.")

    def compose(self) -> ComposeResult:
        yield ViewBar([by.title() for by in _VIEWS])
        yield Excerpt(3, id="totals", classes="title")
        yield Plot()
        yield self._table
        yield Line(id="basis", classes="muted")

    def fetch(self, project: Project) -> _Shown:
        entries, names = project.stamp().entries, instances_with_standing_plan(project)
        name, known = self._instance or next(iter(names), None), self._shown
        if name is None or not (dates := committed_dates(project, name)):
            return _Shown(entries, names)
        usual = (None, None) if self._by is By.MONTH else month_of(dates[-1])  # one row is no table
        span, customers = self._span or usual, self._by is By.CUSTOMER
        report = known.report if (known.entries, known.span) == (entries, span) else None
        if not report or report.instance.name != name or (customers and not report.customers):
            report = read_report(project, name, *span, customers=customers)
        return _Shown(entries, names, dates, span, report)

    def show(self, data: _Shown) -> None:
        self._shown, report = data, data.report
        if report is None:
            which = f" of {self._instance}" if self._instance else ""
            others = "\nI chooses another instance." if len(data.names) > 1 else ""
            advice = f"Reports sum up the days that are committed on the tab Today.{others}"
            self.set_empty(f"No day{which} is committed yet", advice)
            return
        self.set_empty(None)
        self.query_one(ViewBar).show(_VIEWS.index(self._by), report.instance.name)
        totals = tables.totals_text(report) if report.days else ""
        self.query_one("#totals", Excerpt).set(dotted(_span_text(data.span), totals))
        self.query_one("#basis", Line).set(tables.basis(report) if report.days else "")
        self._groups = report.grouped(self._by)
        table = tables.shown_table(report, self._by)
        self._table.show(table, tables.least_needed(report, self._by), ["name", *_VIEWS[3:]])
        self._plot(self._table.current[0] if self._table.current else None)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        if not self._by.is_time:
            self._plot(event.row[0])

    def _plot(self, highlighted: str | None) -> None:
        report, by = self._shown.report, self._by
        if report is None or not report.days:
            self.query_one(Plot).clear()
            return
        if by.is_time:
            table = tables.report_table(report, by)
            key = self._plotted if self._plotted in dict(self._plottable()).values() else "cost"
            dates = dict.fromkeys(map(by.first_day, report.days))
            values = zip(dates, table.values(key), strict=True)
            points = {date: float(value) for date, value in values if value is not None}
            [column] = table.only(key).columns
            label = tables.measure(report) if key == "cost" else column.heading
            chart = dated_chart(label, by.value, {"": points}, column.format.endswith("%"))
        else:
            name = highlighted if highlighted in self._groups else next(iter(self._groups), "")
            costs = self._groups.get(name, Figures()).costs
            chart = dated_chart(f"{tables.measure(report)} of {name}", "day", {"": costs})
        chart.show_in(self.query_one(Plot))

    def _plottable(self) -> list[tuple[str, str]]:
        assert self._shown.report is not None
        columns = tables.shown_table(self._shown.report, self._by).columns
        return [(column.heading, column.key) for column in columns if column.format]

    def on_view_bar_chosen(self, event: ViewBar.Chosen) -> None:
        self._by = _VIEWS[event.index]
        self._table.set_filter("")
        self.reload()

    def action_view(self) -> None:
        self.query_one(ViewBar).step()

    def action_fields(self) -> None:
        def picked(key: str | None) -> None:
            self._plotted = key or self._plotted
            self._plot(None)

        self.app.push_screen(PickDialog("Plot which figure?", self._plottable()), picked)

    def action_date(self) -> None:
        def read(_: Project, values: Values) -> Span:
            return span_between(values.text("since"), values.text("until"))

        hint = "A date, a month such as 2026-03 or march, or a year. Blank is no limit."
        since, until = (str(date or "") for date in self._shown.span)
        fields = [Entry("since", "From", since, hint), Entry("until", "To", until, hint)]
        self.app.push_screen(FormDialog("Dates of the report", fields, read, ok="Show"), self._go)

    def _go(self, span: Span | None) -> None:
        if span is not None:
            self._span = span
            self.reload()

    def _neighbour(self, later: bool) -> dt.date | None:
        """The nearest committed date beyond the span; without one, the span's own last."""
        (since, until), dates = self._shown.span, self._shown.dates
        if later:
            return next((date for date in dates if until and date > until), None)
        earlier = [date for date in dates if since is None or date < since]
        return earlier[-1] if earlier else None

    def action_next(self) -> None:
        if date := self._neighbour(later=True):
            self._go(month_of(date))

    def action_previous(self) -> None:
        if date := self._neighbour(later=False):
            self._go(month_of(date))

    def action_instance(self) -> None:
        def picked(name: str | None) -> None:
            if name is not None:
                self._instance, self._span = name, None
                self._shown = replace(self._shown, report=None)
                self.reload()

        options = [(name, name) for name in self._shown.names]
        self.app.push_screen(PickDialog("Report on which instance?", options), picked)

    def action_each_vehicle(self) -> None:
        assert self._shown.report is not None
        ask_for_each_vehicle(self.shell, self._shown.report.instance.name)

    def action_export(self) -> None:
        assert self._shown.report is not None
        shown, span, by = self._shown.report, self._shown.span, self._by

        def write(project: Project, path: Path, overwrite: bool) -> str:
            report = shown
            if is_whole(path) and report.customers is None:
                report = read_report(project, shown.instance.name, *span, customers=True)
            save_report(path, report, by, overwrite=overwrite)
            return "the report"

        file = file_name(f"{shown.instance.name} {tables.span_text(shown)}", ".html")
        hint = ".html has charts and prints well, .xlsx has every view, and .csv this one."
        self.app.push_screen(
            file_dialog("Export the report", file, hint, write), self.shell.announce
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        report = self._shown.report
        if action == "instance":
            return bool(self._shown.names)
        if action in ("previous", "next"):
            return self._neighbour(later=action == "next") is not None
        if action in ("export", "fields"):
            return bool(report and report.days) and (action == "export" or self._by.is_time)
        return action not in ("view", "date", "each_vehicle") or report is not None


def _span_text(span: Span) -> str:
    since, until = span
    if since and span == month_of(since):
        return f"{since:%B %Y}"
    if since and until:
        return f"{since} to {until}"
    return f"From {since}" if since else f"Until {until}" if until else "All days"
