"""The days and drafts of earlier releases, after the upgrade."""

import json

import pytest

import migrations
from engine.dispatch.serial import day_to_data
from store.days.commits import commit_day, list_revisions, load_day, open_revision
from store.days.dispatching import DayRequest, Listener, dispatch_day
from store.days.papers import day_papers
from store.days.report import vehicle_changes
from store.days.saved_drafts import commit_draft, open_draft
from store.engine_process import call_here
from store.history.verify import verify
from store.project.file import open_project
from tests.store.helpers import DATE, released, sql
from tests.store.release_project import TUESDAY, WEDNESDAY

CHANGES = [
    "Truck (A. Driver) is out for the day.",
    "Hired (B. Driver) is hired for the day.",
    "Van 1 cannot leave before 07:30.",
    "Van 2 drives in place of Van 1.",
    "Van 1 drives in place of Van 2.",
]


@pytest.fixture(autouse=True)
def owner_of_the_drafts(monkeypatch):
    monkeypatch.setattr("store.days.saved_drafts.unix_user", lambda: "user1")


def holds(now, stored):
    if isinstance(stored, dict):
        return all(holds(now[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(now) == len(stored) and all(map(holds, now, stored))
    return now == stored


def driven(day):
    return {day.route_label(route): route.stops for route in day.routes}


@pytest.mark.parametrize(
    ("scripts", "name"),
    [(("release_0_1", "release_0_1_triggers"), "north"), (("release_0_2",), "harbour")],
)
def test_every_committed_day_reads_as_it_was_written(tmp_path, scripts, name):
    path = released(tmp_path / "old.db", *scripts)
    stored = dict(sql(path, "SELECT id, content FROM day"))
    [(head,)] = sql(path, "SELECT hash FROM entry ORDER BY id DESC LIMIT 1")
    with open_project(path) as project:
        verdict, revisions = verify(project), list_revisions(project, name)
        assert (verdict.problems, verdict.warnings, verdict.head) == ((), (), head)
        assert len(revisions) == len(stored) > 1
        for revision in revisions:
            committed = open_revision(project, revision)
            assert holds(day_to_data(committed.day), json.loads(stored[revision.id]))
            assert day_papers(committed).plan == committed.day.plan  # which checks the day
    assert sql(path, "SELECT * FROM alembic_version") == [(migrations.REVISIONS[-1],)]


def test_a_day_of_the_first_release_is_the_same_when_it_is_dispatched_again(tmp_path):
    with open_project(released(tmp_path / "old.db", "release_0_1")) as project:
        draft, _ = open_draft(project, "north", DATE)
        again = draft.amended(call_here).current_day
        assert commit_day(project, draft.plan, DATE, again, 2).revision.number == 2


def test_a_revision_keeps_the_hire_the_swap_the_late_start_and_the_vehicle_out(tmp_path):
    request = DayRequest(instance="harbour", date=TUESDAY, drop=["s3"], commit=True, reason="off")
    with open_project(released(tmp_path / "old.db", "release_0_2")) as project:
        before, said = load_day(project, "harbour", TUESDAY).day, []
        done = dispatch_day(project, request, call_here, Listener(said.append, said.append))
        [after] = done.days
        assert vehicle_changes(after) == vehicle_changes(before)
        assert set(vehicle_changes(after)) == set(CHANGES)
        rest = {label: tuple(s for s in own if s != "s3") for label, own in driven(before).items()}
        assert (driven(after), after.pinned, done.revision.number) == (rest, {"s1"}, 3)
        assert verify(project).problems == ()


def test_an_open_draft_can_be_committed(tmp_path):
    with open_project(released(tmp_path / "old.db", "release_0_2")) as project:
        draft, saved_at = open_draft(project, "harbour", WEDNESDAY)
        day = commit_draft(project, draft.dispatched(call_here), saved_at).day
        assert day.same_as(load_day(project, "harbour", TUESDAY).day)
        assert verify(project).problems == ()
