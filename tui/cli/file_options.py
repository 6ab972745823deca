"""The options of every command that reads or writes a user's file."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tui.cli import output, progress, settings

if TYPE_CHECKING:
    from engine.model import Instance, Roads
    from store.formats.options import FileOptions
    from store.formats.reading import Reading

Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1250.")
]
DecimalMark = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="How to read 1.234 and 1,234."),
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADER=FIELD",
        help="What a column holds, as in Kilos=weight, or counts, as in Pallets=120x80cm. "
        "HEADER may be the column's number or letter, and HEADER= ignores it. May be repeated.",
    ),
]
CountOnce = Annotated[
    bool | None,
    typer.Option(
        "--count-once/--sum-lines",
        help="A weight that is the same on each line of a delivery is its total, or each line's.",
        show_default=False,
    ),
]
_Swap = Annotated[
    bool | None,
    typer.Option(
        "--swap/--no-swap",
        help="The file has latitude and longitude the wrong way round, or no longer has.",
        show_default=False,
    ),
]
ServicePerItem = Annotated[
    str | None, typer.Option(metavar="MIN", help="Further minutes at a stop for each item.")
]
ServicePerWeight = Annotated[
    str | None,
    typer.Option(metavar="MIN", help="Further minutes for each unit of weight: 0.01, or 10/t."),
]
Breaks = Annotated[
    str | None,
    typer.Option(metavar="RULE", help="eu, us, '30 between 11:30-13:00', '30 after 4h', or none."),
]
Balance = Annotated[
    str | None,
    typer.Option(
        metavar="B", help="Even out the hours: each vehicle counts B x its hours squared."
    ),
]
_BarUnreachable = Annotated[
    bool | None,
    typer.Option(
        "--bar-unreachable/--no-bar-unreachable",
        help="Bar vehicles from the stops that the map gives them no road to, or no longer do.",
        show_default=False,
    ),
]
AcceptDoubtful = Annotated[
    bool,
    typer.Option("--accept-doubtful", help="Take the map's best guess at a doubtful address."),
]
Split = Annotated[
    bool | None,
    typer.Option("--split/--no-split", help="Divide an order that no vehicle can carry."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]

Typed = dict[str, Any]


def _option(name: str, metavar: str, help_: str, kind: type = str) -> inspect.Parameter:
    flag = f"--{name.replace('_', '-')}"
    if kind is bool:
        return _parameter(name, Annotated[bool, typer.Option(flag, help=help_)], False)
    option = typer.Option(flag, metavar=metavar, help=help_)
    return _parameter(name, Annotated[kind | None, option])


def _parameter(name: str, annotation: object, default: object = None) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


_OF_ROADS = ("truck_factor", "estimate", "fresh_roads")
# Named as `typed_options` takes them, apart from those.
_OF_AN_INSTANCE = (
    _option(
        "capacity",
        "Q",
        "The weight that a vehicle carries: 1200 or 1.2t. With a further load: '1.2t; frozen=300'.",
    ),
    _option("floor", "WIDTHxLENGTH", "The load floor, as in 2.45x13.6m."),
    _option("vehicles", "K", "Fleet size. Else the file's, else no limit.", int),
    _option("volume", "V", "The volume that a vehicle holds, as in 12m3."),
    _option("fleet", "FILE", "A table of vehicles, in place of the four options above.", Path),
    _option("depot", "ID", "The depot's id.  [default: depot]"),
    _option(
        "depot_at",
        "LAT,LON",
        "The depot, if it is no row: also X,Y, or an address.",
    ),
    _option("matrix", "FILE", "Road distances, from row to column.", Path),
    _option("fill_gaps", "", "Take a distance that a matrix lacks from the way back.", bool),
    _option("rounding", "nearest|none|tenths", "Of a VRPLIB file's distances and times."),
    _option("map", "NAME", "Get roads, and positions for addresses, from this map, or none."),
    _parameter("accept_doubtful", AcceptDoubtful, False),
    _parameter("bar_unreachable", _BarUnreachable),
    _option("roads", "URL", "Get distances and driving times from this OSRM server, or none."),
    _option("truck_factor", "F", "Multiply the driving times of the map or the server."),
    _option(
        "estimate",
        "",
        "If the map or server is not at hand, estimate the roads of new places.",
        bool,
    ),
    _option("fresh_roads", "", "Ask for all roads again, not only new ones.", bool),
    _option("speed", "S", "Distance an hour, for driving times: km/h with lat and lon."),
    _option("durations", "FILE", "Driving times, as a matrix.", Path),
    _option("shift", "FROM-UNTIL", "When vehicles may be out, as in 07:00-16:00."),
    _option("max_hours", "H", "The longest that a vehicle may be out."),
    _option("trips", "N", "How often a vehicle may go out in a day."),
    _option("reload", "MIN", "Minutes at the depot between two trips."),
    _option("service", "MIN", "Minutes at a stop that has no service time of its own."),
    _parameter("service_per_item", ServicePerItem),
    _parameter("service_per_weight", ServicePerWeight),
    _parameter("breaks", Breaks),
    _parameter("balance", Balance),
    _parameter("split", Split),
    _option("ignore_times", "", "Plan without windows, shifts and breaks.", bool),
    _parameter("encoding", Encoding),
    _parameter("decimal", DecimalMark),
    _parameter("sheet", Sheet),
    _parameter("columns", Columns),
    _parameter("swap", _Swap),
    _parameter("count_once", CountOnce),
)


def reads_an_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command all options for reading an instance, in place of its keyword `typed`.

    In that, it gets those that were given.
    """

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        values = ((each, given.pop(each.name)) for each in _OF_AN_INSTANCE)
        typed = {each.name: value for each, value in values if value is not each.default}
        command(typed=typed, **given)

    signature = inspect.signature(command)
    parameters = [
        each
        for own in signature.parameters.values()
        for each in (_OF_AN_INSTANCE if own.name == "typed" else [own])
    ]
    with_options.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return with_options


def file_options(**given: Any) -> "FileOptions":
    """Takes the options above by their names, as typed."""
    from store.formats.option_values import typed_options

    given = {name: value for name, value in given.items() if name not in _OF_ROADS}
    return typed_options(settings.config().fleet, **given)


def read_file(path: Path, **given: Any) -> "Instance":
    from store.formats.reading import read_instance

    options = file_options(**given)
    reading, roads = with_chosen_roads(read_instance(path, options), given, options)
    return with_fetched_roads(reading, roads, given).instance


def with_chosen_roads(
    reading: "Reading", typed: Typed, options: "FileOptions"
) -> "tuple[Reading, Roads | None]":
    """Asks no server. Warns of what is doubtful."""
    from engine.geography.roads import without_roads
    from store.roads import covering_map, roads_for

    instance, factor = reading.instance, typed.get("truck_factor")
    if (roads := roads_for(instance, options, factor)) is None:
        is_open = not (options.last or options.roads or options.map)
        if is_open and (name := covering_map(instance)):
            output.note(f"Distances are straight lines. For real roads, give --map {name}.")
        reading = replace(reading, instance=without_roads(instance))
    else:
        reading = reading.without_advice("speed")
    output.warn_all(reading.warnings)
    return reading, roads


def with_fetched_roads(
    reading: "Reading", roads: "Roads | None", typed: Typed, last: "Instance | None" = None
) -> "Reading":
    from engine.geography.reach import barrable
    from engine.geography.roads import without_roads
    from store.roads import notes_to, with_roads

    instance, fresh = reading.instance, "fresh_roads" in typed
    with progress.bar("Roads") as bar, notes_to(bar.note_once):
        instance, warnings = with_roads(
            without_roads(instance) if fresh else instance,
            roads,
            None if fresh else last,
            estimate="estimate" in typed,
            on_progress=lambda done, total: bar.update(done / max(total, 1)),
        )
    if barrable(instance):
        cure = "To bar vehicles from the stops that they cannot reach, give --bar-unreachable."
        warnings.append(cure)
    output.warn_all(warnings)
    return replace(reading, instance=instance, warnings=(*reading.warnings, *warnings))
