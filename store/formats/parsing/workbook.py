"""The sheets of a workbook as raw tables, with cells as the user sees them.

openpyxl reads XLSX, because it tells an error cell from an empty one and gives number formats.
calamine reads the other kinds, and gives only values.
"""

import io
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, repeat
from typing import Any, NamedTuple, NoReturn

from store.formats.parsing import calamine_process
from store.formats.parsing.decoding import MAX_BYTES
from store.formats.parsing.number_formats import cell_text, hides_thousands
from store.formats.parsing.packed_columns import unpacked
from store.formats.parsing.raw_table import (
    MAX_ROWS,
    Doubts,
    Merge,
    RawTable,
    Row,
    Rows,
    head_of,
    tidy,
)
from store.formats.report import RECOMPUTE, FileFaults, Report, quoted

MAX_CELLS = 10_000_000  # empty ones between the others included
MOST_SHEETS = 100  # that are opened at once
_MOST_SECONDS = 60
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # a locked XLSX is this stream in an old file
_HAS_PASSWORD = "The workbook has a password. Save it without one."
_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_FORMULA_RESULT = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]{0,500}/>)\s*(?:<(?:\w+:)?v>([^<]{0,30}))?"
)
_TO_BE_COMPUTED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_HIDDEN_ROW = re.compile(rb'row r="(\d{1,7})"[^<>]{0,500} hidden="(?:1|true)"')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNSEEN = {
    "XLS": "hidden rows",
    "Strict XLSX": "hidden rows",
    "XLSB": "hidden rows, merged cells",
    "ODS": "hidden rows, merged cells",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def workbook_kind(data: bytes, report: Report) -> str:
    """What unpacks too large is refused."""
    if data.startswith(_OLD_OFFICE):
        if _ENCRYPTED in data:
            report.refuse(_HAS_PASSWORD)
        return "XLS"
    with _reading(report), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            report.refuse(f"Unpacked, the file is over the limit of {MAX_BYTES >> 20} MB.")
        if "content.xml" in archive.namelist():
            return "ODS"
        if "xl/workbook.bin" in archive.namelist():
            return "XLSB"
        return "Strict XLSX" if _STRICT in _unpacked(archive, "xl/workbook.xml") else "XLSX"


class Sheets(NamedTuple):
    opened: list[RawTable]
    names: list[str]  # of all that the workbook has


def open_sheets(data: bytes, report: Report, first: int = 0) -> Sheets:
    """From the sheet with the index `first`."""
    if (kind := workbook_kind(data, report)) == "XLSX":
        return _xlsx_sheets(data, report, first)
    return _other_sheets(data, kind, report, first)


def _raw_table(
    name: str, rows: Rows, hidden: bool, merges: list[Merge], doubts: Doubts
) -> RawTable:
    described = f"sheet {quoted(name)}"
    return RawTable(rows, head_of(rows()), described, "", name, hidden, (), merges, doubts)


@contextmanager
def _reading(report: Report) -> Iterator[None]:
    try:
        yield
    except (FileFaults, MemoryError):
        raise
    except Exception:  # a damaged workbook raises nearly anything
        _refuse_damaged(report)


def _refuse_damaged(report: Report) -> NoReturn:
    report.refuse("This is not a workbook, or it is damaged. Save it as XLSX or CSV.")


def _refuse_large(report: Report) -> NoReturn:
    report.refuse(
        f"The workbook is over the limit of {MAX_CELLS:,} cells. Copy the table to a new one."
    )


def _unpacked(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size)  # a false size then bounds the work too


@dataclass
class _Layout:
    """What openpyxl does not tell of a sheet when it streams."""

    hidden_rows: set[int]
    merges: list[Merge]
    results: set[bytes]  # of its formulas
    zeros_uncomputed: bool


def _layout(xml: bytes, to_be_computed: bool) -> _Layout:
    from openpyxl.utils import column_index_from_string

    merges = [
        Merge(int(first), int(last), column_index_from_string(letters.decode()) - 1)
        for letters, first, last in _MERGE.findall(xml)
    ]
    results = set(_FORMULA_RESULT.findall(xml)) if b"f>" in xml else set()
    # A program that cannot compute stores 0 for every formula, and asks the next one to compute.
    uncomputed = to_be_computed and results - {b""} == {b"0"}
    return _Layout(set(map(int, _HIDDEN_ROW.findall(xml))), merges, results, uncomputed)


def _xlsx_sheets(data: bytes, report: Report, first: int) -> Sheets:
    with _reading(report), zipfile.ZipFile(io.BytesIO(data)) as archive:
        every = _open(data, data_only=True)
        sheets = dict(islice(every.items(), first, first + MOST_SHEETS))
        to_be_computed = bool(_TO_BE_COMPUTED.search(_unpacked(archive, "xl/workbook.xml")))
        layouts = {
            name: _layout(_unpacked(archive, sheet._worksheet_path), to_be_computed)
            for name, sheet in sheets.items()
        }
        lacking = [n for n, its in layouts.items() if its.zeros_uncomputed or b"" in its.results]
        formulas = _open(data, data_only=False) if lacking else {}
    raw_tables = []
    for name, sheet in sheets.items():
        layout, doubts = layouts[name], Doubts()
        if layout.results == {b"0"} and not layout.zeros_uncomputed:
            doubts.add("zeros", f"Every formula gives 0, so they may not be computed. {RECOMPUTE}")
        twin = formulas[name] if name in lacking else None
        stored = partial(_xlsx_rows, sheet, twin, layout.zeros_uncomputed, doubts, report)
        rows = partial(_unpacked_rows, stored, report)
        hidden = sheet.sheet_state != "visible"
        raw = _raw_table(name, rows, hidden, layout.merges, doubts)
        raw_tables.append(replace(raw, hidden_rows=layout.hidden_rows))
    return Sheets(raw_tables, list(every))


def _open(data: bytes, *, data_only: bool) -> dict[str, Any]:
    from openpyxl import load_workbook

    # Its warnings are about styles and extensions, and some come only while rows are read.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs write false ones
    return sheets


def _xlsx_rows(
    sheet: Any, formulas: Any, zeros_uncomputed: bool, doubts: Doubts, report: Report
) -> Iterator[Row]:
    seen = 0
    with _reading(report):
        twins = repeat(()) if formulas is None else formulas.iter_rows()
        for number, (row, twin) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
            seen += len(row)
            if number > MAX_ROWS or seen > MAX_CELLS:
                _refuse_large(report)
            cells = ["" if cell.value is None else _shown(cell, doubts) for cell in row]
            for index, formula in enumerate(twin):
                blank = row[index].value is None and row[index].data_type == "n"
                if formula.data_type == "f" and (blank or zeros_uncomputed):
                    cells[index] = tidy(getattr(formula.value, "text", formula.value) or "=")
                    said = f"Formulas such as the one in {formula.coordinate} were never computed."
                    doubts.add("formulas", f"{said} {RECOMPUTE}")
            if any(cells):
                yield Row(number, cells)


def _unpacked_rows(stored: Rows, report: Report) -> Iterator[Row]:
    seen = 0
    for row in unpacked(stored()):
        if (seen := seen + len(row.cells)) > MAX_CELLS:
            _refuse_large(report)
        yield row


def _shown(cell: Any, doubts: Doubts) -> str:
    value = cell.value
    if type(value) not in (int, float) or not cell.has_style:
        return cell_text(value)
    style = cell.number_format
    if "," in style and hides_thousands(value, style):
        doubts.add(
            "thousands",
            f"{cell.coordinate} shows thousands, but it and its like were read in full, as "
            f"{value:,}. If the header's unit is for what shows, change it.",
        )
    return cell_text(value, style)


def _other_sheets(data: bytes, kind: str, report: Report, first: int) -> Sheets:
    limits = map(str, (first, MOST_SHEETS, MAX_CELLS))
    program = [sys.executable, "-P", calamine_process.__file__, *limits]
    try:
        done = subprocess.run(program, input=data, capture_output=True, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        _refuse_large(report)
    if done.returncode == calamine_process.HAS_PASSWORD:
        report.refuse(_HAS_PASSWORD)
    out_of_memory = b"memory allocation of" in done.stderr or b"MemoryError" in done.stderr
    if done.returncode == calamine_process.TOO_LARGE or out_of_memory:
        _refuse_large(report)
    if done.returncode:
        _refuse_damaged(report)
    doubt = (
        f"In {kind} files milkrun cannot see {_UNSEEN[kind]} or number formats, and takes errors "
        "for blanks. So 2 formatted as 2 t is read as 2, and 7 formatted as 007 as 7. If that "
        "matters here, save the file as an ordinary XLSX workbook."
    )
    raw_tables, (sheets, names) = [], pickle.loads(done.stdout)
    for name, hidden, values, merged in sheets:
        merges = [Merge(top + 1, bottom + 1, left) for (top, left), (bottom, _) in merged]
        rows = partial(_plain_rows, values)
        raw_tables.append(_raw_table(name, rows, hidden, merges, Doubts(unseen=doubt)))
    return Sheets(raw_tables, names)


def _plain_rows(values: list[list[object]]) -> Iterator[Row]:
    for number, row in enumerate(islice(values, MAX_ROWS), 1):
        if any(cells := [cell_text(value) for value in row]):
            yield Row(number, cells)
