"""`solve` checks every plan that it returns, so validity is tested by each call here."""

import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from engine.errors import InputError
from engine.expected import expected_length
from engine.generator import generate
from engine.kernels.budget import Budget
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Metric, Point
from engine.options import Method, Options
from engine.progress import Stage
from engine.search import annealer, driver
from engine.solve import solve
from store.instances.demo_data import town_instance


def counted(iterations=3000, **options):
    return Options(iterations=iterations, **options)


def on_a_line(weights, capacity, vehicles=None):
    customers = [Customer(str(i), Point(i, 0), weight) for i, weight in enumerate(weights, 1)]
    return Instance("", Depot("0", Point(0, 0)), customers, Fleet(capacity, None, vehicles))


def partitions(things):
    if not things:
        yield []
        return
    for rest in partitions(things[1:]):
        yield [[things[0]], *rest]
        for index, group in enumerate(rest):
            yield [*rest[:index], [things[0], *group], *rest[index + 1 :]]


def best_by_brute_force(instance, chances, most_stops):
    known = {}

    def cost(group):
        weight = sum(instance.by_id[stop].weight for stop in group)
        if weight > instance.fleet.capacity or len(group) > most_stops:
            return math.inf
        if (key := frozenset(group)) not in known:
            orders = itertools.permutations(group)
            known[key] = min(expected_length(instance, order, chances) for order in orders)
        return known[key]

    plans = partitions(list(instance.by_id))
    return min(sum(map(cost, plan)) for plan in plans if len(plan) <= instance.fleet.vehicles)


@pytest.mark.parametrize("seed", range(12))
def test_small_plans_equal_brute_force(seed):
    """One-way distances, unequal probabilities, a tight fleet and a stop limit."""
    rng = random.Random(seed)
    ids = [str(node) for node in range(7)]
    points = np.array([(rng.random(), rng.random()) for _ in ids])
    climb = np.maximum(0, points[None, :, 1] - points[:, None, 1])
    distances = np.linalg.norm(points[:, None] - points[None], axis=2) + 2 * climb
    customers = [Customer(id_, None, rng.randint(1, 5)) for id_ in ids[1:]]
    instance = Instance(
        "", Depot("0"), customers, Fleet(10, None, 3), Metric.MATRIX, Matrix(ids, distances)
    )
    chances = {id_: rng.choice([0, 1, rng.random(), rng.random()]) for id_ in ids[1:]}
    plan = solve(instance, chances, counted(max_stops=4))
    assert plan.expected_length == pytest.approx(best_by_brute_force(instance, chances, 4))
    assert all(route.optimal for route in plan.routes)


@pytest.mark.parametrize("rotate", [True, False])
@pytest.mark.parametrize("lifo", [True, False])
@pytest.mark.parametrize("item_class", [1, 3, 5])
def test_it_beats_the_sweep_within_the_fleet_under_every_rule(item_class, lifo, rotate):
    instance = generate(40, item_class, 3)
    plan = solve(instance, 0.6, counted(rotate=rotate, lifo=lifo))
    sweep = solve(instance, 0.6, Options(method=Method.SWEEP, rotate=rotate))
    assert plan.within_fleet
    assert plan.expected_length < sweep.expected_length
    assert plan.curve[-1][1] == pytest.approx(plan.expected_length)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_gives_the_same_plan(threads):
    instance, options = generate(60, 4, 1), counted(600, threads=threads)
    plan = solve(instance, 0.5, options)
    assert solve(instance, 0.5, options) == plan
    assert solve(instance, 0.5, replace(options, seed=1)) != plan


@pytest.mark.parametrize("more", [{}, {"threads": 2}, {"risk": 0.1, "lifo": True}])
def test_a_timed_run_is_replayed_from_its_trace(more):
    instance, options = generate(60, 3, 1), Options(seconds=0.3, **more)
    plan = solve(instance, 0.5, options)
    assert solve(instance, 0.5, options, replay=plan.trace) == plan


def test_with_costs_the_curve_is_of_the_cost():
    instance, reports = town_instance(), []
    plan = solve(instance, None, Options(iterations=300), on_progress=reports.append)
    assert plan.curve[-1][1] == plan.expected_cost > 2 * plan.expected_length
    assert plan.curve[-2][1] == pytest.approx(plan.expected_cost, rel=0.1)  # before the reordering
    first = next(report for report in reports if report.stage is Stage.SEARCHING)
    assert first.best_cost == plan.curve[0][1] > 2 * first.best_length


def test_cancelling_keeps_the_best_plan_so_far_and_can_be_replayed():
    instance, options, reports = generate(60, 3, 1), Options(seconds=3600), []
    plan = solve(
        instance, 1, options, on_progress=reports.append, should_stop=lambda: len(reports) > 2
    )
    searching = [report for report in reports if report.stage is Stage.SEARCHING]
    assert plan.expected_length <= searching[-1].best_length + 1e-6
    assert plan.expected_length < searching[0].plan.expected_length
    assert solve(instance, 1, options, replay=plan.trace) == plan


def test_a_long_run_that_is_cancelled_early_has_a_cooled_plan(monkeypatch):
    def cancelled_at_a_twentieth():
        steps = itertools.count()
        monkeypatch.setattr(
            Budget, "used", lambda _: step / 1000 if (step := next(steps)) < 50 else 1.0
        )
        return solve(generate(150, 1, 1), 1, Options(seconds=3600)).expected_length

    cooled = cancelled_at_a_twentieth()
    monkeypatch.setattr(driver, "_LONG_RUN_SECONDS", math.inf)
    assert cooled < 0.99 * cancelled_at_a_twentieth()


@pytest.mark.parametrize("vehicles", [None, 2])
def test_a_tiny_instance_ends_long_before_its_time(monkeypatch, vehicles):
    """The clock stands almost still, so only an early stop ends this. Two vehicles cannot do."""
    readings = itertools.count()
    monkeypatch.setattr(Budget, "used", lambda _: min(1.0, next(readings) / 100_000))
    plan = solve(on_a_line([6, 7, 6, 1], 10, vehicles), 1, Options(seconds=3600))
    assert plan.expected_length == 14 and next(readings) < 1000


def test_a_tight_fleet_is_met_although_more_vehicles_would_be_shorter():
    customers = [
        Customer(id_, Point(x, 0), weight)
        for id_, x, weight in (("a", 50, 6), ("b", 51, 6), ("c", -50, 4), ("d", -51, 4))
    ]
    instance = Instance("", Depot("0", Point(0, 0)), customers, Fleet(10, None, 2))
    assert solve(instance, 1, counted()).expected_length == pytest.approx(404)
    roomy = replace(instance, fleet=Fleet(10))
    assert solve(roomy, 1, counted()).expected_length == pytest.approx(304)


@pytest.mark.parametrize(
    ("weights", "status", "used"), [([6, 7, 6], "none_found", 3), ([7, 7, 7, 3], "cannot_fit", 3)]
)
def test_a_fleet_that_is_too_small_is_told_apart(weights, status, used):
    plan = solve(on_a_line(weights, 10, vehicles=2), 1, counted())
    assert (plan.fleet_status, plan.vehicles_used) == (status, used)


@pytest.mark.parametrize("risk", [0, 0.2])
@pytest.mark.parametrize("p", [0, 0.5, 1])
@pytest.mark.parametrize("count", [0, 1, 5])
def test_customers_at_the_depot_with_nothing_to_carry(count, p, risk):
    customers = [Customer(str(i), Point(0, 0)) for i in range(1, count + 1)]
    instance = Instance("", Depot("0", Point(0, 0)), customers, Fleet(1, None, 1))
    plan = solve(instance, p, counted(50, risk=risk))
    assert (plan.expected_length, plan.vehicles_used) == (0, min(count, 1))


def test_it_never_ends_worse_than_its_start():
    instance = generate(80, 3, 5)
    good = solve(instance, 1, counted(20_000))
    assert solve(instance, 1, counted(1), start=good).expected_length <= good.expected_length + 1e-9
    assert solve(instance, 1, counted(1)).expected_length > good.expected_length


@pytest.mark.parametrize("lifo", [False, True])
def test_a_start_from_another_version_is_repaired(lifo):
    instance = generate(40, 3, 5)
    start = solve(replace(instance, customers=instance.customers[5:]), 1, counted())
    grown = [replace(each, items=(*each.items, Item(6, 6))) for each in instance.customers[:10]]
    changed = replace(instance, customers=(*grown, *instance.customers[10:35]))
    plan = solve(changed, 1, counted(lifo=lifo), start=start)
    assert sorted(stop for route in plan.routes for stop in route.stops) == sorted(changed.by_id)


def test_a_start_may_have_more_routes_than_there_are_customers_now():
    start = solve(on_a_line([6] * 8, 10), 1, counted(1))
    plan = solve(on_a_line([6] * 2, 10), 1, counted(1), start=start)
    assert sorted(route.stops for route in plan.routes) == [("1",), ("2",)]


@pytest.mark.parametrize("threads", [1, 2])
def test_pinned_groups_keep_a_vehicle_each(threads):
    instance, pinned = on_a_line([1] * 8, 8), [("1", "8"), ("2",), ("7", "3")]
    start = solve(instance, 1, counted())
    plan = solve(instance, 1, counted(threads=threads), start=start, pinned=pinned)
    vehicle = {stop: index for index, route in enumerate(plan.routes) for stop in route.stops}
    assert [len({vehicle[stop] for stop in group}) for group in pinned] == [1, 1, 1]
    assert len({vehicle[group[0]] for group in pinned}) == 3


@pytest.mark.parametrize(
    ("pinned", "message"),
    [([("1", "2")], "No load was found for 1, 2"), ([("9",)], "not customers: 9")],
)
def test_impossible_pins_are_refused(pinned, message):
    with pytest.raises(InputError, match=message):
        solve(on_a_line([6, 6], 10), 1, counted(), pinned=pinned)


def test_trailers_are_filled_with_pallets():
    pallets = [Item(Decimal(1200), Decimal(800))] * 3
    customers = [Customer(str(i), Point(100, i), 1, pallets) for i in range(1, 23)]
    fleet = Fleet(100, Floor(2450, 13600), 2)
    plan = solve(Instance("", Depot("0", Point(0, 0)), customers, fleet), 1, counted(lifo=True))
    assert [len(route.load) for route in plan.routes] == [33, 33]


def test_the_search_goes_on_when_its_memory_is_full(monkeypatch):
    instance, cleared, clear = generate(50, 3, 1), [], annealer.Annealer._clear_memory
    usual = solve(instance, 1, counted(20_000))
    monkeypatch.setattr(annealer, "_ENTRIES", 1024)
    monkeypatch.setattr(
        annealer.Annealer, "_clear_memory", lambda self: cleared.append(clear(self))
    )
    plan = solve(instance, 1, counted(20_000))
    assert len(cleared) > 2
    assert plan.expected_length < 1.05 * usual.expected_length
