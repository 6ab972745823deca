import csv
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tui.cli.running import milkrun, spawn
from tests.tui.line import Line


@pytest.fixture
def town(tmp_path):
    path = tmp_path / "town.txt"
    milkrun("generate", "--customers", 12, "--class", 3, "--seed", 1, "-o", path)
    return path


def test_generate_is_seeded_and_overwrites_only_when_told(town):
    again = ("generate", "--customers", 12, "--class", 3, "--seed", 1)
    assert milkrun(*again).out == town.read_text() != milkrun(*again[:-1], 2).out
    assert "--force" in milkrun(*again, "-o", town, status=2).err
    milkrun(*again, "-o", town, "--force")
    milkrun("generate", "--customers", 12, "--class", 6, status=2)


def test_solve_prints_one_plan_in_three_ways_and_stores_nothing(town):
    command = ("solve", town, "--method", "sweep", "--p", "50%")
    plan = milkrun(*command, "--json").json
    assert sorted(int(stop) for route in plan["routes"] for stop in route["stops"]) == [
        *range(1, 13)
    ]
    rows = list(csv.DictReader(io.StringIO(milkrun(*command, "--csv").out)))
    assert [row["sequence"].split(" > ") for row in rows] == [r["stops"] for r in plan["routes"]]
    text = milkrun("--ascii", *command, "--layouts", "--map").out
    assert f"expected {plan['expected_length']:.1f}" in text
    assert text.isascii()
    assert text.count(" door") == plan["vehicles_used"]
    assert "D depot" in text
    assert not Path(os.environ["MILKRUN_PROJECT"]).exists()


def test_the_independent_checker_accepts_the_json(shared):
    file = shared / "benchmark" / "2l_cvrp0102.txt"
    plan = milkrun("solve", file, "--iterations", 500, "--p", 0.3, "--json").out
    checker = [sys.executable, shared / "check_plan.py", file, "--p", "0.3"]
    subprocess.run(checker, input=plan, text=True, check=True)


def test_a_plan_over_the_fleet_warns_beside_clean_json(town):
    result = milkrun("solve", town, "--method", "sweep", "--vehicles", 1, "--json")
    assert result.json["within_fleet"] is False
    assert "but the fleet has 1" in result.err


def test_settings_give_the_defaults_and_options_override_them(town, tmp_path):
    (tmp_path / "config.toml").write_text('[solve]\nmethod = "sweep"\nmax_stops = 1\n')
    plan = milkrun("solve", town, "--json").json
    assert (plan["method"], plan["vehicles_used"]) == ("sweep", 12)
    assert milkrun("solve", town, "--max-stops", 2, "--json").json["vehicles_used"] < 12


def test_a_start_is_never_made_worse(town, tmp_path):
    good = milkrun("solve", town, "--iterations", 2000, "--json")
    (tmp_path / "plan.json").write_text(good.out)
    again = milkrun("solve", town, "--iterations", 1, "--start", tmp_path / "plan.json", "--json")
    assert again.json["expected_length"] <= good.json["expected_length"] + 1e-9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--p", "2"], "--p"),
        (["--seconds", "nan"], "--seconds"),
        (["--seconds", "1", "--iterations", "5"], "Choose one"),
        (["--method", "sweep", "--lifo"], "Use --method search"),
        (["--risk", "60%"], "from 0 to 0.5, not 0.6"),
        (["--capacity", "1"], "a vehicle carries 1"),
        (["--start", "missing.json"], "missing.json"),
    ],
)
def test_bad_input_exits_2(town, options, message):
    result = milkrun("solve", town, *options, status=2)
    assert message in result.err
    assert result.out == ""


def test_a_terminal_sees_progress_and_ctrl_c_keeps_the_best_plan(town):
    milkrun("solve", town, "--iterations", 1)  # compiles, if need be
    ours, theirs = os.openpty()
    process = spawn("solve", town, "--iterations", 10**10, "--json", stderr=theirs)
    try:
        line = Line(ours, process)
        line.send(b"", until=", best ")
        process.send_signal(signal.SIGINT)
        line.send(b"", until="best plan so far")
        assert '"routes"' in process.communicate(timeout=120)[0]
        assert process.returncode == 0
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
