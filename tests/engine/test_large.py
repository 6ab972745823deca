"""What large instances get, tried on small ones that are taken for large."""

from collections import Counter
from dataclasses import replace
from itertools import count
from statistics import fmean

import pytest

from engine.compiling import warm_up
from engine.dispatch.day import Standing
from engine.errors import StoppedError
from engine.evaluation.evaluator import Evaluator
from engine.kernels import budget
from engine.kernels.budget import Budget
from engine.kernels.variants import Variant
from engine.model import Fleet
from engine.model.weekdays import WHOLE_WEEK
from engine.options import AUTO_RISK, Method, Options
from engine.search import fallback, prepare
from engine.search.annealer import Annealer
from engine.search.planning import make_plan, must_hurry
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
    monkeypatch.setattr(fallback, "LARGE", 50)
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
    assert must_hurry(instance, chances(instance), Options(risk=0.1, seconds=1))
    assert not must_hurry(instance, chances(instance), Options(risk=0.1, seconds=10))
    assert not must_hurry(instance, chances(instance), Options(seconds=1))
    assert not must_hurry(tight(50), chances(instance), Options(risk=0.1, seconds=0.1))


@pytest.mark.parametrize("share", [0.45, 0.2])
def test_auto_fits_the_fleet_and_states_the_risks_that_days_show(share, monkeypatch):
    warm_up(Method.SEARCH, None, Variant(risk=True, fleet=True))
    monkeypatch.delattr(prepare, "made_up_days")  # sampling for every stop is what takes the time
    instance = tight(share=share)
    plan = solve(instance, P, quick(AUTO_RISK))
    assert plan.within_fleet
    days = simulate(Standing(instance, plan, Options().rules), chances(instance), 12)
    stated = fmean(route.overflow_risk for route in plan.routes)
    assert stated == pytest.approx(days.overflow_rate, abs=0.15)


def test_the_first_plan_is_made_after_some_search():
    instance = tight()
    inserted, searched = (solve(instance, P, quick(AUTO_RISK, n)) for n in (1, 1500))
    assert searched.curve[0][1] < 0.9 * inserted.expected_cost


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
    with pytest.raises(StoppedError, match="before it had a first plan"):
        KINDS[kind](tight(), should_stop=lambda: next(asked) >= 200)
    assert next(asked) < 210


@pytest.mark.parametrize("risk", [AUTO_RISK, 0.1, 0.0])
def test_a_stop_gives_the_last_checked_plan_which_replays(risk, monkeypatch):
    instance, kept, keep = tight(), [], fallback.Fallback.keep
    options = Options(risk=risk, iterations=20_000)

    def keeping(self, plan, seconds):
        kept.append(plan)
        keep(self, plan, seconds)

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
