"""A day as it leaves the project: its JSON, and what its sheets are made from."""

import datetime as dt

from engine.dispatch.check import check_day
from engine.dispatch.day import Day, Move
from engine.dispatch.serial import day_to_data
from engine.model import Customer
from engine.serial import Data
from store.days.clock_change import clock_warnings
from store.days.commits import CommittedDay, Revision
from store.days.order_data import with_numbers
from store.days.outcomes import Outcomes
from store.days.standing import StandingPlan
from store.errors import stored_content
from store.formats.writers.documents import Papers


def day_data(
    plan: StandingPlan, date: dt.date, day: Day, revision: Revision | None, outcomes: Outcomes
) -> Data:
    """A day's JSON. A preview has no revision."""
    return with_numbers(day_to_data(day), day) | {
        "instance": plan.instance_name,
        "date": date.isoformat(),
        "standing_run": plan.run_id,
        "committed": revision is not None,
        "revision": revision and revision.number,
        "reason": revision and revision.reason,
        "user": revision and revision.user,
        "outcomes": [each.to_data() for each in outcomes.values()],
    }


def day_papers(committed: CommittedDay, outcomes: Outcomes | None = None) -> Papers:
    """What driver sheets and the other exports of a day are made from."""
    day, plan, revision = committed.day, committed.plan, committed.revision
    with stored_content(f"day {revision.date}"):
        check_day(plan.standing, day)
    title = f"{plan.instance_name} · {revision.date} · revision {revision.number}"
    if committed.replaced_by is not None:
        title += f", REPLACED by {committed.replaced_by.number}"
    return Papers(
        instance=plan.standing.instance_of(day),
        plan=day.plan,
        title=title,
        numbers=tuple(route.standing_route for route in day.routes),
        labels=tuple(day.label(route.shift) for route in day.routes),
        notes={move.order: _note(move, day.by_id[move.order], plan) for move in day.moves},
        unserved={day.by_id[id_]: why for id_, why in day.why_unserved.items()},
        usual=plan.standing.instance,
        data=day_data(plan, revision.date, day, revision, outcomes or {}),
        warnings=(*clock_warnings(revision.date, day), *(f"{each.reason}." for each in day.late)),
        outcomes={id_: (o.result.value, o.time, o.reason) for id_, o in (outcomes or {}).items()},
        gone=frozenset((*day.reached, *day.aboard)),
        date=revision.date,
        breakdowns=tuple(map(day.under_way.breakdown_on, day.routes)) if day.under_way else (),
    )


def _note(move: Move, order: Customer, plan: StandingPlan) -> str:
    """The driver has not been there before, so the sheet says where it is."""
    if (at := order.position) is None or order.address or not plan.standing.instance.geographic:
        return move.remark
    return f"{move.remark}; at {at.y:.5f}, {at.x:.5f}"
