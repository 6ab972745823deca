"""`plan`, `week` and `offer`: standing plans by weekday."""

import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError
from tui.cli import options as shared
from tui.cli import output, progress, session, settings
from tui.cli.options import AsCsv, AsJson, InstanceName, examples

if TYPE_CHECKING:
    from store.days.drivers_changed import DriverChange
    from store.days.week import Week
    from store.project.file import Project

commands = typer.Typer()

Adopt = Annotated[bool, typer.Option("--adopt", help="Make its plans the standing ones.")]


@commands.command(
    epilog=examples(
        "milkrun plan north",
        "milkrun plan north --seconds 300 --adopt",
        "milkrun plan north --fresh --json",
    )
)
def plan(
    instance: InstanceName,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="For the whole week.  [default: 60]")
    ] = None,
    iterations: shared.Iterations = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Pay no regard to who serves whom now.")
    ] = False,
    adopt: Adopt = False,
    seed: shared.Seed = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use.  [default: the idle ones]")
    ] = None,
    rotate: shared.Rotate = None,
    lifo: shared.Lifo = None,
    max_stops: shared.MaxStops = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="A note for each run.")] = "",
    as_json: AsJson = False,
) -> None:
    """Plan standing routes for each weekday, and wait for them.

    It learns from past orders, or else from the column days, which weekdays differ and what their
    days are like. Each group of weekdays gets a run.
    """
    from store.jobs.launching import idle_cores
    from store.jobs.weeks import DEFAULT_SECONDS, WeekRequest, launch_week
    from tui.cli import run_view

    if seconds is None and iterations is None:
        seconds = DEFAULT_SECONDS
    with session.project() as project:
        if threads is None and "threads" not in settings.config().chosen:
            threads = idle_cores(project)
        options = shared.solve_options(
            method="search",
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            threads=threads,
            rotate=rotate,
            lifo=lifo,
            max_stops=max_stops,
        )
        request = WeekRequest(instance=instance, options=options, fresh=fresh, note=note)
        ids = [run.id for run in launch_week(project, request)]
        run_view.require_done(run_view.wait(project, ids, "Planning the week"))
        _show(project, ids[0], adopt, as_json, listing=False)


@commands.command(epilog=examples("milkrun week north", "milkrun week north --run 12 --adopt"))
def week(
    instance: InstanceName,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="One of its runs.  [default: the latest week]")
    ] = None,
    changes: Annotated[
        bool, typer.Option("--changes", help="List who would get another usual driver.")
    ] = False,
    adopt: Adopt = False,
    as_json: AsJson = False,
) -> None:
    """Show a week that was planned, or adopt it."""
    from store.days.week import latest_week
    from store.runs import get_run

    with session.project() as project:
        if run is not None and (owner := get_run(project, run).instance) != instance:
            raise InputError(f"Run {run} is for {owner}, not for {instance}.")
        run = latest_week(project, instance) if run is None else run
        _show(project, run, adopt, as_json, listing=changes)


def _show(project: "Project", run_id: int, adopt: bool, as_json: bool, listing: bool) -> None:
    from dataclasses import replace

    from store.days.drivers_changed import changes_sentence
    from store.days.week import adopt_week, read_week

    found, warnings = read_week(project, run_id), list[str]()
    if adopt:
        plans = adopt_week(project, found.runs)
        found, warnings = replace(found, adopted=True), [w for p in plans for w in p.warnings]
    if as_json:
        output.show_json(found.to_data())
    else:
        _show_table(found)
        if adopt or listing:
            show_changes(found.changes)
        else:
            output.say(changes_sentence(found.changes))
        if found.adopted:
            output.say("These are the standing plans.")
            output.note("They were made for steady days: give `milkrun day` --mode steady.")
        elif found.adoptable:
            name = shlex.quote(found.runs[0].instance)
            output.note(f"To adopt it: milkrun week {name} --run {run_id} --adopt")
    output.warn_all(dict.fromkeys([*found.warnings, *warnings]))


def _show_table(found: "Week") -> None:
    from store.text import wrapped

    output.say(f"{found.title}\n")
    output.show_table(found.table(), optional=("run", "range"))
    output.say("\n".join(["", *wrapped(found.basis, 79)]))


def show_changes(changes: "Sequence[DriverChange]") -> None:
    from store.days.drivers_changed import changes_sentence, short_changes_table

    output.say(changes_sentence(changes))
    if changes:
        output.show_table(short_changes_table(changes), optional=("name",))


@commands.command(epilog=examples("milkrun offer north C417"))
def offer(
    instance: InstanceName,
    customer: Annotated[str, typer.Argument(metavar="CUSTOMER", help="A customer's id.")],
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the weekdays and vehicles on which a new customer would cost least."""
    from store.days.offers import DAYS, offers, offers_table
    from store.engine_process import call_here, reporting
    from store.instances.versions import load_instance

    output.one_format(json=as_json, csv=as_csv)
    with session.project() as project, progress.bar("Trying some days") as bar:
        found = offers(project, instance, customer, reporting(call_here, bar.solving))
        table = offers_table(found, load_instance(project, instance))
    output.show_table(table, as_json, as_csv, f"No vehicle has room and time for {customer}.")
    if found and not (as_json or as_csv):
        output.note(f"What the usual order adds to a day, as the mean of {DAYS} made-up days.")
