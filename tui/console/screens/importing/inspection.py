"""What the import wizard finds out about a file, for what is typed into it so far."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.errors import InputError, worded
from engine.geography.roads import without_roads
from engine.model import Instance, Roads
from store.formats.options import FileOptions
from store.formats.reading import Preview, Reading, preview_instance
from store.instances import importing
from store.project.file import Project
from store.roads import roads_for, suggested_map
from store.text import capitalized
from tui.console.screens.importing.settings import FIELD_NAMES, options_of
from tui.console.setting_names import IN_THE_WIZARD
from tui.console.widgets.values import Values

COLUMNS = "columns"

_UNDER_COLUMNS = ("column", "column_number", "ignore", "sheet", "decimal", "encoding")
_PLACES = ("row ", "line ", "column ")


@dataclass
class Inspection:
    preview: Preview
    last: Instance | None = None  # the latest version under that name
    swapped: bool = False
    reading: Reading | None = None
    roads: Roads | None = None  # to be fetched before the instance is stored
    map_name: str = ""  # that was typed, as the map spells it
    usual_map: str = ""
    suggested_map: str = ""  # for a new instance
    outcome: importing.Outcome | None = None
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cures: list[str] = field(default_factory=list)  # the fields that faults name, in their order
    named: list[str] = field(default_factory=list)  # those, and the ones that warnings name

    @property
    def cure(self) -> str | None:
        """The field to go to first, or `COLUMNS`."""
        places = (COLUMNS if name in _UNDER_COLUMNS else name for name in self.cures)
        return next((each for each in places if each == COLUMNS or each in FIELD_NAMES), None)


def inspect(project: Project, path: Path, values: Values, how: FileOptions) -> Inspection:
    faults = ""
    try:
        options = options_of(values, how)
    except InputError as error:
        options, faults = how, error.message
    options = importing.with_usual(project, values.text("name"), options)
    preview = preview_instance(path, options)
    layout = preview.reading.layout if preview.reading else options.layout
    swapped = bool(layout and layout.swap) if options.swap is None else options.swap
    found, warnings = Inspection(preview, options.last, swapped), preview.warnings
    found.map_name, found.usual_map = options.map or "", options.usual_map
    if options.last is None and preview.contents is not None:
        found.suggested_map = suggested_map(preview.contents, options)
    if not (faults := faults or preview.faults) and preview.reading is not None:
        try:
            warnings = _complete(found, project, preview.reading, values, options)
        except InputError as error:
            faults = error.message
    found.faults = [_shortened(line, path) for line in worded(faults, IN_THE_WIZARD).splitlines()]
    found.warnings = [_shortened(worded(each, IN_THE_WIZARD), path) for each in warnings]
    found.cures, found.named = _fields([faults]), _fields([faults, *warnings])
    return found


def _complete(
    found: Inspection, project: Project, reading: Reading, values: Values, options: FileOptions
) -> tuple[str, ...]:
    """Names the instance and chooses its roads, without fetching them. Returns the warnings."""
    reading = importing.named(reading, values.text("name"))
    found.roads = roads_for(reading.instance, options, values.text("truck_factor") or None)
    if found.roads is None:
        found.reading = replace(reading, instance=without_roads(reading.instance))
    else:
        found.reading = reading.without_advice("speed")
    found.outcome = importing.foresee(project, found.reading.instance, found.roads)
    return (*found.reading.warnings, *found.outcome.warnings)


def _fields(messages: Sequence[str]) -> list[str]:
    """The first setting that each line names. Any others there are rarer alternatives."""
    names = []
    for message in messages:
        starts_line = True
        for part in getattr(message, "parts", ()):
            if isinstance(part, str):
                starts_line |= "\n" in part
            elif starts_line:
                names.append(part[0].replace("-", "_").removesuffix("_at"))
                starts_line = False
    return names


def _shortened(message: str, path: Path) -> str:
    """Without the file's name, which the title has."""
    if message.startswith((f"{path.name}:", f"{path.name},")):
        message = message[len(path.name) + 2 :]
        message = capitalized(message) if message.startswith(_PLACES) else message
    return message
