"""Standing plans. The newest adoption of an instance counts, and the earlier ones stay."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func
from sqlmodel import col, select

from engine.dispatch.day import Standing
from engine.errors import InputError
from engine.model import listed
from store.audit import Kind, record
from store.errors import stored_content
from store.instances import instance_info, load_version
from store.project import Project
from store.runs import Run, Status, get_plan, get_run, run_inputs
from store.tables import AdoptionRow, InstanceRow
from store.text import counted


@dataclass(frozen=True, slots=True)
class Adoption:
    id: int
    run: Run
    user: str
    created_at: datetime


@dataclass(frozen=True, eq=False)
class StandingPlan:
    """An adopted plan, with the version of the instance that it is used on."""

    adoption: Adoption
    version_id: int
    standing: Standing
    probabilities: Mapping[str, float]  # that the plan was made for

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
    def warnings(self) -> tuple[str, ...]:
        instance, routes = self.standing.instance, len(self.standing.plan.routes)
        found = []
        if (vehicles := instance.fleet.vehicles) is not None and routes > vehicles:
            found.append(
                f"The standing plan has {routes} routes, but the fleet has "
                f"{counted(vehicles, 'vehicle')}. On a busy day stops will move or go unserved."
            )
        if new := [id_ for id_ in instance.by_id if id_ not in self.standing.home]:
            found.append(
                f"The standing plan lacks {listed(new, 5)}, added since. They are fitted in day "
                "by day until you adopt a new run."
            )
        elif self.adoption.run.version_id != self.version_id:
            found.append(
                f"The standing plan was made for version {self.adoption.run.version}; "
                "the instance has changed since."
            )
        return tuple(found)


def adopt(project: Project, run_id: int) -> StandingPlan:
    """Make the run its instance's standing plan. Adopting it again changes nothing."""
    with project.write() as session:
        run = get_run(project, run_id)
        if not run.status.finished:
            raise InputError(f"Run {run_id} is {run.status}. Adopt it when it has finished.")
        if run.status is Status.FAILED or not run.has_plan:
            raise InputError(f"Run {run_id} has no plan to adopt; its status is {run.status}.")
        if run_id not in standing_run_ids(project):
            summary = f"Run {run_id} is the standing plan of {run.instance}"
            row = AdoptionRow(instance_id=run.instance_id, run_id=run_id)
            record(session, Kind.ADOPTION, summary, row, instance_id=run.instance_id)
        return required_standing_plan(project, run.instance)


def list_adoptions(project: Project, instance: str, limit: int | None = None) -> list[Adoption]:
    """Newest first."""
    with project.read() as session:
        rows = session.exec(
            select(AdoptionRow)
            .where(AdoptionRow.instance_id == instance_info(project, instance).id)
            .order_by(col(AdoptionRow.id).desc())
            .limit(limit)
        ).all()
        return [_adoption(project, row) for row in rows]


def standing_plan(project: Project, instance: str) -> StandingPlan | None:
    """The current one, on the latest version of the instance."""
    with project.read():
        adoptions = list_adoptions(project, instance, 1)
        if not adoptions:
            return None
        return plan_as_of(project, adoptions[0].id, instance_info(project, instance).version_id)


def required_standing_plan(project: Project, instance: str) -> StandingPlan:
    if (plan := standing_plan(project, instance)) is None:
        raise InputError(
            f"{instance} has no standing plan. Adopt a finished run first: `milkrun adopt RUN`."
        )
    return plan


def plan_as_of(project: Project, adoption_id: int, version_id: int) -> StandingPlan:
    with project.read() as session, stored_content(f"standing plan {adoption_id}"):
        row = session.get(AdoptionRow, adoption_id)
        plan = get_plan(project, row.run_id) if row else None
        if row is None or plan is None:
            raise ValueError("it is missing")
        inputs = run_inputs(project, row.run_id)
        standing = Standing(load_version(project, version_id), plan, inputs.options.rules)
        return StandingPlan(_adoption(project, row), version_id, standing, inputs.probabilities)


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
    newest = select(func.max(AdoptionRow.id)).group_by(col(AdoptionRow.instance_id))
    with project.read() as session:
        return set(session.exec(select(AdoptionRow.run_id).where(col(AdoptionRow.id).in_(newest))))


def _adoption(project: Project, row: AdoptionRow) -> Adoption:
    return Adoption(row.id, get_run(project, row.run_id), row.user, row.created_at)
