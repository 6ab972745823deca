"""Hands keys to the app one at a time, each once the one before it has had its effect.

A slow line delivers keys in bursts. Textual sends letters straight to the focus, so they would
overtake the Tab before them, or reach the page while the dialog that they are for is being read.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from textual import events
from textual.app import App, ScreenStackError
from textual.message_pump import MessagePump

PATIENCE_SECONDS = 5.0
_WAITS_A_QUEUE, _SECONDS_A_WAIT = 50, 0.02


class Keyboard:
    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._typed: deque[events.Key | events.Paste] = deque()
        self._awaited: set[asyncio.Future[Any]] = set()
        self._delivering: asyncio.Task[None] | None = None
        self.on_escape: Callable[[], object] | None = None  # stops what keys are waiting for

    @property
    def idle(self) -> bool:
        return self._delivering is None

    def type(self, event: events.Key | events.Paste) -> None:
        if isinstance(event, events.Key) and event.key == "ctrl+q":
            self._app.post_message(event)  # the way out never waits
            return
        if isinstance(event, events.Key) and event.key == "escape" and (stop := self.on_escape):
            self._typed.clear()  # they were meant for what would have followed
            stop()
            return
        self._typed.append(event)
        if self._delivering is None:
            self._delivering = asyncio.create_task(self._deliver())

    def wait_for(self, work: asyncio.Future[Any]) -> None:
        """Hold keys back until `work` is done, since it decides where they belong."""
        self._awaited.add(work)
        work.add_done_callback(self._awaited.discard)

    async def work_done(self, seconds: float) -> bool:
        """Wait that long at most for what keys wait for, and for what follows from it."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self._awaited:
                    await asyncio.wait(self._awaited)
        return not self._awaited

    async def _deliver(self) -> None:
        try:
            with suppress(ScreenStackError):  # the app has quit
                while self._typed and self._app.is_running:
                    if await self._ready():
                        self._app.post_message(self._typed.popleft())
                        await self._follow()
                    else:
                        self._give_up()
        finally:
            self._delivering = None

    async def _ready(self) -> bool:
        while self._awaited:
            if not await self.work_done(PATIENCE_SECONDS):
                return False
            await self._follow()
        return True

    def _give_up(self) -> None:
        """Keys are better lost than obeyed by the wrong page. Later ones work again."""
        self._typed.clear()
        self._awaited.clear()
        self._app.notify("This is taking a while, so the keys typed meanwhile were ignored.")

    async def _follow(self) -> None:
        """Wait out the queues from the focus up to the app, and those of whatever opens."""
        app, before = self._app, None
        while before != (before := app.focused or app.screen):
            for node in (app, *before.ancestors_with_self, app):
                await _queue_passed(node)
            await _queue_passed(app.screen)


async def _queue_passed(node: MessagePump) -> None:
    """Many short waits, since a slow handler that blocks the loop would use up a long one."""
    passed = asyncio.Event()
    for _ in range(_WAITS_A_QUEUE if node.call_later(passed.set) else 0):
        with suppress(TimeoutError):
            await asyncio.wait_for(passed.wait(), _SECONDS_A_WAIT)
        if passed.is_set() or not node.is_running:
            return
