"""Text that is only ever text: no markup, no control characters."""

from rich.text import Text
from textual.content import Content
from textual.widget import Widget

from store.text import clean, clean_lines


def plain(text: str, style: str = "") -> Text:
    """Users' text for any widget, title or option that would read a `str` as markup."""
    return Text(clean_lines(text), style=style, end="")


class Paragraph(Widget):
    DEFAULT_CSS = "Paragraph { height: auto; width: 1fr; }"

    def __init__(
        self, text: str | Text = "", *, id: str | None = None, classes: str | None = None
    ) -> None:
        super().__init__(id=id, classes=classes)
        self._text = text

    @property
    def text(self) -> str:
        return str(self._text)

    def set(self, text: str | Text) -> None:
        if text != self._text:
            self._text = text
            self.refresh(layout=self.styles.is_auto_height or self.styles.is_auto_width)

    def say(self, text: str) -> None:
        """Like `set`, but takes no room while there is nothing to say."""
        self.set(text)
        self.display = bool(text)

    def render(self) -> Content | Text:
        return Content(clean_lines(self._text)) if isinstance(self._text, str) else self._text


class Line(Paragraph):
    DEFAULT_CSS = "Line { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }"

    def render(self) -> Content | Text:
        return Content(clean(self._text)) if isinstance(self._text, str) else self._text
