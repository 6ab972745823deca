"""Plain SQLite connections to a project file.

Only SQLite may open the file: closing any other descriptor of it drops this process's locks.
"""

import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

from sqlmodel import Session

from store.project.permissions import create_like

BUSY_SECONDS = 120.0


def connect(path: Path) -> sqlite3.Connection:
    """The caller begins transactions itself. The rollback journal is SQLite's default."""
    connection = sqlite3.connect(
        f"{path.as_uri()}?mode=rw",
        uri=True,
        timeout=BUSY_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.create_function("casefold", 1, str.casefold, deterministic=True)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def driver(session: Session) -> sqlite3.Connection:
    """The session's own connection, for work on values exactly as they are stored."""
    return cast(sqlite3.Connection, session.connection().connection.driver_connection)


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
