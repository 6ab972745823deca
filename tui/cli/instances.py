"""`demo`, `instances`, `rename` and `archive`: what a project holds."""

from typing import TYPE_CHECKING, Annotated

import typer

from store.text import counted
from store.text.tabular import Column, Table
from tui.cli import compiling, output, session
from tui.cli.options import Archived, AsCsv, AsJson, InstanceName, examples

if TYPE_CHECKING:
    from store.instances.versions import InstanceInfo

commands = typer.Typer()


@commands.command(epilog=examples("milkrun demo", "milkrun run demo --wait", "milkrun demo --town"))
def demo(
    town: Annotated[
        bool,
        typer.Option(
            "--town", help="Store town instead: two kinds of vehicle, windows and past orders."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Store a made-up instance named demo, to try things on."""
    from store.days.demo import load_town
    from store.instances.demo import load_demo

    with session.project() as project:
        info = load_town(project) if town else load_demo(project)
    if as_json:
        output.show_json(_instances_table([info]).records()[0])
    else:
        output.say(f"{info.label} has {counted(info.customers, 'made-up customer')}.")
        step = f"plan {info.name} --seconds 10" if town else f"run {info.name} --wait"
        output.note(f"Next: milkrun {step}")
    compiling.start_in_background()


@commands.command(epilog=examples("milkrun instances", "milkrun instances north --csv"))
def instances(
    instance: Annotated[
        str | None, typer.Argument(metavar="[INSTANCE]", help="List this one's versions.")
    ] = None,
    archived: Archived = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the instances, or the versions of one."""
    from store.instances.versions import list_instances, list_versions

    with session.project() as project:
        if instance is None:
            infos = list_instances(project, archived=archived)
        else:
            infos = list_versions(project, instance)
    table = _instances_table(infos)
    if not (as_json or as_csv):
        hidden = ("distance_unit", "user", "source", *([] if archived else ["archived"]))
        table = _for_reading(table, infos).without(*hidden).without_blanks()
    empty = "No instances yet. Try `milkrun import FILE` or `milkrun demo`."
    output.show_table(table, as_json, as_csv, empty, optional=["created_at", "items"])


def _for_reading(table: Table, infos: "list[InstanceInfo]") -> Table:
    """The largest capacity and floor of a mixed fleet must not pass for every vehicle's."""
    records = table.records()
    for record, info in zip(records, infos, strict=True):
        least = min((each.capacity for each in info.fleet.types if each.capacity), default=None)
        if least != info.capacity:
            record["capacity"] = f"{least:,f}-" + (
                f"{info.capacity:,f}" if info.capacity else "any"
            )
        floors = {each.floor for each in info.fleet.types}
        if len(floors) > 1:
            record["floor"] = f"{len(floors)} sizes"
    return Table(table.columns, [list(record.values()) for record in records])


def _instances_table(infos: "list[InstanceInfo]") -> Table:
    from store.formats.values.units import floor_text

    columns = (
        Column("name", "Instance"),
        Column("version", "Version", "d"),
        Column("customers", "Customers", ",d"),
        Column("items", "Items", ",d"),
        Column("vehicles", "Vehicles", ",d"),
        Column("capacity", "Capacity", ",f"),
        Column("weight_unit", "Unit"),
        Column("floor", "Floor"),
        Column("distance_unit", "Distances"),
        Column("created_at", "Stored"),
        Column("user", "By"),
        Column("source", "Source"),
        Column("archived", "Archived"),
        Column("fleet", "Fleet"),
    )
    rows = [
        (
            *(info.name, info.version, info.customers, info.items, info.vehicles, info.capacity),
            *(info.weight_unit, info.floor and floor_text(info.floor), info.distance_unit),
            *(info.created_at, info.user, info.source, info.archived, info.vehicle_types),
        )
        for info in infos
    ]
    return Table(columns, rows)


@commands.command(epilog=examples("milkrun rename north north-east"))
def rename(
    instance: InstanceName,
    name: Annotated[str, typer.Argument(metavar="NEW_NAME", help="What to call it from now on.")],
    as_json: AsJson = False,
) -> None:
    """Give an instance another name; its runs and days follow."""
    from store.instances.versions import rename_instance

    with session.project() as project:
        info = rename_instance(project, instance, name)
    if as_json:
        output.show_json(_instances_table([info]).records()[0])
    else:
        output.say(f"Instance {instance} is now named {info.name}.")


@commands.command(
    epilog=examples(
        "milkrun archive north",
        "milkrun archive north --scenario summer",
        "milkrun archive north --restore",
    )
)
def archive(
    instance: InstanceName,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Archive only this scenario of it.")
    ] = None,
    restore: Annotated[bool, typer.Option("--restore", help="Bring it back.")] = False,
    as_json: AsJson = False,
) -> None:
    """Hide an instance or a scenario from the lists; its runs stay."""
    from store.instances.versions import archive_instance
    from store.scenarios import archive_scenario

    with session.project() as project:
        if scenario is None:
            archive_instance(project, instance, not restore)
        else:
            archive_scenario(project, instance, scenario, not restore)
    if as_json:
        output.show_json({"instance": instance, "scenario": scenario, "archived": not restore})
        return
    what = f"Instance {instance}" if scenario is None else f"Scenario {scenario} of {instance}"
    output.say(f"{what} is {'restored' if restore else 'archived'}.")
