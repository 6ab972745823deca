"""`runs`, `show`, `note` and `grids`: what was queued, and what came of it."""

from enum import StrEnum
from typing import Annotated

import typer

from engine.errors import InputError
from engine.options import Method
from store.text.tabular import Column, Table
from tui.cli import options as shared
from tui.cli import output, session
from tui.cli.options import AsCsv, AsJson, RunId, examples

commands = typer.Typer()

_SCREENFUL = 50


class _Made(StrEnum):
    PAPER = Method.PAPER
    SWEEP = Method.SWEEP
    SEARCH = Method.SEARCH
    GIVEN = "given"


@commands.command(
    epilog=examples(
        "milkrun runs",
        "milkrun runs --instance north --status done --sort expected_length",
        "milkrun runs --csv > runs.csv",
    )
)
def runs(
    instance: shared.OnlyInstance = None,
    method: Annotated[_Made | None, typer.Option(help="Only this method.")] = None,
    status: Annotated[
        str | None,
        typer.Option(
            metavar="S,...", help="queued, running, done, cancelled, interrupted, failed."
        ),
    ] = None,
    user: Annotated[str | None, typer.Option(metavar="NAME", help="Only this user's.")] = None,
    grid: shared.GridId = None,
    find: Annotated[
        str, typer.Option(metavar="WORDS", help="Only runs with these words, as in their note.")
    ] = "",
    sort: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Smallest first, by a column such as t_tot."),
    ] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="Turn the order round.")] = False,
    limit: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, help=f"At most N; 0 is all. A table has {_SCREENFUL} by default."
        ),
    ] = None,
    no_plans: Annotated[
        bool, typer.Option("--no-plans", help="Leave the plans out of the JSON.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the runs, the newest first."""
    from store.jobs.pool import tend
    from store.runs import ALL_RUNS, RunFilter, Status, count_runs, list_runs
    from tui.cli.run_view import show_runs

    output.one_format(json=as_json, csv=as_csv)
    words = (status or "").lower().replace(",", " ").split()
    if wrong := [word for word in words if word not in list(Status)]:
        raise InputError(f"--status must be {', '.join(Status)}; not {wrong[0]}.")
    statuses = tuple(map(Status, words))
    where = RunFilter(
        instance=instance, method=method, status=statuses, user=user, grid=grid, text=find
    )
    if limit is None and not (as_json or as_csv):
        limit = _SCREENFUL
    with session.project() as project:
        shared.refuse_unknown(project, where)
        tend(project)
        descending = (sort is None) != reverse
        found = list_runs(
            project, where, sort=sort or "id", descending=descending, limit=limit or None
        )
        empty = (
            "No runs yet. Try `milkrun run INSTANCE`." if where == ALL_RUNS else "No run matches."
        )
        show_runs(project, found, as_json, as_csv, plans=not no_plans, empty=empty)
        if len(found) == limit and (total := count_runs(project, where)) > len(found) > 0:
            output.note(f"These are {len(found):,} of {total:,} runs. --limit 0 lists them all.")


@commands.command(epilog=examples("milkrun show 7 --layouts --map", "milkrun show 7 --json"))
def show(
    run_id: RunId,
    layouts: shared.Layouts = False,
    with_map: shared.WithMap = False,
    with_stops: shared.WithStops = False,
    strict: shared.Strict = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Print a run and its plan."""
    from store.analysis.listing import run_to_data
    from store.jobs.pool import tend
    from store.runs import get_run_and_plan, run_inputs
    from store.text.route_tables import routes_table
    from tui.cli import plan_view, run_view

    output.one_format(json=as_json, csv=as_csv)
    with session.project() as project:
        tend(project)
        run, plan = get_run_and_plan(project, run_id)
        if as_json:
            output.show_json(run_to_data(run, plan))
        elif not as_csv:
            run_view.show_run(project, run, plan, layouts, with_map, with_stops)
        elif plan is None:
            raise InputError(f"Run {run.id} has no plan: it is {run.status}.")
        else:
            table = routes_table(run_inputs(project, run.id).shown_with(plan).instance, plan)
            output.show_table(table, as_csv=True)
        if plan is not None and (as_json or as_csv):
            plan_view.warn_of_fleet(plan)
    if strict:
        run_view.require_done([run], within_fleet=True)


@commands.command(epilog=examples('milkrun note 7 "Agreed with the drivers"', 'milkrun note 7 ""'))
def note(
    run_id: RunId,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="Empty text removes the note.")],
    as_json: AsJson = False,
) -> None:
    """Set a run's note."""
    from store.runs import get_run, set_note

    with session.project() as project:
        set_note(project, run_id, text)
        stored = get_run(project, run_id).note
    if as_json:
        output.show_json({"run": run_id, "note": stored})
    else:
        output.say(f"The note of run {run_id} is {'stored' if stored else 'removed'}.")


@commands.command(epilog=examples("milkrun grids", "milkrun grids --json"))
def grids(as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """List the grids of runs, with progress and time left."""
    from store.jobs.grids import list_grids
    from store.jobs.pool import tend
    from store.runs import Status

    with session.project() as project:
        tend(project)
        found = list_grids(project)
    columns = (
        Column("id", "Grid", "d"),
        Column("name", "Name"),
        Column("queued_at", "Queued"),
        Column("user", "By"),
        Column("runs", "Runs", ",d"),
        Column("ended", "Ended", ",d"),
        Column("done", "Done", ",d"),
        Column("progress", "Progress", ".0%"),
        Column("seconds_left", "Left", ",.0f", "s"),
    )
    rows = [
        (
            *(grid.id, grid.name, grid.created_at, grid.user, grid.total, grid.ended),
            *(grid.counts[Status.DONE], grid.fraction, grid.seconds_left),
        )
        for grid in found
    ]
    empty = "No grids yet. Try `milkrun run INSTANCE --across-p`."
    output.show_table(Table(columns, rows), as_json, as_csv, empty)
