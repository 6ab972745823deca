"""The stored projects of every release open whole, and work can go on in them.

release_project.py writes that of the present format.
"""

import json
from decimal import Decimal

import pytest

import migrations
from engine.check import check_plan
from engine.dispatch.serial import day_to_data
from engine.options import Options
from store.days.absences import absent_on
from store.days.commits import list_revisions, load_day, open_revision
from store.days.left_over import left_over
from store.days.outcomes import day_outcomes
from store.days.papers import day_papers
from store.days.saved_drafts import commit_draft, open_draft
from store.days.standing import required_standing_plan
from store.engine_process import call_here
from store.formats.options import FileOptions
from store.history.entries import list_entries
from store.history.subjects import subject_of
from store.history.verify import verify
from store.instances.corrections import with_map
from store.instances.versions import list_instances, list_versions, load_instance, load_version
from store.jobs.weeks import WeekRequest, queue_week
from store.project.file import open_project
from store.project.tables import Row
from store.runs import get_plan, list_runs, run_inputs
from tests.store.days.test_upgraded_days import holds, owner_of_the_drafts
from tests.store.helpers import released, sql
from tests.store.maps.tiny_map import at
from tests.store.release_project import MONDAY, TUESDAY, WEDNESDAY
from tests.tui.cli.running import milkrun

__all__ = ["owner_of_the_drafts"]

EARLIER = {"release_0_1_drafts": "shops", "release_0_2": "harbour"}


@pytest.fixture
def path(tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    return released(tmp_path / "project.db", getattr(request, "param", "release_0_3"))


@pytest.mark.parametrize("path", [*EARLIER, "release_0_3"], indirect=True)
def test_every_record_reads_as_it_was_written(path):
    [(head,)] = sql(path, "SELECT hash FROM entry ORDER BY id DESC LIMIT 1")
    days, plans = (dict(sql(path, f"SELECT id, content FROM {name}")) for name in ("day", "plan"))
    with open_project(path) as project:
        verdict = verify(project)
        assert (verdict.problems, verdict.warnings, verdict.head) == ((), (), head)
        for entry in list_entries(project):
            subject_of(project, entry)
        for info in list_instances(project, archived=True):
            for version in list_versions(project, info.name):
                assert len(load_version(project, version.version_id).customers) == version.customers
            for revision in list_revisions(project, info.name):
                committed = open_revision(project, revision)
                assert holds(day_to_data(committed.day), json.loads(days.pop(revision.id)))
                assert day_papers(committed).plan == committed.day.plan  # which checks the day
        for run in list_runs(project):
            if run.has_plan:
                inputs, plan = run_inputs(project, run.id), get_plan(project, run.id)
                assert plan.expected_length == json.loads(plans.pop(run.id))["expected_length"]
                rules, risk = inputs.options.rules, inputs.options.risk
                check_plan(inputs.instance, inputs.probabilities, rules, plan, risk=risk)
    assert (days, plans) == ({}, {})


@pytest.mark.parametrize(
    ("path", "name"),
    [*EARLIER.items(), pytest.param("release_0_3", "millbrook", marks=pytest.mark.full)],
    indirect=["path"],
)
def test_it_can_be_planned_dispatched_and_reported_on(path, name):
    before = milkrun("report", name, "--by", "day", "--json").json
    with open_project(path) as project:
        milkrun("cancel", "--all")
        queue_week(project, WeekRequest(instance=name, options=Options(iterations=20)))
    milkrun("worker")
    assert milkrun("week", name, "--adopt", "--json").json["adopted"]
    day = milkrun("day", name, "2026-03-10", "--like", TUESDAY, "--commit", "--json").json
    *earlier, last = milkrun("report", name, "--by", "day", "--json").json
    assert [row["cost"] for row in earlier] == [row["cost"] for row in before] != []
    assert last["cost"] == pytest.approx(day["expected_cost"]) != 0
    milkrun("audit", "--verify")


@pytest.mark.parametrize("path", ["release_0_1_drafts"], indirect=True)
def test_the_drafts_of_the_first_release_can_be_committed(path):
    with open_project(path) as project:
        days = []
        for date in (MONDAY, WEDNESDAY):
            draft, saved_at = open_draft(project, "shops", date)
            days.append(commit_draft(project, draft.dispatched(call_here), saved_at, "late").day)
        revised, ticked = days
        assert [route.stops for route in revised.routes] == [("b", "g", "h"), ("a", "d", "e")]
        assert (revised.by_id["h"].weight, [s.number for s in revised.shifts.out]) == (111, [2])
        assert ticked.route_of.keys() == {"c", "f"}
        assert verify(project).problems == ()


def test_the_latest_stored_project_uses_every_table_and_column(path):
    """What only a run in progress has is left out."""
    assert sql(path, "SELECT * FROM alembic_version") == [(migrations.REVISIONS[-1],)]
    unused = {
        f"{table.name}.{column.name}"
        for table in Row.metadata.sorted_tables
        for column in table.columns
        if table.name != "worker"
        and sql(path, f'SELECT count("{column.name}") FROM "{table.name}"') == [(0,)]
    }
    running = ("seconds", "worker_id", "started_at", "best_length", "best_plan")
    assert unused == {f"job.{column}" for column in running}


def test_the_third_release_keeps_its_versions_roads_and_settings(path):
    with open_project(path) as project:
        first, last = (load_instance(project, "millbrook", number) for number in (1, 3))
        assert (first.by_id["d"].phone, last.by_id["d"].phone) == ("", "01632 960000")
        assert (last.split, last.balance, last.by_id["b"].days) == (True, 0.5, (0, 3))
        assert last.by_id["a"].amounts == (("cages", 1), ("frozen", 30))
        assert (last.by_id["a"].pickup, last.by_id["a"].pickup_volume) == (20, Decimal("0.2"))
        van, truck = last.fleet.types
        assert (van.breaks, van.max_distance) == ("15 after 0.5h", 200)
        assert (truck.breaks, truck.end, truck.vehicle_height) == ("eu", "last stop", 3.8)

        def km(instance, vehicle, end):
            matrix = instance.as_driven_by(vehicle).matrix
            return round(matrix.values[matrix.rows["yard"]][matrix.rows[end]], 1)

        assert (km(first, van, "b"), km(last, van, "b")) == (0.6, 0.5)
        assert (km(last, van, "dock"), km(last, truck, "dock")) == (2.2, 4.2)
        [correction] = with_map(project, "millbrook", FileOptions()).usual_corrections.values()
        assert tuple(correction) == (at(1000, 2015), "")
        assert [each.vehicle for each in absent_on(project, "millbrook", WEDNESDAY)] == ["Truck"]


def test_the_third_release_keeps_its_day_under_way_and_what_was_left(path):
    with open_project(path) as project:
        monday = load_day(project, "millbrook", MONDAY).day
        assert monday.under_way.now == 490
        assert [each.news for each in monday.under_way.notices] == ["delay", "breakdown"]
        assert [monday.by_id[part].weight for part in ("b/1", "b/2")] == [500, 500]
        outcomes = day_outcomes(project, "millbrook", MONDAY)
        assert (outcomes["SO-1"].time, outcomes["SO-5"].reason) == (445, "refused")
        plan = required_standing_plan(project, "millbrook", WEDNESDAY)
        assert plan.adoption.weekdays == (2,)
        assert [each.order.customer for each in left_over(project, plan, WEDNESDAY)] == ["d"]
        draft, saved_at = open_draft(project, "millbrook", MONDAY)
        assert saved_at and draft.day.same_as(monday)
    assert milkrun("audit", "--order", "SO-2", "--json").json[0]["customer"] == "a"


def test_the_third_release_keeps_its_what_ifs(path):
    answer = milkrun("whatifs", "1", "--json").json
    assert (answer["status"], answer["question"]) == ("done", "Without Truck, with 10% more goods")
    assert len(answer["failed_days"]) == 1
    assert milkrun("whatifs", "2", "--json").json["failed_days"] == []


@pytest.mark.full
def test_a_week_that_the_third_release_queued_is_planned(path):
    milkrun("worker")
    weekdays = milkrun("week", "millbrook", "--json").json["weekdays"]
    assert [each["status"] for each in weekdays.values()] == ["done"] * 5
