"""The page of one what-if: its figures, its days, or each vehicle in turn."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.project.file import Project
from store.runs import Status
from store.what_if.answers import Answer, answers, source, vehicles_table, verdict
from store.what_if.files import save_what_if
from store.what_if.records import WhatIf, get_what_if, remove_what_if, stop_what_if
from tui.console.keys import bind
from tui.console.shell import Shell
from tui.console.widgets.charts import dated_chart
from tui.console.widgets.label import Excerpt, Line
from tui.console.widgets.pane import Pane
from tui.console.widgets.plot import Plot
from tui.console.widgets.results import ResultTable
from tui.console.widgets.table import Table
from tui.console.widgets.table.export import file_dialog, file_name
from tui.console.widgets.views import ViewBar
from tui.text import dotted

LOOK_SECONDS = 5.0  # a process that was killed writes nothing to tell of it
_FIGURES, _FAILED, _DAYS = range(3)
_OPTIONAL_FOR_DAYS = ("orders_unserved", "orders", "weekday", "unserved_before", "vehicles_before")


class WhatIfPane(Pane[WhatIf]):
    HELP = """
    Each side gets standing plans that are made afresh in the same way, and drives the same recorded
    days in steady mode, with its whole fleet. A day fails if it leaves more orders unserved than it
    does as things are. ± is how far a mean may be off by the choice of days, 19 times in 20.

    For each vehicle in turn, the figures are changes of the mean day. Enter shows them in full.
    It goes on when you leave, and is kept in the view What if of the tab Compare.
    """
    LIVE = True
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("view", meaning="The figures, the days that would have failed, or all days"),
        bind("open", meaning="Show the answer for this vehicle"),
        bind("export", meaning="Write a page with charts, a workbook or CSV"),
        bind("remove", "stop", meaning="Stop, and keep the answers so far"),
        bind("warnings", show=False),
    ]
    DEFAULT_CSS = "WhatIfPane ResultTable { max-height: 100%; }"

    def __init__(self, id_: int, vehicle: str | None = None) -> None:
        """With a `vehicle`, the answer for its turn."""
        super().__init__()
        self._asked, self._vehicle, self._view = id_, vehicle, _FIGURES
        self._found: WhatIf | None = None
        self._table = ResultTable("what-if", key=0, empty="No day would have failed.")

    def compose(self) -> ComposeResult:
        yield Line(id="title", classes="title")
        yield ViewBar(["Figures", "Failed days", "All days"])
        yield Line(id="source", classes="muted")
        yield Excerpt(3, id="verdict")
        yield Excerpt(1, " (! shows all)", id="warnings", classes="warning")
        yield self._table
        yield Plot()

    def on_mount(self) -> None:
        self.set_interval(LOOK_SECONDS, self._look)

    def _look(self) -> None:
        if self.display and self._is_running():
            self._fetch()

    def _is_running(self) -> bool:
        return self._found is not None and self._found.status is Status.RUNNING

    @property
    def _lists_vehicles(self) -> bool:
        return self._found is not None and self._found.in_turn and self._vehicle is None

    @property
    def _answer(self) -> Answer | None:
        """The page's, or that of the vehicle under the cursor."""
        own, row = answers(self._found) if self._found else [], self._table.current
        wanted = row[0] if self._lists_vehicles and row else self._vehicle
        return next((a for a in own if a.variant.vehicle == wanted), next(iter(own), None))

    def fetch(self, project: Project) -> WhatIf:
        return get_what_if(project, self._asked)

    def show(self, data: WhatIf) -> None:
        before, self._found = self._found, data
        answer = self._answer
        title = answer.variant.title if answer and self._vehicle else data.title
        state = "" if data.status is Status.DONE else data.state
        self.query_one("#title", Line).set(dotted(f"What if {data.id}", title, state))
        if before is None or (len(before.sides), before.status) != (len(data.sides), data.status):
            self._draw()

    def _draw(self) -> None:
        assert self._found is not None
        found, answer, bar = self._found, self._answer, self.query_one(ViewBar)
        bar.display = answer is not None and not self._lists_vehicles
        bar.show(self._view, source(found))
        self.query_one("#source", Line).say("" if bar.display else source(found))
        said = answer.verdict if answer and self._vehicle else verdict(found)
        self.query_one("#verdict", Excerpt).set(said)
        self._table.display = answer is not None
        self.query_one(Plot).display = answer is not None and self._view == _FIGURES
        if answer is not None and self._view != _FIGURES:
            self._table.styles.height = "1fr"
            table = answer.failed_table() if self._view == _FAILED else answer.days_table()
            optional = _OPTIONAL_FOR_DAYS if self._view == _DAYS else ()
            self._table.show(table.without_blanks(), optional, ["orders_unserved"])
        elif answer is not None:
            table = vehicles_table(found) if self._lists_vehicles else answer.table()
            self._table.styles.height = min(len(table.rows) + 1, max(self.app.size.height // 3, 8))
            self._table.show(table.without_blanks(), ("vehicles", "hours"), ["vehicle"])
        self._follow_cursor()
        if self.display and self.screen.focused is self:
            self.take_focus()

    def _follow_cursor(self) -> None:
        answer = self._answer
        self.query_one("#warnings", Excerpt).say(" ".join(answer.warnings) if answer else "")
        if answer is not None:
            now, then = answer.series().values()
            name = f"without {answer.variant.vehicle}" if answer.variant.vehicle else "what if"
            dated_chart(answer.measure, "day", {"now": now, name: then}).show_in(
                self.query_one(Plot)
            )

    def on_table_highlighted(self, _: Table.Highlighted) -> None:
        if self._lists_vehicles:
            self._follow_cursor()

    def on_view_bar_chosen(self, event: ViewBar.Chosen) -> None:
        self._view = event.index
        self._table.set_filter("")
        self._draw()

    def action_view(self) -> None:
        self.query_one(ViewBar).step()

    def action_open(self) -> None:
        if answer := self._answer:
            self.shell.open(WhatIfPane(self._asked, answer.variant.vehicle))

    def action_warnings(self) -> None:
        if answer := self._answer:
            self.shell.tell("Warnings", "\n\n".join(answer.warnings))

    def action_export(self) -> None:
        assert self._found is not None
        export(self.shell, self._found)

    def action_remove(self) -> None:
        assert self._found is not None
        stop_or_remove(self.shell, self._found)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "remove":
            return self._is_running()
        if action not in ("view", "open", "export", "warnings"):
            return True
        if (answer := self._answer) is None:
            return False
        allowed = {"view": not self._lists_vehicles, "open": self._lists_vehicles}
        return allowed.get(action, action == "export" or bool(answer.warnings))


def export(shell: Shell, found: WhatIf) -> None:
    def write(_: Project, path: Path, overwrite: bool) -> str:
        save_what_if(path, found, overwrite=overwrite)
        return "the answer"

    file = file_name(f"{found.instance} what if {found.id}", ".html")
    hint = ".html has charts and prints well, .xlsx has every day, and .csv the main table."
    shell.push_screen(file_dialog("Export the answer", file, hint, write), shell.announce)


def stop_or_remove(shell: Shell, found: WhatIf) -> None:
    verb, job = ("Remove", remove_what_if) if found.status.finished else ("Stop", stop_what_if)
    text = f"{found.title}, asked by {found.user}."
    start = partial(shell.work, partial(job, id_=found.id))
    shell.confirm(f"{verb} what-if {found.id}?", text, start, yes=verb)
