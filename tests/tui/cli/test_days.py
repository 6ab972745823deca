from dataclasses import replace

import pytest

from store.days.history import history_mark, past_orders
from store.instances.versions import load_instance
from store.project.file import open_project
from tests.store.days.setting import adopted_fleet, finished_run
from tests.tui.cli.running import milkrun


@pytest.fixture
def write(tmp_path, monkeypatch, few_typical_days):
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


def test_an_unknown_id_is_left_out_only_on_request(write):
    milkrun("adopt", 1)
    assert "no customer" in day("--orders", write("e1\nzzz"), status=2).err
    result = day("--orders", write("e1\nzzz"), "--skip-unknown", "--json")
    assert [order["id"] for order in result.json["orders"]] == ["e1"] and "zzz" in result.err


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


@pytest.fixture
def fleet(write):
    with open_project() as project:
        adopted_fleet(project)


def driven(data):
    return {route["vehicle_id"]: " ".join(route["stops"]) for route in data["routes"]}


def test_strict_fails_on_an_unserved_stop_but_still_commits(write):
    milkrun("adopt", 1)
    day("--orders", write("e1"), "--strict")
    orders = write("id,weight\ne1,500\n")
    day("--orders", orders)
    assert "is committed" in day("--orders", orders, "--strict", "--commit", status=1).err
    assert milkrun("history", "list", "north", "--json").json[0]["unserved"] == 1


@pytest.mark.parametrize(("price", "vehicles"), [(1, 1), (1000, 2)])
def test_steady_moves_a_stop_only_if_that_saves_its_price(write, price, vehicles):
    milkrun("adopt", 1)
    data = day("--orders", write("e3\nn1\nn2"), "--mode", "steady", "--move-price", price, "--json")
    assert (data.json["vehicles_used"], data.json["move_price"]) == (vehicles, price)
    assert [mode["mode"] for mode in data.json["modes"]] == ["keep", "steady"]


def test_adopting_tells_of_a_typical_day(project):
    finished_run(project)
    said = milkrun("adopt", 1).out
    assert "about 3 stops" in said and "With Steady" in said and "20 made-up days" in said
    keep, steady = milkrun("adopt", 1, "--json").json["typical_day"]["modes"]
    assert keep["moved_share"] == 0 and steady["cost"] <= keep["cost"]


def test_vehicles_go_by_name_and_the_record_names_their_drivers(write, fleet):
    said = day("--orders", write("e1\nn2"), "--commit", "--stops").out
    assert "cost 160.0" in said and "Ann" in said and "08:10" in said
    assert "It has AB 1, CD 2, Truck" in day("--out", "XY", status=2).err
    assert driven(day("--out", "ab 1", "--json").json).keys().isdisjoint({"AB 1"})
    assert "n2" in day("--swap", "CD 2=Truck", status=2).err
    data = day("--swap", "AB 1=CD 2", "--commit", "--reason", "swap", "--json").json
    assert driven(data) == {"CD 2": "e1", "AB 1": "n2"}
    now, before = milkrun("audit", "--customer", "e1", "--json").json
    assert (now["vehicle_id"], now["driver"], before["driver"]) == ("CD 2", "Bob", "Ann")
    assert "driven by Bob, planned for 08:10" in now["outcome"]
    assert "AB 1 (Ann), CD 2 (Bob)" in milkrun("audit").out
    [row] = milkrun("history", "list", "north", "--json").json
    assert (row["length"], row["cost"]) == (60, 160)


def test_a_hired_vehicle_has_the_access_of_its_like(write, fleet):
    out = ("--orders", write("n2"), "--out", "AB 1", "--out", "CD 2", "--json")
    assert "like=" in day(*out, "--hire", "HX", status=2).err
    assert "no colour" in day(*out, "--hire", "like=Truck; colour=red", status=2).err
    assert day(*out, "--hire", "HX; like=Truck").json["unserved"][0]["customer"] == "n2"
    for _ in range(2):
        data = day(*out, "--hire", "HX; like=AB 1; fixed cost=150; driver=Di", "--commit").json
    assert (driven(data), data["expected_cost"], data["revision"]) == ({"HX": "n2"}, 190, 1)
    assert "Di" in milkrun("export", "north", "--day", "2024-03-04", "--format", "text").out


def test_a_late_start_and_a_days_own_times_are_obeyed(write, fleet):
    day("--orders", write("id,service,ready\ne1,30,08:20\n"), "--commit")
    [route] = day("--json").json["routes"]
    assert (route["departure"], route["return"]) == (500, 550)
    [route] = day("--late", "AB 1=09:30", "--json").json["routes"]
    assert (route["vehicle_id"], route["departure"]) == ("AB 1", 570)
    assert "needs a =" in day("--late", "AB 1", status=2).err
    assert "AB 1 leaves at 08:00, not 08:20." in day("--orders", write("e1")).err


def test_a_corrected_column_is_remembered_once_a_day_is_committed(write):
    milkrun("adopt", 1)
    orders = write("id,blob\ne1,7\n")

    def weight(*options):
        return day("--orders", orders, "--json", *options).json["orders"][0]["weight"]

    assert [weight("--column", "B=weight"), weight()] == [7, 30]
    assert [weight("--column", "B=weight", "--commit"), weight()] == [7, 7]


def test_past_orders_keep_their_sizes_in_any_unit(write):
    def imported(rows):
        milkrun("history", "import", "north", write(f"date,id,weight,quantity\n{rows}"))

    imported("2024-02-01,e1,12,3\n2024-02-01,e2,,\n")
    with open_project() as project:
        mark, in_grams = (
            history_mark(project),
            replace(load_instance(project, "north"), weight_unit="g"),
        )
        imported("2024-02-01,e1,13,1\n2024-02-01,e2,,\n")
        [(_, then)] = past_orders(project, "north", in_grams, 9, mark)
        [(_, now)] = past_orders(project, "north", in_grams, 9)
    assert [(order.weight, len(order.items)) for order in then] == [(12_000, 3), (30, 1)]
    assert now[0].weight == 13_000


def test_a_late_order_leaves_a_committed_steady_day_as_it_is(write):
    milkrun("adopt", 1)
    steady = ("--mode", "steady", "--move-price", 1)
    day("--orders", write("id,weight\ne3,20\nn1,20\nn2,20"), *steady, "--commit")
    result = day("--add", write("w1\ne3"), "--drop", "n1", "--json")
    assert "w1 goes on Route 2" in result.err
    routes = [(set(route["stops"]), route["weight"]) for route in result.json["routes"]]
    assert routes == [({"e3", "n2", "w1"}, 70)]
    assert "e1 has no order" in day("--drop", "e1", status=2).err
    assert "--add" in day("--orders", write("w1")).err


def test_columns_named_by_position_are_remembered_for_files_of_that_shape(write):
    def weights(text, *options):
        data = day("--orders", write(text), "--json", *options).json
        return {order["id"]: order["weight"] for order in data["orders"]}

    milkrun("adopt", 1)
    weights("e1,7\nn1,8\n", "--column", "1=id", "--column", "2=weight", "--commit")
    assert weights("e2,5\nn2,6\n") == {"e2": 5, "n2": 6}
    assert weights("e2\nn2\n") == {"e2": 30, "n2": 30}
