"""Routes that a user gives, stored as a run that is done: from a file, or by moving one stop."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from engine.errors import InputError
from engine.given.routes import GivenVehicle, with_stop_moved
from engine.model import resolve_probabilities
from engine.options import Method
from engine.plan import Plan
from engine.progress import OnProgress
from store.engine_process import Call, call_here
from store.formats.options import NO_OPTIONS, FileOptions
from store.instances.versions import instance_info, load_instance
from store.jobs.ending import Ending, end_run
from store.jobs.queue import RunRequest, queue_changed, queue_given
from store.jobs.solver import solve_inputs
from store.project.file import Project
from store.project.tables import JobRow
from store.runs import Run, RunInputs, Status, get_run_and_plan, run_inputs
from store.scenarios import get_scenario


def store_routes_file(
    project: Project,
    request: RunRequest,
    path: Path,
    options: FileOptions = NO_OPTIONS,
    *,
    call: Call = call_here,
    on_progress: OnProgress | None = None,
) -> tuple[Run, tuple[str, ...]]:
    """The run, and the file's warnings."""
    from store.formats.readers.routes import read_routes  # the console starts without the readers

    version = instance_info(project, request.instance, request.version).version
    found = read_routes(path, load_instance(project, request.instance, version), options)
    request = replace(request, version=version, note=request.note or f"Routes of {path.name}")
    run = store_routes(project, request, found.vehicles, call=call, on_progress=on_progress)
    return run, found.warnings


def store_routes(
    project: Project,
    request: RunRequest,
    routes: Sequence[GivenVehicle],
    *,
    call: Call = call_here,
    on_progress: OnProgress | None = None,
) -> Run:
    """Of the request's options, the loading rules and the risk count."""
    info = instance_info(project, request.instance, request.version)
    instance = load_instance(project, info.name, info.version)
    options = replace(request.options, method=Method.SEARCH)
    request = replace(request, options=options, version=info.version, start_run=None)
    if request.scenario is None:
        chances = resolve_probabilities(instance, request.p)
    else:
        chances = get_scenario(project, info.name, request.scenario).resolve(instance)
    inputs = RunInputs(instance, chances, options, None, tuple(routes))
    plan = call(solve_inputs, inputs, on_progress=on_progress)
    return _store(project, lambda: queue_given(project, request), plan)


def move_stop(
    project: Project,
    run_id: int,
    stop: str,
    route: int | None,
    position: int | None = None,
    *,
    call: Call = call_here,
    on_progress: OnProgress | None = None,
) -> Run:
    """A new run with the stop on another route, by index, or with None on a route of its own.

    Without a `position`, from 0, it goes where it adds least and breaks no rule.
    """
    run, plan = get_run_and_plan(project, run_id)
    if plan is None or not run.status.finished:
        raise InputError(f"Run {run_id} is {run.status}, and has no finished plan to change.")
    routes = with_stop_moved(plan, stop, route, position)
    inputs = replace(run_inputs(project, run_id), start=plan, given=routes)
    changed = call(solve_inputs, inputs, on_progress=on_progress)
    number = next(n for n, each in enumerate(changed.routes, 1) if stop in each.stops)
    label = inputs.shown_with(plan).instance.by_id[stop].label
    note = f"Run {run_id} with {label[:200]} moved to route {number}"
    return _store(project, lambda: queue_changed(project, run_id, note), changed)


def _store(project: Project, queue: Callable[[], Run], plan: Plan) -> Run:
    """In one transaction, so that no worker sees the run queued."""
    with project.write() as session:
        run = queue()
        job = session.get_one(JobRow, run.id)
        job.started_at = run.queued_at
        end_run(project, job, Ending(Status.DONE, plan))
        # The scenario may have been edited meanwhile: this checks the plan again.
        return get_run_and_plan(project, run.id)[0]
