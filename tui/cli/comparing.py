"""`compare` and `timings`."""

from enum import StrEnum
from typing import Annotated

import typer

from engine.errors import InputError
from store.analysis.curves import Axis
from tui.cli import options as shared
from tui.cli import output, session
from tui.cli.options import AsCsv, AsJson, GridId, RunIds, examples, parse_p

commands = typer.Typer()

_LATEST = 20


class Part(StrEnum):
    RUNS = "runs"
    CROSS = "cross"
    ROUTES = "routes"
    CHANGES = "changes"
    RISK = "risk"
    PRICES = "prices"


@commands.command(
    epilog=examples(
        "milkrun compare 3 4",
        "milkrun compare --grid 2 --p 0.25",
        "milkrun compare 10-14 --table cross --csv",
        "milkrun compare 3 4 --mode steady",
        "milkrun compare 3 4 --across-prices",
    )
)
def compare(
    runs: RunIds = None,
    grid: GridId = None,
    p: Annotated[
        str | None, typer.Option("--p", metavar="P,...", help="Price the plans at these p too.")
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, help="Days to simulate. By default none, unless risks differ."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", min=0, help="The seed of those days.")] = 0,
    recorded: shared.Recorded = False,
    mode: shared.DayMode = None,
    move_price: shared.MovePrices = None,
    across_prices: shared.AcrossPrices = False,
    part: Annotated[
        Part | None, typer.Option("--table", help="Only this table. For CSV the default is runs.")
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Set runs side by side.

    Prints their figures, a plot against p, and every plan priced under every scenario. For two
    runs it lists the customers that changed route; for runs that differ in risk, or if a mode is
    given, it drives each plan through the same days.
    """
    from store.analysis import comparison as comparing
    from store.jobs.pool import tend
    from tui.cli.comparison_view import Printer

    output.one_format(json=as_json, csv=as_csv)
    p_values = parse_p(p)
    chosen = shared.dispatching(mode, move_price, across_prices or part is Part.PRICES)
    if part is Part.RISK and chosen.prices is not None:
        raise InputError("--table risk takes one move price. For several, use --table prices.")
    with session.project() as project:
        tend(project)
        comparison = comparing.compare(project, shared.run_ids(project, runs, grid))
        if not comparison.entries:
            raise InputError(" ".join(comparison.warnings()))
        asked = recorded or bool(mode or move_price)
        printer = Printer(project, comparison, p_values, days, seed, recorded, chosen, asked)
        if part is not None or as_csv:
            output.show_table(printer.table(part or Part.RUNS), as_json, as_csv)
        elif as_json:
            output.show_json(printer.data())
        else:
            printer.show()
        output.warn_all(comparison.warnings())


@commands.command(
    epilog=examples(
        "milkrun timings --method sweep --by customers",
        "milkrun timings --instance north --csv > timings.csv",
    )
)
def timings(
    instance: shared.OnlyInstance = None,
    method: shared.OnlyMethod = None,
    grid: GridId = None,
    axis: Annotated[
        Axis, typer.Option("--by", help="Each run over time, or the means by size or p.")
    ] = Axis.TIME,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Print and plot the history of T_clust, T_rout and T_tot."""
    from store.analysis.timings import history, means, means_table, timing_curves
    from store.runs import RunFilter

    where = RunFilter(instance=instance, method=method, grid=grid)
    for_reading = not (as_json or as_csv)
    with session.project() as project:
        shared.refuse_unknown(project, where)
        found = means(project, where, axis)
        if axis is Axis.TIME:
            table, total = history(project, where, limit=_LATEST if for_reading else None)
        else:
            table, total = means_table(found, axis), 0
    output.show_table(table, as_json, as_csv, "No such run is done yet.", ["finished_at"])
    if for_reading and found:
        from tui.cli.comparison_view import show_chart
        from tui.console.widgets.charts import timings_chart

        show_chart(timings_chart(timing_curves(found), axis))
    if total > len(table.rows):
        output.note(f"The table has the latest {_LATEST} of {total:,} runs; --csv has all.")
