"""A line that names a pane's views, with the current one in brackets."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.message import Message

from store.text import clean
from tui.console.widgets.label import Line


class ViewBar(Line):
    ALLOW_SELECT = False

    @dataclass
    class Chosen(Message):
        index: int

    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__()
        self._titles, self._current, self._facts = titles, 0, ""

    def show(self, current: int, facts: str = "") -> None:
        self._current, self._facts = current, facts
        titles = [
            (f"[{title}]", "bold") if index == current else (f" {title} ", "dim")
            for index, title in enumerate(self._titles)
        ]
        self.set(Text.assemble(*titles, f"  {clean(facts)}"))

    def choose(self, index: int) -> None:
        self.show(index, self._facts)
        self.post_message(self.Chosen(index))

    def step(self) -> None:
        self.choose((self._current + 1) % len(self._titles))

    def on_click(self, event: events.Click) -> None:
        edge = 0
        for index, title in enumerate(self._titles):
            edge += len(title) + 2
            if event.x < edge:
                self.choose(index)
                return
