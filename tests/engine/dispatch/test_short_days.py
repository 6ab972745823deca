"""Days on which not everybody can be served."""

from dataclasses import replace
from itertools import combinations, permutations
from random import Random

import pytest

from engine.dispatch.keep import amend, keep
from engine.dispatch.replan import replan, steady
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options
from tests.engine.dispatch.fleet_cases import naive_cost, random_fleet_morning, standing_on
from tests.lengths import quick_and_full

QUICK = Options(iterations=1500)


def most_served(standing, orders, shifts):
    instance, ids = standing.with_orders(orders), [order.id for order in orders]
    served = {frozenset()}
    for shift in map(shifts.at, range(1, instance.fleet.vehicles + 1)):
        vehicle, late = instance.fleet.by_name[shift.vehicle.type], shift.earliest or 0
        able = [
            frozenset(stops)
            for size in range(0 if shift.out else len(ids))
            for stops in combinations(ids, size + 1)
            if any(
                naive_cost(instance, standing.rules, vehicle, shift.vehicle.id, trips, late)
                is not None
                for order in permutations(stops)
                for cut in range(len(stops) if vehicle.trips > 1 else 1)
                for trips in [list(filter(None, (order[:cut], order[cut:])))]
            )
        ]
        served |= {some | more for some in served for more in able if not some & more}
    return max(map(len, served))


@quick_and_full(20, 60)
def test_every_mode_serves_as_many_as_brute_force(count):
    short = 0
    for seed in range(count):
        standing, orders, shifts = random_fleet_morning(seed, 5, items=False)
        orders = [replace(order, weight=min(60, order.weight + 15)) for order in orders]
        if (kept := keep(standing, orders, shifts)).unserved:
            short, most = short + 1, most_served(standing, orders, shifts)
            days = (kept, steady(standing, kept, None, QUICK), replan(standing, kept, QUICK))
            assert [len(day.served) for day in days] == [most] * 3, seed
    assert short > count / 3


def one_van_for_all(weights, capacity):
    rng = Random(1)
    shops = [
        Customer(f"c{k}", Point(rng.uniform(-9, 9), rng.uniform(-9, 9)), weight)
        for k, weight in enumerate(weights)
    ]
    fleet = Fleet.of([VehicleType("Van", capacity, count=2)])
    instance, ids = Instance("", Depot(position=Point(0, 0)), shops, fleet), [s.id for s in shops]
    standing = standing_on(
        instance, {"Van 1": [ids[: len(ids) // 2]], "Van 2": [ids[len(ids) // 2 :]]}
    )
    return standing, standing.shifts.with_out("Van 2")


@pytest.mark.parametrize("mode", [steady, replan])
def test_a_search_serves_the_most_stops_of_a_long_route(mode):
    weights = [30] * 20 + [Random(k).randint(5, 25) for k in range(20)]
    standing, shifts = one_van_for_all(weights, 600)
    most = max(n for n in range(41) if sum(sorted(weights)[:n]) <= 600)
    earlier = keep(standing, standing.instance.customers[:20], shifts)
    day = amend(standing, earlier, standing.instance.customers)
    assert day.served == earlier.served  # a late order pushes nobody off
    assert len(mode(standing, day, options=QUICK).served) == most > 25


def test_keep_trades_one_large_order_for_two_small_ones():
    standing, shifts = one_van_for_all([10] * 11 + [90] + [40] * 12, 200)
    day = keep(standing, standing.instance.customers, shifts)
    assert len(day.served) == 13 and "c11" in day.why_unserved
