"""Telling a project file from other files, and which format it has."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import migrations
from store.errors import ProjectError, damaged, not_a_project
from store.identity import program_version
from store.project.tables import Row

APPLICATION_ID = int.from_bytes(b"milk")
BACKUP_SUFFIX = ".backup"  # of the copy that an upgrade leaves
_SMALLEST_DATABASE = 512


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


def refuse_foreign(path: Path) -> None:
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
