"""Importing a file as an instance, for the command and the console alike."""

from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from engine.errors import setting
from engine.evaluation.screening import why_impossible
from engine.model import Instance, Metric, plain
from engine.options import Rules
from engine.serial import Data
from store.config import FleetDefaults
from store.formats.options import FileOptions
from store.formats.reading import Reading, read_instance
from store.formats.values.units import KILOGRAMS, floor_text
from store.instances.changes import Changes, diff_instances
from store.instances.versions import InstanceInfo, list_instances, load_version, save_instance
from store.project.file import Project
from store.project.naming import checked_name
from store.text import counted

_MOST_WARNED = 10
_DISTANCES = {
    Metric.EUCLIDEAN: "straight lines",
    Metric.ROUNDED: "straight lines, rounded",
    Metric.CEILING: "straight lines, rounded up",
    Metric.TENTHS: "straight lines, cut off after one decimal",
    Metric.GREAT_CIRCLE: "straight lines in km",
    Metric.MATRIX: "from a matrix",
}


@dataclass(frozen=True)
class Outcome:
    """What an import did, or would do. `changes` is None for a first version."""

    name: str
    version: int
    changes: Changes | None
    done: bool

    @property
    def is_new(self) -> bool:
        return self.changes is None or bool(self.changes)

    @property
    def sentence(self) -> str:
        label = f"{self.name} v{self.version}"
        if not self.is_new:
            return f"{label} holds the same already, so there is no new version."
        stored = f"Stored {label}" if self.done else f"This would be {label}"
        return f"{stored}: {self.changes.summary}." if self.changes else f"{stored}."

    @property
    def warnings(self) -> tuple[str, ...]:
        """Next week's table is easily imported without the roads that went with the last one."""
        changes = self.changes.other if self.changes else ()
        if not any(change.startswith(f"distances {Metric.MATRIX}") for change in changes):
            return ()
        return (
            f"{self.name} v{self.version - 1} has a distance matrix, but this version has straight "
            "lines. Import it with " + setting("matrix") + " to keep the road distances.",
        )


def read_for_import(path: Path, name: str | None, options: FileOptions) -> Reading:
    return named(read_instance(path, options), name)


def named(reading: Reading, name: str | None) -> Reading:
    """Orders that no vehicle can carry are stored all the same: they can be edited afterwards."""
    name = checked_name(reading.instance.name if name is None else name, "instance")
    instance = replace(reading.instance, name=name)
    reasons = [
        f"{reason} No plan can be made until that changes."
        for customer in instance.customers
        if (reason := why_impossible(instance, customer, Rules()))
    ]
    if (rest := len(reasons) - _MOST_WARNED) > 0:
        reasons[_MOST_WARNED:] = [f"{counted(rest, 'more order')} cannot be carried either."]
    return Reading(instance, (*reading.warnings, *reasons), reading.detected)


def foresee(project: Project, instance: Instance) -> Outcome:
    if (info := _latest(project, instance.name)) is None:
        return Outcome(instance.name, 1, None, done=False)
    changes = diff_instances(load_version(project, info.version_id), instance)
    return Outcome(info.name, info.version + bool(changes), changes, done=False)


def last_fleet(project: Project, name: str) -> FleetDefaults | None:
    """The fleet of the instance's latest version: next week's table need not repeat it."""
    if (info := _latest(project, name)) is None:
        return None
    unit = info.weight_unit
    capacity = f"{info.capacity} {unit}" if unit in KILOGRAMS else str(info.capacity)
    return FleetDefaults(capacity, floor_text(info.floor) if info.floor else None, info.vehicles)


def last_depot(project: Project, name: str) -> str | None:
    info = _latest(project, name)
    return None if info is None else load_version(project, info.version_id).depot.id


def _latest(project: Project, name: str) -> InstanceInfo | None:
    return next((i for i in list_instances(project, archived=True) if i.name == name), None)


def store(project: Project, instance: Instance, path: Path) -> Outcome:
    saved = save_instance(project, instance, source=path.name)
    return Outcome(saved.info.name, saved.info.version, saved.changes, done=True)


def facts(instance: Instance) -> list[tuple[str, str]]:
    """Labelled figures by which a dispatcher can tell that a file was read rightly."""
    fleet, floor, customers = instance.fleet, instance.fleet.floor, instance.customers
    unit = f" {instance.weight_unit}".rstrip()
    weight = plain(sum((customer.weight for customer in customers), Decimal(0)))
    items = counted(sum(len(customer.items) for customer in customers), "item")
    vehicles = (
        "any number of vehicles" if not fleet.vehicles else counted(fleet.vehicles, "vehicle")
    )
    return [
        ("Orders", f"{counted(len(customers), 'customer')}, {items}, weight {weight:,}{unit}"),
        ("Fleet", f"{vehicles}, capacity {fleet.capacity:,}{unit}"),
        ("Floor", floor.label if floor else "none"),
        ("Distances", _DISTANCES[instance.metric]),
        ("Depot", ", ".join(filter(None, (instance.depot.id, instance.depot.name)))),
    ]


def import_data(reading: Reading, outcome: Outcome) -> Data:
    changes, customers = outcome.changes, reading.instance.customers
    return {
        "name": outcome.name,
        "version": outcome.version,
        "stored": outcome.done and outcome.is_new,
        "customers": len(customers),
        "items": sum(len(customer.items) for customer in customers),
        "changes": None
        if changes is None
        else {
            "added": list(changes.added),
            "removed": list(changes.removed),
            "changed": {id_: list(what) for id_, what in changes.changed.items()},
            "other": list(changes.other),
        },
        "warnings": [*reading.warnings, *outcome.warnings],
    }
