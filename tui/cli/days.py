"""`adopt` and `day`: dispatching without the console."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.errors import InputError, MilkrunError
from engine.options import Method
from tui.cli import output, progress, session
from tui.cli.day_view import show_day
from tui.cli.file_options import Columns, CountOnce, DecimalMark, Encoding, Sheet, file_options
from tui.cli.options import (
    AsJson,
    InstanceName,
    Iterations,
    RunId,
    Seed,
    Threads,
    WithStops,
    examples,
    solve_options,
)

if TYPE_CHECKING:
    from engine.dispatch.day import Day
    from engine.model import Customer
    from store.days.commits import CommittedDay
    from store.days.drafts import Draft
    from store.days.standing import StandingPlan
    from store.formats.options import FileOptions, Layout
    from store.project.file import Project

commands = typer.Typer()

Date = Annotated[
    str, typer.Argument(metavar="DATE", help="Such as 2026-03-31, or today, tomorrow, yesterday.")
]
SkipUnknown = Annotated[
    bool, typer.Option("--skip-unknown", help="Leave out ids that the instance lacks.")
]


class ModeName(StrEnum):
    """engine.dispatch.day.Mode, which is too heavy to import for --help."""

    KEEP = "keep"
    STEADY = "steady"
    REPLAN = "replan"


@commands.command(epilog=examples("milkrun adopt 41"))
def adopt(run: RunId, as_json: AsJson = False) -> None:
    """Make a run the standing plan of its instance, and say what a typical day will cost."""
    from store.days import standing
    from store.days.typical import typical_day
    from store.engine_process import call_here, reporting

    typical = None
    with session.project() as project:
        plan = standing.adopt(project, run)
        if not as_json:
            output.say(f"Run {run} is the standing plan of {plan.instance_name}.")
        try:
            with progress.bar("Trying some days") as bar:
                typical = typical_day(project, run, reporting(call_here, bar.solving))
        except MilkrunError as error:  # the plan is adopted all the same
            output.warn(f"No typical day could be worked out. {error.message}")
    if as_json:
        data = {"instance": plan.instance_name, "run": run, "warnings": plan.warnings}
        output.show_json(data | {"typical_day": typical and typical.to_data()})
    elif typical is not None:
        output.say(typical.sentence)
        if plan.standing.plan.typical_day:
            output.note("It was made for steady days: give `milkrun day` --mode steady.")
    output.warn_all(plan.warnings)


@commands.command(
    epilog=examples(
        "milkrun day north today --orders orders.txt",
        "milkrun day north tomorrow --orders orders.csv --mode steady --commit",
        "milkrun day north today --out 3 --commit --reason 'flat tyre'",
        "milkrun day north today --late 'Van 2=09:30' --hire 'HX 12; like=Van; fixed cost=150'",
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
    add: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Late or changed orders for the committed day."),
    ] = None,
    drop: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="This customer has cancelled. Repeatable."),
    ] = None,
    mode: Annotated[
        ModeName,
        typer.Option(help="Keep the standing routes, move stops where it pays, or plan afresh."),
    ] = ModeName.KEEP,
    move_price: Annotated[
        float | None,
        typer.Option(
            metavar="C",
            help="For steady: what a change of driver must save.  [default: as in Today]",
        ),
    ] = None,
    out: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VEHICLE", help="It is out for the day: a name or a number. Repeatable."
        ),
    ] = None,
    back: Annotated[
        list[str] | None,
        typer.Option(metavar="VEHICLE", help="A vehicle that was out is back. Repeatable."),
    ] = None,
    late: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VEHICLE=TIME", help="It leaves no earlier; VEHICLE= undoes that. Repeatable."
        ),
    ] = None,
    swap: Annotated[
        list[str] | None,
        typer.Option(metavar="VEHICLE=VEHICLE", help="They exchange their routes. Repeatable."),
    ] = None,
    hire: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'NAME; like=TYPE'",
            help="One more vehicle for the day. Add what differs, as in '; fixed cost=150'. "
            "Repeatable.",
        ),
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
        float | None, typer.Option(metavar="S", help="Time to search.  [default: up to 5]")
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
    skip_unknown: SkipUnknown = False,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    columns: Columns = None,
    count_once: CountOnce = None,
    stops: WithStops = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a stop is unserved.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Dispatch a day from the standing plan.

    Without --orders or --like, the committed day is changed as little as possible.
    """
    from engine.dispatch.price import checked_price
    from store.days.choice import usual_choice
    from store.days.commits import commit_day, committed_day
    from store.days.drafts import Draft, draft_of
    from store.days.learning import drift_warning
    from store.days.order_files import remember_corrections
    from store.days.report import day_named, earlier_departures, late_orders
    from store.days.standing import required_standing_plan
    from store.engine_process import call_here, reporting
    from store.roads import with_legs
    from tui.cli import day_vehicles

    when = day_named(date)
    afresh = orders is not None or like is not None
    if sum(source is not None for source in (orders, like, add)) > 1:
        raise InputError("Choose one of --orders, --like and --add.")
    budget = {"seconds": seconds, "iterations": iterations, "seed": seed, "threads": threads}
    if mode is ModeName.KEEP and (idle := [name for name in budget if budget[name] is not None]):
        output.warn(f"--{idle[0]} counts only with --mode replan or steady.")
    price = None if move_price is None else checked_price(move_price)
    if price is not None and mode is not ModeName.STEADY:
        output.warn("--move-price counts only with --mode steady.")
    options = file_options(
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        columns=columns,
        count_once=count_once,
        skip_unknown=skip_unknown,
    )
    with session.project() as project, progress.bar("Dispatching") as bar:
        plan = required_standing_plan(project, instance)
        earlier, usual = committed_day(project, instance, when), usual_choice(project, plan)
        call, layout = reporting(call_here, bar.solving), None
        draft = draft_of(earlier, usual) if earlier else Draft(plan, when, choice=usual)
        draft = day_vehicles.with_back(draft, call, back or ())
        if earlier is None and not afresh:
            raise InputError(f"{when} is not committed yet. Give its orders: --orders FILE.")
        draft, before = draft.on(plan) if afresh else draft.following(plan), draft.day
        if afresh or add is not None:
            given, layout = _orders(project, plan, orders or add, like, options)
            given, doubts = with_legs(
                plan.standing.instance, given, draft.orders, estimate=estimate
            )
            output.warn_all(doubts)
            draft = draft.with_orders(given) if afresh else draft.adding(given)
        if afresh:
            _warn_of_earlier(earlier)
        if absent := set(drop or ()) - {order.id for order in draft.orders}:
            raise InputError(f"{min(absent)} has no order on {when}.")
        draft = draft.with_orders(o for o in draft.orders if o.id not in (drop or ()))
        vehicles = day_vehicles.changed(draft, hire or (), out or (), late or ())
        draft = draft.kept(call, vehicles) if afresh else draft.amended(call, vehicles)
        output.warn_all(draft.current_day.notices)
        if before is not None and not afresh and mode is ModeName.KEEP:
            for sentence in late_orders(before, draft.current_day):
                bar.note_once(sentence)
        draft = day_vehicles.with_swaps(draft, call, swap or ())
        days = [draft.current_day]
        if mode is not ModeName.KEEP:
            days.append(_searched(draft, mode, price, budget, bar))
        if earlier is not None:
            output.warn_all(earlier_departures(earlier.day, days[-1]))
        revision = None
        if commit:
            based_on = draft.based_on if revises is None else revises
            with project.write():
                stored = commit_day(project, draft.plan, when, days[-1], based_on, reason)
                remember_corrections(project, instance, "orders", options, layout)
            revision, days[-1] = stored.revision, stored.day
        warnings = [*draft.plan.warnings, drift_warning(project, plan)]
    show_day(draft.plan, when, days, revision, as_json, stops)
    output.warn_all([warning for warning in warnings if warning])
    if not commit:
        output.note("This is a preview. Add --commit to store it.")
    if strict and days[-1].unserved:
        raise MilkrunError("Not every stop is served." + " The day is committed." * commit)


def _orders(
    project: "Project",
    plan: "StandingPlan",
    file: Path | None,
    like: str | None,
    options: "FileOptions",
) -> "tuple[Sequence[Customer], Layout | None]":
    from store.days.history import past_day, usual_orders
    from store.days.order_files import with_remembered
    from store.days.report import day_named
    from store.formats.readers.day_orders import read_orders

    instance, name = plan.standing.instance, plan.instance_name
    if file is None:
        customers, warnings = usual_orders(past_day(project, name, day_named(like or "")), instance)
        output.warn_all(warnings)
        return customers, None
    found = read_orders(file, instance, with_remembered(project, name, "orders", options))
    output.warn_all(found.warnings)
    return found.customers, found.layout


def _warn_of_earlier(earlier: "CommittedDay | None") -> None:
    if earlier is not None and earlier.day.adjusted:
        output.warn(f"{earlier.revision.signature}; its changes by hand are not carried over.")
    elif earlier is not None and earlier.day.mode != "keep":
        output.warn(
            f"{earlier.revision.signature}; its routes are not carried over. "
            "To keep them, give late orders with --add."
        )


def _searched(
    draft: "Draft", mode: ModeName, price: float | None, budget: dict[str, Any], bar: progress.Bar
) -> "Day":
    from engine.dispatch.day import Mode
    from engine.dispatch.replan import default_options, replan, steady

    standing, day = draft.plan.standing, draft.current_day
    if budget["seconds"] is None and budget["iterations"] is None:
        usual = default_options(standing, len(day.orders), Mode(mode))
        limit = "iterations" if usual.counts_iterations else "seconds"
        budget = budget | {limit: getattr(usual, limit)}
    options = solve_options(method=Method.SEARCH, **budget)
    if mode is ModeName.STEADY:
        return steady(standing, day, draft.price if price is None else price, options, bar.solving)
    return replan(standing, day, options, bar.solving)
