"""Asks before a run becomes the standing plan."""

from collections.abc import Sequence

from store.days.standing import StandingPlan, adopt, standing_plan, warnings_if_adopted
from store.project.file import Project
from store.runs import Run
from store.text import amount, counted, risk_text
from tui.console.shell import Shell
from tui.text import dotted


def adopt_run(shell: Shell, run: Run) -> None:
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
