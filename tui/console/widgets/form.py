"""Forms: one field a line, with the hint of the current one below."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Button, Input

from engine.errors import MilkrunError, worded
from store.project.file import Project
from store.text import width
from tui.console.keys import bind
from tui.console.setting_names import IN_A_FORM
from tui.console.shell import shell
from tui.console.widgets.dialogs import Dialog
from tui.console.widgets.fields import Choice, Chooser, Entry, Field, FileEntry, More, Toggle
from tui.console.widgets.label import Line, Paragraph, plain
from tui.console.widgets.values import Values

__all__ = [
    "Choice",
    "Entry",
    "Field",
    "FileEntry",
    "Form",
    "FormDialog",
    "More",
    "Toggle",
    "Values",
]

T = TypeVar("T")

_WIDEST_LABEL = 32
_HINT_CELLS = 76
_OTHER_LINES = 7  # of a dialog: its border, the hint, the buttons and the keys


class Form(VerticalGroup):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", show=False),
    ]
    DEFAULT_CSS = """
    Form .label { color: $text-muted; }
    Form .label.-current { color: $text-accent; text-style: bold; }
    Form Input, Form Chooser { width: 1fr; background: $panel; }
    Form Input:focus, Form Chooser:focus {
        color: $block-cursor-foreground; background: $block-cursor-background;
    }
    Form .fields { overflow-y: auto; }
    Form .hint { color: $text-muted; }
    """

    @dataclass
    class Changed(Message):
        field: str | None

    def __init__(self, fields: Sequence[Field], *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.fields = {field.name: field for field in fields}
        self.controls: dict[str, Input | Chooser] = {f.name: f.control() for f in fields}
        self._labels = {f.name: Line(f"  {f.label}", classes="label") for f in fields}
        self._hint = Paragraph(classes="hint")
        self.above = 0  # lines that its dialog needs for an introduction
        self._rows = {
            name: HorizontalGroup(label, self.controls[name], classes="field")
            for name, label in self._labels.items()
        }
        self._fold = next((field.name for field in fields if isinstance(field, More)), None)
        names = list(self.fields)
        self._folded = names[names.index(self._fold) + 1 :] if self._fold else []
        for name in self._folded:
            self._rows[name].display = False

    def compose(self) -> ComposeResult:
        self._fit_labels()
        with VerticalGroup(classes="fields") as rows:
            rows.styles.max_height = max(self.app.size.height - _OTHER_LINES - self.above, 3)
            yield from self._rows.values()
        if longest := max((len(field.hint) for field in self.fields.values()), default=0):
            # So that the form stays in place.
            self._hint.styles.min_height = math.ceil(longest / _HINT_CELLS)
            yield self._hint

    def _fit_labels(self) -> None:
        shown = (field for name, field in self.fields.items() if name not in self._folded)
        widest = max((width(field.label) for field in shown), default=0)
        for label in self._labels.values():
            label.styles.width = min(widest, _WIDEST_LABEL) + 4

    def go_to(self, name: str) -> None:
        """Put the cursor in a field, unfolding the form if it is hidden."""
        if self._fold is not None and name in self._folded:
            for other in self._folded:
                self._rows[other].display = True
            self.screen.set_focus(self.controls[name])
            self._rows[self._fold].display, self._folded = False, []
            self._fit_labels()
            self.call_after_refresh(self.controls[name].scroll_visible, animate=False)
        self.controls[name].focus()

    def chooser(self, name: str) -> Chooser:
        control = self.controls[name]
        assert isinstance(control, Chooser)
        return control

    def values(self) -> Values:
        return Values(
            {name: control.value for name, control in self.controls.items()},
            {name: field.label for name, field in self.fields.items()},
            {name: field.value for name, field in self.fields.items()},
        )

    def on_click(self, event: events.Click) -> None:
        for name, label in self._labels.items():
            if label.region.contains_point(event.screen_offset):
                self.controls[name].focus()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        self._point_at(event.widget.name)

    def on_descendant_blur(self) -> None:
        self._point_at(self.screen.focused.name if self.screen.focused else None)

    def _point_at(self, current: str | None) -> None:
        for name, field in self.fields.items():
            self._labels[name].set(f"{'›' if name == current else ' '} {field.label}")
            self._labels[name].set_class(name == current, "-current")
        self._hint.set(self.fields[current].hint if current in self.fields else "")

    def on_input_changed(self, event: Input.Changed) -> None:
        self.post_message(self.Changed(event.input.name))

    def on_chooser_changed(self, event: Chooser.Changed) -> None:
        if event.field == self._fold and self._folded:
            self.go_to(self._folded[0])
        self.post_message(self.Changed(event.field))


class FormDialog(Dialog[T]):
    """`submit` runs in a thread. If it refuses, the reason shows and what was typed stays."""

    SETTINGS: ClassVar[Mapping[str, str]] = IN_A_FORM  # how its errors name them
    HELP = "Up and down move between the fields. Enter accepts the form and Esc drops it."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "save", "accept", tooltip="Accept the form", key_display="enter"),
        bind("save", show=False),
        bind("help"),
        bind("back", "cancel", meaning="Close the form without saving"),
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", show=False),
    ]

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        submit: Callable[[Project, Values], T],
        *,
        ok: str = "Save",
        intro: str = "",
        other: tuple[str, Callable[[], object]] | None = None,
    ) -> None:
        """`other` is a further button, which drops the form and does something else."""
        super().__init__(title)
        self.form = Form(fields)
        self.form.above = sum(len(wrap(line, _HINT_CELLS)) for line in intro.splitlines())
        self._submit, self._ok, self._intro = submit, ok, intro
        self._other, self._saving = other, False

    def body(self) -> Iterable[Widget]:
        if self._intro:
            yield Paragraph(self._intro)
        yield self.form

    def buttons(self) -> Iterable[Button]:
        yield Button(plain(self._ok), id="ok")
        if self._other is not None:
            yield Button(plain(self._other[0]), id="other")
        yield Button("Cancel", id="cancel")

    def on_input_submitted(self) -> None:
        self.action_save()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "ok":
            self.action_save()
        elif event.button.id == "other" and self._other and self.is_active and not self._saving:
            self.dismiss(None)
            self._other[1]()

    def action_back(self) -> None:
        if not self._saving:
            super().action_back()

    def action_save(self) -> None:
        if self.is_active and not self._saving:
            self._saving = True
            values = self.form.values()
            shell(self).work(
                lambda project: self._submit(project, values), self.finish, self._refused
            )

    def _refused(self, error: MilkrunError) -> None:
        self._saving = False
        if self not in self.app.screen_stack:
            shell(self).show_error(error)
            return
        self.complain(worded(error.message, self.SETTINGS))
        for name, field in self.form.fields.items():
            if error.message.startswith((f"{field.label} ", f"{field.label}:")):
                self.form.go_to(name)
