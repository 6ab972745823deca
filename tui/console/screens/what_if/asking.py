"""Asking what if: by a form, or for each vehicle in turn without one."""

from collections.abc import Callable, Sequence
from functools import partial

from engine.errors import InputError
from store.days.history import open_days
from store.formats.option_values import typed_path
from store.formats.options import FileOptions
from store.instances.versions import InstanceInfo, list_instances, load_instance
from store.project.file import Project
from store.what_if.asking import ask
from store.what_if.questions import DEFAULT_DAYS, MOST_DAYS, Question, parse_growth
from store.what_if.records import WhatIf
from tui.console.screens.what_if.pane import WhatIfPane
from tui.console.shell import Shell
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, Field, FileEntry, FormDialog, More, Toggle, Values

_INTRO = "The recorded days are driven again, in the background. Nothing in the instance changes."


class _QuestionDialog(FormDialog[WhatIf]):
    SETTINGS = {  # noqa: RUF012
        **FormDialog.SETTINGS,
        "without": "Without",
        "fleet": "Fleet file",
        "growth": "Goods",
        "each": "Each in turn",
        "decimal": "numbers without a thousands mark",
    }


def ask_by_form(shell: Shell, instance: str | None = None) -> None:
    def submit(name: str, project: Project, values: Values) -> WhatIf:
        from store.formats.readers.fleet_table import read_fleet  # the readers are slow to import

        path = typed_path(file) if (file := values.text("fleet")) else None
        reading = path and read_fleet(path, load_instance(project, name), FileOptions())
        growth = values.text("growth")
        question = Question(
            fleet=reading.fleet if reading else None,
            fleet_name=path.name if path else "",
            fleet_warnings=reading.warnings if reading else (),
            without=tuple(filter(None, map(str.strip, values.text("without").split(";")))),
            growth=parse_growth(growth, "Goods") if growth else 0.0,
            each=values.flag("each"),
            days=values.whole("days", 1, MOST_DAYS),
            seconds=values.optional(lambda n: float(values.amount(n, positive=True)), "seconds"),
            seed=values.whole("seed"),
        )
        return ask(project, name, question, shell.config.options)

    def show_form(info: InstanceInfo) -> None:
        title, own = f"What if, for {info.name}", partial(submit, info.name)
        dialog = _QuestionDialog(title, _fields(info), own, ok="Ask", intro=_INTRO)
        shell.push_screen(dialog, partial(_open, shell))

    _with_instance(shell, instance, show_form)


def ask_for_each_vehicle(shell: Shell, instance: str | None = None) -> None:
    def start(info: InstanceInfo) -> None:
        job = partial(ask, name=info.name, question=Question(each=True))
        shell.work(partial(job, configured=shell.config.options), partial(_open, shell))

    _with_instance(shell, instance, start)


def _open(shell: Shell, asked: WhatIf | None) -> None:
    if asked is not None:
        shell.open(WhatIfPane(asked.id))


def _fields(info: InstanceInfo) -> list[Field]:
    example = info.fleet.types[-1].name or "1"
    without = f"A vehicle, or a type to have one fewer, as in {example}. Several with ; between."
    return [
        Entry("without", "Without", hint=without),
        Entry("growth", "Goods", hint="More or fewer on every order, as in 10% or -5%."),
        FileEntry("fleet", "Fleet file", hint="A table of vehicles, in place of the fleet."),
        Toggle("each", "Each in turn", False, "Leave out every vehicle in turn."),
        Entry("days", "Days", str(DEFAULT_DAYS), "The latest recorded days, at most."),
        More("seconds, seed"),
        Entry("seconds", "Seconds", hint="For each side's plans. Blank: a fixed amount of search."),
        Entry("seed", "Seed", "0", "Another seed gives other plans."),
    ]


def _with_instance(shell: Shell, name: str | None, then: Callable[[InstanceInfo], None]) -> None:
    """That one, or else one of those that have recorded days."""

    def recorded(project: Project) -> list[InstanceInfo]:
        named = (info for info in list_instances(project) if name in (None, info.name))
        if found := [info for info in named if open_days(project, info.name)]:
            return found
        said = "It drives the recorded days again. Commit a day on Today, or import past orders."
        raise InputError(said, "What if needs recorded days")

    def choose(infos: Sequence[InstanceInfo]) -> None:
        if len(infos) == 1:
            then(infos[0])
            return
        dialog = PickDialog("What if, for which instance?", [(info.name, info) for info in infos])
        shell.push_screen(dialog, lambda info: then(info) if info else None)

    shell.read(recorded, choose)
