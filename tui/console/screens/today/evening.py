"""The day at other balances, worked out in the background once nothing else is waited for."""

import asyncio
import threading
from collections.abc import Callable

from engine.dispatch.day import Day, Mode
from engine.dispatch.fair_hours import at_balance, spread, usual_balances, working_minutes
from engine.errors import MilkrunError
from store.days.drafts import Draft
from store.engine_process import EngineProcess
from tui.console.screens.today import alternatives, tasks
from tui.console.screens.today.draft_editor import DraftEditor

_UNEVEN = 60  # minutes between the shortest and the longest day
_WORTH_SAYING = 0.75  # of that difference is left at most


class Evening:
    """Its offers hold for one day, and are dropped with it."""

    def __init__(self, engine: EngineProcess, changed: Callable[[], None]) -> None:
        self.offers: dict[float, Day | None] = {}  # by balance; None while it is not worked out
        self.failure = ""
        self.watcher: Callable[[], None] | None = None  # who wants them all, and at once
        self._engine, self._changed = engine, changed
        self._draft: Draft | None = None
        self._wanted = False
        self._running: threading.Event | None = None  # setting it stops the search

    @property
    def day(self) -> Day | None:
        return self._draft.day if self._draft else None

    @property
    def best(self) -> Day | None:
        """At the mildest balance that makes a clear difference."""
        limit = _WORTH_SAYING * spread(self.day) if self.day else 0
        return next((d for d in self._stronger().values() if d and spread(d) <= limit), None)

    @property
    def in_vain(self) -> bool:
        stronger = self._stronger()
        return bool(stronger) and all(stronger.values()) and self.best is None

    def _stronger(self) -> dict[float, Day | None]:
        now = self._draft.plan.standing.instance.balance if self._draft else 0
        return {balance: day for balance, day in self.offers.items() if balance > now}

    def consider(self, editor: DraftEditor, in_sight: bool) -> None:
        draft = editor.draft
        day = None if draft.stale or editor.awaited else draft.day
        under_way = editor.present is not None and editor.present.under_way is not None
        if day is None or under_way or len(working_minutes(day)) < 2:
            self.drop()
            return
        if day is not self.day:
            self.drop()
            now = draft.plan.standing.instance.balance
            balances = sorted({0.0, *usual_balances(day)} - {now})
            self._draft, self.offers = draft, dict.fromkeys(balances)
        idle = not any(map(editor.alternatives.expected, Mode))
        self._wanted = in_sight and idle and editor.edited and spread(day) >= _UNEVEN
        self._go_on()

    def watch(self, watcher: Callable[[], None] | None) -> None:
        self.watcher, self.failure = watcher, ""
        self._stop()
        self._go_on()

    def drop(self) -> None:
        self._stop()
        self._draft, self.offers, self.failure = None, {}, ""

    def _stop(self) -> None:
        if self._running is not None:
            self._running.set()
        self._running = None

    def _go_on(self) -> None:
        unasked = self._stronger() if self._wanted and self.best is None else {}
        due = [b for b, day in (self.offers if self.watcher else unasked).items() if day is None]
        if not due or self.failure or self._draft is None:
            self._stop()
        elif self._running is None:
            self._running = threading.Event()
            self._task = tasks.start(self._work(self._draft, due[0], self._running))

    async def _work(self, draft: Draft, balance: float, stop: threading.Event) -> None:
        await asyncio.sleep(0 if self.watcher else alternatives.PAUSE_SECONDS)
        if stop.is_set():
            return
        standing, day, failure = draft.plan.standing, draft.current_day, ""

        def search() -> Day:
            return self._engine.call(
                at_balance, standing, day, balance, draft.price, should_stop=stop.is_set
            )

        try:
            found = await asyncio.to_thread(search)
        except MilkrunError as error:
            found, failure = None, error.message
        if not stop.is_set():
            self._running, self.offers[balance], self.failure = None, found, failure
            self._go_on()
            self._changed()
            if self.watcher is not None:
                self.watcher()
