"""Choosing the runs to compare."""

from collections.abc import Callable

from store.analysis.comparison import MAX_COMPARED, compare, latest_runs
from store.formats.values.lists import parse_whole_numbers
from store.instances.versions import list_instances
from store.jobs.grids import list_grids
from store.project.file import Project
from store.runs import RunFilter, list_runs
from store.text import counted, moment
from tui.console.shell import Shell
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.text import dotted

Finder = Callable[[Project], list[int]]

_BY_NUMBER, _BY_MARKING = "Type the runs' numbers", "Mark runs on the Runs tab, then press c"


def choose_runs(shell: Shell, then: Callable[[list[int]], object]) -> None:
    def picked(choice: Finder | str | None) -> None:
        if choice == _BY_MARKING:
            shell.go("runs")
        elif choice == _BY_NUMBER:
            field = Entry("runs", "Runs", hint="Such as 3, 4, 10-14.")
            shell.push_screen(FormDialog("Compare", [field], _typed, ok="Compare"), typed)
        elif callable(choice):
            shell.read(choice, then)

    def typed(run_ids: list[int] | None) -> None:
        if run_ids is not None:
            then(run_ids)

    shell.read(_offers, lambda offers: shell.push_screen(PickDialog("Compare", offers), picked))


def _offers(project: Project) -> list[tuple[str, Finder | str]]:
    def of_grid(grid: int) -> Finder:
        where = RunFilter(grid=grid)
        return lambda project: [run.id for run in list_runs(project, where, descending=False)]

    def of_instance(name: str) -> Finder:
        return lambda project: latest_runs(project, name)

    grids = [
        (
            dotted(
                f"Grid {grid.id}", counted(grid.total, "run"), moment(grid.created_at), grid.name
            ),
            of_grid(grid.id),
        )
        for grid in list_grids(project)
        if grid.total <= MAX_COMPARED
    ]
    instances = [
        (f"The latest runs of {info.name}", of_instance(info.name))
        for info in list_instances(project)
    ]
    return [(_BY_NUMBER, _BY_NUMBER), (_BY_MARKING, _BY_MARKING), *grids, *instances]


def _typed(project: Project, values: Values) -> list[int]:
    run_ids = parse_whole_numbers(values.text("runs", required=True), "Runs")
    compare(project, run_ids)  # so that a wrong number is refused in the form
    return run_ids
