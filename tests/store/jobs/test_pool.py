"""Real worker processes with the real engine."""

import datetime as dt
import os
import signal
import sys
from types import SimpleNamespace

import pytest

from engine.errors import MilkrunError
from store.history.replay import replay_run
from store.history.verify import verify
from store.jobs import pool
from store.jobs.cancelling import cancel_runs
from store.jobs.machine import host, worker_limit
from store.jobs.queue import requeue_runs
from store.runs import get_plan, get_run
from tests.store.helpers import ENDLESS, queue, sql, until


def pids(project):
    return [pid for (pid,) in sql(project.path, "SELECT pid FROM worker")]


def test_a_killed_workers_run_keeps_its_best_plan_and_can_be_queued_again(
    project, monkeypatch, tmp_path
):
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "store.py").write_text("raise SystemExit('shadowed')")
    queue(project, options=ENDLESS, p=0.5)
    pool.tend(project)
    [pid] = pids(project)
    try:
        assert os.getsid(pid) == pid
        until(lambda: get_plan(project, 1), 900)
    finally:
        os.kill(pid, signal.SIGKILL)

    [run] = pool.wait_for(project, [1])
    assert (run.status, run.has_plan) == ("interrupted", True)
    with pytest.raises(MilkrunError, match="cannot be replayed"):
        replay_run(project, 1)

    again = requeue_runs(project, [1])[0].id
    pool.tend(project)
    try:
        until(lambda: get_run(project, again).best_length)
    finally:
        cancel_runs(project, [again])
    [run] = pool.wait_for(project, [again])
    assert (run.status, run.has_plan) == ("cancelled", True)
    assert replay_run(project, again).identical
    until(lambda: not pids(project))  # it exits when idle
    assert verify(project).problems == ()


@pytest.fixture
def starts(monkeypatch):
    """Counts the workers that would start, on a machine with three cores."""
    started = []
    monkeypatch.setattr(pool, "_start_worker", lambda *_: started.append(1) or os.getpid())
    monkeypatch.setattr(pool, "worker_limit", lambda: 3)
    return started


def test_workers_start_on_demand_and_one_a_core_at_most(project, starts):
    for queued, expected in ((0, 0), (1, 1), (0, 1), (9, 3), (9, 3)):
        queue(project, queued)
        pool.tend(project)
        assert len(starts) == expected


def test_a_service_starts_its_own_workers(project, starts):
    with project.write() as session:
        pool.enlist(session, host(), service=True)
    queue(project, 9)
    pool.tend(project)
    assert not starts
    pool.tend(project, as_service=True)
    assert len(starts) == 2


@pytest.mark.parametrize(("held", "survivors"), [(0, 0), (600, 1)])
def test_time_that_a_writer_holds_the_file_is_not_silence(project, monkeypatch, held, survivors):
    with project.write() as session:
        far = pool.enlist(session, "far")
        far.machine, far.heartbeat = "far", far.heartbeat - dt.timedelta(seconds=60)
    with monkeypatch.context() as patch:
        patch.setattr(
            "store.project.file.time", SimpleNamespace(monotonic=iter([0, held]).__next__)
        )
        with project.write():
            pass
    pool.tend(project)
    assert len(pids(project)) == survivors


def test_waiting_ends_when_workers_cannot_start(project, monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    monkeypatch.setattr(sys, "executable", "false")
    with pytest.raises(MilkrunError, match="A worker failed"):
        pool.wait_for(project, queue(project))
    assert get_run(project, 1).status == "queued"


def test_a_worker_keeps_the_cache_folder_and_not_the_login(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MILKRUN_CACHE", "kernels")
    monkeypatch.setenv("SSH_CLIENT", "192.0.2.7 50022 22")
    environment = pool._worker_environment()
    assert environment["MILKRUN_CACHE"] == str(tmp_path / "kernels")
    assert "SSH_CLIENT" not in environment


def test_the_limit_on_workers(monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "99999")
    assert 1 <= worker_limit() <= os.cpu_count()
    monkeypatch.setenv("MILKRUN_WORKERS", "-1")
    with pytest.raises(MilkrunError, match="MILKRUN_WORKERS"):
        worker_limit()
