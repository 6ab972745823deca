"""What can go wrong with a project file, in words for the people who use it."""

import binascii
import errno
import json
import os
import shutil
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy.exc import DBAPIError, NoResultFound

from engine.errors import InputError, MilkrunError, PlanCheckError
from store.identity import program_version

RESTORE = "Restore the latest backup."
_DAMAGE = (json.JSONDecodeError, zlib.error, binascii.Error, NoResultFound)
_UNFIT = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)
_NEARLY_FULL = 1 << 20
_T = TypeVar("_T")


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


class _UnknownKey(Exception):
    pass


@contextmanager
def stored_content(what: str) -> Iterator[None]:
    """Around the decoding of stored content.

    Restoring a backup loses the work since, so it is advised only for what is surely damage.
    """
    try:
        yield
    except _UnknownKey as error:
        raise ProjectError(
            f"The stored {what} holds {error}, which milkrun {program_version()} does not know. "
            "Nothing was changed. Use the newer version that wrote it."
        ) from None
    except _DAMAGE as error:
        cause = "a part is missing" if isinstance(error, NoResultFound) else str(error)
        raise ProjectError(
            f"The stored {what} cannot be read ({cause}). Run `milkrun audit --verify`. {RESTORE}"
        ) from error
    except (*_UNFIT, InputError, PlanCheckError) as error:
        kind = "" if isinstance(error, MilkrunError) else f"{type(error).__name__}: "
        raise ProjectError(
            f"The stored {what} cannot be read ({kind}{error}). Nothing was changed. "
            "Run `milkrun audit --verify`. If it finds the project intact, the fault is "
            "milkrun's, not the file's."
        ) from error


def refuse_unknown_keys(stored: object, known: object) -> None:
    """Inside `stored_content`. `known` is what was decoded from `stored`, encoded again."""
    if stored == known:
        return
    if isinstance(stored, dict) and isinstance(known, dict):
        for key, value in stored.items():
            if key in known:
                refuse_unknown_keys(value, known[key])
            elif value not in (None, "", [], {}):
                raise _UnknownKey(repr(key))
    elif isinstance(stored, list) and isinstance(known, list):
        for pair in zip(stored, known, strict=False):
            refuse_unknown_keys(*pair)


def decoded(text: str, from_data: Callable[[Any], _T], to_data: Callable[[_T], object]) -> _T:
    """Inside `stored_content`: the value of some JSON, of which nothing may be passed over."""
    value = from_data(data := json.loads(text))
    refuse_unknown_keys(data, to_data(value))
    return value


@contextmanager
def explained(path: Path, written: Path | None = None) -> Iterator[None]:
    """Turn SQLite's errors about the file at `path` into a `ProjectError`.

    `written` is the file that a full disk concerns, if that is another.
    """
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        full = getattr(cause, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL
        raise _explain(written if written and full else path, cause) from error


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
