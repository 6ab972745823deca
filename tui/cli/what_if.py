"""`whatif` and `whatifs`: the recorded days as they would have been."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError, MilkrunError
from tui.cli import output, progress, session, settings
from tui.cli.file_options import Force
from tui.cli.options import AsCsv, AsJson, InstanceName, Iterations, examples

if TYPE_CHECKING:
    from store.project.file import Project
    from store.what_if.records import WhatIf

commands = typer.Typer()

_MOST_DAYS_SHOWN = 20

File = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write .html with charts, .xlsx or .csv."),
]


@commands.command(
    epilog=examples(
        "milkrun whatif north --without 'Truck 2'",
        "milkrun whatif north --fleet next-year.csv --growth 10% -o answer.html",
        "milkrun whatif north --each --no-wait",
    )
)
def whatif(
    instance: InstanceName,
    fleet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With the vehicles of this table.")
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="VEHICLE", help="Without it, or one of this type. Can be repeated."),
    ] = None,
    growth: Annotated[
        str | None, typer.Option(metavar="G", help="With more or fewer goods: 10% or -5%.")
    ] = None,
    each: Annotated[bool, typer.Option("--each", help="Without each vehicle in turn.")] = False,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="The latest recorded days.  [default: 60]")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="For the standing plans of each side.")
    ] = None,
    iterations: Iterations = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another gives other plans.")] = 0,
    no_wait: Annotated[
        bool, typer.Option("--no-wait", help="Only start it; `whatifs` shows it.")
    ] = False,
    file: File = None,
    force: Force = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Drive the recorded days again: without a vehicle, with another fleet, or with other goods.

    Both sides get standing plans that are made in the same way. Nothing in the instance changes.
    It goes on when you log out, and Ctrl-C only stops the waiting.
    """
    from store.formats.readers.fleet_table import read_fleet
    from store.instances.versions import load_instance
    from store.jobs.machine import worker_limit
    from store.what_if.asking import ask
    from store.what_if.questions import DEFAULT_DAYS, Question, parse_growth

    _check_output(file, force, as_json, as_csv)
    if no_wait and (file or as_csv):
        raise InputError("With --no-wait there is no answer yet. Write it later, with `whatifs`.")
    with session.project() as project:
        reading = fleet and read_fleet(fleet, load_instance(project, instance))
        question = Question(
            fleet=reading.fleet if reading else None,
            fleet_name=fleet.name if fleet else "",
            fleet_warnings=reading.warnings if reading else (),
            without=tuple(without or ()),
            growth=0.0 if growth is None else parse_growth(growth, "--growth"),
            each=each,
            days=DEFAULT_DAYS if days is None else days,
            seconds=seconds,
            iterations=iterations,
            seed=seed,
        )
        detach = no_wait or worker_limit() > 0
        found = ask(project, instance, question, settings.config().options, detach=detach)
        if not no_wait:
            found = _waited(project, found.id, detach)
    _show(found, file, force, as_json, as_csv)


@commands.command(
    epilog=examples(
        "milkrun whatifs", "milkrun whatifs 3 -o answer.html", "milkrun whatifs 3 --stop"
    )
)
def whatifs(
    number: Annotated[
        int | None, typer.Argument(metavar="[NUMBER]", help="The one to show.")
    ] = None,
    stop: Annotated[bool, typer.Option("--stop", help="Stop it, and keep its answers.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Remove it.")] = False,
    file: File = None,
    force: Force = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the what-ifs that were asked, or show one."""
    from store.what_if import records
    from store.what_if.answers import listing

    _check_output(file, force, as_json, as_csv)
    if number is None and (stop or remove or file):
        raise InputError("Name the what-if by its number.")
    with session.project() as project:
        if number is None:
            table, empty = listing(records.list_what_ifs(project)), "None yet. Ask with `whatif`."
            output.show_table(table, as_json, as_csv, empty, ("asked_at", "user", "days"))
            return
        found = records.get_what_if(project, number)
        if remove:
            records.remove_what_if(project, number)
            output.note(f"Removed what-if {number}.")
            return
        if stop:
            records.stop_what_if(project, number)
            found = records.get_what_if(project, number)
    _show(found, file, force, as_json, as_csv, must_end_well=False)


def _check_output(file: Path | None, force: bool, as_json: bool, as_csv: bool) -> None:
    """Before minutes of work."""
    from store.formats.writers.result_files import is_whole

    output.one_format(json=as_json, csv=as_csv, output=file is not None)
    if file is not None:
        is_whole(file)
        if file.exists() and not force:
            raise InputError(f"{file} exists. Give --force to replace it.")


def _waited(project: "Project", id_: int, detached: bool) -> "WhatIf":
    from store.what_if.asking import wait_for
    from store.what_if.working import work_out

    with progress.bar(f"What-if {id_}") as bar:
        try:
            if not detached:
                work_out(project, id_, bar.update)
            return wait_for(project, id_, bar.update)
        except KeyboardInterrupt:
            if detached:
                bar.note_once(f"It goes on. `milkrun whatifs {id_}` shows it, or stops it: --stop.")
            raise


def _show(
    found: "WhatIf",
    file: Path | None,
    force: bool,
    as_json: bool,
    as_csv: bool,
    must_end_well: bool = True,
) -> None:
    from store.runs import Status
    from store.what_if.answers import all_warnings, verdict, what_if_to_data
    from store.what_if.files import main_table, save_what_if

    if must_end_well and found.status not in (Status.DONE, Status.RUNNING):
        raise MilkrunError(f"What-if {found.id} has not finished. {verdict(found)}")
    if file is not None:
        save_what_if(file, found, overwrite=force)
        output.say(f"Wrote {file}")
    elif as_json:
        output.show_json(what_if_to_data(found))
    elif as_csv:
        output.show_table(main_table(found), as_csv=True)
    else:
        _print(found)
    output.warn_all(all_warnings(found))


def _print(found: "WhatIf") -> None:
    from textwrap import fill

    from store.text import counted
    from store.what_if.answers import answers, source, verdict
    from store.what_if.files import explanation, main_table

    state = "" if found.status.finished else f" ({found.state})"
    output.say(f"What-if {found.id}: {found.title}{state}\n{source(found)}\n")
    output.say(fill(verdict(found), 79))
    if not (own := answers(found)):
        return
    output.say()
    output.show_table(main_table(found).without_blanks(), optional=("vehicles", "hours"))
    output.say("\n" + fill(explanation(found), 79))
    if not found.in_turn and own[0].failed:
        failed = own[0].failed_table()
        output.say("\nThe days that would have failed")
        output.show_table(type(failed)(failed.columns, failed.rows[:_MOST_DAYS_SHOWN]))
        if (rest := len(failed.rows) - _MOST_DAYS_SHOWN) > 0:
            output.say(f"--json and --output have {counted(rest, 'more day')}.")
