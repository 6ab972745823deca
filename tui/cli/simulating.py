"""`simulate`: what a plan will really cost."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError, MilkrunError
from tui.cli import options as shared
from tui.cli import output, progress, session
from tui.cli.options import AsJson, RunId, examples, parse_share

if TYPE_CHECKING:
    from store.analysis.simulations import Report

commands = typer.Typer()

_BARS, _BAR_CELLS = 14, 40


@commands.command(
    epilog=examples(
        "milkrun simulate 1 --days 1000",
        "milkrun simulate 1 --p 0.3 --seed 7 --json",
        "milkrun simulate 1 --recorded --replan",
        "milkrun simulate 1 --mode steady --move-price 5",
        "milkrun simulate 1 --across-prices",
    )
)
def simulate(
    run: RunId,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="How many days; of recorded ones, the latest. By default 1,000 kept, 200 steady "
            "or 30 replanned ones, and 20 for several prices.",
        ),
    ] = None,
    p: Annotated[
        str | None,
        typer.Option("--p", metavar="P", help="Everyone's chance to order.  [default: the run's]"),
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw the days from this scenario.")
    ] = None,
    recorded: shared.Recorded = False,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same days.")] = 0,
    mode: shared.DayMode = None,
    move_price: shared.MovePrices = None,
    across_prices: shared.AcrossPrices = False,
    replan: Annotated[
        bool, typer.Option("--replan", help="Also price replanning daily, on 30 of the days.")
    ] = False,
    replan_days: Annotated[
        int | None, typer.Option(metavar="N", help="Replan this many of the days instead.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any stop stays unserved.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Drive a run's plan through random or recorded days.

    Each day is dispatched as `day` would do it, so the figures include the repair of routes that
    overflow. Ctrl-C reports the days so far.
    """
    from store.analysis.move_prices import price_curves, price_curves_to_data
    from store.analysis.simulations import (
        DEFAULT_REPLAN_DAYS,
        Request,
        report_to_data,
        simulate_run,
    )

    chosen = shared.dispatching(mode, move_price, across_prices)
    request = Request(
        days=chosen.days if days is None else days,
        seed=seed,
        p=parse_share(p, "--p"),
        scenario=scenario,
        recorded=recorded,
        replan_days=replan * DEFAULT_REPLAN_DAYS if replan_days is None else replan_days,
        mode=chosen.mode,
        move_price=chosen.price,
    )
    if chosen.prices is not None and request.replan_days:
        raise InputError("Several prices are always set beside replanning. Leave out --replan.")
    with (
        session.project() as project,
        progress.interruptible() as stop,
        progress.bar(f"Run {run}") as bar,
    ):
        if chosen.prices is None:
            report = simulate_run(project, run, request, on_progress=bar.solving, should_stop=stop)
        else:
            curves = price_curves(
                project, [run], request, chosen.prices, on_progress=bar.solving, should_stop=stop
            )
    if chosen.prices is None:
        reports, warnings = [report], report.warnings
        output.show_json(report_to_data(report)) if as_json else _show(report)
    else:
        from tui.cli.comparison_view import show_prices

        reports, warnings = list(curves.reports), curves.warnings
        output.show_json(price_curves_to_data(curves)) if as_json else show_prices(curves)
    output.warn_all(warnings)
    if strict and any(each.simulation.unserved for each in reports):
        raise MilkrunError("Stops stay unserved.")


def _show(report: "Report") -> None:
    run = report.run
    output.say(f"Run {run.id} · {run.instance_label} · {report.source}\n")
    output.show_fields(report.fields())
    output.say(f"\nDays by distance{f' ({report.unit})' if report.unit else ''}")
    bars = report.bars(_BARS)
    cells, most = max(len(label) for label, _ in bars), max(days for _, days in bars)
    for label, days in bars:
        output.say(f"{label:>{cells}} |{'#' * math.ceil(_BAR_CELLS * days / most)} {days:,}")
