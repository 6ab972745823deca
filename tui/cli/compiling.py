"""`compile`, and the head start that other commands give it."""

from typing import Annotated

import typer

from tui.cli import output, progress
from tui.cli.options import examples

commands = typer.Typer()


@commands.command("compile", epilog=examples("milkrun compile", "milkrun compile --background"))
def compile_solver(
    background: Annotated[
        bool, typer.Option("--background", help="Return at once, and compile meanwhile.")
    ] = False,
) -> None:
    """Compile the solver now, so that no plan waits for it."""
    from engine.compiling import compile_all
    from engine.errors import MilkrunError
    from engine.kernels.cache import cache_folder, is_kept

    if not is_kept():
        raise MilkrunError(
            "The cache folder cannot be written, so the compiled solver cannot be kept. "
            "Set MILKRUN_CACHE to a folder of your own."
        )
    if background:
        start_in_background()
        return
    with progress.bar("Compiling") as bar:
        compile_all(lambda now: bar.update(now.fraction))
    output.say(f"The solver is compiled, in {cache_folder()}.")


def start_in_background() -> None:
    from engine.compiling import compile_in_background

    if compile_in_background():
        output.note("The solver is being compiled in the background; `milkrun compile` follows it.")
