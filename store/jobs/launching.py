"""Launching one run for each instance, scenario, method, risk level and seed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TypeVar

from sqlalchemy import func, select

from engine.errors import InputError
from engine.model import listed
from engine.options import MAX_THREADS, Method, Options
from store.instances.versions import load_instance
from store.jobs.machine import worker_limit
from store.jobs.pool import tend
from store.jobs.queue import RunRequest, queue_runs, refuse_large_grid
from store.project.file import Project
from store.project.tables import JobRow
from store.runs import Run
from store.scenarios import get_scenario

DEFAULT_P = (0.1, 0.3, 0.5, 0.7, 0.9)

Value = TypeVar("Value")
_Chances = tuple[float | None, str | None]  # a p, or a scenario's name


@dataclass(frozen=True, kw_only=True)
class GridRequest:
    """An empty axis takes its value from `options`; no p and no scenario means as imported."""

    instances: Sequence[str]
    p_values: Sequence[float] = ()
    scenarios: Sequence[str] = ()
    methods: Sequence[Method] = ()
    risks: Sequence[float] = ()
    seeds: Sequence[int] = ()
    options: Options = field(default_factory=Options)
    version: int | None = None
    start_run: int | None = None
    note: str = ""


def launch(project: Project, grid: GridRequest) -> list[Run]:
    """Queue all of the grid's runs or none, and start workers for them."""
    worker_limit()  # a fault in it is the user's, and must show before anything is queued
    runs = queue_runs(project, run_requests(grid), name=listed(_once(grid.instances), 3))
    tend(project)
    return runs


def idle_cores(project: Project) -> int:
    """The cores that no run of the project has or waits for; one at least."""
    with project.read() as session:
        taken = int(session.scalar(select(func.total(JobRow.threads))) or 0)
    return min(max(worker_limit() - taken, 1), MAX_THREADS)


def scenario_warnings(project: Project, grid: GridRequest) -> list[str]:
    """A warning for each scenario that has no probability for some of the customers."""
    warnings = []
    for instance, name in product(_once(grid.instances), _once(grid.scenarios)):
        scenario = get_scenario(project, instance, name)
        if warning := scenario.warning(load_instance(project, instance, grid.version)):
            warnings.append(warning)
    return warnings


def run_count(grid: GridRequest, method: Method | None = None) -> int:
    instances, chances, options, seeds = _axes(grid)
    kinds = sum(method in (None, one.method) for one in options)
    return len(instances) * len(chances) * kinds * len(seeds)


def run_requests(grid: GridRequest) -> list[RunRequest]:
    if not grid.instances:
        raise InputError("Choose at least one instance.")
    refuse_large_grid(run_count(grid))
    return [
        RunRequest(
            instance,
            replace(options, seed=seed),
            p=p,
            scenario=scenario,
            version=grid.version,
            start_run=grid.start_run,
            note=grid.note,
        )
        for instance, (p, scenario), options, seed in product(*_axes(grid))
    ]


def _axes(grid: GridRequest) -> tuple[list[str], list[_Chances], list[Options], list[int]]:
    chances: list[_Chances] = [(p, None) for p in _once(grid.p_values)]
    chances += [(None, name) for name in _once(grid.scenarios)]
    seeds = _once(grid.seeds) or [grid.options.seed]
    return _once(grid.instances), chances or [(None, None)], _methods_and_risks(grid), seeds


def _methods_and_risks(grid: GridRequest) -> list[Options]:
    """Only `search` overbooks, so the other methods beside it run once, without risk."""
    methods = _once(grid.methods) or [grid.options.method]
    beside_search = [0.0] if Method.SEARCH in methods else _once(grid.risks) or [0.0]
    risks = _once(grid.risks) or [grid.options.risk]
    return [
        replace(grid.options, method=method, risk=risk)
        for method in methods
        for risk in (risks if method is Method.SEARCH else beside_search)
    ]


def _once(values: Sequence[Value]) -> list[Value]:
    return list(dict.fromkeys(values))
