"""From a file's contents and the options to an instance."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

from engine.errors import setting
from engine.fields import LIMITS_OF_TIME, NEED_DRIVING_TIMES
from engine.model import Customer, Depot, Fleet, Instance, Metric, VehicleType, listed
from store.formats.contents import Contents
from store.formats.matrices.cells import DISTANCE
from store.formats.options import FileOptions
from store.formats.readers.depot_names import with_known_depots
from store.formats.readers.depots import as_depot, ask_for_depot
from store.formats.readers.fleet_reading import FleetReading
from store.formats.readers.fleets import fleet_for
from store.formats.readers.locating import map_advice
from store.formats.readers.own_columns import drop_roads
from store.formats.readers.plausibility import loads_without_capacity, unlimited_weight
from store.formats.readers.usual_rules import (
    balance_for,
    split_for,
    with_breaks,
    with_service,
    with_size,
)
from store.formats.readers.vehicle_names import with_known_vehicles, without_lapsed_bans
from store.formats.report import Question, Report

Record = TypeVar("Record", Customer, Depot, VehicleType)

_FASTEST = 200  # as metres an hour, nobody means it


def assemble(
    name: str,
    contents: Contents,
    options: FileOptions,
    report: Report,
    fleet_table: FleetReading | None = None,
) -> Instance:
    """The depots of `contents` are settled."""
    by_id = {place.id: place for place in contents.places}
    depots = [as_depot(by_id[id_], contents, report) for id_ in contents.depots if id_ in by_id]
    chosen = None
    if fleet_table is not None or options.fleet is None:  # or else its faults are noted
        chosen = fleet_for(contents, options, fleet_table, depots, report)
    _check_places(contents, options, report)
    unplaced = depots and not (contents.rows[depots[0].id] or depots[0].position or options.last)
    # The matrix may have failed for lack of it.
    if unplaced and not options.depot_at and contents.matrix is None:
        ask_for_depot(contents, options, report)
    if contents.depots and len(contents.rows) == len(contents.depots):
        report.fault("There are no customers, only the depot.")
    customers = [place for place in contents.places if place.id not in contents.depots]
    customers = with_known_depots(customers, {d.id: d.name for d in depots}, contents.rows, report)
    if chosen is not None:
        last = options.last.fleet if options.last else None
        unavailable = fleet_table.unavailable if fleet_table else ()
        customers = without_lapsed_bans(customers, chosen.fleet, last, unavailable, report)
        customers = with_known_vehicles(customers, chosen.fleet, contents.rows, report)
    report.check()
    assert chosen is not None
    fleet = with_size(with_breaks(chosen.fleet, contents, options), contents, options)
    customers = with_service(customers, contents, options, chosen.weight_unit)
    stated = (*(each.amounts for each in customers), *(each.capacities for each in fleet.types))
    loads = {load for amounts in stated for load, _ in amounts}
    if options.ignore_times:
        depots, customers = _untimed(depots), _untimed(customers)
        fleet = Fleet.of(_untimed(fleet.types))
    with report.catching():
        if contents.roads and contents.matrix and fleet.table:
            bare = Instance(
                name, depots[0], (), fleet, Metric.GREAT_CIRCLE, more_depots=tuple(depots[1:])
            )
            if any(end.id not in contents.matrix.rows for end in bare.end_places):
                drop_roads(contents, options, report)
        instance = Instance(
            name,
            depots[0],
            tuple(customers),
            fleet,
            Metric.MATRIX if contents.matrix is not None else contents.metric,
            contents.matrix,
            contents.geographic,
            chosen.weight_unit,
            contents.distance_unit,
            more_depots=tuple(depots[1:]),
            volume_unit=chosen.volume_unit,
            load_units=tuple(unit for unit in chosen.load_units.items() if unit[0] in loads),
            speed=_speed(contents, options, report),
            durations=contents.durations,
            balance=balance_for(contents, options),
            split=split_for(contents, options),
        )
    report.check()
    _warn_of_what_is_not_obeyed(instance, options, report)
    return instance


def _speed(contents: Contents, options: FileOptions, report: Report) -> float | None:
    """In the unit of the distances."""
    # A file that states its fleet states its speed too, or that it has none.
    last = None if contents.states_fleet else options.last
    wanted = "km" if contents.metric is Metric.GREAT_CIRCLE else contents.distance_unit
    if options.speed:
        speed, unit = options.speed, options.speed_unit
    elif contents.speed or not (last and last.speed):
        return contents.speed
    else:
        speed, unit = last.speed, last.distance_unit
    if not unit and wanted in ("m", "ft") and speed <= _FASTEST:
        unit, words = ("km", "km/h") if wanted == "m" else ("mi", "mph")
        report.warn(f"Distances are in {wanted}, but the speed {speed:g} was read as {words}.")
    if unit == wanted or not {unit, wanted} <= DISTANCE.sizes.keys():
        return speed
    return round(speed * DISTANCE.sizes[unit] / DISTANCE.sizes[wanted], 6)


def _untimed(records: Sequence[Record]) -> list[Record]:
    declared = fields(records[0]) if records else ()
    blank: dict[str, Any] = {f.name: f.default for f in declared if f.name in LIMITS_OF_TIME}
    return [replace(each, **blank) for each in records]


def _warn_of_what_is_not_obeyed(instance: Instance, options: FileOptions, report: Report) -> None:
    drives = instance.timed or options.names_server or options.ignore_times
    if not drives and (instance.balance or any(map(instance.uses, NEED_DRIVING_TIMES))):
        report.ask(
            Question("How fast do the vehicles drive?", "speed", blocking=False),
            f"There are times, but no driving times, so no {_not_obeyed(instance)} is obeyed. "
            "Give " + setting("speed") + " or " + setting("durations") + ".",
        )
    if instance.uses("service_per_item") and not any(each.items for each in instance.customers):
        said = "No customer has items, so the service per item adds no time. Give their size with "
        report.warn(said + setting("column", "120x80cm") + " for the column that counts them.")
    if doubt := unlimited_weight(instance.fleet, instance.customers):
        report.warn(f"{doubt} Give " + setting("capacity") + ".")
    for name, said in loads_without_capacity(instance.fleet, instance.customers).items():
        advice = f'Add a column "capacity: {name}" to the fleet table, or "{name}=AMOUNT" to '
        report.warn(f"{said} {advice}" + setting("capacity") + ".")
    for each in instance.dimensions:
        if each.is_further and not each.total(instance.customers):
            said = f"No customer has any {each.name}, so it limits no load."
            report.warn(f'{said} Add a column "load: {each.name}".')
    if not (instance.uses("volume") or instance.uses("pickup_volume")):
        return
    goods = any(each.volume or each.pickup_volume for each in instance.customers)
    room = any(each.volume for each in instance.fleet.types)
    if goods and not room:
        report.warn(
            "No vehicle has a volume, so volume limits no load. Give " + setting("volume") + "."
        )
    elif room and not goods:
        report.warn("No customer has a volume, so volume limits no load. Add a column volume.")


def _not_obeyed(instance: Instance) -> str:
    rare = {
        "break": instance.uses("breaks"),
        "overtime": instance.uses("overtime_cost"),
        "balance": instance.balance,
    }
    return ", ".join(["window", *filter(rare.get, rare), "shift or service time"])


def _check_places(contents: Contents, options: FileOptions, report: Report) -> None:
    if contents.matrix is not None:
        if missing := [id_ for id_ in contents.rows if id_ not in contents.matrix.rows]:
            report.fault(f"The distance matrix lacks {listed(missing)}.")
        return
    if contents.metric is Metric.MATRIX:  # one was given, and its faults are noted
        return
    rows = [place for place in contents.places if contents.rows[place.id]]
    unplaced = [place for place in rows if place.position is None]
    if unplaced and len(unplaced) == len(rows):
        said = "There are no positions. Add columns x and y or lat and lon, or give "
        if any(place.address for place in unplaced):
            said = "There are addresses but no positions. " + map_advice()
            said += " Or geocode them elsewhere and add the columns lat and lon, or give "
        elif options.map_name:
            said = "There are no addresses and no positions. If a column holds addresses, name it "
            said += "with " + setting("column", "address") + ". Or add lat and lon, or give "
        report.fault(said + setting("matrix") + ".")
        return
    for place in unplaced:
        columns = "lat and lon" if contents.geographic else "x and y"
        said = f"{place.id} has no position."
        if contents.geographic and place.address:
            said += " " + map_advice()
        elif contents.geographic and any(each.address for each in rows):
            said, columns = f"{place.id} has no position and no address.", ""
        report.fault(said, contents.rows[place.id], columns)
