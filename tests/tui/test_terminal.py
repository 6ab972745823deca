"""The console as a process, on a pseudo-terminal."""

import fcntl
import os
import re
import select
import signal
import struct
import termios
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.store.helpers import finish_with, queue
from tests.tui.cli.running import spawn

STYLES = re.compile(rb"\x1b\[([0-9;]*)m")
ESCAPES = re.compile(rb"\x1b\[[0-9;?<>$]*[A-Za-z]")


class Line:
    """The user's end of the terminal."""

    def __init__(self, descriptor, process):
        self.descriptor, self.process, self.received = descriptor, process, b""

    def read(self, seconds):
        ready = select.select([self.descriptor], [], [], seconds)[0]
        data = os.read(self.descriptor, 65536) if ready else b""
        self.received += data
        return data

    def send(self, keys, until):
        start, deadline = len(self.received), time.monotonic() + 120
        os.write(self.descriptor, keys)
        while until.encode() not in ESCAPES.sub(b"", self.received[start:]):
            assert time.monotonic() < deadline, ESCAPES.sub(b"", self.received[start:])
            self.read(0.1)

    def drop(self):
        with open(os.devnull) as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self.descriptor)


@contextmanager
def terminal(*arguments, controlling=False, **variables):
    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    unset = ("COLORTERM", "NO_COLOR", "COLUMNS", "LINES", "PYTHONIOENCODING", "PYTHONUTF8")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    process = spawn(
        *arguments,
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env=environment | {"TERM": "xterm", "LC_ALL": "C.UTF-8"} | variables,
        start_new_session=True,
        # Only a controlling terminal sends SIGHUP as it goes.
        preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controlling else None,
    )
    os.close(theirs)
    try:
        line = Line(ours, process)
        line.send(b"", until="q quit")
        yield line
    finally:
        process.kill()
        process.wait()
        os.close(ours)


def colours(received):
    codes = {int(code) for style in STYLES.findall(received) for code in style.split(b";") if code}
    return {code for code in codes if code >= 30} - {39, 49}


@pytest.mark.parametrize("hang_up_signal", [True, False])
def test_it_exits_when_the_terminal_goes(project, hang_up_signal):
    with terminal(controlling=hang_up_signal) as line:
        line.drop()
        assert line.process.wait(120) == 0


def test_a_poor_terminal_gets_ascii_in_16_colours_and_survives_stray_bytes(project):
    finish_with(project, *queue(project))
    with terminal(LC_ALL="C") as line:
        line.send(b"\xe9\xff4", until="done")
        line.send(b"\r", until="door")
        line.send(b"?", until="Help")
        assert line.received.isascii()
        assert colours(line.received) and not colours(line.received) & {38, 48}
        if (maps := Path(f"/proc/{line.process.pid}/maps")).exists():
            assert "numpy" in maps.read_text()
            assert not re.search("numba|llvmlite", maps.read_text())


def test_no_color_sends_no_colours_and_an_idle_form_sends_nothing(project):
    with terminal(NO_COLOR="1", TERM="xterm-256color") as line:
        line.send(b"n", until="What you call this depot")
        # A blinking cursor, a clock or a repaint at each poll would never leave such a silence.
        assert any(not line.read(1.5) for _ in range(40))
        assert colours(line.received) == set()
        line.process.send_signal(signal.SIGTERM)
        while b"\x1b[?1049l" not in line.received:  # back from the alternate screen
            assert line.read(120)
        assert line.process.wait(120) == 0
