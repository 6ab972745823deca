"""Instances. An edit makes a new version; old ones never change."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select
from sqlmodel import Session, col

from engine.errors import InputError
from engine.model import Fleet, Floor, Instance, Matrix, RoadSet
from engine.serial import (
    Data,
    fleet_from_data,
    instance_from_data,
    instance_to_data,
    matrix_to_data,
)
from engine.serial.instances import road_set_to_data
from store.errors import refuse_unknown_keys, stored_content, unknown
from store.identity import storable
from store.instances.changes import Changes, diff_instances
from store.project.chain import Kind, record, record_archiving
from store.project.file import Project, once_a_read
from store.project.naming import checked_name, refuse_stale_edit
from store.project.queries import from_row, is_latest
from store.project.tables import InstanceRow, MatrixRow, Row, VersionRow, clamped, to_json
from store.text import counted

_MOST_TYPES = 3
_OTHER_ROADS = "other_roads"
_MATRICES = {"matrix": "matrix_id", "durations": "durations_id"}  # of an instance, and of its row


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
    data = instance_to_data(instance, with_matrix=False)
    matrices = [kind for kind in _MATRICES if getattr(instance, kind) is not None]
    packed = cache(lambda kind: to_json(_matrix_data(instance, kind)))
    if not edited:  # packing is slow: do it before taking the lock; an edit keeps its matrices
        for kind in matrices:
            packed(kind)
    with project.write() as session:
        latest = find_instance(project, name)
        if latest is None:
            parent = InstanceRow(name=name)
            session.add(parent)
            session.flush()
            version = _version_row(parent.id, 1, instance, data, source, tuple(instance.by_id))
            rows: list[Row] = [parent]
            changes, summary = None, counted(len(instance.customers), "customer")
        else:
            refuse_stale_edit(name, based_on, latest.version, latest.user)
            archive_instance(project, name, False)
            previous = load_version(project, latest.version_id)
            changes = diff_instances(previous, instance)
            if previous == instance:
                return Saved(replace(latest, archived=False), changes, False)
            version = _version_row(
                latest.id, latest.version + 1, instance, data, source, changes.added
            )
            before = session.get_one(VersionRow, latest.version_id)
            for kind, column in _MATRICES.items():
                if _kept_as(previous, kind) == _kept_as(instance, kind):
                    setattr(version, column, getattr(before, column))
            rows, summary = [], changes.summary
        for kind in matrices:
            if getattr(version, _MATRICES[kind]) is None:
                rows.append(MatrixRow(content=packed(kind)))
                session.add(rows[-1])
                session.flush()
                setattr(version, _MATRICES[kind], rows[-1].id)
        summary = f"{name} v{version.number}: {summary}" + (f" ({source})" if source else "")
        change = Kind.EDIT if edited else Kind.IMPORT
        record(session, change, summary, version, *rows, instance_id=version.instance_id)
        return Saved(instance_info(project, name), changes, True)


def _kept_as(instance: Instance, kind: str) -> tuple[Matrix, tuple[RoadSet, ...]]:
    """What a row of matrices holds. The roads of other sizes of vehicle go with the distances."""
    return getattr(instance, kind), instance.other_roads if kind == "matrix" else ()


def _matrix_data(instance: Instance, kind: str) -> Data:
    matrix, others = _kept_as(instance, kind)
    more = {_OTHER_ROADS: list(map(road_set_to_data, others))} if others else {}
    return matrix_to_data(matrix) | more


def _version_row(
    instance_id: int,
    number: int,
    instance: Instance,
    data: dict[str, Any],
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
        fleet=to_json(data["fleet"]),
        added=to_json(added),
        content=to_json(data),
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
    with stored_content(f"instance version {version_id}"):
        with project.read() as session:
            row = session.get_one(VersionRow, version_id)
            name = session.get_one(InstanceRow, row.instance_id).name
        ids = (getattr(row, column) for column in _MATRICES.values())
        return _decoded(name, row.content, *(id_ and _matrix_text(project, id_) for id_ in ids))


def _matrix_text(project: Project, matrix_id: int) -> str:
    with project.read() as session:
        return session.get_one(MatrixRow, matrix_id).content


def stored_units(project: Project, version_id: int) -> str:
    """The same for versions whose orders have the same units, and quick to get."""
    paths = ("$.weight_unit", "$.volume_unit", "$.load_units", "$.fleet.floor.unit")
    query = select(func.json_extract(VersionRow.content, *paths))
    with project.read() as session, stored_content(f"instance version {version_id}"):
        return str(session.scalars(query.where(col(VersionRow.id) == version_id)).one())


@lru_cache(maxsize=4)  # by content, not id: a transaction that rolls back gives its ids again
def _decoded(name: str, content: str, *matrices: str | None) -> Instance:
    data = json.loads(content)
    apart = {kind: json.loads(text) for kind, text in zip(_MATRICES, matrices, strict=True) if text}
    apart[_OTHER_ROADS] = apart.get("matrix", {}).get(_OTHER_ROADS, ())
    instance = instance_from_data(data | apart | {"name": name})
    refuse_unknown_keys(data, instance_to_data(instance, with_matrix=False))
    return instance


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
            if column.name not in ("added", "content", "durations_id")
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
