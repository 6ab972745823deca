"""A planned week on one page, while its runs are solved and afterwards."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from store.days.drivers_changed import changes_sentence
from store.days.week import Week, read_week
from store.jobs.cancelling import cancel_runs
from store.project.file import Project
from tui.console.keys import bind
from tui.console.screens.adopting import TO_TODAY, adopt_whole_week, changes_text
from tui.console.screens.wording import BAR_CELLS
from tui.console.widgets.label import Paragraph
from tui.console.widgets.pane import Pane
from tui.console.widgets.results import ResultTable
from tui.text import COMPILING, dotted, progress_bar


class WeekPane(Pane[Week]):
    HELP = """
    Each weekday has a standing plan, and weekdays that are alike share one. The figures are those
    of a typical steady day. Moved is the share of its stops that go with another driver than their
    usual one. New driver counts the customers whose usual driver changes if you adopt the week.

    Where too few past days can be held back for these figures, days are made up that are like them.
    Enter opens a weekday's run, with its routes and its map.
    """
    LIVE = True
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", "routes", meaning="Open the run of this weekday"),
        bind("adopt", meaning="Make these the standing plans of their weekdays"),
        bind("who", "new drivers", meaning="List the customers who get another usual driver"),
        bind("remove", "cancel", meaning="Cancel the runs that have not ended"),
        bind("run", meaning="Plan the week again"),
        Binding("1", "today", show=False),
    ]
    DEFAULT_CSS = """
    WeekPane > ResultTable { height: 9; margin-top: 1; }
    WeekPane > #state { margin-bottom: 1; }
    """

    def __init__(self, run_id: int) -> None:
        super().__init__()
        self._run_id, self._week = run_id, None
        self.table = ResultTable("week", key=0)

    _week: Week | None

    def compose(self) -> ComposeResult:
        yield Paragraph(id="title", classes="title")
        yield self.table
        yield Paragraph(id="state")
        yield Paragraph(id="warning", classes="warning")
        yield Paragraph(id="basis", classes="muted")

    def fetch(self, project: Project) -> Week:
        return read_week(project, self._run_id, self._week)

    def show(self, data: Week) -> None:
        self._week = data
        self.query_one("#title", Paragraph).set(
            dotted(data.title, "adopted" if data.adopted else "")
        )
        table = data.table() if data.changes else data.table().without("changed_driver")
        self.table.show(table, optional=("run", "hours", "range"))
        self.query_one("#state", Paragraph).set(_state(data))
        self.query_one("#warning", Paragraph).say("\n".join(data.warnings))
        self.query_one("#basis", Paragraph).set(data.basis)

    @property
    def _shown(self) -> Week:
        assert self._week is not None
        return self._week

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if (week := self._week) is None:
            return False
        allowed = {
            "adopt": week.adoptable and not week.adopted,
            "today": week.adopted,
            "who": bool(week.changes),
            "remove": not week.finished,
            "run": week.finished,
        }
        return allowed.get(action, True)

    def action_open(self) -> None:
        if (row := self.table.current) is not None:
            self.shell.open_run(row[1])

    def action_adopt(self) -> None:
        adopt_whole_week(self.shell, self._shown)

    def action_today(self) -> None:
        self.shell.adopted_for = self._shown.runs[0].instance
        self.shell.go("today")

    def action_who(self) -> None:
        self.shell.tell("New usual drivers", changes_text(self._shown.changes))

    def action_remove(self) -> None:
        ids = [run.id for run in self._shown.runs]
        self.shell.confirm(
            "Stop planning the week?",
            "The weekdays that are done stay, and the one under way keeps its plan so far.",
            lambda: self.shell.work(lambda project: cancel_runs(project, ids)),
            yes="Stop it",
        )

    def action_run(self) -> None:
        self.shell.plan_week(self._shown.runs[0].instance)


def _state(week: Week) -> str:
    if any(run.stage == "compiling" for run in week.runs):
        return COMPILING
    if not week.finished:
        bar = progress_bar(week.fraction, BAR_CELLS)
        return f"Planning {bar}\nYou may leave this page, or quit: the runs go on."
    if not week.adoptable:
        return (
            "Some weekdays have no plan. Open one and press R, or press r to plan them all again."
        )
    if week.adopted:
        return f"These are the standing plans. {TO_TODAY}"
    return f"{changes_sentence(week.changes)} Press a to adopt the week."
