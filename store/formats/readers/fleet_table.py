"""A fleet table: a row for each vehicle, or for each type with its count."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Decimal
from pathlib import Path
from typing import Any

from engine.errors import InputError, setting
from engine.fields import VEHICLE_FIELDS, Kind
from engine.model import Fleet, Floor, Instance, VehicleType, listed
from store.formats.matrices.cells import DISTANCE
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.parsing.assignment import Expected, assign_fields
from store.formats.parsing.cell_kinds import is_total
from store.formats.parsing.columns import FLEET, Column, header_unit, header_words, letters
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table
from store.formats.parsing.vocabulary import FLEET_TERMS
from store.formats.readers.plausibility import odd_floor
from store.formats.report import Answer, BadValue, Question, Report, quoted
from store.formats.values.fields import Units
from store.formats.values.units import (
    CUBIC_METRES,
    KILOGRAMS,
    converted,
    floor_in,
    parse_floor,
)

MAX_VEHICLE_ROWS = 1_000

_EXPECTED = Expected(list(FLEET_TERMS), FLEET_TERMS)
_PLAIN = [
    field
    for field in VEHICLE_FIELDS
    if field.kind not in (Kind.WEIGHT, Kind.VOLUME, Kind.FLOOR, Kind.TIME) and field.name != "name"
]


@dataclass(frozen=True)
class FleetReading:
    fleet: Fleet
    warnings: tuple[str, ...] = ()
    weight_unit: str = ""
    volume_unit: str = ""
    distance_unit: str = ""  # that the distance costs are for
    columns: tuple[Column, ...] = ()  # of its file, each header after `fleet: `

    def in_units(self, units: Units) -> "FleetReading":
        """Where either side has no unit, the numbers stay as they are."""
        weight, volume = units.weight or self.weight_unit, units.volume or self.volume_unit
        for own, wanted, known, said in (
            (self.weight_unit, weight, KILOGRAMS, "The capacity is in {}, but weights are in {}."),
            (self.volume_unit, volume, CUBIC_METRES, "A vehicle's volume is in {}, not in {}."),
        ):
            if own and own != wanted and not {own, wanted} <= known.keys():
                raise InputError(f"{said.format(own, wanted)} Only {listed([*known])} convert.")
        kilometres, ratio = DISTANCE.sizes, 1.0
        if {self.distance_unit, units.distance} <= kilometres.keys():
            ratio = kilometres[units.distance] / kilometres[self.distance_unit]
        types = (
            replace(
                each,
                capacity=converted(each.capacity, self.weight_unit, weight, ROUND_FLOOR),
                volume=each.volume
                and converted(each.volume, self.volume_unit, volume, ROUND_FLOOR),
                floor=each.floor and floor_in(each.floor, units.size),
                distance_cost=each.distance_cost * ratio,
            )
            for each in self.fleet.types
        )
        return FleetReading(Fleet.of(types), self.warnings, weight, volume)


def read_fleet(path: Path, instance: Instance, options: FileOptions = NO_OPTIONS) -> FleetReading:
    """In the instance's units, with its depots spelled as it does."""
    found = _read_file(path, options).in_units(Units.of(instance))
    fleet = at_depots(found.fleet, {depot.id: depot.name for depot in instance.depots})
    return replace(
        found, fleet=fleet, warnings=(*found.warnings, *filter(None, [odd_floor(fleet)]))
    )


def at_depots(fleet: Fleet, names: Mapping[str, str]) -> Fleet:
    """A vehicle may give its depot's name, in any case, for its id. `names` go by id."""
    ids = {text.casefold(): id_ for id_, name in names.items() for text in (name, id_) if text}
    return Fleet.of(
        each
        if each.depot in names
        else replace(each, depot=ids.get(each.depot.casefold(), each.depot))
        for each in fleet.types
    )


def fleet_beside_customers(options: FileOptions, report: Report) -> FleetReading | None:
    """That of `options.fleet`. Its faults and warnings are told with those of the customers.

    Among the options' columns, its own are those that start with `fleet: `.
    """
    if options.fleet is None:
        return None
    own = {h.removeprefix(FLEET): m for h, m in options.columns.items() if h.startswith(FLEET)}
    asked = len(report.questions)
    with report.including():
        found = _read_file(options.fleet, replace(options, columns=own, sheet=None, layout=None))
        report.warnings += found.warnings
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


def _read_file(path: Path, options: FileOptions) -> FleetReading:
    """The options' fleet fills in what a row leaves blank."""
    source = open_source(path, options)
    source.report.columns_by = "fleet-column"
    table = find_table(source, _EXPECTED)
    rows = []
    for row in table.rows():
        rows.append(row)
        table.report.limit(len(rows), MAX_VEHICLE_ROWS, "rows of vehicles")
    if len(rows) > 1 and is_total(rows[-1]):
        table.report.left_out_totals(rows.pop().number)
    found = _read(table, rows, options)
    table.warn_of_unused()
    columns = tuple(replace(each, header=FLEET + each.header) for each in table.columns)
    return replace(found, warnings=table.report.told(), columns=columns)


def read_fleet_rows(table: HeadedTable, rows: Sequence[Row]) -> FleetReading:
    """Those of an exported instance, whose cells stand in the columns `fleet: ...`."""
    columns = [
        replace(column, header=column.header.removeprefix(FLEET), field="", unit="")
        if column.header.startswith(FLEET)
        else replace(column, header=f"[{letters(column.index)}]", field="", size=None)
        for column in table.columns
    ]
    columns = assign_fields(columns, rows, {}, _EXPECTED, table.report)
    own = HeadedTable(table.raw, table.header, table.start, columns, table.report, table.options)
    return _read(own, rows, NO_OPTIONS)


def _read(table: HeadedTable, rows: Sequence[Row], usual: FileOptions) -> FleetReading:
    report, has = table.report, table.by_field.keys()
    if "floor" in has:
        table.drop("length", "width")
    sizes = ["length", "width"] if table.by_field.keys() & {"length", "width"} else []
    table.require(*["capacity"] * (usual.capacity is None), *sizes)
    if not rows:
        report.refuse("There are no rows below the header.")
    _ask_for_hours(table, rows)
    cells = Cells(table, rows, Units(), room=True)
    found = []
    for row in rows:
        if re.fullmatch(r"0+([.,]0*)?", table.text(row, "count")):
            report.warn("The count is 0, so this row was left out.", row.number)
            continue
        faults = len(report.faults)
        values = _usual_values(usual, cells) | _values(row, cells)
        if "capacity" not in values and len(report.faults) == faults:
            table.fault("The capacity is missing.", row, "capacity")
        if len(report.faults) == faults:
            with report.catching(row.number):
                found.append(VehicleType(str(table.text(row, "vehicle")), **values))
    report.check()
    with report.catching():
        fleet = Fleet.of(_named(_with_one_size_unit(found, report), report))
    report.check()
    units = cells.weight_unit or usual.capacity_unit, cells.volume_unit or usual.volume_unit
    return FleetReading(fleet, (), *units, _unit_of_distance_costs(table))


def _unit_of_distance_costs(table: HeadedTable) -> str:
    if (column := table.by_field.get("distance cost")) is None:
        return ""
    units = (column.unit, *map(header_unit, header_words(column.header)))
    return next((unit for unit in units if unit in ("km", "mi")), "")


def _ask_for_hours(table: HeadedTable, rows: Sequence[Row]) -> None:
    """A longest duration of 480 is hardly in hours."""
    column = table.by_field.get("max hours")
    if column is None or column.unit or not {"h", "hours"}.isdisjoint(header_words(column.header)):
        return
    for row in rows:
        text = row.cell(column.index)
        if re.fullmatch(r"\d{1,9}([.,]\d*)?", text) and float(text.replace(",", ".")) > 24:
            answers = [
                Answer(words, {column.header: f"max hours ({unit})"})
                for unit, words in (("min", "Minutes"), ("s", "Seconds"), ("h", "Hours"))
            ]
            table.report.ask(
                Question(f"What is {column.header} in, as in {text}?", "column", answers),
                f"{quoted(text)} is over 24 hours. Add the unit to the header, or give it with "
                + setting(table.report.columns_by, "max hours (min)")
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
        known = unit and any({unit, wanted} <= kind.keys() for kind in (KILOGRAMS, CUBIC_METRES))
        return value and (converted(value, unit, wanted, ROUND_FLOOR) if known else value)

    given = {
        "capacity": amount(usual.capacity, usual.capacity_unit, cells.weight_unit),
        "volume": amount(usual.volume, usual.volume_unit, cells.volume_unit),
        "floor": usual.floor,
    }
    return usual_times(usual) | {name: value for name, value in given.items() if value is not None}


def _values(row: Row, cells: Cells) -> dict[str, Any]:
    table = cells.table
    values = {field.name: cells.value(row, field) for field in _PLAIN}
    values |= {name: cells.amount(row, name) for name in ("capacity", "volume")}
    values["floor"] = _floor(row, cells)
    given = {name: value for name, value in values.items() if value is not None}
    if re.search(r"[^\W\d]{3}|∞", table.text(row, "count")) and not cells.is_blank(row, "count"):
        given["count"] = None  # "any"
    return given | cells.times.hours(row)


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
