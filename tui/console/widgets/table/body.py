"""Draws the lines of a table that are in sight, and nothing else."""

from typing import TYPE_CHECKING, Any, ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.scrollbar import ScrollDown, ScrollTo, ScrollUp
from textual.strip import Strip

from store.text import fit
from tui.console.widgets.table.columns import Slot

if TYPE_CHECKING:
    from tui.console.widgets.table.table import Table

_GAP = 2
_WHEEL_ROWS = 3
_TONES = ("good", "warning", "error", "muted")


class TableBody(ScrollView, can_focus=False, inherit_bindings=False):
    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"table--{part}" for part in ("header", "cursor", "resting", *_TONES)
    }
    DEFAULT_CSS = """
    TableBody { height: 1fr; }
    TableBody > .table--header { color: $text-primary; text-style: bold; }
    TableBody > .table--cursor {
        color: $block-cursor-foreground;
        background: $block-cursor-background;
        text-style: $block-cursor-text-style;
    }
    TableBody > .table--resting { background: $block-cursor-blurred-background; }
    TableBody > .table--good { color: $text-success; }
    TableBody > .table--warning { color: $text-warning; }
    TableBody > .table--error { color: $text-error; }
    TableBody > .table--muted { color: $text-muted; }
    """

    def __init__(self, table: "Table[Any]") -> None:
        super().__init__()
        self._table = table
        self._slots: list[Slot] = []
        self._arranged_for = Size()
        self._margin = 6 if table.marks else 2

    @property
    def page(self) -> int:
        """How many rows are in sight."""
        return max(1, self.scrollable_content_region.height - 1)

    @property
    def top(self) -> int:
        return self.scroll_offset.y

    def rearrange(self) -> None:
        table, self._arranged_for = self._table, self.size
        table.widths.measure(table.window.between(self.top, self.top + self.page))
        # One cell is kept for the scroll bar, and one for the arrow of the sort order.
        self._slots = table.widths.share(self.size.width - self._margin - 2, _GAP)
        cells = self._margin + sum(slot.cells + _GAP for slot in self._slots) - 1
        self.virtual_size = Size(cells, table.window.total + 1)
        self.refresh()

    def reveal(self, index: int) -> None:
        if self.size.height:
            top = min(max(self.top, index - self.page + 1), index)
            self.scroll_to(y=top, animate=False, immediate=True, force=True)
        self.refresh()

    def on_resize(self) -> None:
        if self.size != self._arranged_for:  # a page that shows again is told its size again
            self.rearrange()
            self.reveal(self._table.cursor)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self.rearrange()
        self._table.need_rows()

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        if not (event.shift or event.ctrl):
            self._scroll_by_mouse(event, self.top + _WHEEL_ROWS)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        if not (event.shift or event.ctrl):
            self._scroll_by_mouse(event, self.top - _WHEEL_ROWS)

    def on_scroll_down(self, event: ScrollDown) -> None:
        self._scroll_by_mouse(event, self.top + self.page)

    def on_scroll_up(self, event: ScrollUp) -> None:
        self._scroll_by_mouse(event, self.top - self.page)

    def on_scroll_to(self, event: ScrollTo) -> None:
        if event.y is not None:
            self._scroll_by_mouse(event, round(event.y))

    def _scroll_by_mouse(self, event: Message, top: int) -> None:
        """The cursor comes along, so that no key acts on a row that is out of sight."""
        if self.max_scroll_y:
            event.prevent_default().stop()
            top = max(0, min(top, self.max_scroll_y))
            self._table.move_cursor(min(max(self._table.cursor, top), top + self.page - 1))
            self.scroll_to(y=top, animate=False, immediate=True)

    def on_click(self, event: events.Click) -> None:
        at = event.get_content_offset(self)
        if at is None:
            return
        if at.y > 0:
            self._table.click_row(self.top + at.y - 1, at.x < self._margin, event.chain > 1)
            return
        edge = self._margin - self.scroll_offset.x
        for slot in self._slots:
            edge += slot.cells + _GAP
            if at.x < edge:
                self._table.sort_by(slot.column)
                return

    def render_lines(self, crop: Region) -> list[Strip]:
        self.on_resize()  # Textual sends no event if the new size was asked for before its layout
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        table, index = self._table, self.top + y - 1
        style = self.rich_style
        if y == 0:
            segments = self._header()
        elif (row := table.window.at(index)) is not None:
            if index == table.cursor:
                style = self._part("cursor" if table.has_focus else "resting")
            segments = self._row(row, index == table.cursor, style)
        elif y == 1 and not table.window.total:
            segments = [Segment(f"  {table.why_empty}", self._part("muted"))]
        else:
            segments = []
        left = self.scroll_offset.x
        return Strip(segments).crop_extend(left, left + self.size.width, style)

    def _part(self, name: str) -> Style:
        return self.get_component_rich_style(f"table--{name}")

    def _header(self) -> list[Segment]:
        table, text = self._table, " " * self._margin
        for index, cells, right in self._slots:
            heading = fit(table.columns[index].heading, cells, right).rstrip()
            arrow = ("▼" if table.descending else "▲") if index == table.sorted_by else ""
            text += fit(heading + arrow, cells + _GAP)
        return [Segment(text, self._part("header"))]

    def _row(self, row: Any, is_current: bool, style: Style) -> list[Segment]:
        table = self._table
        box = ("[x] " if table.is_marked(row) else "[ ] ") if table.marks else ""
        segments = [Segment(("› " if is_current else "  ") + box, style)]
        for index, cells, right in self._slots:
            column = table.columns[index]
            tone = column.style(row) if column.style and not is_current else ""
            text = fit(table.widths.text(index, row), cells, right) + " " * _GAP
            segments.append(Segment(text, self._part(tone) if tone in _TONES else style))
        return segments
