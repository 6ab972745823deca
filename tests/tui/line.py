"""Starts the console as a process, on a pseudo-terminal."""

import fcntl
import os
import re
import select
import struct
import termios
import time
from contextlib import contextmanager

from tests.tui.cli.running import spawn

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

    def type(self, keys):
        os.write(self.descriptor, keys)

    def send(self, keys, until):
        start, deadline = len(self.received) if keys else 0, time.monotonic() + 120
        self.type(keys)
        while until.encode() not in ESCAPES.sub(b"", self.received[start:]):
            assert time.monotonic() < deadline, ESCAPES.sub(b"", self.received[start:])
            self.read(0.1)

    def drop(self):
        with open(os.devnull) as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self.descriptor)


@contextmanager
def terminal(*arguments, controlling=False, until="q quit", **variables):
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
        line.send(b"", until=until)
        yield line
    finally:
        process.kill()
        process.wait()
        os.close(ours)
