"""Priorities and optional orders in every mode, against brute force."""

import math
import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import pytest

from engine.check import check_plan
from engine.dispatch.advice import recommend
from engine.dispatch.day import Mode
from engine.dispatch.keep import amend, keep
from engine.dispatch.replan import replan, steady
from engine.errors import InputError, PlanCheckError
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options, Rules
from engine.plan import Unserved
from engine.serial import plan_from_data, plan_to_data
from engine.solve import solve
from tests.engine.dispatch.cases import cross, orders, standing_for, stops
from tests.lengths import seeds

DEPOT = Depot(position=Point(0, 0))
SEARCH = Options(iterations=1500)


def short_day(seed, size, prizes=0.0):
    rng = random.Random(seed)
    customers = [
        Customer(
            f"c{index}",
            Point(rng.randint(-20, 20), rng.randint(-20, 20)),
            rng.randint(10, 70),
            priority=rng.choice(["low", "normal", "normal", "high", "must"]),
            prize=rng.randint(5, 40) if rng.random() < prizes else None,
        )
        for index in range(size)
    ]
    instance = Instance("short", DEPOT, customers, Fleet(100, vehicles=2))
    ids = list(instance.by_id)
    return standing_for(instance, [ids[: size // 2], ids[size // 2 :]])


def tour(customers):
    def length(order):
        places = [DEPOT, *order, DEPOT]
        points = [(each.position.x, each.position.y) for each in places]
        return sum(math.dist(a, b) for a, b in pairwise(points))

    return min(map(length, permutations(customers)))


def brute_force(customers, vehicles=2):
    """The best shortfall, and the least cost with forgone prizes at that."""
    best = None
    for choice in product(range(vehicles + 1), repeat=len(customers)):
        left, *loads = (
            [c for c, at in zip(customers, choice, strict=True) if at == vehicle]
            for vehicle in range(vehicles + 1)
        )
        if all(sum(c.weight for c in load) <= 100 for load in loads):
            missed = sorted((c.priority for c in left if not c.optional), reverse=True)
            cost = sum(map(tour, loads)) + sum(c.prize for c in left if c.optional)
            best = min(best or (tuple(missed), cost), (tuple(missed), cost))
    return best


@seeds(8, 30)
def test_every_mode_leaves_out_what_brute_force_does(seed):
    standing = short_day(seed, 7, prizes=0.4 * (seed % 2))
    shortfall, least = brute_force(standing.instance.customers)
    kept = keep(standing, standing.instance.customers)
    steadied, replanned = steady(standing, kept, options=SEARCH), replan(standing, kept, SEARCH)
    assert [day.shortfall for day in (kept, steadied, replanned)] == [shortfall] * 3
    assert replanned.cost + replanned.uncollected_prizes == pytest.approx(least)


@pytest.mark.parametrize("seed", range(8))
def test_on_long_routes_no_order_waits_that_lesser_ones_could_make_way_for(seed):
    standing = short_day(seed, 40)
    day = keep(standing, [replace(c, weight=c.weight // 4) for c in standing.instance.customers])
    assert day.missed
    for waiting, route in product(map(day.by_id.get, day.missed), day.routes):
        aboard = map(day.by_id.get, route.stops)
        assert (
            sum(o.weight for o in aboard if o.priority >= waiting.priority) + waiting.weight > 100
        )


def test_a_served_order_makes_way_only_for_a_more_urgent_one():
    standing = cross(vehicles=1)
    day = keep(standing, first := orders(standing, "e1 e2 e3"))
    [late] = orders(standing, "n1")
    assert amend(standing, day, [*first, late]).missed == ["n1"]
    urgent = [replace(first[0], priority="low"), *first[1:], replace(late, priority="must")]
    assert amend(standing, day, urgent).missed == ["e1"]
    pinned = amend(standing, day.with_pin("e1", True), urgent)
    assert {"e1", "n1"} <= pinned.route_of.keys()


def test_the_advice_is_the_day_that_serves_the_urgent():
    standing = cross(vehicles=1)
    usual = orders(standing, "e1 e2 n1", e1=50, e2=50, n1=100)
    urgent = [*usual[:2], replace(usual[2], priority="high")]
    blind, wise = replace(keep(standing, usual), orders=tuple(urgent)), keep(standing, urgent)
    advice = recommend([blind, replace(wise, mode=Mode.REPLAN)], 1.0)
    assert advice == (Mode.REPLAN, "It serves more urgent stops than Keep.")


def test_keep_serves_an_optional_order_only_where_it_pays():
    standing = cross()
    e1, e2, e3 = orders(standing, "e1 e2 e3")
    day = keep(standing, [e1, replace(e2, prize=21), replace(e3, prize=19)])
    assert (stops(day), day.missed, day.uncollected_prizes) == ({1: "e1 e2"}, [], 19)
    assert "would add 20.0, for a prize of 19" in day.why_unserved["e3"]
    assert stops(keep(standing, [e1, replace(e3, prize=1, priority="must")])) == {1: "e1 e3"}


def on_a_line(*prizes, fleet=None):
    customers = [Customer(f"c{x}", Point(x, 0), weight, prize=prize) for x, weight, prize in prizes]
    return Instance("line", DEPOT, customers, fleet or Fleet(100))


def test_a_plan_states_what_it_leaves_and_the_check_holds_it_to_that():
    instance = on_a_line((10, 1, None), (15, 1, 22), (50, 1, 20), (5, 500, 8))
    plan = solve(instance, 0.5, SEARCH)
    assert [each.order for each in plan.unserved] == ["c50", "c5"]
    assert plan.uncollected_prizes == 14 and "weighs 500" in plan.unserved[1].reason
    assert plan_from_data(plan_to_data(plan)) == plan
    chances = dict.fromkeys(instance.by_id, 0.5)
    for wrong, fault in (
        (replace(plan, uncollected_prizes=0), "uncollected prizes are 14"),
        (replace(plan, unserved=()), "No route serves c50"),
        (replace(plan, routes=(), unserved=(Unserved("c10", ""),)), "not optional: c10"),
    ):
        with pytest.raises(PlanCheckError, match=fault):
            check_plan(instance, chances, Rules(), wrong)
    with pytest.raises(InputError, match="cannot obey optional orders"):
        solve(instance, 1, Options(method="sweep"))


@pytest.mark.parametrize(("prize", "served"), [(20, 20), (15, 0)])
def test_optional_orders_pay_for_a_vehicle_together(prize, served):
    fleet = Fleet.of([VehicleType("van", 100, count=2, fixed_cost=100)])
    plan = solve(on_a_line(*((100 + x, 1, prize) for x in range(20)), fleet=fleet), 1, SEARCH)
    assert sum(len(route.stops) for route in plan.routes) == served


def test_no_optional_order_takes_a_vehicle_beyond_the_fleet():
    instance = on_a_line((1, 90, None), (2, 90, 1000), fleet=Fleet(100, vehicles=1))
    plan = solve(instance, 1, SEARCH)
    assert plan.within_fleet and [each.order for each in plan.unserved] == ["c2"]
