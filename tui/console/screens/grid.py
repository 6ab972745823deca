"""Launching a grid of runs, and the line that shows its progress."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from textual.widget import Widget

from engine.errors import InputError
from engine.model import listed
from engine.options import Method, Options
from store.formats.values import lists
from store.instances.versions import InstanceInfo, list_instances
from store.jobs import launching
from store.jobs.grids import Grid, cancel_grid
from store.project.file import Project
from store.runs import Run
from store.scenarios import list_scenarios
from store.text import counted, duration, risk_text
from tui.console.screens.launch import (
    NOTE,
    Launched,
    launch_with_warnings,
    limit_fields,
    read_options,
    rule_fields,
)
from tui.console.screens.wording import BAR_CELLS, NO_INSTANCE
from tui.console.shell import Shell
from tui.console.widgets.form import Entry, Field, FormDialog, Values
from tui.console.widgets.label import Line, Paragraph
from tui.console.widgets.table import Column, Table
from tui.text import dotted, progress_bar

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
    bar = progress_bar(grid.fraction, BAR_CELLS)
    left = "" if grid.seconds_left is None else f"about {duration(grid.seconds_left)} left"
    return dotted(
        f"Grid {grid.id} {bar}", f"{grid.ended:,} of {grid.total:,} runs", left, grid.name
    )


def cancel_grids(shell: Shell, active: Sequence[Grid]) -> None:
    def cancel(project: Project) -> None:
        for grid in active:
            cancel_grid(project, grid.id)

    left = counted(sum(grid.total - grid.ended for grid in active), "run")
    text = "\n".join(f"Grid {grid.id}: {grid.name}, launched by {grid.user}" for grid in active)
    title = f"Cancel the {left} left in {counted(len(active), 'grid')}?"
    shell.confirm(title, text, lambda: shell.work(cancel), yes="Cancel all")


class _Offer(NamedTuple):
    instances: Sequence[InstanceInfo]
    scenarios: Sequence[str]


def _offer(project: Project) -> _Offer:
    return _Offer(list_instances(project), sorted({one.name for one in list_scenarios(project)}))


def start_grid(
    shell: Shell,
    instance: str | None = None,
    then: Callable[[list[Run]], object] | None = None,
) -> None:
    def ask(offer: _Offer) -> None:
        if offer.instances:
            shell.push_screen(GridDialog(offer, instance, shell.config.options), follow)
        else:
            shell.tell(*NO_INSTANCE)

    def follow(launched: Launched | None) -> None:
        if launched is None:
            return
        if then is not None:
            then(launched.runs)
        else:
            shell.notify(f"Queued {counted(len(launched.runs), 'run')}. Press 5 to compare them.")
            shell.go("runs", lambda pane: pane.table.move_cursor(0))
        launched.warn(shell)

    shell.read(_offer, ask)


class GridDialog(FormDialog[Launched]):
    HELP = """
    A grid is one run for each combination of instance, p or scenario, method, risk and seed. Mark
    instances with space, or all with A; Tab leads on to the fields. Part several values with
    commas.

    A single run never waits behind a grid. X on the Runs or the Compare tab cancels the rest.
    """
    DEFAULT_CSS = """
    GridDialog Table { margin-bottom: 1; max-height: 22vh; }
    GridDialog #size { text-style: bold; }
    """

    def __init__(self, offer: _Offer, instance: str | None, given: Options) -> None:
        fields = _fields(given, offer.scenarios)
        super().__init__("New grid of runs", fields, self._launch, ok="Launch")
        self._offer, self._first, self._threads = offer, instance, given.threads
        self._names: list[str] = []
        columns: list[Column[InstanceInfo]] = [
            Column("Instance", lambda info: info.name, flex=True),
            Column("Version", lambda info: info.version),
            Column("Customers", lambda info: info.customers),
        ]
        self._table = Table(columns, key=lambda info: info.name, name="instances", marks=True)
        self._table.styles.height = max(len(offer.instances), 2) + 1

    def body(self) -> Iterable[Widget]:
        yield self._table
        yield self.form
        yield Line(id="size")

    def on_mount(self) -> None:
        instances = self._offer.instances
        self._table.set_rows(instances)
        self._table.move_to(self._first)
        if len(instances) == 1:
            self._table.set_marks([instances[0].name])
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
        def typed(name: str) -> tuple[str | None, str]:
            return values.text(name) or None, values.labels[name]

        return launching.GridRequest(
            instances=self._names,
            p_values=lists.parse_shares(*typed("p")),
            scenarios=self._scenarios(values.text("scenarios")),
            methods=lists.parse_methods(*typed("methods")),
            risks=lists.parse_risks(*typed("risks")),
            seeds=lists.parse_whole_numbers(*typed("seeds")),
            options=replace(read_options(values), threads=self._threads),
            note=values.text("note"),
        )

    def _scenarios(self, text: str) -> list[str]:
        """A name may itself hold a comma."""
        names = [text] if text in self._offer.scenarios else text.split(",")
        return [name.strip() for name in names if name.strip()]

    def _launch(self, project: Project, values: Values) -> Launched:
        return launch_with_warnings(project, self._request(values))


def _fields(given: Options, scenarios: Sequence[str]) -> list[Field]:
    usual_p = ", ".join(map(str, launching.DEFAULT_P))
    known = f"Stored ones, such as {listed(scenarios, 3)}." if scenarios else "None is stored yet."
    return [
        Entry(
            "p", "p", usual_p, "Chances of ordering. With no p and no scenario: the customers' own."
        ),
        Entry("scenarios", "Scenarios", hint=f"Optional. {known}"),
        Entry("methods", "Methods", given.method, "Any of search, sweep and paper."),
        Entry(
            "risks",
            "Risks",
            risk_text(given.risk),
            "Overbooking by search, such as 0, 5%, 10%, auto.",
        ),
        Entry("seeds", "Seeds", str(given.seed), "Such as 1, 2, 7 or 1-5."),
        *limit_fields(given),
        *rule_fields(given),
        NOTE,
    ]


def _size(request: launching.GridRequest) -> str:
    runs = launching.run_count(request)
    searches = 0 if request.options.iterations else launching.run_count(request, Method.SEARCH)
    work = f"{duration(searches * request.options.seconds)} of search in all" if searches else ""
    return dotted(counted(len(request.instances), "instance"), counted(runs, "run"), work)
