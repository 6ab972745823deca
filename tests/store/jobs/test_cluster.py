"""A real Dask scheduler and workers, each a process, on loopback."""

import pickle
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from engine.options import Options
from store.history.verify import verify
from store.jobs.cluster import _solve_there
from store.jobs.ending import Ending
from store.runs import Status, get_run, list_runs, run_inputs
from tests.store.helpers import ENDLESS, cancel_run, plain_plan, queue, sql, until
from tests.tui.cli.running import milkrun, spawn

pytest.importorskip("distributed")

SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(
        host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False, dashboard_address="127.0.0.1:0",
        memory_limit=0,  # else its share of the memory, at which it pauses, shrinks with the cores
    ) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(serve())
"""


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    with ExitStack() as stack:

        def own(process):
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        def start(*code):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
            return own(subprocess.Popen([sys.executable, "-P", "-c", *code], **pipes))

        scheduler = start(SCHEDULER)
        address = scheduler.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        workers = [start(WORKER, address) for _ in range(2)]
        assert all(worker.stdout.readline() for worker in workers)
        yield SimpleNamespace(
            scheduler=scheduler,
            workers=workers,
            connect=lambda: own(spawn("worker", "--dask", address)),
        )


@pytest.mark.parametrize("address", ["", "127.0.0.1", "odd://127.0.0.1:1", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused_before_any_connection(project, address, monkeypatch):
    monkeypatch.delattr("distributed.Client")
    assert "scheduler's address" in milkrun("worker", "--dask", address, status=2).err


def test_a_search_that_is_cut_off_from_the_scheduler_does_not_count_as_done(project, monkeypatch):
    def solve_until_stopped(inputs, on_progress, should_stop):
        until(should_stop)
        return Ending(Status.DONE, plain_plan(inputs.instance, inputs.probabilities))

    distributed = Mock(**{"Event.return_value.is_set.side_effect": TimeoutError})
    monkeypatch.setattr("store.jobs.cluster._distributed", lambda: distributed)
    monkeypatch.setattr("store.jobs.cluster._NEWS_SECONDS", 0)
    monkeypatch.setattr("store.jobs.cluster.solve_to_end", solve_until_stopped)
    inputs = pickle.dumps(run_inputs(project, *queue(project)))
    assert pickle.loads(_solve_there("key", inputs)) == Ending(Status.QUEUED)


def searching(project, *ids):
    return all(get_run(project, run_id).best_length for run_id in ids)


def test_no_run_is_lost_or_stored_twice_when_a_cluster_worker_dies(project, cluster):
    queue(project, 2, ENDLESS)
    queue(project, 4, Options(iterations=20))
    local = cluster.connect()
    until(lambda: searching(project, 1, 2), 900)

    cluster.workers[0].kill()
    for run_id in (1, 2):
        cancel_run(project, run_id)

    assert local.wait(600) == 0, local.stderr.read()
    assert [(run.status, run.has_plan) for run in list_runs(project, descending=False)] == [
        *[("cancelled", True)] * 2,
        *[("done", True)] * 4,
    ]
    endings = "SELECT subject_id FROM entry WHERE digests LIKE '%plan:%' ORDER BY 1"
    assert sql(project.path, endings) == [(n,) for n in range(1, 7)]
    assert all(trace for (trace,) in sql(project.path, "SELECT trace FROM plan"))
    assert verify(project).problems == ()


@pytest.mark.full
def test_a_dead_cluster_workers_run_is_finished_by_the_other(project, cluster):
    queue(project, 2, Options(iterations=8_000_000))
    local = cluster.connect()
    until(lambda: searching(project, 1, 2), 900)
    cluster.workers[0].kill()
    assert local.wait(600) == 0, local.stderr.read()
    assert [run.status for run in list_runs(project)] == ["done", "done"]
    assert all(spawn("replay", run_id).wait() == 0 for run_id in (1, 2))


@pytest.mark.full
def test_runs_go_back_into_the_queue_when_the_scheduler_dies(project, cluster):
    queue(project, 3, ENDLESS)
    local = cluster.connect()
    until(lambda: searching(project, 1, 2), 900)
    cluster.scheduler.kill()
    assert local.wait(600) == 1
    errors = local.stderr.read()
    assert "back in the queue" in errors
    assert "Traceback" not in errors
    assert [run.status for run in list_runs(project)] == ["queued"] * 3
