"""Instances. An edit makes a new version; old ones never change."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select
from sqlmodel import Session, col

from engine.errors import InputError
from engine.model import Fleet, Floor, Instance
from engine.serial import (
    fleet_from_data,
)
from store.errors import stored_content, unknown
from store.identity import storable
from store.instances.changes import Changes, diff_instances
from store.instances.contents import MATRICES, Content, Contents, contents_of, stored_version
from store.project.chain import Kind, record, record_archiving
from store.project.file import Project, once_a_read
from store.project.naming import checked_name, refuse_stale_edit
from store.project.queries import from_row, is_latest
from store.project.tables import InstanceRow, MatrixRow, Row, VersionRow, clamped, to_json
from store.text import counted

_MOST_TYPES = 3


@dataclass(frozen=True, slots=True)
class InstanceInfo:
    """One version of an instance, without its customers."""

    id: int
    name: str
    version: int
    version_id: int
    customers: int
    items: int
    fleet: Fleet
    weight_unit: str
    distance_unit: str
    source: str
    created_at: datetime
    user: str
    archived: bool

    @property
    def label(self) -> str:
        return f"{self.name} v{self.version}"

    @property
    def vehicles(self) -> int | None:
        return self.fleet.vehicles

    @property
    def capacity(self) -> Decimal | None:
        """In a mixed fleet, the largest; so is the floor."""
        return self.fleet.capacity

    @property
    def floor(self) -> Floor | None:
        return self.fleet.floor

    @property
    def vehicle_types(self) -> str:
        """As in "4 Van, 2 Truck". Empty for nameless vehicles that are all alike."""
        types = [each for each in self.fleet.types if each.name]
        names = [f"{each.count or 'any'} {each.name}" for each in types]
        return counted(len(types), "type") if len(types) > _MOST_TYPES else ", ".join(names)


@dataclass(frozen=True, slots=True)
class Saved:
    info: InstanceInfo
    changes: Changes | None  # None for a first version
    is_new: bool  # False when the latest version already had this content
    warnings: tuple[str, ...] = ()


def save_instance(
    project: Project,
    instance: Instance,
    *,
    source: str = "",
    edited: bool = False,
    based_on: int | None = None,
) -> Saved:
    """Store `instance` under its name: as its first version, or as the next one."""
    name = checked_name(instance.name, "instance")
    instance = replace(instance, name=name)

    @cache
    def compared_with(version_id: int | None) -> tuple[Changes | None, Contents | None]:
        """There are no contents to store if that version is the same."""
        last = None if version_id is None else stored_version(project, version_id)
        changes = None if last is None else diff_instances(last.instance, instance)
        return changes, None if last and last.instance == instance else contents_of(instance, last)

    latest = find_instance(project, name)
    compared_with(latest.version_id if latest else None)  # slow, so before taking the lock
    with project.write() as session:
        rows: list[Row] = []
        if latest := find_instance(project, name):
            refuse_stale_edit(name, based_on, latest.version, latest.user)
            archive_instance(project, name, False)
            instance_id, number = latest.id, latest.version + 1
        else:
            rows.append(_inserted(session, InstanceRow(name=name)))
            instance_id, number = rows[0].id, 1
        changes, contents = compared_with(latest.version_id if latest else None)
        if contents is None:
            return Saved(instance_info(project, name), changes, False)
        added = tuple(instance.by_id) if changes is None else changes.added
        version = _version_row(instance_id, number, instance, contents, source, added)
        for kind, matrix in contents.matrices.items():
            if isinstance(matrix, Content):
                rows.append(_inserted(session, MatrixRow(**matrix._asdict())))
            setattr(version, MATRICES[kind], matrix if isinstance(matrix, int) else rows[-1].id)
        what = counted(len(added), "customer") if changes is None else changes.summary
        summary = f"{name} v{number}: {what}" + (f" ({source})" if source else "")
        change = Kind.EDIT if edited else Kind.IMPORT
        record(session, change, summary, version, *rows, instance_id=instance_id)
        return Saved(instance_info(project, name), changes, True)


def _inserted(session: Session, row: Row) -> Row:
    """It has its id then."""
    session.add(row)
    session.flush()
    return row


def _version_row(
    instance_id: int,
    number: int,
    instance: Instance,
    contents: Contents,
    source: str,
    added: tuple[str, ...],
) -> VersionRow:
    return VersionRow(
        instance_id=instance_id,
        number=number,
        source=storable(source),
        customers=len(instance.customers),
        items=sum(len(customer.items) for customer in instance.customers),
        weight_unit=storable(instance.weight_unit),
        distance_unit=storable(instance.distance_unit),
        fleet=contents.fleet,
        added=to_json(added),
        **contents.version._asdict(),
    )


def archive_instance(project: Project, name: str, archived: bool = True) -> None:
    """Hide the instance from lists, or bring it back. Its runs and days stay."""
    with project.write() as session:
        row = session.get_one(InstanceRow, instance_info(project, name).id)
        record_archiving(session, row, archived, f"Instance {name}", row.id)


def rename_instance(project: Project, name: str, new_name: str) -> InstanceInfo:
    """Its versions, scenarios, runs, days and settings follow. Old entries keep their words."""
    new_name = checked_name(new_name, "instance")
    with project.write() as session:
        row = session.get_one(InstanceRow, instance_info(project, name).id)
        if row.name != new_name:
            if other := find_instance(project, new_name):
                holder = "an archived instance" if other.archived else "another instance"
                raise InputError(f"The name {new_name} is taken by {holder}. Choose another.")
            row.name, row.first_name = new_name, row.first_name or row.name
            summary = f"Instance {name} renamed to {new_name}"
            record(session, Kind.RENAME, summary, row, instance_id=row.id, part="name")
        return instance_info(project, new_name)


def list_instances(project: Project, *, archived: bool = False) -> list[InstanceInfo]:
    """The latest version of each instance, by name."""
    with project.read() as session:
        return [info for info in _infos(session, _IS_LATEST) if archived or not info.archived]


def find_instance(project: Project, name: str) -> InstanceInfo | None:
    """Its latest version, archived or not."""
    with project.read() as session:
        found = _infos(session, col(InstanceRow.name) == storable(name), _IS_LATEST)
    return found[0] if found else None


def list_versions(project: Project, name: str) -> list[InstanceInfo]:
    """Newest first."""
    with project.read() as session:
        if infos := _infos(session, col(InstanceRow.name) == storable(name)):
            return infos
        renamed = select(col(InstanceRow.name)).where(col(InstanceRow.first_name) == storable(name))
        if new_name := session.scalar(renamed):
            raise InputError(f"The instance {name} has been renamed to {new_name}.")
        raise unknown("instance", name, session.scalars(select(col(InstanceRow.name))))


@once_a_read
def instance_info(project: Project, name: str, version: int | None = None) -> InstanceInfo:
    wanted = _IS_LATEST if version is None else col(VersionRow.number) == clamped(version)
    with project.read() as session:
        if infos := _infos(session, col(InstanceRow.name) == storable(name), wanted):
            return infos[0]
        latest = list_versions(project, name)[0].version
    raise InputError(f"{name} has no version {version}; its latest is {latest}.")


def version_info(project: Project, version_id: int) -> InstanceInfo:
    with project.read() as session, stored_content(f"instance version {version_id}"):
        [info] = _infos(session, col(VersionRow.id) == version_id)
        return info


def load_instance(project: Project, name: str, version: int | None = None) -> Instance:
    return load_version(project, instance_info(project, name, version).version_id)


def load_version(project: Project, version_id: int) -> Instance:
    """It has the name that the instance has now."""
    return stored_version(project, version_id).instance


def stored_units(project: Project, version_id: int) -> str:
    """The same for versions whose orders have the same units, and quick to get."""
    query = select(
        func.json_extract(VersionRow.content, "$.weight_unit", "$.volume_unit", "$.load_units"),
        func.json_extract(VersionRow.fleet, "$.floor.unit"),
    )
    with project.read() as session, stored_content(f"instance version {version_id}"):
        return str(session.execute(query.where(col(VersionRow.id) == version_id)).one())


def customers_added(project: Project, name: str) -> dict[str, datetime]:
    """When each customer id first appeared in the instance."""
    with project.read() as session:
        versions = session.execute(
            select(col(VersionRow.added), col(VersionRow.created_at))
            .where(col(VersionRow.instance_id) == instance_info(project, name).id)
            .order_by(col(VersionRow.number).desc())
        ).all()
    with stored_content(f"instance {name}"):
        return {id_: time for added, time in versions for id_ in json.loads(added)}


_IS_LATEST = is_latest("instance_version", "instance_id")
_INFOS: Select[Any] = (
    select(
        col(InstanceRow.name),
        col(InstanceRow.archived),
        *(
            column
            for column in Row.metadata.tables["instance_version"].columns
            if column.name not in ("added", "content", "durations_id", "base_id")
        ),
    )
    .join_from(InstanceRow, VersionRow)
    .order_by(func.lower(InstanceRow.name), col(VersionRow.number).desc())
)


def _infos(session: Session, *conditions: ColumnElement[bool]) -> list[InstanceInfo]:
    return [_info(row) for row in session.execute(_INFOS.where(*conditions)).mappings()]


def _info(row: Any) -> InstanceInfo:
    with stored_content(f"instance {row['name']}"):
        fleet = fleet_from_data(json.loads(row["fleet"]))
    numbers = {"id": row["instance_id"], "version": row["number"], "version_id": row["id"]}
    return from_row(InstanceInfo, row, fleet=fleet, **numbers)
