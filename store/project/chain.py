"""Writing entries."""

import sqlite3
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from sqlmodel import Session

from store.identity import now, ssh_client, storable, unix_user
from store.project.connection import driver
from store.project.digest import Values, digest, record_key, row_digests, stored_rows
from store.project.tables import InstanceRow, Row, ScenarioRow, to_json

GENESIS = "0" * 64

_COLUMNS = Row.metadata.tables["entry"].columns.keys()
_INSERT = f"INSERT INTO entry ({', '.join(_COLUMNS)}) VALUES (:{', :'.join(_COLUMNS)})"


class Kind(StrEnum):
    IMPORT = "import"
    EDIT = "edit"
    SCENARIO = "scenario"
    ARCHIVE = "archive"
    GRID = "grid"
    RUN_QUEUED = "run_queued"
    RUN_FINISHED = "run_finished"
    RUN_CANCELLED = "run_cancelled"
    RUN_INTERRUPTED = "run_interrupted"
    RUN_FAILED = "run_failed"
    NOTE = "note"
    ADOPTION = "adoption"
    DAY_COMMITTED = "day_committed"
    DAY_REVISED = "day_revised"
    OUTCOME = "outcome"
    HISTORY = "history"
    RENAME = "rename"
    SETTING = "setting"


class _Change(NamedTuple):
    kind: Kind
    instance_id: int | None
    summary: str
    subject: str
    subject_id: int
    digests: dict[str, str]


def record(
    session: Session,
    kind: Kind,
    summary: str,
    subject: Row,
    *new_rows: Row,
    instance_id: int | None = None,
    part: str | None = None,
) -> None:
    """Store the rows, and chain an entry about `subject` that holds their digests.

    With `part`, the subject is an existing row of which only that part has changed.
    """
    session.add_all((subject, *new_rows))
    session.flush()
    table, digests = str(subject.__tablename__), _digests(session, subject, part)
    for row in new_rows:
        digests |= _digests(session, row)
    _append(driver(session), [_Change(kind, instance_id, summary, table, subject.id, digests)])


def record_each(
    session: Session,
    kind: Kind,
    table: str,
    ids: Sequence[int],
    summaries: Iterable[str],
    *,
    part: str | None = None,
) -> None:
    """`record` for rows that were just written together, in the order of their ids."""
    connection = driver(session)
    changes = [
        _Change(kind, row.get("instance_id"), summary, table, row["id"], _of_part(table, row, part))
        for row, summary in zip(stored_rows(connection, table, ids), summaries, strict=True)
    ]
    _append(connection, changes)


def record_archiving(
    session: Session, row: InstanceRow | ScenarioRow, archived: bool, what: str, instance_id: int
) -> None:
    """Nothing is written if the row is so already."""
    if row.archived != archived:
        row.archived = archived
        summary = f"{what} {'archived' if archived else 'restored'}"
        record(session, Kind.ARCHIVE, summary, row, instance_id=instance_id, part="archived")


def head_hash(connection: sqlite3.Connection) -> str:
    newest = connection.execute("SELECT hash FROM entry ORDER BY id DESC LIMIT 1").fetchone()
    return str(newest[0]) if newest else GENESIS


def _digests(session: Session, row: Row, part: str | None = None) -> dict[str, str]:
    table = str(row.__tablename__)
    [values] = stored_rows(driver(session), table, [row.id])
    return _of_part(table, values, part)


def _of_part(table: str, values: Values, part: str | None) -> dict[str, str]:
    digests, key = row_digests(table, values), record_key(table, values["id"], part)
    return digests if part is None else {key: digests[key]}


def _append(connection: sqlite3.Connection, changes: Iterable[_Change]) -> None:
    # Numbering on from the highest id ever used leaves the gap of a removed entry in view.
    last = connection.execute("SELECT seq FROM sqlite_sequence WHERE name = 'entry'").fetchone()
    time, previous = now().isoformat(timespec="microseconds"), head_hash(connection)
    origin = {"time": time, "user": unix_user(), "ssh_client": ssh_client()}
    entries = []
    for number, change in enumerate(changes, last[0] + 1 if last else 1):
        entry: Values = origin | {
            "id": number,
            "kind": change.kind.value,
            "instance_id": change.instance_id,
            "summary": storable(change.summary),
            "subject": change.subject,
            "subject_id": change.subject_id,
            "digests": to_json(change.digests),
            "previous": previous,
        }
        entry["hash"] = previous = digest(entry)
        entries.append(entry)
    connection.executemany(_INSERT, entries)
