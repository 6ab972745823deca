import itertools
import json
import math
import random
from dataclasses import replace

import pytest

from engine.check import load_faults
from engine.dispatch.check import check_day
from engine.dispatch.day import Cause, Move
from engine.dispatch.keep import amend, keep
from engine.dispatch.repair import Repair
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import InputError, PlanCheckError
from engine.geography.distances import legs
from engine.kernels.problem import make_problem
from engine.model import Customer, Fleet, Floor, Item, Matrix, Point
from engine.options import Rules
from tests.engine.dispatch.cases import (
    cross,
    cross_instance,
    orders,
    random_instance,
    random_morning,
    standing_for,
    stops,
    without,
)
from tests.lengths import only_in_full, quick_and_full, seeds


def assert_sound(standing, todays, day):
    served = [stop for route in day.routes for stop in route.stops]
    listed = [entry.order for entry in day.unserved]
    assert sorted(served + listed) == sorted(order.id for order in todays)
    instance = standing.instance_of(day)
    for route in day.routes:
        assert route.stops
        vehicle = instance.fleet.by_name[route.vehicle_type]
        assert load_faults(instance, standing.rules, route.stops, route.load, vehicle) == []
        assert route.expected_length == pytest.approx(sum(legs(instance, route.stops, route.depot)))
    assert day.shifts.available is None or day.vehicles <= day.shifts.available


@pytest.mark.parametrize("first", [0, only_in_full(100), only_in_full(200)])
def test_every_order_is_served_once_or_listed_and_every_load_is_valid(first):
    causes, unserved = set(), 0
    for seed in range(first, first + 100):
        standing, todays, out = random_morning(seed)
        day = keep(standing, todays, out)
        assert_sound(standing, todays, day)
        assert day_from_data(json.loads(json.dumps(day_to_data(day)))) == day
        for route in day.routes:
            stayed = [stop for stop in route.stops if stop not in day.move_of]
            if stayed and not day.moves:
                assert stayed == [
                    s for s in standing.plan.routes[route.standing_route - 1].stops if s in stayed
                ]
        later = [order for order in standing.instance.customers if order.id[-1] in "02468w"]
        assert_sound(standing, later, amend(standing, day, later))
        causes |= {move.cause for move in day.moves}
        unserved += len(day.unserved)
    assert unserved and len(causes) == 5


@quick_and_full(35, 100)
def test_nobody_is_left_unserved_who_could_have_had_a_vehicle_or_room_by_weight(count):
    for seed in range(count):
        standing, todays, out = random_morning(seed)
        todays = [replace(order, items=()) for order in todays if order.weight <= 100]
        day = keep(standing, todays, out)
        for entry in day.unserved:
            assert day.vehicles == day.shifts.available
            for route in day.routes:
                too_heavy = route.weight + day.by_id[entry.order].weight > 100
                assert too_heavy or len(route.stops) == standing.rules.max_stops


@seeds(2, 4)
def test_the_mean_over_all_days_is_the_expected_length(seed):
    rng = random.Random(seed)
    instance = replace(random_instance(rng, 6), fleet=Fleet(200, Floor(14, 30)))
    chances = {id_: rng.choice([0.0, 1.0, *[rng.random()] * 4]) for id_ in instance.by_id}
    ids = list(chances)
    standing = standing_for(instance, [ids[:4], ids[4:]], Rules(lifo=seed % 2 == 1), chances)
    mean = 0.0
    for present in itertools.product([False, True], repeat=len(ids)):
        day = keep(standing, list(itertools.compress(instance.customers, present)))
        assert not day.moves
        chance = math.prod(
            p if here else 1 - p for p, here in zip(chances.values(), present, strict=True)
        )
        mean += chance * day.length
    assert mean == pytest.approx(standing.plan.expected_length)


@quick_and_full(50, 150)
def test_one_overflow_moves_the_fewest_stops_at_the_least_distance(count):
    """Against trying every stop in every place, where only weight counts."""
    compared = 0
    for seed in range(count):
        rng = random.Random(seed)
        instance = random_instance(rng, 9)
        instance = replace(instance, customers=[replace(c, items=()) for c in instance.customers])
        ids = list(instance.by_id)
        routes = [ids[:5], ids[5:7], ids[7:]]

        def fits(route, instance=instance):
            return sum(instance.by_id[stop].weight for stop in route) <= 100

        lengths = [
            sum(sum(legs(instance, route)) for route in changed)
            for stop in routes[0]
            for target, position in itertools.product((1, 2), range(3))
            if (
                changed := [
                    [s for s in routes[0] if s != stop],
                    routes[3 - target],
                    [*routes[target][:position], stop, *routes[target][position:]],
                ]
            )
            and all(map(fits, changed))
        ]
        if lengths and not fits(routes[0]):
            day = keep(standing_for(instance, routes), instance.customers)
            assert (len(day.moves), day.length) == (1, pytest.approx(min(lengths)))
            compared += 1
    assert compared > count / 5


@quick_and_full(15, 40)
def test_the_fast_core_dispatches_as_keep_does(count):
    for seed in range(count):
        standing, _, _ = random_morning(seed)
        instance = standing.instance
        problem = make_problem(instance, dict.fromkeys(instance.by_id, 0.5), standing.rules)
        repair, rng = Repair(problem, standing.plan, standing.shifts), random.Random(seed)
        for _ in range(3):
            present = [rng.random() < 0.6 for _ in instance.places]
            kept = repair.keep(present)
            day = keep(standing, list(itertools.compress(instance.customers, present[1:])))
            assert repair.length(kept.routes) == pytest.approx(day.length)
            assert len(kept.unserved) == len(day.unserved)


def test_absent_customers_are_skipped_and_empty_routes_stay_home():
    standing = cross()
    day = keep(standing, orders(standing, "w1 e3 e1"))
    assert (stops(day), day.length, day.moves) == ({1: "e1 e3", 3: "w1"}, 80, ())
    assert keep(standing, []).routes == ()


def test_a_heavy_order_moves_one_stop_and_marks_it():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 e3 n1", e3=60))
    assert stops(day) == {1: "e2 e3", 2: "e1 n1"}
    assert day.moves == (Move("e1", "Vehicle 1", "Vehicle 2", Cause.NO_ROOM, "route 1"),)


@pytest.mark.parametrize(("vehicles", "spare", "route"), [(4, 4, None), (None, 4, None), (3, 2, 2)])
def test_a_spare_vehicle_is_an_extra_one_or_else_an_idle_one(vehicles, spare, route):
    standing = cross(vehicles)
    day = keep(standing, orders(standing, "e1 e2 e3", e3=60))
    assert stops(day) == {1: "e2 e3", spare: "e1"}
    assert [entry["route"] for entry in day_to_data(day)["routes"]] == [1, route]


def test_two_stops_move_rather_than_one_go_unserved():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 e3 n1 n2 w1", e3=90, w1=60))
    assert not day.unserved
    assert {move.order for move in day.moves} == {"e1", "e2"}


def test_another_stop_makes_room_for_a_one_off():
    standing = cross()
    once = Customer("once", Point(5, 5), 60)
    day = keep(standing, [*orders(standing, "e1 e2 n1 n2 w1", w1=60), once])
    assert not day.unserved
    assert sorted(move.cause for move in day.moves) == [Cause.NO_ROOM, Cause.ONE_OFF]


def test_unserved_orders_have_their_reasons():
    standing = cross(vehicles=1)
    heavy, long, *others = orders(standing, "e1 e2 n1 n2 w1", e1=101, w1=50)
    day = keep(standing, [heavy, replace(long, items=(Item(5, 1),)), *others])
    reasons = {entry.order: entry.reason for entry in day.unserved}
    assert "weighs 101 kg, but a vehicle carries 100 kg" in reasons["e1"]
    assert "5 m long" in reasons["e2"]
    assert "too heavy for 1 of the 1 that leave" in reasons["w1"]
    assert stops(day) == {2: "n1 n2"}


def test_items_that_do_not_go_together_are_not_served():
    standing = cross()
    awkward = replace(standing.instance.by_id["e1"], items=(Item(3, 3), Item(2, 2)))
    assert "Even on an empty vehicle" in keep(standing, [awkward]).unserved[0].reason


def test_a_one_off_stop_outside_the_matrix_is_listed():
    ids = tuple(cross_instance().nodes)
    instance = replace(cross_instance(), metric="matrix", matrix=Matrix(ids, [[1] * 7] * 7))
    day = keep(standing_for(instance, [["e1"]]), [Customer("once", Point(1, 1))])
    assert day.unserved[0].reason == "The distance matrix lacks once."


def test_a_plan_over_the_fleet_gives_up_its_smallest_route():
    standing = cross(vehicles=2)
    day = keep(standing, standing.instance.customers)
    assert day.moves == (Move("w1", "Vehicle 3", "Vehicle 2", Cause.NO_VEHICLE, "route 3"),)


def test_a_route_without_its_vehicle_goes_whole_to_a_spare_one():
    standing = cross(vehicles=4)
    day = keep(standing, standing.instance.customers, without(standing, 1))
    assert stops(day) == {2: "n1 n2", 3: "w1", 4: "e1 e2 e3"}
    assert {move.cause for move in day.moves} == {Cause.VEHICLE_OUT}


def test_a_standing_load_is_reused_for_the_same_or_smaller_items(monkeypatch):
    standing = cross()
    monkeypatch.setattr("engine.packing.packer.Packer.pack_seeded", lambda *_: None)
    monkeypatch.setattr("engine.dispatch.keep.warm_dispatch", lambda *_: None)
    first, second = orders(standing, "e1 e3")
    day = keep(standing, [first, replace(second, items=(Item("1.5", 1),))])
    assert stops(day) == {1: "e1 e3"}


def test_absent_customers_leave_no_gap_at_the_cab():
    standing = cross()
    for id_ in ("e1", "e2", "e3"):
        assert keep(standing, orders(standing, id_)).routes[0].load[0].y == 0
    assert any(box.y > 0 for box in standing.plan.routes[0].load)


def test_a_late_order_leaves_the_other_stops_where_they_are():
    standing = cross()
    morning = keep(standing, orders(standing, "e1 e3 n1", e3=60))
    later = amend(standing, morning, orders(standing, "e1 e2 e3 n1 n2", e3=60))
    assert stops(later)[1] == "e1 e3"
    assert [move.order for move in later.moves] == ["e2"]


def test_bad_input_is_refused():
    standing = cross()
    with pytest.raises(InputError, match="order twice: e1"):
        keep(standing, orders(standing, "e1 e1"))
    with pytest.raises(InputError, match="no vehicle 9"):
        standing.shifts.named("9")


def test_the_check_finds_what_is_wrong_with_a_day():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 e3 n1", e3=60))
    for wrong in (
        replace(day, routes=day.routes[:1], moves=()),
        replace(day, moves=()),
        replace(day, orders=tuple(orders(standing, "e1 e2 e3 n1", e3=99))),
        replace(day, shifts=without(standing, 1)),
    ):
        with pytest.raises(PlanCheckError):
            check_day(standing, wrong)
    with pytest.raises(PlanCheckError, match="more vehicles"):
        check_day(replace(standing, instance=cross_instance(vehicles=1)), day)


@quick_and_full(40, 150)
def test_everyone_is_served_whenever_some_split_by_weight_exists(count):
    tight = 0
    for seed in range(count):
        rng = random.Random(seed)
        weights = [rng.randint(20, 65) for _ in range(6)]
        splits = itertools.product(range(3), repeat=6)
        possible = any(
            all(
                sum(w for w, on in zip(weights, split, strict=True) if on == n) <= 100
                for n in range(3)
            )
            for split in splits
        )
        standing = cross()
        ids = list(standing.instance.by_id)
        day = keep(
            standing, orders(standing, " ".join(ids), **dict(zip(ids, weights, strict=True)))
        )
        assert (not day.unserved) == possible, seed
        tight += possible and len(day.moves) > 2
    assert tight


def test_under_lifo_an_exchange_tries_more_than_the_cheapest_gap():
    """The one-off stop must displace e3 and share a row with e1, though it lies beside e2."""

    def sized(order, width, weight):
        return replace(order, items=(Item(1, width, False),), weight=weight)

    usual = cross_instance().by_id
    goods = {"e3": (1, 10), "e1": (1, 20), "e2": (2, 20), "w1": (2, 85)}
    customers = [sized(usual[id_], *figures) for id_, figures in goods.items()]
    instance = replace(cross_instance(), customers=customers, fleet=Fleet(100, Floor(2, 2), 2))
    ids = (*instance.nodes, "once")
    near = {("e2", "once"), ("once", "depot")}
    matrix = Matrix(ids, [[1 if (a, b) in near else 10 for b in ids] for a in ids])
    instance = replace(instance, metric="matrix", matrix=matrix)
    standing = standing_for(instance, [["e3", "e1", "e2"], ["w1"]], Rules(lifo=True))
    day = keep(standing, [*customers, sized(Customer("once"), 1, 50)])
    assert stops(day) == {1: "once e1 e2", 2: "e3 w1"}


def test_a_day_stored_by_the_first_release_loads_and_passes_the_check():
    standing = cross()
    day = keep(standing, orders(standing, "e1 n1 w1"), without(standing, 1))
    data = day_to_data(day)
    first = ("stops", "expected_length", "weight", "optimal", "lower_bound", "overflow_risk")
    data["routes"] = [
        {k: r[k] for k in (*first, "load", "route", "vehicle")} for r in data["routes"]
    ]
    assert day_from_data(data) == day
    check_day(standing, day_from_data(data))
