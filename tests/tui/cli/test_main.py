"""How commands start and end."""

import os
import subprocess
import sys

import pytest

from tests.tui.cli.running import COMMAND, milkrun, spawn
from tui.cli import session


def finish(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def test_a_project_name_that_is_new_is_pointed_out(tmp_path):
    assert "a new one was started" in milkrun("--project", tmp_path / "nroth.db", "runs").err
    assert "a new one was started" not in milkrun("--project", tmp_path / "nroth.db", "runs").err


def test_help_imports_nothing_heavy():
    process = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
    assert process.returncode == 0
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "sqlalchemy", "textual", "rich", "alembic"}


def test_version_and_bad_usage():
    assert milkrun("--version").out.startswith("milkrun 0.")
    assert "Did you mean 'solve'" in milkrun("slove", status=2).err
    assert "Choose one of --json and --csv" in milkrun("runs", "--json", "--csv", status=2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show x", "'RUN': It must be a whole number."),
        ("solve a.csv --seconds 1,5", "'--seconds': It must be a number, such as 0.5."),
        ("runs --limit -1", "'--limit': It must be 0 or more."),
        ("timings --by x", "'--by': 'x' is not one of"),
        ("runs --project a.db", "--project goes before the command"),
    ],
)
def test_a_mistake_in_the_options_is_put_plainly(line, message):
    assert message in milkrun(*line.split(), status=2).err


def test_the_console_is_refused_without_a_terminal():
    assert "needs a terminal" in milkrun(status=2).err


def test_project_option_comes_before_the_variable(tmp_path):
    milkrun("--project", tmp_path / "other.db", "demo")
    assert milkrun("instances", "--json").json == []
    assert (
        milkrun("--project", tmp_path / "other.db", "instances", "--json").json[0]["name"] == "demo"
    )


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (KeyboardInterrupt(), "Stopped by Ctrl-C."),
        (MemoryError(), "out of memory"),
        (PermissionError(13, "Permission denied", "a\x1b[2Jb"), "ab: Permission denied."),
        (KeyError("x"), "milkrun has a fault (KeyError: 'x')"),
    ],
)
def test_any_failure_is_a_message_and_exit_1(monkeypatch, error, message):
    def fail():
        raise error

    monkeypatch.setattr(session, "project", fail)
    assert message in milkrun("runs", status=1).err


def test_bad_settings_are_named(tmp_path):
    (tmp_path / "config.toml").write_text("[solve]\nseconds = -1\n")
    assert "config.toml" in milkrun("instances", status=2).err


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    process = spawn("generate", "--customers", 5, stdout=writing)
    os.close(writing)
    assert finish(process) == (1, None, "")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_a_failure():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        status, _, err = finish(spawn("generate", "--customers", 5, stdout=full))
    assert (status, err) == (1, "Error: No space left on device.\n")


@pytest.mark.parametrize("variables", [{"LC_ALL": "C"}, {"PYTHONIOENCODING": "latin-1"}])
def test_outside_utf8_messages_are_ascii(variables):
    process = spawn("solve", "Süd 東.csv", env=os.environ | variables, text=False)
    status, _, err = finish(process)
    assert status == 2
    assert b"Sud ?.csv" in err


def test_the_shell_completes_commands_and_options():
    def completions(words):
        variables = {"_MILKRUN_COMPLETE": "complete_bash", "COMP_WORDS": words}
        variables["COMP_CWORD"] = str(words.count(" "))
        return finish(spawn(env=os.environ | variables))[1].split()

    assert completions("milkrun sc") == ["scenario", "scenarios"]
    assert completions("milkrun solve --meth") == ["--method"]
    assert completions("milkrun solve --method s") == ["sweep", "search"]


def test_the_quick_end_loses_no_thread_no_exit_function_and_no_output():
    code = """
import atexit, threading
from tui.cli.start_up import QuickEnd
ending = QuickEnd()
atexit.register(print, "tidied", end="")
threading.Timer(0.05, print, ["waited"]).start()
ending.exit(2)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "waited\ntidied")
