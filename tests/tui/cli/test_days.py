import pytest

from store.project.file import open_project
from tests.store.days.setting import finished_run
from tests.tui.cli.running import milkrun


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    with open_project() as project:
        finished_run(project)

    def write(text):
        path = tmp_path / "orders.csv"
        path.write_text(text)
        return path

    return write


def day(*arguments, **options):
    return milkrun("day", "north", "2024-03-04", *arguments, **options)


def test_a_day_needs_a_standing_plan_and_orders(write):
    assert "adopt" in day("--orders", write("e1"), status=2).err
    assert milkrun("adopt", 1, "--json").json["instance"] == "north"
    assert "--orders" in day(status=2).err
    assert "Did you mean e2" in day("--orders", write("e22"), status=2).err
    assert "no vehicle 7" in day("--orders", write("e1"), "--out", 7, status=2).err
    milkrun("day", "north", "soon", "--orders", write("e1"), status=2)


def test_a_preview_stores_nothing_and_names_what_moved_or_stayed_behind(write):
    milkrun("adopt", 1)
    orders = write("id,weight,x,y\ne1,,,\ne2,,,\ne3,60,,\nn1,,,\nw1,500,,\nz,1,0,5\n")
    result = day("--orders", orders, "--json")
    data = result.json
    assert [(route["route"], route["stops"]) for route in data["routes"]] == [
        (1, ["e2", "e3"]),
        (2, ["e1", "n1", "z"]),
    ]
    assert [move["cause"] for move in data["moved"]] == ["no_room", "one_off"]
    assert data["unserved"][0]["customer"] == "w1" and "UNSERVED w1" in result.err
    assert "* e1 is on Route 2 (from route 1: no room)" in day("--orders", orders).out
    assert milkrun("history", "list", "north", "--json").json == []


def test_commits_revisions_and_history(write):
    milkrun("adopt", 1)
    for _ in range(2):
        assert day("--orders", write("e1\nn1"), "--commit", "--json").json["revision"] == 1
    assert "--reason" in day("--orders", write("e1"), "--commit", status=2).err
    day("--orders", write("e1"), "--commit", "--reason", "x", "--revises", 0, status=1)
    day("--out", 1, "--commit", "--reason", "flat tyre")
    assert day("--orders", write("e1"), "--json").json["vehicles_out"] == [1]
    milkrun("day", "north", "2024-03-05", "--like", "2024-03-04", "--commit")

    rows = milkrun("history", "list", "north", "--revisions", "--json").json
    assert [(row["revision"], row["vehicles"]) for row in rows] == [(1, 2), (2, 1), (1, 2)]
    assert rows[0]["length"] == 40 and rows[0]["expected_length"] > 0
    assert "flat tyre" in milkrun("history", "show", "north", "2024-03-04").out
    first = milkrun("history", "show", "north", "2024-03-04", "--revision", 1, "--json").json
    assert first["vehicles_out"] == []
    assert milkrun("history", "plans", "north", "--json").json[0]["run"] == 1
    milkrun("audit", "--verify")


def test_replan_is_set_beside_keep(write):
    milkrun("adopt", 1)
    data = day(
        "--orders", write("e3\nn1\nn2"), "--mode", "replan", "--iterations", 99, "--json"
    ).json
    assert [(mode["mode"], mode["vehicles"]) for mode in data["modes"]] == [
        ("keep", 2),
        ("replan", 1),
    ]
    assert data["routes"][0]["route"] == 2


def test_past_orders_are_imported_only_when_clear(write):
    def imported(*options, **status):
        path = write("date,id\n01/02/2024,e1\n01/02/2024,gone\n")
        return milkrun("history", "import", "north", path, *options, **status)

    assert "--day-first" in imported(status=2).err
    assert "--skip-unknown" in imported("--day-first", status=2).err
    assert "gone" in imported("--day-first", "--skip-unknown").err
    [row] = milkrun("history", "list", "north", "--json").json
    assert (row["date"], row["orders"]) == ("2024-02-01", 1)


def test_a_vehicle_that_is_back_takes_its_stops_again(write):
    milkrun("adopt", 1)
    day("--orders", write("e1\nn1\nw1"), "--out", 2, "--commit")
    assert "Vehicle 1 is not out" in day("--back", 1, status=2).err
    data = day("--back", 2, "--commit", "--reason", "mended", "--json").json
    assert (data["vehicles_out"], data["moved"], data["revision"]) == ([], [], 2)
    assert "only with --mode replan" in day("--seconds", 1).err


def test_p_as_0_comma_1_is_a_list(write):
    result = milkrun("run", "north", "--p", "0,1", "--json")
    assert [run["scenario"] for run in result.json] == ["p=0", "p=1"] and "0.1" in result.err
