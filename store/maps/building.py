"""Adding a map: the steps that build it. It appears only when all of them have ended."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError, setting
from store.maps import graphs, source
from store.maps.folder import (
    ADDRESSES,
    SOURCE,
    Map,
    checked_map_name,
    find_map,
    load_map,
    maps_folder,
    name_from,
)
from store.maps.needs import Needs
from store.maps.programs import osrm_programs, require_osmium
from store.maps.staging import failing_as, staged
from store.maps.work import Work


@dataclass(frozen=True)
class Step:
    label: str
    share: float  # of the time, against the other steps
    build: Callable[[Path, Work], object]  # writes into the map's folder, which holds `SOURCE`


def _index_addresses(folder: Path, work: Work) -> None:
    command = [sys.executable, "-P", "-m", "store.addresses"]
    usual_seconds = 1 + (folder / SOURCE).stat().st_size / _INDEXED_A_SECOND
    work.run([*command, folder / SOURCE, folder / ADDRESSES], usual_seconds)


_INDEXED_A_SECOND = 2_000_000  # bytes, for the progress bar alone
STEPS = (
    Step("Listing addresses", 3, _index_addresses),
    Step("Building roads", 6, graphs.build_first),
)
_READING_SHARE = 1


@dataclass(frozen=True)
class NewMap:
    """A file that looks like a map and fits this machine."""

    file: Path
    name: str
    needs: Needs
    replaces: bool


def new_map(file: Path, name: str | None = None, *, replace: bool = False) -> NewMap:
    """Quick, and changes nothing."""
    require_osmium()
    with failing_as("The folder of maps cannot be used"):
        needs = Needs.of(source.bytes_as_pbf(file), maps_folder())
    name = checked_map_name(name_from(file) if name is None else name)
    if (old := find_map(name)) and not replace:
        raise InputError(
            f"There is a map {old.name} already. Give another name, or use "
            + setting("force")
            + " to replace it."
        )
    if old is None and (maps_folder() / name).exists():
        said = (
            f"{maps_folder() / name} is in the way, and is no map. Move it, or give another name."
        )
        raise InputError(said)
    needs.require()
    return NewMap(file, old.name if old else name, needs, replaces=old is not None)


def add_map(new: NewMap, work: Work) -> Map:
    osrm_programs(work)
    reading = Step(
        "Reading", _READING_SHARE, lambda folder, part: source.take_in(new.file, folder, part)
    )
    steps = (reading, *STEPS)
    done, total = 0.0, sum(step.share for step in steps)
    with (
        failing_as(f"The map {new.name} cannot be stored"),
        staged(maps_folder() / new.name, replace=new.replaces) as folder,
    ):
        for step in steps:
            step.build(folder, work.part(done / total, (done + step.share) / total, step.label))
            done += step.share
        work.report(1)
    return load_map(new.name)
