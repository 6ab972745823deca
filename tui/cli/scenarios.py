"""`scenario` and `scenarios`: named probabilities."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError
from store.text.tabular import Column, Table
from tui.cli import file_options as files
from tui.cli import output, session
from tui.cli.options import Archived, AsCsv, AsJson, InstanceName, examples, parse_share

if TYPE_CHECKING:
    from store.project.file import Project
    from store.scenarios import Scenario

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "milkrun scenario north quiet --p 0.3",
        "milkrun scenario north summer --from summer.csv",
        "milkrun scenario north mondays --learn --weekday mon",
    )
)
def scenario(
    instance: InstanceName,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name in use gets a new version.")],
    p: Annotated[
        str | None,
        typer.Option(
            "--p", metavar="P", help="Everyone's chance; with --from, that of the unlisted."
        ),
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="A table with columns id and probability."),
    ] = None,
    learn: Annotated[
        bool, typer.Option("--learn", help="Estimate the chances from past days.")
    ] = False,
    weekday: Annotated[
        str | None, typer.Option(metavar="DAY", help="Learn from this weekday only, such as mon.")
    ] = None,
    encoding: files.Encoding = None,
    decimal: files.DecimalMark = None,
    sheet: files.Sheet = None,
    columns: files.Columns = None,
    as_json: AsJson = False,
) -> None:
    """Store named probabilities for an instance."""
    from store.formats.readers.probabilities import read_probabilities
    from store.instances.versions import load_instance
    from store.scenarios import save_scenario

    if learn == (p is not None or file is not None):
        raise InputError("Give one of --p, --from and --learn.")
    if weekday is not None and not learn:
        raise InputError("--weekday goes with --learn.")
    chance = parse_share(p, "--p")
    with session.project() as project:
        loaded = load_instance(project, instance)
        if file is not None:
            how = files.file_options(
                encoding=encoding, decimal=decimal, sheet=sheet, columns=columns
            )
            read = read_probabilities(file, loaded, how, chance)
            output.warn_all(read.warnings)
            saved = save_scenario(
                project, instance, name, read.probabilities, default=chance, note=file.name
            )
        elif chance is not None:
            saved = save_scenario(project, instance, name, chance)
        else:
            saved = _learn(project, instance, name, weekday)
        record = _scenarios_table(project, [saved]).records()[0]
    if as_json:
        output.show_json(record | {"probabilities": saved.resolve(loaded)})
    else:
        output.say(
            f"Scenario {saved.name} of {saved.instance}, version {saved.version}: "
            f"mean p {record['mean_p']:.2f}."
        )


def _learn(project: "Project", instance: str, name: str, weekday: str | None) -> "Scenario":
    from store.days.learning import learn_scenario, parse_weekday

    day = None if weekday is None else parse_weekday(weekday)
    learned = learn_scenario(project, instance, name, day)
    output.note(learned.summary)
    return learned.scenario


@commands.command(epilog=examples("milkrun scenarios", "milkrun scenarios north summer --csv"))
def scenarios(
    instance: Annotated[
        str | None, typer.Argument(metavar="[INSTANCE]", help="Only this instance's.")
    ] = None,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="List this scenario's probabilities.")
    ] = None,
    archived: Archived = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the scenarios, or the probabilities of one."""
    from store.scenarios import list_scenarios

    with session.project() as project:
        if instance is not None and name is not None:
            table = _probabilities_table(project, instance, name)
        else:
            table = _scenarios_table(project, list_scenarios(project, instance, archived=archived))
    if not (as_json or as_csv):
        table = table.without("user", "note", *([] if archived else ["archived"]))
    empty = "No scenarios yet. Try `milkrun scenario INSTANCE NAME --p 0.5`."
    output.show_table(table, as_json, as_csv, empty)


def _scenarios_table(project: "Project", listed: "list[Scenario]") -> Table:
    from store.scenarios import mean_p

    columns = (
        Column("instance", "Instance"),
        Column("name", "Scenario"),
        Column("version", "Version", "d"),
        Column("kind", "Kind"),
        Column("mean_p", "Mean p", ".2f"),
        Column("created_at", "Stored"),
        Column("user", "By"),
        Column("note", "Note"),
        Column("archived", "Archived"),
    )
    rows = [
        (
            *(one.instance, one.name, one.version, one.kind, mean_p(project, one)),
            *(one.created_at, one.user, one.note, one.archived),
        )
        for one in listed
    ]
    return Table(columns, rows)


def _probabilities_table(project: "Project", instance: str, name: str) -> Table:
    from store.instances.versions import load_instance
    from store.scenarios import get_scenario

    loaded = load_instance(project, instance)
    chances = get_scenario(project, instance, name).resolve(loaded)
    return Table(
        (Column("id", "Customer"), Column("name", "Name"), Column("probability", "p", ".3f")),
        [(customer.id, customer.name, chances[customer.id]) for customer in loaded.customers],
    )
