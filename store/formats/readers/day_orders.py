"""The orders of a day: a list of ids, or a customer table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from engine.model import Customer, Instance
from engine.model.visits import with_added
from store.formats.options import NO_OPTIONS, FileOptions, Layout
from store.formats.parsing.assignment import Expected
from store.formats.parsing.cell_kinds import is_comment
from store.formats.parsing.decoding import plain_lines
from store.formats.parsing.other_formats import refuse_other_formats
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source, open_source
from store.formats.parsing.table_finder import find_table
from store.formats.parsing.terms import EXACT, WEAK
from store.formats.parsing.vocabulary import CUSTOMER_COLUMNS, fields_named, idle_fields
from store.formats.readers.day_table import orders_in_table
from store.formats.readers.unknown_ids import (
    Finder,
    customer_finder,
    near_matches,
    settle_unknown_orders,
)
from store.formats.report import Question, Report, quoted
from store.formats.values.fields import Units
from store.formats.values.loads import LOAD, load_in_header

_FIELDS = [field for field in CUSTOMER_COLUMNS if field not in ("probability", "days")] + ["order"]
_SEPARATORS = re.compile(r"[,;|\s]+")


@dataclass(frozen=True)
class OrderList:
    """Each customer has today's weight and items. One that the instance lacks is a one-off stop.

    A customer's orders are joined into visits.
    """

    customers: tuple[Customer, ...]
    warnings: tuple[str, ...]
    layout: Layout | None = None  # of a table
    questions: tuple[Question, ...] = ()


def read_orders(
    path: Path, instance: Instance, options: FileOptions = NO_OPTIONS, day: date | None = None
) -> OrderList:
    """With the `day` that they are for, another date in the file gets a warning."""
    return _read(open_source(path, options), instance, day, pasted=False)


def parse_orders(
    text: str, instance: Instance, options: FileOptions = NO_OPTIONS, day: date | None = None
) -> OrderList:
    """Ids parted by lines, commas or spaces, or a table copied from a spreadsheet."""
    source = Source(options, Report("Pasted text", row_word="line"), plain_lines(text))
    return _read(source, instance, day, pasted=True)


def _read(source: Source, instance: Instance, day: date | None, pasted: bool) -> OrderList:
    report, layout, finder = source.report, None, customer_finder(instance)
    refuse_other_formats(source)
    if source.empty:
        customers = []
    elif (
        source.options.columns
        or _has_header(source, finder)
        or (not pasted and _has_usual_columns(source))
    ):
        volume = any(each.volume for each in instance.fleet.types)
        idle = idle_fields(timed=instance.timed, volume=volume)
        loads = list(Units.of(instance).loads)
        expected = Expected(_FIELDS, customer=finder, idle=idle, prefix=LOAD, loads=loads)
        table = find_table(source, expected)
        customers = with_added([], orders_in_table(table, instance, finder, day))
        layout = table.layout
    else:
        customers = _from_list(source, instance, finder, pasted)
    report.check()
    if not customers:
        report.warn("There are no orders.")
    return OrderList(tuple(customers), report.told(), layout, tuple(report.questions))


def _has_header(source: Source, finder: Finder) -> bool:
    """Above a header there may be titles, but no orders."""
    remembered = source.options.layout.columns if source.options.layout else {}
    for raw in source.raw_tables:
        for row in raw.head:
            unknown = [cell for cell in row.filled if finder(cell) is None]
            # Beside a customer, only a whole header is one.
            named = fields_named(unknown, _FIELDS, least=WEAK if unknown == row.filled else EXACT)
            named |= {cell for cell in unknown if load_in_header(cell, LOAD)}
            if "id" in named or len(named) > 1 or "id" in map(remembered.get, unknown):
                return True
            if unknown == row.filled and fields_named(unknown, ["name", "weight"], least=EXACT):
                return True
            if finder(row.filled[0]) is not None:
                break
    return False


def _has_usual_columns(source: Source) -> bool:
    """Whether it is shaped like an earlier file without a header, whose columns were named."""
    layout = source.options.layout
    if layout is None or len(layout.headers) < 2 or not layout.columns.keys() & {*layout.headers}:
        return False
    return all(header.startswith("[") for header in layout.headers) and any(
        {len(row.cells) for row in raw.head} == {len(layout.headers)}
        for raw in source.raw_tables
        if raw.delimiter == layout.delimiter
    )


def _from_list(source: Source, instance: Instance, finder: Finder, pasted: bool) -> list[Customer]:
    def known(raw: RawTable) -> int:
        return sum(cell in instance.nodes for row in raw.head for cell in row.cells)

    report = source.report
    raw = max(source.raw_tables, key=known)
    source.choose(raw, filter(known, source.raw_tables))
    found: dict[str, Customer] = {}
    crowded, unknown = [], dict[str, int]()
    for row in _without_title(raw, instance, report):
        ids = _ids_in(row, raw.delimiter, instance)
        crowded += [row.number] if len(ids) > 1 else []
        for id_ in (finder(text) or text for text in ids):
            if id_ in instance.by_id:
                found[id_] = instance.by_id[id_]
            elif id_ in instance.nodes:
                report.warn(f"{id_} is the depot, so it was left out.", row.number)
            elif instance.matrix is not None and id_ in instance.matrix.rows:
                said = f"{id_} is no customer. As a one-off stop it needs columns id and weight."
                report.fault(said, row.number)
            else:
                unknown.setdefault(id_, row.number)
    settle_unknown_orders(unknown, instance, report, skip=source.options.skip_unknown)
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
