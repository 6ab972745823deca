"""The day that a dispatcher is working on: its changes, undo, and the saving of its draft."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.dispatch.day import Day, Mode, Refused
from engine.errors import MilkrunError
from engine.model import Customer, Instance
from engine.progress import Progress, Stage
from store.days.changes import Change
from store.days.choice import Choice
from store.days.commits import CommittedDay
from store.days.drafts import Draft, draft_of
from store.days.left_over import LeftOver, on_offer
from store.days.order_changes import making_way_for
from store.days.outcomes import Outcome, Outcomes
from store.days.report import earlier_departures, late_orders
from store.days.saved_drafts import drop_draft, save_draft
from store.days.snapshot import Opened, Snapshot
from store.engine_process import EngineProcess, reporting
from store.project.file import Project
from tui.console.screens.today import tasks
from tui.console.screens.today.alternatives import Alternatives
from tui.console.screens.today.progress import DayProgress

_UNDO_STEPS = 200
_PAINT_SECONDS = 0.05  # a tick is drawn before other threads compete for the interpreter

Wording = Callable[[Day, Day], str]  # of a change, from the day before and after it


class Remark(NamedTuple):
    text: str = ""
    tone: str = ""  # a class of the console: good, warning or error


class _Job(NamedTuple):
    step: Change
    said: Wording | None = None  # for a change by hand
    then: Callable[[], object] | None = None
    any_routes: bool = False  # will do; else it waits for the steady ones, if those are chosen


class DraftEditor:
    """Ticks apply at once. What needs the engine is done in turn, off the screen's thread.

    All methods are for the screen's thread. `changed` is called whenever there is news to show.
    """

    def __init__(
        self,
        project: Project,
        opened: Opened,
        engines: tuple[EngineProcess, EngineProcess],
        changed: Callable[[], None],
        hold_keys: Callable[[asyncio.Future[None]], None],
    ) -> None:
        draft, saved_at = opened.draft, opened.saved_at
        self.draft, self.saved_at = draft, saved_at
        self.latest = draft.plan
        self.committed: CommittedDay | None = None
        self.remark = Remark("Your draft of this day is back as you left it." if saved_at else "")
        self.compiling = False
        self.save_trouble = ""
        self.behind = False  # it was too busy to take in the last reading of the project
        self.usual = draft.choice  # what the instance's days start with
        self.alternatives = Alternatives(engines[1], self._take_chosen)
        self.left_over: tuple[LeftOver, ...] = ()
        self.progress = DayProgress()
        self._absent = draft.absent
        self._shows_routes = False
        self._said: Wording | None = None  # once the routes that were chosen have come
        self._project, self._changed = project, changed
        self._call = reporting(engines[0].call, self._report)
        self._hold_keys = hold_keys
        self._clean = None if saved_at else draft  # the day as it is without this draft
        self._changes = self._changes_saved = 0
        self._undo: deque[tuple[Draft, str]] = deque(maxlen=_UNDO_STEPS)  # with what came next
        self._jobs: deque[_Job] = deque()  # the first may be under way
        self._left = False
        self._epoch = 0  # rises when results that are under way no longer apply
        self._working: asyncio.Task[None] | None = None
        self._saving: asyncio.Task[None] | None = None
        self._loop = asyncio.get_running_loop()

    @property
    def instance(self) -> Instance:
        return self.latest.standing.instance

    @property
    def present(self) -> Day | None:
        """The draft's routes as they stand by now."""
        return self.progress.present(self.draft)

    @property
    def outcomes(self) -> Outcomes:
        return self.progress.outcomes

    @property
    def has_begun(self) -> bool:
        return self.progress.has_begun

    @property
    def edited(self) -> bool:
        """Whether there is anything here that the committed day does not have."""
        clean, draft = self._clean, self.draft
        if clean is None or draft.orders != clean.orders:
            return True
        if draft.day is None or clean.day is None:
            return draft.day is not None and draft.shifts.changed != clean.shifts.changed
        return not draft.day.same_as(clean.day)

    @property
    def awaited(self) -> bool:
        """Whether the routes of the chosen mode are still to come."""
        return self.draft.awaited and bool(self.draft.orders)

    @property
    def days(self) -> dict[Mode, Day]:
        """The day in each mode that is worked out."""
        draft = self.draft
        found = {m: day for m in Mode if isinstance(day := self.alternatives.found(m), Day)}
        if (day := draft.day) is not None and draft.orders:
            outdated = draft.awaited and draft.choice.mode is day.mode
            if not outdated and day.price in (None, draft.price):
                found[day.mode] = day
        return found

    @property
    def overtaken(self) -> bool:
        """Whether somebody committed the day after this draft was begun."""
        return self.committed is not None and self.committed.revision.number > self.draft.based_on

    @property
    def saved(self) -> bool:
        return self._changes == self._changes_saved and self.edited == (self.saved_at is not None)

    @property
    def busy(self) -> bool:
        return self.draft.stale or bool(self._jobs)

    @property
    def on_offer(self) -> list[LeftOver]:
        return on_offer(self.left_over, self.draft.orders) if self.left_over else []

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    # What happens in the project

    def follow(self, now: Snapshot) -> None:
        """Take in what the project holds now."""
        committed, self.behind = now.committed, False
        number = committed.revision.number if committed else 0
        if number < self.draft.based_on:
            return  # read before this editor's own commit
        if self.draft.choice == self.usual and not self.draft.orders and not committed:
            self.draft = replace(self.draft, choice=now.usual)
        if now.absent != self.draft.absent and not (self.edited or committed):
            self.draft = Draft(now.plan, now.date, choice=self.draft.choice, absent=now.absent)
        self._absent, self.left_over = now.absent, now.left
        self.latest, self.committed, self.usual = now.plan, committed, now.usual
        self.progress.follow(committed, now.outcomes)
        if (opened := now.opened) is not None and opened.draft.based_on == number:
            self._take_over(opened)
        if committed is not None and self.overtaken and not self.edited:
            self._begin_from(committed, Remark(f"{committed.revision.signature}.", "warning"))
            return
        if not self.overtaken:
            self._clean = self._without_draft()
        # A committed day is shown as it was dispatched, until it is worked on.
        draft = self.draft.following(now.plan) if self.edited or not committed else self.draft
        if draft.orders and draft.plan.key != self.draft.plan.key:
            said = "The instance or its standing plan has changed, and the routes follow it."
            self.remark = Remark(said, "warning")
        self._become(draft, derived=True)

    def _take_over(self, opened: Opened) -> None:
        """Show what another terminal made of the draft, unless it was changed here as well."""
        if opened.saved_at == self.saved_at or self.save_trouble:
            return
        if self._saving is not None or self._jobs or self.saved_at != opened.replaces:
            self.behind = True
            return
        said = f"The draft was {'changed' if opened.saved_at else 'dropped'} in another terminal."
        if opened.draft.based_on == self.draft.based_on:
            self._undo.append((self.draft, said))
        elif self.committed is not None:
            self._undo.clear()
            said = f"{self.committed.revision.signature}."
        self._abandon_jobs()
        self.draft = opened.draft
        self._clean = None  # until it is known what this draft changes
        self.saved_at, self.remark = opened.saved_at, Remark(said, "warning")

    def take_outcomes(self, news: Iterable[Outcome]) -> None:
        self.progress.take(news)
        self._become(self.draft, derived=True)

    def finish(self, committed: CommittedDay, calls: Sequence[str] = ()) -> None:
        """Go on from the day that was committed here. That removed its draft from the project."""
        said = f"Committed revision {committed.revision.number}. e writes the driver sheets."
        self.saved_at = None
        self._begin_from(
            committed, Remark(" ".join([said, *calls]), "warning" if calls else "good")
        )

    def _begin_from(self, committed: CommittedDay, remark: Remark) -> None:
        self.committed, self.remark = committed, remark
        self.progress.follow(committed, self.outcomes)
        self._clean = draft_of(committed, self.draft.choice)
        self._undo.clear()
        self._abandon_jobs()
        self._become(self._clean)

    def _without_draft(self) -> Draft:
        if self.committed is not None:
            return draft_of(self.committed, self.usual)
        return Draft(self.latest, self.draft.date, choice=self.usual, absent=self._absent)

    # What the dispatcher does

    def say(self, text: str, tone: str = "") -> None:
        self.remark = Remark(text, tone)
        self._changed()

    def set_orders(self, orders: Callable[[Draft], Iterable[Customer]], remark: Remark) -> None:
        current = self.draft.following(self.latest)
        draft = current.with_orders(orders(current))
        self.remark, self._said = remark, None
        if draft is not current:
            self._undo.append((self.draft, remark.text))
        self._become(self.draft if draft is current else draft)

    def add_orders(self, orders: Iterable[Customer], remark: Remark) -> None:
        self.set_orders(lambda draft: draft.taking(orders).orders, remark)

    def adjust(self, step: Change, said: Wording) -> None:
        """Change the routes, once they are there. `said` words the change."""
        self._queue(_Job(step, said))

    def when_ready(self, then: Callable[[], object], step: Change | None = None) -> None:
        """Call `then` once the routes are up to date, and `step` has looked at them."""
        self._queue(_Job(step or (lambda draft, _: draft), then=then))

    def choose(self, choose: Callable[[], object]) -> None:
        """Call `choose` in its turn, without waiting for the routes of an earlier choice."""
        self._queue(_Job(lambda draft, _: draft, then=choose, any_routes=True))

    def set_choice(self, choice: Choice, remark: str, said: Wording) -> None:
        """The routes follow when they are worked out. Then `said` replaces `remark`."""
        draft = self.draft
        if isinstance(self.alternatives.found(choice.mode), MilkrunError) or (
            choice.mode is Mode.REPLAN is draft.current_day.mode
        ):
            self.alternatives.forget(choice.mode)
        if draft.orders and not (draft.awaited and self._said):
            self._undo.append((draft, remark))
        self.remark, self._said = Remark(remark), said
        self._become(draft.choosing(choice))

    def set_price(self, price: float | None, remark: str) -> None:
        """For the comparison alone, while another mode is chosen."""
        self.remark = Remark(remark)
        self._become(replace(self.draft, choice=self.draft.choice._replace(price=price)))

    def show_routes(self, shown: bool) -> None:
        """A day is replanned only once its orders are in, since later ones change it little."""
        self._shows_routes = shown
        self._take_chosen()

    def _queue(self, job: _Job) -> None:
        self._jobs.append(job)
        self._hold_keys(self._start_work())  # or an undo typed ahead would undo the change before

    def undo(self) -> None:
        self._abandon_jobs()
        draft, change = self._undo.pop()
        self.remark = Remark(f"Undone: {change}")
        self._become(draft if self._is_clean(draft) else draft.following(self.latest))

    def drop(self) -> None:
        """Go back to the committed day, or to an empty one. This can be undone."""
        self._undo.append((self.draft, "The draft is dropped."))
        self._abandon_jobs()
        self._clean = self._without_draft()
        self.remark = Remark("The draft is dropped; u brings it back.")
        self._become(self._clean)

    def leave(self) -> None:
        """Stop working. The draft is still saved."""
        self._abandon_jobs()
        self.alternatives.drop()
        self._left, self._changed = True, lambda: None

    async def until_saved(self) -> None:
        while self._saving is not None:
            self._hold_keys(self._saving)  # they are meant for what follows
            await asyncio.shield(self._saving)

    def _is_clean(self, draft: Draft) -> bool:
        return self._clean is not None and not draft.stale and draft.day == self._clean.day

    # Working out and saving

    def _abandon_jobs(self) -> None:
        self._epoch += 1
        self._said = None
        self._jobs.clear()

    def _become(self, draft: Draft, derived: bool = False) -> None:
        """A `derived` draft follows from the last, so it is not saved again.

        A console that only shows a draft must not take it from the one that is changing it.
        """
        if self._left:
            return
        self.draft = draft = self.progress.watched(draft)
        self._changes += not derived
        if draft.stale:
            self._start_work()
        if self._saving is None and not self.saved:
            self._saving = tasks.start(self._save())
        self._take_chosen()

    def _take_chosen(self) -> None:
        draft, mode = self.draft, self.draft.choice.mode
        due = self.awaited and (self._shows_routes or mode is not Mode.REPLAN)
        repriced = self._clean is not None and draft.choice.price != self._clean.choice.price
        first = mode if due else Mode.STEADY if repriced else None
        if not self._left:
            self.alternatives.consider(draft, self.edited, first)
        if not due or (found := self.alternatives.found(mode)) is None:
            self._changed()
            return
        said, self._said = self._said, None
        if isinstance(found, MilkrunError):
            self.remark = Remark(f"{mode.title()} failed. {found.message}", "error")
            found = draft.current_day
        elif said is not None:
            self.remark = Remark(said(draft.current_day, found))
            if self._undo:
                self._undo[-1] = self._undo[-1][0], self.remark.text
        self._become(draft.with_day(found).settled(), derived=not said and mode is Mode.STEADY)

    def _start_work(self) -> asyncio.Task[None]:
        if self._working is None:
            self._working = tasks.start(self._work())
        return self._working

    async def _work(self) -> None:
        try:
            while not self._left and self.busy:
                if self.draft.stale:
                    await asyncio.sleep(_PAINT_SECONDS)
                    await self._do(_Job(Draft.dispatched))
                elif self._steady_is_near and not self._jobs[0].any_routes:
                    await asyncio.sleep(_PAINT_SECONDS)
                else:
                    await self._do_next()
        except MilkrunError as error:
            self._jobs.clear()
            self.remark = Remark(error.message, "error")
            if isinstance(error, Refused):
                self._take_back_orders(error)
        finally:
            self._working, self.compiling = None, False
            self._changed()

    def _take_back_orders(self, error: Refused) -> None:
        """Those that the day under way does not allow."""
        day = self.draft.day
        if day is not None and self.draft.orders != day.orders:
            while self._undo and self._undo[-1][0].orders != day.orders:
                self._undo.pop()
            if self._undo:
                self.remark = Remark(f"Not possible. {error.message}", "error")
                self._become(self._undo.pop()[0])

    @property
    def _steady_is_near(self) -> bool:
        chosen = self.awaited and self.draft.choice.mode is Mode.STEADY
        return chosen and not self.alternatives.compiling

    async def _do_next(self) -> None:
        job, epoch = self._jobs[0], self._epoch
        try:
            await self._do(job)
        except MilkrunError as error:
            job = job._replace(then=None)
            self.say(f"Not possible. {error.message}", "error")
        if epoch != self._epoch or (job.then is not None and self.draft.stale):
            return  # it was abandoned, or it looks again at the orders that came meanwhile
        self._jobs.popleft()
        if job.then is not None:
            job.then()

    async def _do(self, job: _Job) -> None:
        epoch, start = self._epoch, self.draft
        ready, result = await asyncio.to_thread(self._steps, start.following(self.latest), job.step)
        if epoch != self._epoch:
            return
        if job.said is not None and ready.day is not None and result.day is not None:
            self.remark, self._said = Remark(job.said(ready.day, result.day)), None
            self._undo.append((start, self.remark.text))
            result = result.settled()
        elif start.firm and start.stale and start.day and result.day and self.draft is start:
            days = start.day, result.day
            text = " ".join([self.remark.text, *late_orders(*days), *making_way_for(*days)])
            self.remark = self.remark._replace(text=text)
        if notices := _notices(start, result):
            self.remark = Remark(" ".join([self.remark.text, *notices]).strip(), "warning")
        if self.draft is not start:
            result = result.following(self.latest)
            if self.draft.orders != start.orders:  # some were ticked meanwhile
                result = result.with_orders(self.draft.orders)
        self._become(result, derived=job.said is None)

    def _steps(self, draft: Draft, step: Change) -> tuple[Draft, Draft]:
        ready = draft.dispatched(self._call)
        return ready, step(ready, self._call)

    def _report(self, progress: Progress) -> None:
        self.compiling = progress.stage is Stage.COMPILING
        self._loop.call_soon_threadsafe(self._changed)

    async def _save(self) -> None:
        trouble = ""
        try:
            while not self.saved:
                await asyncio.sleep(_PAINT_SECONDS)
                draft, project, saved_at = self.draft, self._project, self.saved_at
                changes = self._changes
                if self.edited:
                    self.saved_at = await asyncio.to_thread(save_draft, project, draft, saved_at)
                elif saved_at is not None:
                    await asyncio.to_thread(drop_draft, project, draft, saved_at)
                    self.saved_at = None
                self._changes_saved = changes
        except MilkrunError as error:
            trouble = error.message
        finally:
            self._saving = None
        if trouble != self.save_trouble:
            self.save_trouble = trouble
            self._changed()


def _notices(before: Draft, after: Draft) -> list[str]:
    """Pins that a change has lost, and committed departures that it has brought forward."""
    old, new = before.day, after.day
    if old is None or new is None:
        return []
    pins = () if new.notices is old.notices else new.notices
    return [*pins, *(earlier_departures(old, new) if before.based_on else ())]
