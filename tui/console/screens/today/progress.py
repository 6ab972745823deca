"""How far the open day has come. It is worked out again only when a minute or a record is new."""

from collections.abc import Iterable
from dataclasses import replace
from operator import is_

from engine.dispatch.day import Day
from engine.errors import MilkrunError
from store import identity
from store.days.commits import CommittedDay
from store.days.drafts import Draft, draft_of
from store.days.outcomes import Outcome, Outcomes, Result
from store.days.revising import conflict
from store.days.watch import Watch


class DayProgress:
    def __init__(self) -> None:
        self.watch: Watch | None = None
        self._known: tuple[object, ...] = ()
        self._present: Day | None = None
        self._conflict = ""

    @property
    def outcomes(self) -> Outcomes:
        return self.watch.outcomes if self.watch else {}

    @property
    def has_begun(self) -> bool:
        """Whether the day is committed, and its date has come."""
        committed = self.watch.committed if self.watch else None
        return committed is not None and committed.revision.date <= identity.local_now().date()

    @property
    def runs(self) -> bool:
        return self.watch is not None and self.watch.now() is not None

    def takes_outcome(self, stop: str | None) -> bool:
        committed = self.watch.committed if self.watch else None
        return committed is not None and self.has_begun and stop in committed.day.route_of

    def follow(self, committed: CommittedDay | None, outcomes: Outcomes) -> None:
        known = self.watch.committed if self.watch else None
        if committed is None:
            self.watch = None
        elif known is None or (known.revision, self.outcomes) != (committed.revision, outcomes):
            self.watch = Watch.by_clock(committed, outcomes)

    def take(self, news: Iterable[Outcome]) -> None:
        """What was recorded here, so that the next key need not wait for the project."""
        if self.watch is not None:
            known = {**self.outcomes, **{each.order: each for each in news}}
            outcomes = {id_: each for id_, each in known.items() if each.result is not Result.OPEN}
            self.watch = replace(self.watch, outcomes=outcomes)

    def watched(self, draft: Draft) -> Draft:
        watch = self.watch if draft.based_on else None
        return draft if draft.watch is watch else replace(draft, watch=watch)

    def present(self, draft: Draft) -> Day | None:
        self._work_out(draft)
        return self._present

    def conflict(self, draft: Draft) -> str:
        self._work_out(draft)
        return self._conflict

    def told(self) -> Day | None:
        """The committed day as it stands now."""
        if self.watch is None or self.watch.committed is None:
            return None
        return self.watched(draft_of(self.watch.committed)).present

    def _work_out(self, draft: Draft) -> None:
        now = draft.watch.now() if draft.watch else None
        known = (draft.day, draft.watch, draft.stale, now)
        if known[2:] == self._known[2:] and all(map(is_, known[:2], self._known[:2])):
            return
        self._known, self._present, self._conflict = known, draft.day, ""
        if draft.day is not None and not draft.stale:
            try:
                self._present, self._conflict = draft.present, conflict(draft)
            except MilkrunError as error:
                self._conflict = error.message
