"""Standing plans. For each weekday the newest adoption counts, and the earlier ones stay."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from sqlalchemy import func
from sqlmodel import col, select

from engine.dispatch.day import Standing
from engine.errors import InputError
from engine.model import Instance, VehicleType, listed
from engine.model.weekdays import WEEKDAYS, WHOLE_WEEK, Weekdays, checked_weekdays, weekdays_text
from engine.plan import Plan
from store.errors import stored_content
from store.instances.versions import instance_info, load_version
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import AdoptionRow, InstanceRow, to_json
from store.runs import Run, Status, get_plan, get_run, get_run_and_plan, run_inputs
from store.text import counted

_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class Adoption:
    id: int
    run: Run
    user: str
    created_at: dt.datetime
    weekdays: Weekdays = WHOLE_WEEK


@dataclass(frozen=True, eq=False)
class StandingPlan:
    """An adopted plan, with the version of the instance that it is used on."""

    adoption: Adoption
    version_id: int
    standing: Standing
    probabilities: Mapping[str, float]  # that the plan was made for
    planned_for: Instance  # the version that the run solved
    lent_to: int | None = None  # the weekday that it is used on for want of a plan of its own

    @property
    def run_id(self) -> int:
        return self.adoption.run.id

    @property
    def instance_name(self) -> str:
        return self.adoption.run.instance

    @property
    def instance_id(self) -> int:
        return self.adoption.run.instance_id

    @property
    def key(self) -> tuple[int, int]:
        return self.adoption.id, self.version_id

    @property
    def for_steady_days(self) -> bool:
        """Also if its search had no time left to measure a typical day."""
        run = self.adoption.run
        return run.options.auto_risk and not run.given

    @property
    def expected(self) -> tuple[float, float]:
        """The length and cost of an average day: a steady one, if the plan was made for those."""
        plan = self.standing.plan
        day = plan.typical_day
        return (day.length, day.cost) if day else (plan.expected_length, plan.expected_cost)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        run = self.adoption.run
        found = tuple(_misfits(self.standing, run, self.version_id, self.planned_for))
        if self.lent_to is None:
            return found
        lender = weekdays_text(self.adoption.weekdays)
        return (
            f"{WEEKDAYS[self.lent_to]} has no standing plan, so that of {lender} is used.",
            *found,
        )


def _misfits(standing: Standing, run: Run, version_id: int, planned_for: Instance) -> Iterator[str]:
    """How the instance has outgrown the plan."""
    instance, routes = standing.instance, standing.plan.vehicles_used
    if (vehicles := instance.fleet.vehicles) is not None and routes > vehicles:
        trips = routes < len(standing.plan.routes)
        needs = f"needs {routes} vehicles" if trips else f"has {routes} routes"
        yield (
            f"The standing plan {needs}, but the fleet has "
            f"{counted(vehicles, 'vehicle')}. On a busy day stops will move or go unserved."
        )
    used = {route.vehicle_id for route in standing.plan.routes if route.vehicle_type}
    if gone := sorted(id_ for id_ in used if id_ and not instance.fleet.type_of(id_)):
        yield (
            f"The standing plan uses {listed(gone, 5)}, which the fleet no longer has. "
            "Other vehicles take over until you adopt a new run."
        )
    if smaller := _has_smaller_vehicles(instance, planned_for):
        yield "The standing plan was made for larger vehicles. Stops will move on many days."
    known = {*standing.home, *planned_for.by_id}  # it may leave out optional ones
    if new := [id_ for id_ in instance.by_id if id_ not in known]:
        yield (
            f"The standing plan lacks {listed(new, 5)}, added since. They are fitted in day "
            "by day until you adopt a new run."
        )
    elif run.version_id != version_id and not (smaller or gone):
        made_for = f"The standing plan was made for version {run.version}"
        yield f"{made_for}; the instance has changed since."


def _has_smaller_vehicles(now: Instance, then: Instance) -> bool:
    dimensions = set(now.dimensions) & set(then.dimensions)  # which have the same units

    def shrank(new: VehicleType, old: VehicleType) -> bool:
        floor, before = new.floor, old.floor
        if floor and before and floor.unit == before.unit and floor.area < before.area:
            return True
        limits = ((each.capacity(new), each.capacity(old)) for each in dimensions)
        return any(left is not None and left < (had or 0) for left, had in limits)

    olds = then.fleet.by_name
    return any(shrank(new, olds[new.name]) for new in now.fleet.types if new.name in olds)


def warnings_if_adopted(project: Project, run_id: int) -> tuple[str, ...]:
    run, plan = adoptable(project, run_id)
    inputs = run_inputs(project, run_id)
    version_id = instance_info(project, run.instance).version_id
    standing = Standing(load_version(project, version_id), plan, inputs.options.rules)
    return tuple(_misfits(standing, run, version_id, inputs.instance))


def adoptable(project: Project, run_id: int) -> tuple[Run, Plan]:
    run, plan = get_run_and_plan(project, run_id)
    if not run.status.finished:
        raise InputError(f"Run {run_id} is {run.status}. Adopt it when it has finished.")
    if run.status is Status.FAILED or plan is None:
        raise InputError(f"Run {run_id} has no plan to adopt; its status is {run.status}.")
    return run, plan


def adopt(project: Project, run_id: int, weekdays: Iterable[int] = ()) -> StandingPlan:
    """Make the run its instance's standing plan, by default on the weekdays that it is meant for.

    Adopting it again changes nothing.
    """
    run, _ = adoptable(project, run_id)  # a finished run stays as it is
    weekdays = checked_weekdays(weekdays) or run.weekdays
    with project.write() as session:
        if not is_standing(project, run, weekdays):
            summary = f"Run {run_id} is the standing plan of {run.instance}{on_weekdays(weekdays)}"
            some = None if weekdays == WHOLE_WEEK else to_json(weekdays)
            row = AdoptionRow(instance_id=run.instance_id, run_id=run_id, weekdays=some)
            record(session, Kind.ADOPTION, summary, row, instance_id=run.instance_id)
        adoption = standing_week(project, run.instance)[weekdays[0]]
    return plan_as_of(project, adoption.id, instance_info(project, run.instance).version_id)


def on_weekdays(weekdays: Weekdays) -> str:
    """To end a phrase with. Nothing for all of them."""
    return "" if weekdays == WHOLE_WEEK else f" on {weekdays_text(weekdays)}"


def is_standing(project: Project, run: Run, weekdays: Weekdays) -> bool:
    week = standing_week(project, run.instance)
    return all(weekday in week and week[weekday].run.id == run.id for weekday in weekdays)


def _rows(project: Project, instance: str) -> Sequence[AdoptionRow]:
    with project.read() as session:
        return session.exec(
            select(AdoptionRow)
            .where(AdoptionRow.instance_id == instance_info(project, instance).id)
            .order_by(col(AdoptionRow.id).desc())
        ).all()


def list_adoptions(project: Project, instance: str, limit: int | None = None) -> list[Adoption]:
    """Newest first."""
    return [_adoption(project, row) for row in _rows(project, instance)[:limit]]


def standing_week(
    project: Project, instance: str, before: int | None = None
) -> dict[int, Adoption]:
    """The adoption that counts on each weekday that has one: now, or `before` that adoption."""
    rows = _in_force(row for row in _rows(project, instance) if before is None or row.id < before)
    adoptions = {row.id: row for row in rows.values()}
    found = {id_: _adoption(project, row) for id_, row in adoptions.items()}
    return {weekday: found[row.id] for weekday, row in sorted(rows.items())}


def planned_weekdays(project: Project, instance: str) -> frozenset[int]:
    return frozenset(_in_force(_rows(project, instance)))


def _in_force(newest_first: Iterable[AdoptionRow]) -> dict[int, AdoptionRow]:
    found: dict[int, AdoptionRow] = {}
    for row in newest_first:
        found = dict.fromkeys(_weekdays(row), row) | found
    return found


def on_weekday(week: Mapping[int, _T], weekday: int) -> _T:
    """A weekday without a plan of its own has that of the last one before it."""
    return week[min(week, key=lambda other: (weekday - other) % len(WHOLE_WEEK))]


def standing_plan(
    project: Project, instance: str, date: dt.date | None = None
) -> StandingPlan | None:
    """The date's own, or else the one adopted last; on the latest version of the instance."""
    if not (week := standing_week(project, instance)):
        return None
    newest = max(week.values(), key=lambda adoption: adoption.id)
    adoption = newest if date is None else on_weekday(week, date.weekday())
    plan = plan_as_of(project, adoption.id, instance_info(project, instance).version_id)
    return plan if date is None or date.weekday() in week else replace(plan, lent_to=date.weekday())


def standing_plans(project: Project, instance: str) -> list[StandingPlan]:
    """All that count on some weekday, that of the earliest first."""
    ids = dict.fromkeys(adoption.id for adoption in standing_week(project, instance).values())
    return [plan_as_of(project, id_, instance_info(project, instance).version_id) for id_ in ids]


def required_standing_plan(
    project: Project, instance: str, date: dt.date | None = None
) -> StandingPlan:
    if (plan := standing_plan(project, instance, date)) is None:
        raise InputError(
            f"{instance} has no standing plan. Adopt a finished run first: `milkrun adopt RUN`."
        )
    return plan


def get_adoption(project: Project, adoption_id: int) -> Adoption:
    with stored_content(f"standing plan {adoption_id}"):
        with project.read() as session:
            row = session.get(AdoptionRow, adoption_id)
        if row is None:
            raise ValueError("it is missing")
        return _adoption(project, row)


def plan_as_of(project: Project, adoption_id: int, version_id: int) -> StandingPlan:
    adoption = get_adoption(project, adoption_id)
    with stored_content(f"standing plan {adoption_id}"):
        if (plan := get_plan(project, adoption.run.id)) is None:
            raise ValueError("it is missing")
        inputs = run_inputs(project, adoption.run.id)
        standing = Standing(load_version(project, version_id), plan, inputs.options.rules)
        return StandingPlan(adoption, version_id, standing, inputs.probabilities, inputs.instance)


def instances_with_standing_plan(project: Project) -> list[str]:
    """Those that are not archived, the latest adoption first."""
    with project.read() as session:
        return list(
            session.exec(
                select(InstanceRow.name)
                .join(AdoptionRow)
                .where(~col(InstanceRow.archived))
                .group_by(InstanceRow.name)
                .order_by(func.max(AdoptionRow.id).desc())
            )
        )


def standing_run_ids(project: Project) -> set[int]:
    alike = col(AdoptionRow.instance_id), col(AdoptionRow.weekdays)
    newest = select(func.max(AdoptionRow.id)).group_by(*alike)
    by_instance: dict[int, list[AdoptionRow]] = defaultdict(list)
    with project.read() as session:
        query = select(AdoptionRow).where(col(AdoptionRow.id).in_(newest))
        for row in session.exec(query.order_by(col(AdoptionRow.id).desc())):
            by_instance[row.instance_id].append(row)
    return {row.run_id for rows in by_instance.values() for row in _in_force(rows).values()}


def _weekdays(row: AdoptionRow) -> Weekdays:
    with stored_content(f"standing plan {row.id}"):
        return WHOLE_WEEK if row.weekdays is None else checked_weekdays(json.loads(row.weekdays))


def _adoption(project: Project, row: AdoptionRow) -> Adoption:
    return Adoption(row.id, get_run(project, row.run_id), row.user, row.created_at, _weekdays(row))
