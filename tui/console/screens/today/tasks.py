"""Background work whose faults are not lost."""

import asyncio
from collections.abc import Coroutine
from typing import Any

from textual._context import active_app


def start(work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
    """A fault in a bare task would leave the day frozen, with old routes on the screen."""
    app, task = active_app.get(), asyncio.create_task(work)

    def raise_in_the_app(_: object) -> None:
        if not task.cancelled() and task.exception() is not None:
            app.call_later(task.result)

    task.add_done_callback(raise_in_the_app)
    return task
