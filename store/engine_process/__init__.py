"""The engine in a process of its own, for screens: the console never loads Numba.

Unlike a run, a call here waits in no queue and is not stored. Messages are pickles over the child's
standard input and output, which nobody else can reach.
"""

import pickle
import select
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from engine.errors import MilkrunError
from store.engine_process.messages import read_message, write_message

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 3.0  # compiling cannot be asked to stop


class Stopped(MilkrunError):
    """The call was ended before it had a result."""

    title = "Stopped"


class EngineProcess:
    """Starts on the first call and serves one call at a time, from any thread."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()
        self._closed = False

    def call(
        self,
        target: str,
        *arguments: object,
        on_progress: Callable[[Any], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
        **keywords: object,
    ) -> Any:
        """Call `target`, a "module:function", in the child, and wait for its result.

        Where `on_progress` or `should_stop` is given, the function gets a keyword of that name.
        """
        request = (target, arguments, keywords, on_progress is not None, should_stop is not None)
        with self._turn:
            if should_stop is not None and should_stop():
                raise Stopped("The engine was stopped before it began.")
            try:
                child = self._running()
                _send(child, request)
                kind, value = self._answer(child, on_progress, should_stop)
            except BaseException as error:
                self._end()
                if self._closed:
                    raise Stopped("The engine was closed.") from None
                if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                    raise MilkrunError(
                        "The engine's process ended unexpectedly, perhaps for lack of memory. "
                        "Nothing was changed; please try again."
                    ) from None
                raise
        if kind == "error":
            raise value
        return value

    def close(self) -> None:
        """End the child. A call that is under way raises `Stopped`, and so does any later one."""
        self._closed = True
        if (child := self._child) is not None:
            child.kill()
        with self._turn:
            self._end()

    def _running(self) -> subprocess.Popen[bytes]:
        if self._closed:
            raise Stopped("The engine was closed.")
        if self._child is None or self._child.poll() is not None:
            self._end()
            # -P: a folder named `store` or `engine` in the working folder must not shadow ours.
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "store.engine_process"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        return self._child

    def _answer(
        self,
        child: subprocess.Popen[bytes],
        on_progress: Callable[[Any], object] | None,
        should_stop: Callable[[], bool] | None,
    ) -> tuple[str, Any]:
        assert child.stdout is not None
        deadline = None
        while not self._closed:
            if deadline is None and should_stop is not None and should_stop():
                _send(child, None)
                deadline = time.monotonic() + _GRACE_SECONDS
            if select.select([child.stdout], [], [], _POLL_SECONDS)[0]:
                kind, value = read_message(child.stdout.fileno())
                if kind != "progress":
                    return kind, value
                if on_progress is not None:
                    on_progress(value)
            elif deadline is not None and time.monotonic() > deadline:
                break
        raise Stopped("The engine was stopped before it had a result.")

    def _end(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.kill()
            with suppress(OSError), child:
                pass  # leaving the block closes the pipes and waits


def _send(child: subprocess.Popen[bytes], message: object) -> None:
    assert child.stdin is not None
    write_message(child.stdin.fileno(), message)
