"""What the form of a run and the form of a grid share."""

from typing import TYPE_CHECKING, NamedTuple

from engine.options import Method, Options
from store.jobs import launching
from store.project.file import Project
from store.runs import Run
from tui.widgets.form import Entry, Field, Toggle, Values

if TYPE_CHECKING:
    from tui.app import MilkrunApp

NOTE = Entry("note", "Note", hint="Optional. It shows in the list of runs.")


class Launched(NamedTuple):
    runs: list[Run]
    warnings: list[str]

    def warn(self, shell: "MilkrunApp") -> None:
        if self.warnings:
            shell.tell("Queued, but mind this", "\n\n".join(self.warnings))


def launch_with_warnings(project: Project, request: launching.GridRequest) -> Launched:
    warnings = launching.scenario_warnings(project, request)
    return Launched(launching.launch(project, request), warnings)


def limit_fields(given: Options) -> list[Field]:
    instead = "Optional. Replaces the time limit of search with a fixed amount of work."
    return [
        Entry(
            "seconds", "Seconds", f"{given.seconds:g}", "The time limit. More finds shorter plans."
        ),
        Entry("iterations", "Iterations", str(given.iterations or ""), instead),
    ]


def rule_fields(given: Options) -> list[Field]:
    return [
        Toggle("rotate", "Turn items", given.rotate, "Items may be turned by 90 degrees."),
        Toggle("lifo", "Last in, first out", given.lifo, "No later stop's item blocks the door."),
        Entry(
            "max_stops", "Most stops", str(given.max_stops or ""), "On a route. Blank: no limit."
        ),
    ]


def read_options(values: Values) -> Options:
    """The limits and rules, as options of `search`: the one method that takes them all."""
    return Options(
        method=Method.SEARCH,
        seconds=float(values.amount("seconds", positive=True)),
        iterations=values.optional(lambda name: values.whole(name, 1), "iterations"),
        rotate=values.flag("rotate"),
        lifo=values.flag("lifo"),
        max_stops=values.optional(lambda name: values.whole(name, 1), "max_stops"),
    )
