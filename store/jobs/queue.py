"""Putting runs into the queue."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import func, insert, select
from sqlmodel import Session, col

from engine.errors import InputError, setting
from engine.evaluation.screening import refuse_impossible_orders, refuse_unfit_method
from engine.given.routes import GIVEN
from engine.model import checked_probability, resolve_probabilities
from engine.options import Method, Options, Rules
from engine.progress import Stage
from engine.serial import options_to_data
from store.days.history import history_mark, past_days
from store.identity import now, program_version, storable, unix_user
from store.instances.versions import InstanceInfo, instance_info, load_version
from store.project.chain import Kind, record, record_each
from store.project.file import Project
from store.project.tables import GridRow, JobRow, Row, to_json
from store.runs import Run, RunFilter, Status, WeekPart, checked_note, get_run, get_runs, matching
from store.scenarios import get_scenario, mean_probability
from store.text import counted

MAX_GRID = 20_000  # queueing more would hold up other writers for too long

_RUN, _JOB = Row.metadata.tables["run"], Row.metadata.tables["job"]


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
    week: WeekPart | None = None


class QueueCounts(NamedTuple):
    running: int
    queued: int
    compiling: bool


class _Chances(NamedTuple):
    label: str
    scenario_version_id: int | None
    mean: float
    like_the_past: bool  # whether past orders are days of this kind


class _Inputs(NamedTuple):
    """The columns of a run that say what to solve."""

    instance_id: int
    version_id: int
    scenario: str
    scenario_version_id: int | None
    uniform: bool
    p: float
    method: str
    options: str
    start_run_id: int | None
    customers: int
    note: str
    history: str | None
    week: str | None = None


class _Prepared(NamedTuple):
    inputs: _Inputs
    options: Options
    label: str
    after: int | None = None  # the first of the runs that it waits for


def queue_runs(
    project: Project,
    requests: Sequence[RunRequest],
    *,
    name: str = "",
    mark: Sequence[int] | None = None,
) -> list[Run]:
    """Queue all or none. Several form a grid. `store.jobs.pool.tend` starts the workers.

    They learn from the past days as of `mark`, or else as of now.
    """
    refuse_large_grid(len(requests))
    screened = cache(partial(_screened, project))
    chances = cache(partial(_chances, project))
    start_run = cache(partial(get_run, project))
    history = cache(partial(_history, project, mark))
    prepared = []
    for request in requests:
        if request.start_run is not None:
            _check_start(start_run(request.start_run), request)
        options = request.options
        info = screened(request.instance, request.version, options.rules, options.method)
        own = chances(info, request.p, request.scenario)
        learns = options.auto_risk and own.like_the_past
        prepared.append(_prepare(request, info, own, history(info.name) if learns else None))
    return _enqueue(project, prepared, name)


def queue_given(project: Project, request: RunRequest) -> Run:
    """For routes that a user gives. The caller ends the run within the same transaction."""
    info = instance_info(project, request.instance, request.version)
    run = _prepare(request, info, _chances(project, info, request.p, request.scenario), None)
    return _enqueue(project, [run._replace(inputs=run.inputs._replace(method=GIVEN))], "")[0]


def queue_changed(project: Project, run_id: int, note: str) -> Run:
    """Likewise, for a change by hand to the plan of a run."""
    run, inputs = get_run(project, run_id), _stored_inputs(project, [run_id])[run_id]
    inputs = inputs._replace(
        method=GIVEN, start_run_id=run_id, note=checked_note(note), history=None
    )
    return _enqueue(project, [_Prepared(inputs, run.options, run.instance_label)], "")[0]


def _history(project: Project, mark: Sequence[int] | None, instance: str) -> str | None:
    mark = mark or history_mark(project)
    return to_json(mark) if past_days(project, instance, mark=mark) else None


def refuse_large_grid(runs: int) -> None:
    if runs > MAX_GRID:
        raise InputError(f"That makes {runs:,} runs; a grid holds {MAX_GRID:,} at most.")


def _screened(
    project: Project, name: str, version: int | None, rules: Rules, method: Method
) -> InstanceInfo:
    info = instance_info(project, name, version)
    instance = load_version(project, info.version_id)
    try:
        refuse_impossible_orders(instance, rules)
        refuse_unfit_method(instance, method)
    except InputError as error:
        raise InputError(f"{info.label}: {error.message}", error.title) from None
    return info


def _prepare(
    request: RunRequest, info: InstanceInfo, chances: _Chances, history: str | None
) -> _Prepared:
    inputs = _Inputs(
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
        history=history,
        week=to_json(asdict(request.week)) if request.week else None,
    )
    return _Prepared(inputs, request.options, info.label, _waits_from(request.week))


def _waits_from(week: WeekPart | None) -> int | None:
    return week.first if week and week.before else None


def next_run_id(project: Project) -> int:
    """It holds within a write."""
    with project.read() as session:
        return (session.scalar(select(func.max(_RUN.c.id))) or 0) + 1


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
        return _Chances(f"p={p:g}", None, p, False)
    instance = load_version(project, info.version_id)
    if name is None:
        own = any(customer.probability is not None for customer in instance.customers)
        label, version_id = "as imported" if own else "p=1", None
        chances, like_the_past = resolve_probabilities(instance), True
    else:
        scenario = get_scenario(project, info.name, name)
        label, version_id, chances = scenario.name, scenario.version_id, scenario.resolve(instance)
        like_the_past = scenario.kind == "learned"
    return _Chances(label, version_id, mean_probability(chances), like_the_past)


def requeue_runs(project: Project, ids: Sequence[int]) -> list[Run]:
    """Queue new runs with the same inputs. The old ones stay as they are, with their plans."""
    refuse_large_grid(len(ids))
    runs = get_runs(project, ids)
    for run in runs:
        if not run.status.finished:
            raise InputError(f"Run {run.id} is still {run.status}.")
        if run.given:
            raise InputError(
                f"The routes of run {run.id} were given, so there is nothing to solve again. "
                "To improve on them, use " + setting("start", str(run.id)) + "."
            )
    inputs = _stored_inputs(project, ids)
    prepared = [
        _Prepared(
            inputs[run.id],
            run.options,
            f"run {run.id} again, {run.instance_label}",
            _waits_from(run.week),
        )
        for run in runs
    ]
    return _enqueue(project, prepared, f"{counted(len(ids), 'run')} again")


def _stored_inputs(project: Project, ids: Sequence[int]) -> dict[int, _Inputs]:
    columns = (_RUN.c[name] for name in ("id", *_Inputs._fields))
    with project.read() as session:
        rows = session.execute(matching(RunFilter(ids=tuple(ids)), *columns)).all()
    return {run_id: _Inputs(*values) for run_id, *values in rows}


def _enqueue(project: Project, runs: Sequence[_Prepared], name: str) -> list[Run]:
    """Every other writer waits for this, so the rows go in together, and not as objects."""
    if not runs:
        return []
    with project.write() as session:
        alike = {
            "created_at": now(),
            "user": unix_user(),
            "grid_id": _add_grid(session, name, len(runs)) if len(runs) > 1 else None,
            "status": Status.QUEUED.value,
            "program_version": program_version(),
        }
        first = next_run_id(project)
        ids, numbered = range(first, first + len(runs)), list(enumerate(runs, first))
        session.execute(
            insert(_RUN), [alike | run.inputs._asdict() | {"id": id_} for id_, run in numbered]
        )
        session.execute(insert(_JOB), [_job(id_, run, len(runs)) for id_, run in numbered])
        summaries = (
            f"Run {id_} queued: {run.label}, {run.inputs.scenario}, {run.inputs.method}"
            for id_, run in numbered
        )
        record_each(session, Kind.RUN_QUEUED, "run", ids, summaries)
    return get_runs(project, ids)


def _add_grid(session: Session, name: str, runs: int) -> int:
    size = counted(runs, "run")
    grid = GridRow(name=storable(name).strip() or size)
    record(session, Kind.GRID, f"Grid of {size}" + (f": {name}" if name else ""), grid)
    return grid.id


def _job(run_id: int, run: _Prepared, priority: int) -> dict[str, object]:
    options = run.options
    timed = options.method is Method.SEARCH and not options.counts_iterations
    return {
        "id": run_id,
        "priority": priority,
        "threads": options.threads,
        "seconds": options.seconds if timed else None,
        "after": run.after,
    }


def queue_counts(project: Project) -> QueueCounts:
    compiling = func.max(col(JobRow.stage) == Stage.COMPILING)
    with project.read() as session:
        total, running, any_compiling = session.execute(
            select(func.count(), func.count(col(JobRow.worker_id)), compiling)
        ).one()
    return QueueCounts(running, total - running, bool(any_compiling))
