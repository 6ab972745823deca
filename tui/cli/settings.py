"""What the options before the command chose: the project and the character set."""

import codecs
import locale
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from store.config import Config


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


def ascii_only() -> bool:
    return terminal_is_ascii() or config().ascii


def terminal_is_ascii() -> bool:
    # Under LC_ALL=C Python writes UTF-8 all the same, so the locale is asked too.
    encodings = [sys.stdout.encoding or "ascii"]
    if os.environ.get("LC_ALL") in ("C", "POSIX"):
        encodings.append(locale.getencoding())
    return _chosen.ascii_only or any(codecs.lookup(name).name != "utf-8" for name in encodings)
