from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Fleet, Floor, VehicleType
from engine.options import Options
from store.history.entries import EntryFilter, list_entries
from store.history.verify import verify
from store.instances.versions import save_instance
from store.jobs import grids
from store.jobs.queue import RunRequest, queue_counts, queue_runs, requeue_runs
from store.project.chain import Kind
from store.runs import Status, count_runs, run_inputs
from tests.store.helpers import SWEEP, cancel_run, finish_with, queue, small_instance, sql


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (RunRequest("heavy"), r"heavy v1: The order of c1 \(Shop 1\) weighs 10, but .* carries 9"),
        (RunRequest("mixed", SWEEP), "mixed v1: Method sweep cannot obey several vehicle types"),
        (RunRequest("nort"), "Did you mean north"),
        (RunRequest("north", p=2), "between 0 and 1"),
        (RunRequest("north", scenario="none"), "no scenario"),
        (RunRequest("north", p=1, scenario="none"), "not both"),
        (RunRequest("north", start_run=1), "no plan to start from"),
        (RunRequest("north", SWEEP, start_run=1), "Only method search"),
    ],
)
def test_one_bad_request_queues_nothing(project, request_, message):
    queue(project)
    save_instance(project, replace(small_instance("heavy"), fleet=Fleet(9, Floor(20, 40))))
    types = [VehicleType(name=name, capacity=30, floor=Floor(20, 40)) for name in ("Van", "Truck")]
    save_instance(project, replace(small_instance("mixed"), fleet=Fleet.of(types)))
    with pytest.raises(InputError, match=message):
        queue_runs(project, [RunRequest("north"), request_])
    assert count_runs(project) == 1


def test_each_run_of_a_grid_has_its_own_entry_and_job(project):
    queue(project)
    assert queue(project, 3, Options(seconds=7, threads=2), p=0.5, note=" why ") == [2, 3, 4]
    entries = list_entries(project, EntryFilter(kind=Kind.RUN_QUEUED, instance="north"))
    assert [(entry.subject_id, entry.summary) for entry in entries[:3]] == [
        (run, f"Run {run} queued: north v1, p=0.5, search") for run in (4, 3, 2)
    ]
    jobs = sql(project.path, "SELECT priority, threads, seconds, note FROM job JOIN run USING (id)")
    assert sorted(jobs) == [(1, 1, None, ""), *[(3, 2, 7, "why")] * 3]
    assert verify(project).problems == ()


def test_queueing_again_repeats_the_inputs_of_that_time(project):
    finish_with(project, *queue(project))
    old = queue(project, 2, Options(seed=7), p=0.3, start_run=1)
    with pytest.raises(InputError, match="still queued"):
        requeue_runs(project, old)
    assert [cancel_run(project, run).status for run in old] == ["cancelled"] * 2
    save_instance(project, small_instance(customers=9))

    new = requeue_runs(project, old)

    assert [(run.status, run.version, run.grid) for run in new] == [("queued", 1, 2)] * 2
    assert run_inputs(project, new[0].id) == run_inputs(project, old[0])
    assert verify(project).ok


def test_cancelling_a_grid_spares_other_runs(project, monkeypatch):
    monkeypatch.setattr("store.jobs.cancelling._HOLD_SECONDS", 0)
    monkeypatch.setattr("store.jobs.cancelling._BATCH", 3)
    first, *_ = queue(project, 5)
    queue(project)
    finish_with(project, first)
    [grid] = grids.list_grids(project, active=True)
    assert (grid.ended, grid.total, grid.fraction) == (1, 5, pytest.approx(0.2))

    assert grids.cancel_grid(project, grid.id) == 4

    grid = grids.get_grid(project, grid.id)
    assert (grid.finished, grid.counts[Status.CANCELLED], grid.seconds_left) == (True, 4, 0)
    assert grids.list_grids(project, active=True) == []
    assert queue_counts(project) == (0, 1, False)
    assert verify(project).problems == ()
    summaries = sql(project.path, "SELECT summary FROM entry WHERE kind = 'run_cancelled'")
    assert summaries == [(f"Run {n} cancelled",) for n in (2, 3, 4, 5)]


def test_a_grid_that_is_queued_again_has_the_same_limit(project, monkeypatch):
    ids = queue(project, 3)
    grids.cancel_grid(project, 1)
    monkeypatch.setattr("store.jobs.queue.MAX_GRID", 2)
    with pytest.raises(InputError, match="holds 2 at most"):
        requeue_runs(project, ids)
