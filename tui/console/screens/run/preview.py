"""A run at a glance, below the list of runs."""

from textual.app import ComposeResult
from textual.containers import Vertical

from store.project.file import Project
from store.runs import Run
from tui.console.screens.run.report import Report, read_report
from tui.console.widgets.label import Excerpt, Paragraph, Section
from tui.console.widgets.plan_view import MapView


class RunPreview(Section):
    DEFAULT_CSS = """
    RunPreview { layout: horizontal; }
    RunPreview > Vertical { margin: 1 2 0 0; }
    RunPreview Excerpt { margin-bottom: 1; }
    """

    _report: Report | None = None

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Excerpt(6, id="warning", classes="warning")
            yield Excerpt(4, id="remarks")
            yield Paragraph(id="facts", classes="muted")
        yield MapView()

    def read(self, project: Project, run: Run) -> Report:
        shown = self._report
        return read_report(project, run.id, shown if shown and shown.run.id == run.id else None)

    def show(self, report: Report) -> None:
        earlier, self._report = self._report, report
        self.entitle(report.title)
        self.query_one("#warning", Paragraph).say(report.warning)
        self.query_one("#remarks", Paragraph).say(report.remarks)
        self.query_one("#facts", Paragraph).set(report.facts)
        if earlier is None or earlier.run.id != report.run.id or earlier.plan is not report.plan:
            routes = report.plan.routes if report.plan else ()
            self.query_one(MapView).show_routes(report.instance, routes)
