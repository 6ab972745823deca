"""The day's orders in every mode, worked out in the background so that they can be compared."""

import asyncio
import threading
import time
from collections.abc import Callable

from engine.dispatch.day import Day, Mode
from engine.errors import MilkrunError
from engine.progress import Progress, Stage
from store.days.choice import KEEP, Choice
from store.days.drafts import Draft
from store.engine_process import EngineProcess, reporting
from tui.console.screens.today import tasks

PAUSE_SECONDS = 0.8  # so that a run of ticks starts one search


class Alternatives:
    """All come from one day, and hold for as long as the draft has that day or one of them."""

    def __init__(self, engine: EngineProcess, changed: Callable[[], None]) -> None:
        self.compiling = False
        self._engine, self._changed = engine, changed
        self._base: Draft | None = None
        self._draft: Draft | None = None
        self._kept: Draft | None = None  # with its changes by hand, to come back to
        self._found: dict[Choice, Day | MilkrunError] = {}
        self._known: list[Day] = []
        self._eager = False
        self._first: Mode | None = None
        self._not_before = 0.0
        self._running: tuple[Choice, bool] | None = None  # and whether it has begun
        self._stop = threading.Event()
        self._task: asyncio.Task[None] | None = None

    def consider(self, draft: Draft, eager: bool, first: Mode | None) -> None:
        """Follow the draft. `first` does not wait, and unless `eager` no other is searched for."""
        if draft.stale or draft.day is None or not draft.orders:
            self.drop()
            return
        if not self.made(draft.day):
            self.drop()
            self._base, self._known = draft, [draft.day]
            self._not_before = time.monotonic() + PAUSE_SECONDS
            if draft.day.mode is Mode.KEEP:
                self._kept = draft
            elif draft.day.mode is Mode.STEADY and not draft.firm:
                self._base = self._kept if self._kept_like(draft) else draft
            if (kept := self._kept_like(draft)) is not None:
                self._remember(KEEP, kept)
        self._draft, self._eager, self._first = draft, eager, first
        self._go_on()

    def made(self, day: Day) -> bool:
        return any(day is known for known in self._known)

    def found(self, mode: Mode) -> Day | MilkrunError | None:
        """At the draft's price; None while it is not worked out."""
        return self._found.get(self._key(mode)) if self._draft else None

    def expected(self, mode: Mode) -> bool:
        return mode in self._wanted()

    def forget(self, mode: Mode) -> None:
        """So that it is searched for again."""
        if self._draft is not None:
            self._found.pop(self._key(mode), None)

    def drop(self) -> None:
        self._stop.set()
        self._base = self._draft = self._running = None
        self._found, self._known = {}, []

    def _key(self, mode: Mode) -> Choice:
        assert self._draft is not None
        return Choice(mode, self._draft.price if mode is Mode.STEADY else None)

    def _remember(self, choice: Choice, result: Day | MilkrunError) -> None:
        self._found[choice] = result
        if isinstance(result, Day):
            self._known.append(result)

    def _kept_like(self, draft: Draft) -> Day | None:
        kept = self._kept
        if kept is None or kept.day is None or draft.day is None:
            return None
        same = (kept.plan.key, kept.orders, kept.day.shifts)
        return kept.day if same == (draft.plan.key, draft.orders, draft.day.shifts) else None

    def _wanted(self) -> list[Mode]:
        if self._draft is None:
            return []
        shown = self._draft.current_day.mode
        others = [m for m in Mode if m is not shown and (self._eager or m is Mode.KEEP)]
        return [mode for mode in (self._first, *others) if mode and self.found(mode) is None]

    def _go_on(self) -> None:
        wanted = self._wanted()
        keys = [self._key(mode) for mode in wanted]
        urgent = bool(wanted) and wanted[0] in (self._first, Mode.KEEP)
        if self._running is not None:
            running, begun = self._running
            if running in keys and (not urgent or (begun and running == keys[0])):
                return
        self._stop.set()
        self._running = None
        if keys:
            self._stop, self._running = threading.Event(), (keys[0], urgent)
            pause = 0 if urgent else self._not_before - time.monotonic()
            self._task = tasks.start(self._work(keys[0], pause, self._stop))

    async def _work(self, choice: Choice, pause: float, stop: threading.Event) -> None:
        await asyncio.sleep(pause)
        if stop.is_set() or self._base is None or self._draft is None:
            return
        self._running = choice, True
        again = choice.mode is Mode.REPLAN is self._draft.current_day.mode
        start, loop = self._draft if again else self._base, asyncio.get_running_loop()
        result: Day | MilkrunError
        try:
            result = await asyncio.to_thread(self._worked_out, start, choice, stop, loop)
        except MilkrunError as error:
            result = error
        if not stop.is_set():
            self._running = None
            self._remember(choice, result)
            self._go_on()
            self._changed()

    def _worked_out(
        self, draft: Draft, choice: Choice, stop: threading.Event, loop: asyncio.AbstractEventLoop
    ) -> Day:
        def report(progress: Progress) -> None:
            compiling = progress.stage is Stage.COMPILING and choice.mode is not Mode.KEEP
            if self.compiling != compiling:
                self.compiling = compiling
                loop.call_soon_threadsafe(self._changed)

        def stopped() -> bool:
            return stop.is_set() and not self.compiling  # ending that would only start it again

        try:
            return draft.worked_out(reporting(self._engine.call, report), choice, None, stopped)
        finally:
            self.compiling = False
