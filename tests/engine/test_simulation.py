from dataclasses import replace
from itertools import compress, product
from statistics import fmean

import pytest

from engine.dispatch.day import Mode, Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import steady
from engine.errors import InputError
from engine.generator import generate
from engine.model import Customer, Depot, Fleet, Instance, Point, resolve_probabilities
from engine.options import Options, Rules
from engine.plan import Plan, Route
from engine.solve import solve
from engine.standing.simulation import DayResult, Simulation, simulate, simulate_orders
from tests.engine.dispatch.fleet_cases import road


def planned(customers, p):
    instance = generate(customers, 3, 0)
    instance = replace(instance, fleet=replace(instance.fleet, vehicles=None))
    return Standing(instance, solve(instance, p, Options(method="sweep")), Rules())


def overbooked(vehicles):
    """Three customers on one route, of whom a vehicle takes two."""
    customers = [Customer(id_, Point(10, 0), 1) for id_ in "abc"]
    instance = Instance("x", Depot("0", Point(0, 0)), customers, Fleet(2, None, vehicles))
    route = Route(("a", "b", "c"), 17.5, 3, True, 17.5, None, 0.125)
    return Standing(instance, Plan("search", (route,), vehicles), Rules())


def every_day(standing):
    customers = standing.instance.customers
    return [list(compress(customers, day)) for day in product((0, 1), repeat=len(customers))]


def of_lengths(*lengths):
    return Simulation(tuple(DayResult(1, length, 1, 0, 0, 0, length) for length in lengths), 1)


def test_without_risk_the_mean_agrees_with_the_expected_length():
    chances = {str(k): k % 11 / 10 for k in range(1, 41)}
    standing = planned(40, chances)
    found = simulate(standing, chances, 4000, seed=1)
    assert found.standard_error < 0.003 * found.mean_length
    assert abs(found.mean_length - standing.plan.expected_length) < 3.5 * found.standard_error
    assert (found.overflow_rate, found.moved_share, found.unserved) == (0, 0, 0)


def test_over_all_possible_days_the_mean_is_the_expected_length_exactly():
    standing = planned(6, 0.5)
    found = simulate_orders(standing, every_day(standing))
    assert found.mean_length == pytest.approx(standing.plan.expected_length)


def test_overflow_is_repaired_with_a_spare_vehicle():
    found = simulate_orders(overbooked(2), every_day(overbooked(2)))
    assert (found.overflow_rate, found.moved_share, found.unserved) == (1 / 8, 1 / 12, 0)
    assert (found.mean_length, found.mean_vehicles, found.most_vehicles) == (20, 1, 2)


def test_without_a_spare_vehicle_stops_are_unserved():
    found = simulate(overbooked(1), dict.fromkeys("abc", 1.0), 5)
    assert (found.overflow_rate, found.unserved, found.unserved_share) == (1, 5, 1 / 3)


def test_a_recorded_day_costs_what_dispatch_makes_of_it():
    standing = planned(20, 0.5)
    heavy, impossible, *usual = standing.instance.customers
    one_off = Customer("new", Point(3, 3), 1)
    orders = [replace(heavy, weight=160), replace(impossible, weight=161), one_off, *usual]
    day, [found] = keep(standing, orders), simulate_orders(standing, [orders]).results
    assert found[:6] == (21, pytest.approx(day.length), day.vehicles, 1, day.changed_route, 1)


def test_the_days_depend_on_the_seed_and_not_on_the_plan():
    standing = planned(20, 0.5)
    chances = resolve_probabilities(standing.instance, 0.5)
    other = replace(
        standing, plan=solve(standing.instance, 1, Options(method="sweep", max_stops=2))
    )
    first, again, second, reseeded = (
        simulate(plan, chances, 30, seed)
        for plan, seed in ((standing, 1), (standing, 1), (other, 1), (standing, 2))
    )
    assert first == again != reseeded
    assert [day.orders for day in first.results] == [day.orders for day in second.results]


def test_replanning_meets_the_same_days_and_is_shorter():
    standing = planned(20, 0.5)
    found = simulate(standing, resolve_probabilities(standing.instance, 0.5), 9, replan_days=3)
    assert [day.orders for day in found.replanned] == [day.orders for day in found.results[:3]]
    assert found.replanning.kept_length == fmean(day.length for day in found.results[:3])
    assert found.replanning.saving > 0.05


def test_a_simulated_steady_day_is_the_one_that_dispatch_makes():
    standing = planned(20, 0.5)
    orders = standing.instance.customers[::2]
    day = steady(standing, keep(standing, orders), 3)
    found = simulate_orders(standing, [orders], mode=Mode.STEADY, price=3)
    assert (found.mean_cost, found.results[0].moved) == (pytest.approx(day.cost), day.changed_route)
    assert day.changed_route > 0


def test_a_higher_price_moves_fewer_stops_at_a_higher_cost():
    standing = planned(20, 0.5)
    chances = resolve_probabilities(standing.instance, 0.5)
    kept, dear, cheap, fresh = (
        simulate(standing, chances, 3, mode=mode, price=price)
        for mode, price in (("keep", None), ("steady", 1e6), ("steady", 2), ("replan", None))
    )
    assert kept.mean_cost >= dear.mean_cost > cheap.mean_cost >= fresh.mean_cost - 1e-9
    assert 0 == dear.moved_share < cheap.moved_share <= fresh.moved_share
    with pytest.raises(InputError, match="price"):
        simulate(standing, chances, 3, mode=Mode.STEADY, price=float("nan"))


def test_cost_and_hours_are_those_of_the_days():
    standing = road()
    found = simulate(standing, dict.fromkeys("abcw", 1.0), 2)
    assert (found.mean_length, found.mean_cost) == (120, 210)
    assert (found.mean_hours, found.longest_hours) == pytest.approx((2, 80 / 60))
    assert of_lengths(5).mean_hours is None


def test_stopping_keeps_the_days_so_far():
    reports = []
    found = simulate(
        overbooked(2),
        dict.fromkeys("abc", 0.5),
        1000,
        on_progress=reports.append,
        should_stop=lambda: bool(reports) and reports[-1].fraction > 0.2,
    )
    assert found.stopped
    assert 200 < found.days < 220


def test_the_statistics():
    found = of_lengths(*range(1, 101))
    assert (found.mean_length, found.p95_length) == (50.5, 95)
    assert found.standard_error == pytest.approx(2.901149)
    assert of_lengths(7).standard_error is None


@pytest.mark.parametrize(
    "lengths", [[0], [5, 5], [0.1, 0.3, 0.7], [0, 10], [999.5, 1e6], range(97)]
)
@pytest.mark.parametrize("most", [2, 7, 12])
def test_the_histogram_holds_every_day_once(lengths, most):
    bins = of_lengths(*lengths).histogram(most)
    assert len(bins) <= most
    assert sum(one.days for one in bins) == len(lengths)
    for low, high, days in bins:
        assert days == sum(low <= length < high for length in lengths)
