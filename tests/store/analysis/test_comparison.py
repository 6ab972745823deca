import math
from itertools import compress, pairwise, product

import pytest

from engine.errors import InputError
from store.analysis.comparison import compare, latest_runs
from store.analysis.curves import merged
from store.analysis.differences import Change, differences
from store.analysis.regret import as_table, cross_tables
from store.instances.versions import save_instance
from store.scenarios import save_scenario
from tests.store.analysis.plans import PLACES, stored, town
from tests.store.helpers import cancel_run, queue


def enumerated(routes, p):
    """The mean length over every possible day."""
    total = 0.0
    for stops in routes.split():
        for present in product((True, False), repeat=len(stops)):
            tour = [(0, 0), *(PLACES[stop] for stop in compress(stops, present)), (0, 0)]
            chance = math.prod(p if here else 1 - p for here in present)
            total += chance * sum(math.dist(*leg) for leg in pairwise(tour))
    return total


def test_a_curve_a_method_through_the_mean_of_its_seeds(project):
    ids = [
        stored(project, "abcde", 0.9),
        stored(project, "ab cde", 0.9, seed=1),
        stored(project, "abcde", 0.2),
        stored(project, "a b c d e", 0.2, method="sweep"),
    ]
    comparison = compare(project, ids)
    search, sweep = comparison.curves()
    assert (search.name, search.xs, sweep.name, sweep.xs) == ("search", (0.2, 0.9), "sweep", (0.2,))
    assert search.ys[1] == pytest.approx((enumerated("abcde", 0.9) + enumerated("ab cde", 0.9)) / 2)
    assert comparison.like_for_like
    assert comparison.warnings() == []


def test_curves_that_coincide_are_named_together(project):
    ids = [stored(project, "abcde", method=method) for method in ("sweep", "paper")]
    assert [curve.name for curve in merged(compare(project, ids).curves())] == ["sweep = paper"]


def test_other_versions_and_rules_are_flagged_and_share_no_curve(project):
    plain, lifo = stored(project, "abcde"), stored(project, "abcde", lifo=True)
    smaller = stored(project, "abcd", instance=town("abcd"))
    assert compare(project, [plain, lifo]).flags() == [
        "Not like for like: different loading rules (rotation, rotation + LIFO)."
    ]
    assert "(town v1, town v2)" in compare(project, [plain, smaller]).flags()[0]
    everything = compare(project, [plain, lifo, smaller])
    assert len(everything.curves()) == 3
    assert [cross.label for cross in cross_tables(project, everything)] == ["town v1", "town v2"]


def test_runs_without_a_plan_are_named_and_unknown_ones_refused(project):
    done = stored(project, "abcde")
    waiting, cancelled = queue(project, 2)
    cancel_run(project, cancelled)
    assert compare(project, [done, done, waiting, cancelled]).warnings() == [
        "No plan yet: run 2.",
        "Ended without a plan: run 3.",
    ]
    with pytest.raises(InputError, match="no run 9"):
        compare(project, [done, 9])
    assert latest_runs(project) == [waiting, cancelled]
    assert latest_runs(project, "town") == [done]


def test_the_cross_table_equals_enumeration_and_marks_the_smallest_worst_regret(project):
    plans = {"ac bd e": 0.1, "acbde": 0.9, "ab cde": 0.5}
    ids = [stored(project, routes, p) for routes, p in plans.items()]
    save_scenario(project, "town", "busy", 1.0)
    save_scenario(project, "town", "same as a run's", 0.5)
    [cross] = cross_tables(project, compare(project, ids), [0.3])
    assert cross.scenarios == ("p=0.1", "p=0.3", "p=0.5", "p=0.9", "busy")
    lengths = [[enumerated(routes, p) for p in (0.1, 0.3, 0.5, 0.9, 1)] for routes in plans]
    best = [min(column) for column in zip(*lengths, strict=True)]
    regrets = [max(map(float.__sub__, row, best)) for row in lengths]
    assert [list(plan.lengths) for plan in cross.plans] == [pytest.approx(row) for row in lengths]
    assert [plan.worst_regret for plan in cross.plans] == pytest.approx(regrets)
    assert as_table([cross]).values("safest") == [r == min(regrets) for r in regrets]


def test_neither_an_overbooked_plan_nor_one_over_the_fleet_is_called_safest(project):
    fleet = town(vehicles=2)
    ids = [
        stored(project, "abcde", instance=fleet, risk=0.2),
        stored(project, "abc d e", instance=fleet),
        stored(project, "adbe c", 0.9, instance=fleet),
    ]
    comparison = compare(project, ids)
    [cross] = cross_tables(project, comparison)
    overbooked, over_fleet, drivable = cross.plans
    assert overbooked.worst_regret is None
    assert over_fleet.worst_regret < drivable.worst_regret
    assert [plan.safest for plan in cross.plans] == [False, False, True]
    assert "within the fleet" in cross.verdict
    assert [[e.run.id for e in group] for group in comparison.risk_groups()] == [ids[:2]]


def test_renumbered_routes_are_no_change_but_a_moved_customer_is(project):
    ids = [stored(project, routes) for routes in ("abc de", "ed cba", "cde ab")]
    first, renumbered, moved = compare(project, ids).entries
    assert differences(first, renumbered).changes == ()
    found = differences(first, moved)
    assert found.changes == (Change("c", 1, 1),)
    assert found.changes_table().values("joined") == ["old route 2"]
    assert found.pairs == ((1, 2), (2, 1))
    assert found.summary == "1 of 5 customers changed route."
    assert found.routes_table().values("second_sequence") == ["a > b", "*c > d > e"]


def test_customers_of_one_version_only_are_told_apart(project):
    ids = [
        stored(project, "ab c", instance=town("abc")),
        stored(project, "ab d", instance=town("abd")),
    ]
    found = differences(*compare(project, ids).entries)
    assert found.changes_table().rows == [
        ("c", "Shop c", 2, None, None),
        ("d", "Shop d", None, 2, "a new route"),
    ]
    assert found.summary == "0 of 2 customers changed route; 2 in one run only."


def test_two_versions_of_a_scenario_get_a_column_each(project):
    save_instance(project, town())
    ids = []
    for p, instance in ((0.2, town()), (0.9, town(vehicles=4))):
        save_scenario(project, "town", "winter", p)
        ids.append(stored(project, "abcde", instance=instance, scenario="winter"))
    first, second = as_table(cross_tables(project, compare(project, ids))).records()
    assert (first["made_for"], second["made_for"]) == ("winter v1", "winter v2")
    assert first["under winter v1"] == pytest.approx(enumerated("abcde", 0.2))
    assert first["under winter v2"] == second["under winter v2"]
