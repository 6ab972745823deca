"""The positions that people chose for addresses, kept so that nobody is asked twice."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from engine.model import Point
from engine.serial import Data
from store.addresses.matches import UNCONFIRMED, Located
from store.formats.options import FileOptions
from store.instances.map_choice import remembered_map
from store.instances.settings import get_settings, put_setting
from store.project.file import Project

_PREFIX = "position of: "


class _Correction(NamedTuple):
    lat: float
    lon: float
    note: str

    def to_data(self) -> Data:
        return self._asdict()

    @classmethod
    def from_data(cls, data: Data) -> "_Correction":
        return cls(float(data["lat"]), float(data["lon"]), str(data["note"]))


def with_map(project: Project, instance: str, options: FileOptions) -> FileOptions:
    """With the instance's map, and the corrections that it remembers."""
    kept = get_settings(project, instance, _PREFIX, _Correction)
    usual = {key: Located(Point(lon, lat), note) for key, (lat, lon, note) in kept.items()}
    return replace(options, usual_map=remembered_map(project, instance), usual_corrections=usual)


def remember_positions(project: Project, instance: str, chosen: Mapping[str, Located]) -> None:
    """By address. A guess that nobody looked at is no correction."""
    for address, (at, note) in chosen.items():
        if UNCONFIRMED not in note:
            from store.addresses.words import spelled  # which most days need not load

            words = f"{address} lies at {at.y:.6f}, {at.x:.6f}" + (note and f" ({note})")
            name = _PREFIX + spelled(address)
            put_setting(project, instance, name, _Correction(at.y, at.x, note), words)
