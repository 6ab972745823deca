"""Edits of one customer, the depot or the fleet.

Each takes what the user was looking at, and is applied to the latest version. It is refused when
somebody has changed the same thing since; their other changes are kept.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_FLOOR

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Floor, Instance
from store.formats.values.units import converted
from store.instances.versions import Saved, instance_info, load_instance, save_instance
from store.project.file import Project
from store.project.naming import overtaken


def put_customer(
    project: Project, seen: Instance, old_id: str | None, customer: Customer | None
) -> Saved:
    """Add (no `old_id`), replace, or remove (no `customer`)."""

    def change(latest: Instance) -> Instance:
        if customer is not None and customer.id != old_id:
            _refuse_id(latest, customer.id)
        before = [customer if other.id == old_id else other for other in latest.customers]
        after = [*before, customer] if old_id is None else before
        return replace(latest, customers=tuple(filter(None, after)))

    subject = f"customer {old_id or (customer and customer.id)}"
    return _edit(project, seen, subject, lambda instance: instance.by_id.get(old_id or ""), change)


def put_depot(project: Project, seen: Instance, depot: Depot) -> Saved:
    def change(latest: Instance) -> Instance:
        if depot.id != latest.depot.id:
            _refuse_id(latest, depot.id)
        return replace(latest, depot=depot)

    return _edit(project, seen, "the depot", lambda instance: instance.depot, change)


def put_fleet(project: Project, seen: Instance, edited: Instance) -> Saved:
    """Take the fleet and the units from `edited`."""

    def change(latest: Instance) -> Instance:
        return replace(latest, fleet=edited.fleet, weight_unit=edited.weight_unit)

    return _edit(project, seen, "the fleet", lambda instance: instance.fleet, change)


def with_fleet(instance: Instance, fleet: Fleet, capacity_unit: str) -> Instance:
    """The instance with this fleet, in the units that its weights and items already have."""
    capacity = converted(fleet.capacity, capacity_unit, instance.weight_unit, ROUND_FLOOR)
    floor, old = fleet.floor, instance.fleet.floor
    if floor is None and any(customer.items for customer in instance.customers):
        raise InputError("Floor must be filled in, because customers have items.")
    if floor is not None and old is not None and old.unit:
        width = converted(floor.width, floor.unit, old.unit, ROUND_FLOOR)
        length = converted(floor.length, floor.unit, old.unit, ROUND_FLOOR)
        floor = Floor(width, length, old.unit)
    fleet = Fleet(capacity, floor, fleet.vehicles)
    return replace(instance, fleet=fleet, weight_unit=instance.weight_unit or capacity_unit)


def _refuse_id(instance: Instance, id_: str) -> None:
    if id_ in instance.nodes:
        raise InputError(f"The id {id_} is taken. Choose another.")
    if instance.matrix is not None and id_ not in instance.matrix.rows:
        raise InputError(f"The distance matrix lacks {id_}. Import a matrix that has it.")


def _edit(
    project: Project,
    seen: Instance,
    subject: str,
    part: Callable[[Instance], object],
    change: Callable[[Instance], Instance],
) -> Saved:
    with project.write():
        info = instance_info(project, seen.name)
        latest = load_instance(project, seen.name)
        if part(latest) != part(seen):
            raise overtaken(subject, info.label, info.user)
        if _units(latest) != _units(seen):
            raise overtaken("a unit", info.label, info.user)
        source = f"edited {subject}"
        return save_instance(project, change(latest), source=source, edited=True)


def _units(instance: Instance) -> tuple[object, ...]:
    floor = instance.fleet.floor
    return instance.weight_unit, floor.unit if floor else "", instance.geographic
