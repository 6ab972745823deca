"""The what-ifs that were asked. They belong to no runs, so this view is never empty for those."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.analysis.comparison import Comparison
from store.project.file import Project
from store.what_if.answers import answers, listing, verdict
from store.what_if.records import WhatIf, list_what_ifs
from tui.console.keys import bind
from tui.console.screens.compare.views import View
from tui.console.screens.what_if import asking, pane
from tui.console.shell import shell
from tui.console.widgets.label import Excerpt
from tui.console.widgets.results import ResultTable
from tui.console.widgets.table import Table

_EMPTY = "n asks about another fleet or more goods, and J whether a vehicle could go."


class WhatIfsView(View[list[WhatIf]]):
    TITLE = "What if"
    HELP = """
    Drives the recorded days again: without a vehicle, with another fleet table, or with more or
    fewer goods. It changes nothing, goes on when you leave, and stays here until it is removed.
    Change is that of the cost, and Failed counts the days with more orders unserved.
    """
    OF_RUNS = False
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("new", "ask", meaning="Ask what if"),
        bind("each_vehicle"),
        bind("open", meaning="Show the answer"),
        bind("export", meaning="Write a page with charts, a workbook or CSV"),
        bind("remove", meaning="Stop it; once it has ended, remove it"),
    ]
    DEFAULT_CSS = "WhatIfsView #verdict { min-height: 3; }"

    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("what-ifs", key=0, empty=_EMPTY)
        self._found: list[WhatIf] = []

    def compose(self) -> ComposeResult:
        yield self.table
        yield Excerpt(3, id="verdict")

    def on_mount(self) -> None:
        self.set_interval(pane.LOOK_SECONDS, self._look)

    def _look(self) -> None:
        if self.is_on_screen and not all(each.status.finished for each in self._found):
            shell(self).read(self._read, self.show, lambda _: None, aside=True)

    def _read(self, project: Project) -> list[WhatIf]:
        return list_what_ifs(project, self._found)

    def prepare(self, project: Project, comparison: Comparison) -> list[WhatIf]:
        return self._read(project)

    def warnings(self, comparison: Comparison) -> list[str]:
        return []

    def show(self, data: list[WhatIf]) -> None:
        if self.is_attached:
            self._found = data
            optional = ("user", "asked_at", "days", "instance")
            self.table.show(listing(data), optional, ["question"])
            self._tell()

    @property
    def run_id(self) -> None:
        return None

    @property
    def _current(self) -> WhatIf | None:
        row = self.table.current
        return next((each for each in self._found if row and each.id == row[0]), None)

    def _tell(self) -> None:
        self.query_one("#verdict", Excerpt).set(verdict(self._current) if self._current else "")

    def on_table_highlighted(self) -> None:
        self._tell()

    def on_table_selected(self, event: Table.Selected) -> None:
        event.stop()
        self.action_open()

    def action_new(self) -> None:
        asking.ask_by_form(shell(self))

    def action_each_vehicle(self) -> None:
        asking.ask_for_each_vehicle(shell(self))

    def action_open(self) -> None:
        if self._current:
            shell(self).open(pane.WhatIfPane(self._current.id))

    def action_export(self) -> None:
        if self._current:
            pane.export(shell(self), self._current)

    def action_remove(self) -> None:
        if self._current:
            pane.stop_or_remove(shell(self), self._current)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "export":
            return self._current is not None and bool(answers(self._current))
        return action not in ("open", "remove") or self._current is not None
