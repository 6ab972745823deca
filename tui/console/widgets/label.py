"""Text that is only ever text: no markup, no control characters."""

from rich.text import Text
from textual.containers import Container
from textual.content import Content
from textual.geometry import Size
from textual.widget import Widget

from store.text import clean, clean_lines, fit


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


class Excerpt(Paragraph):
    """A paragraph of a few lines at most, which says so when it is cut."""

    def __init__(
        self, lines: int, more: str = "", *, id: str | None = None, classes: str | None = None
    ) -> None:
        super().__init__(id=id, classes=classes)
        self._most, self._more = lines, more

    def _wrapped(self, cells: int) -> list[str]:
        wrapped = plain(self.text).wrap(self.app.console, max(cells, 1))
        lines = [line.plain.rstrip() for line in wrapped]
        if len(lines) > self._most:
            rest = " ".join(lines[self._most - 1 :])
            lines[self._most - 1 :] = [fit(rest, max(cells - len(self._more), 1)) + self._more]
        return lines

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._wrapped(width))

    def render(self) -> Content:
        return Content("\n".join(self._wrapped(self.size.width)))


class Section(Container):
    """A part of a page, below a rule that bears its title."""

    DEFAULT_CSS = """
    Section {
        border-top: solid $border-blurred;
        border-title-color: $text-primary;
        border-title-style: bold;
    }
    """

    def entitle(self, title: str) -> None:
        self.border_title = plain(f" {clean(title)} " if title else "")
