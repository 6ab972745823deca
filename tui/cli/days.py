"""`adopt` and `day`: dispatching without the console."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from engine.errors import InputError, MilkrunError
from engine.options import Method
from tui.cli import output, progress, road_options, session
from tui.cli.day_view import show_day
from tui.cli.file_options import (
    AcceptDoubtful,
    Columns,
    CountOnce,
    DecimalMark,
    Encoding,
    Sheet,
    file_options,
)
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


@commands.command(epilog=examples("milkrun adopt 41", "milkrun adopt 41 --weekday mon,thu"))
def adopt(
    run: RunId,
    weekday: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DAY,...",
            help="For these weekdays only, or all.  [default: those that the run was made for]",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a run the standing plan, and say what a day will cost and who gets another driver."""
    from engine.model.weekdays import WEEKDAY_KEYS
    from store.days import standing
    from store.days.drivers_changed import changed_customers, changes_table, driver_changes
    from store.days.typical import typical_day
    from store.engine_process import call_here, reporting
    from store.formats.report import naming
    from store.formats.values.weekdays import to_weekdays
    from store.jobs.launching import idle_cores
    from tui.cli.planning import show_changes

    typical, given = None, ",".join(weekday or ())
    with naming("--weekday", given):
        weekdays = to_weekdays(given) if weekday else ()
    with session.project() as project:
        found, _ = standing.adoptable(project, run)
        weekdays = weekdays or found.weekdays
        changes = driver_changes(project, [(found, weekdays)])
        plan = standing.adopt(project, run, weekdays)
        if not as_json:
            when = standing.on_weekdays(weekdays)
            output.say(f"Run {run} is the standing plan of {plan.instance_name}{when}.")
            show_changes(changes)
        try:
            with progress.bar("Trying some days") as bar:
                call = reporting(call_here, bar.solving)
                typical = typical_day(project, run, call, weekdays, idle_cores(project))
        except MilkrunError as error:  # the plan is adopted all the same
            output.warn(f"No typical day could be worked out. {error.message}")
    if as_json:
        data = {
            "instance": plan.instance_name,
            "run": run,
            "warnings": plan.warnings,
            "typical_day": typical and typical.to_data(),
            "weekdays": [WEEKDAY_KEYS[day] for day in weekdays],
            "changed_driver": changed_customers(changes),
            "changes": changes_table(changes).records(),
        }
        output.show_json(data)
    elif typical is not None:
        output.say(typical.sentence)
        if plan.for_steady_days:
            output.note("It was made for steady days: give `milkrun day` --mode steady.")
    output.warn_all(plan.warnings)


@commands.command(
    epilog=examples(
        "milkrun day north today --orders orders.txt",
        "milkrun day north tomorrow --orders orders.csv --mode steady --commit",
        "milkrun day north today --out 3 --commit --reason 'flat tyre'",
        "milkrun day north today --now 10:30 --add late.csv --commit --reason 'late order'",
        "milkrun day north today --done 101 --failed '107=closed' --commit",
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
        typer.Option(metavar="ID", help="This customer or order is cancelled. Repeatable."),
    ] = None,
    must: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="This customer or order goes first. Repeatable."),
    ] = None,
    split: Annotated[
        bool, typer.Option("--split", help="Divide an order that no vehicle can carry.")
    ] = False,
    carry_over: Annotated[
        bool, typer.Option("--carry-over", help="Add what earlier days left unserved or failed.")
    ] = False,
    give_up: Annotated[
        list[str] | None,
        typer.Option(metavar="ID=REASON", help="Do not carry this order over. Repeatable."),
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
    until: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="With --out: its last day out. Later days start without."
        ),
    ] = None,
    driver: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VEHICLE=NAME", help="Who drives it this day; VEHICLE= undoes that. Repeatable."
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
    now: road_options.Now = None,
    not_left: road_options.NotLeft = None,
    left: road_options.Left = None,
    delay: road_options.Delay = None,
    repair: road_options.Repair = False,
    done: road_options.Done = None,
    failed: road_options.Failed = None,
    reopen: road_options.Reopen = None,
    close: road_options.Close = None,
    close_day: road_options.CloseDay = False,
    outcomes: road_options.OutcomesFile = None,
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
    accept_doubtful: AcceptDoubtful = False,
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
    from engine.dispatch.day import Mode
    from engine.dispatch.price import checked_price
    from store.days.choice import Choice
    from store.days.dispatching import DayRequest, Listener, dispatch_day
    from store.days.order_news import OrderNews
    from store.days.report import date_or_weekday, day_named
    from store.days.road_news import OutcomeNews, RoadNews
    from store.days.vehicle_news import VehicleNews
    from store.engine_process import call_here, reporting

    when = day_named(date)
    if sum(source is not None for source in (orders, like, add)) > 1:
        raise InputError("Choose one of --orders, --like and --add.")
    if until is not None and not out:
        raise InputError("--until needs a vehicle, as in --out 'Van 2' --until 2026-03-31.")
    if now is None and (delay or not_left):
        raise InputError("--delay and --not-left need the time of day, as in --now 10:30.")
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
        accept_doubtful=accept_doubtful,
    )
    vehicles = VehicleNews(
        back=back or (),
        out=out or (),
        until=None if until is None else date_or_weekday(until, coming=True, today=when),
        drivers=[_pair(text, "--driver", "Van 1=Ann") for text in driver or ()],
        late=[_pair(text, "--late", "Van 2=09:30") for text in late or ()],
        swaps=[_pair(text, "--swap", "Van 1=Truck 2") for text in swap or ()],
        hired=hire or (),
    )
    request = DayRequest(
        instance=instance,
        date=when,
        orders=orders or add if like is None else day_named(like),
        adds=add is not None,
        drop=drop or (),
        file_options=options,
        estimate=estimate,
        vehicles=vehicles,
        order_news=OrderNews(
            carry_over=carry_over,
            given_up=[_parted(text) for text in give_up or ()],
            musts=must or (),
            split=split,
        ),
        now=now,
        road_news=RoadNews(
            not_left=[_parted(text) for text in not_left or ()],
            left=left or (),
            delays=[_pair(text, "--delay", "Van 2=30") for text in delay or ()],
            repair=repair,
        ),
        outcomes=OutcomeNews(
            file=outcomes,
            done=[_parted(text) for text in done or ()],
            failed=[_parted(text) for text in failed or ()],
            reopened=reopen or (),
            closed=close or (),
            closes_day=close_day,
        ),
        choice=Choice(Mode(mode), price),
        search=None if mode is ModeName.KEEP else solve_options(method=Method.SEARCH, **budget),
        own_limit=seconds is not None or iterations is not None,
        commit=commit,
        reason=reason,
        revises=revises,
    )
    with session.project() as project, progress.bar("Dispatching") as bar:
        call, listener = reporting(call_here, bar.solving), Listener(output.warn, bar.note_once)
        result = dispatch_day(project, request, call, listener)
    show_day(result, when, as_json, stops)
    output.warn_all(result.warnings)
    if not commit:
        output.note("This is a preview. Add --commit to store it.")
    if strict and result.days[-1].missed:
        stored = " The day is committed." if commit else ""
        raise MilkrunError(f"Not every stop is served.{stored}")


def _parted(text: str) -> tuple[str, str]:
    first, _, second = text.partition("=")
    return first.strip(), second.strip()


def _pair(text: str, flag: str, example: str) -> tuple[str, str]:
    first, sign, second = text.rpartition("=")
    if not sign:
        raise InputError(f"{flag} needs a =, as in {flag} '{example}'; not {text}.")
    return first.strip(), second.strip()
