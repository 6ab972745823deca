"""Writing tables as CSV, TSV or XLSX. Text stays text: no cell becomes a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from store.formats.writers.saving import save
from store.text import clean
from store.text.delimited import COMMAS, TABS, Cell, Rows, csv_cell, csv_text

HeaderAndRows = tuple[Sequence[str], Rows]

_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST_COLUMN = 40


def save_table(path: Path, header: Sequence[str], rows: Rows, *, overwrite: bool = False) -> None:
    """The extension chooses XLSX or TSV; anything else is CSV."""
    extension = path.suffix.lower()
    if extension == ".xlsx":
        content: str | bytes = xlsx_bytes({"Table": (header, rows)})
    else:
        content = marked(csv_text(header, rows, TABS if extension == ".tsv" else COMMAS))
    save(path, content, overwrite=overwrite)


def marked(text: str) -> str:
    """Without a byte-order mark, Excel reads UTF-8 as the local code page."""
    return text if text.isascii() else f"\ufeff{text}"


def xlsx_bytes(sheets: Mapping[str, HeaderAndRows]) -> bytes:
    """A workbook with a header and rows for each sheet's name."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for name, (header, body) in sheets.items():
        rows = [header, *body]
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:200], strict=False), 1):
            width = min(max(len(csv_cell(cell)) for cell in column) + 2, _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(number)].width = width
        for row in rows:
            cells = []
            for value in row:
                content, kind = _xlsx_cell(value)
                cell = WriteOnlyCell(sheet, content)
                if kind:
                    cell.data_type = kind
                if kind == "s":
                    cell.number_format = "@"  # stays text when someone edits it
                if row is header:
                    cell.font = Font(bold=True)
                cells.append(cell)
            sheet.append(cells)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _xlsx_cell(value: Cell) -> tuple[Any, str]:
    """The content, and the cell's type where openpyxl must not choose it."""
    if isinstance(value, str):
        return (_LOOKS_ESCAPED.sub("_x005F_", clean(value)), "s") if value else (None, "")
    if isinstance(value, bool | datetime):  # a workbook has no time zones
        return csv_cell(value), "s"
    if isinstance(value, float | Decimal):  # openpyxl would keep only 16 digits
        return csv_cell(value), "n" if Decimal(value).is_finite() else "s"
    return value, ""
