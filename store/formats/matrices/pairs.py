"""A matrix as a list with a row for each pair of places."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from math import isnan

import numpy as np

from engine.model import listed
from store.formats.matrices.cells import (
    DISTANCE,
    DRIVING_TIME,
    Grid,
    MatrixCells,
    Measure,
    is_value,
)
from store.formats.matrices.ids import Places
from store.formats.parsing.cell_kinds import is_comment, is_total
from store.formats.parsing.columns import header_unit, header_words
from store.formats.parsing.merged_cells import filled_down
from store.formats.parsing.raw_table import RawTable, Row
from store.formats.parsing.source import Source
from store.formats.report import Report, quoted

_FROM = {"from", "origin", "orig", "source", "src", "start", "input", "von", "de", "da", "van"}
_FROM |= {"origen", "origine", "origem", "desde"}
_TO = {"to", "destination", "dest", "dst", "target", "end", "nach", "ziel", "vers", "naar"}
_TO |= {"destino", "destinazione", "hasta", "para"}


@dataclass(frozen=True)
class Pairs:
    header: Row  # number 0 and no cells where there is none
    origin: int
    target: int
    values: list[int]  # the other columns that hold numbers


def find_pairs(head: list[Row], places: Places) -> Pairs | None:
    for at, row in enumerate(head[:10]):
        if len(row.filled) >= 3 and (pairs := _by_header(row, head[at + 1 :], places)):
            return pairs
    return _by_content(head, places)


def _by_header(header: Row, below: list[Row], places: Places) -> Pairs | None:
    def best(words: set[str]) -> int | None:
        """Of "From name" and "From id", the one that has the ids."""
        columns = [
            at
            for at, cell in enumerate(header.cells[:50])
            if (ends := (_FROM | _TO).intersection(header_words(cell))) and ends <= words
            if not places.knows(cell)
        ]
        return max(columns, key=lambda at: _known(below, at, places), default=None)

    origin, target = best(_FROM), best(_TO)
    if origin is None or target is None or sum(map(places.knows, header.filled[:50])) > 1:
        return None
    return _with_values(header, below, origin, target)


def _by_content(head: list[Row], places: Places) -> Pairs | None:
    """Two columns of ids, in which an id comes again. No matrix has that."""
    above = [row for row in head[:10] if not any(map(places.knows, row.filled[:50]))]
    rows = [row for row in head if row not in above]
    width = max((len(row.filled) for row in rows), default=0)
    columns = [at for at in range(min(width + 3, 20)) if _known(rows, at, places) > len(rows) / 2]
    for origin, target in pairwise(columns):
        keys = [(row.cell(origin), row.cell(target)) for row in rows]
        again = any(len(set(side)) < len(keys) for side in zip(*keys, strict=True))
        named = not all(is_value(to) for _, to in keys[1:])
        if again and len(set(keys)) > len(keys) * 0.8 and (named or len(rows) > width + 2):
            header = max((row for row in above if row < rows[0]), default=Row(0, []))
            return _with_values(header, rows, origin, target)
    return None


def _with_values(header: Row, rows: list[Row], origin: int, target: int) -> Pairs | None:
    values = [
        at
        for at in range(min(max((len(row.cells) for row in rows), default=0), 50))
        if at not in (origin, target)
        and sum(bool(row.cell(at)) and is_value(row.cell(at)) for row in rows) > len(rows) / 4
    ]
    return Pairs(header, origin, target, values) if values else None


def _known(rows: list[Row], column: int, places: Places) -> int:
    return sum(places.knows(row.cell(column)) for row in rows)


def _value_column(pairs: Pairs, measure: Measure, report: Report) -> int:
    other = DRIVING_TIME if measure is DISTANCE else DISTANCE
    header = pairs.header
    named = [at for at in pairs.values if measure.is_named_in(header.cell(at))]
    # A first column of numbers counts the rows.
    possible = named or [at for at in pairs.values if at > min(pairs.origin, pairs.target)]
    if len(possible) > 1 or measure is DRIVING_TIME:  # minutes may stand in for distances
        possible = [at for at in possible if at in named or not other.is_named_in(header.cell(at))]
    if not possible or (len(possible) > 1 and not named):
        example = quoted(f"{measure.noun} ({measure.base})")
        report.refuse(f"Which column holds the {measure.noun}s? Head it {example}.", header.number)
    if len(possible) > 1:
        first, *rest = (quoted(header.cell(at)) for at in possible)
        report.warn(f"The column {first} was read, and not {listed(rest)}.", header.number)
    return possible[0]


def read_pairs(
    source: Source, raw: RawTable, pairs: Pairs, places: Places, measure: Measure
) -> Grid | None:
    report, header = source.report, pairs.header
    column = _value_column(pairs, measure, report)
    name = header.cell(column)
    sample = (row.cell(column) for row in raw.rows())
    units = next((row for row in raw.head if row.number > header.number), header)
    has_units = not units.cell(pairs.origin) and any(map(header_unit, units.filled))
    unit = (has_units and measure.unit_in(units.cell(column))) or measure.unit_in(name)
    reader = MatrixCells(measure, unit, sample, source.options.decimal, raw.delimiter, report)
    listed_rows = [
        (row.number, row.cell(pairs.origin), row.cell(pairs.target), row.cell(column))
        for row in filled_down(raw, units.number if has_units else header.number, report)
        if row.cells != header.cells and not is_comment(row)
        if not is_total(row) or places.knows(row.filled[0])
    ]
    counts = Counter(label for _, origin, to, _ in listed_rows for label in (origin, to))
    spelled: dict[str, str] = {}
    # A spreadsheet may have made 7 of 007 in one of the columns only.
    for side in ({row[1]: None for row in listed_rows}, {row[2]: None for row in listed_rows}):
        for label, id_ in zip(side, places.respelled(list(side)), strict=True):
            spelled[label] = id_ if spelled.get(label, id_) == id_ else label
    present = set(spelled.values())
    if missing := [id_ for id_ in places.ids if id_ not in present]:
        report.refuse(f"The list of pairs lacks {listed(missing)}.")
    size = len(places.ids)
    if len(listed_rows) < size * (size - 1) // 4:
        report.refuse(
            f"{size:,} places need {size * (size - 1):,} pairs, or half as many if both ways are "
            f"alike, but there are {len(listed_rows):,}."
        )
    # A spare place is kept if it can have a way to each of the others.
    spare = [spelled[label] for label, count in counts.items() if label and count >= size]
    ids = list(dict.fromkeys([*places.ids, *spare[: len(listed_rows) // size]]))
    index = {id_: at for at, id_ in enumerate(ids)}
    values, faults = np.full((len(ids), len(ids)), np.nan), len(report.faults)
    for number, *labels, text in listed_rows:
        origin, to = (spelled[label] for label in labels)
        if not (origin and to):
            report.fault("A pair needs two ids.", number)
        elif origin in index and to in index:
            value, leg = reader.cell(number, name, origin, to, text), (index[origin], index[to])
            if isnan(values[leg]):
                values[leg] = value
            elif value != values[leg] and origin != to and not isnan(value):
                report.fault(f"Another {measure.noun} from {origin} to {to} is above.", number)
    gaps = np.isnan(values[:size, :size]) & ~np.eye(size, dtype=bool)
    strays = [label for label in counts if label and spelled[label] not in index]
    misspelled = [quoted(label) for label in strays if places.knows(label)]
    if misspelled and gaps.any() and not source.options.fill_gaps:
        said = "Pairs are missing, and these ids are spelled otherwise in other rows"
        report.fault(f"{said}: {listed(misspelled)}. Write each in one way.")
    elif strays and (gaps & gaps.T).any():
        unknown = listed([quoted(label) for label in strays])
        report.fault(f"Pairs are missing, and these ids are not known: {unknown}.")
    grid = reader.grid(ids, values, {})
    return grid if len(report.faults) == faults else None
