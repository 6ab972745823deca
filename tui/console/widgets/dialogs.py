"""Dialogs that fit an 80×24 terminal."""

import re
from collections.abc import Iterable, Sequence
from inspect import cleandoc
from textwrap import wrap
from typing import Any, ClassVar, Self, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.await_complete import AwaitComplete
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup, VerticalScroll
from textual.screen import ModalScreen, Screen
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets import Button, Input, OptionList
from textual.widgets.option_list import Option

from store.text import clean
from tui.console.keys import bind
from tui.console.widgets.bars import KeyBar, offered_keys
from tui.console.widgets.label import Paragraph, plain
from tui.console.widgets.quiet_screen import QuietScreen
from tui.text import searchable

T = TypeVar("T")

_WORD = re.compile(r"\w+")


class Dialog(ModalScreen[T | None], QuietScreen[T | None]):
    """Esc, and a button with the id `cancel`, dismiss it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        bind("back", "close"),
        bind("help", show=False),
        Binding("left", "app.focus_previous", show=False),
        Binding("right", "app.focus_next", show=False),
    ]
    DEFAULT_CSS = """
    Dialog { align: center middle; background: $background 60%; }
    Dialog #dialog {
        width: 80; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        background: $surface; border: round $primary; border-title-style: bold;
    }
    Dialog.-large #dialog { width: 100%; height: 100%; }
    Dialog #dialog-foot { dock: bottom; background: $surface; }
    Dialog #complaint { display: none; max-height: 6; }
    Dialog #buttons { align-horizontal: right; margin-top: 1; }
    Dialog.-large #buttons { margin-top: 0; }
    Dialog #buttons Button { margin-left: 2; min-width: 10; background: $panel; }
    Dialog #buttons Button:focus {
        color: $block-cursor-foreground; background: $block-cursor-background; text-style: bold;
    }
    Dialog OptionList > .option-list--option-highlighted {
        color: $block-cursor-foreground;
        background: $block-cursor-background;
        text-style: $block-cursor-text-style;
    }
    Dialog:ansi #buttons Button { color: $foreground; text-style: underline; }
    Dialog:ansi #buttons Button:focus { text-style: bold reverse; }
    """

    def __init__(self, title: str, *, classes: str | None = None) -> None:
        super().__init__(classes=classes)
        self.heading = title

    def body(self) -> Iterable[Widget]:
        return ()

    def buttons(self) -> Iterable[Button]:
        return ()

    def compose(self) -> ComposeResult:
        with VerticalScroll(id="dialog", can_focus=False) as frame:
            frame.border_title = plain(clean(self.heading))
            yield from self.body()
            with VerticalGroup(id="dialog-foot"):
                yield Paragraph(id="complaint", classes="error")
                buttons = list(self.buttons())
                for button in buttons:
                    button.compact = True
                    button.active_effect_duration = 0  # it ignores presses meanwhile
                if buttons:
                    yield HorizontalGroup(*buttons, id="buttons")
        yield KeyBar()

    def dismiss(self, result: T | None = None) -> AwaitComplete:
        """A second press of a key must not close the dialog underneath as well."""
        return super().dismiss(result) if self in self.app.screen_stack else AwaitComplete()

    def finish(self, result: T) -> None:
        """Dismiss with the result of some work, once no other dialog lies on top."""
        if self.is_active:
            self.dismiss(result)
        elif self.is_attached:
            self.set_timer(0.2, lambda: self.finish(result))

    def complain(self, text: str) -> None:
        self.query_one("#complaint", Paragraph).say(text)

    def action_back(self) -> None:
        self.dismiss(None)

    def action_help(self) -> None:
        self.app.push_screen(HelpDialog.about(self))

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "cancel" and self.is_active:
            self.action_back()


class MessageDialog(Dialog[T]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "scroll_text(-1)", show=False, priority=True),
        Binding("down", "scroll_text(1)", "scroll", key_display="↑↓", priority=True),
        Binding("pageup", "scroll_text(-15)", show=False, priority=True),
        Binding("pagedown", "scroll_text(15)", show=False, priority=True),
    ]

    def __init__(self, title: str, text: str | Text) -> None:
        super().__init__(title)
        self.text = text

    def body(self) -> Iterable[Widget]:
        yield Paragraph(self.text)

    def buttons(self) -> Iterable[Button]:
        yield Button("OK", id="cancel")

    def on_mount(self) -> None:
        self.watch(self.query_one("#dialog"), "show_vertical_scrollbar", self.refresh_bindings)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "scroll_text" or any(
            f.show_vertical_scrollbar for f in self.query("#dialog")
        )

    def action_scroll_text(self, lines: int) -> None:
        self.query_one("#dialog").scroll_relative(y=lines, animate=False)


class ConfirmDialog(MessageDialog[bool]):
    def __init__(self, title: str, text: str, yes: str = "Yes") -> None:
        super().__init__(title, text)
        self.yes = yes

    def buttons(self) -> Iterable[Button]:
        yield Button(plain(self.yes), id="yes")
        yield Button("Back", id="cancel")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "yes" and self.is_active:
            self.dismiss(True)


class HelpDialog(MessageDialog[None]):
    @classmethod
    def about(cls, screen: Screen[Any]) -> Self:
        """What the focused widget and those around it say of themselves, then the keys."""
        nodes = reversed((screen.focused or screen).ancestors_with_self)
        texts = [cleandoc(node.HELP) for node in nodes if node.HELP]
        keys = [(key.shown, key.explained) for key in offered_keys(screen)]
        keys.append(("tab", "Move to the next part of the screen"))
        if not screen.is_modal:
            keys.append(("1-7", "Go to a tab; press it again for the tab's first page"))
        table = Text("\n").join(
            Text.assemble((f"{key:>6}  ", "bold"), plain("\n        ".join(wrap(text, 66))))
            for key, text in keys
        )
        return cls("Help", Text("\n\n").join([*map(plain, map(_unwrapped, texts)), table]))

    def action_help(self) -> None:
        self.action_back()


def _unwrapped(text: str) -> str:
    """Lines were broken to suit the source code; indented ones and lists were meant."""
    return "\n\n".join(
        part if "\n " in part or "\n-" in part or "   " in part else part.replace("\n", " ")
        for part in text.split("\n\n")
    )


class Options(OptionList, can_focus=False):
    """The list below a text field, which keeps the focus."""

    DEFAULT_CSS = """
    Dialog Options { background: $surface; text-wrap: nowrap; text-overflow: ellipsis; }
    """
    SCOPED_CSS = False

    def __init__(self) -> None:
        super().__init__(compact=True)

    def render_line(self, y: int) -> Strip:
        """Textual drops `reverse`, which is all that marks the choice without colours."""
        line = super().render_line(y)
        if self.scroll_offset.y + y != self.highlighted:
            return line
        styles = self.get_component_styles("option-list--option-highlighted")
        return line.apply_style(styles.text_style)

    def on_click(self, event: events.Click) -> None:
        if event.chain > 1:  # the first click opened this list, or filled it anew
            event.prevent_default()


class ListDialog(Dialog[T]):
    """A text field that steers a list."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "choose", key_display="enter"),
        Binding("up", "step('cursor_up')", show=False, priority=True),
        Binding("down", "step('cursor_down')", "move", key_display="↑↓", priority=True),
        Binding("pageup", "step('page_up')", show=False, priority=True),
        Binding("pagedown", "step('page_down')", show=False, priority=True),
    ]
    DEFAULT_CSS = "ListDialog Input { background: $panel; }"

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._list = Options()

    async def action_step(self, action: str) -> None:
        await self._list.run_action(action)

    def on_input_submitted(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self._list.action_select()


class PickDialog(ListDialog[T]):
    """Choose one from a list that narrows as you type."""

    DEFAULT_CSS = "PickDialog Options { max-height: 85vh; }"

    def __init__(self, title: str, options: Sequence[tuple[str, T]], start: int = 0) -> None:
        super().__init__(title)
        self._options = [(clean(label), value) for label, value in options]
        self._start = start
        self._list.styles.height = max(len(options), 1)  # so that the field stays in place

    def body(self) -> Iterable[Widget]:
        yield Input(placeholder="Type to narrow the list", compact=True)
        yield self._list

    def on_mount(self) -> None:
        self._narrow("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._narrow(event.value)

    def _narrow(self, text: str) -> None:
        labels = [label for label, _ in self._options]
        found = [Option(plain(labels[index]), id=str(index)) for index in _matches(labels, text)]
        self._list.set_options(found or [Option("Nothing matches.", disabled=True)])
        if found:
            self._list.highlighted = 0 if text else self._start

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss(self._options[int(event.option_id or 0)][1])


def _matches(labels: Sequence[str], text: str) -> list[int]:
    """The places of the labels that hold all the words. Typing 12 finds 12 before 112."""
    words = text.casefold().split()
    ranks = {}
    for index, label in enumerate(labels):
        known = searchable(label)
        if all(word in known for word in words):
            whole_words = set(words) <= set(_WORD.findall(known))
            ranks[index] = (label.casefold().split() != words, not whole_words)
    return sorted(ranks, key=ranks.__getitem__)
