"""Asks before a run becomes the standing plan, and says what its days will be like."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from textual.widget import Widget

from engine.errors import MilkrunError
from engine.options import Options
from store.days.standing import StandingPlan, adopt, standing_plan, warnings_if_adopted
from store.days.typical import TypicalDay, typical_day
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

    DEFAULT_CSS = """
    _AdoptDialog .title { min-height: 3; margin-bottom: 1; }
    _AdoptDialog #present { display: none; margin-bottom: 1; }
    """

    def __init__(self, run: Run, text: str, present: Run | None) -> None:
        super().__init__(f"Adopt run {run.id} as the standing plan?", text, yes="Adopt")
        self._run, self._process = run, EngineProcess()
        self._typical = Paragraph("Working out a typical day…", classes="title")
        self._present, self._compared = present, Paragraph(id="present")

    def body(self) -> Iterable[Widget]:
        yield from (self._typical, self._compared)
        yield from super().body()

    def on_mount(self) -> None:
        self._compared.say("…" if self._present else "")
        self._work_out(self._run, self._show_own)

    def _work_out(self, run: Run, then: Callable[[TypicalDay], None]) -> None:
        def failed(error: MilkrunError) -> None:
            line = self._typical if run is self._run else self._compared
            line.set(f"A typical day of run {run.id} cannot be worked out. {error.message}")

        job = partial(typical_day, run_id=run.id, call=self._process.call)
        shell(self).read(job, then, failed, aside=True)

    def _show_own(self, day: TypicalDay) -> None:
        self._typical.set(day.sentence)
        if (present := self._present) is None or not self.is_attached:
            return
        start = f"The present plan, run {present.id}"
        if _made_for(present) == _made_for(self._run):
            start += ", on other simulated days" if day.days else ""
            self._compared.set(f"{start}: …")
            self._work_out(present, lambda its: self._compared.set(f"{start}: {its.outcomes}"))
        else:
            how = "Open it, and press S and then F, to try it on this run's probabilities."
            self._compared.set(f"{start}, is for another scenario or version. {how}")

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
        parts = [f"{_described(run)}\n{effect}", *(f"! {warning}" for warning in warnings)]
        parts[1:1] = [_overbooking(run.options)] if run.options.risk else []
        text = "\n\n".join(parts)
        shell.push_screen(
            _AdoptDialog(run, text, present.adoption.run if present else None), go_ahead
        )

    def go_ahead(agreed: bool | None) -> None:
        said = f"Run {run.id} is now the standing plan. Press 1 to take today's orders."
        if agreed:
            shell.work(lambda project: adopt(project, run.id), lambda _: shell.notify(said))

    shell.read(read, lambda found: ask(*found))


def _made_for(run: Run) -> tuple[object, ...]:
    return run.version_id, run.scenario, run.scenario_version_id


def _described(run: Run) -> str:
    routes = f"routes for {counted(run.vehicles_used or 0, 'vehicle')}"
    return dotted(run.instance_label, run.scenario, run.method, routes)


def _overbooking(options: Options) -> str:
    how = "on purpose" if options.auto_risk else f"at a risk of {risk_text(options.risk)}"
    return (
        f"Overbooked {how}: a route may have more customers than fit at once, since they seldom "
        "all order. What does not fit on a day goes with another vehicle."
    )
