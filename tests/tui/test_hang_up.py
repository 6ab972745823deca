"""The console on a pseudo-terminal that is closed under it, as when SSH drops."""

import os
import select
import subprocess
import sys
import termios

import pytest

from engine.options import Options
from store.jobs.cancelling import cancel_run
from store.project import open_project
from store.runs import get_run
from tests.store.helpers import queue, until

# Only a process that has the terminal as its controlling one gets SIGHUP.
CONTROL = "import fcntl, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); "
CONSOLE = "from tui.cli.main import main; main()"


@pytest.mark.parametrize("prelude", [CONTROL, ""], ids=["with SIGHUP", "without SIGHUP"])
def test_the_console_exits_and_its_run_goes_on(monkeypatch, prelude):
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    shown = bytearray()

    def shows(text):
        while select.select([ours], [], [], 0)[0]:
            shown.extend(os.read(ours, 65536))
        return text in shown

    with open_project() as project:
        [run] = queue(project, options=Options(seconds=3600))
        ends = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        command = [sys.executable, "-P", "-c", prelude + CONSOLE]
        console = subprocess.Popen(command, start_new_session=True, **ends)
        os.close(theirs)
        try:
            until(lambda: shows(b"Audit") and get_run(project, run).status == "running")
            os.close(ours)
            assert console.wait(120) == 0
            before = get_run(project, run).fraction
            until(lambda: get_run(project, run).fraction > before, 900)
        finally:
            console.kill()
            cancel_run(project, run)
        until(lambda: get_run(project, run).status.finished)
        assert get_run(project, run).has_plan
