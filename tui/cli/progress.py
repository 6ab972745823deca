"""A progress bar on standard error, and Ctrl-C as a request to stop."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from store.project.waiting import long_waits
from store.text import fit
from tui.cli import output
from tui.text import COMPILING

if TYPE_CHECKING:
    from engine.progress import Progress
    from store.maps.work import Work

_CELLS = 20
_REDRAW_SECONDS = 0.2


class Bar:
    """It shows only on a terminal, and only once the work has taken a moment."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._due = time.monotonic() + _REDRAW_SECONDS
        self._shown = ""
        self._noted: set[str] = set()

    @property
    def is_due(self) -> bool:
        """Whether an update would show."""
        return time.monotonic() >= self._due and sys.stderr.isatty()

    def update(self, fraction: float, detail: str = "") -> None:
        if not self.is_due:
            return
        self._due = time.monotonic() + _REDRAW_SECONDS
        fraction = min(1.0, max(0.0, fraction))
        filled = "#" * int(fraction * _CELLS)
        line = output.spell(f"{self._label} [{filled:.<{_CELLS}}] {fraction:4.0%}  {detail}")
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        # Room is left for the ^C that a terminal echoes: a wrapped line could not be cleared.
        self._draw(output.spell(fit(line, columns - 3)))

    def solving(self, progress: "Progress") -> None:
        if progress.stage == "compiling":
            self.note_once(COMPILING)
            self.update(progress.fraction, progress.stage)
        else:
            best = "" if progress.best_length is None else f", best {progress.best_length:,.1f}"
            best = best if progress.best_cost is None else f", best cost {progress.best_cost:,.1f}"
            self.update(progress.fraction, f"{progress.stage}{best}")

    def note_once(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self.clear()
            output.note(text)

    def clear(self) -> None:
        if self._shown:
            self._draw(" " * (len(self._shown) + 2) + "\r")
            self._shown = ""

    def _draw(self, line: str) -> None:
        if line != self._shown:
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            self._shown = line


@contextmanager
def bar(label: str) -> Iterator[Bar]:
    shown = Bar(label)
    try:
        yield shown
    finally:
        shown.clear()


@contextmanager
def working(label: str) -> Iterator["Work"]:
    """For work on a map, which Ctrl-C interrupts."""
    from store.maps.work import Work

    with bar(label) as shown:
        yield Work(shown.update, on_note=shown.note_once)


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Yield a function that says whether Ctrl-C was pressed. A second press stops at once."""
    pressed = threading.Event()

    def on_press(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, on_press)
    try:
        with long_waits(should_stop=pressed.is_set):
            yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, before)
