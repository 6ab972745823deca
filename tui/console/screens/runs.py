"""The Runs tab."""

from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import BindingType

from store.analysis.listing import risk_cell
from store.days.standing import standing_run_ids
from store.jobs.grids import Grid, list_grids
from store.project.file import Project
from store.runs import ALL_RUNS, Run, RunFilter, Status, count_runs, list_runs
from store.text import moment, risk_text
from tui.console.keys import bind, bindings
from tui.console.screens.grid import GridProgress, cancel_grids, start_grid
from tui.console.screens.launch import start_launch
from tui.console.screens.run.preview import RunPreview
from tui.console.screens.run_actions import RUN_BINDINGS, RunActions
from tui.console.screens.wording import progress, vehicles
from tui.console.widgets.label import Line
from tui.console.widgets.table import Column, Query, Table
from tui.text import dotted, percent

_TONES = {Status.FAILED: "error", Status.INTERRUPTED: "warning", Status.RUNNING: "good"}


class _Overview(NamedTuple):
    runs: int
    standing: set[int]
    grids: list[Grid]


def _page(project: Project, query: Query) -> tuple[list[Run], int]:
    where = RunFilter(text=query.text)
    runs = list_runs(project, where, **query.paging)
    return runs, count_runs(project, where)


def _risk(cell: float | str) -> str:
    return cell if isinstance(cell, str) else risk_text(cell)


def _vehicles(run: Run) -> str | None:
    if run.vehicles_used is None:
        return None
    return ("" if run.within_fleet else "! ") + vehicles(run.vehicles_used, run.vehicles_available)


class RunsPane(RunActions[_Overview]):
    HELP = """
    A run plans the routes of one instance for one scenario. Runs wait in a queue and are solved
    in the background, so you may quit or lose the connection meanwhile.

    Expected is the mean distance of a day, and Cost its mean cost where vehicles have costs.
    A ! marks a plan that needs more vehicles than the fleet has. A plan with a risk is overbooked,
    and its Expected leaves out the repairs.

    Mark several runs with space to compare, cancel or queue them together.
    """
    LIVE = True
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", meaning="Show the run's progress or plan"),
        *RUN_BINDINGS,
        *bindings("cancel_all", "grid"),
        bind("new", action="run_afresh", show=False, meaning="Launch a run from an empty form"),
    ]
    DEFAULT_CSS = """
    RunsPane > RunPreview, RunsPane.-roomy > #note { display: none; }
    RunsPane.-roomy > RunPreview { display: block; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._overview = _Overview(0, set(), [])
        self.table = Table(self._columns(), key=lambda run: run.id, name="runs", marks=True)

    def _columns(self) -> list[Column[Run]]:
        return [
            Column("Run", lambda run: run.id, sort="id"),
            Column("Instance", lambda run: run.instance, sort="instance", flex=True),
            Column("Version", lambda run: run.version, optional=4),
            Column("Scenario", lambda run: run.scenario, sort="scenario", flex=True),
            Column("Method", lambda run: str(run.method), optional=1, sort="method"),
            Column(
                "Status", self._status, style=lambda run: _TONES.get(run.status, ""), sort="status"
            ),
            Column(
                "Expected",
                lambda run: run.best_length,
                right=True,
                sort="expected_length",
                row_unit=lambda run: run.distance_unit,
            ),
            Column(
                "Cost", lambda run: run.expected_cost, right=True, rare=True, sort="expected_cost"
            ),
            Column(
                "Vehicles",
                _vehicles,
                right=True,
                style=lambda run: "" if run.within_fleet else "warning",
                sort="vehicles_used",
            ),
            Column("Floor", lambda run: run.floor_use, percent, optional=3, sort="floor_use"),
            Column(
                "Risk",
                lambda run: risk_cell(run.options) or None,
                _risk,
                right=True,
                sparse=True,
                sort="risk",
            ),
            Column(
                "Time",
                lambda run: run.seconds and run.seconds.total,
                "{:,.3f}".format,
                unit="s",
                optional=3,
                sort="t_tot",
            ),
            Column("Queued", lambda run: run.queued_at, optional=5, sort="queued_at"),
            Column("By", lambda run: run.user, optional=6, sort="user"),
            Column("Note", lambda run: run.note, flex=True, optional=2, sort="note"),
        ]

    def _status(self, run: Run) -> str:
        return "standing" if run.id in self._overview.standing else progress(run)

    def compose(self) -> ComposeResult:
        yield GridProgress()
        yield self.table
        yield Line(id="note", classes="muted")
        yield RunPreview()

    def fetch(self, project: Project) -> _Overview:
        runs = count_runs(project, ALL_RUNS)
        return _Overview(runs, standing_run_ids(project), list_grids(project, active=True))

    def show(self, data: _Overview) -> None:
        self._overview = data
        self.query_one(GridProgress).show(data.grids)
        self.table.set_source(_page)
        self._fit_table()
        advice = "Press r to plan the routes of an instance,\nor g to launch a grid of runs."
        self.set_empty(None if data.runs else "No runs yet", advice)

    @property
    def current_run(self) -> Run | None:
        return self.table.current

    @property
    def chosen_runs(self) -> list[Run]:
        return self.table.chosen

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        run: Run = event.row
        facts = dotted(f"{run.instance} v{run.version}", moment(run.queued_at), run.user)
        self.query_one("#note", Line).set(dotted(run.error or run.note, facts))
        self._preview()

    def on_resize(self) -> None:
        self.call_later(self._fit_table)
        self.call_later(self._preview)

    def _fit_table(self) -> None:
        """The preview gets the lines that the heading, the runs and a filter do not need."""
        lines = self._overview.runs + 3
        self.table.styles.max_height = lines if self.has_class("-roomy") else None

    def _preview(self) -> None:
        if self.has_class("-roomy") and self.current_run is not None:
            preview = self.query_one(RunPreview)
            self.table.read_about(self.current_run, preview.read, preview.show)

    def on_table_marked(self) -> None:
        self.refresh_bindings()

    def action_open(self) -> None:
        if self.current_run is not None:
            self.shell.open_run(self.current_run.id)

    def action_run_afresh(self) -> None:
        start_launch(self.shell)

    def action_grid(self) -> None:
        start_grid(self.shell, self.current_run.instance if self.current_run else None)

    def action_cancel_all(self) -> None:
        cancel_grids(self.shell, self._overview.grids)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "cancel_all":
            return bool(self._overview.grids)
        if action == "open":
            return self.current_run is not None
        return super().check_action(action, parameters)
