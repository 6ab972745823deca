from dataclasses import replace

import pytest

from engine.dispatch.advice import recommend
from engine.dispatch.day import Mode, Standing
from engine.dispatch.fair_hours import at_balance, usual_balances, working_minutes
from engine.dispatch.keep import keep
from engine.options import Rules
from engine.solve import solve
from tests.engine.search.test_rounds import QUICK, YARD, at, road


def uneven():
    """One van could serve five shops in a row, but the sixth order fills the other by half."""
    shops = [at(10, id_, service=60) for id_ in "ABCDE"] + [at(-10, "F", weight=6, service=60)]
    return road(*shops, count=2, depot=replace(YARD, service=10), closes=900)


@pytest.fixture(scope="module")
def days():
    instance = uneven()
    standing = Standing(instance, solve(instance, 1, QUICK), Rules())
    kept = keep(standing, instance.customers)
    return kept, at_balance(standing, kept, 5, price=1)


def test_a_balance_moves_work_to_the_short_day(days):
    assert [sorted(working_minutes(day).values()) for day in days] == [[90, 330], [210, 230]]
    assert [day.cost for day in days] == [40, 60]
    assert usual_balances(days[0]) == [0.2, 0.82, 3.3, 13]


@pytest.mark.parametrize(
    ("balance", "mode", "reason"),
    [
        (0, Mode.KEEP, "No cheaper routes were found."),
        (5, Mode.STEADY, "It spreads the hours better than Keep, for 20.0 (33%) more."),
    ],
)
def test_the_advice_weighs_the_hours_as_the_search_does(days, balance, mode, reason):
    assert recommend(days, 1, balance=balance) == (mode, reason)


def test_cheaper_routes_with_uneven_hours_are_no_advice(days):
    even, cheap = replace(days[1], mode=Mode.KEEP, moves=()), replace(days[0], mode=Mode.REPLAN)
    reason = "Replan saves 20.0 (33%), but spreads the hours worse."
    assert recommend([even, cheap], 1, balance=5) == (Mode.KEEP, reason)
