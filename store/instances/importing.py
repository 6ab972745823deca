"""Importing a file as an instance, for the command and the console alike."""

from dataclasses import dataclass, replace
from pathlib import Path

from engine.errors import setting
from engine.evaluation.screening import why_refused
from engine.geography.roads import without_roads
from engine.model import CAR, Instance, Metric, Roads
from engine.options import Rules
from engine.serial import Data
from store.formats.options import FileOptions
from store.formats.reading import Reading, read_instance
from store.formats.road_source import source_name
from store.instances.changes import Changes, diff_instances
from store.instances.corrections import remember_positions, with_map
from store.instances.former import former_customers
from store.instances.layouts import remember_layout, remembered_layout
from store.instances.map_choice import remember_map
from store.instances.road_choice import has_declined_roads, remember_road_choice
from store.instances.understood import understood_data
from store.instances.usual_rules import remember_rules, remembered_rules
from store.instances.versions import find_instance, load_version, save_instance
from store.project.file import Project
from store.project.naming import checked_name
from store.text import counted

_MOST_WARNED = 10
# By how the difference begins: what is lost, and the setting that keeps it.
_LOSSES = {
    f"distances {Metric.MATRIX}": (
        "a distance matrix, but this version has straight lines",
        "matrix",
    ),
    "no table of driving times": (
        "a table of driving times, but this version has none",
        "durations",
    ),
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
        """Next week's table is easily imported without the matrices that went with the last one."""
        changes = self.changes.other if self.changes else ()
        if any(
            change.startswith(("road server", "road map")) for change in changes
        ):  # which was asked for
            return ()
        return tuple(
            f"{self.name} v{self.version - 1} has {loss}. To keep it, import with {setting(cure)}."
            for sign, (loss, cure) in _LOSSES.items()
            if any(change.startswith(sign) for change in changes)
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
        if (reason := why_refused(instance, customer, Rules()))
    ]
    if (rest := len(reasons) - _MOST_WARNED) > 0:
        reasons[_MOST_WARNED:] = [f"{counted(rest, 'more order')} cannot be carried either."]
    return replace(reading, instance=instance, warnings=(*reading.warnings, *reasons))


def foresee(project: Project, instance: Instance, roads: Roads | None = None) -> Outcome:
    """`roads` are still to be fetched, so distances are left out of the comparison."""
    if (info := find_instance(project, instance.name)) is None:
        return Outcome(instance.name, 1, None, done=False)
    last = load_version(project, info.version_id)
    if roads is None:
        changes = diff_instances(last, instance)
    else:
        changes = diff_instances(without_roads(last), without_roads(instance))
        if roads != (last.roads and replace(last.roads, size=CAR, unreachable=())):
            changes = replace(changes, other=(*changes.other, f"roads from {source_name(roads)}"))
    return Outcome(info.name, info.version + bool(changes), changes, done=False)


def with_usual(project: Project, name: str, options: FileOptions) -> FileOptions:
    """Next week's table need not repeat the fleet, the depot or the speed of the last version."""
    if (info := find_instance(project, name.strip())) is None:
        return options
    last, layout = load_version(project, info.version_id), remembered_layout(project, info.name)
    former, declined = former_customers(project, last), has_declined_roads(project, info.name)
    options = with_map(project, info.name, options)
    options = replace(options, earlier_rules=remembered_rules(project, info.name))
    return replace(options, last=last, layout=layout, former=former, roads_declined=declined)


def store(
    project: Project,
    reading: Reading,
    path: Path,
    *,
    roads_off: bool = False,
    map_name: str | None = None,
) -> Outcome:
    """`roads_off` lasts until an import has roads again, and `map_name` until one names another."""
    with project.write():
        saved = save_instance(project, reading.instance, source=path.name)
        remember_layout(project, saved.info.name, reading.layout)
        if reading.rules is not None:
            remember_rules(project, saved.info.name, reading.rules)
        remember_positions(project, saved.info.name, reading.corrections)
        if map_name:
            remember_map(project, saved.info.name, map_name)
        if roads_off or reading.instance.roads is not None:
            remember_road_choice(project, saved.info.name, declined=roads_off)
    return Outcome(saved.info.name, saved.info.version, saved.changes, done=True)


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
        "understood": understood_data(reading),
    }
