"""A program: a workbook's bytes on standard input, its sheets pickled on standard output.

calamine allocates a sheet's whole rectangle, and aborts its process where that fails. So it runs
apart from milkrun, with limits. It imports nothing of milkrun's, to start quickly.
"""

import io
import pickle
import resource
import sys
from contextlib import suppress

MOST_MEMORY = 2 * 2**30
HAS_PASSWORD = 3  # exit statuses
TOO_LARGE = 4


def main(most_sheets: int, most_cells: int) -> int:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # a lower limit holds already
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        return HAS_PASSWORD
    sheets = []
    for about in book.sheets_metadata[:most_sheets]:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            most_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
            if most_cells < 0:
                return TOO_LARGE
            hidden = about.visible != SheetVisibleEnum.Visible
            rows = sheet.to_python(skip_empty_area=False)
            sheets.append((about.name, hidden, rows, sheet.merged_cell_ranges or []))
    pickle.dump(sheets, sys.stdout.buffer)
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
