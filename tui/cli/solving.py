"""`solve` and `generate`: work on files, with nothing stored."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tui.cli import file_options as files
from tui.cli import options as shared
from tui.cli import output, progress
from tui.cli.help import PlainCommand
from tui.cli.options import examples

commands = typer.Typer()


class _Solve(PlainCommand):
    """Here --map draws the routes, unless the name of a map follows it."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        name = None
        for at, word in enumerate(args):
            if word.startswith("--map="):
                name, args = word.removeprefix("--map="), [*args[:at], *args[at + 1 :]]
                break
            if word == "--map" and args[at + 1 :] and _is_map(args[at + 1]):
                name, args = args[at + 1], [*args[:at], *args[at + 2 :]]
                break
        rest = super().parse_args(ctx, args)
        ctx.params["map"] = name
        return rest


def _is_map(word: str) -> bool:
    from store.maps.folder import find_map

    return find_map(word) is not None and not Path(word).is_file()


@commands.command(
    cls=_Solve,
    epilog=examples(
        "milkrun solve customers.csv --capacity 1200 --floor 2.1x4.2m --p 0.5 --layouts",
        "milkrun solve 2l_cvrp0102.txt --method sweep --json > plan.json",
        "milkrun solve 2l_cvrp0102.txt --start plan.json --seconds 60 --threads 2",
    ),
)
@files.reads_an_instance
def solve(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A customer table, a benchmark or a VRPLIB file.")
    ],
    p: Annotated[
        str | None,
        typer.Option(
            "--p", metavar="P", help="Every customer's chance of ordering. Else the file's, else 1."
        ),
    ] = None,
    method: shared.MethodOption = None,
    seconds: shared.Seconds = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = None,
    threads: shared.Threads = None,
    rotate: shared.Rotate = None,
    lifo: shared.Lifo = None,
    max_stops: shared.MaxStops = None,
    risk: shared.Risk = None,
    start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Improve on this plan, saved as JSON.")
    ] = None,
    *,
    typed: files.Typed,
    layouts: shared.Layouts = False,
    with_map: shared.WithMap = False,
    with_stops: shared.WithStops = False,
    strict: shared.Strict = False,
    as_json: shared.AsJson = False,
    as_csv: shared.AsCsv = False,
) -> None:
    """Solve a file and print the plan; nothing is stored.

    Ctrl-C ends the search early and prints the best plan so far.
    """
    from engine.compiling import warm_up
    from engine.evaluation.screening import refuse_impossible_orders, refuse_unfit_method
    from engine.geography.roads import with_parts
    from engine.kernels.variants import variants_for
    from engine.model import resolve_probabilities
    from engine.serial import plan_to_data
    from engine.solve import solve as solve_instance
    from store.formats.readers.start_plan import read_start_plan
    from store.text.route_tables import routes_table
    from tui.cli import plan_view

    output.one_format(json=as_json, csv=as_csv)
    options = shared.solve_options(
        method=method,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        threads=threads,
        rotate=rotate,
        lifo=lifo,
        max_stops=max_stops,
        risk=shared.parse_risk(risk),
    )
    chance = shared.parse_share(p, "--p")
    instance = files.read_file(file, **typed)
    first = None
    if start is not None:
        first, warnings = read_start_plan(start, instance, options.rules)
        output.warn_all(warnings)
    refuse_impossible_orders(instance, options.rules)
    refuse_unfit_method(instance, options.method)
    with progress.bar("Solving") as bar:
        variants = variants_for(instance, resolve_probabilities(instance, chance), options)
        # There is no plan to keep yet, so Ctrl-C just stops.
        warm_up(options.method, bar.solving, *variants)
        with progress.interruptible() as pressed:
            plan = solve_instance(
                instance,
                chance,
                options,
                start=first,
                on_progress=bar.solving,
                should_stop=pressed,
                may_give_up=options.auto_risk,
            )
    if pressed():
        output.warn("Stopped early. This is the best plan so far.")
    instance = with_parts(instance, plan.parts)
    if as_json:
        output.show_json(plan_to_data(plan))
    elif as_csv:
        output.show_table(routes_table(instance, plan), as_csv=True)
    else:
        plan_view.show_plan(instance, plan, layouts, with_map, with_stops)
    plan_view.warn_of_fleet(plan)
    if strict:
        plan_view.require_within_fleet(plan)


@commands.command(epilog=examples("milkrun generate --customers 50 --class 3 --seed 1 -o town.txt"))
def generate(
    customers: Annotated[int, typer.Option(metavar="N", help="How many customers.")],
    item_class: Annotated[
        int, typer.Option("--class", metavar="C", help="1 to 5: up to C items a customer.")
    ] = 3,
    seed: Annotated[int, typer.Option(metavar="S", help="Random seed.")] = 0,
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Else it goes to standard output."),
    ] = None,
    force: files.Force = False,
) -> None:
    """Write a random instance in the benchmark format."""
    from engine.generator import generate as generate_instance
    from store.formats.writers.benchmark import benchmark_text
    from store.formats.writers.saving import save

    text = benchmark_text(generate_instance(customers, item_class, seed), item_class)
    if file is None:
        print(text, end="")
    else:
        save(file, text, overwrite=force)
        output.note(f"Wrote {file}.")
