"""Drafts in the project, where each user has one of a date."""

import datetime as dt
from dataclasses import dataclass

from sqlmodel import Session, col, select

from engine.dispatch.day import Mode
from engine.dispatch.serial import day_from_data, day_to_data
from engine.serial import Data, customer_from_data, customer_to_data
from store.days.absences import absent_on
from store.days.choice import Choice, remember_choice, usual_choice
from store.days.commits import CommittedDay, committed_day, list_revisions
from store.days.drafts import Draft, draft_of
from store.days.revising import commit_keeping_the_past
from store.days.standing import plan_as_of, required_standing_plan
from store.errors import ConflictError, decoded, stored_content
from store.identity import now, unix_user
from store.instances.versions import instance_info
from store.project.file import Project
from store.project.tables import DraftRow, InstanceRow, to_json


@dataclass(frozen=True, slots=True)
class DraftOwner:
    user: str
    updated_at: dt.datetime


def open_draft(project: Project, instance: str, date: dt.date) -> tuple[Draft, dt.datetime | None]:
    """The user's draft and when it was saved; else the committed day, or an empty one."""
    with project.read() as session:
        row = _own_row(session, instance_info(project, instance).id, date)
    plan = required_standing_plan(project, instance, date)  # after the draft, to be no older
    if row is not None:
        return _draft(project, row).following(plan), row.updated_at
    committed, usual = committed_day(project, instance, date), usual_choice(project, plan)
    if committed is not None:
        return draft_of(committed, usual), None
    return Draft(plan, date, choice=usual, absent=absent_on(project, instance, date)), None


def save_draft(project: Project, draft: Draft, saved_at: dt.datetime | None) -> dt.datetime:
    """Replace the draft that was saved at `saved_at`, and say when this one was."""
    content = _to_data(draft)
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
    with project.write():
        if draft.sets_usual:
            remember_choice(project, draft.plan, draft.settled().choice)
        committed = commit_keeping_the_past(project, draft, draft.based_on, reason)
        drop_draft(project, draft, saved_at)
        return committed


def draft_owners(project: Project, instance_id: int, date: dt.date) -> list[DraftOwner]:
    """Who has a draft of the day, the latest first."""
    with project.read() as session:
        rows = session.exec(
            select(DraftRow.user, DraftRow.updated_at)
            .where(DraftRow.instance_id == instance_id, DraftRow.date == date)
            .order_by(col(DraftRow.updated_at).desc())
        )
        return [DraftOwner(*row) for row in rows]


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
    of_day = select(DraftRow).where(DraftRow.instance_id == instance_id, DraftRow.date == date)
    return session.exec(of_day.where(DraftRow.user == unix_user())).first()


def _to_data(draft: Draft) -> Data:
    return {
        "adoption": draft.plan.adoption.id,
        "version": draft.plan.version_id,
        "orders": [customer_to_data(order) for order in draft.orders],
        "day": draft.day and day_to_data(draft.day),
        "choice": draft.choice.to_data(),
        "awaited": draft.awaited,
    }


def _draft(project: Project, row: DraftRow) -> Draft:
    def from_data(data: Data) -> Draft:
        plan = plan_as_of(project, data["adoption"], data["version"])
        revisions = list_revisions(project, plan.instance_name, row.date)
        day, choice = data["day"] and day_from_data(data["day"]), data.get("choice")
        return Draft(
            plan=plan,
            date=row.date,
            orders=tuple(customer_from_data(order) for order in data["orders"]),
            day=day,
            stale=True,  # so that what was stored unchecked is checked before it is shown
            based_on=row.base_revision,
            committed_ids=frozenset(
                id_ for r in revisions if r.number == row.base_revision for id_ in r.ordered
            ),
            choice=Choice.from_data(choice) if choice else Choice(day.mode if day else Mode.KEEP),
            awaited=data.get("awaited", False),
            absent=absent_on(project, plan.instance_name, row.date),
        )

    with stored_content(f"draft of {row.date}"):
        return decoded(row.content, from_data, _to_data)
