"""The rows of a customer table, gathered by id."""

from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import groupby

from engine.model import MAX_AMOUNT, MAX_CUSTOMERS, MAX_ITEMS_PER_CUSTOMER, Item, Point
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.headed_table import HeadedTable, is_total, means_total
from store.formats.parsing.raw_table import Row
from store.formats.report import BadValue, quoted
from store.formats.values.numbers import to_decimal
from store.formats.values.units import split_unit

MAX_LINES = 200_000
MAX_ITEMS = 200_000
MAX_ID_LENGTH = 200
_GOODS_FIELDS = ("weight", "length", "quantity")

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


def settle_columns(table: HeadedTable, usual_sizes: bool = False) -> None:
    """Columns that make sense only together. With `usual_sizes`, a quantity does alone."""
    has = table.by_field.keys()
    if has >= {"lat", "lon"}:
        table.drop("x", "y")
    elif has >= {"x", "y"}:
        table.drop("lat", "lon")
    pairs = [{"x", "y"}, {"lat", "lon"}, {"length", "width"}]
    wanted = [name for pair in pairs if pair & table.by_field.keys() for name in sorted(pair)]
    if "length" not in wanted:
        if table.counts or not usual_sizes:
            table.drop("quantity")
        if not table.counts:
            table.drop("rotate")
    table.require("id", *wanted)


def data_rows(table: HeadedTable, known: Container[str] = ()) -> list[Row]:
    """Stops early in a table that is too large, and leaves out a last row of totals."""
    rows: list[Row] = []
    ids = set()
    for row in table.rows():
        rows.append(row)
        ids.add(table.text(row, "id"))
        if len(ids) > MAX_CUSTOMERS + 2:  # with the depot and the totals
            table.report.refuse(f"There are more than {MAX_CUSTOMERS:,} customers, the limit.")
        if len(rows) > MAX_LINES:
            table.report.refuse(f"There are more than {MAX_LINES:,} order lines, the limit.")
    if len(rows) > 1 and is_total(rows[-1]) and _sums_up(table, rows, known):
        table.report.warn("This row of totals was left out.", rows.pop().number)
    return rows


def _sums_up(table: HeadedTable, rows: list[Row], known: Container[str]) -> bool:
    """Whether the last row sums up the others. A customer may be called Total, too."""
    id_ = table.text(rows[-1], "id")
    if id_ in known or table.text(rows[-1], "role"):
        return False
    if not id_:
        return True
    if not table.text(rows[-1], "weight"):
        return means_total(id_) and id_ != table.text(rows[-2], "id")
    weights = [split_unit(table.text(row, "weight"))[0] or "0" for row in rows]
    try:
        return id_ == rows[-1].filled[0] and any(
            round(sum(to_decimal(text, mark) for text in weights[:-1]), 2)
            == round(to_decimal(weights[-1], mark), 2)
            for mark in ("point", "comma")
        )
    except (BadValue, ArithmeticError):
        return False


def gather(rows: list[Row], cells: Cells) -> dict[str, Entry]:
    table = cells.table
    entries: dict[str, Entry] = {}
    items = 0
    for row in rows:
        id_ = str(table.text(row, "id"))
        if not id_:
            said = f"The id is missing beside {quoted(row.filled[0])}. Every row needs one."
            table.fault(said, row, "id")
            continue
        if len(id_) > MAX_ID_LENGTH:
            table.fault(f"{quoted(id_)} is over {MAX_ID_LENGTH} characters long.", row, "id")
            continue
        entry = entries.get(id_) or entries.setdefault(id_, Entry(id_, row))
        faults = len(table.report.faults)
        _add_own_columns(entry, row, cells)
        _add_weight(entry, row, cells)
        items += _add_items(entry, row, cells) + _add_counted(entry, row, cells)
        if items > MAX_ITEMS:
            table.report.refuse(f"There are more than {MAX_ITEMS:,} items, the limit.", row.number)
        entry.faulty |= len(table.report.faults) > faults
    _warn_of_repeats(rows, table)
    return entries


def _warn_of_repeats(rows: list[Row], table: HeadedTable) -> None:
    """Like rows side by side are like pallets. Far apart, something was pasted twice."""
    seen: dict[tuple[str, ...], int] = {}
    repeats = []
    for _, lines in groupby(rows, key=lambda row: table.text(row, "id")):
        with_goods = {
            tuple(row.cells): row.number
            for row in lines
            if any(table.text(row, field) for field in (*_GOODS_FIELDS, *table.counts))
        }
        repeats += [(number, seen[cells]) for cells, number in with_goods.items() if cells in seen]
        seen |= with_goods
    if repeats:
        number, earlier = repeats[0]
        more = f" The like goes for {len(repeats) - 1:,} more." if repeats[1:] else ""
        table.report.warn(f"This repeats row {earlier}, and both were counted.{more}", number)


def warn_of_unsized(entry: Entry, table: HeadedTable) -> None:
    if entry.unsized:
        said = f"The quantity {entry.unsized} of {entry.id} has no length and width beside it"
        table.report.warn(f"{said}, so it was not used.", entry.row.number)


def _add_own_columns(entry: Entry, row: Row, cells: Cells) -> None:
    table = cells.table
    earlier = f"that of {entry.id} in row {entry.row.number}"
    name = str(table.text(row, "name"))
    differs = name and entry.name and name.casefold() != entry.name.casefold()
    if differs and means_total(name):
        table.fault(
            f"This subtotal would count the order of {entry.id} twice. Remove it.", row, "name"
        )
    elif differs:
        said = f"The name {quoted(name)} differs from {earlier}, but both rows are one customer."
        table.report.warn(said, row.number)
    entry.name = entry.name or name
    if (position := cells.position(row)) is not None:
        if entry.position not in (None, position):
            fields = ("lat", "lon") if "lat" in table.by_field else ("x", "y")
            given = quoted(" ".join(table.text(row, field) for field in fields))
            said = f"The position {given} differs from {earlier}. Each place needs its own id."
            table.fault(said, row, fields[0])
        entry.position = entry.position or position
    if (probability := cells.probability(row)) is not None:
        if entry.probability not in (None, probability):
            given = quoted(table.text(row, "probability"))
            table.fault(f"{given} differs from {earlier}.", row, "probability")
        entry.probability = probability


def _add_weight(entry: Entry, row: Row, cells: Cells) -> None:
    if (weight := cells.amount(row, "weight")) is not None:
        entry.weight = (entry.weight or 0) + weight
        if entry.weight > MAX_AMOUNT:
            said = f"The weights of {entry.id} add up to over {MAX_AMOUNT:,}, the limit."
            cells.table.fault(said, row, "weight")


def _add_items(entry: Entry, row: Row, cells: Cells) -> int:
    table = cells.table
    length, width = cells.amount(row, "length"), cells.amount(row, "width")
    quantity, rotate = cells.quantity(row), cells.rotate(row)
    blank = [field for field in ("length", "width") if not table.text(row, field)]
    if len(blank) == 1:
        table.fault("The value is missing. An item needs a length and a width.", row, blank[0])
    elif blank and quantity is not None:
        entry.unsized = (entry.unsized or 0) + quantity
    if length is None or width is None:
        return 0
    count = 1 if quantity is None else quantity
    if count == 0:
        table.report.warn("The quantity is 0, so this row adds no items.", row.number)
    return _extend(entry, _item(length, width, rotate), count, row, "quantity", table)


def _add_counted(entry: Entry, row: Row, cells: Cells) -> int:
    return sum(
        _extend(entry, _item(*sides, cells.rotate(row)), count, row, field, cells.table)
        for field, sides in cells.counted.items()
        if (count := cells.quantity(row, field)) is not None
    )


def _extend(entry: Entry, item: Item, count: int, row: Row, field: str, table: HeadedTable) -> int:
    entry.items = entry.items or []
    if len(entry.items) + count > MAX_ITEMS_PER_CUSTOMER:
        said = f"{entry.id} has more than {MAX_ITEMS_PER_CUSTOMER:,} items, the limit."
        table.fault(said, row, field)
        return 0
    entry.items += [item] * count
    return count
