"""Vehicles that end elsewhere, and further load dimensions. `solve` checks every plan."""

import math
from dataclasses import replace
from itertools import permutations, product
from random import Random

import pytest

from engine.check import check_plan
from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.errors import InputError, PlanCheckError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.insertions import Insertions, inserted
from engine.generator import generate
from engine.model import LAST_STOP, Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options, Rules
from engine.serial import instance_from_data, instance_to_data, plan_from_data, plan_to_data
from engine.solve import solve
from engine.standing.simulation import simulate
from tests.engine.cases import problem_of
from tests.engine.fleets import least_cost, naive_day, tiny_fleet, with_ends_and_loads
from tests.lengths import seeds

QUICK = Options(iterations=3000)
LINE = [Customer("A", Point(10, 0), 1), Customer("B", Point(20, 0), 1)]


def with_van(customers=LINE, capacity=10, more_depots=(), **van):
    fleet = Fleet.of([VehicleType("Van", capacity, **van)])
    return Instance("", Depot("0", Point(0, 0)), customers, fleet, more_depots=more_depots)


def some_trips(evaluator, rng, customers=6):
    nodes = rng.sample(range(1, customers + 1), rng.randint(1, 4))
    cut = rng.randint(1, len(nodes))
    trips = tuple(tuple(trip) for trip in (nodes[:cut], nodes[cut:]) if trip)
    return rng.randrange(len(evaluator.vehicles)), trips


@pytest.mark.parametrize(("end", "length"), [(LAST_STOP, 20), (Point(35, 0), 35), ("far", 50)])
def test_a_vehicle_ends_where_it_is_told_to(end, length):
    instance = with_van(end=end, more_depots=[Depot("far", Point(50, 0))])
    plan = solve(instance, 1, QUICK)
    [route] = plan.routes
    assert (route.stops, route.expected_length, route.optimal) == (("A", "B"), length, True)
    assert route.end == ("35, 0" if end == Point(35, 0) else end)
    assert plan_from_data(plan_to_data(plan)) == plan
    assert instance_from_data(instance_to_data(instance)) == instance
    with pytest.raises(PlanCheckError, match="It ends at"):
        check_plan(
            instance, {"A": 1, "B": 1}, Rules(), replace(plan, routes=(replace(route, end=""),))
        )


def test_a_vehicle_without_orders_does_not_drive_to_its_end():
    assert solve(with_van(end=Point(35, 0)), 0.5, QUICK).expected_length == pytest.approx(0.75 * 35)


@seeds(5, 10)
@pytest.mark.parametrize(("timed", "matrix"), [(False, False), (True, False), (True, True)])
def test_tiny_plans_cost_what_brute_force_finds(seed, timed, matrix):
    instance = replace(tiny_fleet(seed, 5, timed, matrix), metric="matrix" if matrix else "rounded")
    instance = with_ends_and_loads(instance, seed)
    best = least_cost(instance)
    try:
        plan = solve(instance, 1, QUICK)
    except InputError:
        assert best == math.inf
    else:
        assert (plan.expected_cost if plan.within_fleet else math.inf) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_the_walk_equals_a_naive_twin_and_the_segments(seed):
    instance, rng = with_ends_and_loads(tiny_fleet(seed, 7, matrix=True), seed), Random(seed)
    evaluator = Insertions(problem_of(instance))
    for _ in range(40):
        group, trips = some_trips(evaluator, rng)
        walked = evaluator.walk(group, trips)
        naive = naive_day(instance, evaluator.problem.groups[group].type, trips)
        assert (None if walked.late else (walked.duration, walked.departure)) == naive
        for late, added, trip, position in evaluator.gaps_of_trip(group, trips, len(trips) - 1, 7):
            longer = inserted(trips, trip, position, 7)
            assert late == pytest.approx(evaluator.lateness(group, longer))
            assert added == pytest.approx(
                evaluator.cost(group, longer) - evaluator.cost(group, trips)
            )


@pytest.mark.parametrize("seed", range(4))
def test_the_expected_length_is_the_mean_of_all_days(seed):
    instance, rng = with_ends_and_loads(tiny_fleet(seed, 6), seed), Random(seed)
    evaluator = Evaluator(problem_of(instance, 0.5))
    for _ in range(10):
        group, trips = some_trips(evaluator, rng)
        nodes, lengths = [node for trip in trips for node in trip], []
        for orders in product((False, True), repeat=len(nodes)):
            day = [[node for node in trip if orders[nodes.index(node)]] for trip in trips]
            lengths.append(sum(evaluator.lengths(group, list(filter(None, day)))))
        mean = sum(lengths) / len(lengths)
        assert sum(evaluator.expected_lengths(group, trips)) == pytest.approx(mean)


@pytest.mark.parametrize("end", [LAST_STOP, Point(90, 90)])
def test_the_proven_order_and_its_bound_allow_for_the_end(end):
    instance = with_van([replace(c, items=()) for c in generate(6, 1, 3).customers], 999, end=end)
    evaluator, [route] = Evaluator(problem_of(instance, 0.6)), solve(instance, 0.6, QUICK).routes
    best = min(evaluator.expected_cost(0, [order]) for order in permutations(range(1, 7)))
    assert route.optimal and route.expected_length == pytest.approx(best)
    many = with_van([replace(c, items=()) for c in generate(30, 1, 3).customers], 9999, end=end)
    [route] = solve(many, 0.6, QUICK).routes
    assert 0 < route.lower_bound < route.expected_length


@pytest.mark.parametrize("options", [{"lifo": True}, {"risk": 0.1}])
def test_ends_trips_and_dimensions_hold_with_other_options(options):
    base = generate(30, 2, 1)
    customers = [replace(c, service=10, amounts={"cages": int(c.id) % 3}) for c in base.customers]
    van = VehicleType("Van", 200, base.fleet.floor, 9, capacities={"cages": 4}, closes=400, trips=2)
    fleet = Fleet.of([replace(van, end=LAST_STOP), replace(van, name="Cab", end=Point(0, 0))])
    instance = replace(base, customers=customers, fleet=fleet, speed=60)
    plan = solve(instance, 0.5, Options(iterations=2000, **options))
    assert plan.within_fleet and plan.overbooked == ("risk" in options)
    assert all(trips[-1].end and not any(t.end for t in trips[:-1]) for trips in plan.by_vehicle)


def test_the_risk_of_a_further_dimension_is_the_simulated_one():
    shops = [Customer(id_, Point(9, 0), amounts={"frozen": 1}) for id_ in "ABC"]
    instance = with_van(shops, None, count=3, capacities={"frozen": 2})
    plan = solve(instance, 0.5, Options(iterations=500, risk=0.2))
    assert [(r.overflow_risk, r.amounts) for r in plan.routes] == [(0.125, (("frozen", 3),))]
    days = simulate(Standing(instance, plan, Rules()), dict.fromkeys("ABC", 0.5), 800)
    assert days.overflow_rate == pytest.approx(0.125, abs=0.04)
    assert solve(instance, 0.5, Options(iterations=500, risk=0.1)).vehicles_used == 2


def test_a_further_dimension_is_named_as_the_reason():
    shops = [replace(each, amounts={"frozen": 80}) for each in LINE]
    instance = replace(with_van(shops, capacities={"frozen": 100}), load_units={"frozen": "kg"})
    plan = solve(instance, 1, QUICK)
    assert "The limit that binds is frozen." in plan.fleet_warning
    [unserved] = keep(Standing(instance, plan, Rules()), shops).unserved
    assert "too much frozen for 1 of the 1" in unserved.reason
    with pytest.raises(InputError, match="takes 80 of frozen, but Van holds none"):
        solve(with_van(shops))
    both = replace(plan.routes[0], stops=("A", "B"), weight=2, amounts=(("frozen", 160),))
    with pytest.raises(PlanCheckError, match="The load takes 160 of frozen; Van holds 100"):
        check_plan(instance, {"A": 1, "B": 1}, Rules(), replace(plan, routes=(both,)))


@pytest.mark.parametrize("method", ["search", "sweep"])
def test_a_fleet_may_be_known_by_one_dimension_that_is_no_weight(method):
    shops = [Customer(str(k), Point(k, 1), volume=2) for k in range(1, 6)]
    instance = with_van(shops, None, count=None, volume=4)
    assert [each.name for each in instance.dimensions] == ["volume"]
    assert solve(instance, 1, replace(QUICK, method=method)).vehicles_used == 3
