import json
from collections import Counter
from dataclasses import replace
from itertools import islice

import pytest

from engine.check import check_plan
from engine.dispatch.day import Mode, Standing
from engine.errors import InputError, PlanCheckError
from engine.generator import generate
from engine.model import resolve_probabilities
from engine.options import AUTO_RISK, Options
from engine.progress import Stage
from engine.serial import options_from_data, options_to_data, plan_from_data, plan_to_data
from engine.solve import solve
from engine.standing.routes import StandingRoutes
from engine.standing.simulation import random_orders, simulate
from store.instances.demo_data import town_instance
from tests.engine.cases import problem_of
from tests.engine.dispatch.cases import cross

INSTANCE = generate(24, 1, 3)
BRIEF = Options(risk=AUTO_RISK, iterations=6000)


def checked(instance, p, options=BRIEF, **more):
    plan = solve(instance, p, options, **more)
    check_plan(instance, resolve_probabilities(instance, p), options.rules, plan, risk=options.risk)
    return plan


def test_auto_is_stored_by_name_and_is_no_number_that_can_be_typed():
    data = json.loads(json.dumps(options_to_data(BRIEF)))
    assert (data["risk"], options_from_data(data).auto_risk) == ("auto", True)
    assert not replace(BRIEF, risk=0.5).auto_risk
    with pytest.raises(InputError):
        Options(risk=1.0)


def test_it_serves_steady_days_better_than_the_plan_that_holds_everybody():
    plan, chances = checked(INSTANCE, 0.4), resolve_probabilities(INSTANCE, 0.4)
    assert plan_from_data(json.loads(json.dumps(plan_to_data(plan)))) == plan
    auto, safe = (
        simulate(Standing(INSTANCE, each, BRIEF.rules), chances, 8, mode=Mode.STEADY)
        for each in (plan, solve(INSTANCE, 0.4, Options(iterations=6000)))
    )
    assert auto.mean_cost < safe.mean_cost
    assert plan.typical_day.cost == pytest.approx(auto.mean_cost, rel=0.25)


def test_the_best_so_far_is_of_the_last_search_alone(monkeypatch):
    monkeypatch.setattr("engine.standing.auto_risk._TO_COMPARE", (0, 1))  # time for trials
    reports = []
    plan = solve(INSTANCE, 0.4, BRIEF, on_progress=reports.append)
    assert any(r.stage is Stage.SEARCHING and r.best_length is None for r in reports)
    told = [report for report in reports if report.best_length is not None]
    assert told[0].best_length == plan.curve[0][1]
    assert {report.best_length for report in told} <= {length for _, length in plan.curve}


@pytest.mark.parametrize(
    "options",
    [
        Options(risk=AUTO_RISK, seconds=0.5),
        pytest.param(Options(risk=AUTO_RISK, seconds=5), marks=pytest.mark.full),
    ],
)
def test_a_run_by_the_clock_is_replayed(options):
    plan = checked(INSTANCE, 0.4, options)
    assert solve(INSTANCE, 0.4, options, replay=plan.trace) == plan


def test_the_plan_is_within_a_fleet_that_a_risk_of_a_half_exceeds():
    weight = sum(customer.weight for customer in INSTANCE.customers)
    small = replace(INSTANCE, fleet=replace(INSTANCE.fleet, vehicles=2, capacity=weight // 4))
    assert not solve(small, 0.55, replace(BRIEF, risk=0.5)).within_fleet
    plan = checked(small, 0.55)
    assert plan.within_fleet and plan.typical_day.unserved_share > 0
    assert not checked(small, 1).within_fleet


def test_past_sizes_decide_how_many_routes_there_are():
    chances = resolve_probabilities(INSTANCE, 0.5)
    days = islice(random_orders(INSTANCE, chances, 1), 12)
    history = [[replace(order, weight=3 * order.weight) for order in day] for day in days]
    unlimited = replace(INSTANCE, fleet=replace(INSTANCE.fleet, vehicles=None))
    usual, heavy = checked(unlimited, 0.5), checked(unlimited, 0.5, history=history)
    assert len(heavy.routes) > len(usual.routes)
    assert heavy.typical_day.vehicles > usual.typical_day.vehicles + 1


def test_a_cancelled_run_gives_a_plan_with_every_rule():
    plan = checked(
        town_instance(), None, Options(risk=AUTO_RISK, seconds=60), should_stop=lambda: True
    )
    assert plan.within_fleet and plan.typical_day is None


def test_a_customer_goes_to_the_vehicle_that_served_it_clearly_most():
    standing = cross()
    homes = StandingRoutes(problem_of(standing.instance, 0.5), standing.plan)
    assert not homes.follow(Counter({("w1", 3): 4, ("w1", 2): 5, ("once", 1): 9}))
    assert homes.follow(Counter({("w1", 3): 2, ("w1", 2): 5, ("w1", 1): 7}))
    plan = homes.plan(BRIEF, standing.plan)
    assert [set(route.stops) for route in plan.routes] == [{"e1", "e2", "e3", "w1"}, {"n1", "n2"}]
    assert plan.routes[0].overflow_risk == 1 / 16


def test_the_check_allows_for_chance_where_all_its_days_overflow():
    standing, chances = cross(), dict.fromkeys(cross().instance.by_id, 0.9999)
    homes = StandingRoutes(problem_of(standing.instance, chances), standing.plan)
    homes.follow(Counter({("w1", 1): 9}))
    plan = homes.plan(BRIEF, None)

    def check(risk):
        routes = (replace(plan.routes[0], overflow_risk=risk), *plan.routes[1:])
        check_plan(standing.instance, chances, BRIEF.rules, replace(plan, routes=routes), risk=1)

    check(0.998)
    with pytest.raises(PlanCheckError, match="overflows on 100% of days"):
        check(0.9)
