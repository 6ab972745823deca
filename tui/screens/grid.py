"""Launching a grid of runs, and the line that shows its progress."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from textual.widget import Widget

from engine.errors import InputError
from engine.options import Method, Options
from store import lists
from store.instances import InstanceInfo, list_instances
from store.jobs import launching
from store.jobs.grids import Grid, cancel_grid
from store.project import Project
from store.runs import Run
from store.text import counted, duration
from tui.screens.wording import NO_INSTANCE
from tui.text import dotted, percent
from tui.widgets.form import Entry, Field, FormDialog, Toggle, Values
from tui.widgets.label import Line, Paragraph
from tui.widgets.table import Column, Table

if TYPE_CHECKING:
    from tui.app import MilkrunApp

_BAR_CELLS = 12
_MOST_SHOWN = 3


class GridProgress(Paragraph):
    """One line for each grid under way; nothing when there is none."""

    DEFAULT_CSS = """
    GridProgress { display: none; color: $text-accent; text-wrap: nowrap; text-overflow: ellipsis; }
    """

    def show(self, active: Sequence[Grid]) -> None:
        lines = [_progress(grid) for grid in active[:_MOST_SHOWN]]
        if len(active) > _MOST_SHOWN:
            lines.append(f"and {counted(len(active) - _MOST_SHOWN, 'more grid')}")
        self.say("\n".join(lines))


def _progress(grid: Grid) -> str:
    bar = f"[{'#' * int(grid.fraction * _BAR_CELLS):.<{_BAR_CELLS}}] {percent(grid.fraction)}"
    left = "" if grid.seconds_left is None else f"about {duration(grid.seconds_left)} left"
    return dotted(
        f"Grid {grid.id} {bar}", f"{grid.ended:,} of {grid.total:,} runs", left, grid.name
    )


def cancel_grids(shell: "MilkrunApp", active: Sequence[Grid]) -> None:
    def cancel(project: Project) -> None:
        for grid in active:
            cancel_grid(project, grid.id)

    left = counted(sum(grid.total - grid.ended for grid in active), "run")
    text = "\n".join(f"Grid {grid.id}: {grid.name}, launched by {grid.user}" for grid in active)
    title = f"Cancel the {left} left in {counted(len(active), 'grid')}?"
    shell.confirm(title, text, lambda: shell.work(cancel), yes="Cancel all")


def start_grid(shell: "MilkrunApp", then: Callable[[list[Run]], object] | None = None) -> None:
    def ask(instances: list[InstanceInfo]) -> None:
        if instances:
            shell.push_screen(GridDialog(instances, shell.config.options), launched)
        else:
            shell.tell(*NO_INSTANCE)

    def launched(runs: list[Run] | None) -> None:
        if runs and then is not None:
            then(runs)
        elif runs:
            shell.notify(f"Queued {counted(len(runs), 'run')}. Press 5 to compare them.")
            shell.go("runs")

    shell.read(list_instances, ask)


class GridDialog(FormDialog[list[Run]]):
    HELP = """
    A grid is one run for each combination of instance, p, method, risk and seed. Mark instances
    with space, or all with A; Tab leads on to the fields. Part several values with commas.

    A single run never waits behind a grid. X on the Runs or the Compare tab cancels the rest.
    """
    DEFAULT_CSS = """
    GridDialog Table { margin-bottom: 1; }
    GridDialog #size { text-style: bold; }
    """

    def __init__(self, instances: Sequence[InstanceInfo], given: Options) -> None:
        super().__init__("New grid of runs", _fields(given), self._launch, ok="Launch")
        self._instances, self._given = instances, given
        self._names: list[str] = []
        columns: list[Column[InstanceInfo]] = [
            Column("Instance", lambda info: info.name, flex=True),
            Column("Version", lambda info: info.version),
            Column("Customers", lambda info: info.customers),
        ]
        self._table = Table(columns, key=lambda info: info.name, name="instances", marks=True)
        self._table.styles.height = min(max(len(instances), 2), 5) + 1

    def body(self) -> Iterable[Widget]:
        yield self._table
        yield self.form
        yield Line(id="size")

    def on_mount(self) -> None:
        self._table.set_rows(self._instances)
        if len(self._instances) == 1:
            self._table.set_marks([self._instances[0].name])
            self.form.controls["p"].focus()
        self._count()

    def on_table_selected(self) -> None:
        self.form.controls["p"].focus()

    def on_table_marked(self) -> None:
        self._count()

    def on_table_highlighted(self) -> None:
        self._count()

    def on_form_changed(self) -> None:
        self._count()

    def _count(self) -> None:
        self._names = [info.name for info in self._table.chosen]
        try:
            size = _size(self._request(self.form.values()))
        except InputError:
            size = ""  # half typed; Launch will say what is wrong
        self.query_one("#size", Line).set(size)

    def _request(self, values: Values) -> launching.GridRequest:
        def listed(name: str) -> tuple[str | None, str]:
            return values.text(name) or None, values.labels[name]

        options = replace(
            self._given,
            method=Method.SEARCH,  # it takes every option; the grid checks the other methods
            seconds=float(values.amount("seconds", positive=True)),
            iterations=None,
            rotate=values.flag("rotate"),
            lifo=values.flag("lifo"),
            max_stops=values.optional(lambda name: values.whole(name, 1), "max_stops"),
            risk=0.0,
        )
        return launching.GridRequest(
            instances=self._names,
            p_values=lists.parse_shares(*listed("p")),
            methods=lists.parse_methods(*listed("methods")),
            risks=lists.parse_shares(*listed("risks")),
            seeds=lists.parse_whole_numbers(*listed("seeds")),
            options=options,
            note=values.text("note"),
        )

    def _launch(self, project: Project, values: Values) -> list[Run]:
        return launching.launch(project, self._request(values))


def _fields(given: Options) -> list[Field]:
    usual_p = ", ".join(map(str, launching.DEFAULT_P))
    return [
        Entry("p", "p", usual_p, "Chances of ordering. Blank: the customers' own."),
        Entry("methods", "Methods", given.method, "Any of search, sweep and paper."),
        Entry("risks", "Risks", f"{given.risk:g}", "Overbooking by search, such as 0, 5%, 10%."),
        Entry("seeds", "Seeds", str(given.seed), "Such as 1, 2, 7 or 1-5."),
        Entry("seconds", "Seconds", f"{given.seconds:g}", "The time limit of each run."),
        Toggle("rotate", "Turn items", given.rotate, "Items may be turned by 90 degrees."),
        Toggle("lifo", "Last in, first out", given.lifo, "No later stop's item blocks the door."),
        Entry(
            "max_stops", "Most stops", str(given.max_stops or ""), "On a route. Blank: no limit."
        ),
        Entry("note", "Note", hint="Optional. It shows in the list of runs."),
    ]


def _size(request: launching.GridRequest) -> str:
    runs = launching.run_count(request)
    searches = launching.run_count(request, Method.SEARCH)
    work = f"{duration(searches * request.options.seconds)} of search in all" if searches else ""
    return dotted(counted(len(request.instances), "instance"), counted(runs, "run"), work)
