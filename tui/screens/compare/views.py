"""The views of a comparison that need no simulation."""

from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.message import Message

from store.analysis.comparison import Comparison
from store.analysis.differences import Differences, differences
from store.analysis.regret import CrossTable, as_table, caption, cross_tables
from store.lists import parse_shares
from store.project import Project
from tui.keys import bind
from tui.plots import length_chart
from tui.widgets.form import Entry, FormDialog, Values
from tui.widgets.label import Line, Paragraph
from tui.widgets.plot import Plot
from tui.widgets.results import ResultTable
from tui.widgets.table import Table

D = TypeVar("D")


class View(Vertical, Generic[D]):
    """`prepare` works in a thread, and `show` draws its result."""

    TITLE: ClassVar[str]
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
    The plot has one line a method, through the mean of its runs at each p. Mark two runs with
    space and press c to see them side by side.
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
        length_chart(data).show_in(self.query_one(Plot))
        table = data.table()
        # What tells the runs apart is the last to go.
        telling = [key for key in self._LABELS if not table.is_constant(key)]
        idle = [key for key in self._LABELS if key not in telling]
        self.table.show(
            table, [*idle, *self._FIGURES, *telling], flexible=["instance", "rules", "note"]
        )


class CrossView(View[list[CrossTable]]):
    TITLE = "What if"
    HELP = """
    Each row is a plan and each column a scenario: the expected length if customers really order
    like that. Regret is the most that a plan loses against the best of these plans in any one
    scenario. The * marks the smallest: the safe choice when you are unsure of p.

    An overbooked plan has no regret beside others, because its length leaves out repairs.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("probabilities", "other p", meaning="Price the plans at more values of p")
    ]

    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("cross-table", key=0, empty="No run has a plan yet.")
        self._p_values: list[float] = []
        self._verdicts: dict[int, str] = {}

    def compose(self) -> ComposeResult:
        yield Line(classes="muted", id="caption")
        yield self.table
        yield Line(classes="title", id="verdict")

    def prepare(self, project: Project, comparison: Comparison) -> list[CrossTable]:
        return cross_tables(project, comparison, self._p_values)

    def show(self, data: list[CrossTable]) -> None:
        self._verdicts = {p.entry.run.id: cross.verdict for cross in data for p in cross.plans}
        self.query_one("#caption", Line).set(caption(data))
        self.query_one("#verdict", Line).set("")
        self.table.show(as_table(data), ["instance"] if len(data) == 1 else [])

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        self.query_one("#verdict", Line).set(self._verdicts.get(event.row[0], ""))

    def action_probabilities(self) -> None:
        def read(_: Project, values: Values) -> list[float]:
            return parse_shares(values.text("p") or None, "p")

        def chosen(p_values: list[float] | None) -> None:
            if p_values is not None:
                self._p_values = p_values
                self.post_message(self.Changed())

        now = ", ".join(f"{p:g}" for p in self._p_values)
        field = Entry("p", "p", now, "Besides the runs' own scenarios. Such as 0.3, 0.45.")
        self.app.push_screen(FormDialog("What if p is really…", [field], read, ok="Price"), chosen)


class PairView(View[Differences | None]):
    TITLE = "Side by side"
    HELP = """
    The routes of two runs, paired so that the most customers stay on theirs. A * marks a stop
    that changed route, and the lower table lists them. To choose the two, mark them under
    Lengths and press c.
    """
    DEFAULT_CSS = """
    PairView #sequences { height: 3; }
    """
    _SEQUENCES = ("first_sequence", "second_sequence")

    def __init__(self) -> None:
        super().__init__()
        self.pair: tuple[int, ...] = ()
        self.table = ResultTable("side-by-side", empty="This takes two runs with a plan.")
        self._changes = ResultTable("changed-route", empty="Nobody changed route.")
        self._sequences: dict[tuple[object, ...], str] = {}

    def compose(self) -> ComposeResult:
        yield Paragraph(id="titles")
        yield self.table
        yield Paragraph(id="sequences", classes="muted")
        yield Line(id="moved", classes="title")
        yield self._changes

    def prepare(self, project: Project, comparison: Comparison) -> Differences | None:
        chosen = [entry for entry in comparison.entries if entry.run.id in self.pair]
        entries = chosen if len(chosen) == 2 else comparison.entries[:2]
        return differences(*entries) if len(entries) == 2 else None

    def show(self, data: Differences | None) -> None:
        self.table.set_rows(())
        for part in self.children:
            part.display = data is not None or part is self.table
        if data is None:
            return
        routes, runs = data.routes_table(), (data.first.run.id, data.second.run.id)
        self._sequences = {
            tuple(row): "\n".join(
                f"Run {run}: {stops}" for run, stops in zip(runs, both, strict=True) if stops
            )
            for row, both in zip(routes.rows, routes.only(*self._SEQUENCES).rows, strict=True)
        }
        self.query_one("#titles", Paragraph).set(f"{data.first.title}\n{data.second.title}")
        self.query_one("#moved", Line).set(data.summary)
        self.table.show(routes, self._SEQUENCES, flexible=self._SEQUENCES)
        self._changes.show(data.changes_table(), flexible=["name"])

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        if event.table is self.table:
            self.query_one("#sequences", Paragraph).set(self._sequences.get(tuple(event.row), ""))

    @property
    def run_id(self) -> None:
        return None
