"""A day's orders from a customer table: changed goods, and one-off stops."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from engine.errors import setting
from engine.fields import SERVICE, WINDOWS, common_values, windows_as_typed
from engine.model import (
    MAX_ITEMS_PER_CUSTOMER,
    Customer,
    Instance,
    Item,
    Order,
)
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.customer_rows import (
    TOO_MANY_ITEMS,
    Entry,
    data_rows,
    gather,
    settle_columns,
    warn_of_unsized,
    with_id,
    with_ids,
)
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.other_fields import OtherFields
from store.formats.parsing.raw_table import Row
from store.formats.readers.day_slips import warn_of_slips
from store.formats.readers.depot_names import with_known_depots
from store.formats.readers.identity.regulars import Regulars
from store.formats.readers.plausibility import (
    is_beyond_any_truck,
    odd_sizes,
)
from store.formats.readers.unknown_ids import Finder, settle_unknown_orders
from store.formats.readers.vehicle_names import with_known_vehicles
from store.formats.unused.columns import Unused
from store.formats.unused.counts import take_known_loads
from store.formats.unused.dates import warn_of_other_days
from store.formats.unused.order_numbers import with_order_numbers
from store.formats.unused.orders import judged_orders
from store.formats.unused.places import judge_customer_depots, judge_positions
from store.formats.values.fields import Units

_NO_GOODS: dict[str, Any] = {
    "weight": 0,
    "volume": 0,
    "pickup": 0,
    "pickup_volume": 0,
    "amounts": (),
}


def orders_in_table(
    table: HeadedTable, instance: Instance, finder: Finder, day: date | None
) -> list[Customer]:
    has_floor = instance.fleet.floor is not None
    take_known_loads(table, Units.of(instance))
    table.require("id", *settle_columns(table, floor=has_floor, usual_sizes=has_floor))
    depots = {"depot", "Depot", "DEPOT", *instance.nodes} - instance.by_id.keys()
    rows = with_ids(data_rows(table, instance.nodes), table, depots)
    rows = with_order_numbers(Unused(table, rows))
    unused = judged_orders(table, rows, depots)
    judge_customer_depots(unused, Units.of(instance).depots)
    judge_positions(unused, needed=False)
    warn_of_other_days(unused, day)
    rows = list(unused.rows)
    cells = Cells(table, rows, Units.of(instance))
    regulars = Regulars(instance)
    rows = [_with_known_id(row, cells, finder, regulars) for row in rows]
    entries = gather(
        [row for row in rows if table.text(row, "id") not in depots], cells, placed=instance.by_id
    )
    looked_up = _locate_one_offs(entries, instance, table)
    entries = _without_unknown(entries, instance, table)
    _check_units(entries, cells, instance)
    orders: list[Customer] = []
    for entry in entries.values():
        with table.report.catching(entry.row.number):
            if not entry.faulty:
                orders += _orders(entry, cells, instance, entry.id in looked_up)
    numbers = {id_: entry.row.number for id_, entry in entries.items()}
    orders = with_known_vehicles(orders, instance.fleet, numbers, table.report)
    orders = with_known_depots(orders, Units.of(instance).depots, numbers, table.report)
    table.report.check()
    warn_of_slips(entries, orders, instance, regulars, table)
    table.warn_of_unused()
    return orders


def _with_known_id(row: Row, cells: Cells, finder: Finder, regulars: Regulars) -> Row:
    """A row with a customer's name but a position far from it is a one-off stop."""
    text = cells.table.text(row, "id")
    if (id_ := finder(text)) != text and regulars.called(text):
        found = regulars.find(text, OtherFields(cells).address(row), cells.position(row))
        id_ = found.id if found else None
    return row if id_ in (None, text) else with_id(row, id_ or text, cells.table)


def _locate_one_offs(entries: dict[str, Entry], instance: Instance, table: HeadedTable) -> set[str]:
    """Gives a position to those that have only an address, and returns their ids."""
    wanting = [
        Customer(entry.id, name=entry.name, address=entry.others["address"])
        for entry in entries.values()
        if entry.id not in instance.by_id and entry.position is None and not entry.faulty
        if entry.others.get("address")
    ]
    if not wanting:
        return set()
    from store.formats.readers.locating import locate  # which most days need not load
    from store.maps.addresses import map_for

    if not (name := map_for(instance, table.options.map_name)):
        return set()
    options, report, found = replace(table.options, map=name), table.report, {}
    rows = {each.id: entries[each.id].row.number for each in wanting}
    with report.catching():
        found = locate(
            wanting, rows, instance.depot, instance.places, options, report, optional=True
        )
    for entry in (entries[id_] for id_ in rows):
        if place := found.get(entry.id):
            entry.position, entry.others["position_note"] = place.position, place.position_note
        else:
            entry.faulty = not options.skip_unknown
    return set(found)


def _without_unknown(
    entries: dict[str, Entry], instance: Instance, table: HeadedTable
) -> dict[str, Entry]:
    """An id that is no customer's needs a position, or a row in the matrix."""
    known = {*instance.by_id, *(instance.matrix.ids if instance.matrix else ())}
    unknown = {
        id_: entry.row.number
        for id_, entry in entries.items()
        if id_ not in known and entry.position is None and not entry.faulty
    }
    skip, column = table.options.skip_unknown, table.by_field["id"].header
    settle_unknown_orders(unknown, instance, table.report, skip=skip, column=column)
    return {id_: entry for id_, entry in entries.items() if id_ not in unknown}


def _check_units(entries: dict[str, Entry], cells: Cells, instance: Instance) -> None:
    table, floor = cells.table, instance.fleet.floor
    capacity = max(each.capacity or Decimal(0) for each in instance.fleet.types)
    if cells.weight_unit and capacity and not instance.weight_unit:
        unit = cells.weight_unit
        said = f"The capacity {capacity:,} has no unit"
        if len(cells.weight_units) > 1 or is_beyond_any_truck(capacity, unit):
            table.report.fault(
                f"{said}, so weights in {' and '.join(cells.weight_units)} cannot be set against "
                "it. Give the fleet's capacity a unit, or write the weights without one."
            )
        else:
            table.report.warn(f"{said}, so it was taken to be in {unit} too.")
    if "volume" not in table.idle and cells.volume_units and not instance.volume_unit:
        said = (
            f"The vehicles' volume has no unit, so it was taken to be in {cells.volume_unit} too."
        )
        table.report.warn(said)
    for name, own in Units.of(instance).loads.items():
        if not own and (unit := cells.load_units.get(name, "")):
            said = f"The capacity for {name} has no unit, so it was taken to be in {unit} too."
            table.report.warn(said)
    if not (loaded := [entry for entry in entries.values() if entry.items]):
        return
    if floor is None:
        said = f"{loaded[0].id} has items, but the fleet has no floor. Give it one with "
        table.fault(said + setting("floor") + ".", loaded[0].row, "length")
    elif cells.size_unit and not floor.unit:
        table.report.warn(f"The floor has no unit, so it was taken to be in {cells.size_unit} too.")
    if doubt := odd_sizes(floor, (item for entry in loaded for item in entry.items or ())):
        table.report.warn(doubt)


def _orders(entry: Entry, cells: Cells, instance: Instance, looked_up: bool) -> Iterator[Customer]:
    """Each has its customer's id."""
    if (
        usual := instance.by_id.get(entry.id) or _one_off(entry, cells, instance, looked_up)
    ) is None:
        return
    visits: dict[tuple[object, ...], list[Entry]] = {}
    for own in entry.orders.values():
        visits.setdefault(tuple(map(own.others.get, WINDOWS)), []).append(own)
    for number, own in entry.orders.items() or [("", entry)]:
        together = visits.get(tuple(map(own.others.get, WINDOWS)), [own])
        rest = replace(usual, **entry.others) if entry.orders else usual
        if (order := _order(own, _left_for(own, together, rest), cells.table)) is not None:
            yield Order.of(order, number=number) if number else order


def _left_for(own: Entry, together: list[Entry], usual: Customer) -> Customer:
    """The usual goods count once for a visit, and only where none of its orders states any."""
    if len(together) == 1:
        return usual
    is_first = own is next((each for each in together if each.delivers), together[0])
    stated = {name: Decimal(0) for each in together for name in each.amounts}
    left = Entry(own.id, own.row, amounts=stated, delivers=True).goods(usual if is_first else None)
    counted = any(each.items is not None or each.unsized is not None for each in together)
    keeps_items = own.unsized is not None or (is_first and not counted)
    return replace(usual, items=usual.items if keeps_items else (), **_NO_GOODS | left)


def _order(entry: Entry, usual: Customer, table: HeadedTable) -> Customer | None:
    given = entry.others | entry.goods(usual)
    if ("opens" in given) != ("closes" in given):
        first = next(iter(windows_as_typed(usual)), (None, None))
        given = dict(zip(("opens", "closes"), first, strict=True)) | given
        if _is_overnight(given["opens"], given["closes"]) and not _is_overnight(*first):
            said = f"With its usual other end, the window of {entry.id} ends before it starts."
            table.report.fault(f"{said} Give both from and until.", entry.row.number)
            return None
    return replace(usual, items=_items(entry, usual, table) if entry.delivers else (), **given)


def _is_overnight(opens: float | None, closes: float | None) -> bool:
    return opens is not None and closes is not None and closes < opens


def _items(entry: Entry, usual: Customer, table: HeadedTable) -> tuple[Item, ...]:
    """Where no size is given, a quantity counts the customer's usual item."""
    count = entry.unsized
    if count is None or entry.items is not None or not usual.items:
        warn_of_unsized(entry, table)
        return usual.items if entry.items is None else tuple(entry.items)
    if count == len(usual.items):
        return usual.items
    if count > MAX_ITEMS_PER_CUSTOMER:
        said = f"{entry.id} {TOO_MANY_ITEMS}"
    elif count == 0 or len(set(usual.items)) == 1:
        return usual.items[:1] * count
    else:
        said = f"The usual items of {entry.id} differ, so the quantity needs a length and width."
    table.fault(said, entry.row, "quantity")
    return ()


def _one_off(entry: Entry, cells: Cells, instance: Instance, looked_up: bool) -> Customer | None:
    table = cells.table
    report, row = table.report, entry.row.number
    listed_in = [
        each is None or entry.id in each.rows for each in (instance.matrix, instance.durations)
    ]
    if not all(listed_in) and instance.roads is None:  # a server has roads to any position
        matrix = "matrix of driving times" if listed_in[0] else "distance matrix"
        said = f"The one-off stop {entry.id} is not in the instance's {matrix}."
        report.fault(f"{said} Import the instance again with one that has it.", row)
    elif entry.position and not looked_up and cells.geographic != instance.geographic:
        wanted = "lat and lon" if instance.geographic else "x and y"
        report.fault(f"The position of {entry.id} must be given as {wanted}, like the others.", row)
    else:
        is_weighed = "weight" in entry.amounts or "pickup" in entry.amounts
        if not is_weighed and any(each.capacity for each in instance.fleet.types):
            report.warn(f"The one-off stop {entry.id} has no weight, so it weighs 0.", row)
        service = common_values(instance.customers, SERVICE)
        return Customer(entry.id, entry.position, Decimal(0), (), entry.name, **service)
    return None
