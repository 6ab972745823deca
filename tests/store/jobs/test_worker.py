"""Workers in threads, with solvers that the test steers."""

import threading
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import pytest

from engine.options import Options
from engine.progress import Progress, Stage
from store.errors import ProjectError
from store.history.verify import verify
from store.jobs import pool, solver, worker
from store.jobs.ending import Ending
from store.jobs.grids import get_grid
from store.jobs.queue import queue_counts
from store.project.backup import copy_project
from store.project.file import open_project
from store.runs import Status, get_curve, get_plan, get_run, list_runs
from tests.store.helpers import SWEEP, InstantSolver, cancel_run, plain_plan, queue, sql, until


class HeldSolver(InstantSolver):
    """Each run goes on until it is stopped or `finish`ed."""

    def __init__(self, cores):
        super().__init__(cores)
        self.runs = []

    def start(self, inputs, report):
        plan = plain_plan(inputs.instance, inputs.probabilities)
        run = SimpleNamespace(plan=plan, report=report)
        run.finish = lambda: report(Ending(Status.DONE, plan))
        self.runs.append(run)
        return run.finish


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    monkeypatch.setattr(worker, "_LOOK_SECONDS", 0.03)
    monkeypatch.setattr(worker, "_PROGRESS_SECONDS", 0.03)


@contextmanager
def workers(project, count, cores):
    held, stop = HeldSolver(cores), threading.Event()
    options = {"solver": held, "stop": stop, "idle_seconds": 600}
    threads = [
        threading.Thread(target=worker.work, args=[project], kwargs=options) for _ in range(count)
    ]
    for thread in threads:
        thread.start()
    try:
        yield held
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    assert verify(project).problems == ()


def running(project):
    return sorted(run.id for run in list_runs(project) if run.status == "running")


def started(held, count):
    until(lambda: len(held.runs) >= count)
    return held.runs[count - 1]


def test_single_runs_go_first_then_smaller_grids(project):
    for count in (3, 2, 1):
        queue(project, count, replace(SWEEP, seed=count))
    instant = InstantSolver()
    assert worker.work(project, solver=instant) == 6
    assert instant.seeds == [1, 2, 2, 3, 3, 3]


def test_progress_is_stored_and_cancelling_keeps_the_plan(project):
    queue(project, 3, Options(seconds=100))
    with workers(project, 1, cores=1) as held:
        run = started(held, 1)
        run.report(Progress(Stage.SEARCHING, 0.2, 20, 90.0))
        run.report(Progress(Stage.SEARCHING, 0.5, 50, 80.0, run.plan, best_cost=85.0))
        until(lambda: get_run(project, 1).fraction == 0.5)
        assert (get_curve(project, 1), get_plan(project, 1)) == (((20, 90), (50, 85)), run.plan)
        assert get_run(project, 1).best_length == 80
        assert get_grid(project, 1).seconds_left == 250
        queue(project, 4, Options(seconds=10))
        assert get_grid(project, 2).seconds_left == 250 + 40

        assert cancel_run(project, 1).cancelling
        started(held, 2)
        assert (get_run(project, 1).status, get_plan(project, 1)) == ("cancelled", run.plan)
    assert [(run.status, run.has_plan) for run in list_runs(project)][4:6] == [
        ("queued", False),
        ("interrupted", True),
    ]


def test_a_run_that_is_compiling_says_so_and_cancels_at_once(project):
    queue(project)
    with workers(project, 1, cores=1) as held:
        started(held, 1).report(Progress(Stage.COMPILING))
        until(lambda: queue_counts(project).compiling)
        assert cancel_run(project, 1).status == "cancelled"
    assert get_plan(project, 1) is None


@pytest.mark.parametrize(
    ("count", "threads", "expected"), [(2, 1, [1, 5]), (2, 2, [5]), (2, 8, [5]), (1, 1, [5])]
)
def test_a_grid_gives_way_to_a_single_run_and_loses_no_run(project, count, threads, expected):
    queue(project, 4)
    with workers(project, count, cores=2) as held:
        started(held, count)
        queue(project, options=Options(threads=threads))
        single = started(held, count + 1)
        assert running(project) == expected
        single.finish()
        until(lambda: running(project) == [1, 2][:count])
        assert [run.status for run in list_runs(project) if run.status.finished] == ["done"]


def test_a_run_with_threads_takes_that_many_cores(project):
    for threads in (2, 2, 1):
        queue(project, options=Options(threads=threads))
    with workers(project, 3, cores=3) as held:
        until(lambda: sql(project.path, "SELECT count(*) FROM worker") == [(3,)])
        assert running(project) == [1]
        started(held, 1).finish()
        until(lambda: running(project) == [2, 3])


def test_an_engine_error_fails_that_run_alone(project, monkeypatch):
    def solve(instance, probabilities, options, **_):
        return plain_plan(instance, probabilities) if options.seed else 1 / 0

    monkeypatch.setattr(solver, "solve", solve)
    monkeypatch.setattr(solver, "warm_up", lambda *_: None)
    for seed in (0, 1):
        queue(project, options=replace(SWEEP, seed=seed))
    worker.work(project)
    assert [(run.status, run.error) for run in list_runs(project)] == [
        ("done", ""),
        ("failed", "ZeroDivisionError: division by zero"),
    ]


def test_a_result_is_held_until_the_disk_has_room(project, monkeypatch):
    def fail_once(*arguments):
        real(*arguments)
        monkeypatch.setattr(worker, "end_run", real)
        raise ProjectError("The disk is full.")

    real, instant = worker.end_run, InstantSolver()
    monkeypatch.setattr(worker, "end_run", fail_once)
    queue(project)
    worker.work(project, solver=instant)
    assert (get_run(project, 1).status, instant.seeds) == ("done", [0])
    assert verify(project).ok


def test_a_silent_worker_on_another_machine_loses_its_run(project):
    def silent_for(seconds):
        heartbeat = f"datetime('now', '-{seconds} seconds')"
        sql(project.path, f"UPDATE worker SET machine = 'far', heartbeat = {heartbeat}")
        pool.tend(project)
        return get_run(project, 1).status

    queue(project)
    with workers(project, 1, cores=1) as held:
        run = started(held, 1)
        run.report(Progress(Stage.SEARCHING, 0.5, 5, 80.0, run.plan, best_cost=85.0))
        until(lambda: get_plan(project, 1))
        assert silent_for(1) == "running"
        until(lambda: silent_for(25) == "interrupted")
        run.finish()  # too late
        queue(project)
        started(held, 2)
    assert (get_run(project, 1).status, get_plan(project, 1)) == ("interrupted", run.plan)
    assert get_curve(project, 1) == ((5, 85),)


def test_a_backup_has_no_living_workers(project, tmp_path):
    queue(project)
    with workers(project, 1, cores=1) as held:
        started(held, 1)
        with open_project(copy_project(project.path, tmp_path / "copy.db").path) as copy:
            for each in (project, copy):
                pool.tend(each)
            assert [get_run(each, 1).status for each in (project, copy)] == [
                "running",
                "interrupted",
            ]
            assert verify(copy).ok
