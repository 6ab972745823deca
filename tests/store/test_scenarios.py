from dataclasses import replace

import pytest

from engine.errors import InputError
from store import scenarios
from store.errors import ConflictError
from store.instances.versions import save_instance
from store.runs import get_run, run_inputs
from store.scenarios import save_scenario
from tests.store.helpers import queue, small_instance


@pytest.fixture(autouse=True)
def north(project):
    save_instance(project, small_instance())


def test_old_runs_keep_the_version_that_they_used(project):
    save_scenario(project, "north", "winter", 0.2)
    [old] = queue(project, scenario="winter")
    assert save_scenario(project, "north", "winter", {"c1": 0.9}, based_on=1).version == 2
    [new] = queue(project, scenario="winter")
    assert set(run_inputs(project, old).probabilities.values()) == {0.2}
    assert set(run_inputs(project, new).probabilities.values()) == {0.9, 1}
    with pytest.raises(ConflictError):
        save_scenario(project, "north", "winter", 0.3, based_on=1)


def test_customers_may_come_and_go(project):
    scenario = save_scenario(project, "north", "a", {"c1": 0.1, "c2": 0}, learned=True, default=0.5)
    later = small_instance(customers=3)
    later = replace(later, customers=later.customers[1:])
    assert scenario.kind == "learned"
    assert scenario.resolve(later) == {"c2": 0, "c3": 0.5}
    assert scenario.missing(later) == ("c3",)
    assert scenario.warning(later).endswith("does not list c3. They count with p=0.5.")
    assert replace(scenario, p=None).warning(later).endswith("their own probability, else 1.")


def test_the_mean_counts_unlisted_customers_as_a_run_does(project):
    scenario = save_scenario(project, "north", "one", {"c1": 0.4})
    [run] = queue(project, scenario="one")
    assert scenarios.mean_p(project, scenario) == get_run(project, run).p == 0.9


def test_saving_the_same_again_only_leaves_the_archive(project):
    first = save_scenario(project, "north", "winter", 0.2)
    scenarios.archive_scenario(project, "north", "winter")
    assert scenarios.list_scenarios(project) == []
    assert save_scenario(project, "north", "winter", 0.2) == first
    assert scenarios.list_scenarios(project, "north") == [first]


@pytest.mark.parametrize("given", [1.5, float("nan"), {"c1": -0.1}, {"nobody": 0.5}])
def test_bad_probabilities_store_nothing(project, given):
    with pytest.raises(InputError):
        save_scenario(project, "north", "winter", given)
    assert scenarios.list_scenarios(project, archived=True) == []
