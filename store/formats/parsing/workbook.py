"""The sheets of an XLSX workbook as raw tables, with cells as the user sees them.

openpyxl is used because it tells an error cell from an empty one, and gives number formats.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from itertools import islice, repeat
from typing import Any

from store.formats.parsing.decoding import MAX_BYTES
from store.formats.parsing.raw_table import MAX_ROWS, RawTable, Row, Stored, head_of, tidy
from store.formats.report import FileFaults, Report, quoted
from store.formats.values.units import unit_named

MAX_CELLS = 10_000_000  # empty ones between the others included
_MOST_SHEETS = 100
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>|</c>)")
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
_HIDDEN_ROW = re.compile(rb'<row r="(\d{1,7})"[^<>]{0,500} hidden="(?:1|true)"')
_WITH_UNIT = re.compile(r'(?:[#0,.]*[#0]|General)[\\" ]+([A-Za-z]+)\.?"?')
_LITERALS = re.compile(r'"[^"]*"|\\.')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def raw_tables_of_workbook(data: bytes, report: Report) -> list[RawTable]:
    if data.startswith(_OLD_OFFICE):
        report.refuse("This is an old XLS file or has a password. Save it as XLSX without one.")
    with _reading(report):
        uncomputed, hidden_rows = _inspect(data, report)
        sheets = _open(data, data_only=True)
        formulas = _open(data, data_only=False) if uncomputed else {}
    raw_tables = []
    for name, sheet in islice(sheets.items(), _MOST_SHEETS):
        rows = partial(_rows, sheet, formulas.get(name), report)
        raw_tables.append(
            RawTable(
                rows,
                head_of(rows()),
                f"sheet {quoted(name)}",
                sheet=name,
                hidden=sheet.sheet_state != "visible",
                hidden_rows=hidden_rows.get(sheet._worksheet_path, ()),
            )
        )
    return raw_tables


@contextmanager
def _reading(report: Report) -> Iterator[None]:
    try:
        yield
    except (FileFaults, MemoryError):
        raise
    except Exception:  # a damaged workbook raises nearly anything
        report.refuse("This is not an XLSX workbook, or it is damaged. Save it as XLSX or CSV.")


def _inspect(data: bytes, report: Report) -> tuple[bool, dict[str, set[int]]]:
    """Whether a formula may lack its result, and the hidden rows by each sheet's part.

    openpyxl tells neither when it streams. What unpacks too large is refused.
    """
    uncomputed, hidden_rows = False, {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            report.refuse(f"Unpacked, the file is over the limit of {MAX_BYTES >> 20} MB.")
        for part in archive.infolist():
            if "worksheets/" in part.filename:
                with archive.open(part) as file:
                    xml = file.read(part.file_size)  # a false size then bounds the work too
                uncomputed |= _FORMULA_WITHOUT_RESULT.search(xml) is not None
                hidden_rows[part.filename] = set(map(int, _HIDDEN_ROW.findall(xml)))
    return uncomputed, hidden_rows


def _open(data: bytes, *, data_only: bool) -> dict[str, Any]:
    from openpyxl import load_workbook

    # Its warnings are about styles and extensions, and some come only while rows are read.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs write false ones
    return sheets


def _rows(sheet: Any, formulas: Any, report: Report) -> Iterator[Row]:
    seen = 0
    with _reading(report):
        twins = repeat(()) if formulas is None else formulas.iter_rows(values_only=True)
        for number, (row, twin) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
            seen += len(row)
            if number > MAX_ROWS or seen > MAX_CELLS:
                report.refuse(f"The sheet is over the limit of {MAX_CELLS:,} cells.")
            cells = ["" if cell.value is None else _shown(cell) for cell in row]
            for index, formula in enumerate(twin):
                if formula and row[index].value is None and row[index].data_type == "n":
                    cells[index] = tidy(str(formula))  # never computed, which is not blank
            if any(cells):
                yield Row(number, cells)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        if "_x0" in value:
            value = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
        return tidy(value)
    if type(value) not in (int, float):
        if isinstance(value, bool):
            return "yes" if value else "no"
        return str(value).removesuffix(" 00:00:00")
    style = cell.number_format if cell.has_style else "General"
    if "%" in style and "%" in _LITERALS.sub("", style):
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    text = repr(value).removesuffix(".0")
    number = Stored(text.zfill(len(style)) if text.isdigit() and not style.strip("0") else text)
    if match := _WITH_UNIT.fullmatch(style.partition(";")[0]):
        number.unit = unit_named(match[1]) or ""
    return number
