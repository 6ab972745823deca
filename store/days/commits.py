"""Committed days. A change is a new revision with a reason, and the old one stays."""

import datetime as dt
import json
from dataclasses import dataclass, replace

from sqlalchemy.orm import defer
from sqlmodel import col, select

from engine.dispatch.check import check_day
from engine.dispatch.day import Day
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import InputError
from engine.model import listed
from store.days.absences import note_absences
from store.days.order_index import missed_text, numbers_text
from store.days.standing import StandingPlan, plan_as_of
from store.errors import ConflictError, decoded, stored_content
from store.identity import storable
from store.instances.versions import instance_info
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import AdoptionRow, DayRow, to_json
from store.text import counted, moment

MAX_REASON = 500


@dataclass(frozen=True, slots=True)
class Revision:
    """A committed day in figures."""

    id: int
    date: dt.date
    number: int
    run_id: int
    adoption_id: int
    version_id: int
    mode: str
    reason: str
    ordered: tuple[str, ...]  # the customers
    length: float
    expected_length: float  # of the standing plan
    cost: float
    expected_cost: float
    vehicles: int
    moved: int
    unserved: int
    user: str
    created_at: dt.datetime

    @property
    def has_costs(self) -> bool:
        return (self.cost, self.expected_cost) != (self.length, self.expected_length)

    @property
    def signature(self) -> str:
        return f"{self.user} committed revision {self.number} at {moment(self.created_at)}"

    @property
    def signature_and_reason(self) -> str:
        return f"{self.signature}: {self.reason}" if self.reason else self.signature


@dataclass(frozen=True, slots=True)
class CommittedDay:
    revision: Revision
    plan: StandingPlan
    day: Day
    replaced_by: Revision | None = None  # the latest of its date, if that is another


def commit_day(
    project: Project, plan: StandingPlan, date: dt.date, day: Day, based_on: int, reason: str = ""
) -> CommittedDay:
    """Store the day as the revision after `based_on`, which is 0 for the first.

    A day that is already committed exactly so is left alone, so a script can run twice.
    """
    check_day(plan.standing, day)
    name, reason = plan.instance_name, checked_reason(reason)
    with project.write() as session:
        latest = committed_day(project, name, date)
        if latest is not None and latest.plan.key == plan.key and latest.day.same_as(day):
            return latest
        _refuse_if_stale(project, plan, latest, based_on)
        if latest is not None and not reason:
            raise InputError(
                f"{date} is already dispatched: {latest.revision.signature}. "
                "To make a new revision, give a reason (--reason).",
                "A revision needs a reason",
            )
        expected_length, expected_cost = plan.expected
        row = DayRow(
            instance_id=plan.instance_id,
            date=date,
            revision=based_on + 1,
            adoption_id=plan.adoption.id,
            version_id=plan.version_id,
            mode=day.mode.value,
            reason=reason,
            length=day.length,
            expected_length=expected_length,
            cost=None if day.cost == day.length else day.cost,
            expected_cost=None if expected_cost == expected_length else expected_cost,
            vehicles=day.vehicles,
            moved=len(day.moves),
            unserved=len(day.missed),
            ordered=to_json(list(dict.fromkeys(order.customer for order in day.orders))),
            content=to_json(day_to_data(day)),
            missed=missed_text(day),
            numbers=numbers_text(day),
        )
        kind = Kind.DAY_COMMITTED if latest is None else Kind.DAY_REVISED
        record(session, kind, _summary(name, row, day), row, instance_id=plan.instance_id)
        note_absences(project, name, date, latest.day if latest else None, day)
        return CommittedDay(_revision(row, plan.run_id), plan, day)


def checked_reason(text: str) -> str:
    reason = " ".join(storable(text).split())
    if len(reason) > MAX_REASON:
        raise InputError(f"The reason has {len(reason):,} letters; the limit is {MAX_REASON}.")
    return reason


def _refuse_if_stale(
    project: Project, plan: StandingPlan, latest: CommittedDay | None, based_on: int
) -> None:
    if latest is None and based_on:
        raise InputError(f"This day has no revision {based_on}: it is not committed yet.")
    if latest is not None and latest.revision.number != based_on:
        raise ConflictError(
            f"{latest.revision.signature}, which you had not seen. Nothing was overwritten."
        )
    info = instance_info(project, plan.instance_name)
    if info.version_id != plan.version_id:
        raise ConflictError(
            f"{info.user} changed {info.name} while this day was being dispatched. "
            "Nothing was committed; look the day over and commit it again."
        )


def _summary(name: str, row: DayRow, day: Day) -> str:
    stops, vehicles = counted(len(day.route_of), "stop"), counted(day.vehicles, "vehicle")
    if any(route.vehicle_type or route.driver for route in day.routes):
        names = dict.fromkeys(vehicle_and_driver(day, route.shift) for route in day.routes)
        vehicles += f": {listed([*names])}"
    unserved = f", {row.unserved} unserved" if row.unserved else ""
    reason = f" ({row.reason})" if row.reason else ""
    return f"{name} {row.date} revision {row.revision}: {stops} on {vehicles}{unserved}{reason}"


def vehicle_and_driver(day: Day, shift: str) -> str:
    driver = day.shifts[shift].driver
    return day.label(shift) + (driver and f" ({driver})")


def list_revisions(project: Project, instance: str, date: dt.date | None = None) -> list[Revision]:
    """Every revision of one date or of all, the newest first."""
    with project.read() as session:
        query = (
            select(DayRow, AdoptionRow.run_id)
            .join(AdoptionRow, col(AdoptionRow.id) == DayRow.adoption_id)
            .where(DayRow.instance_id == instance_info(project, instance).id)
            .order_by(col(DayRow.date).desc(), col(DayRow.revision).desc())
            .options(defer(DayRow.content), defer(DayRow.numbers))  # type: ignore[arg-type]
        )
        rows = session.exec(query if date is None else query.where(DayRow.date == date)).all()
    return [_revision(row, run_id) for row, run_id in rows]


def committed_day(project: Project, instance: str, date: dt.date) -> CommittedDay | None:
    """The latest revision, if there is one."""
    revisions = list_revisions(project, instance, date)
    return open_revision(project, revisions[0]) if revisions else None


def load_day(
    project: Project, instance: str, date: dt.date, revision: int | None = None
) -> CommittedDay:
    revisions = list_revisions(project, instance, date)
    if not revisions:
        raise InputError(f"No day of {instance} is committed for {date}.")
    for found in revisions:
        if revision in (None, found.number):
            latest = None if found is revisions[0] else revisions[0]
            return replace(open_revision(project, found), replaced_by=latest)
    raise InputError(f"{date} has no revision {revision}; its latest is {revisions[0].number}.")


def open_revision(project: Project, revision: Revision) -> CommittedDay:
    plan = plan_as_of(project, revision.adoption_id, revision.version_id)
    return CommittedDay(revision, plan, day_of(project, revision))


def day_of(project: Project, revision: Revision) -> Day:
    """Without its instance and standing plan, which take far longer to load."""
    with project.read() as session:
        content = session.get_one(DayRow, revision.id).content
    with stored_content(f"day {revision.date}"):
        return decoded(content, day_from_data, day_to_data)


def _revision(row: DayRow, run_id: int) -> Revision:
    with stored_content(f"day {row.date}"):
        ordered = tuple(json.loads(row.ordered))
    return Revision(
        id=row.id,
        date=row.date,
        number=row.revision,
        run_id=run_id,
        adoption_id=row.adoption_id,
        version_id=row.version_id,
        mode=row.mode,
        reason=row.reason,
        ordered=ordered,
        length=row.length,
        expected_length=row.expected_length,
        cost=row.length if row.cost is None else row.cost,
        expected_cost=row.expected_length if row.expected_cost is None else row.expected_cost,
        vehicles=row.vehicles,
        moved=row.moved,
        unserved=row.unserved,
        user=row.user,
        created_at=row.created_at,
    )
