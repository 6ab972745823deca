"""The Timings tab."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.options import Method
from store.analysis.curves import Axis
from store.analysis.timings import HISTORY_COLUMNS, Mean, history, means, means_table, timing_curves
from store.instances.versions import list_instances
from store.project.file import Project
from store.runs import ALL_RUNS, SORT_KEYS, RunFilter
from store.text import counted
from tui.console.keys import bind
from tui.console.widgets.charts import timings_chart
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.pane import Pane
from tui.console.widgets.plot import Plot
from tui.console.widgets.results import ResultTable, Row
from tui.console.widgets.table import Query
from tui.console.widgets.views import ViewBar
from tui.text import dotted

_TITLES = {Axis.TIME: "Over time", Axis.CUSTOMERS: "By customers", Axis.P: "By p"}


class TimingsPane(Pane[list[Mean]]):
    HELP = """
    How long the runs that are done took: T_clust to share out and load the customers, T_rout to
    order the stops, T_tot in all. Start-up and compilation are left out.

    The plot shows means: all three times for one method, or T_tot for each of several.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", meaning="Show the run"),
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
        empty = "No run of this instance and method is done."
        self._history = ResultTable("timings", key=0, empty=empty)
        self._history.lay_out(
            HISTORY_COLUMNS, ("finished_at", "customers"), ["instance"], SORT_KEYS
        )
        self._means = ResultTable("mean-timings", empty=empty)
        self._means.display = False

    def compose(self) -> ComposeResult:
        yield ViewBar(list(_TITLES.values()))
        yield Plot()
        yield self._history
        yield self._means

    def fetch(self, project: Project) -> list[Mean]:
        return means(project, self._where, self._axis)

    def show(self, data: list[Mean]) -> None:
        axis, where = self._axis, self._where
        if not data and where == ALL_RUNS:
            self.set_empty("No timings yet", "Press 4, then r for a run or g for a grid of runs.")
            return
        self.set_empty(None)
        facts = counted(sum(mean.runs for mean in data), "run"), where.instance or "all instances"
        bar = self.query_one(ViewBar)
        bar.show(list(Axis).index(axis), dotted(*facts, where.method or "all methods"))
        timings_chart(timing_curves(data), axis).show_in(self.query_one(Plot))
        self._means.display, self._history.display = axis is not Axis.TIME, axis is Axis.TIME
        if axis is Axis.TIME:
            self._history.set_source(self._page)
        else:
            self._means.show(means_table(data, axis))
        if self.screen.focused in (self._means, self._history):
            self.screen.set_focus(self._history if axis is Axis.TIME else self._means)

    def _page(self, project: Project, query: Query) -> tuple[Sequence[Row], int]:
        table, total = history(project, replace(self._where, text=query.text), **query.paging)
        return table.rows, total

    def on_view_bar_chosen(self, event: ViewBar.Chosen) -> None:
        self._axis = list(Axis)[event.index]
        self.reload()

    def action_view(self) -> None:
        self.query_one(ViewBar).step()

    def action_open(self) -> None:
        if self._history.display and (row := self._history.current) is not None:
            self.shell.open_run(row[0])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not self.has_class("-empty") and (action != "open" or self._history.display)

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
