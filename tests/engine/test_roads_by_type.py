"""Solver, dispatch, check and steps, where no two vehicle types have the same roads."""

import math
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from engine.check import check_plan
from engine.costing.driven import Driven
from engine.dispatch.adjust import Refused
from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.errors import InputError, PlanCheckError
from engine.geography.roads import with_parts
from engine.kernels.network import road_sets
from engine.model import Fleet
from engine.options import Options, Rules
from engine.solve import solve
from engine.standing.simulation import simulate
from engine.steps import steps_of
from tests.engine.dispatch import test_any_events
from tests.engine.dispatch.test_fleet_days import naive_costs, random_change
from tests.engine.fleets import least_cost, tiny_fleet, with_roads_by_type

QUICK = Options(iterations=300)


def town(seed, customers=5):
    return with_roads_by_type(tiny_fleet(seed, customers), seed)


def without_windows(instance):
    return replace(
        instance, customers=[replace(c, opens=None, closes=None) for c in instance.customers]
    )


@pytest.mark.parametrize("seed", range(10))
def test_tiny_plans_cost_what_brute_force_finds(seed):
    best = least_cost(instance := town(seed))
    try:
        plan = solve(instance, 1, QUICK)
    except InputError:
        assert best == math.inf
    else:
        assert (plan.expected_cost if plan.within_fleet else math.inf) == pytest.approx(best)


def test_steps_check_and_replay_go_by_each_vehicles_own_roads():
    instance = without_windows(town(3, 9))
    plan = solve(instance, 1, QUICK)
    assert {route.vehicle_type for route in plan.routes} == {"Van", "Truck"}
    for route in plan.routes:
        assert sum(step.leg or 0 for step in steps_of(instance, route)) == route.expected_length
    assert solve(instance, 1, QUICK, replay=plan.trace).routes == plan.routes
    with pytest.raises(PlanCheckError):
        one_set = replace(instance, other_roads=())
        check_plan(one_set, dict.fromkeys(instance.by_id, 1), Rules(), plan)


def test_costing_goes_by_each_vehicles_own_roads():
    instance = without_windows(town(3, 9))
    routes = solve(instance, 1, QUICK).routes
    for id_ in {route.vehicle_id for route in routes}:
        trips = [route for route in routes if route.vehicle_id == id_]
        length = Driven.of(instance, trips).distances.trace(1)
        assert length == sum(trip.expected_length for trip in trips)


def test_types_with_the_same_distances_may_differ_in_their_times():
    instance = town(0)
    slower = replace(instance.other_roads[0], matrix=instance.matrix)
    assert len(road_sets(replace(instance, other_roads=[slower]))) == 2


def test_the_parts_of_an_order_have_the_roads_of_each_size():
    instance = without_windows(town(3))
    first, *others = instance.customers
    large = replace(first, weight=15, items=(), not_vehicles=())
    instance = replace(instance, customers=[large, *others], split=True)
    plan = solve(instance, 1, QUICK)
    assert len(plan.parts) > 1
    for route in plan.routes:
        steps = steps_of(with_parts(instance, plan.parts), route)
        assert sum(step.leg or 0 for step in steps) == route.expected_length


def bare_standing(seed):
    instance = town(seed, 7)
    customers = [replace(each, items=(), closes=None) for each in instance.customers]
    fleet = Fleet.of([replace(each, floor=None) for each in instance.fleet.types])
    instance = replace(instance, customers=customers, fleet=fleet)
    return Standing(instance, solve(instance, 0.8, QUICK), Rules())


@pytest.mark.parametrize("seed", range(2))
def test_days_cost_what_each_vehicle_drives_through_any_changes(seed):
    rng, standing = random.Random(seed), bare_standing(seed)
    day = keep(standing, standing.instance.customers)
    for _ in range(12):
        assert day.cost == pytest.approx(sum(naive_costs(standing, day)), abs=1e-4)
        with suppress(Refused, InputError):
            day = random_change(rng, standing, day)


def test_a_simulated_day_costs_what_the_dispatched_one_does():
    standing = bare_standing(1)
    [result] = simulate(standing, dict.fromkeys(standing.instance.by_id, 1.0), 1).results
    assert result.cost == pytest.approx(keep(standing, standing.instance.customers).cost)


def test_a_day_under_way_passes_its_check_whatever_happens(monkeypatch):
    def morning(seed):
        standing = bare_standing(seed)
        return standing, standing.instance.customers, standing.shifts

    monkeypatch.setattr(test_any_events, "morning", morning)
    assert sum(test_any_events.live_through(seed).total() for seed in range(1, 4)) > 15
