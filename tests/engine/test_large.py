"""What large instances get, tried on small ones that are taken for large."""

from collections import Counter
from dataclasses import replace
from itertools import count
from statistics import fmean

import pytest

from engine.compiling import warm_up
from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.errors import StoppedError
from engine.evaluation.evaluator import Evaluator
from engine.geography.distances import distance_matrix
from engine.kernels import budget
from engine.kernels.budget import Budget
from engine.kernels.problem import make_problem
from engine.kernels.variants import Variant
from engine.model import Fleet, Matrix, Metric, Order
from engine.model.weekdays import WHOLE_WEEK
from engine.options import AUTO_RISK, Method, Options
from engine.search import fallback, prepare, size
from engine.search.annealer import Annealer
from engine.search.planning import make_plan
from engine.search.size import must_hurry
from engine.sequencing.order import WAIT_AND_SEE
from engine.sequencing.time_sharing import order_routes
from engine.solve import solve
from engine.standing.simulation import simulate
from engine.standing.week.brief import Brief, usual_vehicles
from engine.standing.week.large import Steps, affordable_steps
from engine.standing.week.planner import plan_weekdays
from engine.stopping import checkpoint
from tests.engine import depots

P = 0.3


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    monkeypatch.setattr(size, "LARGE", 50)
    monkeypatch.setattr(budget, "_PATIENCE", 0.0)


def tight(customers=150, share=0.45, trips=1):
    instance = depots.timed_fleet(customers, 1)
    types = [replace(t, count=round(t.count * share), trips=trips) for t in instance.fleet.types]
    return replace(instance, fleet=Fleet.of(types))


def chances(instance):
    return dict.fromkeys(instance.by_id, P)


def quick(risk, iterations=1500):
    return Options(risk=risk, iterations=iterations)


def week(instance, usual=(), options=None, **keywords):
    brief = Brief(WHOLE_WEEK, usual=usual)
    return plan_weekdays(instance, chances(instance), options or quick(0), brief, **keywords)


def by_turns(instance):
    ids = [each.vehicle_id(n + 1) for each in instance.fleet.types for n in range(each.count)]
    return {id_: ids[number % len(ids)] for number, id_ in enumerate(instance.by_id)}


KINDS = {
    "auto": lambda instance, **keywords: solve(instance, P, quick(AUTO_RISK), **keywords),
    "fixed": lambda instance, **keywords: solve(instance, P, quick(0.1), **keywords),
    "none": lambda instance, **keywords: solve(instance, P, quick(0.0, 300), **keywords),
    "week": week,
    "kept week": lambda instance, **keywords: week(instance, (by_turns(instance),), **keywords),
}


def test_only_large_instances_with_little_time_hurry():
    instance = tight()
    assert must_hurry(instance, chances(instance), Options(risk=0.1, seconds=0.5))
    assert not must_hurry(instance, chances(instance), Options(risk=0.1, seconds=10))
    assert not must_hurry(instance, chances(instance), Options(seconds=1))
    assert not must_hurry(tight(50), chances(instance), Options(risk=0.1, seconds=0.1))


@pytest.mark.parametrize("share", [0.45, 0.2])
def test_auto_fits_the_fleet_and_states_the_risks_that_days_show(share, monkeypatch):
    warm_up(Method.SEARCH, None, Variant(risk=True, fleet=True))
    monkeypatch.delattr(prepare, "made_up_days")  # sampling for every stop is what takes the time
    instance = tight(share=share)
    plan = make_plan(instance, chances(instance), quick(AUTO_RISK))
    assert plan.within_fleet
    days = simulate(Standing(instance, plan, Options().rules), chances(instance), 6)
    stated = fmean(route.overflow_risk for route in plan.routes)
    assert stated == pytest.approx(days.overflow_rate, abs=0.15)


@pytest.mark.parametrize("risk", [AUTO_RISK, 0.0])
def test_the_first_plan_is_made_after_some_search(risk):
    instance = tight(share=0.45 if risk else 4)
    inserted, reports = make_plan(instance, chances(instance), quick(risk, 1)), []
    make_plan(instance, chances(instance), quick(risk), on_progress=reports.append)
    first = next(each.plan for each in reports if each.plan)
    assert first.expected_cost < 0.9 * inserted.expected_cost


@pytest.mark.parametrize(
    "instance", [tight(trips=2), depots.mixed_fleet(100, 1), depots.loaded_fleet(60, 1)]
)
def test_a_fixed_risk_holds_and_saves_vehicles(instance):
    plan, safe = (solve(instance, P, quick(risk, 500)) for risk in (0.1, 0.0))
    assert 0 < max(route.overflow_risk for route in plan.routes) <= 0.1
    assert plan.vehicles_used < 0.8 * safe.vehicles_used


@pytest.mark.parametrize("risk", [AUTO_RISK, 0.1])
def test_a_start_and_pins_are_heeded(risk):
    instance = depots.mixed_fleet(100, 1)
    first = solve(instance, P, quick(risk))
    free = [each.id for each in instance.customers if not each.not_vehicles]
    again = solve(instance, P, quick(risk, 1), start=first, pinned=[free[:2]])
    assert any(set(free[:2]) <= set(route.stops) for route in again.routes)
    assert again.expected_cost < solve(instance, P, quick(risk, 1)).expected_cost


def test_past_orders_give_the_sizes():
    instance = depots.mixed_fleet(100, 1)
    halved = [replace(c, weight=c.weight / 2, volume=c.volume / 2) for c in instance.customers]
    usual, small = (
        solve(instance, P, quick(AUTO_RISK), history=[orders] * 2).vehicles_used
        for orders in (instance.customers, halved)
    )
    assert small < 0.7 * usual


@pytest.mark.parametrize("kind", KINDS)
def test_little_work_is_done_between_two_looks_for_a_stop(kind, monkeypatch):
    work, most = Counter(), Counter()

    def counted(name, function, amount):
        def counting(*arguments, **keywords):
            work[name] += amount(arguments)
            return function(*arguments, **keywords)

        return counting

    def should_stop():
        most.update(work - most)
        work.clear()
        return False

    instance = tight()
    monkeypatch.setattr(Evaluator, "walk", counted("walks", Evaluator.walk, lambda _: 1))
    inserting = counted("stops", Annealer._anneal, lambda given: sum(map(len, given[4:5])))
    monkeypatch.setattr(Annealer, "_anneal", inserting)
    KINDS[kind](instance, should_stop=should_stop)
    should_stop()
    assert 0 < most["walks"] < 100
    assert most["stops"] <= 32


@pytest.mark.parametrize("kind", KINDS)
def test_a_stop_before_the_first_plan_gives_none(kind):
    asked = count()
    allowed = {} if "week" in kind else {"may_give_up": True}
    with pytest.raises(StoppedError, match="before it had a first plan"):
        KINDS[kind](tight(), should_stop=lambda: next(asked) >= 200, **allowed)
    assert next(asked) < 210


@pytest.mark.parametrize("kind", ["auto", "fixed", "none"])
def test_a_stopped_solve_returns_a_plan_unless_it_may_give_up(kind):
    plan = KINDS[kind](instance := tight(), should_stop=lambda: True)
    assert {stop for route in plan.routes for stop in route.stops} == instance.by_id.keys()


@pytest.mark.parametrize("risk", [AUTO_RISK, 0.1, 0.0])
def test_a_stop_gives_the_last_checked_plan_which_replays(risk, monkeypatch):
    instance, kept, usual = tight(), [], fallback.Fallback.keep
    options = Options(risk=risk, iterations=20_000)

    def keeping(self, plan, seconds):
        kept.append(plan)
        usual(self, plan, seconds)

    monkeypatch.setattr(fallback.Fallback, "keep", keeping)
    plan = solve(instance, P, options, should_stop=lambda: bool(kept))
    assert plan == kept[0]
    assert solve(instance, P, options, replay=plan.trace) == plan


def test_a_timed_run_replays():
    instance, options = tight(), Options(risk=AUTO_RISK, seconds=0.4)
    plan = solve(instance, P, options)
    assert solve(instance, P, options, replay=plan.trace) == plan


def test_without_time_for_another_the_first_plan_is_the_result():
    instance = tight()
    plan = make_plan(instance, chances(instance), Options(risk=AUTO_RISK, seconds=1e-6))
    assert [cost for _, cost in plan.curve] == [plan.expected_cost]


def test_work_that_was_given_up_is_not_begun_in_a_replay():
    stop, steps = [], []

    def work():
        steps.append(checkpoint())
        return len(steps)

    live = Budget(1000, lambda: bool(stop))
    found = [live.attempt(work), stop.append(True), live.attempt(work)]
    assert found == [1, None, None]
    again = Budget(1000, replay=live.trace)
    assert [again.attempt(work), again.attempt(work)] == [2, None]


def test_a_week_takes_the_steps_that_it_has_time_for():
    instance = tight()

    def steps(seconds, usual=()):
        brief = Brief(WHOLE_WEEK, usual=usual)
        return affordable_steps(instance, chances(instance), Options(seconds=seconds), brief)

    assert [steps(1), steps(2), steps(10)] == [Steps.SEARCH, Steps.TUNING, Steps.ALL]
    assert steps(1, (by_turns(instance),)) is Steps.KEEPING
    assert steps(1, ({"c1": "Van 1"},)) is Steps.SEARCH


@pytest.mark.parametrize("options", [quick(0), Options(seconds=1e-6)])
def test_a_week_without_time_keeps_the_usual_vehicles(options):
    instance = tight(trips=2)
    usual = usual_vehicles(instance.fleet, solve(instance, P, quick(AUTO_RISK)))
    del usual["c7"]
    plan = week(instance, (usual,), options)
    kept = usual_vehicles(instance.fleet, plan)
    assert kept.pop("c7") in usual.values()
    assert kept == usual
    assert any(route.trip == 2 for route in plan.routes)


def test_a_large_day_keeps_its_routes_though_its_nodes_go_by_area(monkeypatch):
    instance = depots.mixed_fleet(100, 1)
    ids = list(instance.nodes)
    instance = replace(
        instance,
        customers=[replace(each, position=None) for each in instance.customers],
        matrix=Matrix(ids, distance_matrix(instance)),
        metric=Metric.MATRIX,
    )
    standing = Standing(instance, solve(instance, P, quick(0.0, 100)), Options().rules)
    orders = [*instance.customers[:70], Order.of(instance.by_id["c80"], "SO-1")]
    by_area = keep(standing, orders)
    monkeypatch.setattr(size, "LARGE", 1000)
    assert by_area == keep(standing, orders)


def test_no_order_is_proven_in_the_time_that_checking_needs():
    instance = depots.mixed_fleet(60, 1)
    problem, routes = make_problem(instance, chances(instance), Options().rules), [[1, 2, 3, 4]]

    def proven(until):
        spent = Budget(1.0, lambda: True)
        return order_routes(problem, routes, spent, WAIT_AND_SEE, print, (), until)[0].optimal

    assert proven(1.0)
    assert not proven(0.8)
