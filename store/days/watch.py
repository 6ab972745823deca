"""What tells how far a committed day has come: the clock, and its outcomes."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from engine.dispatch.advancing import Moment
from engine.dispatch.day import Day
from engine.dispatch.under_way import Seen
from engine.model import DAY
from store import identity
from store.days.commits import CommittedDay
from store.days.outcomes import Outcomes, Result, by_stop
from store.days.standing import StandingPlan


@dataclass(frozen=True)
class Watch:
    committed: CommittedDay | None
    outcomes: Outcomes = field(default_factory=dict)
    now: Callable[[], float | None] = lambda: None  # minutes after the date's midnight

    @classmethod
    def by_clock(cls, committed: CommittedDay, outcomes: Outcomes) -> "Watch":
        """The clock counts from the date's midnight until the day is over."""
        date, day = committed.revision.date, committed.day

        def now() -> float | None:
            time = identity.local_now()
            runs = date <= time.date() and not is_over(date, day, time)
            return minutes_into(date, time) // 1 if runs else None

        return cls(committed, outcomes, now)

    def moment(self, plan: StandingPlan) -> Moment:
        """For a draft on that plan."""
        if (committed := self.committed) is None:
            return Moment(self.now())
        outdated = plan.version_id != committed.plan.version_id
        return Moment(self.now(), seen(self.outcomes), committed.day, outdated)


def seen(outcomes: Outcomes) -> Mapping[str, Seen]:
    return {
        stop: Seen(each.result is Result.DELIVERED, each.time)
        for stop, each in by_stop(outcomes).items()
    }


def minutes_into(date: dt.date, time: dt.datetime) -> float:
    return (time - dt.datetime.combine(date, dt.time())).total_seconds() / 60


def is_over(date: dt.date, day: Day | None, now: dt.datetime) -> bool:
    """A night's routes run on into the next date."""
    backs = [route.schedule.back for route in day.routes if route.schedule] if day else []
    return date < now.date() and minutes_into(date, now) >= max(backs, default=0)


def time_on(day: Day | None, minutes: float) -> float:
    """A time in the small hours is that of the next date, if it is nearer to the routes then."""
    times = [route.schedule for route in day.routes if route.schedule] if day else []
    if not times or (last := max(each.back for each in times)) <= DAY:
        return minutes
    return minutes + DAY * (minutes + DAY - last < min(each.start for each in times) - minutes)
