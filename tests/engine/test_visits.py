"""However orders come and go, each is in one visit that suits it."""

import random
from dataclasses import replace

import pytest

from engine.dispatch.check import check_day
from engine.dispatch.keep import keep
from engine.dispatch.order_check import order_faults
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import PlanCheckError
from engine.model import Order
from engine.model.orders import orders_in
from engine.model.visits import with_added, with_order_changed, without_orders
from tests.engine.dispatch.cases import cross


@pytest.mark.parametrize("seed", range(20))
def test_visits_hold_the_orders_that_a_plain_list_does(seed):
    rng, instance = random.Random(seed), cross().instance
    visits, weights = [], {}
    for _ in range(40):
        customer = rng.choice(instance.customers[:2])
        number, opens = f"{customer.id}-{rng.randrange(5)}", rng.choice([480, 540, 720])
        own = {"weight": rng.randint(1, 9), "opens": opens, "closes": opens + 120}
        known = {order.id: order for visit in visits for order in orders_in(visit)}
        if number in known and rng.random() < 0.3:
            visits = without_orders(visits, {number})
            del weights[number]
        elif number in known and rng.random() < 0.5:
            visits = with_order_changed(visits, known[number], replace(known[number], **own))
            weights[number] = own["weight"]
        else:
            visits = with_added(visits, [Order.of(customer, number=number, **own)])
            weights[number] = own["weight"]
        assert {o.id: o.weight for visit in visits for o in orders_in(visit)} == weights
        assert len({visit.id for visit in visits}) == len(visits)
        assert not list(order_faults(visits, instance.dimensions))


def test_the_check_adds_a_visit_up():
    standing = cross()
    usual = standing.instance.by_id["e1"]
    day = keep(standing, with_added([], [Order.of(usual, number=each) for each in "AB"]))
    assert day_from_data(day_to_data(day)) == day
    [visit] = day.orders
    first, second = visit.joined
    for joined, fault in (
        ((first, replace(second, weight=31)), "not those of its orders"),
        ((first, replace(second, closes=600)), "does not suit its order B"),
        ((first, first), "more than once: A"),
    ):
        with pytest.raises(PlanCheckError, match=fault):
            check_day(standing, replace(day, orders=(replace(visit, joined=joined),)))


def test_no_order_joins_or_replaces_what_has_left_unless_it_has_its_number():
    usual = cross().instance.by_id["e1"]
    first, second = (Order.of(usual, number=each) for each in "AB")
    assert with_added([usual], [first]) == [first]
    assert [each.id for each in with_added([usual], [first], loaded={"e1"})] == ["e1", "e1#2"]
    both = with_added([], [first, second])
    assert with_added(both, [first], loaded={"e1"}) == both
