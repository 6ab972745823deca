"""`report`: the committed days in figures."""

from pathlib import Path
from typing import Annotated

import typer

from engine.errors import InputError
from tui.cli import output, session
from tui.cli.file_options import Force
from tui.cli.options import AsCsv, AsJson, InstanceName, examples

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "milkrun report north --since 2026-03 --until 2026-03",
        "milkrun report north --by customer --sort cost_per_stop",
        "milkrun report north --since march --output march.html",
    )
)
def report(
    instance: InstanceName,
    by: Annotated[
        str,
        typer.Option(
            metavar="VIEW", help="A row for each day, week, month, vehicle, driver or customer."
        ),
    ] = "day",
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="From this date, month or year on.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="To the end of this date, month or year.")
    ] = None,
    sort: Annotated[
        str | None, typer.Option(metavar="KEY", help="A column of --csv, the largest first.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .html with charts or .xlsx, each with all views; or this view as .csv.",
        ),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Sum up the committed days: stops, goods, distance, hours and cost.

    By customer, each has its share of the vehicles' cost, and what dropping it would save.
    """
    from store.formats.writers.result_files import is_whole
    from store.reports import tables
    from store.reports.files import save_report
    from store.reports.report import By, read_report
    from store.reports.spans import span_between

    output.one_format(json=as_json, csv=as_csv, output=file is not None)
    if by not in list(By):
        raise InputError(f"--by must be {', '.join(By)}; not {by}.")
    view, (first, last) = By(by), span_between(since, until)
    customers = (file is not None and is_whole(file)) or view is By.CUSTOMER
    with session.project() as project:
        found = read_report(project, instance, first, last, customers=customers)
    when = " between these dates" if first or last else ""
    empty = f"No day of {instance} is committed{when}. Commit one with `day`."
    if file is not None:
        if not found.days:
            raise InputError(empty)
        save_report(file, found, view, sort=sort, overwrite=force)
        output.say(f"Wrote {file}")
        return
    laid_out = tables.report_table if as_json or as_csv else tables.shown_table
    table = laid_out(found, view, sort)
    output.show_table(table, as_json, as_csv, empty, tables.least_needed(found, view))
    if found.days:
        output.note(f"\n{tables.totals_text(found)}\n{tables.basis(found)}")
