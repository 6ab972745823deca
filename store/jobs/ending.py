"""The one place where a run ends."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlmodel import col, delete, select, update

from engine.model import Instance
from engine.plan import Plan
from engine.serial import plan_from_data, plan_to_data
from store.errors import stored_content
from store.identity import now, program_version, storable
from store.instances.versions import load_version
from store.project.chain import Kind, record, record_each
from store.project.file import Project
from store.project.tables import JobRow, PlanRow, RunRow, to_json
from store.runs import Status, run_row
from store.text import amount, counted

_KINDS = {
    Status.DONE: Kind.RUN_FINISHED,
    Status.CANCELLED: Kind.RUN_CANCELLED,
    Status.INTERRUPTED: Kind.RUN_INTERRUPTED,
    Status.FAILED: Kind.RUN_FAILED,
}


@dataclass(frozen=True, slots=True)
class Ending:
    status: Status
    plan: Plan | None = None  # what the solver returned; without it, the best so far is kept
    error: str = ""


def end_run(project: Project, job: JobRow, ending: Ending) -> None:
    """Store the result, and take the run out of the queue. `job` is of the open transaction."""
    if job.cancelling and ending.status is not Status.FAILED:
        ending = Ending(Status.CANCELLED, ending.plan)
    with project.write() as session:
        run, plan = run_row(session, job.id), ending.plan or _best_so_far(job)
        summary, stored = f"Run {run.id} {ending.status}", []
        if plan is not None:
            instance = load_version(project, run.version_id)
            _summarise(run, plan, instance)
            trace = None if ending.plan is None else to_json(plan.trace)
            stored.append(PlanRow(id=run.id, content=to_json(plan_to_data(plan)), trace=trace))
            vehicles = counted(plan.vehicles_used, "vehicle")
            length = amount(plan.expected_length, instance.distance_unit, 1)
            cost = "" if run.expected_cost is None else f", cost {run.expected_cost:,.1f},"
            summary += f": expected length {length}{cost} with {vehicles}"
        elif ending.error:
            summary += f": {ending.error.splitlines()[0]}"
        run.status, run.error = ending.status.value, storable(ending.error)
        run.started_at, run.finished_at = job.started_at, now()
        if ending.plan is not None:
            run.program_version = program_version()
        session.delete(job)
        kind = _KINDS[ending.status]
        record(session, kind, summary, run, *stored, instance_id=run.instance_id, part="result")


def cancel_waiting(project: Project, ids: Sequence[int]) -> set[int]:
    """`end_run` for those that no worker has begun, all at once. Returns their ids."""
    waiting = select(JobRow.id).where(
        col(JobRow.id).in_(ids), col(JobRow.worker_id).is_(None), col(JobRow.best_plan).is_(None)
    )
    with project.write() as session:
        found = sorted(session.exec(waiting))
        ended = {"status": Status.CANCELLED.value, "finished_at": now()}
        session.execute(update(RunRow).where(col(RunRow.id).in_(found)).values(ended))
        session.execute(delete(JobRow).where(col(JobRow.id).in_(found)))
        summaries = (f"Run {id_} {Status.CANCELLED}" for id_ in found)
        record_each(session, Kind.RUN_CANCELLED, "run", found, summaries, part="result")
    return set(found)


def _best_so_far(job: JobRow) -> Plan | None:
    if job.best_plan is None:
        return None
    with stored_content(f"plan of run {job.id}"):
        curve = tuple((second, length) for second, length in json.loads(job.curve))
        return replace(plan_from_data(json.loads(job.best_plan)), curve=curve)


def _summarise(run: RunRow, plan: Plan, instance: Instance) -> None:
    run.expected_length = plan.expected_length
    run.expected_cost = plan.expected_cost if instance.has_costs else None
    run.vehicles_used, run.vehicles_available = plan.vehicles_used, plan.vehicles_available
    run.proven_routes = sum(route.optimal for route in plan.routes)
    run.t_clust, run.t_rout = plan.seconds.cluster, plan.seconds.route
    run.t_tot = plan.seconds.total
    fleet = instance.fleet
    floors = [fleet.by_name.get(route.vehicle_type, fleet).floor for route in plan.routes]
    if room := sum(floor.area for floor in floors if floor):
        orders = {order.id: order for order in (*instance.customers, *plan.parts)}
        area = sum(orders[stop].area for route in plan.routes for stop in route.stops)
        run.floor_use = float(area / room)
