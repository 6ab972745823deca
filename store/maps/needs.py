"""The disk and memory that building takes, and whether this machine has them."""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError

_MB = 10**6
# For each byte of an .osm.pbf file; benchmarks/maps.py measures them.
_DISK, _MEMORY = 12, 14
_LEAST_DISK, _LEAST_MEMORY = 5 * _MB, 250 * _MB
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Needs:
    """In bytes. They are estimates from the size of the file."""

    disk: int
    memory: int
    free_disk: int
    machine_memory: int

    @classmethod
    def of(cls, map_bytes: int, folder: Path) -> "Needs":
        existing = next(each for each in (folder, *folder.parents) if each.exists())
        disk, memory = _LEAST_DISK + _DISK * map_bytes, _LEAST_MEMORY + _MEMORY * map_bytes
        return cls(disk, memory, shutil.disk_usage(existing).free, machine_memory())

    @property
    def sentence(self) -> str:
        return (
            f"Building needs about {size_text(self.disk)} of disk ({size_text(self.free_disk)} "
            f"free) and {size_text(self.memory)} of memory (of {size_text(self.machine_memory)})."
        )

    def require(self) -> None:
        if self.memory > self.machine_memory:
            cure = "Use the file of a smaller region."
        elif self.disk > self.free_disk:
            cure = "Make room, set $MILKRUN_MAPS to a folder on another disk, or use a smaller map."
        else:
            return
        said = f"The map is too large for this machine. {self.sentence} {cure}"
        raise InputError(said, "The map is too large")


def machine_memory() -> int:
    """Or a container's share of it."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def size_text(size: int) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(1, round(size / _MB))} MB"
