"""Where compiled kernels are kept.

Numba's own cache misses edits to a kernel's callees in other files, and fails on a read-only
install. This folder is per user, and named after every source file that kernels are built from.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_ENGINE = Path(__file__).resolve().parents[1]
_KEPT_SECONDS = 90 * 24 * 3600
_SHAPES = ("jit.py", "problem.py", "state.py")


@cache
def cache_folder() -> Path:
    digest = hashlib.sha256(f"{_ENGINE} {sys.version} {version('numba')}".encode())
    for path in sorted(_ENGINE.rglob("*.py")):
        source = path.read_bytes()
        # Kernels take their constants and array groups only from these files.
        if path.name in _SHAPES or b"\nfrom engine.kernels.jit import" in source:
            digest.update(source + str(path.stat().st_mtime_ns).encode())
    base = os.environ.get("MILKRUN_CACHE") or user_cache_path("milkrun")
    folder = Path(base) / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(PermissionError):
            os.utime(folder)
    except OSError:
        return _throwaway_folder()
    return folder if os.access(folder, os.W_OK) else _throwaway_folder()


def remove_unused_kernels() -> None:
    """Every upgrade leaves a folder behind. One that is still used has a recent time."""
    for folder in cache_folder().parent.glob("kernels-" + "[0-9a-f]" * 16):
        with suppress(OSError):
            if folder != cache_folder() and time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
                shutil.rmtree(folder)


def _throwaway_folder() -> Path:
    """Without a writable home, compile each time: a shared folder would run others' code."""
    folder = tempfile.mkdtemp(prefix="milkrun-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
