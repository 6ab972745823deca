"""The fleet of an instance: from a fleet table, the options, the file or the last version."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from engine.errors import InputError, setting
from engine.fields import VEHICLE_FIELDS
from engine.model import Depot, Fleet, Floor, Instance, Metric, VehicleType, listed
from store.formats.contents import Contents
from store.formats.options import FileOptions
from store.formats.readers.depots import DEPOT
from store.formats.readers.fleet_reading import FleetReading
from store.formats.readers.fleet_table import at_depots, usual_times
from store.formats.report import Report
from store.formats.values.fields import Units
from store.formats.values.units import CUBIC_METRES, KILOGRAMS, floor_text

_DEFAULTS = {field.name: field.default for field in VEHICLE_FIELDS}


def chosen_fleet(
    contents: Contents, options: FileOptions, table: FleetReading | None
) -> FleetReading | None:
    """In its own units. `table` is the fleet table of the options. None without any limit."""
    if table is not None:
        if options.vehicles is not None:
            raise InputError(
                "A fleet table gives the number of vehicles itself. Leave out "
                + setting("vehicles")
                + "."
            )
        return table
    if (base := _base(contents, options)) is None:
        return None
    types = base.fleet.types
    count = options.vehicles or (None if contents.fleet else contents.vehicles)
    if count and len(types) > 1 and count != base.fleet.vehicles:
        raise InputError(
            "The fleet has several vehicle types, so " + setting("vehicles") + " cannot change it. "
            "Give " + setting("capacity") + " too, or give " + setting("fleet") + "."
        )
    given: dict[str, Any] = {"volume": options.volume, "floor": options.floor or contents.floor}
    given = {name: value for name, value in given.items() if value} | usual_times(options)
    if options.volume and base.volume_unit and options.volume_unit:
        base = base.in_units(Units(volume=options.volume_unit))
    if len(types) == 1 and count:
        given["count"] = count
    fleet = Fleet.of(_overridden(base.fleet.types, given, bool(contents.fleet)))
    volume_unit = (options.volume and options.volume_unit) or base.volume_unit
    found = replace(base, fleet=fleet, volume_unit=volume_unit)
    return found.with_capacities(options.capacities, keep_own=bool(contents.fleet))


def _base(contents: Contents, options: FileOptions) -> FleetReading | None:
    own, last = contents.fleet, options.last
    if own is not None and (options.capacity is None or len(own.types) == 1):
        if options.capacity is not None:
            own = replace(own, capacity=options.capacity)
        unit = contents.capacity_unit if options.capacity is None else options.capacity_unit
        return FleetReading(
            own, (), unit, contents.fleet_volume_unit, load_units=contents.fleet_load_units
        )
    if last is not None and options.capacity is None and not contents.states_fleet:
        weight = last.weight_unit if last.weight_unit in KILOGRAMS else ""
        volume = last.volume_unit if last.volume_unit in CUBIC_METRES else ""
        kept = FleetReading(last.fleet, (), weight, volume, load_units=_held_units(last))
        return replace(kept, range_unit=last.distance_unit)
    # A file that states a capacity states the whole fleet: no floor there means none.
    usual = contents if contents.states_fleet else options.default_fleet or contents
    stated = usual if options.capacity is None else options
    further = stated.capacities if isinstance(stated, FileOptions) else ()
    if stated.capacity is None and not (further or _is_limited_otherwise(contents, options)):
        return None
    floor = own.floor if own else usual.floor
    found = FleetReading(Fleet(stated.capacity, floor, usual.vehicles), (), stated.capacity_unit)
    return found.with_capacities(further, keep_own=False)


def _held_units(instance: Instance) -> dict[str, str]:
    units = Units.of(instance).loads
    return {name: units[name] for each in instance.fleet.types for name, _ in each.capacities}


def _is_limited_otherwise(contents: Contents, options: FileOptions) -> bool:
    """Whether the orders have something that the options limit, so that no weight is needed."""
    places, floor = contents.places, options.floor or contents.floor
    by_volume = options.volume and any(place.volume for place in places)
    by_floor = floor and any(place.items for place in places)
    return bool(options.capacities or by_volume or by_floor)


def usual_capacity(contents: Contents, options: FileOptions) -> Decimal | None:
    """For the vehicles of a file that gives none."""
    base = _base(contents, options)
    return base.fleet.capacity if base else None


def _overridden(
    types: Sequence[VehicleType], given: dict[str, Any], from_file: bool
) -> list[VehicleType]:
    """An option fills in what a type lacks. It also replaces what an earlier option gave to all."""

    def is_open(each: VehicleType, name: str) -> bool:
        if getattr(each, name) == _DEFAULTS[name]:
            return True
        shared = len({getattr(other, name) for other in types}) == 1
        return shared and (not from_file or name in ("floor", "volume", "count"))

    return [replace(each, **{n: v for n, v in given.items() if is_open(each, n)}) for each in types]


def fleet_so_far(
    contents: Contents, options: FileOptions, table: FleetReading | None
) -> FleetReading | None:
    """For while the customers are read. Its faults are told afterwards."""
    try:
        return chosen_fleet(contents, options, table)
    except InputError:
        return table


def floor_of(contents: Contents, options: FileOptions, table: FleetReading | None) -> Floor | None:
    """The largest, which is known even while the capacity is missing."""
    chosen = fleet_so_far(contents, options, table)
    if chosen is not None:
        return chosen.fleet.floor
    usual = None if contents.states_fleet else options.default_fleet
    return options.floor or contents.floor or (usual.floor if usual else None)


def fleet_for(
    contents: Contents,
    options: FileOptions,
    table: FleetReading | None,
    depots: Sequence[Depot],
    report: Report,
) -> FleetReading | None:
    """In the units of the customers, and at their depots. Without one, a fault is noted."""
    floor = floor_of(contents, options, table)
    if floor is None and any(place.items for place in contents.places):
        remedy = "a column floor in the fleet table, or " if table else ""
        said = f"Customers have items, so the floor is needed. Give {remedy}"
        report.fault(said + setting("floor") + ", as in 2.4x7.2m.")
    elif floor is not None and contents.size_unit and not floor.unit:
        report.warn(
            f"The floor {floor_text(floor)} has no unit, so it was taken to be in "
            f"{contents.size_unit}, like the items. If not, add the unit to "
            + setting("floor")
            + "."
        )
    with report.catching():
        if (chosen := chosen_fleet(contents, options, table)) is not None:
            size = floor.unit or contents.size_unit if floor else ""
            distance = "km" if contents.metric is Metric.GREAT_CIRCLE else contents.distance_unit
            units = Units(
                contents.weight_unit, contents.volume_unit, size, distance, contents.load_units
            )
            chosen = chosen.in_units(units)
            fleet = at_depots(
                chosen.fleet, {depot.id: depot.name for depot in depots}, contents.geographic
            )
            if table is not None and depots:
                fleet = _at_known_depots(fleet, depots, contents.geographic)
            return replace(chosen, fleet=_at_every_depot(fleet, depots, contents, report))
        if not contents.states_fleet:  # or its fault is noted
            said = "The weight that a vehicle carries is needed. Give " + setting("capacity")
            report.fault(said + ", or " + setting("fleet") + " for vehicles that differ.")
    return None


def _at_known_depots(fleet: Fleet, depots: Sequence[Depot], geographic: bool) -> Fleet:
    """A sole depot without a name is the one that a fleet table names, if it names only one."""
    ids = [depot.id for depot in depots]
    named = list({t.depot.casefold(): t.depot for t in fleet.types if t.depot}.values())
    if not (unknown := [name for name in named if name not in ids]):
        return fleet
    nameless = ids == [DEPOT] and not depots[0].name
    if nameless and len(named) == 1:
        [name] = map(str.casefold, named)
        return Fleet.of(
            replace(each, depot="", end="" if str(each.end).casefold() == name else each.end)
            for each in fleet.types
        )
    position = "LAT,LON" if geographic else "X,Y"
    example = "; ".join(f"{name}={position}" for name in unknown[:2])
    known = "" if nameless else f" The customers' file has {listed(ids)}."
    raise InputError(
        f"The fleet table has vehicles at {listed(unknown)}, but there is no such depot.{known} "
        "Give each one's position with " + setting("depot-at") + f', as in "{example}".'
    )


def _at_every_depot(
    fleet: Fleet, depots: Sequence[Depot], contents: Contents, report: Report
) -> Fleet:
    """Any number of like vehicles is any number at each depot."""
    used = {each.depot or depots[0].id for each in fleet.types} if depots else set()
    idle = [depot.id for depot in depots if depot.id not in used]
    if contents.states_fleet or not idle:
        return fleet
    [first, *others] = fleet.types
    if not (others or first.name or first.depot or first.count):
        return Fleet.of(replace(first, name=depot.id, depot=depot.id) for depot in depots)
    report.warn(
        f"No vehicle starts at {listed(idle)}. To put some there, give "
        + setting("fleet")
        + " with a column depot."
    )
    return fleet
