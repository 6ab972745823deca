from itertools import product

import pytest

from engine.plan import Seconds
from store.analysis.findings import Result, claims, markdown, means_tables


def study(cluster, route, sizes=range(10, 24), classes=(2, 3, 4, 5), p_values=(0.1, 0.5, 0.9)):
    """Results whose times are functions of the size, the class and p."""
    found = []
    for case in product(sizes, classes, p_values):
        seconds = Seconds(cluster(*case), route(*case), cluster(*case) + route(*case))
        name, proven = f"{case[0]}-{case[1]}", 3 if case[2] < 0.5 else 4
        found.append(Result(len(found), "paper", name, *case, seconds, 100, 4, True, proven))
    return found


def verdicts(found):
    return [claim.verdict for claim in claims(found)]


def test_claims_hold_on_times_like_the_papers_and_fail_on_the_opposite():
    assert verdicts(study(lambda n, c, p: n * c, lambda n, c, p: 1 - p)) == ["held"] * 3
    assert verdicts(study(lambda n, c, p: 1 / c, lambda n, c, p: n * p)) == ["did not hold"] * 3


def test_one_outlier_does_not_make_a_claim_hold():
    def cluster(size, item_class, p):
        return 1e6 * item_class / p if size == 10 else 1

    assert verdicts(study(cluster, lambda n, c, p: 2)) == ["unclear"] * 3


def test_too_few_runs_test_nothing():
    few = study(lambda n, c, p: c, lambda n, c, p: 1 - p, sizes=[10], classes=[2], p_values=[0.1])
    assert verdicts(few) == ["not tested"] * 3
    assert markdown(few).count("not tested") == 3


def test_means_by_p():
    table = means_tables(study(lambda n, c, p: c, lambda n, c, p: p))["p"]
    assert table.rows[0] == pytest.approx((0.1, 56, 3.5, 0.1, 3.6, 100, 0.75))
