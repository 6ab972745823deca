"""The user's settings: a small TOML file, all of it optional."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from platformdirs import user_config_path, user_data_path

from engine.errors import InputError
from engine.options import Options

_NUMBER = (int, float)
_TOP = {
    "project": (str,),
    "theme": (str,),
    "ascii": (bool,),
    **dict.fromkeys(("fleet", "solve", "roads"), (dict,)),
}
_ROADS = {"server": (str,), "truck_factor": _NUMBER}
_FLEET = {"capacity": (str, *_NUMBER), "floor": (str,), "vehicles": (int,)}
_SOLVE = {
    "method": (str,),
    "seconds": _NUMBER,
    "iterations": (int,),
    "seed": (int,),
    "threads": (int,),
    "rotate": (bool,),
    "lifo": (bool,),
    "max_stops": (int,),
    "risk": (*_NUMBER, str),
}
_KINDS = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    dict: "a [section]",
}


@dataclass(frozen=True, slots=True)
class FleetDefaults:
    """The fleet to assume when neither the file nor the user names one."""

    capacity: str | None = None  # as for --capacity
    floor: str | None = None  # as for --floor
    vehicles: int | None = None


@dataclass(frozen=True, slots=True)
class Config:
    project: Path | None = None
    theme: str | None = None
    ascii: bool = False
    fleet: FleetDefaults = field(default_factory=FleetDefaults)
    options: Options = field(default_factory=Options)
    chosen: frozenset[str] = frozenset()  # the names of the options that the file sets
    road_server: str | None = None
    truck_factor: float = 1.0


def expanded(path: str | Path) -> Path:
    """As in a shell, ~ is the home folder, and ~NAME stays as it is if there is no such user."""
    if "\0" in str(path):
        raise InputError("A file's name cannot hold the character NUL.")
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)


def config_path() -> Path:
    named = os.environ.get("MILKRUN_CONFIG")
    return expanded(named) if named else user_config_path("milkrun") / "config.toml"


def project_path(given: Path | None = None) -> Path:
    """The first of: `given`, $MILKRUN_PROJECT, the settings, the user's data folder."""
    named = given or os.environ.get("MILKRUN_PROJECT") or load_config().project
    return expanded(named) if named else own_project_path()


def own_project_path() -> Path:
    return user_data_path("milkrun") / "milkrun.db"


def load_config() -> Config:
    path = config_path()
    try:
        return _config(_parsed(_text(path)), path.parent)
    except FileNotFoundError:
        return Config()
    except OSError as error:
        reason = error.strerror or str(error)
    except UnicodeDecodeError:
        reason = "Save it as UTF-8."
    except InputError as error:
        reason = str(error)
    raise InputError(f"{path}: {reason}", "Please check the settings file")


def _parsed(text: str) -> dict[str, Any]:
    import tomllib  # slow to import, and most people have no settings file

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(str(error)) from None


def _text(path: Path) -> str:
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _config(data: dict[str, Any], folder: Path) -> Config:
    _check(data, _TOP)
    fleet = _check(data.get("fleet", {}), _FLEET)
    for name in ("capacity", "vehicles"):
        value = fleet.get(name, 1)
        if not isinstance(value, str) and not value > 0:
            raise InputError(f"{name} must be above 0, not {value}.")
    capacity = str(fleet["capacity"]) if "capacity" in fleet else None
    roads = _check(data.get("roads", {}), _ROADS)
    return Config(
        # A relative path means the same file from every working folder.
        project=folder / expanded(data["project"]) if data.get("project") else None,
        theme=data.get("theme", "").strip().lower() or None,
        ascii=data.get("ascii", False),
        fleet=FleetDefaults(capacity, fleet.get("floor"), fleet.get("vehicles")),
        options=Options(**_check(data.get("solve", {}), _SOLVE)),
        chosen=frozenset(data.get("solve", ())),
        road_server=roads.get("server"),
        truck_factor=_checked_factor(roads["truck_factor"]) if "truck_factor" in roads else 1.0,
    )


def _checked_factor(factor: float) -> float:
    from engine.model import Roads  # it imports NumPy, which the console's frame must not wait for

    return Roads("", factor).factor


def _check(section: dict[str, Any], kinds: dict[str, Any]) -> dict[str, Any]:
    for name, value in section.items():
        if name not in kinds:
            raise InputError(f"There is no setting {name!r} here; there are {', '.join(kinds)}.")
        if type(value) not in kinds[name]:
            raise InputError(f"{name} must be {_KINDS[kinds[name][-1]]}, not {value!r}.")
    return section
