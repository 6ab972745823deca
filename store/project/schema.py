"""Telling a project file from other files, and bringing it up to this program's version."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine

import migrations
from engine.errors import MilkrunError
from store.errors import ProjectError, damaged, not_a_project
from store.identity import now, program_version
from store.project.backup import copy_project
from store.project.connection import connect, group_journal
from store.project.tables import Row
from store.project.triggers import triggers

APPLICATION_ID = int.from_bytes(b"milk")
_SMALLEST_DATABASE = 512


def make_current(path: Path) -> None:
    _refuse_foreign(path)
    with closing(connect(path)) as connection:
        connection.execute("BEGIN")
        if revision(connection, path) == migrations.REVISIONS[-1]:
            return
    _upgrade(path)


def revision(connection: sqlite3.Connection, path: Path) -> str | None:
    """The file's migration, or None if it is empty. Any other file is refused."""
    if not _is_ours(connection, path):
        return None
    found = [str(name) for (name,) in connection.execute("SELECT version_num FROM alembic_version")]
    if len(found) != 1:
        raise damaged(path, "it does not say which version made it")
    if found[0] not in migrations.REVISIONS:
        raise ProjectError(
            f"{path} comes from a newer version of milkrun than this one ({program_version()}). "
            "Nothing was changed. Upgrade milkrun to open it."
        )
    return found[0]


def refuse_incomplete(connection: sqlite3.Connection, path: Path) -> None:
    """What SQLite's own check lets pass. Call it under the write lock, when the size is steady."""
    [(page_bytes,)] = connection.execute("PRAGMA page_size")
    if path.stat().st_size % page_bytes:
        raise damaged(path, "it is cut short")
    present = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    if missing := sorted(Row.metadata.tables.keys() - present):
        raise damaged(path, f"the table {missing[0]} is missing")


def _is_ours(connection: sqlite3.Connection, path: Path) -> bool:
    [(application,)] = connection.execute("PRAGMA application_id")
    [(changes,)] = connection.execute("PRAGMA schema_version")
    if application != APPLICATION_ID and (application or changes):
        raise ProjectError(
            f"{path} is another program's database, not a milkrun project. Nothing was changed. "
            "Choose another file with --project."
        )
    return bool(application)


def _refuse_foreign(path: Path) -> None:
    """Look without touching: an ordinary connection may replay another program's journal."""
    if 0 < path.stat().st_size < _SMALLEST_DATABASE or Path(f"{path}-wal").exists():
        _refuse_unmarked(path)
    with suppress(sqlite3.Error), closing(_untouched(path)) as connection:
        connection.execute("BEGIN")
        _is_ours(connection, path)


def _refuse_unmarked(path: Path) -> None:
    """SQLite takes a one-byte file for empty, and a write-ahead log can hide all content."""
    with closing(_untouched(path)) as connection:
        if not _is_ours(connection, path):
            raise not_a_project(path)


def _untouched(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.as_uri()}?immutable=1&mode=ro", uri=True, isolation_level=None)


def _upgrade(path: Path) -> None:
    with closing(connect(path)) as plain:
        # With foreign keys on, a table rebuild would delete or refuse rows.
        plain.execute("PRAGMA foreign_keys = OFF")
        engine = create_engine("sqlite://", creator=lambda: plain, poolclass=NullPool)
        with engine.begin() as connection:
            plain.execute("BEGIN IMMEDIATE")
            found = revision(plain, path)
            if found == migrations.REVISIONS[-1]:  # somebody else was first
                return
            if found is not None:
                copy_project(path, Path(f"{path}.{now():%Y%m%d-%H%M%S}.backup"), overwrite=True)
            with group_journal(path):
                _migrate(connection, path)


def _migrate(connection: Connection, path: Path) -> None:
    """Triggers are made anew from the models, because a table rebuild drops them."""
    from alembic import command
    from alembic.config import Config

    run = connection.exec_driver_sql
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(migrations.FOLDER).replace("%", "%%"))
    run(f"PRAGMA application_id = {APPLICATION_ID}")
    for name in run("SELECT name FROM sqlite_master WHERE type = 'trigger'").scalars().all():
        run(f"DROP TRIGGER {connection.dialect.identifier_preparer.quote(name)}")
    try:
        command.upgrade(config, migrations.REVISIONS[-1])
    except Exception as error:
        if isinstance(error, MilkrunError) or hasattr(error, "orig"):  # the latter is SQLite's
            raise
        raise ProjectError(f"{path} cannot be upgraded ({error}). Nothing was changed.") from error
    if run("PRAGMA foreign_key_check").first() is not None:
        raise damaged(path, "a record refers to one that is missing")
    for statement in triggers().values():
        run(statement)
