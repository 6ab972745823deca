"""What a key does to a run or an instance, whichever screen it is pressed on.

Dialogs are imported when they are first needed, so that tabs open quickly.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from store.days.standing import StandingPlan, adopt, standing_plan, warnings_if_adopted
from store.instances.versions import InstanceInfo
from store.jobs.cancelling import cancel_runs
from store.jobs.pool import tend
from store.jobs.queue import requeue_runs
from store.project.file import Project
from store.runs import Run, set_note
from store.text import amount, counted, risk_text
from tui.text import dotted

if TYPE_CHECKING:
    from tui.app import MilkrunApp


def launch(
    shell: "MilkrunApp",
    instance: str | None = None,
    *,
    version: int | None = None,
    scenario: str | None = None,
    like: Run | None = None,
) -> None:
    from tui.screens.launch import start_launch

    start_launch(shell, instance, version, scenario, like)


def launch_grid(shell: "MilkrunApp", instance: str | None = None) -> None:
    from tui.screens.grid import start_grid

    start_grid(shell, instance)


def new_scenario(shell: "MilkrunApp", instance: str | None = None, source: str = "p") -> None:
    from tui.screens.scenario_form import start_scenario

    start_scenario(shell, instance, source)


def export_instance(shell: "MilkrunApp", info: InstanceInfo) -> None:
    from tui.screens import exporting

    exporting.export_instance(shell, info.name, info.version)


def export_run(shell: "MilkrunApp", run: Run) -> None:
    from tui.screens import exporting

    exporting.export_run(shell, run.id)


def simulate(shell: "MilkrunApp", run: Run) -> None:
    from tui.screens.simulation import SimulationPane

    shell.open(SimulationPane(run.id))


def compare(shell: "MilkrunApp", run_ids: Sequence[int]) -> None:
    shell.go("compare", lambda pane: pane.compare(run_ids))


def cancel(shell: "MilkrunApp", runs: Sequence[Run]) -> None:
    def cancel_unfinished(project: Project) -> None:
        cancel_runs(project, [run.id for run in runs])

    which = f"run {runs[0].id}" if len(runs) == 1 else counted(len(runs), "run")
    text = "A run that has started keeps its best plan so far."
    shell.confirm(f"Cancel {which}?", text, lambda: shell.work(cancel_unfinished), yes="Cancel it")


def queue_again(
    shell: "MilkrunApp", runs: Sequence[Run], then: Callable[[list[Run]], object]
) -> None:
    def requeue(project: Project) -> list[Run]:
        queued = requeue_runs(project, [run.id for run in runs])
        tend(project)
        return queued

    shell.work(requeue, then)


def edit_note(shell: "MilkrunApp", run: Run) -> None:
    from tui.widgets.form import Entry, FormDialog

    shell.push_screen(
        FormDialog(
            f"Note on run {run.id}",
            [Entry("note", "Note", run.note)],
            lambda project, values: set_note(project, run.id, values.text("note")),
        )
    )


def adopt_run(shell: "MilkrunApp", run: Run) -> None:
    def read(project: Project) -> tuple[StandingPlan | None, Sequence[str]]:
        return standing_plan(project, run.instance), warnings_if_adopted(project, run.id)

    def ask(present: StandingPlan | None, warnings: Sequence[str]) -> None:
        if present is not None and present.run_id == run.id:
            shell.notify(f"Run {run.id} is already the standing plan of {run.instance}.")
            return
        effect = f"The days of {run.instance} will be dispatched from its routes"
        effect += f", in place of those of run {present.run_id}." if present else "."
        text = "\n\n".join([_described(run), effect, *(f"! {warning}" for warning in warnings)])
        shell.confirm(f"Adopt run {run.id} as the standing plan?", text, go_ahead, yes="Adopt")

    def go_ahead() -> None:
        said = f"Run {run.id} is now the standing plan. Press 1 to take today's orders."
        shell.work(lambda project: adopt(project, run.id), lambda _: shell.notify(said))

    shell.read(read, lambda found: ask(*found))


def _described(run: Run) -> str:
    return dotted(
        run.instance_label,
        run.scenario,
        run.method,
        f"expected {amount(run.expected_length or 0, run.distance_unit, 1)}",
        counted(run.vehicles_used or 0, "vehicle"),
        f"overbooked at a risk of {risk_text(run.options.risk)}" if run.options.risk else "",
    )
