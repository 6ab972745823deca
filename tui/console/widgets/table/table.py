"""What can be done with a table's rows: mark, filter, sort, copy and export."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import ClassVar, TypeVar

from textual.binding import BindingType
from textual.widgets import Input

from store.project.file import Project
from tui.console.keys import bind, bindings
from tui.console.shell import shell
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.table.rows import Window
from tui.console.widgets.table.view import RowView, TableMessage

R = TypeVar("R")


class Table(RowView[R]):
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("back", "clear filter", "clear_filter", meaning="Clear the filter"),
        *bindings("mark", "filter", "sort", "write_csv", hidden=["mark_all", "copy"]),
    ]
    DEFAULT_CSS = """
    Table { height: 1fr; width: 1fr; layout: vertical; }
    Table > Line { display: none; color: $text-muted; }
    Table > Input { dock: top; background: $panel; }
    """

    class Marked(TableMessage):
        pass

    _input: Input | None = None  # for the filter, once it is asked for

    def click_row(self, index: int, in_margin: bool, twice: bool) -> None:
        if index < self.window.total:
            twice = twice and index == self.cursor  # else the first click was on something else
            self.move_cursor(index)
            if in_margin and self.marks:
                self.action_mark()
            elif twice:
                self.action_open()

    # Marks

    @property
    def marked(self) -> list[R]:
        return list(self._marked.values())

    @property
    def chosen(self) -> list[R]:
        """The marked rows, else the one under the cursor."""
        return self.marked or ([] if self.current is None else [self.current])

    def is_marked(self, row: R) -> bool:
        return self._key_of(row) in self._marked

    def set_marks(self, keys: Iterable[Hashable]) -> None:
        self._marked = self._find(keys)
        self._redraw()

    def action_mark(self) -> None:
        if (row := self.current) is not None:
            if self._marked.pop(self._key_of(row), None) is None:
                self._marked[self._key_of(row)] = row
            self._redraw()
            self.post_message(self.Marked(self))

    def action_mark_all(self) -> None:
        def mark(rows: Sequence[R]) -> None:
            self._marked = {self._key_of(row): row for row in rows}
            self._redraw()
            self.post_message(self.Marked(self))

        if self._marked or self._source is None:
            mark(() if self._marked else self.rows)
        else:
            shell(self).read(self._all_rows(), mark)

    def _all_rows(self) -> Callable[[Project], Sequence[R]]:
        """A job that reads every row which passes the filter."""
        source, query, rows = self._source, self._query(), self.rows
        return lambda project: rows if source is None else source(project, query)[0]

    # Filter and sort

    def set_filter(self, text: str) -> None:
        if text != self.filter_text:
            self.filter_text = text
            self._start_over()
            self.refresh_bindings()

    def _start_over(self) -> None:
        self.window = Window(total=self.window.total)
        self.move_cursor(0)
        self.reload()

    async def action_filter(self) -> None:
        if self._input is None:
            self._input = Input(self.filter_text, "Type to filter; Enter keeps it", compact=True)
            await self.mount(self._input)
        self._input.value, self._input.display = self.filter_text, True
        self.screen.set_focus(self._input)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.set_filter(event.input.value)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.screen.set_focus(self)

    def on_input_blurred(self, event: Input.Blurred) -> None:
        event.stop()
        event.input.display = not self.app.app_focus

    def action_clear_filter(self) -> None:
        if self._input is not None:
            self._input.value = ""
        self.set_filter("")
        self.screen.set_focus(self)

    def sort_by(self, column: int | None) -> None:
        """The same column again reverses the order."""
        if column is not None and self._can_sort(column):
            self.descending = column == self.sorted_by and not self.descending
            self.sorted_by = column
            self._start_over()

    def _can_sort(self, column: int) -> bool:
        return self._source is None or self.columns[column].sort is not None

    def action_sort(self) -> None:
        options = [
            (column.heading + (" (reverse)" if index == self.sorted_by else ""), index)
            for index, column in enumerate(self.columns)
            if self._can_sort(index) and column.heading
        ]
        start = next((at for at, option in enumerate(options) if option[1] == self.sorted_by), 0)
        self.app.push_screen(PickDialog("Sort by", options, start), self.sort_by)

    # Taking rows elsewhere

    def action_copy(self) -> None:
        lines = ("\t".join(column.text(row) for column in self.columns) for row in self.chosen)
        if text := "\n".join(lines):
            self.app.copy_to_clipboard(text)
            self.app.notify("Copied, if the terminal allows it.")

    def action_write_csv(self) -> None:
        from tui.console.widgets.table.export import csv_dialog

        dialog = csv_dialog(self.name or "table", self.columns, self._all_rows())
        self.app.push_screen(dialog, shell(self).announce)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "clear_filter":
            return bool(self.filter_text) or (self._input is not None and self._input.has_focus)
        if action in ("filter", "sort", "write_csv", "copy"):
            return bool(self.columns)
        if action == "pan":
            return self._body.max_scroll_x > 0
        return self.marks or action not in ("mark", "mark_all")
