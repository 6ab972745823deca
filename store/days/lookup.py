"""Which vehicle served a customer on a date, from which plan, and who decided."""

import datetime as dt
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.dispatch.day import Day
from engine.model import Customer
from engine.model.orders import orders_in
from store.days.commits import Revision, day_of, list_revisions
from store.days.outcomes import Outcome, Result, outcome_records
from store.days.progress import has_time_of_day
from store.days.standing import Adoption, get_adoption
from store.instances.versions import list_instances
from store.project.file import Project
from store.text import Elapsed, clock, moment
from store.text.orders import carried_text, part_text

MOST_DELIVERIES = 50
NO_STOP: dict[str, Any] = dict.fromkeys(
    ("vehicle", "stop", "vehicle_id", "driver", "trip", "start")
)

_NO_ORDER = "had no order"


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
    order: str | None = None  # its id, if that is not the customer's
    recorded: Outcome | None = None  # what became of it. Only the latest revision has that
    corrected: tuple[Outcome, ...] = ()  # what was recorded before

    @property
    def result(self) -> str | None:
        return self.recorded.result.value if self.recorded else None

    @property
    def result_time(self) -> float | None:
        return self.recorded.time if self.recorded else None

    @property
    def result_reason(self) -> str | None:
        return self.recorded.reason if self.recorded else None

    @property
    def recorded_by(self) -> str | None:
        return self.recorded.user if self.recorded else None

    @property
    def _what_became(self) -> str:
        def signed(each: Outcome) -> str:
            return f"{each.words}, recorded by {each.user} at {moment(each.recorded_at)}"

        said = f"Outcome: {signed(self.recorded)}. " if self.recorded else ""
        if self.corrected:
            said += f"Recorded before: {'; '.join(map(signed, self.corrected))}. "
        return said

    @property
    def sentence(self) -> str:
        why = f": {self.reason}" if self.reason else ""
        who = f"order {self.order} of {self.customer}" if self.order else self.customer
        return (
            f"{self.date}, {self.instance}, revision {self.revision}"
            f"{'' if self.current else ' (replaced)'}: {who} {self.outcome}. "
            f"{self._what_became}"
            f"The standing plan was run {self.run_id}, adopted by {self.adopted_by}. "
            f"{self.decided_by} committed the day ({self.mode}) at "
            f"{moment(self.decided_at)}{why}."
        )


def deliveries(
    project: Project,
    customer: str,
    date: dt.date | None = None,
    instance: str | None = None,
    only_dates: Container[dt.date] | None = None,
) -> list[Delivery]:
    """Every revision of the days on which the customer ordered: the latest `MOST_DELIVERIES`.

    A revision has an entry for each of the customer's orders.
    """
    names = [instance] if instance else [i.name for i in list_instances(project, archived=True)]
    found = []
    for name in names:
        revisions = list_revisions(project, name, date)
        dates = {revision.date for revision in revisions if customer in revision.ordered}
        latest = {revision.date: revision for revision in reversed(revisions)}
        dates = {each for each in dates if only_dates is None or each in only_dates}
        found += [(r, r is latest[r.date]) for r in revisions if r.date in dates]
    found.sort(key=lambda pair: pair[0].date, reverse=True)
    answers: list[Delivery] = []
    for revision, current in found[:MOST_DELIVERIES]:
        day, adoption = day_of(project, revision), get_adoption(project, revision.adoption_id)
        entries = []
        for order in [order.id for order in day.orders if order.customer == customer] or [""]:
            visit = _delivery(day, revision, adoption, current, customer, order)
            entries += _by_order(visit, day.by_id[order]) if order else [visit]
        name, when = adoption.run.instance, revision.date
        records = outcome_records(project, name, when, when) if current else []
        answers += _with_outcomes(entries, records, customer)
    return answers


def _with_outcomes(
    entries: list[Delivery], records: Sequence[Outcome], customer: str
) -> Iterator[Delivery]:
    """An order that has an outcome is told of even if a later revision left it out."""
    own: dict[str, list[Outcome]] = {}
    for each in (each for each in records if each.customer == customer):
        own.setdefault(each.order, []).append(each)
    listed = {each.order or customer for each in entries if each.outcome != _NO_ORDER}
    gone = [id_ for id_ in own if id_ not in listed and own[id_][-1].result is not Result.OPEN]
    taken_out = replace(entries[0], outcome="was taken out of the day", **NO_STOP)
    entries = entries if listed or not gone else []
    for entry in (
        *entries,
        *(replace(taken_out, order=None if o == customer else o) for o in gone),
    ):
        if found := own.get(entry.order or customer):
            is_open = found[-1].result is Result.OPEN
            before = found if is_open else found[:-1]
            entry = replace(entry, recorded=None if is_open else found[-1], corrected=tuple(before))
        if entry.recorded is None and entry.stop and records:
            entry = replace(entry, outcome=f"{entry.outcome}; no outcome is recorded")
        yield entry


def _by_order(delivery: Delivery, visit: Customer) -> list[Delivery]:
    def of(order: Customer) -> Delivery:
        facts = filter(None, (part_text(visit), carried_text(order)))
        outcome = "; ".join([delivery.outcome, *(fact[0].lower() + fact[1:] for fact in facts)])
        return replace(
            delivery, order=None if order.id == order.customer else order.id, outcome=outcome
        )

    return [of(order) for order in orders_in(visit)]


def _delivery(
    day: Day, revision: Revision, adoption: Adoption, current: bool, customer: str, order: str
) -> Delivery:
    vehicle = stop = start = route = None
    if not order:
        outcome = _NO_ORDER
    elif (route := day.route_of.get(order)) is not None:
        vehicle, stop = day.shifts[route.shift].number, route.stops.index(order) + 1
        move = day.move_of.get(order)
        outcome = f"was stop {stop} of {day.route_label(route)}"
        outcome += route.driver and f", driven by {route.driver}"
        if route.schedule is not None:
            start = route.schedule.visits[stop - 1].start
            time = start if has_time_of_day(day, route.shift) else Elapsed(start)
            outcome += f", planned for {clock(time)}"
        outcome += f" ({move.remark})" if move else ""
    else:
        outcome = f"was not served ({day.why_unserved[order].rstrip('.')})"
    return Delivery(
        instance=adoption.run.instance,
        date=revision.date,
        revision=revision.number,
        current=current,
        customer=customer,
        vehicle=vehicle,
        stop=stop,
        outcome=outcome,
        run_id=revision.run_id,
        adopted_by=adoption.user,
        decided_by=revision.user,
        decided_at=revision.created_at,
        mode=revision.mode,
        reason=revision.reason,
        vehicle_id=route.vehicle_id if route else None,
        driver=route.driver if route else None,
        trip=route.trip if route else None,
        start=start,
        order=None if order in ("", customer) else order,
    )
