"""The fields of a form. Each takes one line and shows its state without colour."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input

from store.text import clean
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.file_picker import FileDialog


@dataclass(frozen=True)
class Entry:
    name: str
    label: str
    value: str = ""
    hint: str = ""

    def control(self) -> Input:
        return Input(clean(self.value), name=self.name, compact=True)


class FileEntry(Entry):
    """The path of a file to read: typed, or chosen from a list."""

    def control(self) -> Input:
        hint = "Type a path, or press Enter to choose"
        return _FileInput(clean(self.value), hint, name=self.name, compact=True)


class _FileInput(Input):
    async def action_submit(self) -> None:
        if self.value.strip():
            await super().action_submit()
        else:
            self.app.push_screen(FileDialog("Choose the file"), self._take)

    def _take(self, path: Path | None) -> None:
        if path is not None:
            self.value = clean(str(path))


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    options: Sequence[tuple[str, Any]]
    value: Any = None
    hint: str = ""

    def control(self) -> "Chooser":
        return Chooser(self)


@dataclass(frozen=True)
class Toggle:
    name: str
    label: str
    value: bool = False
    hint: str = ""

    def control(self) -> "Chooser":
        options = (("[ ] no", False), ("[x] yes", True))
        return _Switch(Choice(self.name, self.label, options, self.value))


@dataclass(frozen=True)
class More:
    """The fields after this one stay folded away until it is opened. `value` names them."""

    value: str
    name: str = "more"
    label: str = "More"
    hint: str = "Enter shows these fields."

    def control(self) -> "Chooser":
        return Fold(Choice(self.name, self.label, ((self.value, False), (self.value, True))))


Field = Entry | Choice | Toggle | More


class Chooser(Widget, can_focus=True):
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "step(1)", "change", key_display="←→"),
        Binding("left", "step(-1)", show=False),
        Binding("space", "choose", "list"),
    ]
    DEFAULT_CSS = "Chooser { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }"

    @dataclass
    class Changed(Message):
        field: str | None

    def __init__(self, field: Choice) -> None:
        super().__init__(name=field.name)
        self._label = field.label
        self._options = list(field.options) or [("none", None)]
        self._index = self._find(field.value)

    @property
    def value(self) -> Any:
        return self._options[self._index][1]

    @value.setter
    def value(self, value: Any) -> None:
        self._move_to(self._find(value))

    def set_options(self, options: Sequence[tuple[str, Any]]) -> None:
        """Offer others, staying on the present value if it is among them."""
        value = self.value
        self._options = list(options) or [("none", None)]
        self._index = self._find(value)
        self.refresh()

    def _find(self, value: Any) -> int:
        return next((at for at, option in enumerate(self._options) if option[1] == value), 0)

    def _move_to(self, index: int | None) -> None:
        if index is not None and index != self._index:
            self._index = index
            self.refresh()
            self.post_message(self.Changed(self.name))

    def render(self) -> Content:
        return Content(f"‹ {clean(self._options[self._index][0])} ›")

    def action_step(self, step: int) -> None:
        self._move_to((self._index + step) % len(self._options))

    def action_choose(self) -> None:
        places = [(label, index) for index, (label, _) in enumerate(self._options)]
        self.app.push_screen(PickDialog(self._label, places, self._index), self._move_to)

    def on_click(self) -> None:
        self.action_choose()


class _Switch(Chooser):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "choose", "change"),
        Binding("right", "step(1)", show=False),
    ]

    def render(self) -> Content:
        return Content(self._options[self._index][0])

    def action_choose(self) -> None:
        self.action_step(1)


class Fold(_Switch):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,space", "choose", "show more", key_display="enter")
    ]

    def render(self) -> Content:
        return Content(f"+ {self._options[0][0]}")
