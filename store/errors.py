"""What can go wrong with a project file, in words for the people who use it."""

import errno
import os
import shutil
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from engine.errors import InputError, MilkrunError, PlanCheckError

RESTORE = "Restore the latest backup."
_SPOILT = (
    *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError),
    *(zlib.error, InputError, PlanCheckError),
)
_NEARLY_FULL = 1 << 20


class ProjectError(MilkrunError):
    """The project file cannot be read or written."""

    title = "The project file cannot be used"


class ConflictError(MilkrunError):
    """Somebody else changed the same thing first."""

    title = "Somebody else was first"


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with near matches."""
    names = {other.casefold(): other for other in known}
    near = [names[match] for match in get_close_matches(name.casefold(), names)]
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    return InputError(f"There is no {what} named {name}.{hint}")


def damaged(path: Path, detail: str) -> ProjectError:
    return ProjectError(f"{path} is damaged ({detail}). Nothing was changed. {RESTORE}")


def not_a_project(path: Path) -> ProjectError:
    return ProjectError(
        f"{path} is not a milkrun project, or its start is damaged. Nothing was changed. "
        "Choose another file with --project, or restore the latest backup."
    )


@contextmanager
def stored_content(what: str) -> Iterator[None]:
    """Around the decoding of content that only damage or tampering can have spoilt."""
    try:
        yield
    except _SPOILT as error:
        raise ProjectError(
            f"The stored {what} cannot be read ({error}). Run `milkrun audit --verify`. {RESTORE}"
        ) from error


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors about the file at `path` into a `ProjectError`."""
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        raise _explain(path, cause) from error


@contextmanager
def explained_os(path: Path) -> Iterator[None]:
    """The same for the system's errors while the file at `path` is made."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise _full(path) from error
        raise ProjectError(f"{path} cannot be written: {error.strerror}.") from error


def _explain(path: Path, error: BaseException | None) -> ProjectError:
    # The low byte of an extended result code is the primary one.
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_FULL:
            return _full(path)
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            return _full(path) if _no_room(path) and os.access(path, os.W_OK) else no_access(path)
        case sqlite3.SQLITE_NOTADB:
            return not_a_project(path)
        case sqlite3.SQLITE_CORRUPT:
            return damaged(path, "parts of it cannot be read")
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return ProjectError(
                f"Another program has held {path} for minutes. Nothing was changed. Close any "
                "database tool that has it open, resume any suspended milkrun, and try again."
            )
        case sqlite3.SQLITE_IOERR:
            return ProjectError(
                f"The disk refused to read or write {path}: it may be full, over your quota or "
                "faulty. Nothing was changed."
            )
        case sqlite3.SQLITE_TOOBIG:
            return ProjectError("This is too large to store (over 1 GB). Nothing was changed.")
    return ProjectError(
        f"{path} does not hold what milkrun expects ({error}). Nothing was changed. "
        "Run `milkrun audit --verify`."
    )


def _full(path: Path) -> ProjectError:
    return ProjectError(
        f"The disk that holds {path} is full. Nothing was changed. Free some space and try again."
    )


def _no_room(path: Path) -> bool:
    try:
        return shutil.disk_usage(path.parent).free < _NEARLY_FULL
    except OSError:
        return False


def no_access(path: Path) -> ProjectError:
    journal = Path(f"{path}-journal")
    if not os.path.lexists(path) and os.access(path.parent, os.X_OK):
        cause = f"{path} has been moved or deleted"
    elif not os.access(path, os.R_OK):
        cause = f"You may not read {path}. Ask its owner to add you to its group"
    elif not os.access(path, os.W_OK):
        cause = f"{path} is read-only for you"
    elif not os.access(path.parent, os.W_OK):
        cause = f"The folder {path.parent} is read-only for you, and changes need a file there"
    elif journal.exists():
        cause = f"You may not write {journal}. Do not delete it: ask its owner to open the project"
    else:
        cause = f"{path} was replaced or made read-only while it was open. Start milkrun again"
    return ProjectError(f"{cause}. Nothing was changed.")
