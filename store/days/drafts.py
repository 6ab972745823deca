"""A day while it is being worked on. Each user has one draft of a date, kept in the project."""

import datetime as dt
import json
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Decimal
from typing import Any

from sqlmodel import Session, col, select

from engine.dispatch.day import Day, Mode
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import InputError
from engine.model import Customer, Instance
from engine.serial import customer_from_data, customer_to_data
from store.days.commits import CommittedDay, commit_day, committed_day
from store.days.standing import StandingPlan, plan_as_of, required_standing_plan
from store.errors import ConflictError, stored_content
from store.formats.values.units import KILOGRAMS, converted
from store.identity import now, unix_user
from store.project import Project
from store.tables import DraftRow, InstanceRow, to_json

# Calls a "module:function" of the engine, here or in another process.
Call = Callable[..., Any]


def call_here(target: str, *arguments: object, **keywords: object) -> Any:
    return pkgutil.resolve_name(target)(*arguments, **keywords)


@dataclass(frozen=True)
class Draft:
    plan: StandingPlan
    date: dt.date
    orders: tuple[Customer, ...] = ()
    day: Day | None = None  # the routes as last worked out
    stale: bool = True  # orders or instance have changed since then
    based_on: int = 0  # the committed revision that this one changes

    def with_orders(self, orders: Iterable[Customer]) -> "Draft":
        """They are kept in the instance's order, so the order of ticking changes nothing."""
        nodes = self.plan.standing.instance.nodes
        ordered = tuple(sorted(orders, key=lambda c: (nodes.get(c.id, len(nodes)), c.id)))
        return self if ordered == self.orders else replace(self, orders=ordered, stale=True)

    def with_day(self, day: Day) -> "Draft":
        return replace(self, day=day, stale=False)

    @property
    def firm(self) -> bool:
        """Whether the routes hold decisions that later orders must not undo."""
        day = self.day
        return day is not None and (day.adjusted or day.mode is Mode.REPLAN or self.based_on > 0)

    def kept(self, call: Call, out: Iterable[int] = ()) -> "Draft":
        """The orders on the standing routes. Of earlier decisions, only the vehicles out stay."""
        standing, out = self.plan.standing, [*self._out, *out]
        return self.with_day(call("engine.dispatch.keep:keep", standing, self.orders, out))

    def amended(self, call: Call, out: Iterable[int] = ()) -> "Draft":
        """The orders on the routes as they are, with as little changed as can be."""
        arguments = (self.plan.standing, self.day, self.orders, [*self._out, *out])
        return self.with_day(call("engine.dispatch.keep:amend", *arguments))

    def with_vehicle_back(self, call: Call, number: int) -> "Draft":
        if number not in self._out:
            raise InputError(f"Vehicle {number} is not out on {self.date}.")
        arguments = (self.plan.standing, self.day, number, False)
        return self.with_day(call("engine.dispatch.adjust:set_out", *arguments))

    def dispatched(self, call: Call) -> "Draft":
        """The draft with routes for its orders."""
        if not self.stale:
            return self
        return self.amended(call) if self.firm else self.kept(call)

    def on(self, plan: StandingPlan) -> "Draft":
        """The same orders on another plan, or on another version of the instance."""
        if plan.key == self.plan.key:
            return self
        old, new = self.plan.standing.instance, plan.standing.instance
        orders = (_carried_over(order, old, new) for order in self.orders)
        return replace(self, plan=plan, stale=True).with_orders(orders)

    def following(self, latest: StandingPlan) -> "Draft":
        """The draft on the latest version of the instance and, unless it is firm, plan."""
        if not self.firm or latest.adoption.id == self.plan.adoption.id:
            return self.on(latest)
        standing = replace(self.plan.standing, instance=latest.standing.instance)
        return self.on(replace(self.plan, version_id=latest.version_id, standing=standing))

    @property
    def _out(self) -> list[int]:
        if self.day is None:
            return []
        return [n for n in sorted(self.day.fleet.out) if self.plan.standing.vehicles().exists(n)]


@dataclass(frozen=True, slots=True)
class Editor:
    user: str
    updated_at: dt.datetime


def _carried_over(order: Customer, old: Instance, new: Instance) -> Customer:
    """The customer as it is now, with what was special about the day's goods."""
    before, after = old.by_id.get(order.id), new.by_id.get(order.id)
    special = _in_new_units(order, old, new)
    if after is None:
        return special
    return replace(
        after,
        weight=after.weight if before and order.weight == before.weight else special.weight,
        items=after.items if before and order.items == before.items else special.items,
    )


def _in_new_units(order: Customer, old: Instance, new: Instance) -> Customer:
    """Two tonnes must not become two kilograms because a new version counts in those."""
    was, now_in = (i.fleet.floor.unit if i.fleet.floor else "" for i in (old, new))

    def size(side: Decimal) -> Decimal:
        return converted(side, was, now_in, ROUND_CEILING)

    if {old.weight_unit, new.weight_unit} <= KILOGRAMS.keys():
        weight = converted(order.weight, old.weight_unit, new.weight_unit, ROUND_CEILING)
        order = replace(order, weight=weight)
    items = (replace(i, length=size(i.length), width=size(i.width)) for i in order.items)
    return replace(order, items=tuple(items))


def draft_of(committed: CommittedDay) -> Draft:
    day, revision = committed.day, committed.revision
    return Draft(committed.plan, revision.date, day.orders, day, False, revision.number)


def open_draft(project: Project, instance: str, date: dt.date) -> tuple[Draft, dt.datetime | None]:
    """The user's draft and when it was saved; else the committed day, or an empty one."""
    with project.read() as session:
        plan = required_standing_plan(project, instance)
        if (row := _own_row(session, plan.instance_id, date)) is not None:
            return _draft(project, row).following(plan), row.updated_at
        committed = committed_day(project, instance, date)
    return Draft(plan, date) if committed is None else draft_of(committed), None


def save_draft(project: Project, draft: Draft, saved_at: dt.datetime | None) -> dt.datetime:
    """Replace the draft that was saved at `saved_at`, and say when this one was."""
    content = {
        "adoption": draft.plan.adoption.id,
        "version": draft.plan.version_id,
        "orders": [customer_to_data(order) for order in draft.orders],
        "day": draft.day and day_to_data(draft.day),
    }
    with project.write() as session:
        row = _own_row(session, draft.plan.instance_id, draft.date)
        if row is None:
            row = DraftRow(
                instance_id=draft.plan.instance_id,
                date=draft.date,
                user=unix_user(),
                base_revision=0,
                content="",
            )
        elif row.updated_at != saved_at:  # dispatchers often share one login
            raise ConflictError(
                f"{row.user} is changing this day in another terminal. That draft was not "
                "overwritten, so your changes here are not saved until you commit."
            )
        row.base_revision, row.content, row.updated_at = draft.based_on, to_json(content), now()
        session.add(row)
        return row.updated_at


def drop_draft(project: Project, draft: Draft, saved_at: dt.datetime | None) -> None:
    """Forget the draft that was saved at `saved_at`; one that has changed since stays."""
    with project.write() as session:
        row = _own_row(session, draft.plan.instance_id, draft.date)
        if row is not None and row.updated_at == saved_at:
            session.delete(row)


def commit_draft(
    project: Project, draft: Draft, saved_at: dt.datetime | None, reason: str = ""
) -> CommittedDay:
    if draft.day is None or draft.stale:
        raise ValueError("the draft has no routes for its orders")
    with project.write():
        committed = commit_day(project, draft.plan, draft.date, draft.day, draft.based_on, reason)
        drop_draft(project, draft, saved_at)
        return committed


def editors(project: Project, instance_id: int, date: dt.date) -> list[Editor]:
    """Who has a draft of the day, the latest first."""
    with project.read() as session:
        rows = session.exec(
            select(DraftRow.user, DraftRow.updated_at)
            .where(DraftRow.instance_id == instance_id, DraftRow.date == date)
            .order_by(col(DraftRow.updated_at).desc())
        )
        return [Editor(*row) for row in rows]


def interrupted_work(project: Project) -> tuple[str, dt.date] | None:
    """The instance and date of the draft that the user most likely wants to go on with."""
    with project.read() as session:
        found = session.exec(
            select(InstanceRow.name, col(DraftRow.date), DraftRow.updated_at)
            .join_from(DraftRow, InstanceRow)
            .where(DraftRow.user == unix_user(), ~col(InstanceRow.archived))
            .order_by(col(DraftRow.updated_at).desc())
        ).first()
    if found is None:
        return None
    name, date, updated_at = found
    # What was abandoned yesterday must not be taken for this morning's work.
    hours = 1 if date < dt.date.today() else 8
    return (name, date) if now() - updated_at < dt.timedelta(hours=hours) else None


def _own_row(session: Session, instance_id: int, date: dt.date) -> DraftRow | None:
    mine = (
        DraftRow.instance_id == instance_id,
        DraftRow.date == date,
        DraftRow.user == unix_user(),
    )
    return session.exec(select(DraftRow).where(*mine)).first()


def _draft(project: Project, row: DraftRow) -> Draft:
    with stored_content(f"draft of {row.date}"):
        data = json.loads(row.content)
        return Draft(
            plan=plan_as_of(project, data["adoption"], data["version"]),
            date=row.date,
            orders=tuple(customer_from_data(order) for order in data["orders"]),
            day=data["day"] and day_from_data(data["day"]),
            stale=True,  # so that what was stored unchecked is checked before it is shown
            based_on=row.base_revision,
        )
