"""A table of results, which shows as aligned text, JSON, CSV or Markdown."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from store.text import clean, clock, fit, moment, width, wrapped
from store.text.delimited import csv_text

_MARKDOWN_SIGNS = re.compile(r"[\\|<>*`\[\]]")
_NARROWEST_WRAP = 12


@dataclass(frozen=True, slots=True)
class Column:
    """`key` names it in JSON and CSV. A `format`, such as `,.1f`, makes it a column of numbers."""

    key: str
    title: str
    format: str = ""
    unit: str = ""

    @property
    def heading(self) -> str:
        return clean(f"{self.title} ({self.unit})" if self.unit else self.title)

    def text(self, value: object) -> str:
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, datetime):
            return moment(value)
        return clean(value if isinstance(value, str) else format(value, self.format))


class ClockColumn(Column):
    """Minutes after the first midnight, which show as a time of day."""

    def text(self, value: object) -> str:
        return clock(value) if isinstance(value, float | int) else ""


@dataclass(frozen=True)
class Table:
    """Rows hold raw values; None is a blank."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def cells(self) -> list[list[str]]:
        return [
            [column.text(value) for column, value in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]

    def only(self, *keys: str) -> "Table":
        """The same rows with these columns, in this order."""
        places = [[column.key for column in self.columns].index(key) for key in keys]
        rows = [[row[place] for place in places] for row in self.rows]
        return Table([self.columns[place] for place in places], rows)

    def without(self, *keys: str) -> "Table":
        return self.only(*(column.key for column in self.columns if column.key not in keys))

    def values(self, key: str) -> list[Any]:
        return [value for (value,) in self.only(key).rows]

    def is_constant(self, key: str) -> bool:
        return len(set(self.values(key))) <= 1

    def without_constant(self, *keys: str) -> "Table":
        return self.without(*filter(self.is_constant, keys))

    def without_blanks(self) -> "Table":
        """Without the columns in which no row has a value."""
        keys = [column.key for column in self.columns] if self.rows else []
        return self.without(*(key for key in keys if set(self.values(key)) <= {None, ""}))

    def lines(self, spell: Callable[[str], str] = str, limit: int | None = None) -> list[str]:
        """Aligned text. `spell` rewrites each cell first. The last column wraps at `limit`."""
        rows = [[spell(cell) for cell in row] for row in (self.headings(), *self.cells())]
        widths = [max(map(width, cells)) for cells in zip(*rows, strict=True)]
        indent = sum(cells + 2 for cells in widths[:-1])
        room = 0 if limit is None else limit - indent
        lines = []
        for row in rows:
            last, *rest = (
                wrapped(row[-1], room) if _NARROWEST_WRAP <= room < width(row[-1]) else row[-1:]
            )
            cells = zip((*row[:-1], last), widths, self.columns, strict=True)
            lines.append("  ".join(fit(cell, n, bool(c.format)) for cell, n, c in cells).rstrip())
            lines += [" " * indent + more for more in rest]
        return lines

    def records(self) -> list[dict[str, Any]]:
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]

    def csv(self) -> str:
        return csv_text([column.key for column in self.columns], self.rows)

    def markdown(self) -> str:
        rule = ["---:" if column.format else "---" for column in self.columns]
        return "\n".join(
            "| " + " | ".join(_MARKDOWN_SIGNS.sub(r"\\\g<0>", cell) for cell in row) + " |"
            for row in (self.headings(), rule, *self.cells())
        )


def stacked(tables: Sequence[Table]) -> Table:
    """One below the other. A column that a table lacks is blank."""
    columns = {column.key: column for table in tables for column in table.columns}
    rows = [[record.get(key) for key in columns] for table in tables for record in table.records()]
    return Table(list(columns.values()), rows)
