"""The dialog that adds a scenario: from one p, from a file, or from past days."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from engine.errors import InputError
from engine.model import resolve_probabilities
from store.days.learning import learn_scenario
from store.formats.option_values import typed_path
from store.formats.readers.probabilities import read_probabilities
from store.instances.versions import list_instances, load_instance
from store.project.file import Project
from store.scenarios import list_scenarios, save_scenario
from tui.console.screens.scenario import ScenarioPane
from tui.console.screens.wording import NO_INSTANCE
from tui.console.shell import Shell
from tui.console.widgets.form import Choice, Entry, Field, FileEntry, FormDialog, Toggle, Values

_WEEKDAYS = ("Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays")


def _from_p(project: Project, instance: str, name: str, values: Values) -> Sequence[str]:
    p = values.optional(values.probability, "p")
    own = resolve_probabilities(load_instance(project, instance))
    save_scenario(project, instance, name, own if p is None else p)
    return ()


def _from_file(project: Project, instance: str, name: str, values: Values) -> Sequence[str]:
    path = typed_path(values.text("file", required=True))
    found = read_probabilities(path, load_instance(project, instance))
    save_scenario(project, instance, name, found.probabilities, note=f"from {path.name}")
    return found.warnings


def _from_days(project: Project, instance: str, name: str, values: Values) -> Sequence[str]:
    return [learn_scenario(project, instance, name, values.choice("weekday")).summary]


class _Source(NamedTuple):
    title: str
    field: Field
    save: Callable[[Project, str, str, Values], Sequence[str]]  # returns what the user should read


_SOURCES = {
    "p": _Source(
        "New scenario",
        Entry("p", "p", hint="The chance of an order: 0.4 or 40%. Blank: each customer's own."),
        _from_p,
    ),
    "file": _Source(
        "Scenario from a file",
        FileEntry("file", "File", hint="A table with the columns id and probability."),
        _from_file,
    ),
    "days": _Source(
        "Learn a scenario from past days",
        Choice("weekday", "Days", [("all days", None), *zip(_WEEKDAYS, range(7), strict=True)]),
        _from_days,
    ),
}


def start_scenario(shell: Shell, instance: str | None, source: str = "p", intro: str = "") -> None:
    title, field, save = _SOURCES[source]

    def submit(project: Project, values: Values) -> tuple[str, str, Sequence[str]]:
        owner, name = values.choice("instance"), values.text("name", required=True)
        names = [other.name for other in list_scenarios(project, owner, archived=True)]
        if name in names and not values.flag("replace"):
            raise InputError(f"Name: {owner} has a scenario {name}. Allow replacing, or rename.")
        return owner, name, save(project, owner, name, values)

    def saved(result: tuple[str, str, Sequence[str]] | None) -> None:
        if result is not None:
            owner, name, remarks = result
            shell.open(ScenarioPane(owner, name))
            if remarks:
                shell.tell(f"Saved {name}", "\n".join(remarks))

    def ask(names: list[str]) -> None:
        if instance is not None and instance not in names:
            names.insert(0, instance)
        if not names:
            shell.tell(*NO_INSTANCE)
            return
        fields = [
            Entry("name", "Name", "usual" if intro else "", hint="Such as winter, or mondays."),
            field,
            Choice("instance", "Instance", [(name, name) for name in names], instance),
            Toggle("replace", "Replace if it exists", hint="Runs keep the version that they used."),
        ]
        shell.push_screen(FormDialog(title, fields, submit, intro=intro), saved)

    shell.read(lambda project: [info.name for info in list_instances(project)], ask)
