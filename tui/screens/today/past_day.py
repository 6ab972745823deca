"""One revision of a committed day, and its driver sheets."""

import datetime as dt
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.days.commits import CommittedDay, load_day
from store.days.report import date_text, day_papers, day_summary
from store.project import Project
from tui.keys import bind
from tui.screens.today.routes import RoutesView
from tui.text import dotted
from tui.widgets.label import Paragraph
from tui.widgets.pane import Pane

if TYPE_CHECKING:
    from tui.app import MilkrunApp


def export_day(shell: "MilkrunApp", committed: CommittedDay) -> None:
    from tui.screens.exporting import ExportDialog  # the writers take long to import

    revision = committed.revision
    stem = f"{committed.plan.instance_name}-{revision.date}-r{revision.number}"
    shell.push_screen(ExportDialog.for_plan(day_papers(committed), stem))


class DayPane(Pane[CommittedDay]):
    HELP = "A committed day, exactly as it was dispatched."
    AUTO_FOCUS = "Table"
    BINDINGS: ClassVar[list[BindingType]] = [bind("export", "sheets")]

    def __init__(self, instance: str, date: dt.date, revision: int | None = None) -> None:
        super().__init__()
        self._which = (instance, date, revision)
        self._committed: CommittedDay | None = None
        self._title, self._facts, self._routes = (
            Paragraph(classes="title"),
            Paragraph(),
            RoutesView(),
        )

    def compose(self) -> ComposeResult:
        yield from (self._title, self._facts, self._routes)

    def fetch(self, project: Project) -> CommittedDay:
        return self._committed or load_day(project, *self._which)

    def show(self, data: CommittedDay) -> None:
        self._committed, revision, plan = data, data.revision, data.plan
        when, origin = date_text(revision.date), f"run {plan.run_id}"
        self._title.set(
            dotted(plan.instance_name, when, f"revision {revision.number}", revision.mode, origin)
        )
        signature = revision.signature_and_reason
        self._facts.set(f"{day_summary(data.day, plan.standing.instance)}\n{signature}")
        self._routes.show_day(plan.standing, data.day)

    def action_export(self) -> None:
        if self._committed is not None:
            export_day(self.shell, self._committed)
