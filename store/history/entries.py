"""Reading and exporting entries."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import Select, func, select
from sqlmodel import col

from engine.errors import InputError
from store.errors import stored_content
from store.instances.versions import instance_info
from store.project.chain import Kind
from store.project.file import Project
from store.project.queries import contains, equal, from_row, ordered, page, rows_in_order
from store.project.tables import EntryRow, InstanceRow, Row, to_json
from store.text import tabular


@dataclass(frozen=True, slots=True)
class Entry:
    id: int
    time: dt.datetime
    user: str
    ssh_client: str
    kind: str
    instance: str | None
    summary: str
    subject: str
    subject_id: int
    digests: Mapping[str, str]
    previous: str
    hash: str


@dataclass(frozen=True, slots=True, kw_only=True)
class EntryFilter:
    """The dates are local ones, and both count."""

    since: dt.date | None = None
    until: dt.date | None = None
    user: str | None = None
    instance: str | None = None
    kind: Kind | None = None
    text: str = ""

    def __post_init__(self) -> None:
        if self.since and self.until and self.since > self.until:
            raise InputError(f"The first date, {self.since}, is after the last, {self.until}.")


ALL_ENTRIES = EntryFilter()

_ENTRY = Row.metadata.tables["entry"].c
_SORTS = {"instance": col(InstanceRow.name)} | {
    name: _ENTRY[name] for name in ("id", "user", "ssh_client", "kind", "summary")
}


def kind_named(name: str) -> Kind:
    try:
        return Kind(name.strip().lower().replace("-", "_").replace(" ", "_"))
    except ValueError:
        raise InputError(f"There is no kind {name}. Choose from: {', '.join(Kind)}.") from None


def list_entries(
    project: Project,
    where: EntryFilter = ALL_ENTRIES,
    *,
    sort: str = "id",
    descending: bool = True,
    limit: int | None = None,
    offset: int = 0,
) -> list[Entry]:
    ids = _matching(project, where, _ENTRY.id)
    ids = ordered(ids, _SORTS[sort], _ENTRY.id, descending=descending)
    rows = _matching(project, ALL_ENTRIES, *_ENTRY, col(InstanceRow.name).label("instance"))
    return [_entry(row) for row in rows_in_order(project, page(ids, limit, offset), rows)]


def count_entries(project: Project, where: EntryFilter = ALL_ENTRIES) -> int:
    with project.read() as session:
        return int(session.scalars(_matching(project, where, func.count())).one())


def list_users(project: Project) -> list[str]:
    with project.read() as session:
        return sorted(session.scalars(select(col(EntryRow.user)).distinct()))


def _matching(project: Project, where: EntryFilter, *columns: Any) -> Select[Any]:
    query: Select[Any] = select(*columns).outerjoin_from(EntryRow, InstanceRow)
    if where.since is not None:
        query = query.where(_ENTRY.time >= _in_utc(where.since, dt.time.min))
    if where.until is not None:
        query = query.where(_ENTRY.time <= _in_utc(where.until, dt.time.max))
    if where.instance is not None:
        query = query.where(_ENTRY.instance_id == instance_info(project, where.instance).id)
    query = query.where(*equal((_ENTRY.user, where.user), (_ENTRY.kind, where.kind)))
    searched = (_ENTRY.user, _ENTRY.ssh_client, _ENTRY.kind, InstanceRow.name, _ENTRY.summary)
    return query.where(*contains(where.text, *searched))


def _in_utc(date: dt.date, time: dt.time) -> str:
    date = min(max(date, dt.date(1971, 1, 1)), dt.date(9000, 1, 1))  # time zones overflow beyond
    return dt.datetime.combine(date, time).astimezone(dt.UTC).isoformat(timespec="microseconds")


def _entry(row: Mapping[Any, Any]) -> Entry:
    with stored_content(f"audit entry {row['id']}"):
        time, digests = dt.datetime.fromisoformat(row["time"]), dict(json.loads(row["digests"]))
    return from_row(Entry, row, time=time, digests=digests)


_FIELDS = tuple(field.name for field in fields(Entry))


def entry_to_data(entry: Entry) -> dict[str, Any]:
    data = {name: getattr(entry, name) for name in _FIELDS}
    return data | {"time": entry.time.isoformat(timespec="microseconds")}


def entries_json(entries: Sequence[Entry]) -> str:
    return json.dumps([entry_to_data(entry) for entry in entries], indent=2) + "\n"


def entries_table(entries: Sequence[Entry]) -> tabular.Table:
    """Every field, for a CSV file."""
    records = (entry_to_data(entry) | {"digests": to_json(entry.digests)} for entry in entries)
    columns = [tabular.Column(name, name) for name in _FIELDS]
    return tabular.Table(columns, [tuple(record.values()) for record in records])
