"""Run commands as a user would."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import typer

from tui.cli.app import app_for
from tui.cli.main import run

COMMAND = [sys.executable, "-P", "-c", "from tui.cli.main import main; main()"]

ROOT = typer.main.get_command(app_for(()))


def _commands(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


COMMANDS = dict(_commands(ROOT))


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def milkrun(*arguments, status=0):
    """Run a command in this process. It must exit with `status`, unless that is None."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        code = run([str(argument) for argument in arguments])
    result = Result(code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())
    assert status is None or code == status, f"exit {code}\n{result.out}\n{result.err}"
    return result


def spawn(*arguments, **options):
    """Start a command as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)
