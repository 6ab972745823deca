import itertools
import math
import random
from dataclasses import replace

import pytest

from engine.evaluation.evaluator import Evaluator
from engine.generator import generate
from engine.kernels.problem import make_problem
from engine.model import Customer, Depot, Fleet, Instance, Point, resolve_probabilities
from engine.options import Options, Rules
from engine.packing.packer import Packer
from engine.search import prepare, risk
from engine.solve import solve


def one_place(count, capacity):
    customers = [Customer(str(i), Point(10, 0), 1) for i in range(1, count + 1)]
    return Instance("", Depot("0", Point(0, 0)), customers, Fleet(capacity))


def binomial_tail(count, p, limit):
    return sum(
        math.comb(count, k) * p**k * (1 - p) ** (count - k) for k in range(limit + 1, count + 1)
    )


def enumerated_risk(problem, stops):
    packer, total = Packer(Evaluator(problem)), 0.0
    nodes = [problem.instance.nodes[stop] for stop in stops]
    for day in itertools.product((False, True), repeat=len(nodes)):
        if packer.pack(list(itertools.compress(nodes, day))) is None:
            chances = problem.probability[nodes]
            total += math.prod(
                p if orders else 1 - p for p, orders in zip(chances, day, strict=True)
            )
    return total


@pytest.mark.parametrize(("capacity", "max_stops"), [(3, None), (99, 3)])
def test_a_route_is_booked_up_to_the_risk(capacity, max_stops):
    assert binomial_tail(6, 0.3, 3) < 0.1 < binomial_tail(7, 0.3, 3)
    plan = solve(
        one_place(12, capacity), 0.3, Options(iterations=500, risk=0.1, max_stops=max_stops)
    )
    assert [len(route.stops) for route in plan.routes] == [6, 6]
    for route in plan.routes:
        assert route.load is None
        assert route.overflow_risk == pytest.approx(binomial_tail(6, 0.3, 3))
        assert 1 <= len(route.sample_day.stops) <= 3


def test_a_sampled_risk_is_close_to_the_true_one():
    instance = one_place(40, 16)
    check = risk.RiskCheck(
        Evaluator(make_problem(instance, resolve_probabilities(instance, 0.3), Rules())), 0.06
    )
    assert check.risk(0, [range(1, 41)]) == pytest.approx(binomial_tail(40, 0.3, 16), abs=0.015)
    assert check.allows(0, [range(1, 36)])


@pytest.mark.parametrize("lifo", [False, True])
def test_stated_risks_are_the_packers_for_unequal_probabilities(lifo):
    rng, instance = random.Random(1), generate(36, 2, 4)
    chances = {id_: rng.choice([1, 0.3, 0.4, 0.6]) for id_ in instance.by_id}
    options = Options(iterations=4000, risk=0.15, lifo=lifo)
    plan = solve(instance, chances, options)
    problem = make_problem(instance, chances, options.rules)
    overbooked = [route for route in plan.routes if route.overbooked and len(route.stops) <= 11]
    assert overbooked
    for route in overbooked:
        assert route.overflow_risk == pytest.approx(enumerated_risk(problem, route.stops))
    assert plan.expected_length < solve(instance, chances, replace(options, risk=0)).expected_length


def test_routes_that_the_estimate_let_through_are_mended(monkeypatch):
    def careless(problem, packer, limit, groups):
        return risk.made_up_days(problem, packer, 0.45, groups)

    monkeypatch.setattr(prepare, "made_up_days", careless)
    instance = generate(40, 3, 2)
    plan = solve(instance, 0.6, Options(iterations=2000, risk=0.05))
    problem = make_problem(instance, resolve_probabilities(instance, 0.6), Rules())
    for route in plan.routes:
        assert not route.overbooked or enumerated_risk(problem, route.stops) <= 0.05


def test_a_risk_changes_nothing_when_everyone_orders():
    instance, options = generate(30, 3, 1), Options(iterations=1000)
    assert (
        solve(instance, 1, replace(options, risk=0.2)).routes == solve(instance, 1, options).routes
    )


def test_an_overbooked_start_is_kept_only_with_a_risk():
    instance, options = generate(40, 3, 2), Options(iterations=3000, risk=0.1)
    start = solve(instance, 0.3, options)
    again = solve(instance, 0.3, replace(options, iterations=1), start=start)
    assert again.expected_length <= start.expected_length + 1e-9
    assert not solve(instance, 0.3, Options(iterations=1), start=start).overbooked


@pytest.mark.parametrize(("p", "limit"), [(0.5, 0.25), (0.1, 0.01)])
def test_a_route_exactly_at_the_limit_is_allowed(p, limit):
    [route] = solve(one_place(2, 1), p, Options(iterations=50, risk=limit)).routes
    assert route.overflow_risk == pytest.approx(limit)


def test_a_search_out_of_time_samples_fewer_days_and_keeps_to_the_risk(monkeypatch):
    days, overflows = [], risk.RiskCheck._overflows

    def counting(check, nodes, sample):
        days.append(len(sample))
        return overflows(check, nodes, sample)

    monkeypatch.setattr(risk.RiskCheck, "_overflows", counting)
    instance, options = one_place(100, 8), Options(iterations=300, risk=0.1)
    solve(instance, 0.3, options)
    careful, days[:] = days[:], []
    plan = solve(instance, 0.3, options, should_stop=lambda: True)
    assert max(days) == 500 < max(careful)
    assert plan.overbooked
    assert all(binomial_tail(len(route.stops), 0.3, 8) <= 0.1 for route in plan.routes)
    assert solve(instance, 0.3, options, replay=plan.trace) == plan
