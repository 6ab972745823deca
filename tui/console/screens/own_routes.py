"""Routes that the user decides: the depot's own from a file, and a stop moved for good."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from textual.widget import Widget

from engine.errors import MilkrunError
from engine.model import Instance, resolve_probabilities
from engine.options import AUTO_RISK, Method
from engine.plan import Plan
from engine.progress import Progress, Stage
from store.engine_process import EngineProcess
from store.formats.option_values import typed_path
from store.jobs.given_routes import move_stop, store_routes_file
from store.jobs.queue import RunRequest
from store.project.file import Project
from store.runs import Run
from store.scenarios import Scenario, list_scenarios
from store.text import counted
from store.text.routes import vehicle_text
from tui.console.shell import Shell, shell
from tui.console.widgets.form import Choice, Entry, Field, FileEntry, FormDialog, Values
from tui.console.widgets.label import Paragraph
from tui.text import COMPILING, dotted

_Stored = tuple[Run, Sequence[str]]  # with warnings
_LOADS = (
    ("may be overbooked, since not all order at once", AUTO_RISK),
    ("must hold all their customers at once", 0.0),
)


class _RoutesDialog(FormDialog[_Stored]):
    """The engine loads and checks the routes. That can take a while, so Esc stops it."""

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        store: Callable[..., _Stored],
        *,
        ok: str,
        intro: str,
    ) -> None:
        def submit(project: Project, values: Values) -> _Stored:
            return store(project, values, call=self._process.call, on_progress=self._report)

        super().__init__(title, fields, submit, ok=ok, intro=intro)
        self._process, self._status = EngineProcess(), Paragraph(classes="muted")
        self._stage: Stage | None = None

    def body(self) -> Iterable[Widget]:
        yield from super().body()
        yield self._status

    def on_mount(self) -> None:
        self.set_interval(0.3, self._show_status)

    def on_unmount(self) -> None:
        self._process.close()

    def _report(self, progress: Progress) -> None:
        self._stage = progress.stage

    def _show_status(self) -> None:
        doing = COMPILING if self._stage is Stage.COMPILING else "Loading and checking the routes…"
        self._status.set(doing if self._saving else "")

    def action_back(self) -> None:
        self.dismiss(None)

    def action_save(self) -> None:
        if self.is_active and not self._saving:
            self._saving, values = True, self.form.values()
            self.complain("")
            shell(self).read(
                lambda project: self._submit(project, values),
                self.finish,
                self._refused,
                aside=True,
            )

    def _refused(self, error: MilkrunError) -> None:
        if self in self.app.screen_stack:
            super()._refused(error)
            if "\n" in error.message:  # a line for each broken rule, which the form would cut
                shell(self).tell(error.title, self.query_one("#complaint", Paragraph).text)


def import_routes(shell: Shell, instance: Instance, version: int) -> None:
    options = replace(shell.config.options, method=Method.SEARCH)

    def store(project: Project, values: Values, **engine: Any) -> _Stored:
        path, scenario = typed_path(values.text("file", required=True)), values.choice("scenario")
        certain = scenario is None and all(p == 1 for p in resolve_probabilities(instance).values())
        given = replace(options, risk=0.0 if certain else values.choice("risk"))
        request = RunRequest(instance.name, given, scenario=scenario, version=version)
        return store_routes_file(project, request, path, **engine)

    def ask(scenarios: Sequence[Scenario]) -> None:
        stored = [(f"scenario {one.name}", one.name) for one in scenarios]
        columns = "A table with the columns id and route, and stop for the order on the route."
        fields: list[Field] = [
            FileEntry("file", "File", hint=columns),
            Choice("scenario", "Probabilities", [("the customers' own, else 100%", None), *stored]),
            Choice("risk", "The routes", _LOADS, AUTO_RISK, "Routes that break a rule are named."),
        ]
        intro = "They become a run, which you can simulate, compare, improve on and adopt."
        title = f"The routes that {instance.name} drives now"
        _open(shell, _RoutesDialog(title, fields, store, ok="Import", intro=intro))

    shell.read(lambda project: list_scenarios(project, instance.name), ask)


def move_for_good(shell: Shell, run: Run, instance: Instance, plan: Plan, stop: str) -> None:
    def store(project: Project, values: Values, **engine: Any) -> _Stored:
        place = values.optional(lambda name: values.whole(name, 1) - 1, "place")
        return move_stop(project, run.id, stop, values.choice("route"), place, **engine), ()

    def described(index: int) -> str:
        route = plan.routes[index]
        return dotted(
            f"Route {index + 1}",
            f"{vehicle_text(route)} {route.driver}".strip() if route.vehicle_type else "",
            counted(len(route.stops), "stop"),
            "where it is now" if stop in route.stops else "",
        )

    order = sorted(range(len(plan.routes)), key=lambda index: stop in plan.routes[index].stops)
    routes = [*((described(index), index) for index in order), ("a route of its own", None)]
    fields: list[Field] = [
        Choice("route", "To", routes, order[0], "Space lists the routes."),
        Entry("place", "As stop number", hint="Blank: where it adds least."),
    ]
    intro = f"This makes a new run, and run {run.id} stays as it is."
    title = f"Move {instance.by_id[stop].label} for good"
    _open(shell, _RoutesDialog(title, fields, store, ok="Move", intro=intro))


def _open(shell: Shell, dialog: _RoutesDialog) -> None:
    def stored(result: _Stored | None) -> None:
        if result is not None:
            run, warnings = result
            shell.look_for_changes()
            shell.go("runs", lambda _: shell.open_run(run.id))
            shell.notify(f"Stored as run {run.id}. Press a to make it the standing plan.")
            if warnings:
                shell.tell("Stored, but mind this", "\n\n".join(warnings))

    shell.push_screen(dialog, stored)
