"""The main screen: header, tabs, the current page and the keys.

It shows before the store is imported, so neither it nor the app imports that at the top.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from functools import cached_property
from threading import Thread
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from tui.console.keys import bind, bindings
from tui.console.shell import shell
from tui.console.tabs import TABS, import_tabs, make_pane
from tui.console.widgets.bars import KeyBar, TabBar, TitleBar
from tui.console.widgets.dialogs import HelpDialog
from tui.console.widgets.pane import Pane
from tui.console.widgets.quiet_screen import QuietScreen

if TYPE_CHECKING:
    from store.project.file import Stamp
    from tui.console.watcher import News, Watcher

_LOOK_SECONDS = 0.5


class Frame(QuietScreen[None]):
    """Each tab has a stack of pages, with the tab's own pane at the bottom."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        *bindings("back", "help", "quit"),
        bind("reports", show=False),
        bind("what_if", show=False),
        bind("palette", action="app.command_palette", show=False),
        *(Binding(str(key), f"go('{tab}')", show=False) for key, tab in enumerate(TABS, 1)),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.tab = ""
        self.stamp: Stamp | None = None
        self._stacks: dict[str, list[Pane[Any]]] = {}
        self._title_bar, self._tab_bar, self._key_bar = TitleBar(), TabBar(), KeyBar()
        self._pages = Container()

    @cached_property
    def watcher(self) -> "Watcher":
        from tui.console.watcher import Watcher

        return Watcher(shell(self), self._project_changed, self._title_bar.show_trouble)

    @property
    def pane(self) -> Pane[Any] | None:
        """The page that is showing."""
        stack = self._stacks.get(self.tab)
        return stack[-1] if stack else None

    def compose(self) -> ComposeResult:
        yield self._title_bar
        yield self._tab_bar
        yield self._pages
        yield self._key_bar

    def on_mount(self) -> None:
        opened = asyncio.get_running_loop().create_future()
        shell(self).keyboard.wait_for(opened)
        self.call_after_refresh(self._open_project, opened)

    def _open_project(self, opened: asyncio.Future[None]) -> None:
        """In this thread, so that no page is without a project. A bad file ends the console."""
        app = shell(self)
        self.stamp = app.project.stamp()
        from store.days.standing import instances_with_standing_plan

        app.read(instances_with_standing_plan, self._start, lambda _: self._start(()))
        opened.set_result(None)
        self.watcher.look()
        self.set_interval(_LOOK_SECONDS, self.watcher.look)

    def _start(self, dispatched: Sequence[str]) -> None:
        tab = "today" if dispatched else "instances"
        self.app.call_later(lambda: None if self.tab else self.go(tab))
        if not self.app.is_headless:
            self.set_timer(_LOOK_SECONDS, Thread(target=import_tabs, daemon=True).start)

    def _project_changed(self, news: "News") -> None:
        self.stamp = news.stamp
        self._title_bar.show_counts(news.counts, news.compiled)
        if self.pane is not None:
            self.pane.catch_up(news.stamp)

    async def go(self, tab: str, then: Callable[[Any], object] | None = None) -> None:
        async with self._turning_page():
            self.tab = tab
            self._tab_bar.show_tab(tab)
            if tab not in self._stacks:
                self._stacks[tab] = [make_pane(tab)]
                await self._pages.mount(self._stacks[tab][0])
            stack = self._stacks[tab]
            while then is not None and len(stack) > 1:
                await stack.pop().remove()
        if then is not None:
            then(stack[0])

    async def open(self, pane: Pane[Any]) -> None:
        if not self.tab:
            await self.go("instances")
        async with self._turning_page():
            self._stacks[self.tab].append(pane)
            await self._pages.mount(pane)

    async def action_back(self) -> None:
        if self._can_go_back():
            async with self._turning_page():
                await self._stacks[self.tab].pop().remove()

    async def action_go(self, tab: str) -> None:
        """A second press of a tab's key returns to its list."""
        await self.go(tab, (lambda _: None) if tab == self.tab else None)

    async def action_reports(self) -> None:
        from tui.console.screens.reports import ReportsPane

        if not isinstance(self.pane, ReportsPane):
            await self.open(ReportsPane(getattr(self.pane, "instance_name", None)))

    async def action_what_if(self) -> None:
        await self.go("compare", lambda pane: pane.show_what_ifs())

    def action_help(self) -> None:
        self.app.push_screen(HelpDialog.about(self))

    def action_quit(self) -> None:
        unsaved = [pane.unsaved for stack in self._stacks.values() for pane in stack]
        if any(unsaved):
            text = "\n".join(filter(None, unsaved))
            shell(self).confirm("Quit without saving?", text, self.app.exit, yes="Quit")
        else:
            self.app.exit()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "back" or self._can_go_back()

    def _can_go_back(self) -> bool:
        return len(self._stacks.get(self.tab, ())) > 1

    @asynccontextmanager
    async def _turning_page(self) -> AsyncIterator[None]:
        with self.app.batch_update():
            if self.pane is not None:
                self.pane.leave()
            yield
            if self.pane is not None:
                await self.pane.enter(self.stamp)
        if self.app.is_running:  # it may have been quit meanwhile
            self._key_bar.show_keys(self)
            self.paint_when_settled()
