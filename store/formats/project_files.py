"""The project files of this process, which no reader or writer may open.

Closing any handle on a file drops all of the process's locks on it, SQLite's included.
"""

from contextlib import suppress
from pathlib import Path

_opened: set[Path] = set()


def remember(path: Path) -> None:
    _opened.add(path)


def is_project(path: Path) -> bool:
    for project in list(_opened):
        with suppress(OSError, ValueError):
            if path.samefile(project):
                return True
    return False
