"""`milkrun`: however a command ends, it is with a message and an exit status of 0, 1 or 2."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.errors import InputError, MilkrunError
from tui.cli import output, session, settings, start_up

_STOPPED = "Stopped by Ctrl-C."


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    settings.begin(None, False)
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        return 1  # the reader has left, as `head` does
    except KeyboardInterrupt:
        return _fail(_STOPPED, 1)
    except MilkrunError as error:
        if os.environ.get("MILKRUN_DEBUG") and isinstance(error.__cause__, TypeError):
            raise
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
    # With nothing to parse, the console need not wait for Typer. Completion has no arguments too.
    if not arguments and "_MILKRUN_COMPLETE" not in os.environ:
        session.open_console()
        return 0
    # Imported here, where Ctrl-C during start-up is caught too.
    from typer.main import get_command

    from tui.cli.app import app_for

    try:
        get_command(app_for(arguments)).main(list(arguments), prog_name="milkrun")
    except SystemExit as end:
        if end.code == 130:  # how Typer reports Ctrl-C
            raise KeyboardInterrupt from None
        return int(end.code or 0)
    return 0


def _fail(message: str, status: int) -> int:
    output.error(message)
    return status


def _on_unraisable(report: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C in one of the compiler's callbacks would print a traceback, and then be ignored."""
    if isinstance(report.exc_value, KeyboardInterrupt):
        os._exit(_fail(_STOPPED, 1))
    sys.__unraisablehook__(report)


def _prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:  # closed by the caller
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115
        elif mode == "w":
            stream.reconfigure(errors="replace")


def main() -> None:
    ending = start_up.QuickEnd()
    start_up.prepare()
    _prepare_streams()
    sys.unraisablehook = _on_unraisable
    try:
        status = run(sys.argv[1:])
    except (KeyboardInterrupt, OSError):  # while a failure was being reported
        status = 1
    try:
        sys.stdout.flush()
    except OSError:
        # Python would report the unwritten rest once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    ending.exit(status)
