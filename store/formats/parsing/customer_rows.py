"""The rows of a customer table, gathered by id."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Decimal
from functools import lru_cache
from itertools import groupby, takewhile
from typing import Any

from engine.model import (
    MAX_AMOUNT,
    MAX_CUSTOMERS,
    MAX_DECIMALS,
    MAX_ITEMS_PER_CUSTOMER,
    Customer,
    Dimension,
    Item,
    Point,
    plain,
)
from engine.model.dimensions import named_goods_fields
from store.formats.parsing.cell_kinds import is_number, is_total, means_total
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.headed_table import OWN_DIMENSIONS, PICKUPS, HeadedTable
from store.formats.parsing.other_fields import OtherFields
from store.formats.parsing.raw_table import Row
from store.formats.parsing.repeated_totals import repeated_totals
from store.formats.parsing.subtotals import is_sum, main_amount
from store.formats.parsing.vocabulary import POSITIONS
from store.formats.report import likewise, quoted
from store.formats.values.positions import PAIRS

MAX_LINES = 200_000
MAX_ITEMS = 200_000
MAX_ID_LENGTH = 200
_GOODS_FIELDS = ("item weight", "length", "quantity")
_POSITIONS = (("lat", "lon"), ("x", "y"), *((pair,) for pair in PAIRS))
_OF_A_PLACE = ("name", "address", "street", *POSITIONS)
MOST_PIECES = 10**6
GOODS_AT_DEPOT = "is the depot, so its weight and items are not delivered."
TOO_MANY_ITEMS = f"has more than {MAX_ITEMS_PER_CUSTOMER:,} items, the limit."
_item = lru_cache(maxsize=1024)(Item)  # pallets come in few sizes


@dataclass
class Entry:
    """What a table says about one id. None is what it leaves blank."""

    id: str
    row: Row  # the first
    name: str = ""
    position: Point | None = None
    probability: float | None = None
    amounts: dict[str, Decimal] = field(default_factory=dict)  # by dimension
    items: list[Item] | None = None
    unsized: int | None = None  # the quantity on rows without a length and width
    others: dict[str, Any] = field(default_factory=dict)  # the customer's other fields, by name
    delivers: bool = False  # else all its rows are pickups
    faulty: bool = False
    orders: dict[str, "Entry"] = field(default_factory=dict)  # by number; this is their sum

    def add(self, order: "Entry") -> None:
        for name, amount in order.amounts.items():
            self.amounts[name] = self.amounts.get(name, 0) + amount
        if order.items is not None:
            self.items = [*(self.items or ()), *order.items]
        if order.unsized is not None:
            self.unsized = (self.unsized or 0) + order.unsized
        self.delivers |= order.delivers

    def goods(self, usual: Customer | None = None) -> dict[str, Any]:
        """Its amounts as a customer's fields. What it leaves blank is as `usual`, or else none."""
        kept = {name: Dimension(name).amount(usual) for name in OWN_DIMENSIONS} if usual else {}
        kept |= dict(usual.amounts) if usual else {}
        if not self.delivers:
            kept = {name: n for name, n in kept.items() if name in PICKUPS.values()}
        return named_goods_fields(kept | self.amounts)


def settle_columns(table: HeadedTable, *, floor: bool, usual_sizes: bool = False) -> list[str]:
    """Drops what another column says better, and returns the fields that go with those it has.

    With `usual_sizes`, a quantity makes sense without a length and a width.
    """
    found = table.by_field

    def merit(fields: tuple[str, ...]) -> tuple[bool, bool, bool]:
        has = [found[name] for name in fields if name in found]
        chosen = len(fields) == 1 and any(column.header in table.options.columns for column in has)
        return (
            chosen,
            len(has) == len(fields),
            bool(has) and len(fields) > 1 and not any(c.guessed for c in has),
        )

    positions = [each for each in _POSITIONS if not found.keys().isdisjoint(each)]
    best = max(positions, key=merit, default=())
    table.drop(*(name for each in positions if each != best for name in each))
    sizes = [found[name] for name in ("length", "width") if name in found]
    if any(column.guessed for column in sizes) and not (floor and len(sizes) == 2):
        table.drop(*(column.field for column in sizes if column.guessed))
    drop_item_amounts(table)
    has = table.by_field.keys()
    if not has & {"length", "width"}:
        if not has & {"item weight", "item volume"} and (table.counts or not usual_sizes):
            table.drop("quantity")
        if not table.counts:
            table.drop("rotate")
        return [*best, *["quantity"] * ("item weight" in has and not table.counts)]
    return [*best, "length", "width"]


def drop_item_amounts(table: HeadedTable) -> None:
    """A whole row's weight or volume goes before that of one item."""
    table.drop(*(f"item {name}" for name in ("weight", "volume") if name in table.by_field))


def data_rows(table: HeadedTable, known: Container[str] = ()) -> list[Row]:
    """Stops early in a table that is too large, and leaves out a last row of totals."""
    rows: list[Row] = []
    ids = set()
    for row in table.rows():
        rows.append(row)
        ids.add(table.text(row, "id") if "id" in table.by_field else "")
        places = len(ids) - 2  # less one depot and the totals
        table.report.limit(places, MAX_CUSTOMERS, "customers and depots")
        table.report.limit(len(rows), MAX_LINES, "order lines")
    if len(rows) > 1 and _sums_up(table, rows, known):
        table.report.left_out_totals(rows.pop().number)
    return rows


def _sums_up(table: HeadedTable, rows: list[Row], known: Container[str]) -> bool:
    """Whether the last row sums up the others. A customer may be called Total, too."""
    id_ = table.text(rows[-1], "id")
    if id_ in known or table.text(rows[-1], "role"):
        return False
    if not is_total(rows[-1]):
        bare = not id_ and len(rows) > 2 and all(map(is_number, rows[-1].filled))
        return bare and bool(main_amount(rows[-1], table)) and is_sum(rows[-1], rows[:-1], table)
    if not id_:
        return True
    if not main_amount(rows[-1], table):
        return means_total(id_) and id_ != table.text(rows[-2], "id")
    return id_ == rows[-1].filled[0] and is_sum(rows[-1], rows[:-1], table)


def with_id(row: Row, id_: str, table: HeadedTable) -> Row:
    return row.with_cell(table.by_field["id"].index, id_)


def with_ids(rows: list[Row], table: HeadedTable, depots: Container[str] = ()) -> list[Row]:
    """Many systems write a customer only on the first of its lines."""
    at, id_ = table.by_field["id"].index, ""
    filled: list[Row] = []
    continued = []
    for row in rows:
        if row.cell(at):
            id_ = row.cells[at]
        elif id_ and id_ not in depots and not any(table.text(row, name) for name in _OF_A_PLACE):
            if any(map(means_total, row.filled)):
                table.report.left_out_totals(row.number)
                continue
            if _adds_up(row, filled, id_, table):
                said = f"This row has no id, and weighs as much as all of {id_} above it."
                advice = "If it is their total, remove it. If not, write its id."
                table.report.fault(f"{said} {advice}", row.number)
            row = with_id(row, id_, table)
            continued.append(row)
            table.continued.add(row.number)
        filled.append(row)
    if continued:
        first = continued[0]
        said = f"This row has no id, so it was taken for a further line of {first.cells[at]}."
        table.report.warn(said + likewise(len(continued) - 1), first.number)
    return filled


def _adds_up(row: Row, above: list[Row], id_: str, table: HeadedTable) -> bool:
    """Whether a row of bare numbers is the total of its customer's rows."""
    if not all(map(is_number, row.filled)) or not main_amount(row, table):
        return False
    own = list(takewhile(lambda each: table.text(each, "id") == id_, reversed(above[-50:])))
    return len(own) > 1 and is_sum(row, own, table)


def gather(
    rows: list[Row], cells: Cells, depots: Container[str] = (), placed: Container[str] = ()
) -> dict[str, Entry]:
    """Of `depots` only the place, hours and loading times are read: the rest is often junk."""
    table = cells.table
    entries: dict[str, Entry] = {}
    items = 0
    repeated = repeated_totals(rows, table)
    has_items = bool(table.counts or table.by_field.keys() & {"length", "quantity"})
    others, dimensions = OtherFields(cells, placed), amount_fields(table)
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
        _add_place(entry, row, cells)
        others.add_address(entry.others, row, entry.row)
        order = entry
        if "order" in table.by_field:
            number = str(table.text(row, "order"))
            order = entry.orders.setdefault(number, Entry(id_, row))
        others.add_hours(order.others, row, order.row, is_depot=id_ in depots)
        if id_ in depots:
            _warn_of_goods(id_, row, table)
            others.add_loading(entry.others, row)
        else:
            _add_probability(entry, row, cells)
            others.add_order(order.others, row, order.row)
            is_pickup = row.number in table.pickup_rows
            order.delivers |= not is_pickup
            for name in dimensions:
                if (name, row.number) not in repeated:
                    _add_amount(order, name, table.dimension(row, name), row, cells)
            if has_items and not is_pickup:
                items += _add_items(order, row, cells) + _add_counted(order, row, cells)
        table.report.limit(items, MAX_ITEMS, "items", row.number)
        entry.faulty |= len(table.report.faults) > faults
    for entry in entries.values():
        for order in entry.orders.values():
            entry.add(order)
    _warn_of_repeats(rows, table)
    return entries


def _warn_of_repeats(rows: list[Row], table: HeadedTable) -> None:
    """Like rows side by side are like pallets. Far apart, something was pasted twice."""
    seen: dict[tuple[str, ...], int] = {}
    repeats, goods = [], (*table.dimensions, *_GOODS_FIELDS, *table.counts)
    if len({tuple(row.cells) for row in rows}) == len(rows):
        return
    for _, lines in groupby(rows, key=lambda row: table.text(row, "id")):
        with_goods = {
            tuple(row.cells): row.number
            for row in lines
            if any(table.text(row, field) for field in goods)
        }
        repeats += [(number, seen[cells]) for cells, number in with_goods.items() if cells in seen]
        seen |= with_goods
    if repeats:
        number, earlier = repeats[0]
        more = likewise(len(repeats) - 1)
        table.report.warn(f"This repeats row {earlier}, and both were counted.{more}", number)


def warn_of_unsized(entry: Entry, table: HeadedTable) -> None:
    if entry.unsized and not table.by_field.keys() & {"item weight", "item volume"}:
        said = f"The quantity {entry.unsized} of {entry.id} has no length and width beside it"
        table.report.warn(f"{said}, so it was not used.", entry.row.number)


def _add_place(entry: Entry, row: Row, cells: Cells) -> None:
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
            column, given = cells.position_text(row)
            said = f"The position {quoted(given)} differs from {earlier}."
            table.fault(f"{said} Each place needs its own id.", row, column)
        entry.position = entry.position or position


def _warn_of_goods(depot: str, row: Row, table: HeadedTable) -> None:
    goods = (table.text(row, name) for name in (*table.dimensions, "length", *table.counts))
    if any(re.match(r"[0.,]*[1-9]", text) for text in goods):
        table.report.warn(f"{depot} {GOODS_AT_DEPOT}", row.number)


def _add_probability(entry: Entry, row: Row, cells: Cells) -> None:
    table = cells.table
    if (probability := cells.probability(row)) is not None:
        if entry.probability not in (None, probability):
            given = quoted(table.text(row, "probability"))
            said = f"{given} differs from that of {entry.id} in row {entry.row.number}."
            table.fault(said, row, "probability")
        entry.probability = probability


def amount_fields(table: HeadedTable) -> dict[str, str]:
    """Those for which `amount_in` can give an amount, each with its dimension."""
    of_items = {name: name for name in ("weight", "volume") if f"item {name}" in table.by_field}
    return of_items | table.dimensions


def amount_in(row: Row, name: str, cells: Cells) -> Decimal | None:
    """That of the whole row."""
    if name in cells.table.by_field:
        if not cells.table.added:
            return cells.amount(row, name)
        parts = [
            n for part in cells.table.parts(name) if (n := cells.amount(row, part)) is not None
        ]
        return sum(parts, Decimal(0)) if parts else None
    if (each := cells.amount(row, f"item {name}")) is None:
        return None
    counts = [cells.pieces(row, column, MOST_PIECES) for column in cells.counted or ["quantity"]]
    if counts == [None] and not cells.counted:
        return each
    whole = each * sum(filter(None, counts))
    return plain(whole.quantize(Decimal(10) ** -MAX_DECIMALS, ROUND_CEILING))


def _add_amount(entry: Entry, name: str, dimension: str, row: Row, cells: Cells) -> None:
    if (amount := amount_in(row, name, cells)) is None:
        return
    if not dimension:
        if amount:
            said = "A pickup takes only weight and volume, so this was left out."
            cells.table.warn_once("pickup", said, row, name)
        return
    total = entry.amounts.get(dimension, 0) + amount
    if total > MAX_AMOUNT:
        what = f"{dimension}s" if dimension in OWN_DIMENSIONS else f"amounts of {dimension}"
        said = f"The {what} of {entry.id} add up to over {MAX_AMOUNT:,}, the limit."
        cells.table.fault(said, row, name)
    else:
        entry.amounts[dimension] = total


def _add_items(entry: Entry, row: Row, cells: Cells) -> int:
    table = cells.table
    length, width = cells.amount(row, "length"), cells.amount(row, "width")
    most = MAX_ITEMS_PER_CUSTOMER if "length" in table.by_field else MOST_PIECES
    quantity, rotate = cells.quantity(row, most=most), cells.rotate(row)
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
        table.fault(f"{entry.id} {TOO_MANY_ITEMS}", row, field)
        return 0
    entry.items += [item] * count
    return count
