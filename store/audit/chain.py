"""Writing entries."""

import sqlite3
from enum import StrEnum

from sqlmodel import Session

from store.audit.digest import digest, record_key, row_digests, stored_rows
from store.database.connection import driver
from store.identity import now, ssh_client, storable, unix_user
from store.tables import Row, to_json

GENESIS = "0" * 64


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
    HISTORY = "history"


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
    digests = _digests(session, subject)
    if part is not None:
        key = record_key(str(subject.__tablename__), subject.id, part)
        digests = {key: digests[key]}
    for row in new_rows:
        digests |= _digests(session, row)

    connection = driver(session)
    # Numbering on from the highest id ever used leaves the gap of a removed entry in view.
    last = connection.execute("SELECT seq FROM sqlite_sequence WHERE name = 'entry'").fetchone()
    entry = {
        "id": last[0] + 1 if last else 1,
        "time": now().isoformat(timespec="microseconds"),
        "user": unix_user(),
        "ssh_client": ssh_client(),
        "kind": kind.value,
        "instance_id": instance_id,
        "summary": storable(summary),
        "subject": subject.__tablename__,
        "subject_id": subject.id,
        "digests": to_json(digests),
        "previous": head_hash(connection),
    }
    entry["hash"] = digest(entry)
    marks = ", ".join(f":{name}" for name in entry)
    connection.execute(f"INSERT INTO entry ({', '.join(entry)}) VALUES ({marks})", entry)


def head_hash(connection: sqlite3.Connection) -> str:
    newest = connection.execute("SELECT hash FROM entry ORDER BY id DESC LIMIT 1").fetchone()
    return str(newest[0]) if newest else GENESIS


def _digests(session: Session, row: Row) -> dict[str, str]:
    table = str(row.__tablename__)
    [values] = stored_rows(driver(session), table, row.id)
    return row_digests(table, values)
