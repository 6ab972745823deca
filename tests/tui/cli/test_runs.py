"""Instances, scenarios and the queue, from the command line."""

import csv
import io

import pytest

from store.instances.versions import save_instance
from store.jobs.ending import Ending, end_run
from store.project.tables import JobRow
from store.runs import Status
from tests.store.helpers import finish_with, queue, small_instance
from tests.tui.cli.running import milkrun
from tui.cli import run_view


@pytest.fixture
def north(project):
    save_instance(project, small_instance())
    return project


def column(key, *command):
    return [row[key] for row in milkrun(*command, "--json").json]


def test_demo_leaves_an_instance_of_its_name_alone(project):
    save_instance(project, small_instance("demo"))
    assert milkrun("demo", "--json").json["customers"] == 6


def test_scenarios_from_one_p_and_from_a_file(north, tmp_path):
    milkrun("scenario", "north", "quiet", "--p", "30%")
    (tmp_path / "p.csv").write_text("id;probability\nc1;0,9\n")
    saved = milkrun("scenario", "north", "own", "--from", tmp_path / "p.csv", "--p", 0.2, "--json")
    assert list(saved.json["probabilities"].values()) == [0.9] + [0.2] * 5
    assert column("mean_p", "scenarios") == pytest.approx([1.9 / 6, 0.3])
    assert column("probability", "scenarios", "north", "quiet") == [0.3] * 6
    for wrong in ([], ["--p", 1, "--learn"], ["--p", 1, "--weekday", "mon"], ["--learn"]):
        milkrun("scenario", "north", "bad", *wrong, status=2)


def test_a_scenario_is_learned_from_past_orders(north, tmp_path):
    (tmp_path / "past.csv").write_text("date,id\n2026-03-02,c1\n2026-03-03,c2\n2026-03-09,c1\n")
    milkrun("history", "import", "north", tmp_path / "past.csv")
    learned = milkrun("scenario", "north", "mon", "--learn", "--weekday", "mon", "--json").json
    chances = learned["probabilities"]
    assert chances["c1"] > chances["c2"] == chances["c3"] > 0


def test_archiving_hides_and_restoring_shows(north):
    milkrun("scenario", "north", "quiet", "--p", 0.3)
    milkrun("archive", "north", "--scenario", "quiet")
    assert (column("name", "scenarios"), column("name", "instances")) == ([], ["north"])
    milkrun("archive", "north")
    assert column("name", "instances") == []
    assert column("archived", "instances", "--archived") == [True]
    milkrun("archive", "north", "--restore")
    assert column("name", "instances") == ["north"]


def test_run_waits_for_a_real_worker(north, monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    runs = milkrun("run", "north", "--p", "0.1,0.5", "--method", "sweep", "--wait", "--json").json
    assert [(run["scenario"], run["status"]) for run in runs] == [
        ("p=0.1", "done"),
        ("p=0.5", "done"),
    ]
    assert milkrun("show", 2, "--json").json == runs[1] == milkrun("runs", "--json").json[0]
    assert f"expected {runs[1]['plan']['expected_length']:.1f}" in milkrun("show", 2).out


def test_a_grid_is_queued_followed_cancelled_and_queued_again(north):
    assert column("p", "run", "north", "--across-p", "--seed", "1-2")[::2] == [
        0.1,
        0.3,
        0.5,
        0.7,
        0.9,
    ]
    [single] = milkrun("run", "north", "--json").json
    assert (single["status"], single["plan"], single["grid"]) == ("queued", None, None)
    finish_with(north, 1)
    assert column("progress", "grids") == [pytest.approx(0.1)]
    assert column("status", "cancel", "--grid", 1) == ["cancelled"] * 9
    said = "It was cancelled before it had a plan. To queue it again: milkrun requeue 2"
    assert said in milkrun("show", 2).out
    assert "Runs 2, 3" in milkrun("wait", "--grid", 1, status=1).err
    assert column("grid", "requeue", "--grid", 1) == [2] * 9
    assert column("id", "cancel", "--all") == [*range(11, 21)]
    assert "already ended" in milkrun("cancel", 1, status=2).err
    for wrong in ([], [99], ["--grid", 9], [1, "--all"]):
        milkrun("cancel", *wrong, status=2)


def test_cancel_names_the_runs_that_had_ended(north):
    first, second = queue(north, 2)
    finish_with(north, first)
    result = milkrun("cancel", first, second, "--json")
    assert [run["id"] for run in result.json] == [second]
    assert "Already ended: run 1." in result.err


def test_bad_usage_queues_nothing(north, monkeypatch):
    assert "Choose one" in milkrun("run", "north", "--across-p", "--p", 0.2, status=2).err
    with monkeypatch.context() as patch:
        patch.setenv("MILKRUN_WORKERS", "many")
        milkrun("run", "north", status=2)
    assert column("id", "runs") == []


def test_a_failed_run_fails_the_wait_with_its_cause(north):
    [run_id] = queue(north)
    with north.write() as session:
        end_run(north, session.get_one(JobRow, run_id), Ending(Status.FAILED, error="No memory."))
    assert "Run 1: failed. No memory." in milkrun("wait", 1, status=1).err
    milkrun("show", 1, "--csv", status=2)


def test_ctrl_c_stops_the_waiting_and_not_the_run(north, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(run_view, "wait_for", interrupted)
    assert "milkrun cancel 1" in milkrun("run", "north", "--wait", status=1).err
    assert column("status", "runs") == ["queued"]


def test_a_run_starts_from_another(north):
    finish_with(north, *queue(north))
    assert column("start_run", "run", "north", "--start", 1) == [1]
    assert "no plan" in milkrun("run", "north", "--start", 2, status=2).err


def test_runs_sort_filter_and_keep_notes_as_text(north):
    milkrun("run", "north", "--p", "0.5,0.1,0.9", "--method", "sweep")
    for run_id in (1, 2):
        finish_with(north, run_id)
    milkrun("note", 1, "=cmd() \x1b[2J[/b]")
    assert column("id", "runs") == [3, 2, 1]
    assert column("id", "runs", "--sort", "expected_length") == [2, 1, 3]
    assert column("id", "runs", "--status", "queued,failed") == [3]
    assert column("id", "runs", "--find", "cmd") == [1]
    assert column("plan", "runs", "--no-plans") == [None] * 3
    assert "=cmd() [/b]" in milkrun("runs").out
    rows = list(csv.DictReader(io.StringIO(milkrun("runs", "--csv").out)))
    assert rows[2]["note"] == "'=cmd() [/b]"
    assert "1 of 3 runs" in milkrun("runs", "--limit", 1).err
    for wrong in (["--sort", "size"], ["--status", "ok"], ["--instance", "nort"], ["--grid", 9]):
        milkrun("runs", *wrong, status=2)
