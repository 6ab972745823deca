"""Writing a file whole or not at all, and never over another without being told to."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from engine.errors import InputError, MilkrunError
from store.formats.project_files import is_project

_SQLITE = b"SQLite format 3\0"


class FileExists(InputError):
    title = "That file exists"

    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} exists already. Choose another name, or give --force.")
        self.path = path


def save(path: Path, content: str | bytes, *, overwrite: bool = False) -> None:
    """Text is written as UTF-8. Raises `FileExists` unless `overwrite` is set."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if path.is_char_device() or path.is_fifo():
            path.write_bytes(data)
        else:
            _check_target(path, overwrite)
            _write(Path(os.path.realpath(path)) if overwrite else path, data, overwrite)
    except FileExistsError:
        raise FileExists(path) from None
    except OSError as error:
        raise MilkrunError(f"Cannot write {path}: {error.strerror}.", "Not saved") from None


def _check_target(path: Path, overwrite: bool) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not path.exists():
        return
    if is_project(path) or _is_database(path):
        raise InputError(f"{path} is a project or another database. Choose another name.")
    if not overwrite:
        raise FileExists(path)
    if not os.access(path, os.W_OK):  # a rename would replace it all the same
        raise MilkrunError(f"Cannot write {path}: it is read-only.", "Not saved")


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _write(path: Path, data: bytes, overwrite: bool) -> None:
    partial = path.with_name(f".milkrun-{secrets.token_hex(8)}.part")
    try:
        with partial.open("xb") as file:
            if overwrite and path.exists():
                shutil.copymode(path, partial)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if overwrite:
            partial.replace(path)
        else:
            _move_if_free(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def _move_if_free(partial: Path, path: Path) -> None:
    """Unlike a rename, a link fails when someone else took the name in the meantime."""
    try:
        os.link(partial, path)
    except FileExistsError:
        raise
    except OSError:  # FAT and some network drives have no links
        path.touch(exist_ok=False)
        partial.replace(path)
