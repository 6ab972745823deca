"""The console's app: it holds the project and the frame, and opens pages and dialogs."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual import events
from textual.driver import Driver
from textual.errors import NoWidget
from textual.filter import LineFilter

from engine.errors import InputError
from store.config import Config, config_path
from tui.console.ascii import AsciiFilter
from tui.console.frame import Frame
from tui.console.keyboard import Keyboard
from tui.console.shell import Shell
from tui.console.themes import DARK_PALETTE, FULL_COLOUR, PLAIN_GREYS, SIXTEEN_COLOURS
from tui.console.widgets.dialogs import ConfirmDialog, MessageDialog
from tui.console.widgets.pane import Pane

if TYPE_CHECKING:
    from store.project.file import Project

_ASCII = AsciiFilter()


class MilkrunApp(Shell):
    TITLE = "milkrun"
    CSS = """
    * { scrollbar-size: 1 1; }
    Input { scrollbar-size-horizontal: 0; }  /* or it would cover the field's only line */
    .title { text-style: bold; }
    .muted { color: $text-muted; }
    .good { color: $text-success; }
    .warning { color: $text-warning; text-style: bold; }
    .error { color: $text-error; text-style: bold; }
    Input:ansi > .input--cursor, Input:ansi > .input--selection,
    OptionList:ansi > .option-list--option-highlighted {
        color: $foreground; background: $background; text-style: reverse;
    }
    Input:ansi > .input--selection { text-style: underline; }
    Input > .input--placeholder { color: $text-muted; }
    Toast { padding: 0 1; width: auto; max-width: 90%; margin-top: 0; }
    Toast:ansi { border: round $primary; }
    """

    def __init__(
        self,
        path: Path,
        open_project: Callable[[], "Project"],
        config: Config | None = None,
        *,
        ascii_only: bool = False,
        driver_class: type[Driver] | None = None,
    ) -> None:
        # Textual turns colours into greys for NO_COLOR, unless it starts out with ANSI colours.
        super().__init__(driver_class, ansi_color=True if "NO_COLOR" in os.environ else None)
        self.path, self._open_project = path, open_project
        self.config = config or Config()
        self.ascii_only = ascii_only or self.config.ascii
        self.keyboard = Keyboard(self)
        self.fault: Exception | None = None
        self.animation_level = "none"  # every frame of an animation goes down the line
        self.ansi_theme_dark = DARK_PALETTE
        self.register_theme(PLAIN_GREYS if self.console.color_system == "256" else FULL_COLOUR)
        self.register_theme(SIXTEEN_COLOURS)
        self.theme = self._first_theme(real_terminal=driver_class is not None)
        self.stylesheet.set_variables(self.get_css_variables())

    def refresh_css(self, animate: bool = True) -> None:
        """Each of the settings above would have the styles parsed again before anything shows."""
        if self._is_mounted:
            super().refresh_css(animate)

    @cached_property
    def project(self) -> "Project":  # type: ignore[override]
        """Opened once the frame shows, since the store's libraries take most of the start."""
        return self._open_project()

    def _first_theme(self, real_terminal: bool) -> str:
        chosen = self.config.theme
        if chosen is not None and chosen not in self.available_themes:
            known = ", ".join(sorted(self.available_themes))
            raise InputError(f"{config_path()}: There is no theme {chosen!r}; there are {known}.")
        few_colours = real_terminal and self.console.color_system not in ("256", "truecolor")
        if self.no_color or (few_colours and chosen is None):
            return SIXTEEN_COLOURS.name
        return chosen or FULL_COLOUR.name

    def get_default_screen(self) -> Frame:
        self.frame = Frame()
        return self.frame

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = super().get_line_filters()
        return [*filters, _ASCII] if self.ascii_only else filters

    def look_for_changes(self) -> None:
        self.frame.watcher.look()

    def tell(self, title: str, text: str) -> None:
        self.push_screen(MessageDialog(title, text))

    def confirm(self, title: str, text: str, then: Callable[[], object], yes: str = "Yes") -> None:
        def answered(agreed: bool | None) -> None:
            if agreed:
                then()

        self.push_screen(ConfirmDialog(title, text, yes=yes), answered)

    def go(self, tab: str, then: Callable[[Any], object] | None = None) -> None:
        """Switch to a tab. With `then`, its open pages are closed and `then` gets its pane."""
        self.call_later(self.frame.go, tab, then)

    def open(self, pane: Pane[Any]) -> None:
        """Show a page on top of the current tab."""
        self.call_later(self.frame.open, pane)

    def open_run(self, run_id: int) -> None:
        from tui.console.screens.run import RunPane

        self.open(RunPane(run_id))

    def open_week(self, run_id: int) -> None:
        from tui.console.screens.week import WeekPane

        self.open(WeekPane(run_id))

    def plan_week(self, instance: str) -> None:
        from tui.console.screens.week_form import start_week

        start_week(self, instance)

    def open_instance(self, name: str, version: int | None = None) -> None:
        from tui.console.screens.instance import InstancePane

        self.open(InstancePane(name, version))

    def learn(self, instance: str | None) -> None:
        from tui.console.screens.learning import start_learning

        start_learning(self, instance)

    async def on_event(self, event: events.Event) -> None:
        if not (isinstance(event, events.InputEvent) and self._hits_nothing(event)):
            await super().on_event(event)

    def _hits_nothing(self, event: events.InputEvent) -> bool:
        """Textual fails on a key after quitting, and on a click on what was just removed."""
        if not self.screen_stack:
            return True
        if isinstance(event, events.MouseEvent) and not event.is_forwarded:
            with suppress(NoWidget):
                return not self.get_widget_at(*event.screen_offset)[0].is_attached
        return False

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        # A blinking cursor would keep an idle line busy.
        if hasattr(event.widget, "cursor_blink"):
            event.widget.cursor_blink = False

    def action_command_palette(self) -> None:
        from tui.console.palette import open_palette

        open_palette(self, self.frame)

    def action_help_quit(self) -> None:
        self.notify("Press q to quit, or ctrl+q from a dialog.")

    def _handle_exception(self, error: Exception) -> None:
        # From `exit()` on, Textual refuses to mount, so a page that was being built fails.
        if self._exit:
            return
        self.fault = self.fault or getattr(error, "error", error)
        super()._handle_exception(error)

    def _print_error_renderables(self) -> None:
        """The command line reports `fault` in a sentence, in place of Textual's traceback."""
