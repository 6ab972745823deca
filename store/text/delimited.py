"""Rows as CSV or TSV. Text stays text: no cell becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain

from store.text import clean, inert

Cell = str | int | float | Decimal | bool | date | datetime | None
Rows = Iterable[Sequence[Cell]]


@dataclass(frozen=True)
class Dialect:
    """What stands between the cells of a CSV file, and before the decimals of its numbers."""

    separator: str = ","
    decimal_mark: str = "."


COMMAS, SEMICOLONS, TABS = Dialect(), Dialect(";", ","), Dialect("\t")


def csv_text(header: Sequence[str], rows: Rows, dialect: Dialect = COMMAS) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=dialect.separator, lineterminator="\n")
    mark = dialect.decimal_mark
    writer.writerows([csv_cell(cell, mark) for cell in row] for row in chain([header], rows))
    return text.getvalue()


def csv_cell(cell: Cell, decimal_mark: str = ".") -> str:
    if isinstance(cell, str):
        return inert(clean(cell))
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    if cell is None:
        return ""
    return (f"{cell:f}" if isinstance(cell, Decimal) else str(cell)).replace(".", decimal_mark)
