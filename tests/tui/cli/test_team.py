import csv
import io
import signal
import sys

import pytest

from engine.options import Options
from store.runs import get_run, set_note
from tests.store.helpers import SWEEP, fill_with_everything, queue, sql, until
from tests.tui.cli.running import milkrun, spawn


@pytest.fixture(autouse=True)
def filled(project):
    fill_with_everything(project)


def test_audit_lists_filters_and_exports(project):
    set_note(project, 1, "=1+1 \x1b[2J")
    assert "Note on run 1: =1+1" in (listed := milkrun("audit").out)
    assert "\x1b" not in listed
    entries = milkrun("audit", "--json").json
    rows = list(csv.DictReader(io.StringIO(milkrun("audit", "--csv").out)))
    assert [row["hash"] for row in rows] == [entry["hash"] for entry in entries]
    assert entries[0]["time"].endswith("+00:00")
    [revised] = milkrun("audit", "--kind", "day-revised", "--instance", "north", "--json").json
    assert "c2 called off" in revised["summary"]
    assert milkrun("audit", "--limit", 1, "--json").json == entries[-1:]
    assert milkrun("audit", "--until", "2001-01-01", "--json").json == []


def test_audit_says_who_served(project):
    answer = milkrun("audit", "--customer", "c1", "--date", "2026-03-02").out
    assert "c1 was stop 1 of Route 1" in answer
    assert "run 1" in answer
    assert [row["revision"] for row in milkrun("audit", "--customer", "c1", "--json").json] == [
        2,
        1,
    ]


def test_verify_prints_the_head_and_names_what_was_altered(project):
    head = milkrun("audit", "--verify").out.split()[-1]
    assert milkrun("audit", "--verify", "--head", head, "--json").json["head"] == head
    assert "No entry has the hash" in milkrun("audit", "--head", "f" * 64, status=1).out
    sql(project.path, "DROP TRIGGER plan_no_update", "UPDATE plan SET content = '['")
    assert "The plan of run 1" in milkrun("audit", "--verify", status=1).out
    assert "cannot be read" in milkrun("replay", 1, status=1).err


def test_bad_usage_is_explained(project, tmp_path):
    for *arguments, message in [
        ("audit", "--kind", "x", "Choose from"),
        ("audit", "--since", "soon", "soon"),
        ("audit", "--since", "2026-02-01", "--until", "2026-01-01", "is after"),
        ("audit", "--instance", "nort", "Did you mean north"),
        ("audit", "--verify", "--user", "user1", "does not go with --user"),
        ("audit", "--head", "abc", "64 letters"),
        ("--project", tmp_path / "none.db", "audit", "--verify", "no project"),
        ("--project", tmp_path / "none.db", "backup", tmp_path / "copy.db", "no project"),
        ("replay", 2, "no finished plan"),
    ]:
        assert message in milkrun(*arguments, status=2).err


def test_backup(project, tmp_path):
    head = milkrun("backup", tmp_path / "copy.db", "--json").json["head"]
    milkrun("backup", tmp_path / "copy.db", status=2)
    milkrun("backup", tmp_path / "copy.db", "--force")
    assert head in milkrun("--project", tmp_path / "copy.db", "audit", "--verify").out


def test_runs_that_were_limited_by_time_replay(project):
    limits = (Options(seconds=0.2), Options(seconds=0.2, threads=2), Options(method="paper"))
    ids = [queue(project, options=options, p=0.5)[0] for options in limits]
    assert "ended 4 runs" in milkrun("worker").err
    for run_id in (2, *ids):
        assert milkrun("replay", run_id, "--json").json["identical"]
    assert "differs in 6 of 6 routes" in milkrun("replay", 1, status=1).out  # not a solver's plan


def test_a_service_waits_for_runs_and_stops_cleanly(project):
    with spawn("worker", "--stay") as service:
        try:
            until(lambda: get_run(project, 2).status == "done", 900)
            [later] = queue(project, options=SWEEP)
            until(lambda: get_run(project, later).status == "done")
        finally:
            service.send_signal(signal.SIGTERM)
        assert service.wait(120) == 0
    assert sql(project.path, "SELECT * FROM worker") == []


def test_dask_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "milkrun[dask]" in milkrun("worker", "--dask", "", status=2).err
