"""`import` and `export`: users' files in, and papers out."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError
from store.text import counted
from tui.cli import compiling, output, session, settings
from tui.cli import file_options as files
from tui.cli.options import AsJson, examples

if TYPE_CHECKING:
    from engine.model import Instance, Roads
    from store.formats.reading import Reading
    from store.formats.writers.documents import Papers
    from store.project.file import Project
    from store.text.delimited import Dialect

commands = typer.Typer()

_MOST_CHANGES_SHOWN = 30


@commands.command(
    "import",
    epilog=examples(
        "milkrun import customers.xlsx --name north --capacity 1200 --floor 2.1x4.2m",
        "milkrun import customers.csv --capacity 900 --matrix roads.csv --column Kilos=weight",
        "milkrun import shops.csv --depot-at 51.75,-1.25 --fleet fleet.csv --speed 30",
        "milkrun import customers.xlsx --name north --dry-run",
    ),
)
@files.reads_an_instance
def import_file(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A customer table, a benchmark or a VRPLIB file.")
    ],
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="The instance's name. Else the file's."),
    ] = None,
    *,
    typed: files.Typed,
    ids: Annotated[
        str | None,
        typer.Option(
            metavar="match|file",
            help="Where ids stand for other customers than before: let each customer keep its "
            "old id, or take the file's.",
        ),
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show what was understood and what changes; store nothing."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Store a file as an instance, or as a new version of one.

    A new version keeps the fleet, depots and speed of the last one, and its corrected columns,
    unless the file or an option gives others.
    """
    from store.instances import importing

    options = files.file_options(ids=ids, **typed)
    if settings.project_path().exists():
        with session.project() as project:
            options = importing.with_usual(project, name or file.stem, options)
    reading = importing.read_for_import(file, name, options)
    reading, roads = files.with_chosen_roads(reading, typed, options)
    if not dry_run:  # which sends no position anywhere
        reading = files.with_fetched_roads(reading, roads, typed, options.last)
    with session.project() as project:
        if dry_run:
            outcome = importing.foresee(project, reading.instance, roads)
        else:
            outcome = importing.store(
                project, reading, file, roads_off=options.roads_off, map_name=options.map
            )
    output.warn_all(outcome.warnings)
    compiling.start_in_background()
    if as_json:
        output.show_json(importing.import_data(reading, outcome))
        return
    output.say(outcome.sentence)
    _show_understood(reading, roads, with_columns=dry_run)
    if dry_run and roads is not None:
        source = "map" if roads.map else "road server"
        output.note(f"The {source} was not asked, so it may yet refuse a position.")
    lines = outcome.changes.lines() if outcome.changes else []
    for line in lines[:_MOST_CHANGES_SHOWN]:
        output.say(f"  {line}")
    if (rest := len(lines) - _MOST_CHANGES_SHOWN) > 0:
        output.say(f"  and {counted(rest, 'more change')}; --json lists them all")


def _show_understood(reading: "Reading", roads: "Roads | None", with_columns: bool) -> None:
    from store.instances import understood

    instance = reading.instance
    facts = [*understood.facts(instance, roads), *understood.place_facts(instance)]
    output.show_fields([*facts, ("File", ", ".join(reading.detected))])
    if with_columns and reading.columns:
        output.say("")
        output.show_table(understood.columns_table(reading))


@commands.command(
    epilog=examples(
        "milkrun export 12 -o sheets.html",
        "milkrun export north --day today --format picking --print",
        "milkrun export north --day today -o today.html",
        "milkrun export north -o north.xlsx",
    )
)
def export(
    subject: Annotated[
        str | None,
        typer.Argument(metavar="RUN|INSTANCE", help="A run's number, or an instance's name."),
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Else it goes to standard output."),
    ] = None,
    format_name: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="text or html (driver sheets), picking (for the warehouse), csv, tsv, xlsx, json, "
            "geojson, gpx, vrplib or fleet. Else by the file's extension.",
        ),
    ] = None,
    day: Annotated[
        str | None, typer.Option(metavar="DATE", help="The instance's committed day.")
    ] = None,
    instance: Annotated[
        str | None, typer.Option(metavar="NAME", help="For an instance whose name is a number.")
    ] = None,
    version: Annotated[
        int | None, typer.Option(metavar="N", help="An earlier version of the instance.")
    ] = None,
    revision: Annotated[
        int | None, typer.Option(metavar="N", help="An earlier revision of the day.")
    ] = None,
    cells: Annotated[
        str | None,
        typer.Option(
            metavar="commas|semicolons|imported",
            help="Between the cells of a CSV file. Semicolons go with decimal commas; imported "
            "follows the file that came in.  [default: commas]",
        ),
    ] = None,
    force: files.Force = False,
    to_printer: Annotated[
        bool, typer.Option("--print", help="Send the sheets or the picking list to the printer.")
    ] = False,
) -> None:
    """Write driver sheets, a picking list, a plan, or an instance as a customer table."""
    from store.days.commits import load_day
    from store.days.outcomes import outcomes_of
    from store.days.papers import day_papers
    from store.days.report import day_named
    from store.exports import ready_for
    from store.formats.writers.documents import Papers
    from store.formats.writers.printing import print_text
    from store.formats.writers.saving import save
    from store.formats.writing import Style, cautions, format_for, rendered

    if (subject is None) == (instance is None):
        raise InputError("Name one run or one instance, as in `milkrun export 12 -o sheets.html`.")
    if (version if day else revision) is not None:
        raise InputError("--revision goes with --day, and --version without it.")
    with session.project() as project:
        if day is None:
            found = _run_or_instance(project, subject, instance, version)
        else:
            committed = load_day(project, subject or instance or "", day_named(day), revision)
            found = day_papers(committed, outcomes_of(project, committed))
        dialect = _dialect(
            project, (found.instance if isinstance(found, Papers) else found).name, cells
        )
    chosen = format_for(found, format_name, file)
    if to_printer and (file or chosen.extension != ".txt"):
        raise InputError("--print takes a run or a day, with --format text or picking and no -o.")
    style = Style(not (file or to_printer) and settings.ascii_only(), dialect)
    content = rendered(ready_for(chosen, found), format_name, file, style)
    output.warn_all(cautions(found, chosen))
    if to_printer:
        print_text(str(content))
        output.note("Sent to the printer.")
    elif file is not None:
        save(file, content, overwrite=force)
        output.note(f"Wrote {file}.")
    elif isinstance(content, bytes) and sys.stdout.isatty():
        raise InputError("A workbook cannot be shown here. Give -o FILE.")
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(content if isinstance(content, bytes) else content.encode())


def _dialect(project: "Project", name: str, cells: str | None) -> "Dialect":
    from store.exports import imported_dialect
    from store.text.delimited import COMMAS, SEMICOLONS

    if cells == "imported":
        return imported_dialect(project, name) or COMMAS
    if cells not in (None, "commas", "semicolons"):
        raise InputError(f"--cells must be commas, semicolons or imported, not {cells}.")
    return SEMICOLONS if cells == "semicolons" else COMMAS


def _run_or_instance(
    project: "Project", subject: str | None, name: str | None, version: int | None
) -> "Papers | Instance":
    from store.exports import run_papers
    from store.instances.versions import load_instance

    if subject is not None and subject.isdecimal() and len(subject) < 19 and version is None:
        return run_papers(project, int(subject))
    return load_instance(project, name or subject or "", version)
