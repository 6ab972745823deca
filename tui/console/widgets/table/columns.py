"""What a table's columns hold, and how they share its width."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from decimal import Decimal
from numbers import Real
from typing import Any, Generic, NamedTuple, TypeVar

from store.text import clean, moment, width
from tui.text import with_unit

R = TypeVar("R")

_FLEX_CELLS = 14  # what a flexible column keeps before optional ones are hidden
_TEXT_CELLS = 32
_AMPLE_CELLS = 100  # with this much room, whole names come before optional columns
_LEAST_CELLS = 8
_WHOLE_PART = re.compile(r"[+-]?[0-9][0-9,]*")


@dataclass(frozen=True)
class Column(Generic[R]):
    """`value` is what sorts and goes to a CSV file; `format` writes it for the screen."""

    title: str
    value: Callable[[R], Any]
    format: Callable[[Any], str] | None = None
    _: KW_ONLY
    right: bool | None = None  # None: when it holds numbers
    unit: str = ""
    row_unit: Callable[[R], str] | None = None  # for rows that differ in their unit
    flex: bool = False
    whole: bool = False  # text that is never cut, as numbers are not
    optional: int = 0  # hidden when room is short, the highest first
    sparse: bool = False  # hidden when room is short, but only while it is blank
    rare: bool = False  # hidden while it is blank, whatever the room
    sums_up: tuple[str, ...] = ()  # the titles of others: shown only when one of them is hidden
    style: Callable[[R], str] | None = None  # "good", "warning", "error" or "muted"
    sort: str | None = None  # what a source sorts by

    @property
    def heading(self) -> str:
        return clean(with_unit(self.title, self.unit))

    def text(self, row: R) -> str:
        value = self.value(row)
        if value is None:
            return ""
        unit = self.row_unit(row) if self.row_unit else ""
        return clean((self.format or _written)(value) + (f" {unit}" if unit else ""))


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, float):
        return f"{value:,.1f}"
    return f"{value:,}" if isinstance(value, Decimal) else str(value)


def _tail(value: object, text: str) -> int:
    """The cells that follow the whole part of a number."""
    whole = _WHOLE_PART.match(text) if is_number(value) else None
    return width(text) - whole.end() if whole else 0


class Slot(NamedTuple):
    """A column's place on the screen."""

    column: int
    cells: int
    right: bool


class Widths(Generic[R]):
    """Widths grow with the rows that were seen, so that no figure is ever cut."""

    def __init__(self, columns: Sequence[Column[R]]) -> None:
        self._columns = columns
        self._needed = [width(column.heading) for column in columns]
        self._filled: set[int] = set()
        self._right = [bool(column.right) for column in columns]
        self._heads, self._tails = [0] * len(columns), [0] * len(columns)

    def text(self, index: int, row: R) -> str:
        """Fractions and units are padded to the longest, so that whole parts line up."""
        text = self._columns[index].text(row)
        tail = _tail(self._columns[index].value(row), text)
        return text + " " * (self._tails[index] - tail if self._right[index] else 0)

    def measure(self, rows: Iterable[R]) -> None:
        for row in rows:
            for index, column in enumerate(self._columns):
                if text := column.text(row):
                    self._note(index, column.value(row), text)

    def _note(self, index: int, value: object, text: str) -> None:
        self._filled.add(index)
        tail = _tail(value, text)
        self._heads[index] = max(self._heads[index], width(text) - tail)
        self._tails[index] = max(self._tails[index], tail)
        self._needed[index] = max(self._needed[index], self._heads[index] + self._tails[index])
        if self._columns[index].right is None and is_number(value):
            self._right[index] = True

    def share(self, room: int, gap: int) -> list[Slot]:
        """Hide optional columns, blank ones first, then narrow those of text. The rest scrolls."""
        cells = {
            index: self._modest(index, room)
            for index, column in enumerate(self._columns)
            if index in self._filled or not column.rare
        }

        def spare() -> int:
            return room - sum(cells.values()) - gap * (len(cells) - 1)

        optional = [
            index
            for index, column in enumerate(self._columns)
            if index in cells and (column.optional or (column.sparse and index not in self._filled))
        ]
        optional.sort(
            key=lambda index: (index not in self._filled, self._columns[index].optional, index)
        )
        while optional and spare() < 0:
            del cells[optional.pop()]
        hidden = {column.title for at, column in enumerate(self._columns) if at not in cells}
        for index, column in enumerate(self._columns):
            if column.sums_up and hidden.isdisjoint(column.sums_up):
                cells.pop(index, None)
        texts = [index for index in cells if not self._right[index]]
        while spare() < 0 and (wide := [i for i in texts if cells[i] > self._least(i)]):
            cells[max(wide, key=cells.__getitem__)] -= 1
        while spare() > 0 and (cut := [i for i in texts if cells[i] < self._needed[i]]):
            cells[min(cut, key=cells.__getitem__)] += 1
        return [Slot(index, count, self._right[index]) for index, count in cells.items()]

    def _modest(self, index: int, room: int) -> int:
        if self._right[index]:
            return self._needed[index]
        column = self._columns[index]
        narrowed = column.flex and (column.optional or room < _AMPLE_CELLS)
        most = _FLEX_CELLS if narrowed else _TEXT_CELLS
        return min(self._needed[index], max(most, self._least(index)))

    def _least(self, index: int) -> int:
        if self._columns[index].whole:
            return self._needed[index]
        return max(_LEAST_CELLS, min(width(self._columns[index].heading), _TEXT_CELLS))
