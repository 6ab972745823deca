"""The Compare tab: which runs are compared, and which view of them shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.analysis.comparison import MAX_COMPARED, Comparison, compare, latest_runs
from store.jobs.grids import Grid, list_grids
from store.project.file import Project
from store.runs import Run
from store.text import counted
from tui.console.keys import bind, bindings
from tui.console.screens.compare.choosing import choose_runs
from tui.console.screens.compare.pair import PairView
from tui.console.screens.compare.risk import PricesView, RiskView
from tui.console.screens.compare.views import CrossView, LengthsView, View, Warnings
from tui.console.screens.compare.what_ifs import WhatIfsView
from tui.console.screens.grid import GridProgress, cancel_grids, start_grid
from tui.console.screens.run_actions import RunActions
from tui.console.widgets.label import Paragraph
from tui.console.widgets.views import ViewBar
from tui.text import dotted


@dataclass(frozen=True)
class _Shown:
    key: object  # while this is the same, so is all but the progress of the grids
    comparison: Comparison
    view: View[Any]
    content: object
    warnings: Sequence[str] = ()
    grids: Sequence[Grid] = ()


class ComparePane(RunActions[_Shown]):
    HELP = """
    Sets runs side by side: at first the latest ones, or those that you choose with F. Runs on
    different instance versions or loading rules are flagged as not like for like.
    """
    LIVE = True
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("view", meaning="Lengths, other p, side by side, risk, prices or what if"),
        bind("fields", "runs", meaning="Choose the runs to compare"),
        *bindings("cancel_all", "grid", "adopt"),
        bind("compare", "side by side", meaning="Set the two marked runs side by side"),
        bind("open", meaning="Show the run"),
        bind("remove", "drop", show=False, meaning="Leave the run out of this comparison"),
        *bindings(hidden=["simulate", "export", "note", "warnings"]),
    ]
    DEFAULT_CSS = """
    ComparePane.-roomy PairView .map { display: block; }
    ComparePane.-roomy PairView #moved { width: 42%; }
    ComparePane.-roomy PairView > #sequences { height: 3; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._lengths, self._pair = LengthsView(), PairView()
        self._views: list[View[Any]] = [
            self._lengths,
            CrossView(),
            self._pair,
            RiskView(),
            PricesView(),
            WhatIfsView(),
        ]
        self._view = self._views[0]
        self._run_ids: Sequence[int] | None = None  # None: the latest runs
        self._choices = 0
        self._shown = _Shown(None, Comparison((), ()), self._view, None)

    def compose(self) -> ComposeResult:
        yield ViewBar([view.TITLE for view in self._views])
        yield GridProgress()
        yield Warnings(id="warnings")
        yield self._view

    def compare(self, run_ids: Sequence[int]) -> None:
        self._run_ids = run_ids
        if self._view.OF_RUNS:
            self.on_view_changed()
        else:
            self.query_one(ViewBar).choose(0)

    def compare_prices(self, run_ids: Sequence[int]) -> None:
        self._run_ids = run_ids
        self.query_one(ViewBar).choose(len(self._views) - 2)

    def show_what_ifs(self) -> None:
        self.query_one(ViewBar).choose(len(self._views) - 1)

    def on_view_changed(self) -> None:
        self._choices += 1
        self.reload()

    def fetch(self, project: Project) -> _Shown:
        view, shown = self._view, self._shown
        key = (self._choices, project.stamp().entries if view.OF_RUNS else project.stamp())
        if key != shown.key and not view.OF_RUNS:
            shown = _Shown(key, shown.comparison, view, view.prepare(project, shown.comparison))
        elif key != shown.key:
            run_ids = latest_runs(project) if self._run_ids is None else self._run_ids
            comparison = compare(project, run_ids, shown.comparison)
            content = view.prepare(project, comparison)
            shown = _Shown(key, comparison, view, content, view.warnings(comparison))
        return replace(shown, grids=list_grids(project, active=True))

    def show(self, data: _Shown) -> None:
        before, self._shown = self._shown, data
        self.query_one(GridProgress).show(data.grids)
        if data.key == before.key:
            return
        comparison = data.comparison
        if data.view.OF_RUNS and not (comparison.entries or comparison.left_out):
            advice = "Press g to launch a grid of runs across p,\nor F to choose earlier runs."
            self.set_empty("No runs to compare", f"{advice}\n\n% asks what if, on recorded days.")
            return
        self.set_empty(None)
        facts = [counted(len(comparison.entries), "run")]
        facts += dict.fromkeys(entry.version for entry in comparison.entries)
        about = dotted(*facts) if data.view.OF_RUNS else ""
        self.query_one(ViewBar).show(self._views.index(data.view), about)
        self.query_one("#warnings", Paragraph).say(" ".join(data.warnings))
        data.view.show(data.content)

    async def on_view_bar_chosen(self, event: ViewBar.Chosen) -> None:
        """A view is mounted when it is first wanted, so that the tab opens quickly."""
        view = self._views[event.index]
        if not view.is_attached:
            await self.mount(view)
        self._view = view
        for other in self._views:
            other.display = other is view
        self.screen.set_focus(view.table)
        self.on_view_changed()

    def action_view(self) -> None:
        self.query_one(ViewBar).step()

    def action_fields(self) -> None:
        choose_runs(self.shell, self.compare)

    def action_grid(self) -> None:
        def follow(runs: list[Run]) -> None:
            self.compare([run.id for run in runs[:MAX_COMPARED]])
            if len(runs) > MAX_COMPARED:
                self.app.notify(f"This shows the first {MAX_COMPARED} of {len(runs):,} runs.")

        start_grid(self.shell, self.current_run.instance if self.current_run else None, follow)

    def _warnings(self) -> str:
        shown = (self.query_one("#warnings", Warnings), *self._view.query(Warnings))
        return "\n\n".join(part.text for part in shown if part.text)

    def action_warnings(self) -> None:
        self.shell.tell("Warnings", self._warnings())

    def action_cancel_all(self) -> None:
        cancel_grids(self.shell, self._shown.grids)

    def action_compare(self) -> None:
        marked = [row[0] for row in self._lengths.table.marked]
        pair = tuple(dict.fromkeys([*marked, *([self._run.id] if len(marked) < 2 else [])]))
        if len(pair) != 2:
            self.app.notify("Mark two runs with space, then press c.")
            return
        self._pair.pair = pair
        self.query_one(ViewBar).choose(self._views.index(self._pair))

    def action_remove(self) -> None:
        comparison, dropped = self._shown.comparison, {row[0] for row in self._view.table.chosen}
        runs = [*(entry.run for entry in comparison.entries), *comparison.pending]
        self.compare([run.id for run in runs if run.id not in dropped])

    @property
    def current_run(self) -> Run | None:
        runs = (entry.run for entry in self._shown.comparison.entries)
        return next((run for run in runs if run.id == self._view.run_id), None)

    def action_open(self) -> None:
        if self.current_run is not None:
            self.shell.open_run(self.current_run.id)

    def on_table_highlighted(self) -> None:
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("fields", "grid") and not self._view.OF_RUNS:
            return False
        if action == "cancel_all":
            return bool(self._shown.grids)
        if action == "warnings":
            return self._shown.key is not None and bool(self._warnings())
        if action == "open":
            return self.current_run is not None
        if action == "view":
            return not self.has_class("-empty")
        if action in ("compare", "remove"):
            listed = action == "remove" or self._view is self._lengths
            return listed and self.current_run is not None and not self.has_class("-empty")
        return super().check_action(action, parameters)
