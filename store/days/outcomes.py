"""What became of a committed day's orders. A correction is a further record; the last counts."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlmodel import col, select

from engine.dispatch.day import Day
from engine.errors import InputError
from engine.model import Customer
from engine.model.orders import numbers_of, orders_in
from store.days.commits import CommittedDay, Revision, checked_reason, day_of, list_revisions
from store.errors import ConflictError, stored_content
from store.identity import now, unix_user
from store.instances.versions import instance_info
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import DayRow, OutcomeRow
from store.text import capitalized, clock

_MOST_NAMED = 3  # orders in an entry's summary


class Result(StrEnum):
    DELIVERED = "delivered"
    FAILED = "failed"
    DROPPED = "dropped"  # failed or unserved, and not to be carried over
    OPEN = "open"  # takes back what was recorded


@dataclass(frozen=True, slots=True)
class Report:
    """What somebody says of an order, or of all the orders of a stop or customer."""

    id: str
    result: Result
    reason: str = ""
    time: float | None = None  # minutes after the date's midnight
    typed: bool = False  # then a customer's id means all its orders, not only the one with that id


@dataclass(frozen=True, slots=True)
class Outcome:
    date: dt.date
    order: str  # its number; without one, the id of its stop
    customer: str
    stop: str  # the id that the day's routes know it by
    result: Result
    time: float | None  # minutes after the date's midnight
    reason: str
    revision: int  # of the day, when this was recorded
    user: str
    recorded_at: dt.datetime

    @property
    def label(self) -> str:
        return _label(self.order, self.customer)

    @property
    def subject(self) -> str:
        """The label at the start of a sentence. An id keeps its case."""
        return self.label if self.order == self.customer else capitalized(self.label)

    @property
    def words(self) -> str:
        return _words(self.result, self.time, self.reason)

    def to_data(self) -> dict[str, Any]:
        return {
            "customer": self.customer,
            "order": self.order,
            "outcome": self.result.value,
            "time": self.time,
            "reason": self.reason,
        }


Outcomes = Mapping[str, Outcome]  # of one day, by order
NO_OUTCOMES: Outcomes = {}


def day_outcomes(project: Project, instance: str, date: dt.date) -> Outcomes:
    return outcomes_by_day(project, instance, date, date).get(date, {})


def outcomes_of(project: Project, committed: CommittedDay) -> Outcomes:
    """A revision that was replaced has none: it is not what was driven."""
    name, date = committed.plan.instance_name, committed.revision.date
    return {} if committed.replaced_by else day_outcomes(project, name, date)


def outcomes_by_day(
    project: Project, instance: str, since: dt.date | None = None, until: dt.date | None = None
) -> dict[dt.date, Outcomes]:
    """As last corrected. A day without any is left out."""
    latest = {(o.date, o.order): o for o in outcome_records(project, instance, since, until)}
    days: dict[dt.date, dict[str, Outcome]] = {}
    for each in latest.values():
        if each.result is not Result.OPEN:
            days.setdefault(each.date, {})[each.order] = each
    return dict(days)


def by_stop(outcomes: Outcomes) -> dict[str, Outcome]:
    """Of the stops that have one. Where a visit's orders differ, what went wrong stands for it."""
    delivered_first = sorted(outcomes.values(), key=lambda o: o.result is not Result.DELIVERED)
    return {each.stop: each for each in delivered_first}


def outcome_records(
    project: Project, instance: str, since: dt.date | None = None, until: dt.date | None = None
) -> list[Outcome]:
    """With those that were corrected, the oldest first."""
    return _read(
        project,
        OutcomeRow.instance_id == instance_info(project, instance).id,
        OutcomeRow.date >= (since or dt.date.min),
        OutcomeRow.date <= (until or dt.date.max),
    )


def outcomes_by_id(project: Project, ids: Sequence[int]) -> list[Outcome]:
    """Of rows that were written together."""
    return _read(project, col(OutcomeRow.id).between(min(ids), max(ids)))


def _read(project: Project, *conditions: Any) -> list[Outcome]:
    row = OutcomeRow
    columns: list[Any] = [row.date, row.order_id, row.customer, row.stop, row.outcome, row.time]
    columns += [row.reason, DayRow.revision, row.user, row.created_at]
    query = select(*columns).join(DayRow, col(DayRow.id) == row.day_id).where(*conditions)
    with stored_content("outcomes"):
        with project.read() as session:
            rows = session.exec(query.order_by(col(row.id))).all()
        return [Outcome(*each[:4], Result(each[4]), *each[5:]) for each in rows]  # type: ignore[call-arg]


def record_outcomes(
    project: Project,
    instance: str,
    date: dt.date,
    reports: Iterable[Report],
    revision: int | None = None,
    only_open: bool = False,
) -> list[Outcome]:
    """All or none, in one audit entry. Returns those that are news, so a script can run twice.

    `revision` is the one that the user has seen. With `only_open`, no outcome is corrected.
    """
    with project.write() as session:
        latest = _latest(project, instance, date, revision)
        known = day_outcomes(project, instance, date)
        instance_id = instance_info(project, instance).id
        rows = [
            OutcomeRow(
                instance_id=instance_id,
                date=date,
                day_id=latest.id,
                order_id=order.id,
                customer=order.customer,
                stop=stop,
                outcome=report.result.value,
                time=report.time,
                reason=report.reason,
            )
            for order, stop, report in resolved(day_of(project, latest), date, reports, known)
            if _is_news(report, known.get(order.id)) and not (only_open and order.id in known)
        ]
        if not rows:
            return []
        summary = f"{instance} {date}: {_summary(rows, known)}"
        record(session, Kind.OUTCOME, summary, rows[0], *rows[1:], instance_id=instance_id)
        return outcomes_by_id(project, [row.id for row in rows])


def with_reports(
    day: Day, revision: Revision, known: Outcomes, reports: Iterable[Report]
) -> Outcomes:
    """As they would be if these were recorded."""
    outcomes = dict(known)
    for order, stop, report in resolved(day, revision.date, reports, known):
        if report.result is Result.OPEN:
            outcomes.pop(order.id, None)
        elif _is_news(report, known.get(order.id)):
            whose = revision.date, order.id, order.customer, stop
            what = report.result, report.time, report.reason
            outcomes[order.id] = Outcome(*whose, *what, revision.number, unix_user(), now())
    return outcomes


def as_planned(day: Day, shift: str | None = None) -> list[Report]:
    """With `only_open`, these close a vehicle or the whole day."""
    routes = day.routes if shift is None else day.trips_of(shift)
    stops = (day.by_id[stop] for route in routes for stop in route.stops)
    return [Report(order.id, Result.DELIVERED) for stop in stops for order in orders_in(stop)]


def _latest(project: Project, instance: str, date: dt.date, seen: int | None) -> Revision:
    revisions = list_revisions(project, instance, date)
    if not revisions:
        raise InputError(f"No day of {instance} is committed for {date}, so it has no outcomes.")
    if seen not in (None, revisions[0].number):
        raise ConflictError(f"{revisions[0].signature}, which you had not seen. Nothing is stored.")
    return revisions[0]


def resolved(
    day: Day, date: dt.date, reports: Iterable[Report], known: Outcomes
) -> list[tuple[Customer, str, Report]]:
    """Each order that is reported on, with its stop and the last report of it."""
    orders = [(order, stop.id) for stop in day.orders for order in orders_in(stop)]
    named: dict[str, list[tuple[Customer, str]]] = {}
    for order, stop in orders:
        named.setdefault(order.customer, []).append((order, stop))
    customers = dict(named)
    for order, stop in orders:
        for name in {stop, *numbers_of(order)} - customers.keys():
            named.setdefault(name, []).append((order, stop))
    named |= {o.id: [(o, stop)] for o, stop in orders}
    found = {}
    for report in reports:
        if report.id not in named:
            raise InputError(f"{report.id} is neither an order nor a customer of {date}.")
        checked = Report(report.id, report.result, checked_reason(report.reason), report.time)
        meant = named[report.id]
        if report.typed and meant[0][0].customer == report.id:
            meant = customers[report.id]
        for order, stop in _meant(day, checked, meant, known):
            found[order.id] = order, stop, checked
    return list(found.values())


def _meant(
    day: Day, report: Report, orders: list[tuple[Customer, str]], known: Outcomes
) -> list[tuple[Customer, str]]:
    """Of a customer's orders, those of which it can be true."""
    if report.result is Result.OPEN:
        return orders
    if report.result is Result.DROPPED:
        if not report.reason:
            raise InputError(f"Say why {report.id} is dropped.")
        missed = {id_ for id_, each in known.items() if each.result is not Result.DELIVERED}
        meant = [(o, stop) for o, stop in orders if stop not in day.route_of or o.id in missed]
        problem = "neither failed nor stayed unserved. To cancel it, revise the day"
    else:
        meant = [(order, stop) for order, stop in orders if stop in day.route_of]
        problem = "is on no route. To record an outcome, first revise the day so that it is served"
    if not meant:
        raise InputError(f"{report.id} {problem}.")
    return meant


def _is_news(report: Report, known: Outcome | None) -> bool:
    """A report that leaves out a time or reason does not erase the one that is known."""
    if known is None:
        return report.result is not Result.OPEN
    same_detail = report.time in (None, known.time) and report.reason in ("", known.reason)
    return report.result is not known.result or not same_detail


def _summary(rows: Sequence[OutcomeRow], known: Outcomes) -> str:
    corrected = sum(row.order_id in known for row in rows)
    if len(rows) > _MOST_NAMED:
        counts = Counter(row.outcome for row in rows)
        text = ", ".join(f"{count:,} {result}" for result, count in counts.items())
        return f"{text} ({corrected:,} corrected)" if corrected else text
    parts = []
    for row in rows:
        words = _words(Result(row.outcome), row.time, row.reason)
        was = f", corrected from {known[row.order_id].result}" if row.order_id in known else ""
        parts.append(f"{_label(row.order_id, row.customer)} {words}{was}")
    return "; ".join(parts)


def _label(order: str, customer: str) -> str:
    return order if order == customer else f"order {order} of {customer}"


def _words(result: Result, time: float | None = None, reason: str = "") -> str:
    text = "open again" if result is Result.OPEN else result.value
    text += "" if time is None else f" at {clock(time)}"
    return f"{text} ({reason})" if reason else text
