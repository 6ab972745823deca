"""That an instance is to have no roads, although the settings name a server for all imports."""

from typing import NamedTuple

from engine.serial import Data
from store.instances.settings import get_setting, put_setting
from store.project.file import Project

_KEY = "roads"


class _RoadChoice(NamedTuple):
    declined: bool

    def to_data(self) -> Data:
        return {"declined": self.declined}

    @classmethod
    def from_data(cls, data: Data) -> "_RoadChoice":
        return cls(bool(data["declined"]))


def has_declined_roads(project: Project, name: str) -> bool:
    return get_setting(project, name, _KEY, _RoadChoice) == _RoadChoice(declined=True)


def remember_road_choice(project: Project, name: str, *, declined: bool) -> None:
    if declined != has_declined_roads(project, name):
        words = "no road server is asked" if declined else "a road server is asked again"
        put_setting(project, name, _KEY, _RoadChoice(declined), words)
