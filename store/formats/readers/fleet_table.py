"""A fleet table: a row for each vehicle, or for each type with its count."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from engine.errors import InputError, setting
from engine.fields import VEHICLE_FIELDS, Kind
from engine.model import Fleet, Floor, Instance, VehicleType, listed
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.parsing.assignment import Expected, assign_fields
from store.formats.parsing.cell_kinds import is_number, is_total
from store.formats.parsing.columns import (
    FLEET,
    header_unit,
    header_words,
    letters,
    which_column,
)
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table
from store.formats.parsing.vocabulary import FLEET_TERMS
from store.formats.readers.fleet_reading import FleetReading
from store.formats.readers.plausibility import odd_floor, unlimited_weight
from store.formats.report import Answer, BadValue, Question, Report, likewise, naming, quoted
from store.formats.unused.amounts import ask_for_payload, judge_limits, judge_units, take_volume
from store.formats.unused.columns import Unused
from store.formats.unused.counts import (
    AS_VOLUME,
    pallets_among,
    take_pallets_as_capacity,
    weighs_pallets,
)
from store.formats.unused.places import judge_fleet_depots
from store.formats.unused.statuses import available_vehicles
from store.formats.unused.times import judge_times
from store.formats.unused.vehicles import judge_breaks, judge_vehicles
from store.formats.values.ends import depot_named, to_end
from store.formats.values.fields import UNLIMITED, Units
from store.formats.values.loads import CAPACITY, further_name
from store.formats.values.units import (
    floor_in,
    parse_floor,
    room_in,
)

MAX_VEHICLE_ROWS = 1_000

_EXPECTED = Expected(list(FLEET_TERMS), FLEET_TERMS, prefix=CAPACITY)
_LIMITS = {"capacity", "volume", "floor", "capacities"}
_READ_APART = (Kind.WEIGHT, Kind.VOLUME, Kind.AMOUNTS, Kind.FLOOR, Kind.TIME)
_PLAIN = [
    field for field in VEHICLE_FIELDS if field.kind not in _READ_APART and field.name != "name"
]


def read_fleet(path: Path, instance: Instance, options: FileOptions = NO_OPTIONS) -> FleetReading:
    """In the instance's units, with its depots spelled as it does."""
    units = Units.of(instance)
    found = _read_file(path, options, units.depots).in_units(units)
    fleet = at_depots(found.fleet, units.depots, instance.geographic)
    usual = options.earlier_rules.breaks
    fleet = Fleet.of(replace(each, breaks=each.breaks or usual) for each in fleet.types)
    doubts = filter(None, [odd_floor(fleet), unlimited_weight(fleet, instance.customers)])
    return replace(found, fleet=fleet, warnings=(*found.warnings, *doubts))


def at_depots(fleet: Fleet, names: Mapping[str, str], geographic: bool) -> Fleet:
    """With the ids of the depots that it names, and its ends understood. `names` go by id."""

    def settled(each: VehicleType) -> VehicleType:
        end = each.end
        if end and isinstance(end, str):
            with naming(f"The end of {each.label}", end):
                end = to_end(end, names, geographic)
        return replace(each, depot=depot_named(each.depot, names) or each.depot, end=end)

    return Fleet.of(map(settled, fleet.types))


def fleet_beside_customers(
    options: FileOptions, report: Report, depots: Mapping[str, str]
) -> FleetReading | None:
    """That of `options.fleet`. Its faults and warnings are told with those of the customers.

    Among the options' columns, its own are those that start with `fleet: `.
    """
    if options.fleet is None:
        return None
    own = {h.removeprefix(FLEET): m for h, m in options.columns.items() if h.startswith(FLEET)}
    asked = len(report.questions)
    with report.including():
        found = _read_file(
            options.fleet,
            replace(options, columns=own, sheet=None, layout=None),
            depots,
            weighs_pallets(options.columns),
        )
        report.warnings += found.warnings
        report.questions += map(_about_the_fleet, found.questions)
        return found
    report.questions[asked:] = map(_about_the_fleet, report.questions[asked:])
    return None


def _about_the_fleet(question: Question) -> Question:
    answers = [
        replace(answer, columns={FLEET + header: each for header, each in answer.columns.items()})
        for answer in question.answers
    ]
    return replace(
        question, text=f"In the fleet table: {question.text}", setting="fleet", answers=answers
    )


def _read_file(
    path: Path, options: FileOptions, depots: Mapping[str, str], in_pallets: bool = False
) -> FleetReading:
    """The options' fleet fills in what a row leaves blank. Orders may be weighed `in_pallets`."""
    source = open_source(path, options)
    source.report.columns_by = "fleet-column"
    table = find_table(source, replace(_EXPECTED, depots=depots))
    if in_pallets:
        take_pallets_as_capacity(table)
    rows = []
    for row in table.rows():
        rows.append(row)
        table.report.limit(len(rows), MAX_VEHICLE_ROWS, "rows of vehicles")
    if len(rows) > 1 and is_total(rows[-1]):
        table.report.left_out_totals(rows.pop().number)
    available = _judged(table, rows, depots)
    found = _read(table, available, options)
    left_out = (table.text(row, "vehicle") for row in rows if row not in available)
    table.warn_of_unused()
    columns = tuple(replace(each, header=FLEET + each.header) for each in table.columns)
    return replace(
        found,
        warnings=table.report.told(),
        columns=columns,
        questions=tuple(table.report.questions),
        unavailable=tuple(filter(None, left_out)),
    )


def _judged(table: HeadedTable, rows: list[Row], depots: Mapping[str, str]) -> list[Row]:
    """The rows of vehicles that can be sent, once the unused columns are settled."""
    used = [column.index for column in table.columns if column.field]
    if strays := [row for row in rows if used and not any(map(row.cell, used))]:
        said = "This row is blank in every column that is used, so it is no vehicle."
        table.report.warn(said + likewise(len(strays) - 1), strays[0].number)
    given = [row for row in rows if row not in strays]
    unused = Unused(table, available_vehicles(Unused(table, given)))
    if given and not unused.rows:
        table.report.refuse("No vehicle is available.", column=table.by_field["available"].header)
    judge_fleet_depots(unused, depots)
    judge_breaks(unused)
    judge_times(unused, of_vehicles=True)
    take_volume(unused)
    judge_units(unused)
    judge_vehicles(unused)
    judge_limits(unused)
    return list(unused.rows)


def read_fleet_rows(table: HeadedTable, rows: Sequence[Row]) -> FleetReading:
    """Those of an exported instance, whose cells stand in the columns `fleet: ...`."""
    columns = [
        replace(column, header=column.header.removeprefix(FLEET), field="", unit="")
        if column.header.startswith(FLEET)
        else replace(column, header=f"[{letters(column.index)}]", field="", size=None)
        for column in table.columns
    ]
    ends = {column.index: "end" for column in columns if column.header == "end"}
    columns = assign_fields(columns, rows, ends, _EXPECTED, table.report)
    own = HeadedTable(table.raw, table.header, table.start, columns, table.report, table.options)
    return _read(own, rows, NO_OPTIONS)


def _read(table: HeadedTable, rows: Sequence[Row], usual: FileOptions) -> FleetReading:
    report, has = table.report, table.by_field.keys()
    if "floor" in has:
        table.drop("length", "width")
    sizes = ["length", "width"] if table.by_field.keys() & {"length", "width"} else []
    if not (usual.capacity or usual.volume or usual.capacities or usual.floor or sizes):
        _require_a_limit(table)
    table.require(*sizes)
    if not rows:
        report.refuse("There are no rows below the header.")
    for name in ("max hours", "overtime after"):
        _ask_for_hours(table, rows, name)
    cells = Cells(table, rows, Units(), room=True)
    found = []
    no_weight: dict[str, Any] = {"capacity": None}
    for row in rows:
        if re.fullmatch(r"0+([.,]0*)?", table.text(row, "count")):
            report.warn("The count is 0, so this row was left out.", row.number)
            continue
        faults = len(report.faults)
        values = _usual_values(usual, cells) | _values(row, cells)
        if not (values.keys() & _LIMITS or usual.capacities) and len(report.faults) == faults:
            table.fault("The capacity is missing.", row, "capacity")
        if len(report.faults) == faults:
            with report.catching(row.number):
                found.append(VehicleType(str(table.text(row, "vehicle")), **no_weight | values))
    report.check()
    with report.catching():
        fleet = Fleet.of(_named(_with_one_size_unit(found, report), report))
    report.check()
    units = cells.weight_unit or usual.capacity_unit, cells.volume_unit or usual.volume_unit
    reading = FleetReading(fleet, (), *units, _unit_of_distance_costs(table), (), cells.load_units)
    return replace(reading, range_unit=cells.range_unit).with_capacities(
        usual.capacities, keep_own=True
    )


def _require_a_limit(table: HeadedTable) -> None:
    if table.dimensions or table.by_field.keys() & _LIMITS:
        return
    numbers = [c for c in table.columns if not c.field and is_number(c.example)]
    if not (spaces := pallets_among(table.columns)):
        if gross := table.by_field.get("gross weight"):
            ask_for_payload(table, gross, [each.header for each in numbers])
        else:
            table.require("capacity")
    table.report.check()
    question = which_column("capacity", [c for c in numbers if c.header != spaces])
    by_pallets = Answer(f"None: {spaces} limits a load", {spaces: AS_VOLUME})
    table.report.ask(
        replace(question, answers=[by_pallets, *question.answers]),
        f"There is no column capacity. If {quoted(spaces)} limits a load, name it with "
        + setting(table.report.columns_by, AS_VOLUME)
        + ".",
        table.header.number,
    )


def _unit_of_distance_costs(table: HeadedTable) -> str:
    if (column := table.by_field.get("distance cost")) is None:
        return ""
    units = (column.unit, *map(header_unit, header_words(column.header)))
    return next((unit for unit in units if unit in ("km", "mi")), "")


def _ask_for_hours(table: HeadedTable, rows: Sequence[Row], name: str) -> None:
    """A longest duration of 480 is hardly in hours."""
    column = table.by_field.get(name)
    if column is None or column.unit or not {"h", "hours"}.isdisjoint(header_words(column.header)):
        return
    for row in rows:
        text = row.cell(column.index)
        if re.fullmatch(r"\d{1,9}([.,]\d*)?", text) and float(text.replace(",", ".")) > 24:
            answers = [
                Answer(words, {column.header: f"{name} ({unit})"})
                for unit, words in (("min", "Minutes"), ("s", "Seconds"), ("h", "Hours"))
            ]
            table.report.ask(
                Question(f"What is {column.header} in, as in {text}?", "column", answers),
                f"{quoted(text)} is over 24 hours. Add the unit to the header, or give it with "
                + setting(table.report.columns_by, f"{name} (min)")
                + ".",
                row.number,
                column.header,
            )
            return


def usual_times(options: FileOptions) -> dict[str, Any]:
    """What the options give every vehicle that has none of its own."""
    opens, closes = options.shift or (None, None)
    given = {"opens": opens, "closes": closes, "max_duration": options.max_duration}
    given |= {"trips": options.trips, "reload": options.reload}
    return {name: value for name, value in given.items() if value is not None}


def _usual_values(usual: FileOptions, cells: Cells) -> dict[str, Any]:
    def amount(value: Decimal | None, unit: str, wanted: str) -> Decimal | None:
        return value and room_in(value, unit, wanted)

    given = {
        "capacity": amount(usual.capacity, usual.capacity_unit, cells.weight_unit),
        "volume": amount(usual.volume, usual.volume_unit, cells.volume_unit),
        "floor": usual.floor,
    }
    return usual_times(usual) | {name: value for name, value in given.items() if value is not None}


def _values(row: Row, cells: Cells) -> dict[str, Any]:
    table = cells.table
    values = {field.name: cells.value(row, field) for field in _PLAIN}
    unlimited = UNLIMITED.fullmatch(table.text(row, "capacity"))
    values["capacity"] = None if unlimited else cells.amount(row, "capacity")
    values["volume"] = cells.amount(row, "volume")
    further = ((further_name(name), cells.amount(row, name)) for name in table.dimensions)
    values["capacities"] = {name: amount for name, amount in further if name and amount} or None
    values["floor"] = _floor(row, cells)
    if table.text(row, "break") in ("-", "0"):
        values["breaks"] = None
    if not (values["overtime_after"] or values["overtime_cost"]):
        values["overtime_after"] = values["overtime_cost"] = None
    given = {name: value for name, value in values.items() if value is not None}
    if unlimited:
        given["capacity"] = None
    if re.search(r"[^\W\d]{3}|∞", table.text(row, "count")) and not cells.is_blank(row, "count"):
        given["count"] = None  # "any"
    return given | cells.times.hours(row, "a vehicle")


def _floor(row: Row, cells: Cells) -> Floor | None:
    table = cells.table

    def floor(text: str) -> Floor:
        try:
            found = parse_floor(text)
        except InputError:
            raise BadValue("is not a floor such as 2.45x7.2m, width by length") from None
        return replace(found, unit=found.unit or table.unit("floor"))

    if "floor" in table.by_field:
        return None if cells.is_blank(row, "floor") else table.read(row, "floor", floor)
    width, length = cells.amount(row, "width"), cells.amount(row, "length")
    if len(blank := [side for side in ("width", "length") if not table.text(row, side)]) == 1:
        table.fault("The value is missing. A floor needs a length and a width.", row, blank[0])
    return None if width is None or length is None else Floor(width, length, cells.size_unit)


def _with_one_size_unit(types: list[VehicleType], report: Report) -> list[VehicleType]:
    floors = [each.floor for each in types if each.floor]
    unit = next((floor.unit for floor in floors if floor.unit), "")
    if unit and (bare := next((floor for floor in floors if not floor.unit), None)):
        report.warn(f"The floor {quoted(bare.label)} has no unit, so it was taken to be in {unit}.")
    return [replace(each, floor=each.floor and floor_in(each.floor, unit)) for each in types]


def _named(types: list[VehicleType], report: Report) -> list[VehicleType]:
    """Rows that are alike add up to one type. Others of one name, or of none, get letters."""
    counts: dict[VehicleType, int | None] = {}
    for each in types:
        kind = replace(each, count=1)
        so_far = counts.get(kind, 0)
        counts[kind] = None if None in (so_far, each.count) else (so_far or 0) + (each.count or 0)
    shared = Counter(kind.name for kind in counts)
    rows = Counter(each.name for each in types if each.name)
    if twice := listed([name for name in rows if rows[name] > 1]):
        report.warn(f"These names stand in several rows, and each row was counted: {twice}.")
    seen: Counter[str] = Counter()
    named = []
    for kind, count in counts.items():
        name = kind.name
        if shared[name] > 1 or (not name and len(counts) > 1):
            name = f"{name or 'Vehicle'} {letters(seen[name])}"
            seen[kind.name] += 1
        named.append(replace(kind, name=name, count=count))
    return named
