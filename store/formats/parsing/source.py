"""Opening a user's file."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from engine.errors import setting
from engine.model import listed
from store.formats.options import FileOptions
from store.formats.parsing.columns import same_header
from store.formats.parsing.decoding import decode, read_bytes
from store.formats.parsing.raw_table import RawTable, raw_tables_of_text
from store.formats.parsing.workbook import (
    MOST_SHEETS,
    Sheets,
    is_workbook,
    open_sheets,
    workbook_kind,
)
from store.formats.report import Report, quoted

_ANOTHER = "Choose another with " + setting("sheet") + "."


@dataclass
class Source:
    """Decoded text, or the bytes of a workbook."""

    options: FileOptions
    report: Report
    text: str = ""
    workbook: bytes = b""

    @cached_property
    def _sheets(self) -> Sheets:
        """The first ones, unless the chosen or usual sheet comes after those."""
        if not self.workbook:
            return Sheets(raw_tables_of_text(self.text, self.report), [])
        sheets = open_sheets(self.workbook, self.report)
        wanted = self.options.sheet or (self.options.layout and self.options.layout.sheet)
        places = (
            at for at, name in enumerate(sheets.names) if wanted and same_header(name, wanted)
        )
        if (first := next(places, 0)) >= MOST_SHEETS:
            return open_sheets(self.workbook, self.report, first)
        return sheets

    @property
    def raw_tables(self) -> list[RawTable]:
        """Of a workbook, the chosen sheet, or else every sheet that is not hidden."""
        raw_tables, wanted = self._sheets.opened, self.options.sheet
        if self.workbook and wanted is not None:
            raw_tables = [raw for raw in raw_tables if same_header(raw.sheet, wanted)]
        else:
            usual = self.options.layout and self.options.layout.sheet
            shown = [raw for raw in raw_tables if not raw.hidden]
            raw_tables = [raw for raw in shown if usual and same_header(raw.sheet, usual)] or shown
        if not raw_tables:
            self.report.refuse(
                "Choose a sheet with " + setting("sheet") + f": {listed(self.sheets)}."
            )
        return raw_tables

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(self._sheets.names)

    @property
    def empty(self) -> bool:
        return not any(raw.head for raw in self.raw_tables)

    def choose(self, raw: RawTable, rivals: Iterable[RawTable], how: str = _ANOTHER) -> None:
        """Tells where reading `raw` may not be what the user sees or means."""
        others = [rival.sheet for rival in rivals if rival.sheet and rival is not raw]
        if len(self.sheets) > MOST_SHEETS and self.options.sheet is None:
            self.report.warn(
                f"The sheet {quoted(raw.sheet)} was read. The workbook has {len(self.sheets):,} "
                f"sheets, and no more than {MOST_SHEETS} were looked at. " + how
            )
        elif others:
            self.report.warn(
                f"The sheet {quoted(raw.sheet)} was read, and not {listed(others)}. " + how
            )
        raw.doubts.tell(self.report)
        rows = raw.rows() if raw.hidden_rows else ()
        if hidden := [str(row.number) for row in rows if row.number in raw.hidden_rows]:
            self.report.warn(
                f"These rows are hidden or filtered out, but were read too: {listed(hidden)}. "
                "To leave them out, copy the others to a new sheet."
            )


def open_source(path: Path, options: FileOptions) -> Source:
    report = Report(path.name or str(path))
    data = read_bytes(path, report)
    if is_workbook(data):
        report.detected.append(workbook_kind(data, report))
        return Source(options, report, workbook=data)
    usual = options.layout.encoding if options.layout else None
    return Source(options, report, decode(data, options.encoding, report, usual))
