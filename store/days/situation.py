"""All that the project holds about the day that a dispatcher has open."""

import datetime as dt
from dataclasses import dataclass, replace

from store.days.commits import CommittedDay, committed_day
from store.days.drafts import Draft, Editor, editors, interrupted_work, open_draft
from store.days.learning import drift_warning
from store.days.standing import StandingPlan, instances_with_standing_plan, required_standing_plan
from store.project import Project


@dataclass(frozen=True)
class Situation:
    entries: int  # of the audit, when this was read
    names: list[str]  # of the instances that can be dispatched
    date: dt.date
    plan: StandingPlan
    committed: CommittedDay | None
    drift: str | None
    editors: tuple[Editor, ...] = ()
    opened: tuple[Draft, dt.datetime | None] | None = None  # only in the first reading


def read_situation(
    project: Project, wanted: tuple[str, dt.date] | None, known: Situation | None
) -> Situation | None:
    """For the instance and date `wanted`, by default today's; None without any standing plan.

    `known` is the last reading of that day, most of which holds until something is audited.
    """
    entries, first = project.stamp().entries, known is None
    with project.read():
        if known is None or known.entries != entries:
            names = instances_with_standing_plan(project)
            if not names:
                return None
            name, date = wanted or interrupted_work(project) or (names[0], dt.date.today())
            plan = required_standing_plan(project, name)
            committed, drift = committed_day(project, name, date), drift_warning(project, plan)
            known = Situation(entries, names, date, plan, committed, drift)
        opened = open_draft(project, known.plan.instance_name, known.date) if first else None
        others = tuple(editors(project, known.plan.instance_id, known.date))
    return replace(known, editors=others, opened=opened)
