"""Putting runs into the queue, and taking them out again."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import func, select
from sqlmodel import col

from engine.errors import InputError
from engine.model import checked_probability, resolve_probabilities
from engine.options import Method, Options, Rules
from engine.progress import Stage
from engine.screening import refuse_impossible_orders
from engine.serial import options_to_data
from store.audit import Kind, record
from store.identity import program_version, storable
from store.instances import InstanceInfo, instance_info, load_version
from store.jobs.ending import Ending, end_run
from store.project import Project
from store.runs import Run, RunFilter, Status, checked_note, get_run, list_runs, run_row
from store.scenarios import get_scenario, mean_probability
from store.tables import CHANGING_PARTS, GridRow, JobRow, RunRow, to_json
from store.text import counted

MAX_GRID = 20_000  # queueing more would hold up other writers for too long
_CANCELLED_AT_ONCE = 500
_TURN_SECONDS = 0.12  # SQLite lets a waiting writer try every 0.1 s, and keeps no queue of them
_RESULT = CHANGING_PARTS["run"]["result"]


@dataclass(frozen=True, slots=True)
class RunRequest:
    """With neither `p` nor `scenario`, the instance's own probabilities count."""

    instance: str
    options: Options = field(default_factory=Options)
    p: float | None = None
    scenario: str | None = None
    version: int | None = None  # the latest by default
    start_run: int | None = None  # improve on this run's plan
    note: str = ""


class QueueCounts(NamedTuple):
    running: int
    queued: int
    compiling: bool


class _Chances(NamedTuple):
    label: str
    scenario_version_id: int | None
    mean: float


class _Prepared(NamedTuple):
    row: RunRow
    options: Options
    label: str


def queue_runs(project: Project, requests: Sequence[RunRequest], *, name: str = "") -> list[Run]:
    """Queue all or none. Several form a grid. `store.jobs.pool.tend` starts the workers."""
    refuse_large_grid(len(requests))
    screened = cache(partial(_screened, project))
    chances = cache(partial(_chances, project))
    prepared = []
    for request in requests:
        if request.start_run is not None:
            _check_start(get_run(project, request.start_run), request)
        info = screened(request.instance, request.version, request.options.rules)
        prepared.append(_prepare(request, info, chances(info, request.p, request.scenario)))
    return _enqueue(project, prepared, name)


def refuse_large_grid(runs: int) -> None:
    if runs > MAX_GRID:
        raise InputError(f"That makes {runs:,} runs; a grid holds {MAX_GRID:,} at most.")


def _screened(project: Project, name: str, version: int | None, rules: Rules) -> InstanceInfo:
    info = instance_info(project, name, version)
    try:
        refuse_impossible_orders(load_version(project, info.version_id), rules)
    except InputError as error:
        raise InputError(f"{info.label}: {error.message}", error.title) from None
    return info


def _prepare(request: RunRequest, info: InstanceInfo, chances: _Chances) -> _Prepared:
    row = RunRow(
        instance_id=info.id,
        version_id=info.version_id,
        scenario=chances.label,
        scenario_version_id=chances.scenario_version_id,
        uniform=request.p is not None,
        p=chances.mean,
        method=request.options.method.value,
        options=to_json(options_to_data(request.options)),
        start_run_id=request.start_run,
        customers=info.customers,
        note=checked_note(request.note),
        status=Status.QUEUED.value,
        program_version=program_version(),
    )
    return _Prepared(row, request.options, info.label)


def _check_start(start: Run, request: RunRequest) -> None:
    if request.options.method is not Method.SEARCH:
        raise InputError("Only method search can start from a plan.")
    if not start.has_plan:
        raise InputError(f"Run {start.id} is {start.status}, and has no plan to start from.")
    if start.instance != request.instance:
        raise InputError(f"Run {start.id} is for {start.instance}, not for {request.instance}.")


def _chances(project: Project, info: InstanceInfo, p: float | None, name: str | None) -> _Chances:
    if p is not None:
        if name is not None:
            raise InputError("Give either p or a scenario, not both.")
        p = abs(checked_probability(p, "p"))  # -0.0 passes the check
        return _Chances(f"p={p:g}", None, p)
    instance = load_version(project, info.version_id)
    if name is None:
        own = any(customer.probability is not None for customer in instance.customers)
        label, version_id = "as imported" if own else "p=1", None
        chances = resolve_probabilities(instance)
    else:
        scenario = get_scenario(project, info.name, name)
        label, version_id, chances = scenario.name, scenario.version_id, scenario.resolve(instance)
    return _Chances(label, version_id, mean_probability(chances))


def _enqueue(project: Project, runs: Sequence[_Prepared], name: str) -> list[Run]:
    with project.write() as session:
        if len(runs) > 1:
            size = counted(len(runs), "run")
            grid = GridRow(name=storable(name).strip() or size)
            record(session, Kind.GRID, f"Grid of {size}" + (f": {name}" if name else ""), grid)
            for run in runs:
                run.row.grid_id = grid.id
        session.add_all(run.row for run in runs)
        session.flush()
        for row, _, label in runs:
            summary = f"Run {row.id} queued: {label}, {row.scenario}, {row.method}"
            record(session, Kind.RUN_QUEUED, summary, row, instance_id=row.instance_id)
        session.add_all(_job(row.id, options, len(runs)) for row, options, _ in runs)
    return list_runs(project, RunFilter(ids=tuple(run.row.id for run in runs)), descending=False)


def _job(run_id: int, options: Options, priority: int) -> JobRow:
    timed = options.method is Method.SEARCH and not options.counts_iterations
    seconds = options.seconds if timed else None
    return JobRow(id=run_id, priority=priority, threads=options.threads, seconds=seconds)


def requeue_runs(project: Project, ids: Sequence[int]) -> list[Run]:
    """Queue new runs with the same inputs. The old ones stay as they are, with their plans."""
    refuse_large_grid(len(ids))
    prepared = [_repeat(project, run_id) for run_id in ids]
    return _enqueue(project, prepared, f"{counted(len(ids), 'run')} again")


def _repeat(project: Project, run_id: int) -> _Prepared:
    with project.read() as session:
        run, old = get_run(project, run_id), run_row(session, run_id)
    if not run.status.finished:
        raise InputError(f"Run {run_id} is still {run.status}.")
    inputs = old.model_dump(exclude={"id", "created_at", "user", "grid_id", *_RESULT})
    row = RunRow(**inputs, status=Status.QUEUED.value, program_version=program_version())
    return _Prepared(row, run.options, f"run {run_id} again, {run.instance} v{run.version}")


def cancel_run(project: Project, run_id: int) -> Run:
    """A run that is solving goes on for a moment, `cancelling`, and keeps its best plan."""
    with project.write() as session:
        run, job = run_row(session, run_id), session.get(JobRow, run_id)
        if job is None:
            raise InputError(f"Run {run_id} has already ended: it is {run.status}.")
        _cancel(project, run, job)
        return get_run(project, run_id)


def cancel_runs(project: Project, ids: Iterable[int]) -> int:
    """Cancel those that have not ended, and say how many. Other writers get turns in between."""
    with project.read() as session:
        # The waiting ones first, else the workers that are freed would claim them.
        queue = select(col(JobRow.id)).order_by(col(JobRow.worker_id).is_not(None), col(JobRow.id))
        chosen = list(filter(set(ids).__contains__, session.scalars(queue)))
    cancelled = 0
    for first in range(0, len(chosen), _CANCELLED_AT_ONCE):
        time.sleep(_TURN_SECONDS if first else 0)
        with project.write() as session:
            for run_id in chosen[first : first + _CANCELLED_AT_ONCE]:
                if (job := session.get(JobRow, run_id)) is not None and not job.cancelling:
                    _cancel(project, run_row(session, run_id), job)
                    cancelled += 1
    return cancelled


def _cancel(project: Project, run: RunRow, job: JobRow) -> None:
    with project.write() as session:
        if job.worker_id is None or job.stage == Stage.COMPILING:  # there is no plan to wait for
            end_run(project, job, Ending(Status.CANCELLED))
        elif not job.cancelling:
            job.cancelling = True
            kind, summary = Kind.RUN_CANCELLED, f"Run {run.id} asked to stop"
            record(session, kind, summary, run, instance_id=run.instance_id, part="result")


def queue_counts(project: Project) -> QueueCounts:
    compiling = func.max(col(JobRow.stage) == Stage.COMPILING)
    with project.read() as session:
        total, running, any_compiling = session.execute(
            select(func.count(), func.count(col(JobRow.worker_id)), compiling)
        ).one()
    return QueueCounts(running, total - running, bool(any_compiling))
