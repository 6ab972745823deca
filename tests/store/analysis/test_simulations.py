import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from engine.dispatch.keep import keep
from engine.errors import InputError
from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import AUTO_RISK, Options
from store.analysis.listing import runs_table
from store.analysis.move_prices import price_curves
from store.analysis.simulations import Request, simulate_run
from store.analysis.trade_off import trade_off
from store.days.commits import commit_day
from store.days.history import import_history
from store.days.standing import adopt
from store.formats.readers.history import OrderSize
from store.instances.versions import save_instance
from store.jobs.given_routes import store_routes
from store.jobs.inputs import solver_inputs
from store.jobs.queue import RunRequest, queue_runs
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
        simulate_run(project, *queue(project), Request())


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
        trade_off(project, [safe, finished(project, name="south")], Request())


def two_vans(project):
    """Neighbours on separate vans: 20 to drive, 100 to send out and an hour each."""
    customers = [Customer(id_, Point(10, 0), 1, service=40) for id_ in "ab"]
    fleet = Fleet.of([VehicleType("Van", 10, count=2, fixed_cost=100)])
    save_instance(project, Instance("two", Depot("0", Point(0, 0)), customers, fleet, speed=60))
    vans = [GivenVehicle((GivenRoute(id_, (id_,)),)) for id_ in "ab"]
    return store_routes(project, RunRequest("two"), vans).id


@pytest.mark.parametrize(
    ("mode", "price", "cost", "hours"),
    [
        ("keep", None, "240.0", "2:00 a day in all, 1:00"),
        ("steady", 121, "240.0", "2:00 a day in all, 1:00"),
        ("steady", 119, "120.0", "1:40 a day in all, 1:40"),
        ("replan", None, "120.0", "1:40 a day in all, 1:40"),
    ],
)
def test_each_mode_reports_its_cost_and_hours(project, mode, price, cost, hours):
    report = simulate_run(project, two_vans(project), Request(days=1, mode=mode, move_price=price))
    fields = dict(report.fields())
    assert fields["Mean cost"] == cost and fields["Hours"].startswith(hours)
    assert report.expected_cost == 240


def test_cost_falls_as_more_stops_may_move(project):
    found = price_curves(project, [two_vans(project)], Request(days=1), [1, 500])
    assert found.table().only("mode", "move_price", "mean_cost", "moved_share", "change").rows == [
        ["keep", None, 240, 0, 0],
        ["steady", 500, 240, 0, 0],
        ["steady", 1, 120, 0.5, -0.5],
        ["replan", None, 120, 0.5, -0.5],
    ]
    assert [(curve.xs, curve.ys) for curve in found.curves()] == [
        ((0, 0, 0.5, 0.5), (240, 240, 120, 120))
    ]


def test_recorded_days_have_the_sizes_that_were_imported(project):
    run = two_vans(project)
    sizes = {MONDAY: {"a": OrderSize(Decimal(11), None, None)}}
    import_history(project, "two", {MONDAY: ["a", "b"]}, "past.csv", sizes)
    assert simulate_run(project, run, Request(recorded=True)).simulation.unserved == 1


def test_a_run_with_risk_auto_keeps_the_past_days_that_it_was_queued_with(project):
    two_vans(project)
    import_history(project, "two", {MONDAY: ["a"], TUESDAY: ["a", "b"]}, "past.csv")
    requests = [RunRequest("two", Options(risk=AUTO_RISK), p) for p in (None, 0.5)]
    own, supposed = queue_runs(project, requests)
    import_history(project, "two", {MONDAY: ["b"], TUESDAY: ["b"]}, "later.csv")
    history = solver_inputs(project, own.id).history
    assert [[order.id for order in day] for day in history] == [["a"], ["a", "b"]]
    assert solver_inputs(project, supposed.id).history == ()
    assert runs_table([own]).values("risk") == ["auto"]


def test_a_simulation_takes_the_cores_that_no_run_has(project, monkeypatch):
    monkeypatch.setattr("store.jobs.launching.worker_limit", lambda: 3)
    run, threads = finished(project, p=0.5), []

    def call(function, *arguments, **named):
        threads.append(named["threads"])
        return function(*arguments, **named)

    request = Request(days=4, mode="steady")
    idle = simulate_run(project, run, request, call=call)
    queue(project, options=Options(threads=2))
    busy = simulate_run(project, run, request, call=call)
    assert (threads, busy.simulation) == ([3, 1], idle.simulation)
