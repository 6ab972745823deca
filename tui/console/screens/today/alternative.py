"""The way that was not chosen, worked out in the background so that both can be compared."""

import asyncio
import threading
from collections.abc import Callable

from engine.dispatch.day import Day, Mode
from engine.dispatch.replan import replan
from engine.errors import MilkrunError
from engine.progress import Progress, Stage
from store.days.drafts import Draft
from store.engine_process import EngineProcess
from tui.console.screens.today import tasks

PAUSE_SECONDS = 0.8  # so that a run of ticks starts one search


class Alternative:
    """For a kept day this is its replanning, and for a replanned day the kept one."""

    def __init__(self, engine: EngineProcess, changed: Callable[[], None]) -> None:
        self.day: Day | None = None
        self.state = ""  # what to show while there is no day
        self.searching = self.compiling = False
        self._engine, self._changed = engine, changed
        self._of: Draft | None = None
        self._kept: Draft | None = None  # with its changes by hand, to come back to
        self._found: tuple[Day, Day] | None = None  # a day and its alternative, to come back to
        self._stop = threading.Event()
        self._task: asyncio.Task[None] | None = None
        self._then: Callable[[Day | MilkrunError], object] | None = None

    def consider(self, draft: Draft, eager: bool) -> None:
        """Follow the draft. Unless `eager`, a search waits until it is asked for."""
        if self._of is not None and draft.day is self._of.day and not draft.stale:
            return
        self.drop()
        if draft.stale or draft.day is None or not draft.orders:
            return
        self._of = draft
        if draft.day.mode is Mode.KEEP:
            self._kept = draft
            if self._found is not None and self._found[0] is draft.day:
                self.day = self._found[1]
            elif eager:
                self._start(draft, True, PAUSE_SECONDS)
        elif (kept := self._kept_like(draft)) is not None:
            self.day = kept
        else:
            self._start(draft, False, 0)

    def replanned(self, draft: Draft, then: Callable[[Day | MilkrunError], object]) -> None:
        """Call `then` with the draft's replanning, unless the draft changes first."""
        if self.day is not None and self.day.mode is Mode.REPLAN:
            then(self.day)
            return
        if not self.searching:
            self._start(draft, True, 0)
        self._then = then

    @property
    def awaited(self) -> bool:
        """Whether the dispatcher has chosen to replan, and the routes are still to come."""
        return self._then is not None

    def found(self, day: Day) -> bool:
        """Whether this is the day just as it was worked out here."""
        return self._found is not None and self._found[1] is day

    def call_off(self) -> None:
        """The search goes on, for the comparison alone."""
        self._then = None

    def drop(self) -> None:
        self._stop.set()
        self.day, self._of, self._then = None, None, None
        self.state, self.searching = "", False

    def _kept_like(self, draft: Draft) -> Day | None:
        kept = self._kept
        if kept is None or kept.day is None or draft.day is None:
            return None
        same = (kept.plan.key, kept.orders, kept.day.fleet)
        return kept.day if same == (draft.plan.key, draft.orders, draft.day.fleet) else None

    def _start(self, draft: Draft, search: bool, pause: float) -> None:
        self._stop.set()
        self._stop = threading.Event()
        self.state, self.searching = "searching…" if search else "…", False
        self._task = tasks.start(self._work(draft, search, pause, self._stop))

    async def _work(self, draft: Draft, search: bool, pause: float, stop: threading.Event) -> None:
        await asyncio.sleep(pause)
        if stop.is_set():
            return
        self.searching = search
        result: Day | MilkrunError
        try:
            if search:
                loop = asyncio.get_running_loop()
                result = await asyncio.to_thread(self._search, draft, stop, loop)
            else:
                result = (await asyncio.to_thread(draft.kept, self._engine.call)).current_day
        except MilkrunError as error:
            result = error
        if stop.is_set():
            return
        then, self._then = self._then, None
        self.state, self.searching = "", False
        if isinstance(result, MilkrunError):
            self.state = f"failed: {result.message}"
        elif result.mode is not draft.current_day.mode:
            self.day, self._found = result, (draft.current_day, result)
        if then is not None:
            then(result)
        self._changed()

    def _search(self, draft: Draft, stop: threading.Event, loop: asyncio.AbstractEventLoop) -> Day:
        def report(progress: Progress) -> None:
            if self.compiling != (progress.stage is Stage.COMPILING):
                self.compiling = not self.compiling
                loop.call_soon_threadsafe(self._changed)

        try:
            return self._engine.call(
                replan,
                draft.plan.standing,
                draft.current_day,
                on_progress=report,
                # Ending the compilation would only start it again.
                should_stop=lambda: stop.is_set() and not self.compiling,
            )
        finally:
            self.compiling = False
