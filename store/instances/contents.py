"""An instance as the contents of its version's rows, and back."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy import select
from sqlmodel import col

from engine.model import Instance
from engine.serial import fleet_to_data, instance_to_data
from engine.serial.instances import instance_with_matrices
from store.errors import refuse_unknown_keys, stored_content
from store.instances.deltas.customers import content_data, customer_delta
from store.instances.deltas.matrix_rows import Matrices, delta_row, read_row, whole_row
from store.instances.deltas.rows import Texts, stored_texts
from store.project.file import Project
from store.project.tables import InstanceRow, VersionRow, to_json

MATRICES = {"matrix": "matrix_id", "durations": "durations_id"}  # of an instance, and of its row


class StoredVersion(NamedTuple):
    id: int
    instance: Instance
    texts: Texts
    matrix_ids: Mapping[str, int]  # by the keys of MATRICES
    matrix_texts: Mapping[str, Texts]


class Content(NamedTuple):
    """The columns of that name in a new row."""

    content: str
    base_id: int | None = None


class Contents(NamedTuple):
    fleet: str
    version: Content
    matrices: Mapping[str, Content | int]  # a new row, or the id of one that serves again


def contents_of(instance: Instance, last: StoredVersion | None) -> Contents:
    if last and (delta := customer_delta(last.instance, last.texts, instance)):
        version = Content(delta, last.id)
    else:
        version = Content(to_json(instance_to_data(instance, with_matrix=False)))
    matrices = {
        kind: _matrix_row(new, kind, last)
        for kind in MATRICES
        if (new := Matrices.of(instance, kind))
    }
    return Contents(to_json(fleet_to_data(instance.fleet)), version, matrices)


def _matrix_row(new: Matrices, kind: str, last: StoredVersion | None) -> Content | int:
    if last and (old := Matrices.of(last.instance, kind)):
        if old == new:
            return last.matrix_ids[kind]
        if delta := delta_row(old, last.matrix_texts[kind], new):
            return Content(delta, last.matrix_ids[kind])
    return Content(whole_row(new))


def stored_version(project: Project, version_id: int) -> StoredVersion:
    """Its instance has the name that it has now."""
    columns = (InstanceRow.name, VersionRow.fleet, VersionRow.matrix_id, VersionRow.durations_id)
    query = select(*map(col, columns)).join_from(InstanceRow, VersionRow)
    with stored_content(f"instance version {version_id}"):
        with project.read() as session:
            name, fleet, *ids = session.execute(query.where(col(VersionRow.id) == version_id)).one()
        texts = stored_texts(project, "instance_version", version_id)
        matrix_ids = {kind: id_ for kind, id_ in zip(MATRICES, ids, strict=True) if id_}
        matrices = {kind: stored_texts(project, "matrix", id_) for kind, id_ in matrix_ids.items()}
        instance = _decoded(name, fleet, texts, **matrices)
    return StoredVersion(version_id, instance, texts, matrix_ids, matrices)


@lru_cache(maxsize=4)  # by content, not id: a transaction that rolls back gives its ids again
def _decoded(
    name: str, fleet: str, texts: Texts, matrix: Texts = (), durations: Texts = ()
) -> Instance:
    data = content_data(texts, fleet)
    km, other_roads = read_row(matrix) if matrix else (None, ())
    minutes = read_row(durations).own if durations else None
    instance = instance_with_matrices(data | {"name": name}, km, minutes, other_roads)
    refuse_unknown_keys(data, instance_to_data(instance, with_matrix=False))
    return instance
