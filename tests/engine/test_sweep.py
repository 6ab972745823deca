import importlib.util
import math
import sys
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from engine.generator import generate
from engine.geography.distances import distance_matrix
from engine.kernels.budget import Budget, Deadline
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Point
from engine.options import Options
from engine.packing.bottom_left import EMPTY, bottom_left
from engine.search.paper.clusters import clockwise
from engine.serial import plan_to_data
from engine.solve import solve, warm_up
from store.formats.reading import read_instance
from store.instances.demo_data import demo_instance
from tests.engine.cases import one_route, problem_of
from tests.lengths import only_in_full

SWEEP = Options(method="sweep", seconds=600)
both_methods = pytest.mark.parametrize("method", ["paper", "sweep"])


def around(depot, points, fleet=None, items=(), **options):
    customers = [Customer(str(k), Point(*at), 1, items) for k, at in enumerate(points, 1)]
    return Instance("x", Depot("0", Point(*depot)), customers, fleet or Fleet(2), **options)


def groups(plan):
    return {frozenset(route.stops) for route in plan.routes}


def test_the_sweep_goes_clockwise_from_the_widest_gap_and_nearer_first():
    instance = around((5, 5), [(9, 5), (5, 7), (5, 6), (6, 6), (4, 6)])
    assert clockwise(instance) == [5, 3, 2, 4, 1]
    assert groups(solve(instance, 1, SWEEP)) == set(map(frozenset, ("53", "24", "1")))


def test_the_sweep_crosses_the_date_line():
    points = [(-179.8, -17.1), (179.7, -16.8), (-179.9, -16.8)]
    assert clockwise(around((179.9, -17), points, metric="great_circle")) == [2, 3, 1]


def test_a_matrix_alone_gives_the_sweep_of_its_positions_or_the_mirror_image():
    instance = demo_instance()
    blind = replace(
        instance,
        depot=Depot("depot"),
        customers=[replace(customer, position=None) for customer in instance.customers],
        metric="matrix",
        matrix=Matrix(tuple(instance.nodes), distance_matrix(instance)),
    )
    assert clockwise(blind) in (clockwise(instance), clockwise(instance)[::-1])


@both_methods
@pytest.mark.parametrize("stops", [1, 2, 5])
@pytest.mark.parametrize("distance", [0, 7])
def test_matrices_with_no_shape_are_solved(method, stops, distance):
    ids = [str(k) for k in range(stops + 1)]
    matrix = Matrix(ids, np.full((stops + 1, stops + 1), distance))
    instance = Instance("x", Depot("0"), map(Customer, ids[1:]), Fleet(1), "matrix", matrix)
    plan = solve(instance, 1, replace(SWEEP, method=method))
    assert plan.expected_length == distance * (stops + 1)
    assert plan.routes[0].optimal


@pytest.mark.parametrize("item_class", [1, 3, 5])
def test_a_cluster_ends_only_when_the_next_customer_does_not_fit(item_class):
    instance = generate(40, item_class, 2)
    problem, order = problem_of(instance), clockwise(instance)
    goods, [vehicle] = problem.orders, problem.vehicles
    for route in solve(instance, 0.5, SWEEP).routes[:-1]:
        size = len(route.stops)
        assert set(map(int, route.stops)) == set(order[:size])
        packed = EMPTY
        for node in order[: size + 1]:
            packed = bottom_left(goods, vehicle.floor, packed, node, Deadline(Budget(math.inf), 1))
        assert packed is None or goods.demand[order[: size + 1], -1].sum() > vehicle.limits[-1]
        order = order[size:]


@both_methods
def test_the_loading_rules_are_obeyed(method):
    instance = generate(30, 4, 1)
    plan = solve(instance, 0.5, replace(SWEEP, method=method, rotate=False, max_stops=3))
    assert max(len(route.stops) for route in plan.routes) == 3
    for box in (box for route in plan.routes for box in route.load):
        assert box.width == instance.by_id[box.customer].items[box.item].width


def test_both_methods_give_the_same_length_where_they_prove():
    instance = generate(40, 2, 3)
    paper, sweep = (solve(instance, 0.3, replace(SWEEP, method=m)) for m in ("paper", "sweep"))
    assert all(route.optimal for route in paper.routes + sweep.routes)
    assert groups(paper) == groups(sweep)
    assert paper.expected_length == pytest.approx(sweep.expected_length, rel=1e-9)


def test_an_order_that_defeats_bottom_left_still_gets_a_vehicle():
    instance = around((0, 0), [(1, 1), (2, 1)], Fleet(9, Floor(4, 6)), [Item(4, 3), Item(3, 3)])
    problem = problem_of(instance)
    assert (
        bottom_left(problem.orders, problem.vehicles[0].floor, EMPTY, 1, Deadline(Budget(9), 1))
        is None
    )
    assert [len(route.load) for route in solve(instance, 1, SWEEP).routes] == [2, 2]


@both_methods
def test_a_run_cancelled_at_once_gives_a_checked_plan_that_replays(method):
    random = Random(0)
    instance = generate(900, 1, 0)
    parcels = [
        replace(customer, weight=0, items=[Item(random.randint(9, 60), random.randint(9, 60))])
        for customer in instance.customers
    ]
    instance = replace(instance, customers=parcels, fleet=Fleet(1, Floor(450, 1360)))
    options = replace(SWEEP, method=method)
    plan = solve(instance, 0.5, options, should_stop=lambda: True)
    assert plan.vehicles_used <= 4
    assert all(route.lower_bound > 0 for route in plan.routes)
    assert solve(instance, 0.5, options, replay=plan.trace) == plan


@both_methods
def test_a_run_that_is_limited_by_time_replays(method):
    instance, options = one_route(120, 0), Options(method=method, seconds=0.1)
    plan = solve(instance, None, options)
    assert not plan.routes[0].optimal
    assert solve(instance, None, options, replay=plan.trace) == plan


def test_progress_goes_forward_through_both_stages():
    reports = []
    warm_up(SWEEP.method)
    solve(demo_instance(), None, SWEEP, on_progress=reports.append)
    assert list(dict.fromkeys(report.stage for report in reports)) == ["clustering", "ordering"]
    assert [report.fraction for report in reports] == sorted(r.fraction for r in reports)


@both_methods
def test_no_kernel_is_compiled_while_solving(method):
    def signatures():
        modules = [module for name, module in sys.modules.items() if name.startswith("engine.")]
        values = (value for module in modules for value in vars(module).values())
        return sum(len(value.signatures) for value in values if isinstance(value, Dispatcher))

    options = Options(method=method, seconds=0.1)
    warm_up(options.method)
    before = signatures()
    for instance in (demo_instance(), one_route(9, 0, "one way"), one_route(450, 0)):
        solve(instance, None, options)
    assert signatures() == before > 0


@both_methods
@pytest.mark.parametrize("p", [0.1, 0.5, 1])
@pytest.mark.parametrize("step", [13, only_in_full(1)])
def test_the_independent_checker_accepts_every_benchmark_plan(shared, method, p, step):
    spec = importlib.util.spec_from_file_location("check_plan", shared / "check_plan.py")
    checker = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(checker)
    paths = sorted((shared / "benchmark").glob("*.txt"))
    assert paths
    for path in paths[::step]:
        plan = solve(read_instance(path).instance, p, Options(method=method, seconds=0.02))
        assert list(checker.faults(checker.read_instance(path), plan_to_data(plan), p)) == []
