"""`history`: past days, past orders and earlier standing plans."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from tui.cli import output, session
from tui.cli.day_view import show_day
from tui.cli.days import Date, SkipUnknown
from tui.cli.file_options import Columns, CountOnce, DecimalMark, Encoding, Sheet, file_options
from tui.cli.options import AsCsv, AsJson, InstanceName, WithStops, examples

commands = typer.Typer()
history = typer.Typer(
    help="Browse past days and standing plans, or import past orders.",
    epilog=examples("milkrun history list north", "milkrun history import north orders-2025.csv"),
    no_args_is_help=True,
)
commands.add_typer(history, name="history")

_OPTIONAL = ("run", "user", "expected_cost", "moved", "vehicles", "mode", "expected_length")


@history.command("list", epilog=examples("milkrun history list north --since 2026-03-01"))
def list_days(
    instance: InstanceName,
    since: Annotated[str | None, typer.Option(metavar="DATE", help="From this date on.")] = None,
    revisions: Annotated[
        bool, typer.Option("--revisions", help="Also the revisions that were replaced.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the recorded days, with driven against expected distance."""
    from store.days import history_tables, report
    from store.days.history import past_days
    from store.days.learning import drift_warnings
    from store.instances.versions import load_instance

    first = None if since is None else report.day_named(since)
    with session.project() as project:
        latest = load_instance(project, instance)
        days = past_days(project, instance, revisions=revisions)
        drift = drift_warnings(project, instance)
    days = [day for day in days if first is None or day.date >= first]
    empty = "No days are recorded. Commit one with `day`, or use `history import`."
    output.show_table(history_tables.history_table(days, latest), as_json, as_csv, empty, _OPTIONAL)
    if summary := history_tables.driven_summary(days, latest):
        output.note(summary)
    if drift:
        output.warn(drift)


@history.command(epilog=examples("milkrun history show north 2026-03-31 --revision 1"))
def show(
    instance: InstanceName,
    date: Date,
    revision: Annotated[
        int | None, typer.Option(metavar="N", help="An earlier revision.  [default: the latest]")
    ] = None,
    stops: WithStops = False,
    as_json: AsJson = False,
) -> None:
    """Show a committed day."""
    from store.days.commits import load_day
    from store.days.dispatching import Dispatched
    from store.days.outcomes import outcomes_of
    from store.days.report import day_named

    with session.project() as project:
        found = load_day(project, instance, day_named(date), revision)
        outcomes = outcomes_of(project, found)
    shown = Dispatched(found.plan, (found.day,), found.revision, (), outcomes=outcomes)
    show_day(shown, found.revision.date, as_json, stops)
    if not as_json:
        output.say(f"\n{found.revision.signature_and_reason}")


@history.command(
    "import", epilog=examples("milkrun history import north orders-2025.csv --day-first")
)
def import_orders(
    instance: InstanceName,
    file: Annotated[
        Path,
        typer.Argument(
            help="A table with the columns date and id, and any of weight, volume, load: NAME, "
            "quantity, service, vehicle and driver."
        ),
    ],
    day_first: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read dates such as 01/02/2026."),
    ] = None,
    skip_unknown: SkipUnknown = False,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    columns: Columns = None,
    count_once: CountOnce = None,
    as_json: AsJson = False,
) -> None:
    """Import past orders, to plan the week from and to simulate."""
    from store.days.order_files import import_history_file

    order = None if day_first is None else "dmy" if day_first else "mdy"
    options = file_options(
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        columns=columns,
        count_once=count_once,
        date_order=order,
        skip_unknown=skip_unknown,
    )
    with session.project() as project:
        imported = import_history_file(project, instance, file, options)
    if as_json:
        output.show_json(
            {"days": imported.days, "orders": imported.orders, "warnings": imported.warnings}
        )
    else:
        output.say(imported.summary)
        output.note(f"To plan the week from them: milkrun plan {shlex.quote(instance)}")
    output.warn_all(imported.warnings)


@history.command(epilog=examples("milkrun history plans north"))
def plans(instance: InstanceName, as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """List the standing plans, the current one first."""
    from store.days.history_tables import adoptions_table
    from store.days.standing import list_adoptions
    from store.instances.versions import load_instance

    with session.project() as project:
        table = adoptions_table(list_adoptions(project, instance), load_instance(project, instance))
    output.show_table(table, as_json, as_csv, "No run is adopted yet. Use `milkrun adopt RUN`.")
