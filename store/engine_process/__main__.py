"""The other end of `EngineProcess`: answers calls until its parent is gone."""

import os
import pkgutil
import queue
import threading
from typing import Any

from engine.errors import MilkrunError
from store.engine_process.messages import read_message, write_message

_Call = tuple[Any, threading.Event]


def main() -> None:
    answers = os.dup(1)
    os.dup2(2, 1)  # whatever a library prints must not pass for an answer
    calls: queue.SimpleQueue[_Call] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        write_message(answers, _answer(answers, *calls.get()))


def _listen(calls: queue.SimpleQueue[_Call]) -> None:
    """Hand over each request; None asks the latest one to stop."""
    stop = threading.Event()
    try:
        while True:
            if (request := read_message(0)) is None:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((request, stop))
    finally:
        os._exit(0)  # the parent is gone, however it ended


def _answer(answers: int, request: Any, stop: threading.Event) -> tuple[str, object]:
    target, arguments, keywords, reports, stoppable = request
    if reports:
        keywords["on_progress"] = lambda value: write_message(answers, ("progress", value))
    if stoppable:
        keywords["should_stop"] = stop.is_set
    try:
        return "result", pkgutil.resolve_name(target)(*arguments, **keywords)
    except MilkrunError as error:
        return "error", error
    except Exception as error:
        return "error", MilkrunError(f"The engine failed: {type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
