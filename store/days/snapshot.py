"""All that the project holds about the day that a dispatcher has open."""

import datetime as dt
from dataclasses import dataclass, replace

from store.days.absences import Absence, absent_on
from store.days.choice import Choice, usual_choice
from store.days.commits import CommittedDay, committed_day
from store.days.drafts import Draft
from store.days.learning import drift_warning
from store.days.left_over import LeftOver, left_over
from store.days.outcomes import Outcomes, day_outcomes
from store.days.saved_drafts import DraftOwner, draft_owners, interrupted_work, open_draft
from store.days.standing import (
    StandingPlan,
    instances_with_standing_plan,
    planned_weekdays,
    required_standing_plan,
)
from store.days.watch import is_over
from store.identity import unix_user
from store.project.file import Project


@dataclass(frozen=True)
class Opened:
    """The user's own draft, or else the day without one."""

    draft: Draft
    saved_at: dt.datetime | None
    replaces: dt.datetime | None  # when the draft that the reader had was saved


@dataclass(frozen=True)
class Snapshot:
    entries: int  # of the audit, when this was read
    names: list[str]  # of the instances that can be dispatched
    date: dt.date
    plan: StandingPlan
    committed: CommittedDay | None
    drift: str | None
    usual: Choice
    absent: tuple[Absence, ...]
    left: tuple[LeftOver, ...]  # by earlier days
    outcomes: Outcomes
    weekdays: frozenset[int]  # that have a plan of their own
    others: tuple[DraftOwner, ...] = ()
    opened: Opened | None = None  # unless the reader has it already


def read_snapshot(
    project: Project,
    wanted: tuple[str, dt.date | None] | None,
    known: Snapshot | None = None,
    saved_at: dt.datetime | None = None,
) -> Snapshot | None:
    """For the instance and date `wanted`, or else the running day; None without a standing plan.

    `known` is the last reading of that day, most of which holds until something is audited.
    `saved_at` tells which draft the reader has.
    """
    entries, user = project.stamp().entries, unix_user()
    # `entries` comes first, so what others change between these reads is read again next time.
    now = known if known and known.entries == entries else _audited(project, wanted, entries)
    if now is None:
        return None
    drafts = {each.user: each for each in draft_owners(project, now.plan.instance_id, now.date)}
    own, opened = drafts.pop(user, None), None
    if known is None or saved_at != (own and own.updated_at):
        opened = Opened(*open_draft(project, now.plan.instance_name, now.date), saved_at)
    return replace(now, others=tuple(drafts.values()), opened=opened)


def _audited(
    project: Project, wanted: tuple[str, dt.date | None] | None, entries: int
) -> Snapshot | None:
    if not (names := instances_with_standing_plan(project)):
        return None
    name, date = wanted or interrupted_work(project) or (names[0], None)
    date = date or running_date(project, name, dt.datetime.now())
    plan = required_standing_plan(project, name, date)
    committed, drift = committed_day(project, name, date), drift_warning(project, plan)
    usual, absent = usual_choice(project, plan), absent_on(project, name, date)
    left = left_over(project, plan, date)
    outcomes = day_outcomes(project, name, date) if committed else {}
    weekdays = planned_weekdays(project, name)
    return Snapshot(
        entries, names, date, plan, committed, drift, usual, absent, left, outcomes, weekdays
    )


def next_planned_date(date: dt.date, weekdays: frozenset[int], today: dt.date) -> dt.date:
    """After `date`, and not before today: after a Friday, that may be the Monday."""
    first = max(date.toordinal() + 1, today.toordinal())
    dates = (dt.date.fromordinal(min(first + n, dt.date.max.toordinal())) for n in range(7))
    return next((each for each in dates if each.weekday() in weekdays), date)


def running_date(project: Project, instance: str, now: dt.datetime) -> dt.date:
    """Today's, or yesterday's while a vehicle of that committed day is out."""
    yesterday = now.date() - dt.timedelta(days=1)
    last = committed_day(project, instance, yesterday)
    return now.date() if is_over(yesterday, last.day if last else None, now) else yesterday
