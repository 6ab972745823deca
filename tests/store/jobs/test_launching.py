import pytest

from engine.errors import InputError
from engine.options import Method, Options
from store.instances.versions import save_instance
from store.jobs import launching
from store.jobs.launching import GridRequest
from store.runs import count_runs
from store.scenarios import save_scenario
from tests.store.analysis.plans import town


def test_a_grid_is_the_product_and_only_search_takes_risks(project):
    for name in ("north", "south"):
        save_instance(project, town(name=name))
    request = GridRequest(
        instances=["north", "south", "north"],
        p_values=launching.DEFAULT_P,
        methods=[Method.SWEEP, Method.SEARCH],
        risks=[0.1, 0.2],
        seeds=[1, 2],
    )
    runs = launching.launch(project, request)
    assert len(runs) == launching.run_count(request) == 2 * 5 * 3 * 2
    assert len({(run.instance, run.p, run.options) for run in runs}) == len(runs)
    assert {(run.method, run.options.risk) for run in runs} == {
        *(("sweep", 0), ("search", 0.1), ("search", 0.2))
    }
    assert {run.grid for run in runs} == {1}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"instances": ["town", "twon"]}, "twon"),
        ({"instances": []}, "at least one"),
        ({"scenarios": ["winter"]}, "winter"),
        ({"methods": [Method.SWEEP], "risks": [0.1]}, "cannot do --risk"),
        ({"methods": [Method.SEARCH, Method.PAPER], "options": Options(lifo=True)}, "--lifo"),
        ({"seeds": range(30_000)}, "60,000 runs"),
    ],
)
def test_one_fault_queues_nothing(project, fault, message):
    save_instance(project, town())
    with pytest.raises(InputError, match=message):
        launching.launch(
            project, GridRequest(**{"instances": ["town"], "p_values": [0.1, 1]} | fault)
        )
    assert count_runs(project) == 0


def test_a_scenario_that_lacks_customers_is_warned_of(project):
    save_instance(project, town("ab"))
    save_scenario(project, "town", "old", {"a": 0.5, "b": 0.5})
    save_instance(project, town("abc"))
    [warning] = launching.scenario_warnings(
        project, GridRequest(instances=["town"], scenarios=["old"])
    )
    assert "does not list c." in warning
