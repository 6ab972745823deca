"""`milkrun`: the options before a command, and how every command ends.

Command modules import the store and the solvers inside their functions, so that --help is quick.
"""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from engine.errors import InputError, MilkrunError
from tui.cli import output, session
from tui.cli.help import HeadedGroup, add_commands
from tui.cli.options import examples

# Modules of this package, each with a `commands`, as --help lists them.
GROUPS = {
    "Files and instances": ("solving", "files", "instances"),
    "Runs": ("queueing", "runs"),
    "Analysis": ("comparing", "simulating", "study"),
    "Days": ("days", "history"),
    "The project": ("team",),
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
        from importlib.metadata import version

        print(f"milkrun {version('milkrun')}")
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
    session.begin(project, ascii_only)
    if context.invoked_subcommand is None:
        _open_console()


def _open_console() -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "The console needs a terminal; over SSH, use `ssh -t`. "
            "`milkrun --help` lists the commands."
        )
    from tui.console import run_console

    run_console(session.project_path(), ascii_only=session.ascii_only())


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    session.begin(None, False)
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        return 1  # the reader has left, as `head` does
    except MilkrunError as error:
        return _fail(error.message, 2 if isinstance(error, InputError) else 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}.", 1)
    except MemoryError:
        return _fail("This machine ran out of memory.", 1)
    except Exception as error:
        if os.environ.get("MILKRUN_DEBUG"):
            raise
        return _fail(
            f"milkrun has a fault ({type(error).__name__}: {error}).\n"
            "For the details, run the command again with MILKRUN_DEBUG=1.",
            1,
        )
    return status


def _dispatch(arguments: Sequence[str]) -> int:
    try:
        typer.main.get_command(app).main(list(arguments), prog_name="milkrun")
    except SystemExit as end:
        if end.code == 130:  # how Typer reports Ctrl-C
            raise MilkrunError("Stopped by Ctrl-C.") from None
        return int(end.code or 0)
    return 0


def _fail(message: str, status: int) -> int:
    output.error(message)
    return status


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = 1
    try:
        sys.stdout.flush()
    except OSError:
        # Python would report the unwritten rest once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
