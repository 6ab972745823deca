"""Ids for the rows of a customer table that has none, such that each customer keeps its own."""

from collections.abc import Sequence
from dataclasses import replace

from engine.model import listed
from store.formats.parsing.columns import Column, folded
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.other_fields import OtherFields
from store.formats.parsing.raw_table import Row
from store.formats.readers.identity.known import Known
from store.formats.readers.identity.matching import Particulars
from store.formats.report import Report
from store.formats.values.fields import Units
from store.text import counted


def numbered(rows: Sequence[Row], table: HeadedTable) -> tuple[list[Row], str]:
    """Each row is a customer. Also gives what was done, to follow "so"."""
    if table.options.last is None:
        numbers = [str(number) for number in range(1, len(rows) + 1)]
        return _with_id_column(rows, numbers, table), "the rows were numbered from 1"
    known = _matched(rows, table, table.by_field.get("name"))
    fresh = known.new_numbers()
    ids = [known.same[at].id if at in known.same else next(fresh) for at in range(len(rows))]
    said = (
        "the rows were matched with the last version by name, address and position: "
        f"{len(known.same):,} of {len(rows):,} keep their id"
    )
    if new := [id_ for at, id_ in enumerate(ids) if at not in known.same]:
        said += f", and the others got {listed(new, 5)}"
    return _with_id_column(rows, ids, table), said


def by_name(rows: list[Row], table: HeadedTable, column: Column) -> list[Row]:
    """Rows with one name are a customer. Its name is its id, unless it has another already."""
    if table.options.last is None:
        table.use(column, "id")
        return rows
    firsts = {row.cell(column.index): row for row in reversed(rows) if row.cell(column.index)}
    known = _matched(list(firsts.values()), table, column)
    ids = {name: known.same[at].id for at, name in enumerate(firsts) if at in known.same}
    if not (others := [name for name, id_ in ids.items() if id_ != name]):
        table.use(column, "id")
        return rows
    taken, fresh = set(ids.values()), known.new_numbers(firsts)
    ids |= {name: next(fresh) if name in taken else name for name in firsts if name not in ids}
    table.report.detected.append(f"{counted(len(others), 'id')} of the last version")
    own = [ids.get(row.cell(column.index), "") for row in rows]
    for at, (row, id_) in enumerate(zip(rows, own, strict=True)):
        if id_ == row.cell(column.index):  # which was no name in the last version either
            rows[at] = row.with_cell(column.index, "")
    table.use(column, "name")
    return _with_id_column(rows, own, table)


def _matched(rows: Sequence[Row], table: HeadedTable, names: Column | None) -> Known:
    # What is wrong with a position is reported when the row is read for good.
    trial = replace(table, report=Report(table.report.file), columns=list(table.columns))
    cells = Cells(trial, rows, Units())
    others = OtherFields(cells)

    def particulars(row: Row) -> Particulars:
        trial.report.faults.clear()
        name = row.cell(names.index) if names else ""
        return Particulars("", folded(name), folded(others.address(row)), cells.position(row))

    return Known(table.options, [particulars(row) for row in rows], cells.geographic)


def _with_id_column(rows: Sequence[Row], ids: Sequence[str], table: HeadedTable) -> list[Row]:
    width = len(table.columns)
    table.use(Column(width, "row", example=ids[0]), "id")
    return [row.with_cell(width, id_) for row, id_ in zip(rows, ids, strict=True)]
