"""Runs as commands print them, and waiting for them with a progress bar."""

from collections.abc import Sequence

from engine.errors import MilkrunError
from engine.plan import Plan
from store.analysis.listing import run_options_text, run_to_data, runs_table, runs_text
from store.jobs.grids import get_grid
from store.jobs.pool import wait_for
from store.project.file import Project
from store.runs import Run, Status, get_plan, run_inputs
from store.text import duration, moment
from tui.cli import output, plan_view, progress
from tui.text import COMPILING, dotted

_NOT_ON_SCREEN = (
    "p",
    "within_fleet",
    "floor_use",
    "proven_routes",
    "t_clust",
    "t_rout",
    "grid",
    "user",
    "queued_at",
)


def show_runs(
    project: Project,
    runs: Sequence[Run],
    as_json: bool = False,
    as_csv: bool = False,
    *,
    plans: bool = True,
    empty: str = "",
) -> None:
    if as_json:
        output.show_json_list(
            run_to_data(run, get_plan(project, run.id) if plans and run.has_plan else None)
            for run in runs
        )
        return
    table = runs_table(runs)
    if not as_csv:
        table = table.without(*_NOT_ON_SCREEN).without_blanks()
        table = table.without_constant("version", "risk", "seed", "rules")
    output.show_table(table, as_csv=as_csv, empty=empty, optional=("t_tot", "vehicles_available"))


def show_run(
    project: Project,
    run: Run,
    plan: Plan | None,
    layouts: bool = False,
    with_map: bool = False,
    with_stops: bool = False,
) -> None:
    status = f"{run.status}, {run.stage} {run.fraction:.0%}" if run.stage else run.status
    start = f"started from run {run.start_run}" if run.start_run else ""
    output.show_fields(
        [
            ("Run", dotted(str(run.id), status, f"grid {run.grid}" if run.grid else "")),
            ("Instance", dotted(run.instance_label, run.scenario)),
            ("Options", dotted(run.method, run_options_text(run), start)),
            ("Queued", f"{moment(run.queued_at)} by {run.user}"),
            ("Note", run.note),
            ("Error", run.error),
        ]
    )
    if plan is not None:
        output.say("" if run.status is Status.DONE else "\nThe best plan so far:")
        instance = run_inputs(project, run.id).shown_with(plan).instance
        plan_view.show_plan(instance, plan, layouts, with_map, with_stops)
        plan_view.warn_of_fleet(plan)
    elif run.status in (Status.CANCELLED, Status.INTERRUPTED):
        again = f"To queue it again: milkrun requeue {run.id}"
        output.say(f"\nIt was {run.status} before it had a plan. {again}")


def wait(project: Project, ids: Sequence[int], label: str = "Solving") -> list[Run]:
    """The runs once they have ended."""
    grid = None

    def report(now: list[Run]) -> None:
        nonlocal grid
        grids = {run.grid for run in now}
        grid = grids.pop() if len(grids) == 1 else None
        if any(run.stage == "compiling" for run in now):
            bar.note_once(COMPILING)
        if bar.is_due and now:
            fraction = sum(run.fraction for run in now) / len(now)
            bar.update(fraction, _detail(project, now, grid))

    try:
        with progress.bar(label) as bar:
            return wait_for(project, ids, report)
    except KeyboardInterrupt:
        which = f"--grid {grid}" if grid else " ".join(map(str, ids[:20]))
        raise MilkrunError(
            f"Stopped waiting; the solving goes on. To stop that too: milkrun cancel {which}"
        ) from None


def _detail(project: Project, runs: Sequence[Run], grid: int | None) -> str:
    if len(runs) == 1:
        best = runs[0].best_length
        return (runs[0].stage or runs[0].status) + ("" if best is None else f", best {best:,.1f}")
    left = None if grid is None else get_grid(project, grid).seconds_left
    ended = f"{sum(run.status.finished for run in runs):,} of {len(runs):,} runs"
    return ended if left is None else f"{ended}, {duration(left)} left"


def require_done(runs: Sequence[Run], within_fleet: bool = False) -> None:
    """Fail unless every run ended as done and, if that is asked too, within the fleet."""
    lines = []
    for status, error in dict.fromkeys((run.status, run.error) for run in runs):
        if status is not Status.DONE:
            which = [run for run in runs if (run.status, run.error) == (status, error)]
            lines.append(f"{runs_text(which).capitalize()}: {status}. {error}".rstrip())
    if within_fleet and (over := [run for run in runs if not run.within_fleet]):
        lines.insert(0, f"Not within the fleet: {runs_text(over)}.")
    if lines:
        raise MilkrunError("\n".join(lines[:10]))
