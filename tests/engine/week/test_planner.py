from dataclasses import replace

import pytest

from engine.check import check_plan
from engine.dispatch.day import Standing
from engine.model import Customer, Depot, Fleet, Floor, Item, Point, VehicleType
from engine.options import AUTO_RISK, Options
from engine.standing.week.brief import Brief, usual_vehicles
from engine.standing.week.offers import vehicle_offers
from engine.standing.week.planner import plan_weekdays
from engine.standing.week.recorded import held_out
from engine.standing.week.whole import plan_week
from tests.engine.week.depot import VANS, depot, recorded

VALLEY, SHORT = depot(), Options(iterations=4000)
EAST = {id_: 0.8 if id_[0] == "e" else 0.0 for id_ in VALLEY.by_id}


def usual(instance=VALLEY, chances=EAST, **brief):
    plan = plan_weekdays(instance, chances, SHORT, Brief((0,), **brief), judge=False)
    return usual_vehicles(instance.fleet, plan)


def of(vehicles, village):
    return {vehicle for id_, vehicle in vehicles.items() if id_.startswith(village)}


def test_each_village_gets_one_van():
    week = plan_week(VALLEY, recorded(VALLEY, 4), SHORT, judge=False)
    assert list(week) == [0, 1, 3, 4] and week[0] is week[3]
    for planned, side in ((week[0], "e"), (week[1], "w")):
        vehicles = usual_vehicles(VANS, planned.plan)
        assert vehicles.keys() == VALLEY.by_id.keys()
        assert len(of(vehicles, side + "n")) == len(of(vehicles, side + "s")) == 1


def test_the_promise_rests_on_recorded_days_where_there_are_enough():
    small = depot(2)
    history = recorded(small, 15)
    chances = {id_: 0.8 * (id_[0] == "e") for id_ in small.by_id}
    plan = plan_weekdays(small, chances, Options(iterations=600), Brief((0, 3), tuple(history)))
    day, unseen = plan.typical_day, held_out(history, (0, 3))
    assert (day.source, day.days, day.is_promise) == ("recorded", 10, True)
    assert day.orders == sum(len(each.orders) for each in unseen) / 10
    assert day.cost_low <= day.cost <= day.cost_high
    assert not replace(day, source="made_up").is_promise


def test_planning_again_keeps_the_drivers_but_for_a_change_that_pays():
    before = {id_: "Van C" if id_[1] == "n" else "Van A" for id_ in VALLEY.by_id}
    after = usual(usual=(before | {"es0": "Van C"},))
    assert after == before


def test_a_customer_keeps_the_driver_of_other_weekdays():
    for north, south in (("Van B", "Van C"), ("Van C", "Van A")):
        other = {id_: north if id_[1] == "n" else south for id_ in VALLEY.by_id}
        found = usual(others=((other, EAST),))
        assert (of(found, "en"), of(found, "es")) == ({north}, {south})


def test_threads_change_nothing_and_a_timed_run_replays():
    def planned(options, **more):
        return plan_weekdays(VALLEY, EAST, options, Brief((0,)), judge=False, **more)

    assert planned(SHORT) == planned(replace(SHORT, threads=2))
    timed = planned(Options(seconds=0.2))
    assert planned(Options(seconds=0.2), replay=timed.trace) == timed


def test_a_stop_leaves_a_whole_plan_and_no_promise():
    plan = plan_weekdays(VALLEY, EAST, Options(seconds=600), Brief((0,)), should_stop=lambda: True)
    assert plan.typical_day is None
    assert sorted(stop for route in plan.routes for stop in route.stops) == sorted(VALLEY.by_id)


def vans(**own):
    return Fleet.of([VehicleType("Van", 100, count=own.pop("count", 3), **own)])


def timed(instance):
    return replace(instance, speed=60)


TWO_DEPOTS = Fleet.of([VehicleType("A", 100, count=2), VehicleType("B", 100, depot="far")])
KINDS = {
    "no names": depot(fleet=Fleet(100)),
    "too few vehicles": depot(fleet=vans(count=1)),
    "second trips": depot(fleet=vans(count=1, trips=2)),
    "floors": depot(fleet=Fleet(100, Floor(2, 3)), items=[Item(1, 1)]),
    "windows and breaks": timed(
        depot(fleet=vans(opens=420, breaks="30 after 1h"), service=9, opens=480, closes=600)
    ),
    "pickups": depot(pickup=16),
    "bans": depot(not_vehicles=["Van A"]),
    "prizes": depot(fleet=vans(count=4), prize=50),
    "two depots": replace(
        depot(fleet=VANS), fleet=TWO_DEPOTS, more_depots=[Depot("far", Point(30, 20))]
    ),
    "nobody orders": depot(probability=0),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_instance_gets_a_checked_plan(kind):
    instance = KINDS[kind]
    chances = dict.fromkeys(EAST, 0.0) if kind == "nobody orders" else EAST
    judge = kind == "nobody orders"
    plan = plan_weekdays(instance, chances, Options(iterations=600), Brief((0,)), judge=judge)
    check_plan(instance, chances, SHORT.rules, plan, risk=AUTO_RISK)
    assert plan.within_fleet
    assert {stop for route in plan.routes for stop in route.stops} == instance.by_id.keys()


def test_a_new_customer_is_offered_the_van_that_passes_by_if_it_has_room():
    plan = plan_weekdays(VALLEY, EAST, SHORT, Brief((0,)), judge=False)
    [north] = of(usual_vehicles(VANS, plan), "en")
    day = [customer for customer in VALLEY.customers if EAST[customer.id]]

    def offered(weight):
        new = Customer("new", Point(15, 15), weight)
        standing = Standing(replace(VALLEY, customers=(*VALLEY.customers, new)), plan, SHORT.rules)
        return vehicle_offers(standing, new, [day])

    assert (offered(10)[0].vehicle, offered(10)[0].cost) == (north, pytest.approx(0, abs=0.1))
    [spare] = offered(11)
    assert spare.vehicle != north and spare.cost == pytest.approx(5 + 2 * 15 * 2**0.5)
