from datetime import UTC, datetime, timedelta
from itertools import product

import pytest

from engine.plan import Seconds
from store.analysis.findings import Result, claims, markdown, means_tables
from store.analysis.timings import Axis, timing_curves, timings_table
from store.runs import Timing


def study(cluster, route, sizes=range(10, 24), classes=(2, 3, 4, 5), p_values=(0.1, 0.5, 0.9)):
    """Results whose times are functions of the size, the class and p."""
    found = []
    for case in product(sizes, classes, p_values):
        seconds = Seconds(cluster(*case), route(*case), cluster(*case) + route(*case))
        name, proven = f"{case[0]}-{case[1]}", 3 if case[2] < 0.5 else 4
        found.append(Result(len(found), "paper", name, *case, seconds, 100, 4, True, proven))
    return found


def verdicts(found):
    return [claim.held for claim in claims(found)]


def test_claims_hold_on_times_like_the_papers_and_fail_on_the_opposite():
    assert verdicts(study(lambda n, c, p: n * c, lambda n, c, p: 1 - p)) == [True] * 3
    assert verdicts(study(lambda n, c, p: 1 / c, lambda n, c, p: n * p)) == [False] * 3


def test_one_outlier_does_not_make_a_claim_hold():
    def cluster(size, item_class, p):
        return 1e6 * item_class / p if size == 10 else 1

    assert verdicts(study(cluster, lambda n, c, p: 2)) == [False] * 3


def test_too_few_runs_test_nothing():
    few = study(lambda n, c, p: c, lambda n, c, p: 1 - p, sizes=[10], classes=[2], p_values=[0.1])
    assert verdicts(few) == [None] * 3
    assert markdown(few).count("Not tested") == 3


def test_means_by_p():
    table = means_tables(study(lambda n, c, p: c, lambda n, c, p: p))["p"]
    assert table.rows[0] == pytest.approx((0.1, 56, 3.5, 0.1, 3.6, 100, 0.75))


def timing(number, method="sweep", customers=10, p=0.5):
    moment = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(minutes=number)
    return Timing(number, "north", method, customers, p, moment, number, 1, number + 1)


def test_timings_are_never_averaged_across_methods():
    timings = [timing(1), timing(3), timing(5, customers=20), timing(100, "search")]
    assert timings_table(timings, Axis.CUSTOMERS).rows == [
        (10, "search", 1, 100, 1, 101),
        (10, "sweep", 2, 2, 1, 3),
        (20, "sweep", 1, 5, 1, 6),
    ]
    assert {c.name: c.ys for c in timing_curves(timings, Axis.CUSTOMERS)} == {
        "T_tot sweep": (3, 6),
        "T_tot search": (101,),
    }
    assert {c.name: c.ys for c in timing_curves(timings[:3], Axis.P)} == {
        "T_clust": (3,),
        "T_rout": (1,),
        "T_tot": (4,),
    }


def test_a_long_history_is_thinned_in_the_plot_but_whole_in_the_table():
    timings = [timing(number) for number in range(1000)]
    assert len(timing_curves(timings, Axis.TIME)[0].xs) == 60
    assert timings_table(timings, Axis.TIME).values("run") == list(range(999, -1, -1))
