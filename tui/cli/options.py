"""Arguments and options that several commands share. None stands for the configured default."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from engine.errors import InputError
from engine.options import Method, Options
from tui.cli import output, settings

if TYPE_CHECKING:
    from engine.dispatch.day import Mode
    from store.project.file import Project
    from store.runs import RunFilter, Status

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
RunId = Annotated[int, typer.Argument(metavar="RUN", help="A run's number, as `runs` lists it.")]
InstanceName = Annotated[str, typer.Argument(metavar="INSTANCE", help="An instance's name.")]

RunIds = Annotated[
    list[str] | None, typer.Argument(metavar="[RUN]...", help="Runs, such as 3 4 or 10-14.")
]
GridId = Annotated[
    int | None, typer.Option("--grid", metavar="N", help="The runs of this grid; see `grids`.")
]
OnlyInstance = Annotated[
    str | None, typer.Option("--instance", metavar="NAME", help="Only this instance.")
]
OnlyMethod = Annotated[Method | None, typer.Option("--method", help="Only this method.")]
Archived = Annotated[bool, typer.Option("--archived", help="List archived ones too.")]
Layouts = Annotated[bool, typer.Option("--layouts", help="Draw each vehicle's load.")]
WithMap = Annotated[bool, typer.Option("--map", help="Draw the routes.")]
WithStops = Annotated[bool, typer.Option("--stops", help="List each route's stops and times.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Exit with 1 if a plan is not within the fleet.")
]

MethodOption = Annotated[Method | None, typer.Option(help="How to plan.  [default: search]")]
Seconds = Annotated[float | None, typer.Option(metavar="S", help="Time limit.  [default: 10]")]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Search for N steps instead of a time.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Random seed.  [default: 0]")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="Cores for one search.  [default: 1]")
]
Rotate = Annotated[
    bool | None, typer.Option("--rotate/--no-rotate", help="Whether items may be turned.")
]
Lifo = Annotated[
    bool | None,
    typer.Option("--lifo/--no-lifo", help="Unload each stop without moving a later stop's items."),
]
MaxStops = Annotated[int | None, typer.Option(metavar="N", help="At most N stops on a route.")]
Risk = Annotated[
    str | None,
    typer.Option(
        metavar="R|auto",
        help="Overbook routes up to this chance of overflow; auto finds the level that serves "
        "steady days best.  [default: 0]",
    ),
]

Recorded = Annotated[bool, typer.Option("--recorded", help="Use the committed and imported days.")]
DayMode = Annotated[
    str | None,
    typer.Option(metavar="keep|steady|replan", help="How days are dispatched.  [default: keep]"),
]
MovePrices = Annotated[
    str | None,
    typer.Option(
        metavar="C,...",
        help="On steady days, the cost that a change of driver must save. Several make a plot.",
    ),
]
AcrossPrices = Annotated[
    bool, typer.Option("--across-prices", help="Plot cost against stops moved, for a few prices.")
]


class Dispatching(NamedTuple):
    """How simulated days are dispatched."""

    mode: "Mode"
    price: float | None
    prices: list[float] | None  # for a plot; empty for the usual ones
    days: int  # by default


def dispatching(mode: str | None, move_price: str | None, across_prices: bool) -> Dispatching:
    """A price says that the days are steady."""
    from engine.dispatch.day import Mode
    from store.analysis.move_prices import PRICE_DAYS
    from store.analysis.simulations import USUAL_DAYS
    from store.formats.values.lists import parse_prices

    prices = parse_prices(move_price, "--move-price")
    priced = across_prices or bool(prices)
    word = (mode or (Mode.STEADY if priced else Mode.KEEP)).lower()
    if word not in list(Mode):
        raise InputError(f"--mode must be {', '.join(Mode)}; not {mode}.")
    if priced and word != Mode.STEADY:
        raise InputError(f"A move price is for --mode steady, not {word}.")
    if across_prices or len(prices) > 1:
        return Dispatching(Mode.STEADY, None, prices, PRICE_DAYS)
    return Dispatching(Mode(word), prices[0] if prices else None, None, USUAL_DAYS[Mode(word)])


def examples(*lines: str) -> str:
    """A command's epilog. The \\b keeps the lines from being wrapped."""
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


def parse_share(text: str | None, flag: str) -> float | None:
    """One probability, such as 0.4 or 40%."""
    from store.formats.values.numbers import parse_probability

    return None if text is None else parse_probability(text, flag)


def parse_risk(text: str | None) -> float | None:
    from store.formats.values import lists

    return None if text is None else lists.parse_risk(text, "--risk")


def parse_p(text: str | None) -> list[float]:
    """The list that `--p` takes. Only 0,1 is both such a list and a decimal."""
    from store.formats.values.lists import parse_shares

    if text == "0,1":
        output.warn("--p 0,1 is the list of 0 and 1. For one tenth, write 0.1.")
        return [0.0, 1.0]
    return parse_shares(text, "--p")


def run_ids(
    project: "Project",
    words: Sequence[str] | None,
    grid: int | None,
    status: "tuple[Status, ...]" = (),
) -> list[int]:
    """The runs that `RunIds` and `GridId` name together; of the grid, those with `status`."""
    from store.formats.values.lists import parse_whole_numbers
    from store.jobs.grids import get_grid
    from store.runs import RunFilter, list_run_ids

    ids = parse_whole_numbers(" ".join(words) if words else None, "RUN")
    if grid is not None:
        where = RunFilter(grid=get_grid(project, grid).id, status=status)
        ids += list_run_ids(project, where)
        if not ids:
            raise InputError(f"Grid {grid} has no run that is {' or '.join(status)}.")
    if not ids:
        raise InputError("Name the runs by their numbers, or give --grid.")
    return list(dict.fromkeys(ids))


def refuse_unknown(project: "Project", where: "RunFilter") -> None:
    """A mistyped instance or grid must not look like one without runs."""
    from store.instances.versions import instance_info
    from store.jobs.grids import get_grid

    if where.instance is not None:
        instance_info(project, where.instance)
    if where.grid is not None:
        get_grid(project, where.grid)


def solve_options(**given: Any) -> Options:
    """The configured options, with those that were given in their place."""
    chosen = {name: value for name, value in given.items() if value is not None}
    if "seconds" in chosen:
        if "iterations" in chosen:
            raise InputError("Choose one of --seconds and --iterations.")
        chosen["iterations"] = None
    if chosen.get("method", Method.SEARCH) is not Method.SEARCH:
        chosen.setdefault("risk", 0.0)  # a configured risk is a permission, not a rule
    return replace(settings.config().options, **chosen)
