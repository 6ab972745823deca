"""`map`: the maps that give roads and positions."""

from pathlib import Path
from typing import Annotated

import typer

from tui.cli import output, progress
from tui.cli.file_options import Columns, Encoding, Sheet, file_options
from tui.cli.options import AsCsv, AsJson, examples

commands = typer.Typer()
maps = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(
    maps,
    name="map",
    help="Manage the maps that give roads and positions, and try addresses.",
    epilog=examples("milkrun map add bayern-latest.osm.pbf --name bayern", "milkrun map list"),
)

MapName = Annotated[str, typer.Argument(metavar="NAME", help="The map's name.")]


@maps.command(epilog=examples("milkrun map add bayern-latest.osm.pbf --name bayern"))
def add(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A region of OpenStreetMap, as .osm.pbf.")
    ],
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="The map's name. Else the file's.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the map of that name.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what disk and memory it will need.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Build a map from an OpenStreetMap file. Ctrl-C stops, and leaves nothing behind."""
    from store.maps.building import add_map, new_map
    from store.maps.listing import maps_table

    new = new_map(file, name, replace=force)
    output.note(new.needs.sentence)
    if dry_run:
        if as_json:
            output.show_json({"name": new.name, "disk": new.needs.disk, "memory": new.needs.memory})
        return
    with progress.working("Map") as work:
        added = add_map(new, work)
    if as_json:
        output.show_json(maps_table([added]).records()[0])
    else:
        output.say(f"Added the map {added.name}. Import with --map {added.name} to use it.")


@maps.command("list", epilog=examples("milkrun map list"))
def list_(as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """List the maps, which are under $MILKRUN_MAPS or in your data folder."""
    from store.maps.folder import list_maps, maps_folder
    from store.maps.listing import maps_table

    empty = f"There is no map in {maps_folder()}. Add one with `milkrun map add FILE`."
    output.show_table(maps_table(list_maps()), as_json, as_csv, empty, optional=("file", "area"))


@maps.command(epilog=examples("milkrun map find bayern customers.csv --csv"))
def find(
    name: MapName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with addresses.")],
    depot_at: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON|ADDRESS", help="Of like addresses, prefer the nearest."),
    ] = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    columns: Columns = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Look up the addresses of a table, and store nothing."""
    from store.formats.readers.address_table import find_addresses

    options = file_options(depot_at=depot_at, encoding=encoding, sheet=sheet, columns=columns)
    table, warnings = find_addresses(name, file, options)
    output.warn_all(warnings)
    optional = ("street_only", "lat", "lon", "reason")
    output.show_table(table, as_json, as_csv, "The table has no rows.", optional=optional)


@maps.command(epilog=examples("milkrun map remove bayern"))
def remove(name: MapName, as_json: AsJson = False) -> None:
    """Remove a map. Instances keep the roads and positions that they have from it."""
    from store.maps.folder import remove_map

    removed = remove_map(name)
    if as_json:
        output.show_json({"name": removed.name})
    else:
        output.say(f"Removed the map {removed.name}.")
