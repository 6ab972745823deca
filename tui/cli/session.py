"""Opens the chosen project, for a command or in the console."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from engine.errors import InputError
from store.project.waiting import StoppedWaiting, long_waits
from tui.cli import settings, start_up
from tui.cli.output import note, warn_all

if TYPE_CHECKING:
    from store.project.file import Project


@contextmanager
def project(*, create: bool = True) -> Iterator["Project"]:
    from store.project.file import open_project

    def tell(text: str) -> None:
        note(f"{text} Ctrl-C stops.")

    with long_waits(tell), open_project(settings.project_path(), create=create) as opened:
        warn_all(opened.notices)
        yield opened


def open_console() -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "The console needs a terminal; over SSH, use `ssh -t`. "
            "`milkrun --help` lists the commands."
        )
    from tui.console.start import run_console

    start_up.collect_as_usual()
    start = partial(run_console, settings.project_path(), ascii_only=settings.ascii_only())
    try:
        start()
    except StoppedWaiting:  # the console is deaf until the project is open, so wait out here
        with project():
            pass
        start()
