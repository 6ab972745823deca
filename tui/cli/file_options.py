"""The options of every command that reads or writes a user's file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tui.cli import output, settings

if TYPE_CHECKING:
    from engine.model import Instance
    from store.config import FleetDefaults
    from store.formats.options import FileOptions

Capacity = Annotated[
    str | None, typer.Option(metavar="Q", help="The weight that a vehicle carries: 1200 or 1.2t.")
]
FloorSize = Annotated[
    str | None,
    typer.Option("--floor", metavar="WIDTHxLENGTH", help="The load floor, as in 2.45x13.6m."),
]
Vehicles = Annotated[
    int | None, typer.Option(metavar="K", help="Fleet size. Else the file's, else no limit.")
]
DepotId = Annotated[
    str | None, typer.Option("--depot", metavar="ID", help="The depot's id.  [default: depot]")
]
MatrixFile = Annotated[
    Path | None,
    typer.Option("--matrix", metavar="FILE", help="Road distances, from row to column."),
]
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
        "HEADER= ignores it. May be repeated.",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def file_options(usual: "FleetDefaults | None" = None, /, **given: Any) -> "FileOptions":
    """Takes the options above by their names, as typed. `usual` replaces the configured fleet."""
    from store.formats.option_values import typed_options

    return typed_options(usual or settings.config().fleet, **given)


def read_file(path: Path, **given: Any) -> "Instance":
    from store.formats.reading import read_instance

    reading = read_instance(path, file_options(**given))
    output.warn_all(reading.warnings)
    return reading.instance
