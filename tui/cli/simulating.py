"""`simulate`: what a plan will really cost."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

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
    )
)
def simulate(
    run: RunId,
    days: Annotated[
        int, typer.Option(metavar="N", help="How many days; of recorded ones, the latest.")
    ] = 1000,
    p: Annotated[
        str | None,
        typer.Option("--p", metavar="P", help="Everyone's chance to order.  [default: the run's]"),
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw the days from this scenario.")
    ] = None,
    recorded: Annotated[
        bool, typer.Option("--recorded", help="Use the committed and imported days.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same days.")] = 0,
    replan: Annotated[
        bool, typer.Option("--replan", help="Also price replanning daily, on 30 of the days.")
    ] = False,
    replan_days: Annotated[
        int | None, typer.Option(metavar="N", help="Replan this many of the days instead.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Drive a run's plan through random or recorded days.

    Each day is dispatched as `day --mode keep` would do it, so the figures include the repair of
    routes that overflow. Ctrl-C reports the days so far.
    """
    from store.analysis.simulations import (
        DEFAULT_REPLAN_DAYS,
        Request,
        report_to_data,
        simulate_run,
    )

    request = Request(
        days=days,
        seed=seed,
        p=parse_share(p, "--p"),
        scenario=scenario,
        recorded=recorded,
        replan_days=replan * DEFAULT_REPLAN_DAYS if replan_days is None else replan_days,
    )
    with (
        session.project() as project,
        progress.interruptible() as should_stop,
        progress.bar(f"Run {run}") as bar,
    ):
        report = simulate_run(
            project, run, request, on_progress=bar.solving, should_stop=should_stop
        )
    if as_json:
        output.show_json(report_to_data(report))
    else:
        _show(report)
    output.warn_all(report.warnings)


def _show(report: "Report") -> None:
    run = report.run
    output.say(f"Run {run.id} · {run.instance_label} · {report.source}\n")
    output.show_fields(report.fields())
    output.say(f"\nDays by distance{f' ({report.unit})' if report.unit else ''}")
    bars = report.bars(_BARS)
    cells, most = max(len(label) for label, _ in bars), max(days for _, days in bars)
    for label, days in bars:
        output.say(f"{label:>{cells}} |{'#' * math.ceil(_BAR_CELLS * days / most)} {days:,}")
