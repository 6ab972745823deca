"""Making files that a group shares and nobody else can open."""

import os
import stat
from contextlib import suppress
from pathlib import Path

SHARED_MODE = 0o660  # the owner and the group, and nobody else


def create_project_file(path: Path) -> None:
    """SQLite would make it 0644: readable for everyone, and closed to the group's writers."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = path.parent.stat()
    team_folder = folder.st_mode & stat.S_IWGRP and not folder.st_mode & stat.S_IWOTH
    with suppress(FileExistsError):
        create_file(path, SHARED_MODE, folder.st_gid if team_folder else -1)


def create_like(path: Path, model: Path) -> None:
    """Make an empty file for the people who may use `model`."""
    status = model.stat()
    create_file(path, stat.S_IMODE(status.st_mode) & SHARED_MODE | 0o600, status.st_gid)


def create_file(path: Path, mode: int, group: int) -> None:
    descriptor = os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600)
    try:
        # Where the group cannot be set, the file stays closed to the one that it got instead.
        with suppress(PermissionError):
            os.fchown(descriptor, -1, group)
            os.fchmod(descriptor, mode)
    finally:
        os.close(descriptor)
