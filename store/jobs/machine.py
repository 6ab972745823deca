"""This machine: its name, its cores and its processes."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from engine.errors import InputError


def host() -> str:
    return os.uname().nodename


@cache
def machine() -> str:
    """Equal for two processes only if a process id means the same to both."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{host()} {boot} {Path('/proc/self/ns/pid').readlink()}"
    return host()


def worker_limit() -> int:
    """How many workers to start on demand: one a core, or $MILKRUN_WORKERS if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    text = os.environ.get("MILKRUN_WORKERS", "").strip()
    if text and not (text.isdecimal() and len(text) < 10):
        raise InputError(f"MILKRUN_WORKERS must be a whole number, 0 or more, not {text}.")
    return min(cores or 1, int(text)) if text else cores or 1


def is_alive(pid: int) -> bool | None:
    """None where that cannot be told, or the process is suspended."""
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass  # another user's
    try:
        state = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[0]
    except (OSError, IndexError):
        return None
    return {b"Z": False, b"X": False, b"T": None, b"t": None}.get(state, True)
