"""The folder of maps, which a team may share. Each map is a folder in it, named as the map."""

import json
import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from platformdirs import user_cache_path, user_data_path

from engine.errors import InputError, MilkrunError
from engine.model import Point, listed
from store.config import expanded
from store.maps.staging import discard, failing_as

SOURCE = "source.osm.pbf"  # kept, since each new size of vehicle is built from it
ADDRESSES = "addresses.sqlite"
_MARGIN_DEGREES = 0.005  # a house stands beside its road
_FACTS = "map.json"
_NAME = re.compile(r"\w[\w.-]{0,59}")
_TITLE = "Please check the map"


class NoSuchMap(InputError):
    title = _TITLE


@dataclass(frozen=True)
class Facts:
    file: str  # the name of the file that was added
    digest: str  # of its bytes
    added: str  # a date
    bounds: tuple[float, float, float, float]  # of its roads: west, south, east, north


@dataclass(frozen=True)
class Map:
    name: str
    folder: Path
    facts: Facts

    @property
    def source(self) -> Path:
        return self.folder / SOURCE

    @property
    def own_folder(self) -> Path:
        """For what this user builds from a map that they may only read."""
        return user_cache_path("milkrun") / "maps" / self.facts.digest

    def covers(self, at: Point) -> bool:
        west, south, east, north = self.facts.bounds
        gaps = (at.x - west, east - at.x, at.y - south, north - at.y)
        return min(gaps) >= -_MARGIN_DEGREES

    def disk_bytes(self) -> int:
        total = 0
        for path in self.folder.rglob("*"):
            with suppress(OSError):  # a colleague may be building in it
                total += path.stat().st_size
        return total


def maps_folder() -> Path:
    named = os.environ.get("MILKRUN_MAPS")
    return expanded(named).absolute() if named else user_data_path("milkrun") / "maps"


def checked_map_name(name: str) -> str:
    if not _NAME.fullmatch(name := name.strip()):
        raise InputError(
            f"A map's name is up to 60 letters, digits, dashes and dots, as in north, not {name!r}."
        )
    if name.casefold() in ("none", "no", "off"):
        raise InputError(f"A map cannot be named {name}, which means no map.")
    return name


def name_from(file: Path) -> str:
    """bayern-latest.osm.pbf is bayern."""
    stem = file.name.partition(".")[0].removesuffix("-latest")
    return re.sub(r"[^\w-]+", "-", stem).strip("-")[:60] or "map"


def write_facts(folder: Path, facts: Facts) -> None:
    (folder / _FACTS).write_text(json.dumps(asdict(facts), indent=2), encoding="utf-8")


def _read(folder: Path) -> Map | None:
    try:
        data = json.loads((folder / _FACTS).read_text(encoding="utf-8"))
        west, south, east, north = map(float, data["bounds"])
        file, digest, added = (str(data[key]) for key in ("file", "digest", "added"))
        facts = Facts(file, digest, added, (west, south, east, north))
        return Map(folder.name, folder, facts) if facts.digest.isalnum() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def list_maps() -> list[Map]:
    folder = maps_folder()
    try:
        folders = sorted(each for each in folder.iterdir() if _NAME.fullmatch(each.name))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise MilkrunError(f"The maps in {folder} cannot be read: {error.strerror}.") from None
    return [found for each in folders if (found := _read(each))]


def find_map(name: str) -> Map | None:
    """Whatever the name's case."""
    wanted = name.strip().casefold()
    return next((each for each in list_maps() if each.name.casefold() == wanted), None)


def map_around(points: Sequence[Point]) -> str:
    """The name of the smallest map that has all these, or blank."""
    with suppress(MilkrunError):  # it is only a suggestion
        found = [each for each in list_maps() if points and all(map(each.covers, points))]
        return min(found, key=_extent).name if found else ""
    return ""


def _extent(map_: Map) -> float:
    west, south, east, north = map_.facts.bounds
    return (east - west) * (north - south)


def load_map(name: str) -> Map:
    if (found := find_map(name)) is not None:
        return found
    names = [each.name for each in list_maps()]
    others = f"There is {listed(names)}." if names else "Add one with `milkrun map add FILE`."
    raise NoSuchMap(f"There is no map {name.strip()} in {maps_folder()}. {others}")


def remove_map(name: str) -> Map:
    """Instances keep the roads and positions that they have from it."""
    found = load_map(name)
    with failing_as(f"The map {found.name} cannot be removed"):
        discard(found.folder)
    shutil.rmtree(found.own_folder, ignore_errors=True)
    return found
