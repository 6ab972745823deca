"""The dialog that plans the week."""

from dataclasses import replace

from engine.options import MAX_THREADS
from store.days.history import open_days
from store.days.recorded import LATEST_DAYS
from store.instances.versions import list_instances
from store.jobs.launching import idle_cores
from store.jobs.weeks import DEFAULT_SECONDS, WeekRequest, has_usual_drivers, launch_week
from store.project.file import Project
from store.runs import Run
from store.text import counted
from tui.console.screens.launch import NOTE, limit_fields, read_options, rule_fields, start_launch
from tui.console.shell import Shell
from tui.console.widgets.form import Choice, Entry, FormDialog, More, Values

_STARTS = (
    ("who serves whom now: few get a new driver", False),
    ("nothing: any driver may change", True),
)


class _WeekDialog(FormDialog[list[Run]]):
    HELP = """
    This learns which weekdays differ and what their days are like, and plans standing routes for
    each. Nothing changes until you adopt the week.

    It starts from the standing plans, or else from the vehicles or drivers that past orders name.
    A customer then gets another usual driver only where that clearly pays.

    One plan for all days opens the form of a single run, with its scenario, method and risk.
    """


def start_week(shell: Shell, instance: str, intro: str = "") -> None:
    def read(project: Project) -> tuple[list[str], int, bool]:
        others = (info.name for info in list_instances(project) if info.name != instance)
        days = len(open_days(project, instance))
        return [instance, *others], days, has_usual_drivers(project, instance)

    def ask(names: list[str], days: int, driven: bool) -> None:
        given = replace(shell.config.options, seconds=DEFAULT_SECONDS, iterations=None)
        threads = str(given.threads) if "threads" in shell.config.chosen else ""
        seconds, iterations = limit_fields(given)
        source = counted(min(days, LATEST_DAYS), "recorded day") if days else "its delivery days"
        hint = f"{instance} is planned from {source}. Enter starts."
        start = Choice(
            "fresh", "Start from", _STARTS, False, "A change of usual driver has a price."
        )
        fields = [
            Choice("instance", "Instance", [(name, name) for name in names], hint=hint),
            *[start] * driven,
            seconds,
            More("loading rules, note and others"),
            iterations,
            Entry("seed", "Seed", str(given.seed), "Another number gives another search."),
            Entry("threads", "Threads", threads, "How many cores to use. Blank: the idle ones."),
            *rule_fields(given),
            NOTE,
        ]

        def one_plan() -> None:
            start_launch(shell, dialog.form.values().choice("instance"), one_plan=True)

        other = ("One plan for all days", one_plan)
        dialog = _WeekDialog("Plan the week", fields, _queue, ok="Start", intro=intro, other=other)
        shell.push_screen(dialog, follow)

    def follow(runs: list[Run] | None) -> None:
        if runs:
            shell.go("runs", lambda _: shell.open_week(runs[0].id))

    shell.read(read, lambda found: ask(*found))


def _queue(project: Project, values: Values) -> list[Run]:
    threads = values.optional(lambda name: values.whole(name, 1, MAX_THREADS), "threads")
    seed = values.optional(values.whole, "seed") or 0
    request = WeekRequest(
        instance=values.choice("instance"),
        options=replace(read_options(values), seed=seed, threads=threads or idle_cores(project)),
        fresh=values.given.get("fresh", False),
        note=values.text("note"),
    )
    return launch_week(project, request)
