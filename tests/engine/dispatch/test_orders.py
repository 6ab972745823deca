"""Orders with ids of their own, of which a customer may have several on a day."""

import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from engine.dispatch.adjust import move
from engine.dispatch.check import check_day
from engine.dispatch.day import Cause
from engine.dispatch.keep import amend, keep
from engine.dispatch.replan import replan, steady
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import InputError, PlanCheckError
from engine.geography.distances import legs
from engine.geography.roads import with_orders
from engine.model import Customer, OneOffStop, Order, Point, VehicleType
from engine.options import Options
from engine.standing.simulation import simulate_orders
from tests.engine.dispatch.cases import cross, random_morning, stops
from tests.engine.dispatch.fleet_cases import random_fleet_morning, road
from tests.engine.dispatch.test_fleet_days import random_change
from tests.engine.dispatch.test_keep import assert_sound
from tests.lengths import quick_and_full
from tests.store.release_project import made_up_instance, one_off_stop

BRIEF = Options(iterations=200)


def order(standing, customer, id_="", **own):
    return Order.of(standing.instance.by_id[customer], id_, **own)


def test_an_order_is_its_customers_usual_one_unless_it_says_more():
    usual = cross().instance.by_id["e1"]
    assert Order.of(usual) == usual and usual == Order.of(usual) and {Order.of(usual)} == {usual}
    numbered = Order.of(usual, "77")
    assert (numbered.id, numbered.customer, numbered.label) == ("77", "e1", "77 (for Mill Bakery)")
    assert numbered != replace(usual, id="77") and Order.of(usual).label == usual.label


def test_all_of_a_customers_orders_ride_with_its_standing_vehicle():
    standing = cross()
    todays = [order(standing, "e2", "A"), order(standing, "e1"), order(standing, "e2", "B")]
    day = keep(standing, todays)
    assert (stops(day), day.moves, day.length) == ({1: "e1 A B"}, (), 40)
    late = amend(standing, day, [*todays, order(standing, "e1", "C", weight=1)])
    assert (stops(late), late.moves) == ({1: "e1 C A B"}, ())
    with pytest.raises(InputError, match="twice: A"):
        keep(standing, [*todays, order(standing, "n1", "A")])


def test_an_order_whose_id_is_another_customers_goes_to_its_own():
    standing = cross()
    day = keep(standing, [order(standing, "n2", "e1")])
    assert (stops(day), day.moves, day.routes[0].standing_route) == ({2: "e1"}, (), 2)


def test_one_order_can_move_or_stay_behind_and_the_json_names_both_ids():
    standing = road()
    weights = {"A": 40, "B": 40, "C": 900}
    day = keep(standing, [order(standing, "a", id_, weight=kg) for id_, kg in weights.items()])
    data, [moved] = day_to_data(day), day.moves
    assert (moved.origin, moved.cause) == ("Van 1", Cause.NO_ROOM)
    assert [route["stops"] for route in data["routes"]] == [["a"], ["a"]]
    assert sorted(route["orders"] for route in data["routes"]) == [["A"], ["B"]]
    entries = [data["moved"][0], data["unserved"][0], data["routes"][1]["schedule"][0]]
    assert [(e["customer"], e["order"]) for e in entries] == [
        ("a", moved.order),
        ("a", "C"),
        ("a", moved.order),
    ]
    by_hand = move(standing, day, moved.order, "Truck").with_pin(moved.order, True)
    for searched in (steady(standing, by_hand, 1, BRIEF), replan(standing, by_hand, BRIEF)):
        assert searched.route_of[moved.order].shift == "Truck"
    wrong = replace(day.routes[0], customer_ids=("b",))
    with pytest.raises(PlanCheckError, match="another customer"):
        check_day(standing, replace(day, routes=(wrong, *day.routes[1:])))


def test_orders_with_their_customers_ids_add_nothing_to_the_json():
    standing = cross()
    usual = standing.instance.customers
    days = keep(standing, usual), keep(standing, list(map(Order.of, usual)))
    assert day_to_data(days[0]) == day_to_data(days[1])
    assert "orders" not in day_to_data(days[0])["routes"][0]


@pytest.mark.parametrize("morning", [random_morning, random_fleet_morning])
@quick_and_full(12, 40)
def test_giving_orders_ids_changes_no_route_and_no_load(morning, count):
    for seed in range(count):
        standing, todays, shifts = morning(seed)
        plain = keep(standing, todays, shifts)
        day = keep(standing, [Order.of(each, f"#{each.id}") for each in todays], shifts)
        for ours, theirs in zip(day.routes, plain.routes, strict=True):
            assert (ours.shift, ours.customers) == (theirs.shift, theirs.stops)
            assert [(b.x, b.y) for b in ours.load] == [(b.x, b.y) for b in theirs.load]
        assert (day.cost, [m.cause for m in day.moves]) == (
            plain.cost,
            [m.cause for m in plain.moves],
        )


@quick_and_full(8, 30)
def test_several_orders_keep_every_rule_through_any_changes(count):
    shared = 0
    for seed in range(count):
        rng, (standing, todays, shifts) = random.Random(seed), random_fleet_morning(seed)
        more = [Order.of(rng.choice(todays), f"#{k}", weight=k) for k in range(len(todays))]
        day = keep(standing, [*todays, *more], shifts)
        for _ in range(4 if todays else 0):
            assert_sound(standing, day.orders, day)
            assert day_from_data(json.loads(json.dumps(day_to_data(day)))) == day
            for route in day.routes:
                driven = sum(legs(standing.instance, route.customers, route.depot))
                assert route.expected_length == pytest.approx(driven)
                shared += len(set(route.customers)) < len(route.stops)
            with suppress(InputError):
                day = random_change(rng, standing, day) if day.orders else day
    assert shared > count * 2 / 3


def test_orders_have_the_roads_of_their_customer_or_one_off_place():
    instance, fair = made_up_instance(), one_off_stop()
    plain = with_orders(instance, [*instance.customers, fair])
    regular = [Order.of(instance.by_id[id_], f"#{id_}") for id_ in ("s3", "s12")]
    at_fair = [OneOffStop.of(fair, id_, legs=fair.legs) for id_ in ("F1", "F2")]
    for orders in (regular, [*regular, *at_fair]):
        today = with_orders(instance, orders)
        known = [each for each in orders if each.customer != "s12"]
        ids, customers = [o.id for o in known], [o.customer for o in known]
        assert legs(today, ids) == legs(plain, customers)
        assert "#s12" in today.roads.estimated and "#s3" not in today.roads.estimated


def test_the_roads_to_a_hired_vehicles_end_are_estimated_and_marked():
    instance = made_up_instance()
    rental = VehicleType("HX", 1, instance.fleet.floor, end=Point(8.2, 50.2))
    fleet = instance.fleet.of([*instance.fleet.types, rental])
    assert with_orders(instance, instance.customers[:3], fleet).roads.estimated == ("50.2, 8.2",)


def test_an_order_for_a_place_that_the_matrix_lacks_is_unserved():
    standing = next(s for s, _, _ in map(random_morning, range(99)) if s.instance.matrix)
    day = keep(standing, [Order.of(Customer("nowhere"), "A")])
    assert day.why_unserved == {"A": "The matrix lacks nowhere."}


def test_recorded_days_with_several_orders_are_simulated():
    standing = cross()
    todays = [order(standing, "e2", "A"), order(standing, "e2", "B")]
    [result] = simulate_orders(standing, [todays]).results
    assert (result.orders, result.length, result.moved) == (2, 40, 0)
