"""The finder of a map's addresses, which is kept open for the next look-up."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError
from engine.model import Instance
from store.maps.folder import ADDRESSES, Map, map_around

if TYPE_CHECKING:
    from store.addresses.matching import Finder


def map_for(instance: Instance, usual: str = "") -> str:
    """For the addresses of its new places. One that was imported without a map may lie on one.

    Blank if there is none, or if a position would not do, since it has a matrix of its own.
    """
    depot, roads = instance.depot.position, instance.roads
    if not (instance.geographic and depot) or (instance.matrix is not None and roads is None):
        return ""
    return usual or (roads and roads.map) or map_around([depot])


def finder_of(map_: Map) -> "Finder":
    path = map_.folder / ADDRESSES
    try:
        return _opened(path, path.stat().st_mtime_ns)
    except OSError as error:
        said = f"The addresses of the map {map_.name} cannot be read: {error.strerror}."
        raise InputError(f"{said} Remove the map, and add it again.") from None


@lru_cache(maxsize=2)
def _opened(path: Path, _written: int) -> "Finder":
    from store.addresses.matching import Finder

    return Finder(path)
