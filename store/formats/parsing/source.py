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
from store.formats.parsing.workbook import is_workbook, raw_tables_of_workbook, workbook_kind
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
    def _all_raw_tables(self) -> list[RawTable]:
        if self.workbook:
            return raw_tables_of_workbook(self.workbook, self.report)
        return raw_tables_of_text(self.text, self.report)

    @property
    def raw_tables(self) -> list[RawTable]:
        """Of a workbook, the chosen sheet, or else every sheet that is not hidden."""
        raw_tables, wanted = self._all_raw_tables, self.options.sheet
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
        return tuple(raw.sheet for raw in self._all_raw_tables if raw.sheet)

    @property
    def empty(self) -> bool:
        return not any(raw.head for raw in self.raw_tables)

    def choose(self, raw: RawTable, rivals: Iterable[RawTable], how: str = _ANOTHER) -> None:
        """Tells where reading `raw` may not be what the user sees or means."""
        if others := [rival.sheet for rival in rivals if rival.sheet and rival is not raw]:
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
