"""A program: a workbook's bytes on standard input, its sheets and all their names pickled.

calamine allocates a sheet's whole rectangle, and aborts its process where that fails. So it runs
apart from milkrun, with limits. It imports nothing of milkrun's, to start quickly.
"""

import io
import pickle
import re
import resource
import sys
import zipfile
from contextlib import suppress

MOST_MEMORY = 2 * 2**30
HAS_PASSWORD = 3  # exit statuses
TOO_LARGE = 4

_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*)")
_REPEATS = re.compile(rb"-repeated=.(\d{1,18})")


def _ods_cells(content: bytes) -> int:
    """In the rectangles of all sheets. A few bytes can repeat a cell a billion times."""
    done = rows = columns = height = width = 0
    for tag in _ODS_TAG.finditer(content):
        name, attributes = tag.groups()
        repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if name == b"table":
            done, rows, height, width = done + height * width, 0, 0, 0
        elif name == b"table-row":
            rows, columns = rows + repeats, 0
        else:
            columns += repeats
            if b"value" in attributes or b"formula" in attributes:
                height, width = rows, max(width, columns)
    return done + height * width


def _ods_content(data: bytes) -> bytes:
    """Nothing, for another kind of workbook."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.read("content.xml")
    return b""


def main(first_sheet: int, most_sheets: int, most_cells: int) -> int:
    from python_calamine import (
        CalamineWorkbook,
        MergedCellsNotSupported,
        PasswordError,
        SheetTypeEnum,
        SheetVisibleEnum,
    )

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # a lower limit holds already
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    data = sys.stdin.buffer.read()
    if _ods_cells(_ods_content(data)) > most_cells:  # calamine fills its sheets as it opens it
        return TOO_LARGE
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return HAS_PASSWORD
    sheets = []
    worksheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    for about in worksheets[first_sheet : first_sheet + most_sheets]:
        sheet = book.get_sheet_by_name(about.name)
        most_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
        if most_cells < 0:
            return TOO_LARGE
        hidden = about.visible != SheetVisibleEnum.Visible
        rows = sheet.to_python(skip_empty_area=False)
        try:
            merged = sheet.merged_cell_ranges
        except MergedCellsNotSupported:  # in ODS
            merged = []
        sheets.append((about.name, hidden, rows, merged))
    pickle.dump((sheets, [about.name for about in worksheets]), sys.stdout.buffer)
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
