"""Bringing a project file to this program's format, with every record and its verdict unchanged."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, cast

import sqlalchemy

import migrations
from engine.model import listed
from store.errors import ProjectError
from store.identity import now
from store.project.backup import copy_project
from store.project.connection import Connection, connect, copy_pages, group_journal
from store.project.digest import digest, stored_rows
from store.project.schema import APPLICATION_ID, BACKUP_SUFFIX, revision
from store.project.tables import SEALED, Row
from store.project.triggers import triggers

_OF_THE_CONTENT = (0, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)


class _Object(NamedTuple):
    """A row of sqlite_master."""

    type: str
    name: str
    table: str
    sql: str


def upgrade(path: Path) -> list[str]:
    """All or nothing, after a backup. An empty file gets its tables. Returns what to tell."""
    backup = Path(f"{path}.{now():%Y%m%d-%H%M%S}{BACKUP_SUFFIX}")
    with closing(connect(path)) as connection, _writing(connection) as wrapped:
        found = revision(connection, path)
        if found == migrations.REVISIONS[-1]:  # somebody else was first
            return []
        if found is not None:
            copy_project(path, backup, overwrite=True)
        try:
            with group_journal(path):
                lacking = _migrate(wrapped, path, found)
            connection.commit()
        except BaseException:
            with suppress(sqlite3.Error):
                if connection.in_transaction or revision(connection, path) == found:
                    backup.unlink(missing_ok=True)  # else each attempt would leave one more
            raise
    told = f"{path} was upgraded, and older versions now refuse it. Its old form is {backup.name}."
    restored = f"Triggers that guard the records were missing, and are back: {listed(lacking, 3)}."
    return [] if found is None else [told, *([restored] if lacking else [])]


def upgraded_copy(path: Path, target: Path) -> None:
    """For whoever may only read the file. It verifies as the file would, warnings included."""
    target.touch(0o600)
    with closing(connect(target)) as copy:
        copy_pages(path, copy)
        with _writing(copy) as wrapped:
            for name in _migrate(wrapped, path, revision(copy, path), kept=False):
                copy.execute(f"DROP TRIGGER {name}")


@contextmanager
def _writing(connection: Connection) -> Iterator[sqlalchemy.Connection]:
    """A transaction, which Alembic joins instead of committing by itself."""
    connection.text_factory = lambda data: data.decode(errors="replace")  # as `verify` reads it
    connection.execute("PRAGMA foreign_keys = OFF")  # else a table rebuild deletes or refuses rows
    engine = sqlalchemy.create_engine(
        "sqlite://", creator=lambda: connection, poolclass=sqlalchemy.StaticPool
    )
    with engine.begin() as wrapped:
        connection.execute("BEGIN IMMEDIATE")
        yield wrapped


def _migrate(
    wrapped: sqlalchemy.Connection, path: Path, found: str | None, *, kept: bool = True
) -> list[str]:
    """Returns the names of the triggers that the file should have had, and lacked.

    The digests take most of the time, and are compared only if the result is `kept`.
    """
    connection = cast(Connection, wrapped.connection.driver_connection)
    try:
        before = _objects(connection)
        digests = _digests(connection) if kept else set()
        loose, counters = _loose(connection), _counters(connection)
        # A table rebuild drops triggers and some indexes, and any view makes it fail.
        added = [each for each in before if _is_added(each, found)]
        for each in reversed(before):
            if each.type == "trigger" or each in added:
                connection.execute(f"DROP {each.type} {_quoted(each.name)}")
        _run_alembic(wrapped)
        _restore_counters(connection, counters)
        if kept and (changed := {table for table, _ in _digests(connection) ^ digests}):
            raise ValueError(f"it would alter the audited table {min(changed)}")
        if broken := _loose(connection) - loose:
            raise ValueError(f"a record of {min(broken)[0]} would refer to one that is missing")
        # What is not milkrun's is kept, so that a foreign trigger still fails the audit.
        foreign = {each.name.lower() for each in added if each.type == "trigger"}
        ours = {name: sql for name, sql in triggers().items() if name not in foreign}
        for sql in (*ours.values(), *(each.sql for each in added)):
            connection.execute(sql)
    except Exception as error:
        cause = getattr(error, "orig", error)  # SQLAlchemy wraps SQLite's errors
        if getattr(cause, "sqlite_errorcode", 0) & 0xFF not in _OF_THE_CONTENT:
            raise  # the disk's or the file's, which `explained` words
        raise ProjectError(
            f"{path} cannot be upgraded ({cause}). Nothing was changed, so the version of milkrun "
            "that made it still opens it."
        ) from error
    had = {each.name for each in before}
    return [
        each.name
        for each in _objects(connection)
        if each.name in ours and each.name not in had and each.table in had
    ]


def _run_alembic(wrapped: sqlalchemy.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    wrapped.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
    config = Config(attributes={"connection": wrapped})
    config.set_main_option("script_location", str(migrations.FOLDER).replace("%", "%%"))
    command.upgrade(config, migrations.REVISIONS[-1])


def _objects(connection: Connection) -> list[_Object]:
    """In the order of their making, so that a view comes before its triggers."""
    query = "SELECT type, name, tbl_name, sql FROM sqlite_master WHERE sql NOT NULL ORDER BY rowid"
    objects = (_Object(*row) for row in connection.execute(query))
    return sorted(objects, key=lambda each: each.type == "trigger")


def _is_added(each: _Object, found: str | None) -> bool:
    """Whether it is a view, index or trigger that somebody else made."""
    if each.type == "trigger":
        former = migrations.FORMER_TRIGGERS.get(found or "", ())
        made = hashlib.sha256(each.sql.encode()).hexdigest()[:32]
        return each.sql != triggers().get(each.name) and made not in former
    return each.type == "view" or (each.type == "index" and not each.name.startswith("ix_"))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _tables(connection: Connection) -> set[str]:
    return {each.name for each in _objects(connection) if each.type == "table"}


def _digests(connection: Connection) -> set[tuple[str, str]]:
    """Each audited table that has rows, with one digest of them all."""
    found = set()
    for table in _tables(connection) & {*SEALED, "entry"}:
        if rows := "".join(map(digest, stored_rows(connection, table))):
            found.add((table, digest({"rows": rows})))
    return found


def _loose(connection: Connection) -> set[tuple[str, int, str]]:
    """The references to missing records. A file that has some still opens, and fails its audit."""
    return {
        row[:3]
        for table in _tables(connection) & Row.metadata.tables.keys()
        for row in connection.execute(f'PRAGMA foreign_key_check("{table}")')
    }


def _counters(connection: Connection) -> list[tuple[str, int]]:
    if "sqlite_sequence" not in _tables(connection):
        return []
    return connection.execute("SELECT name, seq FROM sqlite_sequence").fetchall()


def _restore_counters(connection: Connection, counters: list[tuple[str, int]]) -> None:
    """A rebuilt table forgets the highest id it ever had, and may forget to count at all."""
    for each in _objects(connection):
        table = Row.metadata.tables.get(each.name)
        counts = table is not None and table.kwargs.get("sqlite_autoincrement")
        if counts and "AUTOINCREMENT" not in each.sql:
            raise ValueError(f"the table {each.name} would give its numbers out again")
    for name, highest in counters:
        connection.execute("DELETE FROM sqlite_sequence WHERE name = ?", (name,))
        connection.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (name, highest))
