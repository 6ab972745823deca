"""Consistent copies of a project file that is in use."""

import os
import re
import secrets
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from engine.errors import InputError
from store.config import expanded
from store.errors import damaged, explained, explained_os
from store.project.chain import head_hash
from store.project.connection import connect, copy_pages, faults
from store.project.permissions import create_like

_PARTIAL = re.compile(r"\.milkrun-[0-9a-f]{12}\.partial(-journal|-wal|-shm)?")
_ABANDONED_SECONDS = 24 * 3600  # far more than a copy takes, or than two machines' clocks differ


class Copy(NamedTuple):
    path: Path
    size: int  # in bytes
    head: str  # the hash of its newest audit entry


def copy_project(source: Path, target: Path, *, overwrite: bool = False) -> Copy:
    """`target` appears whole and checked or not at all, for the same people as `source`."""
    target = Path(os.path.realpath(expanded(target)))
    with explained_os(target):
        _refuse_target(source, target, overwrite)
        remove_abandoned_copies(target.parent)
        partial = target.with_name(f".milkrun-{secrets.token_hex(6)}.partial")
        create_like(partial, source)
        try:
            head = _copy(source, partial, target)
            _sync(partial)
            partial.replace(target)
            _sync(target.parent)
        finally:
            partial.unlink(missing_ok=True)
        return Copy(target, target.stat().st_size, head)


def remove_abandoned_copies(folder: Path) -> None:
    """Those of a backup that was killed. One that was only suspended fails when it goes on."""
    long_ago = time.time() - _ABANDONED_SECONDS
    with suppress(OSError):
        for file in folder.glob(".milkrun-*"):
            with suppress(OSError):  # somebody else's, or gone already
                if _PARTIAL.fullmatch(file.name) and file.lstat().st_mtime < long_ago:
                    file.unlink()


def _refuse_target(source: Path, target: Path, overwrite: bool) -> None:
    beside = {Path(f"{source}-{part}") for part in ("journal", "wal", "shm")}
    if target in beside or (target.exists() and target.samefile(source)):
        raise InputError(f"{target} is the project itself. Name another file.")
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {target.parent}.")
    if target.exists() and not target.is_file():
        raise InputError(f"{target} is not a file. Name the file that the copy should have.")
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists. Name another file, or give --force to replace it.")
    if any(Path(f"{target}-{log}").exists() for log in ("journal", "wal")):  # it would be applied
        raise InputError(f"{target} is in use, or was when its program stopped. Name another file.")


def _copy(source: Path, partial: Path, target: Path) -> str:
    with explained(target), closing(connect(partial)) as copy:
        copy_pages(source, copy)
        try:
            sound = not faults(copy, thorough=True)
        except sqlite3.DatabaseError:
            sound = False
        if not sound:
            raise damaged(source, "its structure fails SQLite's check, so no copy was kept")
        # The original's workers do not serve the copy, so there they must count as dead.
        copy.execute("UPDATE worker SET machine = '', heartbeat = '1970-01-01 00:00:00'")
        return head_hash(copy)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
