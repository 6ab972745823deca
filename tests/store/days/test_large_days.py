from engine.errors import StoppedError
from engine.options import Options
from store.days import promise_days
from store.days.promise_days import affordable
from store.days.typical import typical_day
from store.engine_process import call_here
from store.instances.versions import save_instance
from store.jobs import solver
from store.jobs.queue import RunRequest, queue_runs
from store.runs import Status, run_inputs
from tests.engine.dispatch.cases import cross
from tests.store.helpers import finish_with


def queued(project):
    save_instance(project, cross().instance)
    return queue_runs(project, [RunRequest("north", Options(), p=0.5)])[0]


def test_large_days_are_tried_on_few_from_quiet_to_busy():
    def tried(sizes):
        return [len(day) for day in affordable([range(size) for size in sizes])]

    assert len(tried([500] * 20)) == 20
    assert len(tried([1000] * 20)) == 10
    assert tried(range(5019, 4999, -1)) == [5005, 5015]
    assert len(tried([20_000] * 20)) == 2


def test_a_promise_from_few_days_claims_no_more_than_those(project, monkeypatch):
    monkeypatch.setattr(promise_days, "_MOST_ORDERS", 1)
    run = finish_with(project, queued(project).id, cross().plan)
    day = typical_day(project, run.id, call_here)
    assert day.days == 2
    assert day.sentence.endswith("2 made-up days; those days were within the brackets.")


def test_a_run_that_is_stopped_before_its_first_plan_has_not_failed(project, monkeypatch):
    def stopped(*_):
        raise StoppedError

    monkeypatch.setattr(solver, "solve_inputs", stopped)
    ending = solver.solve_to_end(run_inputs(project, queued(project).id), print, lambda: True)
    assert (ending.status, ending.plan, ending.error) == (Status.CANCELLED, None, "")
