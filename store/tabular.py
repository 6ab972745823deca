"""A table of results, which shows as aligned text, JSON, CSV or Markdown."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from store.text import clean, fit, inert, width

_MARKDOWN_SIGNS = re.compile(r"[\\|<>*`\[\]]")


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
            return f"{value.astimezone():%Y-%m-%d %H:%M}"
        return clean(value if isinstance(value, str) else format(value, self.format))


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

    def lines(self, spell: Callable[[str], str] = str) -> list[str]:
        """Aligned text. `spell` rewrites each cell before it is measured."""
        rows = [[spell(cell) for cell in row] for row in (self.headings(), *self.cells())]
        widths = [max(map(width, cells)) for cells in zip(*rows, strict=True)]
        return [
            "  ".join(
                fit(cell, cells, right=bool(column.format))
                for cell, cells, column in zip(row, widths, self.columns, strict=True)
            ).rstrip()
            for row in rows
        ]

    def records(self) -> list[dict[str, Any]]:
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]

    def csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(_csv_value(column.key) for column in self.columns)
        writer.writerows(map(_csv_value, row) for row in self.rows)
        return text.getvalue()

    def markdown(self) -> str:
        rule = ["---:" if column.format else "---" for column in self.columns]
        return "\n".join(
            "| " + " | ".join(_MARKDOWN_SIGNS.sub(r"\\\g<0>", cell) for cell in row) + " |"
            for row in (self.headings(), rule, *self.cells())
        )


def _csv_value(value: object) -> object:
    if isinstance(value, str):
        return inert(clean(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value.isoformat(timespec="seconds") if isinstance(value, datetime) else value
