"""What the options before the command chose: the project and the character set."""

import codecs
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError

if TYPE_CHECKING:
    from store.config import Config
    from store.project.file import Project


@dataclass
class _Chosen:
    project: Path | None = None
    ascii_only: bool = False


_chosen = _Chosen()


def begin(project: Path | None, ascii_only: bool) -> None:
    _chosen.project, _chosen.ascii_only = project, ascii_only
    config.cache_clear()


@cache
def config() -> "Config":
    from store.config import load_config

    return load_config()


def project_path() -> Path:
    from store import config

    return config.project_path(_chosen.project)


@contextmanager
def project(*, create: bool = True) -> Iterator["Project"]:
    from store.project.file import open_project
    from tui.cli.output import warn

    path = project_path()
    is_new = _chosen.project is not None and not os.path.lexists(path)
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
    from tui.console import run_console

    run_console(project_path(), ascii_only=ascii_only())


def ascii_only() -> bool:
    return terminal_is_ascii() or config().ascii


def terminal_is_ascii() -> bool:
    # Under LC_ALL=C Python writes UTF-8 all the same, so the locale is asked too.
    encodings = [sys.stdout.encoding or "ascii"]
    if os.environ.get("LC_ALL") in ("C", "POSIX"):
        encodings.append(locale.getencoding())
    return _chosen.ascii_only or any(codecs.lookup(name).name != "utf-8" for name in encodings)
