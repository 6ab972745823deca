"""The orders of a day: a list of ids, or a customer table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.model import Customer, Instance
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.parsing.columns import CUSTOMER_FIELDS, fields_named
from store.formats.parsing.decoding import plain_lines
from store.formats.parsing.headed_table import is_comment
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source, open_source
from store.formats.parsing.table_finder import find_table
from store.formats.readers.day_table import orders_in_table
from store.formats.readers.unknown_ids import near_matches, report_unknown
from store.formats.report import Report, quoted

_FIELDS = [field for field in CUSTOMER_FIELDS if field != "probability"]
_SEPARATORS = re.compile(r"[,;|\s]+")


@dataclass(frozen=True)
class OrderList:
    """Each customer has today's weight and items. One that the instance lacks is a one-off stop."""

    customers: tuple[Customer, ...]
    warnings: tuple[str, ...]


def read_orders(path: Path, instance: Instance, options: FileOptions = NO_OPTIONS) -> OrderList:
    return _read(open_source(path, options), instance, pasted=False)


def parse_orders(text: str, instance: Instance) -> OrderList:
    """Ids parted by lines, commas or spaces, or a table copied from a spreadsheet."""
    source = Source(NO_OPTIONS, Report("Pasted text", row_word="line"), plain_lines(text))
    return _read(source, instance, pasted=True)


def _read(source: Source, instance: Instance, pasted: bool) -> OrderList:
    report = source.report
    if source.empty:
        customers = []
    elif source.options.columns or _has_header(source, instance):
        customers = orders_in_table(find_table(source, _FIELDS), source.options, instance)
    else:
        customers = _from_list(source, instance, pasted)
    report.check()
    if not customers:
        report.warn("There are no orders.")
    return OrderList(tuple(customers), report.told())


def _has_header(source: Source, instance: Instance) -> bool:
    """Above a header there may be titles, but no orders."""
    for raw in source.raw_tables:
        for row in raw.head:
            unknown = [cell for cell in row.filled if cell not in instance.nodes]
            named = fields_named(unknown, _FIELDS)
            if "id" in named or len(named) > 1:
                return True
            if row.filled[0] in instance.nodes:
                break
    return False


def _from_list(source: Source, instance: Instance, pasted: bool) -> list[Customer]:
    def known(raw: RawTable) -> int:
        return sum(cell in instance.nodes for row in raw.head for cell in row.cells)

    report = source.report
    raw = max(source.raw_tables, key=known)
    source.choose(raw, filter(known, source.raw_tables))
    found: dict[str, Customer] = {}
    crowded = []
    for row in _without_title(raw, instance, report):
        ids = _ids_in(row, raw.delimiter, instance)
        crowded += [row.number] if len(ids) > 1 else []
        for id_ in ids:
            if id_ in instance.by_id:
                found[id_] = instance.by_id[id_]
            elif id_ == instance.depot.id:
                report.warn(f"{id_} is the depot, so it was left out.", row.number)
            elif instance.matrix is not None and id_ in instance.matrix.rows:
                said = f"{id_} is no customer. As a one-off stop it needs columns id and weight."
                report.fault(said, row.number)
            else:
                report_unknown(id_, instance, report, row.number)
    # People type ids in lines of any length, but what they copy from a spreadsheet has tabs.
    if crowded and len(raw.head) > 1 and (raw.delimiter == "\t" or not pasted):
        said = "Every value was read as an id. If some are weights or sizes, add a header."
        report.warn(said, crowded[0])
    return list(found.values())


def _without_title(raw: RawTable, instance: Instance, report: Report) -> Iterator[Row]:
    """A title is several words that are like no customer, with an empty row below them."""
    rows = (row for row in raw.rows() if row.filled[0] in instance.nodes or not is_comment(row))
    if len(raw.head) > 1 and raw.head[1].number > raw.head[0].number + 1:
        title = " ".join(raw.head[0].filled)
        first = title.split()[0].rstrip(",;")
        if " " in title and first not in instance.nodes and not near_matches(title, instance):
            report.warn(f"{quoted(title)} was taken for a title.", raw.head[0].number)
            return (row for row in rows if row.number > raw.head[0].number)
    return rows


def _ids_in(row: Row, delimiter: str, instance: Instance) -> list[str]:
    cells = row.filled
    for whole in (delimiter.join(cells), f"{delimiter} ".join(cells)):
        if whole in instance.nodes:
            return [whole]
    first = instance.by_id.get(cells[0])
    if first is not None and first.name and cells[1:] == [first.name]:
        return [first.id]
    ids: list[str] = []
    for cell in cells:
        words = [word for word in _SEPARATORS.split(cell) if word]
        several = cell not in instance.nodes and any(word in instance.nodes for word in words)
        ids += words if several else [cell]
    return ids
