"""Reports on committed days whose figures can be worked out. See `cross` for the places."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from engine.dispatch.advancing import Moment, advance
from engine.dispatch.keep import amend, keep
from engine.dispatch.under_way import Seen
from engine.errors import InputError
from engine.model import Customer, Fleet, Order, Point
from engine.model.visits import with_added
from engine.packing.dividing import divided
from store.days.commits import commit_day, load_day
from store.days.outcomes import Report, Result, record_outcomes
from store.days.standing import required_standing_plan
from store.instances.versions import load_instance, save_instance
from store.project.file import open_project
from store.reports.files import report_html
from store.reports.report import By, read_report
from store.reports.spans import span_between
from store.reports.tables import basis, report_table, shown_table, totals_text
from tests.engine.dispatch.cases import orders
from tests.store.days.setting import MONDAY, adopted, adopted_fleet, commit
from tests.store.helpers import released

TUESDAY, APRIL = MONDAY + dt.timedelta(1), dt.date(2024, 4, 1)


def rows(project, by, *span):
    table = report_table(read_report(project, "north", *span, customers=True), By(by))
    return {row[by]: row for row in table.records()}


def column(project, by, key, *span):
    return {name: row[key] for name, row in rows(project, by, *span).items()}


def commit_orders(project, own, shifts=None, date=MONDAY):
    plan = required_standing_plan(project, "north")
    return commit_day(project, plan, date, keep(plan.standing, own, shifts), 0)


def test_each_day_counts_once_in_its_latest_revision(project):
    adopted(project)
    commit(project, "e1 e2 e3 n1 n2 w1")
    commit(project, "e1 e3 w1", based_on=1, reason="calls", w1=5000)
    commit(project, "n2", APRIL)
    monday = rows(project, "day")["2024-03-04"]
    keys = ("stops", "weight", "length", "cost", "vehicles", "unserved", "fill", "usual_share")
    assert [monday[key] for key in keys] == [2, 60, 60, 60, 1, 1, 0.6, 1]
    assert column(project, "month", "cost") == {"2024-03": 60, "2024-04": 40}
    assert column(project, "vehicle", "cost", TUESDAY) == {"Vehicle 2": 40}
    assert column(project, "customer", "cost", None, MONDAY) == {"e3": 50, "e1": 10, "w1": 0}


def test_the_costs_of_every_view_add_up_to_those_of_the_days(project):
    standing = adopted_fleet(project).standing
    first = commit(project, "e1 e2 e3 n1 n2 w1", e2=90)
    one_off = Customer("fair", Point(-5, -5), 10)
    second = commit_orders(project, [*orders(standing, "e1 n1"), one_off], date=APRIL)
    for by in By:
        for key, total in {"cost": first.day.cost + second.day.cost, "stops": 9}.items():
            assert sum(column(project, by.value, key).values()) == pytest.approx(total), by
    costs = list(column(project, "customer", "cost").values())
    assert costs == sorted(costs, reverse=True)


def test_hours_and_overtime_are_those_of_the_fleet_on_the_day(project):
    instance = adopted_fleet(project).standing.instance
    types = (replace(t, overtime_after=45, overtime_cost=120) for t in instance.fleet.types)
    save_instance(project, replace(instance, fleet=Fleet.of(types)))
    commit(project, "e1 e2 e3")
    save_instance(project, instance)
    ann = rows(project, "driver")["Ann"]
    assert (ann["hours"], ann["overtime"], ann["cost"]) == (1.25, 0.5, 50 + 60 + 60)


def test_a_stand_in_and_a_moved_stop_are_not_the_usual_driver(project):
    standing = adopted_fleet(project).standing
    commit_orders(project, orders(standing, "e1 e2 n1"), standing.shifts.with_driver("AB 1", "Zoe"))
    commit_orders(project, orders(standing, "e1 n1"), standing.shifts.with_out("CD 2"), TUESDAY)
    assert column(project, "day", "usual_share") == {"2024-03-04": 1 / 3, "2024-03-05": 0.5}
    assert column(project, "driver", "stops")["Zoe"] == 2


def test_without_windows_lateness_is_not_shown(project):
    adopted(project)
    commit(project, "e1")
    record_outcomes(project, "north", MONDAY, [Report("e1", Result.DELIVERED)])
    report = read_report(project, "north")
    assert shown_table(report, By.DAY).headings()[-1] == "Failed*"
    assert totals_text(report).endswith("Failed* 0")


def test_outcomes_tell_what_failed_and_what_was_late(project):
    adopted_fleet(project)
    commit(project, "e1 e2 e3 n1")
    assert "no outcome" in basis(read_report(project, "north"))
    assert rows(project, "day")["2024-03-04"]["failed"] is None
    reports = [
        Report("e1", Result.FAILED, "closed"),
        Report("e3", Result.DELIVERED, time=546),
        Report("n1", Result.DELIVERED, time=505),
    ]
    record_outcomes(project, "north", MONDAY, reports)
    assert column(project, "customer", "late") == {"e1": 0, "e2": None, "e3": 1, "n1": 0}
    assert column(project, "vehicle", "failed") == {"AB 1": 1, "CD 2": 0}
    assert "3 of 4 stops" in basis(read_report(project, "north"))


def test_joined_orders_are_one_stop_and_a_divided_order_is_one_order(project):
    standing = adopted(project).standing
    usual = standing.instance.by_id
    visits = with_added([], [Order.of(usual["e1"], n, number=n, weight=20) for n in ("7", "8")])
    large = standing.with_orders([replace(usual["w1"], weight=150, items=())])
    optional = replace(usual["n2"], weight=500, prize=1)
    commit_orders(project, [*visits, *divided(large, standing.rules), optional])
    keys = ("stops", "orders", "weight", "unserved", "skipped")
    found = {id_: [row[key] for key in keys] for id_, row in rows(project, "customer").items()}
    assert found == {"e1": [1, 2, 40, 0, 0], "w1": [2, 1, 150, 0, 0], "n2": [0, 0, 0, 0, 1]}
    assert [rows(project, "day")["2024-03-04"][key] for key in keys] == [3, 3, 190, 0, 1]
    assert column(project, "customer", "saving")["w1"] == pytest.approx(40)


def test_earlier_days_follow_a_change_of_units(project):
    adopted(project)
    commit(project, "e1 e2")
    changed = replace(load_instance(project, "north"), weight_unit="t", distance_unit="m")
    save_instance(project, changed)
    for by in ("day", "customer"):
        assert sum(column(project, by, "weight").values()) == Decimal("0.06")
        assert sum(column(project, by, "cost").values()) == pytest.approx(40_000)


def test_a_plain_fleet_gets_no_column_for_times_costs_or_outcomes(project):
    adopted(project)
    commit(project, "e1 e2")
    keys = {column.key for column in shown_table(read_report(project, "north"), By.DAY).columns}
    assert "length" in keys and not keys & {"hours", "overtime", "cost", "failed", "orders"}


def test_names_stay_text_on_the_page(project):
    standing = adopted(project).standing
    commit_orders(
        project, [Customer("<i>", Point(1, 1), 5, name="<script>"), *orders(standing, "e1")]
    )
    page = report_html(read_report(project, "north", customers=True))
    assert "&lt;script&gt;" in page and "<script" not in page and "<i>" not in page


def test_a_month_or_year_runs_from_its_first_day_to_its_last():
    assert span_between("2023", "2024-02") == (dt.date(2023, 1, 1), dt.date(2024, 2, 29))
    with pytest.raises(InputError, match="after its end"):
        span_between("2024-03-02", "2024-02")
    with pytest.raises(InputError, match="no month 13"):
        span_between("2024-13", None)


def test_a_day_that_was_revised_under_way_counts_as_revised_and_its_delays_as_late(project):
    plan = adopted_fleet(project)
    morning = commit(project, "e1 e2 e3").day
    day = advance(plan.standing, morning, Moment(530, {"e1": Seen(True, 528)}))
    day = amend(plan.standing, day, day.orders)
    done = day.routes[0].schedule.visits[-1].end
    assert done - 5 > 540
    commit_day(project, plan, MONDAY, day, 1, "a jam")
    record_outcomes(project, "north", MONDAY, [Report("e3", Result.DELIVERED, time=done)])
    assert column(project, "customer", "late")["e3"] == 1
    assert sum(column(project, "customer", "cost").values()) == pytest.approx(day.cost)


@pytest.mark.parametrize(
    ("release", "name"), [("release_0_1", "north"), ("release_0_2", "harbour")]
)
def test_the_days_of_earlier_releases_are_reported(tmp_path, release, name):
    with open_project(released(tmp_path / "old.db", release)) as old:
        report = read_report(old, name, customers=True)
        total = sum(load_day(old, name, date).day.cost for date in report.days)
    assert total > 0
    for by in By:
        assert sum(report_table(report, by).values("cost")) == pytest.approx(total)
