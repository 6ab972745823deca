"""An open project file, and its transactions."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from datetime import timedelta
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Concatenate, NamedTuple, ParamSpec, Self, TypeVar, cast

from sqlalchemy import QueuePool, create_engine
from sqlmodel import Session, select

import migrations
from engine.errors import InputError
from store.config import own_project_path, project_path
from store.errors import ProjectError, damaged, explained, explained_os, no_access
from store.formats import project_files
from store.project import schema
from store.project.backup import remove_abandoned_copies
from store.project.connection import connect, driver, faults, group_journal, leave_wal
from store.project.permissions import create_project_file
from store.project.tables import WorkerRow

P = ParamSpec("P")
T = TypeVar("T")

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

    def __init__(self, path: Path, notices: Sequence[str] = ()) -> None:
        self.path = path
        self.notices = tuple(notices)  # what opening it did or found, for the user
        project_files.remember(path)
        self._engine = create_engine(
            "sqlite://",
            creator=lambda: connect(self.readable_path()),
            poolclass=QueuePool,
            max_overflow=-1,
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
        return _is_writable(self.path)

    def readable_path(self) -> Path:
        """The file that holds the project in this program's format."""
        return self.path

    def _write_refusal(self) -> ProjectError:
        return no_access(self.path)

    def stamp(self) -> Stamp:
        # data_version counts other connections' commits, so this one never writes.
        with self._watching, explained(self.path):
            self._watcher = self._watcher or connect(self.path)
            [(writes,)] = self._watcher.execute("PRAGMA data_version")
            [(entries,)] = self._watcher.execute("SELECT coalesce(max(id), 0) FROM entry")
        return Stamp(entries, writes)

    def read(self) -> AbstractContextManager[Session]:
        """A consistent view. It holds up writers, so fetch rows in it and decode them after."""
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
                    # After a failed commit of its own, the session would keep the file's lock.
                    driver(session).commit()
                    session.commit()
                else:
                    driver(session).begin_reading()
                    yield session
            finally:
                self._open.session = None

    def _begin_write(self, connection: sqlite3.Connection) -> None:
        if not self.writable:  # BEGIN IMMEDIATE would pass, without taking the lock
            raise self._write_refusal()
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


def once_a_read(
    ask: Callable[Concatenate[Project, P], T],
) -> Callable[Concatenate[Project, P], T]:
    """Nothing changes during a read, so a question that is repeated there gets the same answer."""

    @wraps(ask)
    def asked(project: Project, /, *args: P.args, **named: P.kwargs) -> T:
        if (session := project._open.session) is None or project._open.writing:
            return ask(project, *args, **named)
        if (question := (ask, args, *named.items())) not in session.info:
            session.info[question] = ask(project, *args, **named)
        return cast(T, session.info[question])

    return asked


class _OlderProject(Project):
    """A file of an older format that stays as it is, read through a private, upgraded copy."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._folder = TemporaryDirectory(prefix="milkrun-")
        self._copying = threading.Lock()
        self._copied: int | None = None  # the newest entry at that time
        self.stamp()

    def close(self) -> None:
        super().close()
        self._folder.cleanup()

    @property
    def writable(self) -> bool:
        return False

    def readable_path(self) -> Path:
        return Path(self._folder.name, "project.db")

    def stamp(self) -> Stamp:
        """The copy follows the audited changes that others make."""
        from store.project.upgrade import upgraded_copy

        with self._copying:
            if (stamp := super().stamp()).entries != self._copied:
                fresh = self.readable_path().with_name("fresh.db")
                with explained_os(fresh), explained(self.path, written=fresh):
                    fresh.unlink(missing_ok=True)
                    upgraded_copy(self.path, fresh)
                    fresh.replace(self.readable_path())
                self._engine.dispose()
                self._copied = stamp.entries
        return stamp

    def _write_refusal(self) -> ProjectError:
        if not _is_writable(self.path):
            return no_access(self.path)
        return ProjectError(
            f"{self.path} is kept in an older format, so it can only be read. Nothing was changed. "
            "To work on it, copy it with `milkrun backup` to a name that ends in .db."
        )


def _is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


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
    notices = _find_or_make(path, create)
    with explained(path):
        schema.refuse_foreign(path)
        with closing(connect(path)) as connection:
            connection.begin_reading()
            found = schema.revision(connection, path)
            connection.rollback()
            outdated = found != migrations.REVISIONS[-1]
            # The backup from before an upgrade is the way back to the older program.
            kept = not _is_writable(path) or (outdated and path.suffix == schema.BACKUP_SUFFIX)
            if not kept and not leave_wal(connection):
                notices.append(
                    f"Another program holds {path} in WAL mode, which is unsafe for a shared file. "
                    "Close that program; milkrun then changes the mode back."
                )
        if outdated and kept and found is not None:
            return _OlderProject(path)
        if outdated:
            from store.project.upgrade import upgrade

            notices += upgrade(path)
    remove_abandoned_copies(path.parent)  # after an upgrade, no later backup may come here
    return Project(path, notices)


def _find_or_make(path: Path, create: bool) -> list[str]:
    """Warns of a new project anywhere but in the usual place: its name may be mistyped."""
    try:
        path.stat()
    except PermissionError:
        raise no_access(path) from None
    except OSError:
        pass  # it is made, or refused, below
    with explained_os(path):
        if not path.exists():
            variable = os.environ.get("MILKRUN_PROJECT")
            by_variable = variable and path == Path(os.path.realpath(project_path()))
            where = f"{path} (from $MILKRUN_PROJECT)" if by_variable else path
            if not create:
                raise InputError(f"There is no project at {where}.")
            create_project_file(path)
            if path != Path(os.path.realpath(own_project_path())):
                return [f"There was no project at {where}, so a new one was started."]
        elif not path.is_file():
            raise InputError(f"{path} is not a file. Name the project file, such as north.db.")
        elif path.stat().st_size == 0:
            if not create:
                raise damaged(path, "it is empty")
            return [f"{path} was empty, so a new project was started. If it held one, restore it."]
    return []
