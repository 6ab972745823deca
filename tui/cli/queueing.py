"""`run`, `wait`, `cancel` and `requeue`: commands that change or follow the queue."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.errors import InputError
from store.text import counted
from tui.cli import file_options as files
from tui.cli import options as shared
from tui.cli import output, progress, session
from tui.cli.options import AsCsv, AsJson, GridId, RunIds, examples

if TYPE_CHECKING:
    from store.jobs.launching import GridRequest
    from store.project.file import Project
    from store.runs import Run

commands = typer.Typer()

Wait = Annotated[bool, typer.Option("--wait", help="Wait, and print the results.")]


@commands.command(
    epilog=examples(
        "milkrun run north --wait",
        "milkrun run north --scenario summer --seconds 60 --start 4",
        "milkrun run north south --across-p --method sweep,search --seed 1-3",
        "milkrun run north --p 0.4 --risk 0,0.05,0.1,0.2",
        "milkrun run north --risk auto --seconds 30",
        "milkrun run north --routes rounds.csv",
    )
)
def run(
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="The instances' names.")
    ],
    p: Annotated[
        list[str] | None,
        typer.Option("--p", metavar="P,...", help="Chances of ordering. Else the file's, else 1."),
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A stored scenario; may be repeated.")
    ] = None,
    across_p: Annotated[
        bool, typer.Option("--across-p", help="Short for --p 0.1,0.3,0.5,0.7,0.9.")
    ] = False,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="M,...", help="paper, sweep or search.  [default: search]"),
    ] = None,
    seconds: shared.Seconds = None,
    iterations: shared.Iterations = None,
    seed: Annotated[
        list[str] | None, typer.Option(metavar="N,...", help="Seeds, such as 1-5.  [default: 0]")
    ] = None,
    threads: shared.Threads = None,
    rotate: shared.Rotate = None,
    lifo: shared.Lifo = None,
    max_stops: shared.MaxStops = None,
    risk: Annotated[
        list[str] | None,
        typer.Option(
            metavar="R,...", help="Chances of overflow to overbook up to, or auto.  [default: 0]"
        ),
    ] = None,
    start: Annotated[
        int | None, typer.Option(metavar="RUN", help="Improve on this run's plan.")
    ] = None,
    routes: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Store your own routes as a run: a table with id, route and, optionally, stop.",
        ),
    ] = None,
    breaks: files.Breaks = None,
    service_per_item: files.ServicePerItem = None,
    service_per_weight: files.ServicePerWeight = None,
    balance: files.Balance = None,
    split: files.Split = None,
    encoding: files.Encoding = None,
    sheet: files.Sheet = None,
    columns: files.Columns = None,
    version: Annotated[
        int | None, typer.Option(metavar="N", help="Solve an earlier version of the instance.")
    ] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="A note for each run.")] = "",
    wait: Wait = False,
    strict: shared.Strict = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Queue runs, one for each combination of the listed values.

    They are solved in the background, and go on when you log out.
    """
    from store.formats.values import lists
    from store.jobs import launching

    output.one_format(json=as_json, csv=as_csv)
    if across_p and p:
        raise InputError("Choose one of --p and --across-p.")
    methods = lists.parse_methods(_joined(method), "--method")
    request = launching.GridRequest(
        instances=instances,
        p_values=launching.DEFAULT_P if across_p else shared.parse_p(_joined(p)),
        scenarios=scenario or (),
        methods=methods,
        risks=lists.parse_risks(_joined(risk), "--risk"),
        seeds=lists.parse_whole_numbers(_joined(seed), "--seed"),
        options=shared.solve_options(
            # It takes every option; the grid checks the rest.
            method="search" if methods or routes else None,
            seconds=seconds,
            iterations=iterations,
            threads=threads,
            rotate=rotate,
            lifo=lifo,
            max_stops=max_stops,
        ),
        version=version,
        start_run=start,
        note=note,
    )
    reading = {"encoding": encoding, "sheet": sheet, "columns": columns}
    if routes is None and any(reading.values()):
        raise InputError("--encoding, --sheet and --column are about the file of --routes.")
    searching = (method, seconds, iterations, seed, threads, start)
    if routes is not None and any(option is not None for option in searching):
        raise InputError(
            "--routes stores the routes as they are, so it takes no options of the search. "
            "To improve on them afterwards, give that run to --start."
        )
    rules = {"breaks": breaks, "balance": balance, "split": split}
    rules |= {"service_per_item": service_per_item, "service_per_weight": service_per_weight}
    with session.project() as project:
        if any(rule is not None for rule in rules.values()):
            _store_rules(project, request, rules)
        output.warn_all(launching.scenario_warnings(project, request))
        if routes is None:
            _follow(
                project, launching.launch(project, request), wait or strict, as_json, as_csv, strict
            )
        else:
            stored = _store_routes(project, request, routes, reading)
            _follow(project, [stored], True, as_json, as_csv, strict)


def _store_rules(project: "Project", request: "GridRequest", typed: dict[str, Any]) -> None:
    """They belong to the instance, so that its days obey them too."""
    from store.instances.usual_rules import put_usual_rules
    from store.instances.versions import load_version

    if request.version is not None:
        raise InputError(
            "Breaks, service rates, --balance and --split make a new version: leave out --version."
        )
    options = files.file_options(**typed)
    needs_times = any(value is not None for name, value in typed.items() if name != "split")
    with project.write():
        stored = [put_usual_rules(project, name, options) for name in request.instances]
    for saved in stored:
        if saved.is_new and saved.changes:
            output.note(f"Stored {saved.info.label}: {saved.changes.summary}.")
        if needs_times and not load_version(project, saved.info.version_id).timed:
            said = "has no driving times, so no break, service time or balance is obeyed."
            output.warn(f"{saved.info.name} {said} Import it with --speed.")


def _store_routes(
    project: "Project", grid: "GridRequest", path: Path, reading: dict[str, Any]
) -> "Run":
    from store.jobs.given_routes import store_routes_file
    from store.jobs.launching import run_requests

    request, *others = run_requests(grid)
    if others:
        raise InputError("--routes makes one run. Give one instance, p or scenario, and risk.")
    with progress.bar("Loading") as bar:
        options = files.file_options(**reading)
        stored, warnings = store_routes_file(
            project, request, path, options, on_progress=bar.solving
        )
    output.warn_all(warnings)
    return stored


def _joined(values: list[str] | None) -> str | None:
    return " ".join(values) if values else None


def _follow(
    project: "Project", runs: "list[Run]", wait: bool, as_json: bool, as_csv: bool, strict: bool
) -> None:
    from store.analysis.listing import runs_text
    from store.runs import get_run_and_plan
    from tui.cli import run_view

    if not wait:
        run_view.show_runs(project, runs, as_json, as_csv)
        which = f"--grid {runs[0].grid}" if runs[0].grid else runs[0].id
        output.note(f"Queued {counted(len(runs), 'run')}. To follow: milkrun wait {which}")
        return
    runs = run_view.wait(project, [run.id for run in runs])
    if len(runs) == 1 and not (as_json or as_csv):
        run_view.show_run(project, *get_run_and_plan(project, runs[0].id))
    else:
        run_view.show_runs(project, runs, as_json, as_csv)
        if over := [run for run in runs if not run.within_fleet]:
            output.warn(f"More vehicles than the fleet has: {runs_text(over)}.")
    run_view.require_done(runs, within_fleet=strict)


@commands.command(epilog=examples("milkrun wait 7", "milkrun wait --grid 2 --csv"))
def wait(
    runs: RunIds = None,
    grid: GridId = None,
    strict: shared.Strict = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Wait for runs to end, and print them."""
    from store.runs import get_runs

    output.one_format(json=as_json, csv=as_csv)
    with session.project() as project:
        chosen = get_runs(project, shared.run_ids(project, runs, grid))
        _follow(project, chosen, True, as_json, as_csv, strict)


@commands.command(
    epilog=examples("milkrun cancel 7", "milkrun cancel --grid 2", "milkrun cancel --all")
)
def cancel(
    runs: RunIds = None,
    grid: GridId = None,
    everything: Annotated[
        bool, typer.Option("--all", help="All of your own runs that are queued or running.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Stop runs; a search keeps its best plan so far."""
    from store.jobs.cancelling import cancel_runs
    from store.jobs.pool import tend
    from tui.cli import run_view

    output.one_format(json=as_json, csv=as_csv)
    if [bool(runs), grid is not None, everything].count(True) != 1:
        raise InputError("Give the runs' numbers, or --grid, or --all.")
    with session.project() as project:
        tend(project)
        chosen = _unended_of(project, runs) if runs else _unended_in(project, grid)
        with progress.bar("Cancelling") as bar:
            cancel_runs(project, chosen, bar.update)
        stopped = run_view.wait(project, chosen, "Stopping")
        run_view.show_runs(project, stopped, as_json, as_csv, empty="No run was queued or running.")


def _unended_of(project: "Project", words: list[str]) -> list[int]:
    from store.analysis.listing import runs_text
    from store.runs import get_runs

    named = get_runs(project, shared.run_ids(project, words, None))
    ended = [run for run in named if run.status.finished]
    if len(ended) == len(named):
        raise InputError(f"Run {named[0].id} has already ended: it is {named[0].status}.")
    if ended:
        output.warn(f"Already ended: {runs_text(ended)}.")
    return [run.id for run in named if not run.status.finished]


def _unended_in(project: "Project", grid: int | None) -> list[int]:
    """Without a grid, this user's."""
    from store.identity import unix_user
    from store.runs import RunFilter, Status, list_run_ids

    user = unix_user() if grid is None else None
    where = RunFilter(user=user, grid=grid, status=(Status.QUEUED, Status.RUNNING))
    shared.refuse_unknown(project, where)
    return list_run_ids(project, where)


@commands.command(epilog=examples("milkrun requeue 7 --wait", "milkrun requeue --grid 2"))
def requeue(
    runs: RunIds = None,
    grid: GridId = None,
    wait: Wait = False,
    strict: shared.Strict = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Queue ended runs again, as new runs with the same inputs.

    Of a grid, only the runs that were cancelled, were interrupted or failed are queued.
    """
    from store.jobs.pool import tend
    from store.jobs.queue import requeue_runs
    from store.runs import Status

    output.one_format(json=as_json, csv=as_csv)
    with session.project() as project:
        tend(project)
        unfinished = (Status.CANCELLED, Status.INTERRUPTED, Status.FAILED)
        queued = requeue_runs(project, shared.run_ids(project, runs, grid, unfinished))
        tend(project)
        _follow(project, queued, wait or strict, as_json, as_csv, strict)
