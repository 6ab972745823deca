"""Asks before a run becomes the standing plan, and says what its days will be like."""

from collections.abc import Iterable, Sequence

from textual.widget import Widget

from engine.errors import MilkrunError
from store.days.standing import StandingPlan, adopt, standing_plan, warnings_if_adopted
from store.days.typical import typical_day
from store.engine_process import EngineProcess
from store.project.file import Project
from store.runs import Run
from store.text import counted, risk_text
from tui.console.shell import Shell, shell
from tui.console.widgets.dialogs import ConfirmDialog
from tui.console.widgets.label import Paragraph
from tui.text import dotted


class _AdoptDialog(ConfirmDialog):
    """A typical day may have to be simulated first. Adopting does not wait for that."""

    DEFAULT_CSS = "_AdoptDialog .title { min-height: 3; margin-bottom: 1; }"

    def __init__(self, run: Run, text: str) -> None:
        super().__init__(f"Adopt run {run.id} as the standing plan?", text, yes="Adopt")
        self._run, self._process = run, EngineProcess()
        self._typical = Paragraph("Working out a typical day…", classes="title")

    def body(self) -> Iterable[Widget]:
        yield self._typical
        yield from super().body()

    def on_mount(self) -> None:
        def read(project: Project) -> str:
            return typical_day(project, self._run.id, self._process.call).sentence

        def failed(error: MilkrunError) -> None:
            self._typical.set(f"A typical day cannot be worked out. {error.message}")

        shell(self).read(read, self._typical.set, failed, aside=True)

    def on_unmount(self) -> None:
        self._process.close()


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
        shell.push_screen(_AdoptDialog(run, text), go_ahead)

    def go_ahead(agreed: bool | None) -> None:
        said = f"Run {run.id} is now the standing plan. Press 1 to take today's orders."
        if agreed:
            shell.work(lambda project: adopt(project, run.id), lambda _: shell.notify(said))

    shell.read(read, lambda found: ask(*found))


def _described(run: Run) -> str:
    risk = run.options.risk
    return dotted(
        run.instance_label,
        run.scenario,
        run.method,
        counted(run.vehicles_used or 0, "vehicle"),
        f"overbooked at a risk of {risk_text(risk)}" if risk and not run.options.auto_risk else "",
    )
