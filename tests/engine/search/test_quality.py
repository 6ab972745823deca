"""The cost that each kind of search reaches in a fixed number of iterations."""

from functools import partial

import pytest

from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import steady
from engine.generator import generate
from engine.options import Options
from engine.search.prepare import prepare
from engine.solve import solve
from tests.engine.depots import loaded_fleet, mixed_fleet, timed_fleet, who_orders

PLAIN, LOADED = partial(generate, item_class=1), partial(generate, item_class=3)


def planned(cases, seed, risk=0.0):
    """The cases are: what makes the instance, its customers, p, and the iterations."""
    total = 0
    for number, (make, customers, p, iterations) in enumerate(cases, 1):
        options = Options(iterations=iterations, risk=risk, seed=seed)
        plan = solve(make(customers, seed=number), p, options)
        assert plan.within_fleet
        total += plan.expected_cost
    return total


def one_kind_of_vehicle(seed):
    cases = [
        (PLAIN, 100, 1, 40_000),
        (PLAIN, 100, 1, 40_000),
        (LOADED, 60, 1, 30_000),
        (partial(generate, item_class=5), 60, 1, 30_000),
        (PLAIN, 80, 0.4, 20_000),
        (partial(generate, item_class=2), 60, 0.6, 20_000),
    ]
    return planned(cases, seed)


def mixed_fleets(seed):
    cases = [(mixed_fleet, 60, 1, 20_000)] * 3
    return planned([*cases, (mixed_fleet, 60, 0.6, 10_000), (loaded_fleet, 40, 1, 10_000)], seed)


def windows_trips_and_depots(seed):
    return planned([(timed_fleet, 50, 1, 20_000)] * 4 + [(timed_fleet, 50, 0.7, 10_000)], seed)


def risk(seed):
    return planned([(PLAIN, 60, 0.5, 10_000)] * 3 + [(LOADED, 40, 0.5, 5_000)], seed, risk=0.1)


def risk_with_fleets(seed):
    cases = [(mixed_fleet, 60, 0.6, 5_000)] * 2 + [(timed_fleet, 50, 0.6, 5_000)] * 3
    return planned(cases, seed, risk=0.1)


def steady_days(seed):
    """The standing plans are rough ones, so that the days have much to gain."""
    total, price = 0, 3
    for instance in (PLAIN(60, seed=1), mixed_fleet(60, 1), timed_fleet(50, 1)):
        options = Options(iterations=3_000)
        standing = Standing(instance, solve(instance, 0.7, options), options.rules)
        for date in range(4):
            kept = keep(standing, who_orders(instance, 0.7, date))
            day = steady(standing, kept, price, Options(iterations=4_000, seed=seed))
            assert not day.unserved
            total += day.cost + price * len(day.moves)
    return total


# The mean over the seeds 0 to 7 of version 0.2.0, and the share by which a total may exceed it.
# That share is more than any of those seeds needs.
USUAL = {
    one_kind_of_vehicle: (7397, 0.006),
    mixed_fleets: (5497, 0.01),
    windows_trips_and_depots: (7153, 0.01),
    risk: (2774, 0.01),
    risk_with_fleets: (5523, 0.015),
    steady_days: (11190, 0.007),
}


@pytest.mark.parametrize("search", USUAL)
def test_the_search_has_not_become_worse(search):
    usual, margin = USUAL[search]
    assert search(seed=0) < (1 + margin) * usual


@pytest.mark.parametrize("price", ["penalty", "late_penalty"])
def test_a_steady_day_recovers_from_a_first_price_that_is_far_too_low(monkeypatch, price):
    def lenient(job, variant):
        shared = prepare(job, variant)
        shared.penalties[price] /= 300
        return shared

    instance, options = timed_fleet(50, 1), Options(iterations=100)
    standing = Standing(instance, solve(instance, 0.7, options), options.rules)
    kept = keep(standing, who_orders(instance, 0.7, 0))
    gain = kept.cost - steady(standing, kept, 1).cost
    monkeypatch.setattr("engine.search.driver.prepare", lenient)
    assert kept.cost - steady(standing, kept, 1).cost > gain / 2 > 0
