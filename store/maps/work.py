"""Long work on a map: its progress, stopping it, and the programs that it runs."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from engine.errors import MilkrunError

POLL_SECONDS = 0.02
# The shell becomes the program. Beside it, a watchdog waits for the end of its input, which the
# system closes however milkrun ends, and then kills their own process group.
_TIED = 'exec 3<&0; (read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" 3<&- </dev/null'


class Cancelled(MilkrunError):
    title = "Stopped"


class ProgramFailed(MilkrunError):
    title = "The map could not be built"


def _ignore(*_: object) -> None:
    pass


_listener: ContextVar[Callable[[str], object]] = ContextVar("listener", default=_ignore)


@contextmanager
def notes_to(tell: Callable[[str], object]) -> Iterator[None]:
    """Any edit may lead to a download or a long build, which `tell` then announces."""
    before = _listener.set(tell)
    try:
        yield
    finally:
        _listener.reset(before)


def _note(text: str) -> None:
    _listener.get()(text)


@dataclass(frozen=True)
class Work:
    """What a front end gives to long work. Each function may be called from another thread."""

    on_progress: Callable[[float, str], object] = _ignore  # from 0 to 1, and what is being done
    should_stop: Callable[[], bool] = bool
    on_note: Callable[[str], object] = _note  # what the user must be told before it happens
    label: str = ""
    start: float = 0.0
    end: float = 1.0

    def part(self, start: float, end: float, label: str = "") -> "Work":
        """That share of this work, which again reports from 0 to 1."""
        return replace(self, label=label or self.label, start=self._at(start), end=self._at(end))

    def report(self, fraction: float) -> None:
        """Raises `Cancelled` if the user has asked to stop, so call it often."""
        self.on_progress(self._at(fraction), self.label)
        if self.should_stop():
            raise Cancelled("That was stopped, and nothing was stored.")

    def _at(self, fraction: float) -> float:
        return self.start + (self.end - self.start) * min(1.0, max(0.0, fraction))

    def run(
        self,
        command: Sequence[str | Path],
        usual_seconds: float,
        environment: Mapping[str, str] | None = None,
    ) -> str:
        """Runs a program to its end and returns what it printed. Progress is a guess by time."""
        self.report(0)
        with running(command, environment) as child:
            began = time.monotonic()
            while child.process.poll() is None:
                time.sleep(POLL_SECONDS)
                self.report(1 - 0.25 ** ((time.monotonic() - began) / usual_seconds))
            if child.process.returncode:
                raise ProgramFailed(child.failure())
            return child.printed()


@dataclass(frozen=True)
class Child:
    name: str
    process: "subprocess.Popen[bytes]"
    log: IO[bytes]

    def printed(self) -> str:
        size = os.fstat(self.log.fileno()).st_size
        return os.pread(self.log.fileno(), size, 0).decode(errors="replace")

    def failure(self) -> str:
        if self.process.returncode == -signal.SIGKILL:
            return f"{self.name} was killed, most likely for lack of memory. Use a smaller region."
        lines = [line.strip() for line in self.printed().splitlines() if line.strip()]
        errors = [line for line in lines if "error" in line.casefold()] or lines or ["no message"]
        return f"{self.name} failed: {errors[-1][:300]}"


@contextmanager
def running(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> Iterator[Child]:
    """A program that ends with this block, or with milkrun, even if that is killed."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            ["/bin/sh", "-c", _TIED, "sh", *command],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env={**os.environ, **(environment or {})},
            start_new_session=True,
        )
        try:
            yield Child(Path(command[0]).name, process, log)
        finally:
            assert process.stdin is not None
            with suppress(OSError):
                process.kill()
            process.stdin.close()
            process.wait()
