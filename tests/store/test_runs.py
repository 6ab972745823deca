import json

import pytest

from engine.errors import InputError
from store import runs
from store.analysis.listing import run_to_data
from store.runs import RunFilter, Status, list_runs
from tests.store.helpers import finish_with, plain_plan, queue, small_instance


@pytest.fixture
def three(project):
    finish_with(project, *queue(project, p=0.9, note="100% Ökonomie"))
    queue(project, name="south", p=0.5)
    finish_with(project, *queue(project, p=0.1))


def ids(found):
    return [run.id for run in found]


def test_a_run_keeps_its_plan_and_its_figures(project, three):
    run, plan = runs.get_run(project, 1), runs.get_plan(project, 1)
    assert plan == plain_plan(small_instance(), dict.fromkeys(small_instance().by_id, 0.9))
    assert (run.expected_length, run.seconds) == (plan.expected_length, plan.seconds)
    assert (run.vehicles_used, run.proven_routes, run.floor_use) == (6, 6, 0.1)
    data = json.loads(json.dumps(run_to_data(run, plan)))
    assert (data["scenario"], data["status"], len(data["plan"]["routes"])) == ("p=0.9", "done", 6)


def test_lists_sort_and_page_with_blanks_last(project, three):
    assert ids(list_runs(project, sort="expected_length")) == [1, 3, 2]
    assert ids(list_runs(project, sort="expected_length", descending=False)) == [3, 1, 2]
    assert ids(list_runs(project, sort="p", limit=1, offset=1)) == [2]
    assert all(len(list_runs(project, sort=key)) == 3 for key in runs.SORT_KEYS)


def test_lists_filter_and_text_stays_text(project, three):
    for where, expected in {
        RunFilter(instance="north"): [3, 1],
        RunFilter(status=(Status.QUEUED,)): [2],
        RunFilter(with_plan=True, ids=(1, 2, 10**30, *range(9, 40_000))): [1],
        RunFilter(ids=()): [],
        RunFilter(method="search"): [],
        RunFilter(text="NORTH p=0.1"): [3],
        RunFilter(text="%"): [1],
        RunFilter(text="ökon"): [1],
        RunFilter(text="' OR 1=1 --"): [],
    }.items():
        assert ids(list_runs(project, where)) == expected
        assert runs.count_runs(project, where) == len(expected)


@pytest.mark.parametrize("run_id", [0, -(10**30), 10**30])
def test_an_unknown_run_is_named(project, run_id):
    for read in (runs.get_run, runs.get_plan, runs.get_curve, runs.run_inputs):
        with pytest.raises(InputError, match=f"no run {run_id}"):
            read(project, run_id)
