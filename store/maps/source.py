"""A user's OpenStreetMap file: whether it is one, and its copy in the map's folder."""

import hashlib
import math
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from engine.errors import InputError
from store.maps.folder import SOURCE, Facts, write_facts
from store.maps.work import Work

_CHUNK = 2**22
_OBJECTS_A_REPORT = 5_000
_BYTES_A_JUNCTION = 300  # of a usual file, for the progress bar alone
_TITLE = "That is no map"
# By osmium's name: how a file begins, and how much larger it is than the same map as PBF.
_FORMATS = {"osm.bz2": (b"BZh", 2), "osm.gz": (b"\x1f\x8b", 2), "osm": (b"<", 15)}


def format_of(file: Path) -> str:
    """By its first bytes, since a download may have any name."""
    try:
        if not stat.S_ISREG(file.stat().st_mode):
            raise InputError(f"{file} is not a file.", _TITLE)
        with file.open("rb") as opened:
            head = opened.read(2000)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.", _TITLE) from None
    if b"OSMHeader" in head[:20]:
        return "pbf"
    for name, (sign, _) in _FORMATS.items():
        if head.lstrip(b"\xef\xbb\xbf \r\n").startswith(sign) and (
            name != "osm" or b"<osm" in head
        ):
            return name
    raise InputError(
        f"{file.name} is not an OpenStreetMap file. Download your region as .osm.pbf, for "
        "instance from download.geofabrik.de.",
        _TITLE,
    )


def bytes_as_pbf(file: Path) -> int:
    kind = format_of(file)
    return file.stat().st_size // (1 if kind == "pbf" else _FORMATS[kind][1])


def take_in(file: Path, folder: Path, work: Work) -> None:
    """Copies it as PBF, reads it to its end, and notes its facts."""
    copy = folder / SOURCE
    with _as_damage(file):
        if (kind := format_of(file)) == "pbf":
            _copy(file, copy, work.part(0, 0.2))
        else:
            _convert(file, kind, copy, work.part(0, 0.2))
        bounds = _bounds_of_roads(copy, work.part(0.2, 1))
    if bounds is None:
        raise InputError(f"{file.name} has no roads.", _TITLE)
    with copy.open("rb") as opened:
        digest = hashlib.file_digest(opened, "sha256").hexdigest()[:16]
    write_facts(folder, Facts(file.name, digest, date.today().isoformat(), bounds))


@contextmanager
def _as_damage(file: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, IndexError) as error:
        said = f"{file.name} is damaged, or its download is not complete ({error})."
        raise InputError(said, _TITLE) from None


def _copy(file: Path, copy: Path, work: Work) -> None:
    size = file.stat().st_size
    with file.open("rb") as old, copy.open("wb") as new:
        while chunk := old.read(_CHUNK):
            new.write(chunk)
            work.report(new.tell() / size)


def _convert(file: Path, kind: str, copy: Path, work: Work) -> None:
    import osmium

    with osmium.SimpleWriter(copy) as writer:
        for count, each in enumerate(osmium.FileProcessor(osmium.io.File(file, kind))):
            writer.add(each)
            if count % _OBJECTS_A_REPORT == 0:
                work.report(0)


def _bounds_of_roads(source: Path, work: Work) -> tuple[float, float, float, float] | None:
    """By their ends."""
    import osmium

    roads: Any = (
        osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY)
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("highway"))
    )
    expected = 1 + source.stat().st_size / _BYTES_A_JUNCTION
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    for count, road in enumerate(roads):
        if count % _OBJECTS_A_REPORT == 0:
            work.report(1 - 0.25 ** (count / expected))
        if road.is_way() and len(nodes := road.nodes):
            for end in (nodes[0].location, nodes[-1].location):
                if end.valid():
                    west, east = min(west, end.lon), max(east, end.lon)
                    south, north = min(south, end.lat), max(north, end.lat)
    return (west, south, east, north) if west <= east else None
