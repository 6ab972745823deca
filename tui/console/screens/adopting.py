"""Asks before a run becomes the standing plan, and says what its days will be like."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from textual.widget import Widget
from textual.widgets import Button

from engine.errors import MilkrunError
from engine.model.weekdays import WHOLE_WEEK, Weekdays, weekdays_text
from engine.options import Options
from store.analysis.listing import runs_text
from store.days.drivers_changed import (
    DriverChange,
    changes_sentence,
    driver_changes,
    short_changes_table,
)
from store.days.standing import adopt, is_standing, on_weekdays, standing_week, warnings_if_adopted
from store.days.typical import TypicalDay, typical_day
from store.days.week import Week, adopt_week
from store.engine_process import EngineProcess
from store.formats.report import naming
from store.formats.values.weekdays import to_weekdays
from store.jobs.launching import idle_cores
from store.project.file import Project
from store.runs import Run
from store.text import counted, risk_text, width
from tui.console.shell import Shell, shell
from tui.console.widgets.dialogs import ConfirmDialog
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.console.widgets.label import Paragraph
from tui.text import dotted

TO_TODAY = "Press 1 to take today's orders."

_DIALOG_CELLS = 74


class _AdoptDialog(ConfirmDialog):
    """A typical day may have to be simulated first. Adopting does not wait for that."""

    DEFAULT_CSS = """
    _AdoptDialog .title { min-height: 3; margin-bottom: 1; }
    _AdoptDialog #present { display: none; margin-bottom: 1; }
    """

    def __init__(
        self, run: Run, weekdays: Weekdays, text: str, present: Run | None, is_first: bool
    ) -> None:
        title = f"Adopt run {run.id} as the standing plan{on_weekdays(weekdays)}?"
        super().__init__(title, text, yes="Adopt")
        self._run, self._weekdays, self._process = run, weekdays, EngineProcess()
        self._for_all = is_first and weekdays == WHOLE_WEEK  # a lone plan serves every day anyway
        self._typical = Paragraph("Working out a typical day…", classes="title")
        self._present, self._compared = present, Paragraph(id="present")

    def body(self) -> Iterable[Widget]:
        yield from (self._typical, self._compared)
        yield from super().body()

    def buttons(self) -> Iterable[Button]:
        yes, back = super().buttons()
        return (yes, back) if self._for_all else (yes, Button("Weekdays…", id="weekdays"), back)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "weekdays" and self.is_active:
            owner = shell(self)
            self.dismiss(None)
            # The answer goes to whoever asks, and this dialog is gone by then.
            owner.call_later(_ask_for_weekdays, owner, self._run, self._weekdays)

    def on_mount(self) -> None:
        self._compared.say("…" if self._present else "")
        self._work_out(self._run, self._show_own)

    def _work_out(self, run: Run, then: Callable[[TypicalDay], None]) -> None:
        def failed(error: MilkrunError) -> None:
            line = self._typical if run is self._run else self._compared
            line.set(f"A typical day of run {run.id} cannot be worked out. {error.message}")

        def job(project: Project) -> TypicalDay:
            call = self._process.call
            return typical_day(project, run.id, call, self._weekdays, idle_cores(project))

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


class _Effect(NamedTuple):
    """Of adopting a run on some weekdays."""

    standing: bool  # it is already
    present: list[Run]
    warnings: Sequence[str]
    changes: Sequence[DriverChange] | None  # None if nobody has a usual driver yet
    is_first: bool


def _effect(project: Project, run: Run, weekdays: Weekdays) -> _Effect:
    warnings, week = warnings_if_adopted(project, run.id), standing_week(project, run.instance)
    present = {week[day].run.id: week[day].run for day in weekdays if day in week}
    changes = driver_changes(project, [(run, weekdays)])
    others = [each for each in present.values() if each.id != run.id]
    standing = is_standing(project, run, weekdays)
    return _Effect(standing, others, warnings, changes if changes or week else None, not week)


def adopt_run(shell: Shell, run: Run, weekdays: Weekdays = ()) -> None:
    """By default on the weekdays that it is meant for."""
    days = weekdays or run.weekdays
    when = on_weekdays(days)

    def ask(found: _Effect) -> None:
        if found.standing:
            shell.notify(f"Run {run.id} is already the standing plan of {run.instance}{when}.")
            return
        effect = f"The days of {run.instance}{when} will be dispatched from its routes"
        effect += f", in place of those of {runs_text(found.present)}." if found.present else "."
        parts = [f"{_described(run)}\n{effect}", *(f"! {warning}" for warning in found.warnings)]
        parts[1:1] = [_overbooking(run.options)] if run.options.risk else []
        if found.changes is not None:
            parts[0] = f"{changes_sentence(found.changes)}\n{parts[0]}"
            parts += [_changes_lines(found.changes)] if found.changes else []
        present = found.present[0] if len(found.present) == 1 else None
        dialog = _AdoptDialog(run, days, "\n\n".join(parts), present, found.is_first)
        shell.push_screen(dialog, go_ahead)

    def go_ahead(agreed: bool | None) -> None:
        if agreed:
            shell.work(lambda project: adopt(project, run.id, days), adopted)

    def adopted(_: object) -> None:
        shell.adopted_for = run.instance
        shell.notify(f"Run {run.id} is now the standing plan{when}. {TO_TODAY}")

    shell.read(lambda project: _effect(project, run, days), ask)


def _ask_for_weekdays(shell: Shell, run: Run, weekdays: Weekdays) -> None:
    def chosen(_: Project, values: Values) -> Weekdays:
        with naming("Weekdays", values.text("weekdays")):
            return to_weekdays(values.text("weekdays"))

    def adopt_on(days: Weekdays | None) -> None:
        if days:
            adopt_run(shell, run, days)

    hint = "Such as mon, thu or Mo-Fr. The other weekdays keep their plans."
    entry = Entry("weekdays", "Weekdays", weekdays_text(weekdays), hint)
    shell.push_screen(FormDialog(f"Adopt run {run.id} on", [entry], chosen, ok="Next"), adopt_on)


def adopt_whole_week(shell: Shell, week: Week) -> None:
    runs = week.runs

    def warnings(project: Project) -> list[str]:
        return list(dict.fromkeys(w for run in runs for w in warnings_if_adopted(project, run.id)))

    def ask(found: list[str]) -> None:
        effect = f"The days of {runs[0].instance} will be dispatched from their weekday's routes."
        parts = [effect, *(f"! {each}" for each in (*week.warnings, *found))]
        text = "\n\n".join([*parts, changes_text(week.changes)])
        shell.confirm("Adopt the week?", text, go_ahead, yes="Adopt")

    def go_ahead() -> None:
        shell.work(lambda project: adopt_week(project, runs), adopted)

    def adopted(_: object) -> None:
        shell.adopted_for = runs[0].instance

    shell.read(warnings, ask)


def changes_text(changes: Sequence[DriverChange]) -> str:
    listing = f"\n\n{_changes_lines(changes)}" if changes else ""
    return changes_sentence(changes) + listing


def _changes_lines(changes: Sequence[DriverChange]) -> str:
    table = short_changes_table(changes)
    fits = max(map(width, table.lines())) <= _DIALOG_CELLS
    return "\n".join((table if fits else table.without("name")).lines())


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
