"""Opening a user's file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from engine.model import listed
from store.formats.columns import same_header
from store.formats.decoding import decode, read_bytes
from store.formats.grid import Grid, text_grids
from store.formats.options import FileOptions
from store.formats.report import Report
from store.formats.workbook import is_workbook, workbook_grids


@dataclass
class Source:
    """Decoded text, or the bytes of a workbook."""

    options: FileOptions
    report: Report
    text: str = ""
    workbook: bytes = b""

    @cached_property
    def _all_grids(self) -> list[Grid]:
        if self.workbook:
            return workbook_grids(self.workbook, self.report)
        return text_grids(self.text, self.report)

    @property
    def grids(self) -> list[Grid]:
        """Of a workbook, the chosen sheet, or else every sheet that is not hidden."""
        grids, wanted = self._all_grids, self.options.sheet
        if self.workbook and wanted is not None:
            grids = [grid for grid in grids if same_header(grid.sheet, wanted)]
        else:
            grids = [grid for grid in grids if not grid.hidden]
        if not grids:
            self.report.refuse(f"Choose a sheet with --sheet: {listed(self.sheets)}.")
        return grids

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(grid.sheet for grid in self._all_grids if grid.sheet)

    @property
    def empty(self) -> bool:
        return not any(grid.head for grid in self.grids)


def open_source(path: Path, options: FileOptions) -> Source:
    report = Report(path.name or str(path))
    data = read_bytes(path, report)
    if is_workbook(data):
        report.detected.append("XLSX")
        return Source(options, report, workbook=data)
    return Source(options, report, decode(data, options.encoding, report))
