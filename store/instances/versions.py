"""Instances. An edit makes a new version; old ones never change."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import aliased
from sqlmodel import Session, col

from engine.errors import InputError
from engine.model import Fleet, Floor, Instance
from engine.serial import instance_from_data, instance_to_data, matrix_to_data
from store.errors import stored_content, unknown
from store.identity import storable
from store.instances.changes import Changes, diff_instances
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.naming import checked_name, refuse_stale_edit
from store.project.tables import InstanceRow, MatrixRow, Row, VersionRow, clamped, to_json
from store.text import counted


@dataclass(frozen=True, slots=True)
class InstanceInfo:
    """One version of an instance, without its customers."""

    id: int
    name: str
    version: int
    version_id: int
    customers: int
    items: int
    vehicles: int | None
    capacity: Decimal
    floor: Floor | None
    weight_unit: str
    distance_unit: str
    source: str
    created_at: datetime
    user: str
    archived: bool

    @property
    def label(self) -> str:
        return f"{self.name} v{self.version}"


@dataclass(frozen=True, slots=True)
class Saved:
    info: InstanceInfo
    changes: Changes | None  # None for a first version
    is_new: bool  # False when the latest version already had this content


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
    data, matrix = instance_to_data(instance, with_matrix=False), instance.matrix
    packed = cache(lambda: to_json(matrix and matrix_to_data(matrix)))
    if not edited:  # packing is slow: do it before taking the lock; an edit keeps its matrix
        packed()
    with project.write() as session:
        latest = next(iter(_infos(session, col(InstanceRow.name) == name, _IS_LATEST)), None)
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
            if not changes:
                return Saved(replace(latest, archived=False), changes, False)
            version = _version_row(
                latest.id, latest.version + 1, instance, data, source, changes.added
            )
            if previous.matrix == instance.matrix:
                version.matrix_id = session.get_one(VersionRow, latest.version_id).matrix_id
            rows, summary = [], changes.summary
        if matrix is not None and version.matrix_id is None:
            rows.append(MatrixRow(content=packed()))
            session.add(rows[-1])
            session.flush()
            version.matrix_id = rows[-1].id
        summary = f"{name} v{version.number}: {summary}" + (f" ({source})" if source else "")
        kind = Kind.EDIT if edited else Kind.IMPORT
        record(session, kind, summary, version, *rows, instance_id=version.instance_id)
        return Saved(instance_info(project, name), changes, True)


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
        if row.archived != archived:
            row.archived = archived
            summary = f"Instance {name} {'archived' if archived else 'restored'}"
            record(session, Kind.ARCHIVE, summary, row, instance_id=row.id, part="archived")


def list_instances(project: Project, *, archived: bool = False) -> list[InstanceInfo]:
    """The latest version of each instance, by name."""
    with project.read() as session:
        return [info for info in _infos(session, _IS_LATEST) if archived or not info.archived]


def list_versions(project: Project, name: str) -> list[InstanceInfo]:
    """Newest first."""
    with project.read() as session:
        if infos := _infos(session, col(InstanceRow.name) == storable(name)):
            return infos
        raise unknown("instance", name, session.scalars(select(col(InstanceRow.name))))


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
    with project.read() as session:
        row = session.get(VersionRow, version_id)
        matrix = session.get(MatrixRow, row.matrix_id) if row and row.matrix_id else None
    with stored_content(f"instance version {version_id}"):
        if row is None:
            raise ValueError("it is missing")
        return _decoded(row.content, matrix.content if matrix else None)


@lru_cache(maxsize=4)  # by content, not id: a transaction that rolls back gives its ids again
def _decoded(content: str, matrix: str | None) -> Instance:
    return instance_from_data(json.loads(content) | {"matrix": matrix and json.loads(matrix)})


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


_SIBLING = aliased(VersionRow)
_IS_LATEST = (
    col(VersionRow.number)
    == select(func.max(_SIBLING.number))
    .where(col(_SIBLING.instance_id) == InstanceRow.id)
    .scalar_subquery()
)
_INFOS: Select[Any] = (
    select(
        col(InstanceRow.name),
        col(InstanceRow.archived),
        *(
            column
            for column in Row.metadata.tables["instance_version"].columns
            if column.name not in ("added", "content")
        ),
    )
    .join_from(InstanceRow, VersionRow)
    .order_by(func.lower(InstanceRow.name), col(VersionRow.number).desc())
)


def _infos(session: Session, *conditions: ColumnElement[bool]) -> list[InstanceInfo]:
    return [_info(row) for row in session.execute(_INFOS.where(*conditions))]


def _info(row: Any) -> InstanceInfo:
    with stored_content(f"instance {row.name}"):
        data = json.loads(row.fleet)
        fleet = Fleet(data["capacity"], data["floor"] and Floor(**data["floor"]), data["vehicles"])
    return InstanceInfo(
        id=row.instance_id,
        name=row.name,
        version=row.number,
        version_id=row.id,
        customers=row.customers,
        items=row.items,
        vehicles=fleet.vehicles,
        capacity=fleet.capacity,
        floor=fleet.floor,
        weight_unit=row.weight_unit,
        distance_unit=row.distance_unit,
        source=row.source,
        created_at=row.created_at,
        user=row.user,
        archived=row.archived,
    )
