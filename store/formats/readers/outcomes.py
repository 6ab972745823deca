"""A table of what became of a day's orders, from a driver's app or a scanner."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from engine.errors import setting
from engine.model import DAY, listed
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.parsing.cell_kinds import is_comment
from store.formats.parsing.raw_table import Row
from store.formats.parsing.source import open_source
from store.formats.parsing.time_stamps import as_stamp
from store.formats.report import BadValue, Report, quoted
from store.formats.values.dates import readings
from store.formats.values.times import has_date, to_clock, zone_of
from store.formats.values.words import means_nothing, unaccented, yes_or_no

WhyNot = Callable[[str, str, str], str]  # of an id, an outcome and a reason; nothing if it can be


def _spellings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in text.split()}


# Without spaces and signs. Of two columns for one field, the one that is listed first counts.
_HEADERS = _spellings(
    order="order ordernumber orderno orderid ordernr orderref reference barcode auftrag "
    "auftragsnummer auftragsnr commande pedido",
    id="id customerid customerno customernumber customer kundennummer kundennr kunde "
    "client cliente",
    outcome="outcome deliverystatus status result delivered ergebnis statut estado",
    time="time timestamp deliveredat deliverytime completedat scannedat scantime datetime "
    "uhrzeit zeit heure hora",
    reason="reason failurereason comment comments remark note notes grund bemerkung motif motivo",
    date="date deliverydate datum fecha",
)
_OUTCOMES = _spellings(
    delivered="delivered done ok complete completed success successful served collected pickedup "
    "geliefert zugestellt erledigt livre livree entregado entregue",
    failed="failed fail failure notdelivered undelivered unsuccessful refused rejected missed "
    "fehlgeschlagen nichtgeliefert nichtzugestellt verweigert echec nonlivre fallido noentregado",
    waiting="open pending planned scheduled assigned loaded enroute intransit outfordelivery offen",
)
_FIELDS = tuple(dict.fromkeys(_HEADERS.values()))


class OutcomeRow(NamedTuple):
    id: str
    outcome: str  # delivered or failed
    time: float | None  # minutes after the date's midnight
    reason: str


@dataclass(frozen=True)
class OutcomesFile:
    rows: tuple[OutcomeRow, ...]  # of several about one id, the one that counts comes last
    warnings: tuple[str, ...]


def read_outcomes(
    path: Path, date: dt.date, why_not: WhyNot, options: FileOptions = NO_OPTIONS
) -> OutcomesFile:
    """Rows that are still open, and those of other dates, are left out."""
    source = open_source(path, options)
    report = source.report
    if source.empty:
        report.refuse("There are no outcomes.")
    heads = ((raw, row) for raw in source.raw_tables for row in raw.head)
    raw, header = max(heads, key=lambda pair: len(_columns(pair[1], options.columns)))
    source.choose(raw, source.raw_tables)
    columns = _columns(header, options.columns)
    _require(columns, header, options, report)
    found, others = [], 0
    for row in raw.rows():
        if row.number <= header.number or row.filled == header.filled or is_comment(row):
            continue
        if raw.delimiter and any(row.cells[len(header.cells) :]):
            report.fault("It has more cells than the header. Quote the reason.", row.number)
            continue
        cells = _Cells(row, header, columns, report)
        if (days := cells.days_after(date)) is None:
            others += 1
        elif (read := cells.read(days, why_not, options.skip_unknown)) is not None:
            found.append(read)
    if others and not found and not report.faults:
        report.refuse(f"All its outcomes are of other dates than {date}.")
    report.check()
    if others:
        report.warn(f"Rows of other dates than {date} were left out: {others:,}.")
    if not found:
        report.warn("It has no outcomes.")
    if all(each.time is not None for each in found):
        found.sort(key=lambda each: each.time or 0.0)
    return OutcomesFile(tuple(found), report.told())


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", unaccented(text[:100]))


def _columns(header: Row, chosen: Mapping[str, str]) -> dict[str, int]:
    """By field. The user has `chosen` the fields of some headers."""
    places = {_plain(cell): index for index, cell in reversed(list(enumerate(header.cells)))}
    named = {_plain(name): field for name, field in chosen.items()}
    found: dict[str, int] = {}
    for name, field in (*named.items(), *(p for p in _HEADERS.items() if p[0] not in named)):
        if name in places and field in _FIELDS:
            found.setdefault(field, places[name])
    return found


def _require(columns: Mapping[str, int], header: Row, options: FileOptions, report: Report) -> None:
    headers = listed([quoted(cell) for cell in header.filled])
    for name in options.columns:
        if _plain(name) not in map(_plain, header.cells):
            report.fault(f"There is no column {quoted(name)} among {headers}.", header.number)
    for fields in (("id", "order"), ("outcome",)):
        if columns.keys().isdisjoint(fields):
            problem = f"There is no column {' or '.join(fields)} among {headers}. "
            cure = "Add one, or name it with " + setting("column", fields[0]) + "."
            report.fault(problem + cure, header.number)
    report.check()


@dataclass
class _Cells:
    row: Row
    header: Row
    columns: Mapping[str, int]
    report: Report

    def text(self, field: str) -> str:
        text = self.row.cell(self.columns[field]) if field in self.columns else ""
        return "" if means_nothing(text) else text

    def title(self, field: str) -> str:
        return self.header.cell(self.columns[field])

    def days_after(self, date: dt.date) -> int | None:
        """0, or 1 for the small hours of the next date. None for a row of another day."""
        stamp = as_stamp(self.text("time"))
        text = has_date(stamp) or has_date(f"{self.text('date')} ") or self.text("date")
        if not (after := {(each - date).days for each in readings(text).values()}) or 0 in after:
            return 0
        with suppress(BadValue):
            if 1 in after and stamp and self._minutes(stamp) < DAY / 4:
                return 1
        return None

    def read(self, days: int, why_not: WhyNot, skip_unknown: bool) -> OutcomeRow | None:
        field = "order" if self.text("order") or "id" not in self.columns else "id"
        id_, number, reason = self.text(field), self.row.number, self.text("reason")
        if (outcome := self._outcome()) in (None, "waiting"):
            return None
        if not id_:
            self.report.fault("The value is missing.", number, self.title(field))
            return None
        if problem := why_not(id_, outcome, reason):
            whole = re.sub(r"^(\d+)[.,]0+$", r"\1", id_)  # as a spreadsheet wrote it
            if whole == id_ or why_not(id_ := whole, outcome, reason):
                tell = self.report.warn if skip_unknown else self.report.fault
                tell(problem + " It was left out." * skip_unknown, number, self.title(field))
                return None
        time = None
        if stamp := as_stamp(self.text("time")):
            try:
                time = self._minutes(stamp) + DAY * days
            except BadValue as error:
                self.report.bad_value(error, stamp, number, self.title("time"))
        if outcome == "failed" and not reason and _plain(self.text("outcome")) in _OWN_REASONS:
            reason = self.text("outcome")
        return OutcomeRow(id_, outcome, time, reason)

    def _outcome(self) -> str | None:
        text = self.text("outcome")
        if known := _OUTCOMES.get(_plain(text)) if text else "waiting":
            return known
        if (answer := yes_or_no(text)) is not None:
            return "delivered" if answer else "failed"
        problem = f"{quoted(text)} is neither delivered nor failed."
        self.report.fault(problem, self.row.number, self.title("outcome"))
        return None

    def _minutes(self, stamp: str) -> float:
        """A time with a zone is put on this machine's clock."""
        minutes, dates = to_clock(stamp).minutes, list(readings(has_date(stamp)).values())
        if (zone := zone_of(stamp)) is None or not dates:
            return minutes
        midnight = dt.datetime.combine(dates[0], dt.time())
        given = midnight.replace(tzinfo=dt.timezone(dt.timedelta(minutes=zone)))
        try:
            local = (given + dt.timedelta(minutes=minutes)).astimezone().replace(tzinfo=None)
        except (OverflowError, ValueError):
            raise BadValue("is no time of that day") from None
        return max(0.0, (local - midnight).total_seconds() / 60)


_OWN_REASONS = ("refused", "rejected", "verweigert")
