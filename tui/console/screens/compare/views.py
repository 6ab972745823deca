"""The views of a comparison as a whole: its lengths, and its plans at other values of p."""

from dataclasses import dataclass
from operator import itemgetter
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.message import Message

from store.analysis.comparison import Comparison
from store.analysis.regret import CrossTable, Priced, as_table, caption, cross_tables
from store.formats.values.lists import parse_shares
from store.project.file import Project
from tui.console.keys import bind
from tui.console.widgets.charts import length_chart
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.console.widgets.label import Excerpt, Line
from tui.console.widgets.plot import Plot
from tui.console.widgets.results import ResultTable
from tui.console.widgets.table import Table
from tui.text import with_unit

D = TypeVar("D")


class Warnings(Excerpt):
    def __init__(self, *, id: str) -> None:
        super().__init__(2, " (! shows all)", id=id, classes="warning")


class View(Vertical, Generic[D]):
    """`prepare` works in a thread, and `show` draws its result."""

    TITLE: ClassVar[str]
    OF_RUNS: ClassVar[bool] = True  # else it follows every write, and needs no runs
    table: ResultTable

    @dataclass
    class Changed(Message):
        """What the view shows was chosen anew."""

    def prepare(self, project: Project, comparison: Comparison) -> D:
        raise NotImplementedError

    def show(self, data: D) -> None:
        raise NotImplementedError

    def warnings(self, comparison: Comparison) -> list[str]:
        return comparison.warnings()

    @property
    def run_id(self) -> int | None:
        """The run under the cursor."""
        return None if self.table.current is None else int(self.table.current[0])


class LengthsView(View[Comparison]):
    TITLE = "Lengths"
    HELP = """
    The plot has one line a method, through the mean of its runs at each p, or one bar if all
    are for the same p. Mark two runs with space and press c to see them side by side.
    """
    DEFAULT_CSS = """
    LengthsView Plot { height: 3fr; }
    LengthsView ResultTable { height: 2fr; }
    """
    _LABELS = ("rules", "seed", "risk", "version", "instance")
    _FIGURES = ("note", "p", "within_fleet", "t_clust", "t_rout", "t_tot", "floor_use")

    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("comparison", key=0, marks=True, empty="No run has a plan yet.")

    def compose(self) -> ComposeResult:
        yield Plot()
        yield self.table

    def prepare(self, project: Project, comparison: Comparison) -> Comparison:
        return comparison

    def show(self, data: Comparison) -> None:
        chart, plot = length_chart(data), self.query_one(Plot)
        one_p = len({x for curve in chart.curves for x in curve.xs}) == 1
        bars = [(curve.name, curve.ys[0]) for curve in data.curves()] if one_p else []
        plot.styles.max_height = len(bars) + 2 if bars else None
        if bars:
            plot.bars(chart.y.label, bars, "{:,.1f}".format, max(value for _, value in bars))
        else:
            chart.show_in(plot)
        table = data.table()
        # What tells the runs apart is the last to go.
        telling = [key for key in self._LABELS if not table.is_constant(key)]
        idle = [key for key in self._LABELS if key not in telling]
        self.table.show(
            table, [*idle, *self._FIGURES, *telling], flexible=["instance", "rules", "note"]
        )


class CrossView(View[list[CrossTable]]):
    TITLE = "Other p"
    HELP = """
    Each row is a plan and each column a scenario: the expected length if customers really order
    like that. Regret is the most that a plan loses against the best of these plans in any one
    scenario. The * marks the smallest: the safe choice when you are unsure of p.

    An overbooked plan has no regret beside others, because its length leaves out repairs.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("probabilities", "other p", meaning="Price the plans at more values of p")
    ]
    DEFAULT_CSS = """
    CrossView > ResultTable { max-height: 55%; }
    CrossView > Plot { margin-top: 1; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("cross-table", key=0, empty="No run has a plan yet.")
        self._p_values: list[float] = []
        self._plans: dict[int, tuple[CrossTable, Priced]] = {}

    def compose(self) -> ComposeResult:
        yield Line(classes="muted", id="caption")
        yield self.table
        yield Line(classes="title", id="verdict")
        yield Plot()

    def prepare(self, project: Project, comparison: Comparison) -> list[CrossTable]:
        return cross_tables(project, comparison, self._p_values)

    def show(self, data: list[CrossTable]) -> None:
        self._plans = {p.entry.run.id: (cross, p) for cross in data for p in cross.plans}
        self.query_one("#caption", Line).set(caption(data))
        self.query_one("#verdict", Line).set("")
        self.query_one(Plot).clear()
        self.table.styles.height = len(self._plans) + 3
        table = as_table(data)
        self.table.show(table, list(filter(table.is_constant, ("risk", "version", "instance"))))

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        if event.row[0] not in self._plans:
            return
        cross, plan = self._plans[event.row[0]]
        self.query_one("#verdict", Line).set(cross.verdict)
        run, plot = plan.entry.run, self.query_one(Plot)
        if len(cross.scenarios) == 1:
            plot.clear("These plans are all for one scenario. Press P to price them at other p.")
        elif plan.worst_regret is None:
            plot.clear(f"Run {run.id} is overbooked, so it has no regret. See the Risk view.")
        else:
            title = with_unit(f"Regret of run {run.id} in each scenario", cross.unit)
            worst_first = sorted(cross.regrets(plan), key=itemgetter(1), reverse=True)
            most = max(other.worst_regret or 0.0 for other in cross.plans)
            plot.bars(title, worst_first, "{:,.1f}".format, most)

    def action_probabilities(self) -> None:
        def read(_: Project, values: Values) -> list[float]:
            return parse_shares(values.text("p") or None, "p")

        def chosen(p_values: list[float] | None) -> None:
            if p_values is not None:
                self._p_values = p_values
                self.post_message(self.Changed())

        now = ", ".join(f"{p:g}" for p in self._p_values)
        field = Entry("p", "p", now, "Besides the runs' own scenarios. Such as 0.3, 0.45.")
        self.app.push_screen(
            FormDialog("Price the plans at other p", [field], read, ok="Price"), chosen
        )
