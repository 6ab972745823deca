"""Which vehicle served a customer on a date, from which plan, and who decided."""

import datetime as dt
from dataclasses import dataclass

from store.days.commits import CommittedDay, list_revisions, open_revision
from store.instances.versions import list_instances
from store.project.file import Project
from store.text import clock, moment

MOST_DELIVERIES = 50


@dataclass(frozen=True, slots=True)
class Delivery:
    instance: str
    date: dt.date
    revision: int
    current: bool  # no later revision replaced it
    customer: str
    vehicle: int | None  # its number, as in the day's JSON
    stop: int | None
    outcome: str
    run_id: int
    adopted_by: str
    decided_by: str
    decided_at: dt.datetime
    mode: str
    reason: str
    vehicle_id: str | None
    driver: str | None
    trip: int | None
    start: float | None  # of service as planned, in minutes after the first midnight

    @property
    def sentence(self) -> str:
        why = f": {self.reason}" if self.reason else ""
        return (
            f"{self.date}, {self.instance}, revision {self.revision}"
            f"{'' if self.current else ' (replaced)'}: {self.customer} {self.outcome}. "
            f"The standing plan was run {self.run_id}, adopted by {self.adopted_by}. "
            f"{self.decided_by} committed the day ({self.mode}) at "
            f"{moment(self.decided_at)}{why}."
        )


def deliveries(
    project: Project, customer: str, date: dt.date | None = None, instance: str | None = None
) -> list[Delivery]:
    """Every revision of the days on which the customer ordered: the latest `MOST_DELIVERIES`."""
    with project.read():
        names = [instance] if instance else [i.name for i in list_instances(project, archived=True)]
        found = []
        for name in names:
            revisions = list_revisions(project, name, date)
            dates = {revision.date for revision in revisions if customer in revision.ordered}
            latest = {revision.date: revision for revision in reversed(revisions)}
            found += [(r, r is latest[r.date]) for r in revisions if r.date in dates]
    found.sort(key=lambda pair: pair[0].date, reverse=True)
    return [
        _delivery(open_revision(project, revision), current, customer)
        for revision, current in found[:MOST_DELIVERIES]
    ]


def _delivery(committed: CommittedDay, current: bool, customer: str) -> Delivery:
    day, revision = committed.day, committed.revision
    vehicle = stop = start = None
    if (route := day.route_of.get(customer)) is not None:
        vehicle, stop = route.number, route.stops.index(customer) + 1
        move = day.move_of.get(customer)
        outcome = f"was stop {stop} of {day.route_label(route)}"
        outcome += route.driver and f", driven by {route.driver}"
        if route.schedule is not None:
            start = route.schedule.visits[stop - 1].start
            outcome += f", planned for {clock(start)}"
        outcome += f" ({move.remark})" if move else ""
    elif customer in day.by_id:
        outcome = f"was not served ({day.why_unserved[customer].rstrip('.')})"
    else:
        outcome = "had no order"
    return Delivery(
        instance=committed.plan.instance_name,
        date=revision.date,
        revision=revision.number,
        current=current,
        customer=customer,
        vehicle=vehicle,
        stop=stop,
        outcome=outcome,
        run_id=revision.run_id,
        adopted_by=committed.plan.adoption.user,
        decided_by=revision.user,
        decided_at=revision.created_at,
        mode=revision.mode,
        reason=revision.reason,
        vehicle_id=route.vehicle_id if route else None,
        driver=route.driver if route else None,
        trip=route.trip if route else None,
        start=start,
    )
