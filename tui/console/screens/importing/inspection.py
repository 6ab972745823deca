"""What the import wizard finds out about a file, for what is typed into it so far."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.errors import InputError, worded
from store.config import FleetDefaults
from store.formats.option_values import typed_options, typed_path
from store.formats.options import FileOptions
from store.formats.reading import Preview, Reading, preview_instance
from store.instances import importing
from store.project.file import Project
from tui.console.setting_names import IN_THE_WIZARD
from tui.console.widgets.values import Values

FLEET_FIELDS = ("capacity", "floor", "vehicles")
_PLACES = ("row ", "line ", "column ")


@dataclass
class Inspection:
    preview: Preview
    usual: FleetDefaults | None = None  # the fleet of the instance's last version
    reading: Reading | None = None
    outcome: importing.Outcome | None = None
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def inspect(project: Project, path: Path, values: Values, how: FileOptions) -> Inspection:
    """`how` holds the corrections made under Columns."""
    faults = []
    try:
        options = _options(values, how)
    except InputError as error:
        options, faults = how, [error.message]
    depot = importing.last_depot(project, values.text("name"))
    preview = preview_instance(path, replace(options, default_depot=depot))
    found = Inspection(preview, importing.last_fleet(project, values.text("name")))
    found.warnings = [_reworded(warning, path) for warning in preview.warnings]
    if faults or preview.reading is None:
        lines = worded(preview.faults, IN_THE_WIZARD).split("\n")
        found.faults = faults or [_reworded(line, path) for line in lines]
        return found
    try:
        found.reading = importing.named(preview.reading, values.text("name"))
    except InputError as error:
        found.faults = [error.message]
        return found
    found.outcome = importing.foresee(project, found.reading.instance)
    warnings = (*found.reading.warnings, *found.outcome.warnings)
    found.warnings = [_reworded(warning, path) for warning in warnings]
    return found


def _options(values: Values, how: FileOptions) -> FileOptions:
    typed = typed_options(
        FleetDefaults(),
        capacity=values.text("capacity") or None,
        floor=values.text("floor") or None,
        vehicles=values.text("vehicles") or None,
        depot=values.text("depot") or None,
        matrix=typed_path(values.text("matrix")) if values.text("matrix") else None,
    )
    return replace(
        typed, columns=how.columns, decimal=how.decimal, sheet=how.sheet, encoding=how.encoding
    )


def _reworded(message: str, path: Path) -> str:
    message = worded(message, IN_THE_WIZARD)
    if message.startswith((f"{path.name}:", f"{path.name},")):
        message = message[len(path.name) + 2 :]
        message = message[:1].upper() + message[1:] if message.startswith(_PLACES) else message
    return message
