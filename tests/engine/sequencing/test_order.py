import math
from itertools import combinations

import numpy as np
import pytest

from engine.expected import expected_length_of_nodes
from engine.kernels.budget import Budget, Deadline
from engine.model import Customer, Depot, Fleet, Instance, Point
from engine.sequencing import bound, little, local_search, wait_and_see_bound
from engine.sequencing.order import WAIT_AND_SEE, finish_order, first_order
from engine.sequencing.time_sharing import order_routes
from engine.sequencing.tour import length_of, make_tour
from tests.engine.cases import CHANCES, DISTANCES, brute_force_length, one_route, problem_of
from tests.lengths import quick_and_full

every_kind = pytest.mark.parametrize(
    ("distances", "chances"), [(d, c) for d in DISTANCES for c in CHANCES]
)


def order_route(problem, nodes, budget, share):
    return finish_order(problem, first_order(problem, nodes, budget, share), budget, share)


def unlimited():
    return Deadline(Budget(math.inf), 1.0)


def cancelled_after(readings):
    answers = iter(range(10**9))
    return Budget(math.inf, lambda: next(answers) >= readings)


def case(stops, seed, distances="plane", chances="unequal"):
    return problem_of(one_route(stops, seed, distances, chances)), list(range(1, stops + 1))


def priced(problem, nodes):
    return expected_length_of_nodes(problem.distance, problem.probability, nodes)


@every_kind
@quick_and_full(12, 14)
def test_both_branch_and_bounds_equal_brute_force(distances, chances, count):
    for seed, stops in enumerate([2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 7, 7, 8][:count]):
        problem, nodes = case(stops, seed, distances, chances)
        best = brute_force_length(problem)
        for prover in (little, wait_and_see_bound):
            proof = prover.prove(make_tour(problem, nodes), priced(problem, nodes), unlimited())
            assert proof.finished
            assert sorted(proof.order) == nodes
            assert priced(problem, proof.order) == pytest.approx(best, rel=1e-9)
            assert proof.lower_bound <= best + 1e-9
        assert order_route(problem, nodes, Budget(math.inf), 1).length == pytest.approx(best)


@every_kind
@pytest.mark.parametrize("neighbours", [3, 100])
def test_the_bound_for_long_routes_is_true(distances, chances, neighbours, monkeypatch):
    monkeypatch.setattr(bound, "_NEIGHBOURS", neighbours)
    monkeypatch.setattr(bound, "_ROWS_AT_ONCE", 4)
    for seed, stops in enumerate([4, 6, 9, 13]):
        problem, nodes = case(stops, seed, distances, chances)
        best = order_route(problem, nodes, Budget(math.inf), 1)
        assert best.optimal
        found = bound.lower_bound(problem, nodes, priced(problem, nodes), unlimited())
        assert 0 <= found <= best.length + 1e-7


@every_kind
def test_local_search_leaves_no_move_that_gains(distances, chances):
    problem, nodes = case(12, 3, distances, chances)
    order = local_search.descend(problem, nodes, unlimited())
    assert sorted(order) == nodes
    neighbours = [order[:i] + order[i:j][::-1] + order[j:] for i, j in combinations(range(13), 2)]
    neighbours += [
        order[:i] + order[j:k] + order[i:j] + order[k:]
        for i, j, k in combinations(range(13), 3)
        if min(j - i, k - j) <= 3
    ]
    assert min(length_of(problem, other) for other in neighbours) >= priced(problem, order) - 1e-6


@pytest.mark.parametrize("distances", ["plane", "one way"])
def test_a_window_prices_changes_as_the_whole_route_does(distances):
    problem, nodes = case(14, 1, distances)
    window = local_search._window(problem, nodes, 4, 9)
    inside = [3, 1, 5, 2, 4]
    whole = nodes[:4] + [place + 4 for place in inside] + nodes[9:]
    change = expected_length_of_nodes(*window, inside) - expected_length_of_nodes(
        *window, nodes[:5]
    )
    assert change == pytest.approx(priced(problem, whole) - priced(problem, nodes))


@pytest.mark.parametrize("distances", ["plane", "equal positions"])
def test_twenty_stops_are_proven(distances):
    problem, nodes = case(20, 1, distances, 0.5)
    found = order_route(problem, nodes, cancelled_after(1000), 1)
    assert found.optimal
    assert found.lower_bound == found.length == pytest.approx(priced(problem, found.nodes))


@pytest.mark.parametrize("stops", [21, 90, 450])
def test_a_long_route_gets_a_good_order_and_no_claim_of_proof(stops):
    problem, nodes = case(stops, 1, chances=0.7)
    found = order_route(problem, nodes, cancelled_after(60), 1)
    assert sorted(found.nodes) == nodes
    assert found.length == pytest.approx(priced(problem, found.nodes))
    assert not found.optimal
    assert 0.6 * found.length < found.lower_bound < found.length


@pytest.mark.parametrize("readings", range(0, 9))
def test_stopping_at_any_moment_leaves_a_true_answer(readings):
    problem, nodes = case(17, 2)
    best = order_route(problem, nodes, Budget(math.inf), 1)
    found = order_route(problem, nodes, cancelled_after(readings), 1)
    assert sorted(found.nodes) == nodes
    assert 0 < found.lower_bound <= best.length + 1e-9
    assert best.length - 1e-9 <= found.length <= priced(problem, nodes)
    assert readings > 2 or not found.optimal


@pytest.mark.parametrize("stops", [1, 6, 14])
def test_the_given_order_is_kept_on_a_tie(stops):
    problem, nodes = case(stops, 4, chances="with 0 and 1")
    best = order_route(problem, nodes, Budget(math.inf), 1).nodes
    for given in (best, best[::-1]):
        assert order_route(problem, given, Budget(math.inf), 1).nodes == given


def test_nobody_ever_orders():
    problem, nodes = case(30, 0, chances=0)
    assert order_route(problem, np.array(nodes), Budget(1), 1) == (tuple(nodes), 0, True, 0)


def test_the_bound_counts_the_way_to_a_distant_group_of_stops():
    points = [Point(east + k % 3, k // 3) for east in (1, 500) for k in range(12)]
    customers = [Customer(str(k), point) for k, point in enumerate(points, 1)]
    problem = problem_of(Instance("x", Depot("0", Point(0, 0)), customers, Fleet(1)), 0.5)
    found = order_route(problem, range(1, 25), cancelled_after(0), 1)
    assert 0.95 * found.length < found.lower_bound < found.length


def test_a_few_short_routes_are_proven_even_when_the_time_is_up():
    problem, nodes = case(26, 1)
    routes = [nodes[:13], nodes[13:]]
    found = order_routes(problem, routes, cancelled_after(0), WAIT_AND_SEE, lambda *_: None)
    assert [ordering.optimal for ordering in found] == [True, True]
