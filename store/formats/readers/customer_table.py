"""Reading a customer table as an instance."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.errors import setting
from engine.fields import SERVICE
from engine.model import Customer, Metric, listed
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.parsing.assignment import Expected
from store.formats.parsing.cell_kinds import is_number, looks_like_depot
from store.formats.parsing.columns import FLEET, Column, folded, which_column
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.customer_rows import (
    Entry,
    data_rows,
    gather,
    settle_columns,
    warn_of_unsized,
    with_ids,
)
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.source import Source
from store.formats.parsing.table_finder import find_table
from store.formats.parsing.terms import LOOSE
from store.formats.parsing.vocabulary import (
    ADDRESS_PARTS,
    CUSTOMER_COLUMNS,
    POSITIONS,
    SETTINGS,
    fields_named,
    idle_fields,
)
from store.formats.readers.depots import depot_rows
from store.formats.readers.fleet_reading import FleetReading
from store.formats.readers.fleets import fleet_so_far, floor_of
from store.formats.readers.identity.missing_ids import by_name, numbered
from store.formats.readers.own_columns import read_own_columns, read_roles
from store.formats.report import Answer, quoted
from store.formats.unused.counts import (
    ask_for_item_size,
    ask_for_pallet_spaces,
    take_known_loads,
)
from store.formats.unused.dates import warn_of_added_dates
from store.formats.unused.orders import judged_orders
from store.formats.unused.places import judge_customer_depots, judge_positions
from store.formats.unused.weekdays import take_weekday_columns
from store.formats.values.fields import Units
from store.formats.values.loads import LOAD
from store.formats.values.units import DISTANCES


def find_customer_table(source: Source, fleet: FleetReading | None) -> HeadedTable:
    options, last = source.options, source.options.last
    fleets = [each.fleet for each in (fleet, last) if each is not None]
    timed = options.speed or options.durations or options.names_server or (last and last.timed)
    idle = idle_fields(
        timed=bool(timed) and not options.ignore_times,
        volume=bool(options.volume) or any(each.volume for f in fleets for each in f.types),
    )
    own = {header: each for header, each in options.columns.items() if not header.startswith(FLEET)}
    source.options = replace(options, columns=own)
    loads = list(Units.of(last).loads) if last else []
    fields = (*CUSTOMER_COLUMNS, "role", *SETTINGS)
    table = find_table(
        source, Expected(fields, depot=options.depot, idle=idle, prefix=LOAD, loads=loads)
    )
    source.report.detected.insert(0, "customer table")
    return table


def read_customers(
    table: HeadedTable, options: FileOptions, fleet: FleetReading | None
) -> Contents:
    usual_floor = floor_of(Contents(), options, fleet)
    if usual := fleet_so_far(Contents(), options, fleet):
        take_known_loads(table, usual.units)
    table.require(
        *settle_columns(table, floor=bool(usual_floor or "vehicle floor" in table.by_field))
    )
    rows, has_ids = _identified_rows(table, options)
    contents = Contents(has_ids=has_ids)
    if table.unit("x") in DISTANCES:
        contents.distance_unit = table.unit("x")
    places = read_roles(table, rows, contents, options)
    contents.rows = {str(id_): row.number for row in places[::-1] if (id_ := table.text(row, "id"))}
    if not depot_rows(contents, options) and not (options.depot or options.depot_at):
        _depot_by_name(table, places, contents)
    depots = depot_rows(contents, options)
    places = with_ids(places, table, depots)
    read_own_columns(table, rows, contents, options)
    unused = judged_orders(table, places, depots)
    places = list(unused.rows)
    names = {str(table.text(row, "id")): table.text(row, "name") for row in places[::-1]}
    judge_customer_depots(unused, {id_: names.get(id_, "") for id_ in depots})
    judge_positions(unused, needed=not (options.matrix or contents.matrix))
    warn_of_added_dates(unused)
    floor = floor_of(contents, options, fleet)
    cells = Cells(table, places, Units(size=floor.unit if floor else ""))
    entries = gather(places, cells, depots)
    take_weekday_columns(unused, {id_: e for id_, e in entries.items() if id_ not in depots})
    contents.geographic = cells.geographic
    stated = table.texts(places, "distances")
    if contents.geographic and contents.metric is Metric.EUCLIDEAN and not stated:
        contents.metric = Metric.GREAT_CIRCLE
    contents.weight_unit, contents.volume_unit = cells.weight_unit, cells.volume_unit
    contents.load_units = cells.load_units
    if any(entry.items for entry in entries.values()):
        contents.size_unit = cells.size_unit
    contents.rows = {id_: entry.row.number for id_, entry in entries.items()}
    contents.without_service = {
        (id_, name) for id_, e in entries.items() for name in SERVICE if e.others.get(name) == 0
    }
    for entry in entries.values():
        if not entry.faulty:
            with table.report.catching(entry.row.number):
                contents.places.append(_customer(entry))
    chosen = fleet_so_far(contents, options, fleet)
    weighs = chosen is None or any(each.capacity for each in chosen.fleet.types)
    weighs &= fleet is not None or options.fleet is None  # a faulty fleet table is settled first
    _check_blanks(table, {id_: e for id_, e in entries.items() if id_ not in depots}, weighs)
    if floor and "length" not in table.by_field:
        ask_for_item_size(table, floor)
    elif fleet is not None and not floor:
        ask_for_pallet_spaces(table, fleet.columns)
    table.warn_of_unused()
    return contents


def _identified_rows(table: HeadedTable, options: FileOptions) -> tuple[list[Row], bool]:
    """Without a column of ids, names serve, or else numbers. Also whether the file has ids."""
    if not any(column.field for column in table.columns):
        table.require("id")
    rows = data_rows(table)
    if not rows:
        table.report.refuse("There are no rows below the header.")
    if table.texts(rows, "id"):
        return rows, True
    table.drop("id")
    names = [table.by_field[name] for name in ("name", "town") if name in table.by_field]
    first = [column for column in table.unused[:1] if column.index == 0 and column.written]
    # "Shop" with S1 and S2, beside "Name", holds the ids that a day's orders will use.
    codes = [
        column
        for column in first
        if fields_named([column.header], ("name",)) and re.fullmatch(r"\S*\d", column.example)
    ]
    has_matrix = options.matrix or options.durations  # which goes by the file's words
    for column in (*codes, *names, *first):
        if _tells_apart(column, rows, table):
            if column.field == "name" and not has_matrix:
                return by_name(rows, table, column), False
            table.use(column, "id")
            return rows, True
    if has_matrix:
        table.require("id")
    question = which_column("id", table.unused, blocking=False)
    rows, done = numbered(rows, table)
    said = f"There is no column id, so {done}. If a column holds ids, name it with "
    table.report.ask(question, said + setting("column", "id") + ".")
    return rows, False


def _tells_apart(column: Column, rows: list[Row], table: HeadedTable) -> bool:
    """Whether no two places have the same value. Only a name may stand for one place twice."""
    axes = [name for name in POSITIONS if name in table.by_field]
    placed = [(row.cell(column.index), [table.text(row, axis) for axis in axes]) for row in rows]
    places = {(name, *at) for name, at in placed if any(at)}
    positioned = {name for name, *_ in places}
    if table.options.map_name:  # a chain's shops differ in their addresses alone
        parts = [name for name in ADDRESS_PARTS if name in table.by_field]
        places |= {
            (name, address)
            for row, (name, at) in zip(rows, placed, strict=True)
            if not any(at) and (address := folded("".join(table.text(row, p) for p in parts)))
            if name not in positioned
        }
    names = {name for name, *_ in places}
    if "" in names or len(names) < len(places):
        return False
    return column.field == "name" or len({name for name, _ in placed}) == len(rows)


def _depot_by_name(table: HeadedTable, rows: list[Row], contents: Contents) -> None:
    """One row alone that is called Warehouse or the like, and orders nothing."""
    named = {
        table.text(row, "id"): (row, text)
        for row in rows
        if not any(re.search("[1-9]", table.text(row, name)) for name in table.dimensions)
        for text in (table.text(row, "id"), table.text(row, "name"))
        if looks_like_depot(text)
    }
    if len(named) == 1 and "" not in named and "depot" not in map(str.casefold, contents.rows):
        [(id_, (row, text))] = named.items()
        contents.depots = [str(id_)]
        said = f"{quoted(text)} was taken for the depot. If it is not, give "
        table.report.warn(said + setting("depot-at") + ".", row.number)


def _customer(entry: Entry) -> Customer:
    fields: dict[str, Any] = entry.others | entry.goods() | {"items": tuple(entry.items or ())}
    return Customer(
        entry.id, entry.position, name=entry.name, probability=entry.probability, **fields
    )


def _check_blanks(table: HeadedTable, customers: Mapping[str, Entry], weighs: bool) -> None:
    """Unless a vehicle `weighs` its load, orders need no weight."""
    sound = [entry for entry in customers.values() if not entry.faulty]
    for entry in sound:
        warn_of_unsized(entry, table)
    weights = table.by_field.keys() & {"weight", "item weight"}
    for column in weights if weighs else ():
        for entry in sound:
            if entry.amounts.keys().isdisjoint(("weight", "pickup")):
                table.fault(f"{entry.id} has no weight. Write 0 for none.", entry.row, column)
    if weighs and not weights and "pickup" not in table.by_field:
        _ask_for_weights(table)
    blank = [e.id for e in sound if e.amounts.keys().isdisjoint(("volume", "pickup volume"))]
    if "volume" not in table.idle and 0 < len(blank) < len(sound):
        table.report.warn(f"These have no volume, so it counts as 0: {listed(blank)}.")
    certain = [entry.id for entry in sound if entry.probability is None]
    if 0 < len(certain) < len(sound):
        table.report.warn(f"These have no probability, so they always order: {listed(certain)}.")


def _ask_for_weights(table: HeadedTable) -> None:
    unsure = [
        column
        for column in table.unused
        if is_number(column.example) and column.header not in table.options.columns
        if not fields_named([column.header], ("id", "lat", "lon", "x", "y"), least=LOOSE - 4)
    ]
    if not unsure or (table.read_apart and not table.pickup_rows):
        table.report.warn("There is no column weight, so every order weighs 0.")
        return
    none = Answer("None: every order weighs 0", dict.fromkeys((c.header for c in unsure), ""))
    table.report.ask(
        which_column("weight", unsure, none),
        f"There is no column weight. If it is among {listed([quoted(c.header) for c in unsure])}, "
        "name it with "
        + setting("column", "weight")
        + ". If not, add one, or leave those out with "
        + setting("ignore")
        + ".",
    )
