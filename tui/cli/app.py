"""All commands, and the options that come before them.

Command modules import the store and the solvers inside their functions, so that --help is quick.
"""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from tui.cli import session, settings
from tui.cli.help import HeadedGroup, add_commands
from tui.cli.options import examples

# Modules of this package, each with a `commands`, as --help lists them.
GROUPS = {
    "Files and instances": ("solving", "files", "instances", "scenarios", "maps"),
    "Runs": ("planning", "queueing", "runs"),
    "Analysis": ("reporting", "comparing", "simulating", "study"),
    "Days": ("days", "history"),
    "The project": ("auditing", "team", "compiling"),
}

app = typer.Typer(
    cls=HeadedGroup,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
for heading, modules in GROUPS.items():
    for module in modules:
        add_commands(app, import_module(f"tui.cli.{module}").commands, heading)


def _show_version(wanted: bool) -> None:
    if wanted:
        from store.identity import program_version

        print(f"milkrun {program_version()}")
        raise typer.Exit


@app.callback(
    invoke_without_command=True,
    epilog=examples(
        "milkrun",
        "milkrun solve customers.csv --capacity 1200 --floor 2.1x4.2m",
        "milkrun --project north.db runs",
        "milkrun run --help",
    ),
)
def milkrun(
    context: typer.Context,
    project: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The project file. Else $MILKRUN_PROJECT, the configured one, or your own.",
        ),
    ] = None,
    ascii_only: Annotated[
        bool, typer.Option("--ascii", help="Draw with plain ASCII. Automatic outside UTF-8.")
    ] = False,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Plan standing delivery routes that are short on average, with loads that fit the floor.

    Without a command, the console opens.
    """
    settings.begin(project, ascii_only)
    if context.invoked_subcommand is None:
        session.open_console()
