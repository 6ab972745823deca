"""Cost shares and savings, against cases worked by hand and against their definitions."""

from itertools import pairwise, permutations

import numpy as np
import pytest

from engine.costing.driven import Driven
from engine.costing.savings import savings
from engine.costing.shapley import mean_detours
from engine.costing.shares import shares
from engine.given.planning import plan_of_routes
from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import LAST_STOP, Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options


def on_a_road(id_, km, weight=10, **own):
    return Customer(id_, Point(km, 0), weight, **own)


def driven(*trips, speed=None, capacity=100, **vehicle):
    fleet = Fleet.of([VehicleType("Van", capacity, trips=len(trips), **vehicle)])
    customers = [customer for trip in trips for customer in trip]
    instance = Instance("road", Depot(position=Point(0, 0)), customers, fleet, speed=speed)
    given = (GivenRoute(str(n), tuple(c.id for c in trip)) for n, trip in enumerate(trips))
    everybody = dict.fromkeys(instance.by_id, 1.0)
    plan = plan_of_routes(instance, everybody, Options(), [GivenVehicle(tuple(given), "Van")])
    return Driven.of(instance, plan.routes)


def costs(day):
    found = [share.cost for share in shares(day)]
    assert sum(found) == pytest.approx(day.cost)
    return pytest.approx(found)


def test_two_far_neighbours_share_the_drive_though_dropping_one_saves_nearly_nothing():
    day = driven([on_a_road("A", 100), on_a_road("B", 101)])
    assert costs(day) == [100, 102]
    assert savings(day) == pytest.approx({"A": 0, "B": 2})


def test_each_stretch_of_a_road_is_shared_by_those_who_lie_beyond_it():
    day = driven([on_a_road("A", 30), on_a_road("B", 40), on_a_road("C", 90)])
    assert costs(day) == [60 / 3, 60 / 3 + 20 / 2, 60 / 3 + 20 / 2 + 100]


def test_without_a_way_back_each_stretch_counts_once():
    day = driven([on_a_road("A", 30), on_a_road("B", 40)], end=LAST_STOP)
    assert costs(day) == [15, 25]
    assert savings(day) == pytest.approx({"A": 0, "B": 10})


def test_the_fixed_cost_follows_the_tightest_capacity():
    stops = [on_a_road("A", 10, 30, volume=1), on_a_road("B", 10, 10, volume=3)]
    assert costs(driven(stops, fixed_cost=80, volume=100)) == [10 + 60, 10 + 20]
    assert costs(driven(stops, fixed_cost=80, volume=5)) == [10 + 20, 10 + 60]


def test_where_hours_are_tightest_the_fixed_cost_follows_them():
    """A takes 10 minutes of the drive and 70 of service, B 10 and 10."""
    stops = [on_a_road("A", 10, 1, service=70), on_a_road("B", 10, 9, service=10)]
    assert costs(driven(stops, speed=60, fixed_cost=50, max_duration=120)) == [10 + 40, 10 + 10]


def test_each_pays_its_own_service_and_dropping_it_saves_the_overtime_first():
    stops = [on_a_road("A", 10, service=70), on_a_road("B", 10, service=10)]
    assert costs(driven(stops, speed=60, hour_cost=60)) == [10 + 80, 10 + 20]
    day = driven(stops, speed=60, hour_cost=60, overtime_after=80, overtime_cost=120)
    assert costs(day) == [10 + 80 + 16, 10 + 20 + 4]
    assert savings(day) == pytest.approx({"A": 70 + 20, "B": 10 + 10})


def test_minutes_that_would_turn_into_waiting_save_nothing():
    first, last = on_a_road("A", 10, opens=480, closes=480), on_a_road("C", 10, opens=600)
    day = driven([first, on_a_road("B", 10, service=30), last], speed=60, hour_cost=60)
    assert savings(day) == pytest.approx({"A": 90, "B": 0, "C": 90})


def test_dropping_a_trips_only_stop_saves_the_trip_and_a_vehicles_only_one_all():
    day = driven([on_a_road("A", 10, 90)], [on_a_road("B", -30, 90)], fixed_cost=50)
    assert costs(day) == [20 + 25, 60 + 25]
    assert savings(day) == pytest.approx({"A": 20, "B": 60})
    assert savings(driven([on_a_road("A", 10)], fixed_cost=50)) == {"A": 70}


@pytest.mark.parametrize("stops", range(1, 7))
def test_the_closed_form_is_the_mean_detour_over_all_orders_of_arrival(stops):
    points = np.random.default_rng(stops).random((stops + 2, 2))
    points[-1] = points[0]
    uphill = np.maximum(points[None, :, 1] - points[:, None, 1], 0)  # makes the ways one-way
    distances = np.linalg.norm(points[:, None] - points[None], axis=2) + uphill

    def length(present):
        return sum(distances[leg] for leg in pairwise([0, *sorted(present), stops + 1]))

    orders, detours = list(permutations(range(1, stops + 1))), np.zeros(stops)
    for order in orders:
        for at, stop in enumerate(order):
            detours[stop - 1] += length(order[: at + 1]) - length(order[:at])
    assert mean_detours(distances) == pytest.approx(detours / len(orders))
