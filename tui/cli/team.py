"""`replay`, `backup` and `worker`: looking after a project."""

import math
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from store.text import counted
from tui.cli import output, progress, session
from tui.cli.file_options import Force
from tui.cli.options import AsJson, RunId, examples

commands = typer.Typer()


@commands.command(epilog=examples("milkrun replay 41"))
def replay(run: RunId, as_json: AsJson = False) -> None:
    """Solve a run again, and say whether the plan is identical.

    A run that was limited by time takes the same steps again. Exit status 1: the plan differs.
    """
    from store.history.replay import replay_run
    from store.identity import program_version

    with (
        session.project() as project,
        progress.bar("Replaying") as bar,
        progress.interruptible() as should_stop,
    ):
        result = replay_run(project, run, bar.solving, should_stop)
    if as_json:
        output.show_json(
            {
                "run": run,
                "identical": result.identical,
                "expected_length": result.stored.expected_length,
                "replayed_expected_length": result.again.expected_length,
                "program_version": result.run.program_version,
                "replayed_program_version": program_version(),
            }
        )
    else:
        output.say(result.summary)
    if not result.identical:
        raise typer.Exit(1)


@commands.command(epilog=examples("milkrun backup north-copy.db"))
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where the copy goes.")],
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a consistent copy of the project, even while it is in use.

    The copy is a project itself: open it with --project.
    """
    from store.project.backup import copy_project

    with session.project(create=False) as project:
        copy = copy_project(project.path, file, overwrite=force)
    if as_json:
        output.show_json({"file": copy.path, "bytes": copy.size, "head": copy.head})
    else:
        output.say(f"Copied the project to {file} ({copy.size / 1e6:,.1f} MB).")
        output.say(f"Head hash: {copy.head}")


@commands.command(
    epilog=examples(
        "milkrun worker", "milkrun worker --stay", "milkrun worker --dask tcp://scheduler:8786"
    )
)
def worker(
    stay: Annotated[
        bool, typer.Option("--stay", help="Wait for more runs, as a service does.")
    ] = False,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
    ] = None,
) -> None:
    """Solve the queued runs, and exit when none is left.

    Workers start by themselves, so this is only needed for a service or a cluster.
    """
    from store.jobs.cluster import cluster_solver
    from store.jobs.worker import stop_on_signals, work
    from store.runs import get_run

    def announce(run_id: int) -> None:
        run = get_run(project, run_id)
        output.note(f"Run {run.id} {run.status}" + (f": {run.error}" if run.error else "."))

    with (
        session.project() as project,
        nullcontext() if dask is None else cluster_solver(dask) as solver,
        stop_on_signals() as stop,
    ):
        if solver is not None:
            output.note(f"The cluster has {counted(solver.cores(), 'thread')}.")
        idle_seconds = math.inf if stay else 0.0
        ended = work(project, idle_seconds=idle_seconds, solver=solver, stop=stop, on_end=announce)
    output.note(f"This worker ended {counted(ended, 'run')}.")
