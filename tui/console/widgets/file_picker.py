"""Choosing a file: type its path, or walk the folders."""

import os
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from textual.widget import Widget
from textual.widgets import Input, OptionList
from textual.widgets.option_list import Option

from store.formats.option_values import typed_path
from store.text import clean
from tui.console.shell import shell
from tui.console.widgets.dialogs import ListDialog
from tui.console.widgets.label import Line, plain

_MOST_SCANNED = 20_000
_MOST_LISTED = 300
_READABLE = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".txt", ".vrp", ".json")


def matching_paths(text: str) -> tuple[Path, list[tuple[str, Path]]]:
    """The folder that `text` lies in, and the labelled entries there that its last part fits."""
    typed = typed_path(text)
    whole_folder = not text.strip() or text.rstrip().endswith("/")
    folder, part = (typed, "") if whole_folder else (typed.parent, typed.name.casefold())
    folder = Path(os.path.realpath(folder))
    with os.scandir(folder) as entries:
        found = [
            (not entry.is_dir(), entry.name)
            for entry in islice(entries, _MOST_SCANNED)
            if part in entry.name.casefold() and (part[:1] == "." or entry.name[0] != ".")
        ]

    def rank(entry: tuple[bool, str]) -> tuple[bool, int, str]:
        is_file, name = entry
        kind = 1 if not is_file else 0 if name.lower().endswith(_READABLE) else 2
        return name != typed.name, kind, name.casefold()

    listed = [
        (name if is_file else f"{name}/", folder / name)
        for is_file, name in sorted(found, key=rank)[:_MOST_LISTED]
    ]
    if part in ("", "..") and folder.parent != folder:
        listed.append(("../", folder.parent))
    return folder, listed


class FileDialog(ListDialog[Path]):
    HELP = """
    Type a path, or part of a name to narrow the list. Up and down choose an entry, and Enter
    opens it. The files are those of the machine that milkrun runs on.
    """
    DEFAULT_CSS = "FileDialog Options { height: 65vh; }"

    def __init__(self, title: str, start: str = "") -> None:
        super().__init__(title)
        hint = "Type a path, or choose below"
        self._input = Input(start, placeholder=hint, compact=True, select_on_focus=False)
        self._folder = Line(classes="muted")
        self._entries: list[tuple[str, Path]] = []
        self._listed_for: str | None = None
        self._open_when_listed = False

    def body(self) -> Iterable[Widget]:
        yield from (self._input, self._folder, self._list)

    def on_mount(self) -> None:
        self._look()

    def on_input_changed(self) -> None:
        self._look()

    def _look(self) -> None:
        text = self._input.value

        def show(note: str, entries: list[tuple[str, Path]]) -> None:
            if self.is_attached and text == self._input.value:
                self._entries, self._listed_for = entries, text
                self._folder.set(note)
                self._list.set_options(Option(plain(clean(label))) for label, _ in entries)
                self._list.highlighted = 0 if entries else None
                if self._open_when_listed:
                    self.action_choose()

        shell(self).read(
            lambda _: matching_paths(text),
            lambda found: show(
                f"{'In' if found[1] else 'Nothing like it in'} {found[0]}", found[1]
            ),
            lambda error: show(error.message, []),
        )

    def action_choose(self) -> None:
        """Over a slow line, Enter can arrive before the list for what was typed."""
        self._open_when_listed = self._listed_for != self._input.value
        if not self._open_when_listed:
            super().action_choose()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        label, path = self._entries[event.option_index]
        if label.endswith("/"):
            self._input.value = clean(f"{path}/".replace("//", "/"))
            self._input.action_end()
        elif self.is_active:
            self.dismiss(path)
