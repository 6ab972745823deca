"""All commands, and the options that come before them.

Command modules import the store and the solvers inside their functions, so that --help is quick.
"""

from collections.abc import Sequence
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from tui.cli import session, settings
from tui.cli.help import HeadedGroup, add_commands, command_names
from tui.cli.options import examples

# Modules of this package, each with a `commands`, as --help lists them.
GROUPS = {
    "Files and instances": ("solving", "files", "instances", "scenarios", "maps"),
    "Runs": ("planning", "queueing", "runs"),
    "Analysis": ("reporting", "what_if", "comparing", "simulating", "study"),
    "Days": ("days", "history"),
    "The project": ("auditing", "team", "compiling"),
}

_EXAMPLES = examples(
    "milkrun",
    "milkrun solve customers.csv --capacity 1200 --floor 2.1x4.2m",
    "milkrun --project north.db runs",
    "milkrun run --help",
)


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """It has only the module of the command that is asked for, or else all of them."""
    app = typer.Typer(
        cls=HeadedGroup,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True, epilog=_EXAMPLES)(milkrun)
    only = _module_with(_command_in(arguments))
    for heading, modules in GROUPS.items():
        for module in modules:
            if only in (None, module):
                add_commands(app, _commands_of(module), heading)
    return app


def _commands_of(module: str) -> typer.Typer:
    commands: typer.Typer = import_module(f"tui.cli.{module}").commands
    return commands


def _command_in(arguments: Sequence[str]) -> str:
    words = iter(arguments)
    for word in words:
        if word == "--project":
            next(words, None)
        elif word != "--ascii" and not word.startswith("--project="):
            return word
    return ""


def _module_with(command: str) -> str | None:
    """Those whose names begin like the command are tried first."""
    modules = sorted(chain(*GROUPS.values()), key=lambda each: each[:3] != command[:3])
    return next((each for each in modules if command in command_names(_commands_of(each))), None)


def _show_version(wanted: bool) -> None:
    if wanted:
        from store.identity import program_version

        print(f"milkrun {program_version()}")
        raise typer.Exit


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
