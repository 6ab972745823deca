"""OSRM's graph of the roads that are open to one size of vehicle. Each is built on first use."""

import hashlib
import os
from functools import cache
from pathlib import Path

from engine.model import CAR, VehicleSize
from store.maps.folder import SOURCE, Map
from store.maps.needs import Needs
from store.maps.programs import Programs, osrm_programs
from store.maps.staging import failing_as, staged
from store.maps.work import Work

_PROFILE = Path(__file__).with_name("vehicle.lua")
_GRAPH = "roads.osrm"
_SECONDS_A_BYTE = 2e-6  # for the progress bar alone


def build_first(folder: Path, work: Work) -> None:
    """A car's, which tells what a truck cannot reach from what nobody can."""
    programs = osrm_programs(work)
    _build(programs, folder / SOURCE, folder / _folder_name(programs, CAR), CAR, work)


def built_graph(map_: Map, size: VehicleSize, programs: Programs) -> Path | None:
    name = _folder_name(programs, size)
    folders = (parent / name for parent in (map_.folder, map_.own_folder))
    return next((folder / _GRAPH for folder in folders if folder.is_dir()), None)


def graph_for(map_: Map, size: VehicleSize, programs: Programs, work: Work) -> Path:
    if found := built_graph(map_, size, programs):
        return found
    parent = map_.folder if os.access(map_.folder, os.W_OK) else map_.own_folder
    folder = parent / _folder_name(programs, size)
    with failing_as(f"The roads of the map {map_.name} cannot be built"):
        needs = Needs.of(map_.source.stat().st_size, parent)
        needs.require()
        work.on_note(f"The map {map_.name} is built once for {size.label}. {needs.sentence}")
        _build(programs, map_.source, folder, size, work.part(0, 1, f"Building for {size.label}"))
    return folder / _GRAPH


def _folder_name(programs: Programs, size: VehicleSize) -> str:
    return "-".join(["roads", *(f"{figure:g}" for figure in size.filled), _edition(programs)])


@cache
def _edition(programs: Programs) -> str:
    """One version of OSRM cannot read another's files, and colleagues may have different ones."""
    version = Work().run([programs.folder / "osrm-routed", "--version"], 1)
    return hashlib.sha256(version.encode() + _PROFILE.read_bytes()).hexdigest()[:8]


def _build(programs: Programs, source: Path, target: Path, size: VehicleSize, work: Work) -> None:
    seconds = 1 + source.stat().st_size * _SECONDS_A_BYTE
    environment = {
        "MILKRUN_PROFILES": str(programs.profiles),
        "MILKRUN_VEHICLE": " ".join(map(repr, size.filled)),
    }
    with staged(target) as folder:
        link = folder / "roads.osm.pbf"  # OSRM writes beside its input
        link.symlink_to(os.path.relpath(source, folder))
        extract: list[str | Path] = [programs.folder / "osrm-extract", "--profile", _PROFILE, link]
        work.part(0, 0.6).run(extract, seconds * 0.6, environment)
        link.unlink()
        for program, start, end in (("osrm-partition", 0.6, 0.85), ("osrm-customize", 0.85, 1)):
            command = [programs.folder / program, folder / _GRAPH]
            work.part(start, end).run(command, seconds * (end - start))
