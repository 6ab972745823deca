from dataclasses import replace
from decimal import Decimal

from engine.check import check_plan, load_faults
from engine.dispatch.blocking import blocked, blocked_on
from engine.dispatch.keep import amend, keep
from engine.dispatch.unloading import in_delivery_order
from engine.generator import generate
from engine.model import Fleet, Floor, Item, resolve_probabilities
from engine.options import Options, Rules
from engine.plan import Placement
from engine.solve import solve
from tests.engine.dispatch.cases import cross, cross_instance, orders, random_morning, standing_for


def box(customer, *sizes):
    return Placement(customer, 0, *map(Decimal, sizes))


def test_what_stands_behind_an_item_in_the_way_must_go_too():
    a, b, c, d = (
        box("a", 0, 0, 1, 1),
        box("b", 0, 1, 2, 1),
        box("c", 1, 2, 1, 1),
        box("d", 2, 2, 1, 1),
    )
    assert blocked("abcd", (a, b, c, d)) == {"a": (c, b), "b": (c,)}
    assert blocked("cabd", (a, b, c, d)) == {"a": (b,)}
    assert blocked("dcba", (a, b, c, d)) == {}


def test_nothing_is_blocked_exactly_when_the_check_accepts_the_load_under_lifo():
    seen = set()
    for seed in range(40):
        standing, _, _ = random_morning(seed)
        for route in standing.plan.routes:
            if route.load and set(route.stops) <= standing.instance.by_id.keys():
                faults = load_faults(standing.instance, Rules(lifo=True), route.stops, route.load)
                assert bool(blocked(route.stops, route.load)) == bool(faults)
                seen.add(bool(faults))
    assert seen == {False, True}


def test_a_day_comes_off_in_order_though_its_standing_load_does_not():
    standing = cross()
    first, *others = standing.plan.routes
    wrong = tuple(
        box(stop, *at, 2, 2) for stop, at in zip(first.stops, ((0, 0), (2, 0), (0, 2)), strict=True)
    )
    standing = replace(
        standing, plan=replace(standing.plan, routes=(replace(first, load=wrong), *others))
    )
    assert blocked(first.stops, wrong)
    day = keep(standing, orders(standing, "e1 e2 e3"))
    assert not blocked_on(day.routes[0])
    later = amend(standing, day, orders(standing, "e1 e2 e3 w1"))
    assert later.routes[0].load == day.routes[0].load


def test_where_no_order_is_possible_one_item_is_named():
    """Two narrow items must share a row, but the stop between them fills a row of its own."""
    sizes = {"e1": 1, "e2": 2, "e3": 1}
    customers = [
        replace(c, items=(Item(1, sizes[c.id], False),)) for c in cross_instance().customers[:3]
    ]
    instance = replace(cross_instance(), customers=customers, fleet=Fleet(100, Floor(2, 2)))
    [route] = keep(standing_for(instance, [list(sizes)]), customers).routes
    assert sum(map(len, blocked_on(route).values())) == 1


def test_the_sheets_of_a_standing_plan_get_valid_loads_with_less_in_the_way():
    instance = generate(12, 3, 1)
    for risk in (0.0, 0.3):
        plan = solve(instance, 0.5, Options(iterations=300, risk=risk))
        tidy = in_delivery_order(instance, plan, Rules())
        check_plan(instance, resolve_probabilities(instance, 0.5), Rules(), tidy, risk=risk)
        shown = ([route.sample_day or route for route in each.routes] for each in (plan, tidy))
        before, after = (sum(len(blocked(r.stops, r.load)) for r in routes) for routes in shown)
        assert after < before
