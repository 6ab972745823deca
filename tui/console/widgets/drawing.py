"""A widget for text pictures that are drawn to the size it has."""

from collections.abc import Callable, Sequence

from rich.text import Text
from textual.widget import Widget

from tui.console.widgets.label import plain

Picture = Sequence[str] | Text | str


class Drawing(Widget):
    DEFAULT_CSS = "Drawing { height: 1fr; width: 1fr; text-wrap: nowrap; text-overflow: clip; }"

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._draw: Callable[[int, int], Picture] = lambda width, height: ""
        self._drawn: dict[tuple[int, int], Text] = {}

    def draw(self, draw: Callable[[int, int], Picture]) -> None:
        """`draw` gets the width and height, and is called again when they change."""
        self._draw = draw
        self._drawn.clear()
        self.refresh()

    def render(self) -> Text:
        size = self.size
        if size not in self._drawn:
            picture = self._draw(*size) if size.area else ""
            if not isinstance(picture, Text):
                picture = plain(picture if isinstance(picture, str) else "\n".join(picture))
            self._drawn = {size: picture}
        return self._drawn[size]
