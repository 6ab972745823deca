"""Which of a table's rows are shown, and in what order."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypedDict, TypeVar

from store.project.file import Project
from tui.console.widgets.table.columns import Column, is_number
from tui.text import searchable

R = TypeVar("R")

_DIGITS = re.compile(r"([0-9]{1,18})")


class Paging(TypedDict):
    sort: str
    descending: bool
    limit: int | None
    offset: int


@dataclass(frozen=True)
class Query:
    """A page that a table asks its source for. With no `sort`, the source's own order."""

    text: str = ""
    sort: str | None = None
    descending: bool = True
    offset: int = 0
    limit: int | None = None

    @property
    def paging(self) -> Paging:
        """The keywords of the store's listings, whose own order is by id."""
        return Paging(
            sort=self.sort or "id", descending=self.descending, limit=self.limit, offset=self.offset
        )


Source = Callable[[Project, Query], tuple[Sequence[R], int]]


@dataclass(frozen=True)
class Window(Generic[R]):
    """The rows at hand: those from `offset` on, of `total`."""

    rows: Sequence[R] = ()
    offset: int = 0
    total: int = 0

    def at(self, index: int) -> R | None:
        place = index - self.offset
        return self.rows[place] if 0 <= place < len(self.rows) else None

    def between(self, start: int, stop: int) -> Sequence[R]:
        return self.rows[max(start - self.offset, 0) : max(stop - self.offset, 0)]

    def covers(self, start: int, stop: int) -> bool:
        return self.offset <= start and min(stop, self.total) <= self.offset + len(self.rows)


class Listing(Generic[R]):
    """Rows that are all in memory."""

    def __init__(self, rows: Sequence[R], columns: Sequence[Column[R]]) -> None:
        self.rows = list(rows)
        self._columns = columns
        self._texts: list[str] | None = None

    def arranged(self, text: str, by: int | None, descending: bool) -> Window[R]:
        rows = self._matching(text.casefold().split()) if text.strip() else self.rows
        if by is not None:
            value = self._columns[by].value
            filled = [row for row in rows if value(row) is not None]
            filled.sort(key=lambda row: _order(value(row)), reverse=descending)
            rows = filled + [row for row in rows if value(row) is None]
        return Window(rows, 0, len(rows))

    def _matching(self, words: Sequence[str]) -> list[R]:
        if self._texts is None:
            lines = (" ".join(column.text(row) for column in self._columns) for row in self.rows)
            self._texts = list(map(searchable, lines))
        pairs = zip(self.rows, self._texts, strict=True)
        return [row for row, text in pairs if all(word in text for word in words)]


def _order(value: Any) -> tuple[int, Any]:
    """Numbers by size; the rest as people read it, with C9 before C10."""
    if is_number(value):
        return 0, value
    parts = _DIGITS.split(str(value).casefold())
    return 1, [int(part) if index % 2 else part for index, part in enumerate(parts)]
