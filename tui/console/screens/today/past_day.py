"""One revision of a committed day, and its driver sheets."""

import datetime as dt
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.days.commits import CommittedDay, load_day
from store.days.outcomes import Outcomes, outcomes_of
from store.days.papers import day_papers
from store.days.progress import outcomes_text
from store.days.report import date_text, day_summary
from store.project.file import Project
from tui.console.keys import bind
from tui.console.screens.today.routes import RoutesView
from tui.console.shell import Shell
from tui.console.widgets.label import Excerpt, Paragraph
from tui.console.widgets.pane import Pane
from tui.text import dotted


def export_day(
    shell: Shell, committed: CommittedDay, outcomes: Outcomes, caution: str = ""
) -> None:
    from tui.console.screens.exporting import ExportDialog  # the writers take long to import

    revision = committed.revision
    stem = f"{committed.plan.instance_name}-{revision.date}-r{revision.number}"
    shell.push_screen(ExportDialog.for_plan(day_papers(committed, outcomes), stem, caution))


class DayPane(Pane[tuple[CommittedDay, Outcomes]]):
    HELP = "A committed day, exactly as it was dispatched."
    AUTO_FOCUS = "Table"
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("export", "sheets", meaning="Print or write the driver sheets")
    ]

    def __init__(self, instance: str, date: dt.date, revision: int) -> None:
        super().__init__()
        self._instance, self._date, self._number = instance, date, revision
        self._committed: CommittedDay | None = None
        self._title, self._facts = Paragraph(classes="title"), Excerpt(3)
        self._replaced, self._routes = Paragraph(classes="warning"), RoutesView()

    def compose(self) -> ComposeResult:
        yield from (self._title, self._facts, self._replaced, self._routes)

    def fetch(self, project: Project) -> tuple[CommittedDay, Outcomes]:
        committed = load_day(project, self._instance, self._date, self._number)
        return committed, outcomes_of(project, committed)

    def show(self, read: tuple[CommittedDay, Outcomes]) -> None:
        data, outcomes = read
        if self._committed is None or outcomes != self._routes.outcomes:
            self._routes.show_day(data.plan.standing, data.day, outcomes)
        self._committed = data
        day, revision, plan, latest = data.day, data.revision, data.plan, data.replaced_by
        origin = f"revision {revision.number}", f"run {plan.run_id}"
        self._title.set(dotted(plan.instance_name, date_text(revision.date), *origin))
        summary = f"{day.mode.title()}: {day_summary(day, plan.standing.instance)}"
        summary = dotted(summary, outcomes_text(day, outcomes))
        self._facts.set(f"{summary}\n{revision.signature_and_reason}")
        self._replaced.say(f"Replaced: {latest.signature}." if latest else "")

    def action_export(self) -> None:
        if self._committed is not None:
            export_day(self.shell, self._committed, self._routes.outcomes, self._replaced.text)
