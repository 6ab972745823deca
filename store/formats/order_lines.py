"""The rows of a customer table, gathered by id."""

from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from engine.model import MAX_AMOUNT, MAX_CUSTOMERS, MAX_ITEMS_PER_CUSTOMER, Item, Point
from store.formats.cells import Cells
from store.formats.grid import Row
from store.formats.numbers import to_decimal
from store.formats.report import BadValue, quoted
from store.formats.sheet import Sheet, is_total
from store.formats.units import split_unit

MAX_LINES = 200_000
MAX_ITEMS = 200_000
MAX_ID_LENGTH = 200

_item = lru_cache(maxsize=1024)(Item)  # pallets come in few sizes


@dataclass
class Entry:
    """What a table says about one id. None is what it leaves blank."""

    id: str
    row: Row  # the first
    name: str = ""
    position: Point | None = None
    probability: float | None = None
    weight: Decimal | None = None
    items: list[Item] | None = None
    unsized: int | None = None  # the quantity on rows without a length and width
    faulty: bool = False


def settle_columns(sheet: Sheet, usual_sizes: bool = False) -> None:
    """Columns that make sense only together. With `usual_sizes`, a quantity does alone."""
    has = sheet.by_field.keys()
    if has >= {"lat", "lon"}:
        sheet.drop("x", "y")
    elif has >= {"x", "y"}:
        sheet.drop("lat", "lon")
    pairs = [{"x", "y"}, {"lat", "lon"}, {"length", "width"}]
    wanted = [name for pair in pairs if pair & sheet.by_field.keys() for name in sorted(pair)]
    if "length" not in wanted:
        sheet.drop("rotate", *(() if usual_sizes else ("quantity",)))
    sheet.require("id", *wanted)


def data_rows(sheet: Sheet, known: Container[str] = ()) -> list[Row]:
    """Stops early in a table that is too large, and leaves out a last row of totals."""
    rows: list[Row] = []
    ids = set()
    for row in sheet.rows():
        rows.append(row)
        ids.add(sheet.text(row, "id"))
        if len(ids) > MAX_CUSTOMERS + 2:  # with the depot and the totals
            sheet.report.refuse(f"There are more than {MAX_CUSTOMERS:,} customers, the limit.")
        if len(rows) > MAX_LINES:
            sheet.report.refuse(f"There are more than {MAX_LINES:,} order lines, the limit.")
    if len(rows) > 1 and is_total(rows[-1]) and _sums_up(sheet, rows, known):
        sheet.report.warn("This row of totals was left out.", rows.pop().number)
    return rows


def _sums_up(sheet: Sheet, rows: list[Row], known: Container[str]) -> bool:
    """A customer may be called Total, too."""
    id_ = sheet.text(rows[-1], "id")
    if id_ in known or sheet.text(rows[-1], "role"):
        return False
    if not id_ or not sheet.text(rows[-1], "weight"):
        return not id_ or (is_total(Row(0, [id_])) and id_ != sheet.text(rows[-2], "id"))
    weights = [split_unit(sheet.text(row, "weight"))[0] or "0" for row in rows]
    try:
        return id_ == rows[-1].filled[0] and any(
            round(sum(to_decimal(text, mark) for text in weights[:-1]), 2)
            == round(to_decimal(weights[-1], mark), 2)
            for mark in ("point", "comma")
        )
    except (BadValue, ArithmeticError):
        return False


def gather(rows: list[Row], cells: Cells) -> dict[str, Entry]:
    sheet = cells.sheet
    entries: dict[str, Entry] = {}
    items = 0
    for row in rows:
        id_ = str(sheet.text(row, "id"))
        if not id_:
            said = f"The id is missing beside {quoted(row.filled[0])}. Every row needs one."
            sheet.fault(said, row, "id")
            continue
        if len(id_) > MAX_ID_LENGTH:
            sheet.fault(f"{quoted(id_)} is over {MAX_ID_LENGTH} characters long.", row, "id")
            continue
        entry = entries.get(id_) or entries.setdefault(id_, Entry(id_, row))
        faults = len(sheet.report.faults)
        _add_own_columns(entry, row, cells)
        _add_weight(entry, row, cells)
        items += _add_items(entry, row, cells)
        if items > MAX_ITEMS:
            sheet.report.refuse(f"There are more than {MAX_ITEMS:,} items, the limit.", row.number)
        entry.faulty |= len(sheet.report.faults) > faults
    return entries


def warn_of_unsized(entry: Entry, sheet: Sheet) -> None:
    if entry.unsized:
        said = f"The quantity {entry.unsized} of {entry.id} has no length and width beside it"
        sheet.report.warn(f"{said}, so it was not used.", entry.row.number)


def _add_own_columns(entry: Entry, row: Row, cells: Cells) -> None:
    sheet = cells.sheet
    earlier = f"that of {entry.id} in row {entry.row.number}"
    name = str(sheet.text(row, "name"))
    if name and entry.name and name.casefold() != entry.name.casefold():
        said = f"The name {quoted(name)} differs from {earlier}, but both rows are one customer."
        sheet.report.warn(said, row.number)
    entry.name = entry.name or name
    if (position := cells.position(row)) is not None:
        if entry.position not in (None, position):
            fields = ("lat", "lon") if "lat" in sheet.by_field else ("x", "y")
            given = quoted(" ".join(sheet.text(row, field) for field in fields))
            said = f"The position {given} differs from {earlier}. Each place needs its own id."
            sheet.fault(said, row, fields[0])
        entry.position = entry.position or position
    if (probability := cells.probability(row)) is not None:
        if entry.probability not in (None, probability):
            given = quoted(sheet.text(row, "probability"))
            sheet.fault(f"{given} differs from {earlier}.", row, "probability")
        entry.probability = probability


def _add_weight(entry: Entry, row: Row, cells: Cells) -> None:
    if (weight := cells.amount(row, "weight")) is not None:
        entry.weight = (entry.weight or 0) + weight
        if entry.weight > MAX_AMOUNT:
            said = f"The weights of {entry.id} add up to over {MAX_AMOUNT:,}, the limit."
            cells.sheet.fault(said, row, "weight")


def _add_items(entry: Entry, row: Row, cells: Cells) -> int:
    sheet = cells.sheet
    length, width = cells.amount(row, "length"), cells.amount(row, "width")
    quantity, rotate = cells.quantity(row), cells.rotate(row)
    blank = [field for field in ("length", "width") if not sheet.text(row, field)]
    if len(blank) == 1:
        sheet.fault("The value is missing. An item needs a length and a width.", row, blank[0])
    elif blank and quantity is not None:
        entry.unsized = (entry.unsized or 0) + quantity
    if length is None or width is None:
        return 0
    count = 1 if quantity is None else quantity
    if count == 0:
        sheet.report.warn("The quantity is 0, so this row adds no items.", row.number)
    entry.items = entry.items or []
    if len(entry.items) + count > MAX_ITEMS_PER_CUSTOMER:
        said = f"{entry.id} has more than {MAX_ITEMS_PER_CUSTOMER:,} items, the limit."
        sheet.fault(said, row, "quantity")
        return 0
    entry.items += [_item(length, width, rotate)] * count
    return count
