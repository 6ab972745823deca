"""Edits of one customer, depot or vehicle type, or of the whole fleet or the speed.

Each takes what the user was looking at, and is applied to the latest version. It is refused when
somebody has changed the same thing since; their other changes are kept.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

from engine.errors import InputError
from engine.geography.reach import barrable, barring
from engine.geography.roads import Place, with_truck_factor, without_roads
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType, listed
from engine.model.other_fleet import (
    Renaming,
    adds_types,
    is_stranded,
    lapsed_bans,
    renaming,
    with_renamed,
)
from store.formats.values.fields import NO_UNITS, Units
from store.instances.versions import Saved, instance_info, load_version, save_instance
from store.project.file import Project
from store.project.naming import overtaken
from store.roads import with_roads

R = TypeVar("R")


def put_customer(
    project: Project,
    seen: Instance,
    old_id: str | None,
    customer: Customer | None,
    units: Units = NO_UNITS,
    *,
    estimate: bool = False,
    should_stop: Callable[[], bool] | None = None,
) -> Saved:
    """Add (no `old_id`), replace, or remove (no `customer`). So do the next two.

    `units` count where the instance has none yet. `estimate` allows one for the place's roads.
    """

    def change(latest: Instance) -> Instance:
        if customer is not None and customer.id != old_id:
            _refuse_id(latest, customer.id)
        return replace(latest, customers=_put(latest.customers, old(latest), customer))

    def old(instance: Instance) -> Customer | None:
        return instance.by_id.get(old_id or "")

    subject = f"customer {old_id or (customer and customer.id)}"
    moves = _needs_roads(seen, old(seen), customer)
    return _edit(project, seen, subject, old, change, units, moves, estimate, should_stop)


def put_depot(
    project: Project,
    seen: Instance,
    old_id: str | None,
    depot: Depot | None,
    *,
    estimate: bool = False,
    should_stop: Callable[[], bool] | None = None,
) -> Saved:
    def change(latest: Instance) -> Instance:
        if depot is not None and depot.id != old_id:
            _refuse_id(latest, depot.id)
        types = latest.fleet.types
        if depot is None and (based := [v.label for v in types if latest.depot_of(v).id == old_id]):
            raise InputError(
                f"{old_id} is the depot of {listed(based)}. Give them another depot first."
            )
        if depot is None and (ending := [each.label for each in types if each.end == old_id]):
            raise InputError(
                f"{old_id} is the end of {listed(ending)}. Give them another end first."
            )
        served = [each.label for each in latest.customers if each.depot == old_id]
        if depot is None and served:
            raise InputError(
                f"{old_id} must serve {listed(served, 5)}. Give them another depot first."
            )
        first, *more = _put(latest.depots, old(latest), depot)
        fleet = Fleet.of(map(following, types))
        customers = tuple(
            replace(each, depot=depot.id) if depot and each.depot == old_id else each
            for each in latest.customers
        )
        return replace(latest, depot=first, more_depots=(*more,), fleet=fleet, customers=customers)

    def following(each: VehicleType) -> VehicleType:
        named: dict[str, Any] = {
            name: depot.id if depot else ""
            for name in ("depot", "end")
            if getattr(each, name) == old_id
        }
        return replace(each, **named)

    def old(instance: Instance) -> Depot | None:
        return next((each for each in instance.depots if each.id == old_id), None)

    named = f"depot {old_id or (depot and depot.id)}"
    subject = named if seen.more_depots or not old_id else "the depot"
    moves = _needs_roads(seen, old(seen), depot)
    return _edit(
        project, seen, subject, old, change, moves=moves, estimate=estimate, should_stop=should_stop
    )


def _needs_roads(seen: Instance, old: Place | None, new: Place | None) -> bool:
    """Saving a place whose roads are an estimate asks the server again."""
    if old is None or new is None or (old.id, old.position) != (new.id, new.position):
        return True
    return seen.roads is not None and old.id in seen.roads.estimated


def put_vehicle(
    project: Project,
    seen: Instance,
    old_name: str | None,
    vehicle: VehicleType | None,
    units: Units = NO_UNITS,
    present_name: str = "",
    *,
    estimate: bool = False,
    should_stop: Callable[[], bool] | None = None,
) -> Saved:
    """Customers who name the type follow. `present_name` is for a fleet that had no name."""

    def change(latest: Instance) -> Instance:
        before, types = old(latest), latest.fleet.types
        if before is None:
            types = tuple(replace(each, name=each.name or present_name) for each in types)
            before, after = latest.fleet.types[0], types[0]
            customers = _following(latest, before, after)
        else:
            customers = _following(latest, before, vehicle)
        fleet = Fleet.of(_put(types, old(latest), vehicle))
        if fleet.floor is None and any(customer.items for customer in customers):
            raise InputError("Floor must be filled in, because customers have items.")
        return replace(latest, fleet=fleet, customers=customers)

    def old(instance: Instance) -> VehicleType | None:
        return None if old_name is None else instance.fleet.by_name.get(old_name)

    name = old_name or (vehicle and vehicle.name)
    subject = f"vehicle {name}" if name else "the fleet"
    moves = changes_roads(seen, [old(seen)], [vehicle])
    return _edit(project, seen, subject, old, change, units, moves, estimate, should_stop)


def changes_roads(
    seen: Instance, old: Sequence[VehicleType | None], new: Sequence[VehicleType | None]
) -> bool:
    """Or the sizes change. Saving an end whose roads are an estimate asks the server again."""
    sizes = [{each.road_size for each in types if each} for types in (old, new)]
    starts = [{(each.name, each.depot) for each in types if each} for types in (old, new)]
    if seen.roads and seen.roads.map and (sizes[0] != sizes[1] or starts[0] != starts[1]):
        return True
    before, after = (
        {each.end for each in types if each and isinstance(each.end, Point)} for types in (old, new)
    )
    estimated = seen.roads.estimated if seen.roads else ()
    return before != after or any(e.position in after for e in seen.end_places if e.id in estimated)


def _following(
    instance: Instance, old: VehicleType, new: VehicleType | None
) -> tuple[Customer, ...]:
    """The customers, with the names that the old type and its vehicles have from now on."""

    def renamed(name: str) -> str | None:
        number = old.number_of(name)
        if name != old.name and number is None:
            return name
        if new is None or (number is not None and number > (new.count or number)):
            return None
        return new.vehicle_id(number) if number and name != old.name else new.name

    names = {name: renamed(name) for name in instance.named_vehicles}
    if old.name and new is not None and not new.name and old.name in names:
        raise InputError(f"Vehicle must be filled in, because customers name {old.name}.")
    return _renamed(instance, names.get)


def _renamed(instance: Instance, renamed: Renaming) -> tuple[Customer, ...]:
    if stranded := [each.label for each in instance.customers if is_stranded(each, renamed)]:
        raise InputError(
            f"No vehicle would be left that may serve {listed(stranded, 5)}. "
            "Change their only vehicles first."
        )
    return tuple(with_renamed(each, renamed) for each in instance.customers)


def put_fleet(
    project: Project,
    seen: Instance,
    fleet: Fleet,
    units: Units = NO_UNITS,
    *,
    estimate: bool = False,
    should_stop: Callable[[], bool] | None = None,
) -> Saved:
    """If it only lacks vehicles, their bans are dropped, with a warning."""
    old = attrgetter("fleet")
    renamed: Renaming = str if adds_types(seen.fleet, fleet) else renaming(seen.fleet, fleet)

    def change(latest: Instance) -> Instance:
        return replace(latest, fleet=fleet, customers=_renamed(latest, renamed))

    moves = changes_roads(seen, seen.fleet.types, fleet.types)
    saved = _edit(project, seen, "the fleet", old, change, units, moves, estimate, should_stop)
    return replace(saved, warnings=(*lapsed_bans(seen.customers, renamed), *saved.warnings))


def put_speed(project: Project, seen: Instance, speed: float | None) -> Saved:
    return _edit(project, seen, "the speed", attrgetter("speed"), partial(replace, speed=speed))


def put_balance(project: Project, seen: Instance, balance: float) -> Saved:
    change = partial(replace, balance=balance)
    return _edit(project, seen, "the balance", attrgetter("balance"), change)


def put_truck_factor(project: Project, seen: Instance, factor: float) -> Saved:
    def old(instance: Instance) -> float | None:
        return instance.roads.factor if instance.roads else None

    return _edit(project, seen, "the truck factor", old, lambda it: with_truck_factor(it, factor))


def put_bars(project: Project, seen: Instance) -> Saved:
    """Bars vehicles from the stops that they cannot reach, now and in later versions."""
    return _edit(project, seen, "the barred stops", barrable, barring)


def _put(records: Sequence[R], old: R | None, new: R | None) -> tuple[R, ...]:
    after = [*records, new] if old is None else [new if each is old else each for each in records]
    return tuple(each for each in after if each is not None)


def _refuse_id(instance: Instance, id_: str) -> None:
    if id_ in instance.nodes:
        raise InputError(f"The id {id_} is taken. Choose another.")
    if instance.matrix is not None and id_ not in instance.matrix.rows:
        raise InputError(f"The distance matrix lacks {id_}. Import a matrix that has it.")
    if instance.durations is not None and id_ not in instance.durations.rows:
        raise InputError(f"The driving times lack {id_}. Import driving times that have it.")


def _edit(
    project: Project,
    seen: Instance,
    subject: str,
    part: Callable[[Instance], object],
    change: Callable[[Instance], Instance],
    units: Units = NO_UNITS,
    moves: bool = False,
    estimate: bool = False,
    should_stop: Callable[[], bool] | None = None,
) -> Saved:
    """A change that `moves`, adds or removes a place may ask the road server."""

    def unchanged_latest() -> Instance:
        info = instance_info(project, seen.name)
        latest = load_version(project, info.version_id)
        if part(latest) != part(seen):
            raise overtaken(subject, info.label, info.user)
        if Units.of(latest) != Units.of(seen):
            raise overtaken("a unit", info.label, info.user)
        return latest

    while True:
        latest = unchanged_latest()
        if not moves or latest.roads is None:
            changed, warnings = change(latest), list[str]()
        else:  # not under the lock, for the server may be slow
            changed, warnings = with_roads(
                change(without_roads(latest)),
                latest.roads,
                latest,
                estimate=estimate,
                should_stop=should_stop,
            )
        loads = Units.of(changed).loads.items()
        has_volumes = changed.uses("volume") or changed.uses("pickup_volume")
        changed = replace(
            changed,
            load_units=tuple((name, unit or units.loads.get(name, "")) for name, unit in loads),
            weight_unit=changed.weight_unit or units.weight,
            volume_unit=changed.volume_unit or (units.volume if has_volumes else ""),
        )
        with project.write():
            if unchanged_latest() == latest:
                saved = save_instance(project, changed, source=f"edited {subject}", edited=True)
                return replace(saved, warnings=tuple(warnings))
