"""The map that an instance was imported with, which also serves its later imports and its days."""

from typing import NamedTuple

from engine.serial import Data
from store.formats.options import means_no_roads
from store.instances.settings import get_setting, put_setting
from store.project.file import Project

_KEY = "map"


class _MapChoice(NamedTuple):
    name: str

    def to_data(self) -> Data:
        return {"name": self.name}

    @classmethod
    def from_data(cls, data: Data) -> "_MapChoice":
        return cls(str(data["name"]))


def remembered_map(project: Project, instance: str) -> str:
    """Its name, or blank. It may be missing on this machine."""
    choice = get_setting(project, instance, _KEY, _MapChoice)
    return choice.name if choice else ""


def remember_map(project: Project, instance: str, typed: str) -> None:
    name = "" if means_no_roads(typed) else typed.strip()
    if name != remembered_map(project, instance):
        words = f"the map is {name}" if name else "no map is used"
        put_setting(project, instance, _KEY, _MapChoice(name), words)
