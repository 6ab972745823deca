"""Past orders in bulk: a date and an id in each row, or a column for each date."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from engine.errors import setting
from engine.fields import CUSTOMER_FIELDS
from engine.model import Amounts, Instance
from store.formats.options import NO_OPTIONS, DateOrder, FileOptions, Layout
from store.formats.parsing.assignment import Expected
from store.formats.parsing.cell_kinds import is_number, is_total
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.customer_rows import MOST_PIECES, amount_in, drop_item_amounts
from store.formats.parsing.headed_table import OWN_DIMENSIONS, PICKUPS, HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.repeated_totals import repeated_totals
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table, headless_table
from store.formats.readers.history_by_columns import by_columns
from store.formats.readers.unknown_ids import customer_finder, report_unknown
from store.formats.report import Question, Report, quoted
from store.formats.unused.columns import Unused
from store.formats.unused.counts import take_known_loads
from store.formats.unused.dates import settle_date
from store.formats.unused.orders import judged_orders
from store.formats.values.dates import ORDERS, likely_orders, readings, spelled
from store.formats.values.fields import Units
from store.formats.values.loads import LOAD, further_name
from store.formats.values.words import means_nothing

_SIZES = (
    "weight",
    "item weight",
    "weight unit",
    "volume",
    "item volume",
    "volume unit",
    "quantity",
    "pickup",
    "pickup volume",
    "service",
)
_SERVED_BY = ("vehicle", "driver", "route")
_FIELDS = ("date", "id", "status", *_SIZES, *_SERVED_BY)
_SERVICE = next(each for each in CUSTOMER_FIELDS if each.name == "service")


@dataclass(frozen=True, slots=True)
class OrderSize:
    """In the instance's units. None is what the file does not say."""

    weight: Decimal | None = None
    volume: Decimal | None = None
    count: int | None = None
    amounts: Amounts = ()  # of further dimensions, also where one is said to be 0
    pickup: Decimal | None = None
    pickup_volume: Decimal | None = None
    service: float | None = None  # minutes
    vehicle: str = ""  # that served it, or else its route
    driver: str = ""

    @property
    def by_dimension(self) -> dict[str, Decimal]:
        stated = {"weight": self.weight, "volume": self.volume, **dict(self.amounts)}
        stated |= {"pickup": self.pickup, "pickup volume": self.pickup_volume}
        return {name: amount for name, amount in stated.items() if amount is not None}


@dataclass(frozen=True)
class OrderHistory:
    days: dict[date, tuple[str, ...]]
    warnings: tuple[str, ...]
    sizes: dict[date, dict[str, OrderSize]] = field(default_factory=dict)
    layout: Layout | None = None
    questions: tuple[Question, ...] = ()


def read_history(
    path: Path,
    instance: Instance | None = None,
    options: FileOptions = NO_OPTIONS,
    skip_unknown: bool = False,
) -> OrderHistory:
    """With an `instance`, an unknown id is a fault, or is left for the caller to skip.

    A date without an id is a day with no orders.
    """
    source = open_source(path, options)
    report, finder = source.report, customer_finder(instance) if instance else None
    table = by_columns(source, finder) or headless_table(source, _order_of_columns)
    units = Units.of(instance) if instance else Units()
    expected = Expected(_FIELDS, customer=finder, idle=_SIZES, prefix=LOAD, loads=list(units.loads))
    table = table or find_table(source, expected)
    take_known_loads(table, units)
    if instance is not None:  # a load that it does not know would limit no simulated day
        known = (*OWN_DIMENSIONS, *units.loads)
        table.drop(*(field for field, name in table.dimensions.items() if name not in known))
    table.require("date", "id")
    drop_item_amounts(table)
    lines = list(table.rows())
    settle_date(Unused(table, lines))
    dated = _dated_rows(lines, table)
    rows = list(judged_orders(table, dated, past=True).rows)
    firsts = _first_rows(rows, table, "id")
    ids = {text: (finder and finder(text)) or str(text) for text in firsts}
    for text, number in firsts.items() if not skip_unknown else ():
        if instance is not None and text and ids[text] not in instance.nodes:
            report_unknown(text, instance, report, number, table.by_field["id"].header)
    column = table.by_field["date"].header
    dates = _dates(_first_rows(dated, table, "date"), options.date_order, report, column)
    report.check()
    if not dates:
        report.refuse("There are no rows below the header.")
    if not any(ids):
        report.refuse(f"The column {quoted(table.by_field['id'].header)} holds no id at all.")
    if source.workbook and _half_converted(dates):
        report.warn(
            "Up to the 12th of a month the dates are a spreadsheet's, and after it they are text. "
            "It has probably swapped day and month. If so, import the file that it was made from."
        )
    depots = {"", *(depot.id for depot in (instance.depots if instance else ()))}
    orders: dict[date, dict[str, list[Row]]] = {day: {} for day in sorted(dates.values())}
    for row in rows:
        if (id_ := ids[table.text(row, "id")]) not in depots:
            orders[dates[table.text(row, "date")]].setdefault(id_, []).append(row)
    if "" in ids and table.header.number:
        said = "The id is missing. A date with no id at all counts as a day with no orders."
        report.warn(said, firsts[""])
    sizes = _sizes(orders, rows, table, instance)
    table.warn_of_unused()
    days = {day: tuple(by_id) for day, by_id in orders.items()}
    return OrderHistory(days, report.told(), sizes, table.layout, tuple(report.questions))


def _first_rows(rows: list[Row], table: HeadedTable, name: str) -> dict[str, int]:
    at, first = table.by_field[name].index, dict[str, int]()
    for row in rows:
        first.setdefault(row.cell(at), row.number)
    return first


def _dated_rows(lines: list[Row], table: HeadedTable) -> list[Row]:
    """A further line of an order may leave both its date and its id blank."""
    rows: list[Row] = []
    places = [table.by_field[name].index for name in ("date", "id")]
    for row in lines:
        text = table.text(row, "date")
        if is_total(row) and not readings(text):
            table.report.left_out_totals(row.number)
        elif text:
            rows.append(row)
        elif rows and not table.text(row, "id") and not all(map(is_number, row.filled)):
            for at in places:
                row = row.with_cell(at, rows[-1].cell(at))
            table.continued.add(row.number)
            rows.append(row)
        else:
            table.fault(f"The date is missing beside {quoted(row.filled[0])}.", row, "date")
    return rows


def _sizes(
    orders: dict[date, dict[str, list[Row]]],
    rows: list[Row],
    table: HeadedTable,
    instance: Instance | None,
) -> dict[date, dict[str, OrderSize]]:
    """Sizes only refine a simulation, so one that cannot be read is left out, with a warning."""
    if not (table.by_field.keys() & {*_SIZES, *_SERVED_BY} or table.counts or table.dimensions):
        return {}
    table.idle |= {*table.counts, *table.dimensions}
    cells = Cells(table, rows, Units.of(instance) if instance else Units())
    if instance and instance.fleet.capacity and cells.weight_units and not instance.weight_unit:
        table.report.warn(
            f"The capacity has no unit, so it was taken to be in {cells.weight_unit}."
        )
    repeated = repeated_totals(rows, table)
    has_pickups = table.pickup_rows or table.by_field.keys() & PICKUPS.values()

    def total(lines: list[Row], name: str) -> Decimal | None:
        counted = [row for row in lines if (name, row.number) not in repeated]
        amounts = [(amount_in(row, name, cells), table.text(row, name)) for row in counted]
        known = [amount for amount, _ in amounts if amount is not None]
        faulty = any(text and amount is None for amount, text in amounts)
        return sum(known, Decimal(0)) if known and not faulty else None

    def collected(lines: list[Row], name: str) -> Decimal | None:
        as_rows = [row for row in lines if row.number in table.pickup_rows]
        parts = (total(lines, PICKUPS[name]), total(as_rows, name))
        known = [amount for amount in parts if amount is not None]
        return sum(known, Decimal(0)) if known else None

    def named(lines: list[Row], name: str) -> str:
        texts = (table.text(row, name) for row in lines)
        return next((str(text) for text in texts if not means_nothing(text)), "")

    def size(lines: list[Row]) -> OrderSize:
        if deliveries := [row for row in lines if row.number not in table.pickup_rows]:
            found = delivered(deliveries)
        else:
            loads = Units.of(instance).loads if instance else {}
            found = OrderSize(Decimal(0), Decimal(0), 0, tuple((n, Decimal(0)) for n in loads))
        minutes = (cells.value(row, _SERVICE) for row in lines)
        found = replace(
            found,
            service=max((each for each in minutes if each is not None), default=None),
            vehicle=named(lines, "vehicle") or named(lines, "route"),
            driver=named(lines, "driver"),
        )
        if not has_pickups:
            return found
        weight, volume = (collected(lines, name) for name in PICKUPS)
        return replace(found, pickup=weight, pickup_volume=volume)

    def delivered(lines: list[Row]) -> OrderSize:
        columns = list(table.counts) or ["quantity"]
        counts = [cells.quantity(row, name, MOST_PIECES) for row in lines for name in columns]
        count = sum(filter(None, counts)) if counts.count(None) < len(counts) else None
        further = ((further_name(name), total(lines, name)) for name in table.dimensions)
        amounts = tuple((name, amount) for name, amount in further if name and amount is not None)
        return OrderSize(total(lines, "weight"), total(lines, "volume"), count, amounts)

    found = {day: {id_: size(lines) for id_, lines in ids.items()} for day, ids in orders.items()}
    return {
        day: given
        for day, sizes in found.items()
        if (given := {id_: each for id_, each in sizes.items() if each != OrderSize()})
    }


def _half_converted(dates: dict[str, date]) -> bool:
    """A spreadsheet that expects the other order makes dates of only those that fit both."""
    kinds = {(text.startswith(day.isoformat()), day.day <= 12) for text, day in dates.items()}
    return kinds == {(True, True), (False, False)}


def _order_of_columns(cells: Sequence[str]) -> Sequence[str]:
    dated = [bool(readings(cell)) and not cell.isdigit() for cell in cells]
    return ("date", "id") if dated[0] else ("id", "date") if dated[1] else ()


def _dates(
    rows: dict[str, int], told: DateOrder | None, report: Report, column: str
) -> dict[str, date]:
    """One order of day and month must fit the whole file, and only one."""
    options: dict[str, dict[DateOrder, date]] = {}
    fitting, witness = [told] if told else list(ORDERS), ""
    for text, row in rows.items():
        found = readings(text)
        if not told and len(set(found.values())) > 1:
            found = {order: found[order] for order in likely_orders(text) if order in found}
        still = [order for order in fitting if order in found]
        if not found:
            report.fault(f"{quoted(text)} is not a date such as 2026-01-31.", row, column)
        elif not still:
            reason = "the option" if told else f"{quoted(witness)} in row {rows[witness]}"
            said = f"{quoted(text)} has day and month in another order than {reason}."
            report.fault(said, row, column)
        else:
            witness = text if still != fitting else witness
            options[text], fitting = found, still
    for text, found in options.items():
        if len(days := sorted({found[order] for order in fitting})) > 1:
            report.refuse(
                f"Day and month cannot be told apart: {quoted(text)} can mean "
                f"{' or '.join(map(spelled, days))}. Give " + setting("date-order") + ".",
                rows[text],
                column,
            )
    return {text: found[fitting[0]] for text, found in options.items()}
