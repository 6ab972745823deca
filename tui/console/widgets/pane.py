"""The base of every tab and page."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from rich.text import Text
from textual.widget import Widget
from textual.widgets import Static

from engine.errors import MilkrunError
from tui.console.shell import Shell, shell
from tui.console.widgets.label import plain
from tui.console.widgets.quiet_screen import QuietScreen

if TYPE_CHECKING:
    from store.project.file import Project, Stamp

D = TypeVar("D")
T = TypeVar("T")

WIDE_COLUMNS = 120
_TALL_LINES = 36
_BRIEF_SECONDS = 0.1


class _Notice(Static):
    DEFAULT_CSS = """
    _Notice { height: 1fr; padding: 0 4; content-align: center middle; text-align: center; }
    """


class Pane(Widget, Generic[D]):
    """`fetch` reads in a thread and `show` draws the result, again whenever the project changes."""

    AUTO_FOCUS: ClassVar[str] = "*"
    LIVE: ClassVar[bool] = False  # also follow the progress of runs
    DEFAULT_CSS = """
    Pane { height: 1fr; width: 1fr; layout: vertical; padding: 0 1; }
    Pane.-empty > * { display: none !important; }
    Pane.-empty > _Notice { display: block !important; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._notice: _Notice | None = None
        self._seen: Stamp | None = None
        self._last_focus: Widget | None = None
        self._requests = 0
        self._entered = self._presented = self._fetching = self._behind = self._broken = False

    def fetch(self, project: Project) -> D:
        raise NotImplementedError

    def show(self, data: D) -> None:
        raise NotImplementedError

    @property
    def shell(self) -> Shell:
        return shell(self)

    @property
    def unsaved(self) -> str:
        """What would be lost by quitting now."""
        return ""

    def work(self, job: Callable[[Project], T], then: Callable[[T], object] | None = None) -> None:
        def finished(result: T) -> None:
            if then is not None and self.is_attached:
                then(result)

        self.shell.work(job, finished)

    def reload(self) -> None:
        """Fetch again. The answer to an earlier question is dropped."""
        self._requests += 1
        self._presented = False
        self._fetch()

    async def enter(self, stamp: Stamp | None) -> None:
        self.display = True
        self._note_size()
        self.take_focus()
        if not self._entered:
            self._entered, self._seen = True, stamp
            self._fetch()
            # Quick content is waited for, so that the page is painted only once.
            await self.shell.keyboard.work_done(_BRIEF_SECONDS)
        elif stamp is not None:
            self.catch_up(stamp)

    def leave(self) -> None:
        self._last_focus = self.screen.focused
        self.screen.set_focus(None)
        self.display = False

    def catch_up(self, stamp: Stamp) -> None:
        seen, self._seen = self._seen, stamp
        changed = seen is None or (stamp != seen if self.LIVE else stamp.entries != seen.entries)
        if self._entered and (changed or self._broken):
            self._fetch()

    def _fetch(self) -> None:
        self._behind = self._fetching
        if self._fetching:
            return
        self._fetching = True
        request = self._requests

        def arrived(result: D | MilkrunError) -> None:
            self._fetching = False
            if not self.is_attached or self._pruning:
                return
            if request == self._requests:
                self._present(result)
            if self._behind:
                self._fetch()

        self.shell.read(self.fetch, arrived, arrived, aside=self._presented)

    def _present(self, result: D | MilkrunError) -> None:
        if self._broken:
            self.set_empty(None)
        self._broken = isinstance(result, MilkrunError)
        if isinstance(result, MilkrunError):
            self.set_empty(result.title, result.message)
        else:
            self.show(result)
        first, self._presented = not self._presented, True
        if self.display:
            if first and isinstance(self.screen, QuietScreen):
                self.screen.paint_when_settled()
            self.refresh_bindings()
            if self.screen.focused is None:
                self.take_focus()

    def set_empty(self, title: str | None, advice: str = "") -> None:
        """Show what to do next in place of the pane's content; None shows the content again."""
        if title is not None:
            if self._notice is None:
                self._notice = _Notice()
                self.mount(self._notice)
            self._notice.update(Text.assemble(plain(title, "bold"), "\n\n", plain(advice)))
        if self._notice is not None and self.has_class("-empty") != (title is not None):
            self._notice.display = title is not None
            self.set_class(title is not None, "-empty")
            self._last_focus = None
            if self.display:
                self.take_focus()

    def take_focus(self) -> None:
        """Keys reach a pane only while it, or something in it, has the focus."""
        wanted = (self._last_focus, *self.query(self.AUTO_FOCUS), *self.query("*"))
        target = next((widget for widget in wanted if widget and self._offers(widget)), self)
        self.can_focus = target is self
        self.screen.set_focus(target, scroll_visible=False)

    def _offers(self, widget: Widget) -> bool:
        line = widget.ancestors_with_self
        return self in line[1:] and widget.focusable and all(node.display for node in line)

    async def on_table_selected(self) -> None:
        """Enter, or a double click, opens the row. One that has no page is edited."""
        if not await self.app.run_action("open", self):
            await self.app.run_action("edit", self)

    def on_descendant_focus(self) -> None:
        """Once a part has the focus, a click on a title must not take it away."""
        if self.screen.focused is not None and self in self.screen.focused.ancestors:
            self.can_focus = False

    def watch_has_focus(self, _has_focus: bool) -> None:
        """No style depends on the focus, so Textual's slow restyling is left out."""

    def on_resize(self) -> None:
        self._note_size()

    def _note_size(self) -> None:
        columns, lines = self.app.size
        self.set_class(columns >= WIDE_COLUMNS, "-wide")
        self.set_class(columns >= WIDE_COLUMNS and lines >= _TALL_LINES, "-roomy")
