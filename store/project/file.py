"""An open project file, and its transactions."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple, Self

from sqlalchemy import QueuePool, create_engine
from sqlmodel import Session, select

from engine.errors import InputError
from store.config import project_path
from store.errors import damaged, explained, explained_os, no_access
from store.formats import project_files
from store.project import schema
from store.project.connection import connect, driver, faults, group_journal
from store.project.permissions import create_project_file
from store.project.tables import WorkerRow

_LONG_WRITE_SECONDS = 2.0
CHECKED_BYTES = 32 << 20  # a larger file takes too long to check before every first write


class Stamp(NamedTuple):
    """Differs from an earlier stamp of the same `Project` when the file has changed."""

    entries: int  # audited changes
    writes: int  # progress, heartbeats and drafts too


class _Open(threading.local):
    session: Session | None = None
    writing = False


class Project:
    """Safe to share between threads. Get one from `open_project`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        project_files.remember(path)
        self._engine = create_engine(
            "sqlite://", creator=lambda: connect(path), poolclass=QueuePool, max_overflow=-1
        )
        self._open = _Open()
        self._watcher: sqlite3.Connection | None = None
        self._watching = threading.Lock()
        self._sound = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()
        with self._watching:
            if self._watcher is not None:
                self._watcher.close()
                self._watcher = None

    @property
    def writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def stamp(self) -> Stamp:
        # data_version counts other connections' commits, so this one never writes.
        with self._watching, explained(self.path):
            self._watcher = self._watcher or connect(self.path)
            [(writes,)] = self._watcher.execute("PRAGMA data_version")
            [(entries,)] = self._watcher.execute("SELECT coalesce(max(id), 0) FROM entry")
        return Stamp(entries, writes)

    def read(self) -> AbstractContextManager[Session]:
        """A consistent view. It holds up writers, so keep it short."""
        return self._transaction(writing=False)

    def write(self) -> AbstractContextManager[Session]:
        """All or nothing. Inside another one in the same thread, it is part of that one."""
        return self._transaction(writing=True)

    @contextmanager
    def _transaction(self, *, writing: bool) -> Iterator[Session]:
        if self._open.session is not None:
            if writing and not self._open.writing:
                raise RuntimeError("A read that turns into a write ignores the busy timeout.")
            yield self._open.session
            return
        with explained(self.path), Session(self._engine, expire_on_commit=False) as session:
            self._open.session, self._open.writing = session, writing
            try:
                if writing:
                    self._begin_write(driver(session))
                    with group_journal(self.path), _excusing_workers(session):
                        yield session
                        session.flush()
                    session.commit()
                else:
                    driver(session).execute("BEGIN")
                    yield session
            finally:
                self._open.session = None

    def _begin_write(self, connection: sqlite3.Connection) -> None:
        if not self.writable:  # BEGIN IMMEDIATE would pass, without taking the lock
            raise no_access(self.path)
        # SQLite would go on writing to a damaged file until it met the damage.
        if not self._sound:
            [(pages,)] = connection.execute("PRAGMA page_count")
            [(page_bytes,)] = connection.execute("PRAGMA page_size")
            if pages * page_bytes <= CHECKED_BYTES and faults(connection, thorough=False):
                raise damaged(self.path, "its structure fails SQLite's check")
        connection.execute("BEGIN IMMEDIATE")
        schema.revision(connection, self.path)  # a newer program may have upgraded it since
        if not self._sound:
            schema.refuse_incomplete(connection, self.path)
            self._sound = True


@contextmanager
def _excusing_workers(session: Session) -> Iterator[None]:
    """No heartbeat can be written while the file is held, so that time is not silence."""
    began = time.monotonic()
    yield
    if (held := time.monotonic() - began) >= _LONG_WRITE_SECONDS:
        for worker in session.exec(select(WorkerRow)).all():
            worker.heartbeat += timedelta(seconds=held)
        session.flush()


def open_project(path: Path | None = None, *, create: bool = True) -> Project:
    """Open the file, making or upgrading it where that is due."""
    path = Path(os.path.realpath(project_path(path)))
    try:
        path.stat()
    except PermissionError:
        raise no_access(path) from None
    except OSError:
        pass  # it is made, or refused, below
    with explained_os(path):
        if not path.exists():
            if not create:
                raise InputError(f"There is no project at {path}.")
            create_project_file(path)
        elif not create and path.is_file() and path.stat().st_size == 0:
            raise damaged(path, "it is empty")
        elif not path.is_file():
            raise InputError(f"{path} is not a file. Name the project file, such as north.db.")
    with explained(path):
        schema.make_current(path)
    return Project(path)
