"""The view of two runs side by side."""

from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from store.analysis.comparison import Comparison, Entry
from store.analysis.differences import Differences, differences
from store.project.file import Project
from store.text import tabular
from tui.console.screens.compare.views import View
from tui.console.widgets.label import Excerpt, Paragraph, Section
from tui.console.widgets.plan_view import MapView
from tui.console.widgets.results import ResultTable, Row
from tui.console.widgets.table import Table

_SEQUENCES = ("first_sequence", "second_sequence")
_NO_ROUTE = -1


class _Pair(NamedTuple):
    found: Differences
    routes: tabular.Table
    changes: tabular.Table


class _Side:
    """What is shown of one run's route."""

    def __init__(self, side: str) -> None:
        self._side = side
        self.sequence = Excerpt(2, classes="muted")
        self._map = MapView()
        self.section = Section(self._map, classes="map")

    def show(self, entry: Entry, routes: tabular.Table, row: Row) -> None:
        [record] = tabular.Table(routes.columns, [row]).records()
        number, stops = record[f"{self._side}_route"], record[f"{self._side}_sequence"]
        self.sequence.set(f"Run {entry.run.id}: {stops or 'no such route'}")
        self.section.entitle(f"Run {entry.run.id}" + (f" · route {number}" if number else ""))
        self._map.show_routes(
            entry.instance, entry.plan.routes, number - 1 if number else _NO_ROUTE
        )


class PairView(View[_Pair | None]):
    TITLE = "Side by side"
    HELP = """
    The routes of two runs, paired so that the most customers stay on theirs. A * marks a stop
    that changed route, and the lower table lists them. To choose the two, mark them under
    Lengths and press c.
    """
    DEFAULT_CSS = """
    PairView > ResultTable { max-height: 35%; }
    PairView > #sequences { height: 4; }
    PairView .map { display: none; margin-left: 1; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.pair: tuple[int, ...] = ()
        self.table = ResultTable("side-by-side", empty="This takes two runs with a plan.")
        self._changes = ResultTable("changed-route", empty="Nobody changed route.")
        self._sides = _Side("first"), _Side("second")
        self._shown: _Pair | None = None

    def compose(self) -> ComposeResult:
        yield Paragraph(id="titles")
        yield self.table
        yield Vertical(*(side.sequence for side in self._sides), id="sequences")
        moved = Section(self._changes, id="moved")
        yield Horizontal(moved, *(side.section for side in self._sides))

    def prepare(self, project: Project, comparison: Comparison) -> _Pair | None:
        chosen = [entry for entry in comparison.entries if entry.run.id in self.pair]
        entries = chosen if len(chosen) == 2 else comparison.entries[:2]
        if len(entries) < 2:
            return None
        found = differences(*entries)
        return _Pair(found, found.routes_table(), found.changes_table())

    def show(self, data: _Pair | None) -> None:
        self._shown = data
        self.table.set_rows(())
        for part in self.children:
            part.display = data is not None or part is self.table
        if data is None:
            return
        found = data.found
        self.query_one("#titles", Paragraph).set(f"{found.first.title}\n{found.second.title}")
        self.query_one("#moved", Section).entitle(found.summary.rstrip("."))
        self.table.styles.height = max(len(found.pairs), 3) + 1
        costs = any(column.key == "first_expected_cost" for column in data.routes.columns)
        spare = ("expected_length", "stops", "vehicle") if costs else ("vehicle",)
        optional = [
            *_SEQUENCES,
            *(f"{side}_{key}" for key in spare for side in ("first", "second")),
        ]
        self.table.show(data.routes, optional, flexible=_SEQUENCES)
        self._changes.show(data.changes, flexible=["name"])

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        if self._shown and event.table is self.table and (row := self.table.current):
            found, routes, _ = self._shown
            for side, entry in zip(self._sides, (found.first, found.second), strict=True):
                side.show(entry, routes, row)

    @property
    def run_id(self) -> None:
        return None
