import pytest

from store.analysis.curves import Axis
from store.analysis.timings import history, means, means_table, timing_curves
from store.runs import ALL_RUNS, RunFilter, get_run
from tests.store.analysis.plans import stored, town
from tests.store.helpers import queue


@pytest.fixture
def timed(project):
    stored(project, "abcde", 0.2, took=2, method="sweep")
    stored(project, "abcde", 0.8, took=4, method="sweep")
    stored(project, "abc", 0.8, town("abc", name="village"), took=8, method="sweep")
    stored(project, "abcde", 0.2, took=100)
    queue(project)
    return project


def test_means_never_mix_methods(timed):
    found = means(timed, ALL_RUNS, Axis.CUSTOMERS)
    assert means_table(found, Axis.CUSTOMERS).rows == [
        (3, "sweep", 1, 1, 7, 8),
        (5, "search", 1, 1, 99, 100),
        (5, "sweep", 2, 1, 2, 3),
    ]
    assert {c.name: c.ys for c in timing_curves(found)} == {
        "T_tot search": (100,),
        "T_tot sweep": (8, 3),
    }


def test_one_method_has_a_curve_for_each_time(timed):
    curves = timing_curves(means(timed, RunFilter(method="sweep"), Axis.P))
    assert {curve.xs for curve in curves} == {(0.2, 0.8)}
    assert {c.name: c.ys for c in curves} == {"T_clust": (1, 1), "T_rout": (1, 5), "T_tot": (2, 6)}


def test_over_time_each_run_counts_once_at_the_moment_it_ended(timed):
    found = means(timed, RunFilter(instance="town"), Axis.TIME)
    assert sum(mean.runs for mean in found) == 3
    assert found[0].position == pytest.approx(get_run(timed, 1).finished_at.timestamp(), abs=0.01)
    assert means(timed, RunFilter(method="paper"), Axis.TIME) == []


def test_the_history_is_paged(timed):
    table, total = history(timed, ALL_RUNS, sort="t_tot", limit=2, offset=1)
    assert (table.values("t_tot"), total) == ([8, 4], 4)
