"""Where compiled kernels are kept: one file each, named by content, in a folder of the user's.

Numba's own cache misses edits to a kernel's callees in other files, is tied to the place of
installation, and trusts damaged files.
"""

import atexit
import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from itertools import takewhile
from pathlib import Path

from platformdirs import user_cache_path

_ENGINE = Path(__file__).resolve().parents[1]
_KEPT_SECONDS = 90 * 24 * 3600
_CHECKSUM_BYTES = 32
_OUR_FOLDER = re.compile("kernels-[0-9a-f]{16}")


@cache
def cache_folder() -> Path:
    """Homes are shared between machines, so the processor is part of the name."""
    tools = f"{platform.machine()} {_processor()} {sys.version} {version('numba')}"
    base = os.environ.get("MILKRUN_CACHE") or user_cache_path("milkrun")
    folder = Path(base).absolute() / f"kernels-{hashlib.sha256(tools.encode()).hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return _throwaway_folder()
    _mark_used(folder)
    return folder if os.access(folder, os.W_OK) else _throwaway_folder()


def is_kept() -> bool:
    """Whether what this process compiles outlasts it."""
    return _OUR_FOLDER.fullmatch(cache_folder().name) is not None


@cache
def sources_digest() -> str:
    """Changes whenever a kernel may have; unlike a kernel's own name, it needs no imports."""
    digest = hashlib.sha256()
    for path in sorted(_ENGINE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def read_entry(name: str) -> bytes | None:
    """None if it is missing or damaged: loading damaged machine code would end the process."""
    path = cache_folder() / name
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    _mark_used(path)
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def write_entry(name: str, content: bytes) -> None:
    """A full disk only means compiling again next time."""
    partial = cache_folder() / f"{name}.{os.urandom(8).hex()}.partial"
    try:
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(cache_folder() / name)
    except OSError:
        with suppress(OSError):
            partial.unlink()


def remove_unused_kernels() -> None:
    """Every upgrade leaves some behind. What is still used has a recent time."""
    own = cache_folder()
    with suppress(OSError):
        others = [p for p in own.parent.iterdir() if _OUR_FOLDER.fullmatch(p.name) and p != own]
        for path in (*others, *own.iterdir()):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


def _mark_used(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)


def _processor() -> str:
    """Each kernel's name has LLVM's exact description, which takes long to load."""
    described = {"model name", "flags", "Features", "CPU part"}
    with suppress(OSError), Path("/proc/cpuinfo").open(errors="replace") as lines:
        first = takewhile(str.strip, lines)
        return "".join(line for line in first if line.partition(":")[0].strip() in described)
    return platform.processor()


def _throwaway_folder() -> Path:
    """Without a writable home, compile each time: a shared folder would run others' code."""
    folder = tempfile.mkdtemp(prefix="milkrun-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
