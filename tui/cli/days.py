"""`adopt` and `day`: dispatching without the console."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.errors import InputError
from engine.options import Method
from tui.cli import output, progress, session
from tui.cli.day_view import show_day
from tui.cli.file_options import Columns, DecimalMark, Encoding, Sheet, file_options
from tui.cli.options import (
    AsJson,
    InstanceName,
    Iterations,
    RunId,
    Seed,
    Threads,
    examples,
    solve_options,
)

if TYPE_CHECKING:
    from engine.dispatch.day import Day
    from engine.model import Customer
    from store.days.commits import CommittedDay
    from store.days.standing import StandingPlan
    from store.formats.options import FileOptions
    from store.project.file import Project

commands = typer.Typer()

Date = Annotated[
    str, typer.Argument(metavar="DATE", help="Such as 2026-03-31, or today, tomorrow, yesterday.")
]


class ModeName(StrEnum):
    """engine.dispatch.day.Mode, which is too heavy to import for --help."""

    KEEP = "keep"
    REPLAN = "replan"


@commands.command(epilog=examples("milkrun adopt 41"))
def adopt(run: RunId, as_json: AsJson = False) -> None:
    """Make a run the standing plan of its instance."""
    from store.days import standing

    with session.project() as project:
        plan = standing.adopt(project, run)
    if as_json:
        output.show_json({"instance": plan.instance_name, "run": run, "warnings": plan.warnings})
    else:
        output.say(f"Run {run} is the standing plan of {plan.instance_name}.")
    output.warn_all(plan.warnings)


@commands.command(
    epilog=examples(
        "milkrun day north today --orders orders.txt",
        "milkrun day north tomorrow --orders orders.csv --mode replan --commit",
        "milkrun day north today --out 3 --commit --reason 'flat tyre'",
    )
)
def day(
    instance: InstanceName,
    date: Date,
    orders: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Ids, one a line, or a table with the day's goods."),
    ] = None,
    like: Annotated[
        str | None, typer.Option(metavar="DATE", help="Take the customers of a recorded day.")
    ] = None,
    mode: Annotated[
        ModeName, typer.Option(help="Keep the standing routes, or plan afresh.")
    ] = ModeName.KEEP,
    out: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="The vehicle of route N is out for the day. Repeatable."),
    ] = None,
    back: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="A vehicle that was out is back. Repeatable."),
    ] = None,
    commit: Annotated[
        bool, typer.Option("--commit", help="Store the day; else a preview.")
    ] = False,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="Why a committed day changes.", show_default=False)
    ] = "",
    revises: Annotated[
        int | None,
        typer.Option(metavar="N", help="Fail unless the day's latest revision is N; 0 for none."),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Time to replan.  [default: up to 5]")
    ] = None,
    iterations: Iterations = None,
    seed: Seed = None,
    threads: Threads = None,
    estimate: Annotated[
        bool,
        typer.Option(
            "--estimate", help="If the road server is down, estimate a one-off stop's roads."
        ),
    ] = False,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    columns: Columns = None,
    as_json: AsJson = False,
) -> None:
    """Dispatch a day from the standing plan.

    Without --orders or --like, the committed day is changed as little as possible.
    """
    from store.days.commits import commit_day, committed_day
    from store.days.drafts import Draft, draft_of
    from store.days.learning import drift_warning
    from store.days.report import day_named
    from store.days.standing import required_standing_plan
    from store.engine_process import call_here, reporting
    from store.formats.roads import with_legs

    when = day_named(date)
    if orders is not None and like is not None:
        raise InputError("Choose one of --orders and --like.")
    budget = {"seconds": seconds, "iterations": iterations, "seed": seed, "threads": threads}
    if mode is ModeName.KEEP and (idle := [name for name in budget if budget[name] is not None]):
        output.warn(f"--{idle[0]} counts only with --mode replan.")
    with session.project() as project, progress.bar("Dispatching") as bar:
        plan, earlier = (
            required_standing_plan(project, instance),
            committed_day(project, instance, when),
        )
        call = reporting(call_here, bar.solving)
        draft = draft_of(earlier) if earlier else Draft(plan, when)
        for number in dict.fromkeys(back or ()):
            draft = draft.with_vehicle_back(call, number)
        if orders is not None or like is not None:
            options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, columns=columns)
            given = _orders(project, plan, orders, like, options)
            given, doubts = with_legs(
                plan.standing.instance, given, draft.orders, estimate=estimate
            )
            output.warn_all(doubts)
            draft = draft.on(plan).with_orders(given)
            draft = draft.kept(call, out or ())
            _warn_of_earlier(earlier)
        elif earlier is not None:
            draft = draft.following(plan).amended(call, out or ())
        else:
            raise InputError(f"{when} is not committed yet. Give its orders: --orders FILE.")
        assert draft.day is not None
        days = [draft.day]
        if mode is ModeName.REPLAN:
            days.append(_replanned(draft.plan, draft.day, budget, bar))
        revision = None
        if commit:
            based_on = draft.based_on if revises is None else revises
            stored = commit_day(project, draft.plan, when, days[-1], based_on, reason)
            revision, days[-1] = stored.revision, stored.day
        warnings = [*draft.plan.warnings, drift_warning(project, plan)]
    show_day(draft.plan, when, days, revision, as_json)
    output.warn_all([warning for warning in warnings if warning])
    if not commit:
        output.note("This is a preview. Add --commit to store it.")


def _orders(
    project: "Project",
    plan: "StandingPlan",
    file: Path | None,
    like: str | None,
    options: "FileOptions",
) -> "Sequence[Customer]":
    from store.days.history import past_day, usual_orders
    from store.days.report import day_named
    from store.formats.readers.day_orders import read_orders

    instance = plan.standing.instance
    if file is None:
        recorded = past_day(project, plan.instance_name, day_named(like or ""))
        customers, warnings = usual_orders(recorded, instance)
    else:
        found = read_orders(file, instance, options)
        customers, warnings = list(found.customers), list(found.warnings)
    output.warn_all(warnings)
    return customers


def _warn_of_earlier(earlier: "CommittedDay | None") -> None:
    if earlier is not None and earlier.day.adjusted:
        output.warn(f"{earlier.revision.signature}; its changes by hand are not carried over.")


def _replanned(
    plan: "StandingPlan", kept: "Day", budget: dict[str, Any], bar: progress.Bar
) -> "Day":
    from engine.dispatch.replan import default_seconds, replan

    if budget["seconds"] is None and budget["iterations"] is None:
        budget = budget | {"seconds": default_seconds(len(kept.orders))}
    options = solve_options(method=Method.SEARCH, **budget)
    return replan(plan.standing, kept, options, bar.solving)
