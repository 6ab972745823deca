import sys
import threading
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import count, islice

import pytest

from engine.dispatch.day import Mode, Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import steady
from engine.errors import InputError
from engine.generator import generate
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import AUTO_RISK, Options, Rules
from engine.solve import solve
from engine.standing import simulated_days
from engine.standing.side_by_side import AHEAD, side_by_side
from engine.standing.simulation import (
    random_orders,
    simulate,
    simulate_on_own_plans,
    simulate_orders,
)


@cache
def with_windows():
    """Overbooked, so that days need repairs."""
    customers = [
        Customer(
            f"c{k}",
            Point(k * 7 % 23 - 11, k * 11 % 19 - 9),
            1 + k % 4,
            service=15,
            closes=600 + k % 3 * 60,
        )
        for k in range(16)
    ]
    kinds = [VehicleType("van", 9, count=2, opens=480), VehicleType("box", 14, count=1, opens=480)]
    instance = Instance("x", Depot("0", Point(0, 0)), customers, Fleet.of(kinds), speed=40)
    return Standing(instance, solve(instance, 0.5, Options(risk=0.4, iterations=300)), Rules())


@cache
def with_items():
    instance = generate(14, 3, 0)
    return Standing(instance, solve(instance, 0.5, Options(iterations=300)), Rules())


def halves(standing):
    return dict.fromkeys(standing.instance.by_id, 0.5)


def days_of(standing, days):
    return list(islice(random_orders(standing.instance, halves(standing), 1), days))


def never():
    return False


@pytest.mark.parametrize("make", [with_windows, with_items])
def test_any_number_of_threads_gives_the_same_days(make):
    standing = make()
    one, two, three = (
        simulate(standing, halves(standing), 7, mode=Mode.STEADY, replan_days=3, threads=threads)
        for threads in (1, 2, 3)
    )
    assert one == two == three
    assert (one.days, len(one.replanned), one.stopped) == (7, 3, False)
    assert len({day.cost for day in one.results}) > 3


def test_days_on_threads_cost_what_the_day_itself_does():
    standing = with_windows()
    days = days_of(standing, 5)
    found = simulate_orders(standing, days, mode=Mode.STEADY, threads=2)
    real = [steady(standing, keep(standing, orders)).cost for orders in days]
    assert [day.cost for day in found.results] == pytest.approx(real)


def test_each_day_is_driven_from_its_own_plan_in_the_order_of_the_days():
    first = with_windows()
    plans = [first, replace(first, plan=solve(first.instance, 0.5, Options(iterations=1)))]
    days = [(number % 2, orders) for number, orders in enumerate(days_of(first, 4))]
    found = simulate_on_own_plans(plans, days, mode=Mode.STEADY, threads=3)
    alone = [simulate_orders(plans[n], [orders], mode=Mode.STEADY).results[0] for n, orders in days]
    assert list(found.results) == alone


def test_a_stop_keeps_only_days_whose_search_was_finished():
    standing, reports, before = with_windows(), [], threading.active_count()
    found = simulate(
        standing,
        halves(standing),
        10_000,
        mode=Mode.STEADY,
        threads=3,
        on_progress=reports.append,
        should_stop=lambda: len(reports) >= 3,
    )
    assert found.stopped and threading.active_count() <= before
    assert found.results == simulate(standing, halves(standing), 3, mode=Mode.STEADY).results


def test_a_timed_choice_of_risk_on_threads_is_replayed():
    instance = with_items().instance
    options = Options(risk=AUTO_RISK, seconds=1.0, threads=2)
    plan = solve(instance, 0.5, options)
    again = solve(instance, 0.5, options, replay=plan.trace)
    assert (again.routes, again.typical_day) == (plan.routes, plan.typical_day)


@pytest.mark.parametrize(
    ("mode", "pairs", "wanted"),
    [(Mode.STEADY, 10**6, 3), (Mode.STEADY, 600, 2), (Mode.STEADY, 9, 1), (Mode.KEEP, 10**6, 1)],
)
def test_large_days_and_kept_ones_take_fewer_threads(monkeypatch, mode, pairs, wanted):
    standing = with_windows()
    monkeypatch.setattr(simulated_days, "_MOST_PAIRS", pairs)
    monkeypatch.setattr(simulated_days, "side_by_side", lambda _, __, threads, ___: [threads])
    days = [(standing, standing.instance.customers)] * 4
    assert list(simulated_days.dispatch_days(days, mode, 1.0, threads=3)) == [wanted]


def test_jobs_run_at_once_and_come_back_in_order():
    last_began = threading.Event()

    def work(job, _):
        if job == 2:
            last_began.set()
        return job, last_began.wait(10)

    assert list(side_by_side(work, range(3), 3, never)) == [(0, True), (1, True), (2, True)]


def test_a_stop_reaches_the_jobs_and_is_asked_by_the_caller_alone():
    askers = set()

    def should_stop():
        askers.add(threading.current_thread())
        return True

    def work(_, stop):
        return any(threading.Event().wait(0.01) or stop() for _ in range(1000))

    assert list(side_by_side(work, range(2), 2, should_stop)) == [True, True]
    assert askers == {threading.current_thread()}


def test_endless_jobs_are_taken_only_a_little_ahead():
    jobs, usual = count(), sys.getswitchinterval()
    with closing(side_by_side(lambda job, _: job, jobs, 2, never)) as results:
        assert next(results) == 0
    assert (next(jobs), sys.getswitchinterval()) == (2 * AHEAD, usual)


def test_a_day_that_fails_does_so_with_its_own_error():
    standing = with_windows()
    twice = [standing.instance.customers[0]] * 2
    with pytest.raises(InputError, match="order twice"):
        simulate_orders(standing, [*days_of(standing, 2), twice], mode=Mode.STEADY, threads=2)
