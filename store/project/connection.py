"""Plain SQLite connections to a project file.

Only SQLite may open the file: closing any other descriptor of it drops this process's locks.
"""

import os
import sqlite3
import stat
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

from sqlmodel import Session

from store.project.permissions import create_like
from store.project.waiting import ATTEMPT_SECONDS, is_busy, patiently

HOLD_SECONDS = 0.2  # after which a copy lets writers in
_PAGES_A_STEP = 1_000
_MOST_RESTARTS = 3


class Connection(sqlite3.Connection):
    """It waits for locks. Cursors do not, so a transaction takes its lock as it begins."""

    path: Path

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        return patiently(self.path, partial(super().execute, sql, parameters))

    def commit(self) -> None:
        patiently(self.path, super().commit)

    def begin_reading(self) -> None:
        self.execute("BEGIN")
        self.execute("PRAGMA schema_version").fetchall()


def connect(path: Path) -> Connection:
    """The caller begins transactions itself."""
    try:
        return _connect(path, "mode=rw")
    except sqlite3.OperationalError as error:
        # In WAL mode, even a reader has to make files beside the project.
        refused = error.sqlite_errorcode & 0xFF in (
            sqlite3.SQLITE_READONLY,
            sqlite3.SQLITE_CANTOPEN,
        )
        unfinished = any(os.path.lexists(f"{path}-{log}") for log in ("wal", "journal"))
        if not refused or unfinished or os.access(path.parent, os.W_OK):
            raise
    return _connect(path, "mode=ro&immutable=1")


def _connect(path: Path, query: str) -> Connection:
    connection = sqlite3.connect(
        f"{path.as_uri()}?{query}",
        uri=True,
        timeout=ATTEMPT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
        factory=Connection,
    )
    connection.path = path
    try:
        # FULL does not sync the folder, so a power cut could bring back the last commit's journal.
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA cache_spill = OFF")  # only the commit waits for readers
        connection.execute("PRAGMA foreign_keys = ON")
        connection.create_function("casefold", 1, str.casefold, deterministic=True)
    except BaseException:
        connection.close()
        raise
    return connection


def leave_wal(connection: Connection) -> bool:
    """Undo another tool's write-ahead log, unless that tool still has the file open."""
    if connection.execute("PRAGMA journal_mode").fetchall() != [("wal",)]:
        return True
    try:
        return connection.cursor().execute("PRAGMA journal_mode = DELETE").fetchall() != [("wal",)]
    except sqlite3.OperationalError as error:
        if not is_busy(error):
            raise
    return False


class _GivingWay:
    """Between the steps of a long copy, lets go of the file for a moment.

    SQLite starts the copy again if anybody has written meanwhile. So that it ends even on a busy
    file, it stops giving way after a few such times.
    """

    def __init__(self, original: Connection) -> None:
        self._original, self._held_since, self._restarts = original, time.monotonic(), 0

    def __call__(self, status: int, remaining: int, total: int) -> None:
        due = time.monotonic() - self._held_since >= HOLD_SECONDS
        if remaining and due and self._restarts < _MOST_RESTARTS:
            before = self._version()
            self._original.rollback()
            self._original.begin_reading()  # which waits behind a writer that is waiting
            self._restarts += self._version() != before
            self._held_since = time.monotonic()

    def _version(self) -> int:
        [(version,)] = self._original.execute("PRAGMA data_version")
        return int(version)


def copy_pages(source: Path, copy: sqlite3.Connection) -> None:
    """The file as of one moment, with a rollback journal whatever the source has."""
    copy.execute("PRAGMA journal_mode = OFF")
    copy.execute("PRAGMA synchronous = OFF")  # so that no writer has to wait for the disk
    copy.execute("PRAGMA cache_spill = ON")
    with closing(connect(source)) as original:
        original.begin_reading()  # `backup` would wait for ever, and in silence
        original.backup(copy, pages=_PAGES_A_STEP, progress=_GivingWay(original))
    copy.execute("PRAGMA journal_mode = DELETE").fetchall()


def driver(session: Session) -> Connection:
    """The session's own connection, for work on values exactly as they are stored."""
    return cast(Connection, session.connection().connection.driver_connection)


def faults(connection: sqlite3.Connection, *, thorough: bool) -> list[str]:
    """What SQLite finds wrong with the file's structure."""
    rows = connection.execute(f"PRAGMA {'integrity' if thorough else 'quick'}_check(5)")
    return [" ".join(text.split()) for (text,) in rows if text != "ok"]


@contextmanager
def group_journal(path: Path) -> Iterator[None]:
    """Inside a write transaction: make its journal ahead of SQLite, in the project's group.

    Outside a setgid folder SQLite gives the journal its writer's own group. If that writer were
    killed, nobody else could read the journal to roll it back, and so nobody could open the file.
    """
    journal, made = Path(f"{path}-journal"), False
    with suppress(OSError):  # SQLite meets the same trouble next, and reports it
        group, folder = path.stat().st_gid, path.parent.stat()
        if group != (folder.st_gid if folder.st_mode & stat.S_ISGID else os.getegid()):
            create_like(journal, path)
            made = True
    yield
    with suppress(OSError):
        if made and journal.stat().st_size == 0:
            journal.unlink()
