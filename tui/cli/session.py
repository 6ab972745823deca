"""Opens the chosen project, for a command or in the console."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from engine.errors import InputError
from tui.cli import settings
from tui.cli.output import warn

if TYPE_CHECKING:
    from store.project.file import Project


@contextmanager
def project(*, create: bool = True) -> Iterator["Project"]:
    from store.project.file import open_project

    path = settings.project_path()
    is_new = settings.project_is_named() and not os.path.lexists(path)
    was_empty = os.path.isfile(path) and os.path.getsize(path) == 0  # noqa: PTH113, PTH202
    with open_project(path, create=create) as opened:
        if was_empty:
            warn(f"{path} was empty, so a new project was started. If it held one, restore it.")
        if is_new:  # perhaps a slip in the name
            warn(f"There was no project at {path}, so a new one was started.")
        yield opened


def open_console() -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "The console needs a terminal; over SSH, use `ssh -t`. "
            "`milkrun --help` lists the commands."
        )
    from tui.console.start import run_console

    run_console(settings.project_path(), ascii_only=settings.ascii_only())
