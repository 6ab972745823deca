"""Times that depend on who orders, or on which vehicle comes."""

from dataclasses import replace
from random import Random

import pytest

from engine.check import check_plan
from engine.dispatch.day import Standing
from engine.errors import InputError, PlanCheckError
from engine.model import Customer, Depot, Fleet, Instance, Matrix, Point, VehicleType
from engine.options import Options, Rules
from engine.solve import solve
from engine.standing.simulation import simulate
from tests.lengths import seeds

QUICK = Options(iterations=500)
NIGHT = VehicleType("Night", 1000, opens=22 * 60, closes=6 * 60)


def by_minutes(customers, minutes, vehicles=None):
    matrix = Matrix(["0", *(each.id for each in customers)], minutes)
    fleet = Fleet(10, None, vehicles)
    return Instance("", Depot("0"), customers, fleet, "matrix", matrix, durations=matrix)


@pytest.mark.parametrize("risk", [0, 0.1])
def test_a_stop_that_is_on_time_only_by_way_of_another_states_its_risk(risk):
    shops = [Customer("a", weight=1), Customer("b", weight=1, closes=25)]
    instance = by_minutes(shops, [[0, 10, 30], [10, 0, 10], [20, 10, 0]])
    chances = {"a": 0.5, "b": 1}
    plan = solve(instance, chances, replace(QUICK, risk=risk))
    assert [(r.stops, r.overflow_risk) for r in plan.routes] == [(("a", "b"), 0.5)]
    silent = replace(plan, routes=(replace(plan.routes[0], overflow_risk=0),))
    check_plan(instance, chances, Rules(), silent)  # as earlier versions have stored it
    with pytest.raises(PlanCheckError, match="overflows on"):
        check_plan(instance, chances, Rules(), silent, quiet_days=True)


@seeds(2, 6)
def test_stated_risks_are_near_the_simulated_ones_whatever_the_matrix(seed):
    rng = Random(seed)
    shops = [Customer(f"c{k}", weight=1, closes=rng.choice([50, 70])) for k in range(7)]
    minutes = [
        [rng.choice([5, 10, 60]) if a else 45 - 40 * (b % 2) for b in range(8)] for a in range(8)
    ]
    instance, chances = by_minutes(shops, minutes), {shop.id: 0.6 for shop in shops}
    for risk in (0, 0.1):
        plan = solve(instance, chances, replace(QUICK, risk=risk))
        stated = [route.overflow_risk for route in plan.routes]
        days = simulate(Standing(instance, plan, Rules()), chances, 300)
        assert days.overflow_rate == pytest.approx(sum(stated) / len(stated), abs=0.08)
        assert not risk or max(stated) <= risk


@pytest.mark.parametrize("other", [None, VehicleType("Bike", 50), VehicleType("Day", 50, opens=60)])
def test_a_night_window_does_not_depend_on_the_other_vehicles(other):
    shop = Customer("b", Point(0, 10), 100, opens=120, closes=240)
    fleet = Fleet.of(filter(None, [NIGHT, other]))
    instance = Instance("", Depot("0", Point(0, 0)), [shop], fleet, speed=40)
    [route] = solve(instance, 1, QUICK).routes
    assert (route.vehicle_id, route.schedule.visits[0].start) == ("Night", 1440 + 120)


def test_each_vehicle_meets_a_window_on_its_own_day():
    shops = [Customer(id_, Point(0, 10), 100, opens=120, closes=240) for id_ in "ab"]
    fleet = Fleet.of(
        [replace(NIGHT, capacity=100), VehicleType("Early", 100, opens=60, closes=600)]
    )
    instance = Instance("", Depot("0", Point(0, 0)), shops, fleet, speed=40)
    routes = solve(instance, 1, QUICK).routes
    assert {r.vehicle_id: r.schedule.visits[0].start for r in routes} == {
        "Early": 120,
        "Night": 1560,
    }
    noon = replace(shops[0], opens=660, closes=720)
    with pytest.raises(InputError, match="its window is from 11:00 until 12:00"):
        solve(replace(instance, customers=[noon]), 1, QUICK)
