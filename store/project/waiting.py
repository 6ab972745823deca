"""Waiting while another program holds the project file.

SQLite's own wait is silent and deaf to signals, so it is kept short, and repeated here.
"""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from engine.errors import MilkrunError

ATTEMPT_SECONDS = 0.2
LONG_SECONDS = 2.0
BUSY_SECONDS = 120.0

_T = TypeVar("_T")


class StoppedWaiting(MilkrunError):
    title = "The project is in use"


class _Listener(NamedTuple):
    tell: Callable[[str], object]
    should_stop: Callable[[], bool]


_listeners: list[_Listener] = []


@contextmanager
def long_waits(
    tell: Callable[[str], object] = lambda text: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Iterator[None]:
    """Meanwhile a long wait, in any thread, is told once, and ends when `should_stop` says so."""
    _listeners.append(listener := _Listener(tell, should_stop))
    try:
        yield
    finally:
        _listeners.remove(listener)


def is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


def patiently(path: Path, attempt: Callable[[], _T]) -> _T:
    began, told = time.monotonic(), False
    while True:
        try:
            return attempt()
        except sqlite3.OperationalError as error:
            waited = time.monotonic() - began
            if not is_busy(error) or waited >= BUSY_SECONDS:
                raise
        if waited >= LONG_SECONDS:
            listeners = list(_listeners)
            if any(listener.should_stop() for listener in listeners):
                raise StoppedWaiting(f"Stopped waiting for {path}, which is in use.")
            for listener in () if told else listeners:
                listener.tell(f"Waiting for {path}, which another program is using.")
            told = True
        time.sleep(0.005)  # in some states SQLite does not wait at all
