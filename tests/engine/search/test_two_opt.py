"""Days on which only distance and amounts count, so that the search also uses 2-opt."""

import math
from dataclasses import replace
from random import Random

import pytest

from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options
from engine.solve import solve
from tests.engine.depots import long_routes


def test_two_full_routes_exchange_their_halves():
    """Two rings meet at the depot. Each route starts with half of either, too much for strings."""
    turns = [2 * math.pi * step / 121 for step in range(1, 121)]
    west, east = (
        [
            Customer(f"{side * t:.2f}", Point(side * (1 - math.cos(t)), math.sin(t)), 1)
            for t in turns
        ]
        for side in (-1, 1)
    )
    instance = Instance("rings", Depot("depot", Point(0, 0)), west + east, Fleet(120))
    plan = solve(instance, 1, Options(method="sweep", max_stops=5))
    halves = (west[:60] + east[60:], east[:60] + west[60:])
    routes = [replace(plan.routes[0], stops=tuple(shop.id for shop in half)) for half in halves]
    found = solve(instance, 1, Options(iterations=2000), start=replace(plan, routes=tuple(routes)))
    assert found.expected_length == pytest.approx(4 * math.pi, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_no_limit_is_broken_by_exchanging_ends(seed):
    rng, instance = Random(seed), long_routes(40, seed)
    volume, most_stops = rng.choice([None, 30]), rng.choice([None, 7])
    shops = [replace(shop, volume=rng.randint(1, 6)) for shop in instance.customers]
    fleet = Fleet.of([VehicleType("Van", 20, volume=volume)])
    pinned = [[shops[0].id, shops[1].id]] * (seed % 2)
    instance = replace(instance, customers=shops, fleet=fleet)
    plan = solve(instance, 1, Options(iterations=3000, max_stops=most_stops), pinned=pinned)
    loads = [[instance.by_id[stop] for stop in route.stops] for route in plan.routes]
    assert sum(map(len, loads)) == len(shops)
    assert max(map(len, loads)) <= (most_stops or len(shops))
    assert max(sum(shop.weight for shop in load) for load in loads) <= 20
    assert not volume or max(sum(shop.volume for shop in load) for load in loads) <= volume
    assert all(any(set(pins) <= set(route.stops) for route in plan.routes) for pins in pinned)
