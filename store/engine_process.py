"""The engine in a process of its own, for screens: the console never loads Numba.

Unlike a run, a call here waits in no queue and is not stored. Messages are pickles over the child's
standard input and output, which nobody else can reach.
"""

import os
import pickle
import queue
import select
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from engine.errors import MilkrunError

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 3.0  # compiling cannot be asked to stop

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Request = tuple[Any, threading.Event]


class Call(Protocol):
    """Calls a function of the engine: `call_here`, or the `call` of an `EngineProcess`."""

    def __call__(self, function: Callable[_P, _T], /, *args: _P.args, **kw: _P.kwargs) -> _T: ...


def call_here(function: Callable[_P, _T], /, *args: _P.args, **kw: _P.kwargs) -> _T:
    return function(*args, **kw)


def reporting(call: Call, on_progress: Callable[[Any], object]) -> Call:
    return lambda function, /, *args, **kw: call(function, *args, on_progress=on_progress, **kw)


class Stopped(MilkrunError):
    """The call was ended before it had a result."""

    title = "Stopped"


class EngineProcess:
    """Starts on the first call and serves one call at a time, from any thread."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()
        self._closed = False

    def call(self, function: Callable[_P, _T], /, *args: _P.args, **kw: _P.kwargs) -> _T:
        """Call the function in the child, and wait. Its module must import without Numba.

        The keywords `on_progress` and `should_stop` stay here, and are called from there.
        """
        on_progress: Any = kw.pop("on_progress", None)
        should_stop: Any = kw.pop("should_stop", None)
        request = (function, args, kw, on_progress is not None, should_stop is not None)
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
        return cast(_T, value)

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
                kind, value = _message(child.stdout.fileno())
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
    _write(child.stdin.fileno(), message)


def _write(descriptor: int, message: object) -> None:
    """A pickle, behind its length."""
    body = pickle.dumps(message)
    left = memoryview(len(body).to_bytes(8) + body)
    while left:
        left = left[os.write(descriptor, left) :]


def _message(descriptor: int) -> Any:
    """The next message, read without a buffer, whose content select() would not see."""
    return pickle.loads(_read(descriptor, int.from_bytes(_read(descriptor, 8))))


def _read(descriptor: int, size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (chunk := os.read(descriptor, min(size - len(data), 1 << 20))):
            raise EOFError
        data += chunk
    return data


def _serve() -> None:
    """The child answers calls until its parent is gone."""
    answers = os.dup(1)
    os.dup2(2, 1)  # whatever a library prints must not pass for an answer
    calls: queue.SimpleQueue[_Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        _write(answers, _answer(answers, *calls.get()))


def _listen(calls: queue.SimpleQueue[_Request]) -> None:
    """Hand over each request; None asks the latest one to stop."""
    stop = threading.Event()
    try:
        while True:
            if (request := _message(0)) is None:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((request, stop))
    finally:
        os._exit(0)  # the parent is gone, however it ended


def _answer(answers: int, request: Any, stop: threading.Event) -> tuple[str, object]:
    function, arguments, keywords, reports, stoppable = request
    if reports:
        keywords["on_progress"] = lambda value: _write(answers, ("progress", value))
    if stoppable:
        keywords["should_stop"] = stop.is_set
    try:
        return "result", function(*arguments, **keywords)
    except MilkrunError as error:
        return "error", error
    except Exception as error:
        return "error", MilkrunError(f"The engine failed: {type(error).__name__}: {error}")


if __name__ == "__main__":
    _serve()
