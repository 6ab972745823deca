import datetime as dt
from dataclasses import replace

import pytest

from engine.dispatch.keep import keep
from engine.errors import InputError
from engine.options import Options
from store.analysis.simulations import Request, simulate_run
from store.analysis.trade_off import trade_off
from store.days.commits import commit_day
from store.days.history import import_history
from store.days.standing import adopt
from store.instances.versions import save_instance
from store.scenarios import save_scenario
from tests.store.helpers import finish_with, queue, small_instance

MONDAY, TUESDAY = dt.date(2025, 3, 3), dt.date(2025, 3, 4)


def finished(project, **request):
    return finish_with(project, *queue(project, **request)).id


def test_days_are_drawn_from_the_run_a_p_or_a_scenario(project):
    run = finished(project, p=1.0)
    save_scenario(project, "north", "two", {"c1": 1, "c2": 1}, default=0)
    for request, orders in ((Request(), 6), (Request(p=0), 0), (Request(scenario="two"), 2)):
        report = simulate_run(project, run, replace(request, days=3))
        assert report.simulation.orders == 3 * orders
        assert report.simulation.mean_length == pytest.approx(report.expected_length)


def test_recorded_days_bring_their_own_goods(project):
    run = finished(project, p=0.5)
    with pytest.raises(InputError, match="No days of north are recorded"):
        simulate_run(project, run, Request(recorded=True))
    plan = adopt(project, run)
    first, second = plan.standing.instance.customers[:2]
    commit_day(project, plan, TUESDAY, keep(plan.standing, [first, replace(second, weight=31)]), 0)
    import_history(project, "north", {MONDAY: ["c1", "c2", "c6"]}, "past.csv")
    save_instance(project, small_instance(customers=5))
    report = simulate_run(project, run, Request(recorded=True))
    assert report.source == "2 recorded days, 2025-03-03 to 2025-03-04"
    assert (report.simulation.orders, report.simulation.unserved) == (4, 1)
    assert "former customers are left out: c6" in report.warnings[0]
    assert simulate_run(project, run, Request(recorded=True, days=1)).simulation.unserved == 1


def test_a_run_without_a_plan_is_refused(project):
    with pytest.raises(InputError, match="queued and has no plan"):
        simulate_run(project, *queue(project))


def test_the_trade_off_puts_plans_on_the_same_days_by_rising_risk(project):
    risky = finished(project, p=0.5, options=Options(risk=0.1))
    safe = finished(project, p=0.9)
    fractions = []
    found = trade_off(
        project, [risky, safe], Request(days=50), on_progress=lambda p: fractions.append(p.fraction)
    )
    rows = found.table().records()
    assert [(row["run"], row["risk"]) for row in rows] == [(safe, 0), (risky, 0.1)]
    assert rows[1]["change"] == 0  # the two plans have the same routes
    assert found.source == "50 random days, p=0.5, seed 0"
    assert "different versions, scenarios" in found.warnings[0]
    assert fractions == sorted(fractions)
    with pytest.raises(InputError, match="one instance"):
        trade_off(project, [safe, finished(project, name="south")])
