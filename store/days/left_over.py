"""What earlier days left unserved or failed, until it is delivered or dropped with a reason.

A later day takes an order over by having it, under its number. From then on, that day answers
for it.
"""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy.orm import aliased
from sqlmodel import col, exists, select

from engine.errors import InputError
from engine.model import Customer, Instance, listed
from engine.model.orders import (
    as_order,
    made_up_number,
    members_of,
    numbers_of,
    orders_in,
    since_of,
)
from engine.model.priorities import raised
from engine.model.visits import OrderKey, keys_of, visit_of
from store.days.commits import day_of, list_revisions
from store.days.order_index import stored_keys
from store.days.orders import on_version
from store.days.outcomes import Report, Result, record_outcomes
from store.days.standing import StandingPlan
from store.errors import stored_content
from store.instances.versions import load_version
from store.project.file import Project
from store.project.tables import DayRow, OutcomeRow

_MOST_NAMED = 5


@dataclass(frozen=True)
class LeftOver:
    date: dt.date  # of the last day that had it
    id: str  # by which that day's outcomes go
    order: Customer  # as it is carried over
    why: str
    taken_later: bool = False  # by a day after the one that was asked about

    @property
    def key(self) -> OrderKey:
        return OrderKey.of(self.order)

    @property
    def label(self) -> str:
        customer = self.order.customer
        return f"order {self.id} of {customer}" if numbers_of(self.order) else customer

    def to_data(self) -> dict[str, Any]:
        return {
            "customer": self.order.customer,
            "order": self.key.id,
            "date": self.date.isoformat(),
            "since": since_of(self.order),
            "reason": self.why,
        }


class _Missed(NamedTuple):
    date: dt.date
    customer: str
    id: str
    failure: str | None  # its reason; None if it was unserved


def left_over(project: Project, plan: StandingPlan, date: dt.date) -> tuple[LeftOver, ...]:
    """By the days before `date`, the oldest first. Whether that day has them plays no part."""
    with stored_content("days"):
        days = _latest_days(project, plan.instance_id)
        if not (missed := _missed(project, plan.instance_id, date, days)):
            return ()
        numbers = _numbers(project, plan.instance_id, days, missed[0].date)

        def taken(each: _Missed, dates: Iterable[dt.date]) -> bool:
            keys = _keys(each, numbers.get(each.date, "[]"))
            return any(_has(numbers[later], keys) for later in dates)

        still = [m for m in missed if not taken(m, (d for d in numbers if m.date < d < date))]
        gone = {m for m in still if taken(m, (d for d in numbers if d > date))}
    return tuple(_with_goods(project, plan, still, gone))


def _latest_days(project: Project, instance_id: int) -> dict[dt.date, tuple[int, str | None]]:
    query = select(col(DayRow.date), col(DayRow.id), col(DayRow.missed)).where(
        DayRow.instance_id == instance_id
    )
    with project.read() as session:
        rows = session.exec(query.order_by(col(DayRow.date), col(DayRow.revision))).all()
    return {date: (id_, missed) for date, id_, missed in rows}


def _missed(
    project: Project, instance_id: int, until: dt.date, days: dict[dt.date, tuple[int, str | None]]
) -> list[_Missed]:
    """Days from before format 3 list none, so that an upgrade digs up nothing."""
    found = {
        (date, id_): _Missed(date, customer, id_, None)
        for date, (_, missed) in days.items()
        if date < until
        for customer, id_ in json.loads(missed or "[]")
    }
    row, later = OutcomeRow, aliased(OutcomeRow)
    is_corrected = exists().where(
        col(later.instance_id) == row.instance_id,
        col(later.date) == row.date,
        col(later.order_id) == row.order_id,
        col(later.id) > row.id,
    )
    columns: list[Any] = [row.date, row.customer, row.order_id, row.reason, row.outcome]
    query = select(*columns).where(row.instance_id == instance_id, row.date < until)
    query = query.where(col(row.outcome).in_([Result.FAILED, Result.DROPPED]), ~is_corrected)
    with project.read() as session:
        outcomes = session.exec(query).all()
    for date, customer, id_, reason, result in outcomes:
        if result == Result.DROPPED:
            found.pop((date, id_), None)
        else:
            found[date, id_] = _Missed(date, customer, id_, reason)
    return sorted(found.values(), key=lambda each: each[:3])


def _numbers(
    project: Project, instance_id: int, days: dict[dt.date, tuple[int, str | None]], since: dt.date
) -> dict[dt.date, str]:
    """Still as JSON, since few need decoding."""
    query = select(col(DayRow.date), col(DayRow.id), col(DayRow.numbers)).where(
        DayRow.instance_id == instance_id, DayRow.date >= since, col(DayRow.numbers).is_not(None)
    )
    with project.read() as session:
        rows = session.exec(query.order_by(col(DayRow.date))).all()
    return {date: text for date, id_, text in rows if text and days.get(date, (0,))[0] == id_}


def _keys(missed: _Missed, own_numbers: str) -> list[OrderKey]:
    own = [key for key in stored_keys(own_numbers, missed.id) if key.id == missed.id]
    return own or [OrderKey(missed.customer, made_up_number(missed.id, str(missed.date)))]


def _has(numbers: str, keys: Sequence[OrderKey]) -> bool:
    names = {name for key in keys for name in (key.id, key.shared_number) if name}
    found = (each for name in names for each in stored_keys(numbers, name))
    return any(key.matches(each) for each in found for key in keys)


def _with_goods(
    project: Project, plan: StandingPlan, missed: Sequence[_Missed], gone: Collection[_Missed]
) -> Iterator[LeftOver]:
    instance = plan.standing.instance

    @cache
    def version(id_: int) -> Instance:
        return instance if id_ == plan.version_id else load_version(project, id_)

    for date, own in groupby(missed, key=lambda each: each.date):
        revision = list_revisions(project, plan.instance_name, date)[0]
        day = day_of(project, revision)
        orders = {order.id: (order, visit) for visit in day.orders for order in orders_in(visit)}
        for each in own:
            if each.id in orders:  # else a revision has cancelled it
                order, visit = orders[each.id]
                alone = _carried(visit_of([order], visit), each)
                carried = on_version(alone, version(revision.version_id), instance, True)
                yield LeftOver(date, each.id, carried, _why(each), each in gone)


def _carried(order: Customer, missed: _Missed) -> Customer:
    old, date = as_order(order), str(missed.date)
    return replace(
        old,
        id=old.customer,
        number=old.number or made_up_number(missed.id, date),
        part=None,
        since=old.since or date,
        priority=raised(old.priority),
        ready=None,  # the goods are there by now
    )


def _why(missed: _Missed) -> str:
    if missed.failure is None:
        return "unserved"
    return f"failed: {missed.failure}" if missed.failure else "failed"


def on_offer(left: Iterable[LeftOver], orders: Iterable[Customer]) -> list[LeftOver]:
    """Those that neither these orders nor a later day have."""
    keys = keys_of(orders)
    return [each for each in left if not (each.taken_later or any(map(each.key.matches, keys)))]


def offer_text(offered: Sequence[LeftOver], opening: str = "Left from") -> str:
    dates = {each.date for each in offered}
    source = f"{min(dates):%a} {min(dates)}" if len(dates) == 1 else "earlier days"
    return f"{opening} {source}: {listed([f'{e.label} ({e.why})' for e in offered], _MOST_NAMED)}."


def carry_warnings(left: Sequence[LeftOver], visits: Iterable[Customer]) -> list[str]:
    """An earlier day was revised or corrected after this one had taken its order over."""
    carried = [OrderKey.of(o) for visit in visits for o in members_of(visit) if since_of(o)]
    settled = [key.id for key in carried if not any(key.matches(each.key) for each in left)]
    if not settled:
        return []
    return [
        "Carried over, but since served or dropped on an earlier day: "
        f"{listed(settled, _MOST_NAMED)}. Cancel that here, or it goes out all the same."
    ]


def named(left: Sequence[LeftOver], text: str) -> list[LeftOver]:
    """By an order's number, or else all of a customer's."""
    found = [each for each in left if text in (each.key.id, each.key.shared_number)]
    if not (found := found or [each for each in left if text in (each.order.customer, each.id)]):
        raise InputError(f"No earlier day has left an order {text}, nor one for such a customer.")
    return found


def drop_left_over(project: Project, instance: str, left: Iterable[LeftOver], reason: str) -> None:
    with project.write():
        for each in left:
            record_outcomes(project, instance, each.date, [Report(each.id, Result.DROPPED, reason)])
