"""A table's rows and its cursor."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from engine.errors import MilkrunError
from store.project.file import Project
from store.text import clean
from tui.console.shell import shell
from tui.console.widgets.label import Line
from tui.console.widgets.table.body import TableBody
from tui.console.widgets.table.columns import Column, Widths
from tui.console.widgets.table.rows import Listing, Query, Source, Window
from tui.text import dotted

if TYPE_CHECKING:
    from tui.console.widgets.table.table import Table

R = TypeVar("R")
T = TypeVar("T")

_SPARE_ROWS = 25  # read beyond both ends of what is in sight
_MOVES = {"up": "step(-1)", "down": "step(1)", "pageup": "page(-1)", "pagedown": "page(1)"}
_MOVES |= {"home": "end(-1)", "end": "end(1)", "left": "pan(-12)", "right": "pan(12)"}


@dataclass
class TableMessage(Message):
    table: "Table[Any]"

    @property
    def control(self) -> "Table[Any]":
        return self.table


class RowView(Widget, Generic[R], can_focus=True):
    """The half of `Table` that holds the rows, reads their pages and moves among them."""

    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, action, show=False) for key, action in _MOVES.items()),
        Binding("enter", "open", show=False),
    ]

    @dataclass
    class Highlighted(TableMessage, namespace="table"):
        row: Any

    @dataclass
    class Selected(TableMessage, namespace="table"):
        row: Any

    def __init__(
        self,
        columns: Sequence[Column[R]] = (),
        *,
        key: Callable[[R], Hashable] | None = None,
        name: str = "table",
        marks: bool = False,
        empty: str = "No rows.",
        id: str | None = None,
        classes: str = "",
    ) -> None:
        super().__init__(name=name, id=id, classes=f"-common-keys {classes}")
        self.columns, self.widths = list(columns), Widths(columns)
        self.marks, self.empty = marks, empty
        self.window: Window[R] = Window()
        self.cursor = 0
        self.sorted_by: int | None = None
        self.descending = False
        self.filter_text = ""
        self.no_match = ""  # where else to look for what the filter does not find
        self._key = key
        self._marked: dict[Any, R] = {}
        self._listing: Listing[R] = Listing((), columns)
        self._source: Source[R] | None = None
        self._filled = self._outdated = False
        self._reading: Query | None = None
        self._kept: Hashable | None = None  # the row to return to after new columns
        self._announced: R | None = None
        self._body, self._status = TableBody(self._table), Line()

    def compose(self) -> ComposeResult:
        yield self._body
        yield self._status

    @property
    def _table(self) -> "Table[R]":
        return cast("Table[R]", self)

    @property
    def rows(self) -> list[R]:
        """Those that pass the filter, in order. Of a source, only the page at hand."""
        return list(self.window.rows)

    @property
    def current(self) -> R | None:
        return self.window.at(self.cursor)

    @property
    def why_empty(self) -> str:
        if not self._filled:
            return "Reading…"
        unmatched = f"Nothing matches. Esc clears the filter. {self.no_match}".rstrip()
        return unmatched if self.filter_text else clean(self.empty)

    def set_columns(self, columns: Sequence[Column[R]]) -> None:
        """Give rows next: the present ones may not suit these columns, so they are dropped."""
        if [column.heading for column in columns] != [column.heading for column in self.columns]:
            self.sorted_by = None
        self.columns, self.widths = list(columns), Widths(columns)
        self._listing = Listing((), columns)
        self._kept = self._key_at_cursor() or self._kept
        self.window = Window()
        self._redraw()
        self.refresh_bindings()

    def set_rows(self, rows: Sequence[R]) -> None:
        self._source, self._listing = None, Listing(rows, self.columns)
        if self._marked:
            self._marked = self._find(self._marked)
        self.reload()

    def set_source(self, source: Source[R]) -> None:
        """Read the rows page by page, off the screen's thread."""
        self._source = source
        self.reload()

    def reload(self) -> None:
        if self._source is None:
            self._take(self._listing.arranged(self.filter_text, self.sorted_by, self.descending))
            return
        offset = max(0, self._body.top - _SPARE_ROWS)
        query = replace(self._query(), offset=offset, limit=self.app.size.height + 2 * _SPARE_ROWS)
        # With no row under the cursor, keys wait for the new page, so it must not queue.
        if self._reading is None or (self.current is None and query != self._reading):
            self._read(self._source, query)
        else:
            self._outdated = True

    def need_rows(self) -> None:
        if not self.window.covers(self._body.top, self._body.top + self._body.page):
            self.reload()

    def _query(self) -> Query:
        if self.sorted_by is None:
            return Query(self.filter_text)
        return Query(self.filter_text, self.columns[self.sorted_by].sort, self.descending)

    def _read(self, source: Source[R], query: Query) -> None:
        def arrived(page: tuple[Sequence[R], int] | MilkrunError) -> None:
            if query is not self._reading or not self.is_attached:
                return
            self._reading = None
            if isinstance(page, MilkrunError):
                self._status.say(page.message)
            else:
                self._take(Window(page[0], query.offset, page[1]))
            if self._outdated:
                self.reload()

        def read(project: Project) -> tuple[Sequence[R], int]:
            return source(project, query) if query is self._reading else ((), 0)

        self._reading, self._outdated = query, False
        shell(self).read(read, arrived, arrived, aside=self.current is not None)

    def _take(self, window: Window[R]) -> None:
        """Show new rows, with the cursor on the row that it was on."""
        key, self._kept = self._kept or self._key_at_cursor(), None
        before, self.window, self._filled = self.cursor, window, True
        self.widths.measure(window.rows[:200])
        if self._source is not None and self._marked:
            self._marked |= self._find(self._marked)
        found = self._index_of(key)
        self.cursor = max(0, min(self.cursor if found is None else found, window.total - 1))
        self._redraw()
        if self.cursor != before:
            self._reveal()
        self._announce()

    def _redraw(self) -> None:
        total = self.window.total
        matching = f"{total:,} matching “{self.filter_text}”" if self.filter_text else ""
        place = f"row {self.cursor + 1:,} of {total:,}" if self._source and total > 99 else ""
        may_be_hidden = self._source or self.filter_text
        marked = f"{len(self._marked):,} marked" if self._marked and may_be_hidden else ""
        self._status.say(dotted(place, matching, marked))
        if self._body.is_attached:
            self._body.rearrange()

    def _key_of(self, row: R) -> Any:
        return id(row) if self._key is None else self._key(row)

    def _key_at_cursor(self) -> Hashable | None:
        row = self.current
        return None if row is None else (self._key_of(row),)

    def _index_of(self, wrapped_key: Hashable | None) -> int | None:
        if wrapped_key is None:
            return None
        places = enumerate(self.window.rows, self.window.offset)
        return next((at for at, row in places if (self._key_of(row),) == wrapped_key), None)

    def move_to(self, key: Hashable) -> None:
        if (index := self._index_of((key,))) is not None:
            self.move_cursor(index)

    def move_cursor(self, index: int) -> None:
        self.cursor = max(0, min(index, self.window.total - 1))
        self._redraw()
        self._reveal()
        self._announce()

    def _reveal(self) -> None:
        if self._body.is_attached:
            self._body.reveal(self.cursor)

    def _announce(self) -> None:
        row = self.current
        if row is not self._announced:
            self._announced = row
            self.refresh_bindings()
            if row is not None:
                self.post_message(self.Highlighted(self._table, row))

    def read_about(
        self, row: R, read: Callable[[Project, R], T], then: Callable[[T], object]
    ) -> None:
        """Read a row's details off-thread, unless the cursor has moved on by then."""

        def job(project: Project) -> list[T]:
            return [read(project, row)] if self.current is row else []

        def arrived(found: list[T]) -> None:
            if found and self.is_attached and self.current is row:
                then(found[0])

        shell(self).read(job, arrived, lambda error: self._status.say(error.message), aside=True)

    def action_step(self, rows: int) -> None:
        self.move_cursor(self.cursor + rows)

    def action_page(self, pages: int) -> None:
        self.action_step(pages * self._body.page)

    def action_end(self, direction: int) -> None:
        self.action_step(direction * self.window.total)

    def action_pan(self, cells: int) -> None:
        self._body.scroll_relative(x=cells, animate=False)

    def action_open(self) -> None:
        if self.current is not None:
            self.post_message(self.Selected(self._table, self.current))

    def watch_has_focus(self, _has_focus: bool) -> None:
        """No style depends on the focus, so Textual's slow restyling is left out."""
        self._body.refresh()

    def _find(self, keys: Iterable[Hashable]) -> dict[Any, R]:
        rows = self.window.rows if self._source else self._listing.rows
        by_key = {self._key_of(row): row for row in rows}
        return {key: by_key[key] for key in keys if key in by_key}
