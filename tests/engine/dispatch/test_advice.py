from dataclasses import replace
from itertools import product

import pytest

from engine.dispatch.advice import next_price, recommend
from engine.dispatch.day import Cause, Mode, Move, Unserved
from engine.dispatch.keep import amend, keep
from engine.dispatch.price import default_price
from engine.dispatch.replan import steady
from engine.model import Fleet
from engine.options import Rules
from tests.engine.dispatch.cases import cross, cross_instance, orders, stops


def test_a_stop_changes_driver_only_if_that_saves_the_price():
    standing = cross()
    kept = keep(standing, orders(standing, "e3 n1 n2"))
    saving = 60 + 40 - (30 + 20 + (30**2 + 20**2) ** 0.5)
    assert steady(standing, kept, saving + 0.1).same_as(kept)
    day = steady(standing, kept, saving - 0.1)
    assert (day.mode, list(stops(day)), day.price) == (Mode.STEADY, [2], saving - 0.1)
    assert [(move.order, move.cause) for move in day.moves] == [("e3", Cause.CHEAPER)]
    assert steady(standing, kept.with_pin("e3", True), saving - 0.1).same_as(
        kept.with_pin("e3", True)
    )


@pytest.mark.parametrize(("price", "vehicle"), [(1, "Vehicle 2"), (50, "Vehicle 3")])
def test_a_late_order_on_a_steady_day_is_placed_by_the_price(price, vehicle):
    standing = cross()
    day = steady(standing, keep(standing, orders(standing, "n1 n2")), price)
    assert amend(standing, day, orders(standing, "n1 n2 w1")).route_of["w1"].shift == vehicle


def test_the_recommendation_weighs_savings_against_changes_of_driver():
    standing = cross()
    kept = keep(standing, orders(standing, "e3 n1 n2"))
    calm = steady(standing, kept, 1)
    days = [replace(calm, mode=Mode.REPLAN), calm, kept]
    assert recommend(days, 1, "km") == (
        Mode.STEADY,
        "It saves 13.9 km (14%) and 1 vehicle over Keep, for 1 more stop with another driver.",
    )
    assert recommend(days, 20) == (
        Mode.KEEP,
        "Steady saves only 13.9 (14%), for 1 more stop with another driver.",
    )
    short = replace(kept, unserved=(Unserved("e3", ""),))
    assert recommend([short, calm], 20) == (Mode.STEADY, "It serves 1 more stop than Keep.")
    empty = keep(standing, [])
    assert recommend([empty, steady(standing, empty)], 1).reason == "No cheaper routes were found."


def figures(day, mode, cost, moved):
    route, move = replace(day.routes[0], cost=cost), Move("e1", 1, 2, Cause.CHEAPER)
    return replace(day, mode=mode, routes=(route,), moves=(move,) * moved)


def test_a_day_that_is_no_better_in_any_respect_is_not_recommended():
    standing = cross()
    day = keep(standing, orders(standing, "e1"))
    kept = figures(day, Mode.KEEP, 1000, 2)
    assert recommend([kept, figures(day, Mode.STEADY, 998, 2)], 1, "km") == (
        Mode.STEADY,
        "It saves 2.0 km (under 1%) over Keep, and no more stops change driver.",
    )
    assert recommend([kept, figures(day, Mode.STEADY, 1000, 1)], 1) == (
        Mode.STEADY,
        "It gives 1 fewer stop to another driver than Keep.",
    )
    alike = [kept, figures(day, Mode.STEADY, 1000 - 1e-10, 2)]
    for chosen in (Mode.KEEP, Mode.STEADY):
        assert recommend(alike, 1, chosen=chosen) == (chosen, "No cheaper routes were found.")
    for pairs in product(product((1000, 998, 900), (0, 1, 2)), repeat=3):
        days = {mode: figures(day, mode, *pair) for mode, pair in zip(Mode, pairs, strict=True)}
        best = days[recommend(days.values(), 1).mode]
        chosen = best.cost, best.changed_route
        assert {(c, m) for c, m in pairs if c <= chosen[0] and m <= chosen[1]} == {chosen}


def test_the_price_keys_lead_to_zero_and_back_to_the_default():
    prices = [4.7]
    for step in [-1] * 11 + [1] * 13:
        prices.append(next_price(prices[-1], 4.7, step))
    assert (prices[11], prices[22], prices[24]) == (0, 4.7, 9.4)
    assert next_price(0, 4.7, -1) == 0


def test_the_default_price_is_in_the_instances_costs():
    instance = cross_instance()
    dear = replace(instance, fleet=Fleet.of([replace(instance.fleet.types[0], distance_cost=100)]))
    assert default_price(dear, Rules()) == 100 * default_price(instance, Rules())
    assert default_price(replace(instance, customers=instance.customers[:1]), Rules()) > 0
