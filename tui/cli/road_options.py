"""The options of `day` for a day under way, and for its outcomes."""

from pathlib import Path
from typing import Annotated

import typer


def _repeatable(metavar: str, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=f"{text} Repeatable.")
    return option


Now = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="What has happened by then stays."),
]
NotLeft = Annotated[
    list[str] | None,
    _repeatable("VEHICLE[=TIME]", "It has not left after all, and starts now or then."),
]
Left = Annotated[list[str] | None, _repeatable("VEHICLE", "It has just left.")]
Delay = Annotated[list[str] | None, _repeatable("VEHICLE=MIN", "It is running late.")]
Repair = Annotated[bool, typer.Option("--repair", help="Make as few stops late as can be.")]
Done = Annotated[list[str] | None, _repeatable("ID[=TIME]", "This order or customer is delivered.")]
Failed = Annotated[list[str] | None, _repeatable("ID=REASON", "This one has failed.")]
Reopen = Annotated[list[str] | None, _repeatable("ID", "Take back its outcome.")]
Close = Annotated[list[str] | None, _repeatable("VEHICLE", "Its open orders went as planned.")]
CloseDay = Annotated[
    bool,
    typer.Option("--close-day", help="All open orders went as planned."),
]
OutcomesFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table with id or order, and outcome."),
]
