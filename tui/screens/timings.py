"""The Timings tab."""

from dataclasses import dataclass, replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.options import Method
from store import tabular
from store.analysis.timings import Axis, timing_curves, timings_table
from store.instances import list_instances
from store.project import Project
from store.runs import ALL_RUNS, RunFilter, list_timings
from store.text import counted
from tui.keys import bind
from tui.plots import Chart, timings_chart
from tui.text import dotted
from tui.widgets.dialogs import PickDialog
from tui.widgets.pane import Pane
from tui.widgets.plot import Plot
from tui.widgets.results import ResultTable
from tui.widgets.table import Table
from tui.widgets.views import ViewBar

_TITLES = {Axis.TIME: "Over time", Axis.CUSTOMERS: "By customers", Axis.P: "By p"}


@dataclass(frozen=True)
class _Shown:
    runs: int
    table: tabular.Table
    chart: Chart


class TimingsPane(Pane[_Shown]):
    HELP = """
    How long the runs that are done took: T_clust to share out and load the customers, T_rout to
    order the stops, T_tot in all. Start-up and compilation are left out.

    The plot shows means: all three times for one method, or T_tot for each of several.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("view", meaning="Over time, by customers or by p"),
        bind("instance", meaning="Show one instance, or all"),
        bind("fields", "method", meaning="Show one method, or all"),
    ]
    DEFAULT_CSS = """
    TimingsPane Plot { height: 3fr; }
    TimingsPane ResultTable { height: 2fr; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._axis, self._where = Axis.TIME, ALL_RUNS
        self._shown_axis = self._axis
        self._table = ResultTable("timings", empty="No run of this instance and method is done.")

    def compose(self) -> ComposeResult:
        yield ViewBar(list(_TITLES.values()))
        yield Plot()
        yield self._table

    def fetch(self, project: Project) -> _Shown:
        axis, timings = self._axis, list_timings(project, self._where)
        chart = timings_chart(timing_curves(timings, axis), axis)
        return _Shown(len(timings), timings_table(timings, axis), chart)

    def show(self, data: _Shown) -> None:
        if not data.runs and self._where == ALL_RUNS:
            self.set_empty("No timings yet", "Press 4, then r for a run or g for a grid of runs.")
            return
        self.set_empty(None)
        self._shown_axis, where = self._axis, self._where
        facts = (counted(data.runs, "run"), where.instance or "all instances")
        bar = self.query_one(ViewBar)
        bar.show(list(Axis).index(self._axis), dotted(*facts, where.method or "all methods"))
        data.chart.show_in(self.query_one(Plot))
        self._table.show(data.table, ("finished_at", "customers"), flexible=["instance"])

    def on_view_bar_chosen(self, event: ViewBar.Chosen) -> None:
        self._axis = list(Axis)[event.index]
        self.reload()

    def action_view(self) -> None:
        self.query_one(ViewBar).step()

    def on_table_selected(self, event: Table.Selected) -> None:
        if self._shown_axis is Axis.TIME:
            self.shell.open_run(event.row[0])

    def action_instance(self) -> None:
        def names(project: Project) -> list[str]:
            return [info.name for info in list_instances(project, archived=True)]

        self.shell.read(names, lambda found: self._pick("instance", found))

    def action_fields(self) -> None:
        self._pick("method", [method.value for method in Method])

    def _pick(self, field: str, names: list[str]) -> None:
        def picked(where: RunFilter | None) -> None:
            if where is not None:
                self._where = where
                self.reload()

        def only(name: str | None) -> RunFilter:
            if field == "method":
                return replace(self._where, method=name)
            return replace(self._where, instance=name)

        options = [(f"All {field}s", only(None)), *((name, only(name)) for name in names)]
        self.app.push_screen(PickDialog(f"Timings of which {field}?", options), picked)
