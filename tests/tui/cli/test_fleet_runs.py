"""Own routes, modes and --strict, through the commands."""

import pytest

from store.config import project_path
from tests.store.helpers import sql
from tests.tui.cli.running import milkrun


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    """Run 1 has two neighbours on a vehicle each, and the fleet has only one."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.csv").write_text("id,x,y,weight\ndepot,0,0,0\na,30,0,6\nb,30,0,6\n")
    (tmp_path / "rounds.csv").write_text("id,route\na,1\nb,2\n")
    milkrun("import", "town.csv", "--capacity", 10, "--vehicles", 1, "--speed", 60)
    return milkrun("run", "town", "--routes", "rounds.csv")


def test_own_routes_are_printed_with_their_times(town):
    assert "town · given · expected 120.0 · 2 vehicles (fleet 1)" in town.out
    assert "─ 1:00 h" in town.out and "needs 2 vehicles" in town.err
    assert "1  a   +0:30" in milkrun("show", 1, "--stops").out
    assert [run["id"] for run in milkrun("runs", "--method", "given", "--json").json] == [1]


@pytest.mark.parametrize(
    "command",
    [
        "show 1",
        "wait 1 --json",
        "run town --routes rounds.csv",
        "simulate 1 --days 1",
        "solve town.csv --capacity 10 --vehicles 1 --iterations 5",
    ],
)
def test_strict_prints_the_same_and_fails(command):
    lenient, strict = milkrun(*command.split()), milkrun(*command.split(), "--strict", status=1)
    assert strict.out.count("\n") == lenient.out.count("\n") > 0 and "Error" in strict.err


@pytest.mark.parametrize("command", ["show", "wait"])
def test_an_altered_plan_is_not_printed(command):
    change = """UPDATE plan SET content = json_remove(content, '$.routes[1]')"""
    sql(project_path(), "DROP TRIGGER plan_no_update", change)
    refused = milkrun(command, 1, status=1)
    assert "No route serves b" in refused.err and not refused.out


def test_strict_passes_a_plan_within_the_fleet():
    milkrun("solve", "town.csv", "--capacity", 12, "--vehicles", 1, "--iterations", 5, "--strict")


def test_a_price_implies_steady_days_and_several_make_a_plot():
    one = milkrun("simulate", 1, "--days", 1, "--move-price", "2.5", "--json").json
    assert (one["mode"], one["move_price"], one["mean_hours"]) == ("steady", 2.5, 1)
    assert "stops moved" in milkrun("simulate", 1, "--days", 1, "--move-price", "1,4").out
    rows = milkrun("compare", 1, "--table", "prices", "--days", 1, "--json").json
    assert [row["mode"] for row in rows] == ["keep", *["steady"] * 5, "replan"]
    [found] = milkrun("compare", 1, "--mode", "replan", "--days", 1, "--json").json["trade_offs"]
    assert found["mode"] == "replan"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("simulate 1 --mode calm", "must be keep, steady, replan"),
        ("simulate 1 --mode keep --move-price 1", "is for --mode steady"),
        ("simulate 1 --move-price -1", "numbers from 0 up"),
        ("run town --routes rounds.csv --p 0.1,0.2", "makes one run"),
        ("run town --routes rounds.csv --seconds 5", "no options of the search"),
        ("run town --sheet one", "about the file of --routes"),
    ],
)
def test_options_that_do_not_go_together_are_refused(command, cause):
    assert cause in milkrun(*command.split(), status=2).err
