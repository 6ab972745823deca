"""Settings of Python and of libraries, which spare a command's start and end needless work."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from typing import NoReturn

# New objects between two searches for garbage. Imports and large tables make many that live to the
# end, and hardly any cycles. Most commands have ended before the first search is due.
_UNTIL_THE_FIRST, _BETWEEN_SEARCHES = 1_000_000, 100_000


def prepare() -> None:
    gc.set_threshold(_UNTIL_THE_FIRST)
    gc.callbacks.append(collect_as_usual)
    # NumPy's threads spin as they start, and its work here is too small to share out.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To find none, it would read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def collect_as_usual(*_: object) -> None:
    """Also for the console, which one long search would stall."""
    if collect_as_usual in gc.callbacks:
        gc.callbacks.remove(collect_as_usual)
        gc.set_threshold(_BETWEEN_SEARCHES)


class QuickEnd:
    """Leaves out the last step of Python's exit, which frees every object one by one.

    Make it first. Then threads are waited for as usual, and all other exit functions run before it.
    """

    def __init__(self) -> None:
        self._status: int | None = None
        atexit.register(self._leave)

    def exit(self, status: int) -> NoReturn:
        self._status = status
        sys.exit(status)

    def _leave(self) -> None:
        if self._status is not None:
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError, ValueError):
                    stream.flush()
            os._exit(self._status)
