"""A day of many vehicles asks the closest first, and misses none."""

from random import Random

import pytest

from engine.dispatch.day_problem import DayProblem
from engine.dispatch.placing import stops_of, with_trips, without
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from tests.engine.dispatch.fleet_cases import standing_on

VEHICLES, STOPS = 40, 3


def many_vehicles(speed):
    rng = Random(1)
    customers = [
        Customer(f"c{n}", Point(rng.uniform(-30, 30), rng.uniform(-30, 30)), rng.randint(1, 5))
        for n in range(VEHICLES * STOPS)
    ]
    vans = [
        VehicleType(name, 15, count=VEHICLES // 2, distance_cost=cost)
        for name, cost in (("Van", 1), ("Box", 3))
    ]
    instance = Instance("many", Depot("depot", Point(0, 0)), customers, Fleet.of(vans), speed=speed)
    routes = {
        f"{vans[n % 2].name} {1 + n // 2}": [" ".join(each.id for each in customers[n::VEHICLES])]
        for n in range(VEHICLES)
    }
    standing = standing_on(instance, routes)
    today = DayProblem(standing, customers, standing.shifts)
    return today.repair, today.kept().routes


@pytest.mark.parametrize("speed", [None, 50])
def test_the_first_place_is_the_cheapest_and_all_follow(speed):
    repair, whole = many_vehicles(speed)
    for number, trips in whole.items():
        node = stops_of(trips)[1]
        routes = with_trips(whole, number, without(trips, [node]))
        every = [place for n in routes if n != number for place in repair.gaps(n, routes[n], node)]
        found = list(repair.places(routes, node, closed={number}))
        assert sorted(found) == sorted(every) and len(every) > 12
        assert found[0].added == pytest.approx(min(every).added)
        home = next(repair.places(routes, node))
        assert home.vehicle == number or (speed is None and home == found[0])
