"""Orders by number, priorities, parts and carry-over, through the commands."""

import csv
import datetime as dt
import io

import pytest

from store.days.outcomes import Report, Result, record_outcomes
from store.project.file import open_project
from tests.store.days.setting import adopted, adopted_fleet
from tests.tui.cli.running import milkrun


@pytest.fixture
def file(tmp_path):
    def written(*lines):
        (path := tmp_path / f"orders-{abs(hash(lines))}.csv").write_text("\n".join(lines))
        return path

    return written


@pytest.fixture
def one_truck():
    with open_project() as project:
        adopted(project, vehicles=1)


@pytest.fixture
def fleet():
    with open_project() as project:
        adopted_fleet(project)


def day(number, *arguments, **options):
    return milkrun("day", "north", f"2024-03-{number:02}", *arguments, **options)


def export(number, kind):
    return milkrun("export", "north", "--day", f"2024-03-{number:02}", "--format", kind).out


def rows(number, *columns):
    table = csv.DictReader(io.StringIO(export(number, "csv")))
    return sorted(tuple(row[name] for name in columns) for row in table)


def test_numbers_go_from_the_file_to_sheets_exports_and_the_audit(fleet, file):
    orders = file(
        "Order no,id,weight,quantity", "S<1>,e1,20,1", ",e1,5,1", "S2,e1,30,1", "S3,n1,7,1"
    )
    done = day(4, "--orders", orders, "--commit", "--json").json
    east = done["routes"][0]
    assert (east["stops"], east["orders"], east["weight"]) == (["e1"], ["S<1>"], 55)
    assert east["order_numbers"] == [["S<1>", "S2"]]
    assert sorted(box["order"] for box in east["load"]) == ["S2", "S<1>", "S<1>"]
    assert rows(4, "order", "id", "date", "weight (kg)", "leg (km)") == [
        ("S2", "e1", "2024-03-04", "30", ""),
        ("S3", "n1", "2024-03-04", "7", "10.0"),
        ("S<1>", "e1", "2024-03-04", "25", "10.0"),
    ]
    assert "Orders S<1>, S2" in export(4, "text")
    assert "Orders S&lt;1&gt;, S2" in export(4, "html")
    assert (export(4, "picking").count("S<1>"), export(4, "picking").count("S2")) == (2, 1)
    day(4, "--drop", "S2", "--add", file("order,id,weight", "S3,n1,9"), "--commit", "--reason", "x")
    assert rows(4, "order", "weight (kg)") == [("S3", "9"), ("S<1>", "25")]
    latest, first = milkrun("audit", "--order", "S2").out.split("\n\n")
    assert "order S2 of e1 was not in the day" in latest
    assert "order S2 of e1 was stop 1 of AB 1" in first
    assert milkrun("audit", "--customer", "S3").out == milkrun("audit", "--order", "S3").out
    assert "with the number S9" in milkrun("audit", "--order", "S9", status=2).err
    milkrun("audit", "--verify")


def test_windows_part_a_customers_orders_and_usual_goods_count_once_a_visit(fleet, file):
    orders = file("order,id,window", "A,e1,08:00-09:00", "B,e1,10:00-11:00", "C,e1,08:00-09:00")
    found = day(4, "--orders", orders, "--json").json
    visits = [visit for route in found["routes"] for visit in route["schedule"]]
    assert [(each["customer"], each["order_numbers"]) for each in visits] == [
        ("e1", ["A", "C"]),
        ("e1", ["B"]),
    ]
    assert visits[0]["start"] <= 540 and visits[1]["start"] >= 600
    assert [(each["weight"], len(each["items"])) for each in found["orders"]] == [(30, 1)] * 2


def test_a_number_that_is_another_customers_id_must_be_told_apart(one_truck, file):
    day(4, "--orders", file("id,order", "e1,e2", "e2,7"), "--commit")
    assert "Write customer=e2 or order=e2" in day(4, "--drop", "e2", status=2).err
    assert day(4, "--drop", "order=e2", "--json").json["routes"][0]["stops"] == ["e2"]
    assert day(4, "--drop", "customer=e2", "--json").json["routes"][0]["stops"] == ["e1"]


@pytest.mark.parametrize("mode", ["keep", "steady", "replan"])
def test_the_least_urgent_wait_and_an_optional_order_is_no_failure(one_truck, file, mode):
    orders = file("id,weight,priority,prize", "e1,50,low,", "e2,50,,", "w1,50,high,", "n2,0,,1")
    budget = () if mode == "keep" else ("--iterations", "200")
    found = day(4, "--orders", orders, "--mode", mode, *budget, "--json").json
    assert [each["customer"] for each in found["unserved"]] == ["e1", "n2"]
    assert found["uncollected_prizes"] == 1
    day(4, "--orders", orders, "--drop", "e1", "--strict")


def test_a_must_names_who_makes_way(one_truck, file):
    day(4, "--orders", file("id,weight,priority", "e1,60,low", "e2,60,"), "--commit")
    assert "e2 makes way, and is UNSERVED" in day(4, "--must", "e1").err


def test_a_large_order_is_divided_for_the_day(fleet, file):
    orders = file("order,id,weight,quantity", "S1,e1,300,3")
    assert "To divide it, use --split" in day(4, "--orders", orders).out
    for _ in range(2):
        assert day(4, "--orders", orders, "--split", "--commit", "--json").json["revision"] == 1
    assert rows(4, "id", "order", "part", "weight (kg)") == [
        ("e1", "S1", "1 of 2", "200"),
        ("e1", "S1", "2 of 2", "100"),
    ]
    assert "Part 2 of 2 · Order S1" in export(4, "text")
    assert milkrun("audit", "--order", "S1").out.count("; part ") == 2
    assert day(4, "--drop", "S1", "--json").json["routes"] == []


def test_an_instance_remembers_to_divide_in_runs_days_and_simulations(file, tmp_path):
    table = file("id,x,y,weight,prize", "depot,0,0,,", "A,10,0,25,", "B,0,5,4,", "C,90,0,1,2")
    milkrun("import", table, "--name", "north", "--capacity", "10")
    quick = ("north", "--iterations", "200", "--wait", "--p", "0.9")
    assert "To divide it, use --split" in milkrun("run", *quick, status=2).err
    shown = milkrun("run", *quick, "--split").out
    assert "Divided: A in 3 parts" in shown and "left out: C" in shown
    assert "Part 3 of 3" in milkrun("export", "1", "--format", "text").out
    assert milkrun("simulate", "1", "--days", "5", "--json").json["unserved"] == 0
    assert "lacks" not in milkrun("adopt", "1").err
    found = day(4, "--orders", file("id,weight", "A,12", "B,4"), "--json").json
    assert sorted(route["weight"] for route in found["routes"])[-1] == 10 and not found["unserved"]
    own = milkrun("run", "north", "--routes", file("id,route", "A,1", "B,1"), "--json").json[0]
    assert [route["stops"] for route in own["plan"]["routes"]] == [["A", "B"], ["A"], ["A"]]
    milkrun("export", "north", "-o", again := tmp_path / "again.csv")
    assert milkrun("solve", again, "--iterations", "50", "--json").json["parts"]


@pytest.mark.full
@pytest.mark.parametrize("command", [("plan", "--adopt"), ("run", "--risk", "auto", "--wait")])
def test_plans_for_steady_days_divide_and_leave_out_too(file, tmp_path, command):
    ids = ["depot", "A", "B", "C"]
    matrix = file(
        *(",".join([a, *(b if not a else str(9 * (a != b)) for b in ids)]) for a in ("", *ids))
    )
    table = file("id,weight,prize,probability", "depot,,,", "A,25,,0.8", "B,4,,0.5", "C,15,2,0.5")
    milkrun("import", table, "--name", "north", "--capacity", "10", "--matrix", matrix, "--split")
    milkrun(command[0], "north", *command[1:], "--iterations", "300")
    plan = milkrun("show", "1", "--json").json["plan"]
    assert sorted(stop for route in plan["routes"] for stop in route["stops"]) == [*"AAAB"]
    assert plan["typical_day"]["unserved_share"] == 0
    assert "A/3" in milkrun("show", "1", "--stops", "--map").out
    milkrun("compare", "1", "--p", "0.5")


def left(number, *arguments):
    found = day(number, *arguments, "--json").json
    return [(each["order"], each["reason"]) for each in found.get("left_over", ())]


def test_what_is_left_is_offered_until_it_is_delivered_or_given_up(one_truck, file):
    orders = file(
        "order,id,weight,priority", "S1,e1,60,", "S2,e2,100,low", ",n1,45,low", "S4,w1,1,"
    )
    day(4, "--orders", orders, "--commit")
    with open_project() as project:
        record_outcomes(
            project, "north", dt.date(2024, 3, 4), [Report("S4", Result.FAILED, "shut")]
        )
    today = ("--orders", file("id,weight", "n1,10"))
    assert "Left from Mon 2024-03-04: order S2 of e2 (unserved), n1" in day(5, *today).err
    assert left(5, *today) == [
        ("S2", "unserved"),
        ("n1@2024-03-04", "unserved"),
        ("S4", "failed: shut"),
    ]
    for _ in range(2):
        assert left(5, *today, "--carry-over", "--commit") == []
    assert rows(5, "id", "order", "weight (kg)", "priority", "carried over from") == [
        ("e2", "S2", "", "", "2024-03-04"),
        ("n1", "", "10", "", ""),
        ("n1", "", "45", "", "2024-03-04"),
        ("w1", "S4", "1", "high", "2024-03-04"),
    ]
    assert "Order S4 · Carried over from Mon 2024-03-04" in export(5, "text")
    [order] = day(8, "--carry-over", "--json").json["orders"]
    assert (order["number"], order["weight"], order["priority"]) == ("S2", 100, 1)
    assert left(8, "--orders", file("order,id", "S2,e2")) == []  # the order system sent it again
    assert "Say why" in day(5, "--give-up", "S2", "--commit", status=2).err
    assert "has left an order S4" in day(5, "--give-up", "S4=x", "--commit", status=2).err
    day(5, "--give-up", "S2=bought elsewhere")
    assert left(8, *today) != []
    day(5, "--give-up", "S2=bought elsewhere", "--commit")
    assert left(8, *today) == []
    assert "bought elsewhere" in milkrun("audit").out
    day(4, "--done", "S4", "--commit")
    assert "since served or dropped on an earlier day: S4" in day(5).err


def test_outcomes_go_by_number_or_by_customer_and_a_late_order_gets_its_own_visit(fleet, file):
    def outcomes(*arguments):
        found = day(4, *arguments, "--json").json["outcomes"]
        return sorted((each["order"], each["outcome"]) for each in found)

    day(4, "--orders", file("id,order,weight", "e1,,5", "e1,S1,6"), "--commit")
    assert outcomes("--done", "e1") == [("S1", "delivered"), ("e1", "delivered")]
    late = ("--add", file("id,order,weight", "e1,S2,7"), "--now", "08:05")
    routes = day(4, *late, "--commit", "--reason", "late", "--json").json["routes"]
    assert [route["order_numbers"] for route in routes] == [[["S1"]], [["S2"]]]
    assert outcomes("--close", "AB 1") == [("S1", "delivered"), ("e1", "delivered")]
    day(4, "--failed", "S1=damaged", "--commit")
    [order] = day(5, "--carry-over", "--json").json["orders"]
    assert (order["number"], order["weight"]) == ("S1", 6)


def test_an_import_warns_only_of_orders_that_would_stop_a_run(tmp_path):
    path = tmp_path / "shops.csv"
    path.write_text("id,x,y,weight,prize\ndepot,0,0,,\nbig,1,1,15,\nmaybe,2,1,15,3\n")
    assert milkrun("import", path, "--capacity", 10).err.count("No plan can be made") == 1
    assert "No plan can be made" not in milkrun("import", path, "--capacity", 10, "--split").err
