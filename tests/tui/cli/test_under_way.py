"""AB 1 leaves at 08:00 for e1 (08:10), e2 (08:25) and e3 (08:40). CD 2 has n1."""

import csv
from dataclasses import replace

import pytest

from engine.evaluation.limits import in_minutes
from store.instances.versions import load_instance, save_instance
from store.project.file import open_project
from tests.store.days.setting import adopted, adopted_fleet, commit
from tests.tui.cli.running import milkrun

DATE = "2024-03-04"


def day(*arguments, **options):
    return milkrun("day", "north", DATE, *arguments, **options)


def stops(result):
    return {route["vehicle_id"]: " ".join(route["stops"]) for route in result.json["routes"]}


def outcomes(result):
    return {each["order"]: tuple(each.values())[2:] for each in result.json["outcomes"]}


@pytest.fixture
def file(tmp_path):
    def written(text):
        (path := tmp_path / "file.csv").write_text(text)
        return path

    with open_project() as project:
        adopted_fleet(project)
    day("--orders", written("e1\ne2\ne3\nn1\n"), "--commit")
    return written


def test_a_late_order_goes_on_no_vehicle_that_has_left(file):
    late = file("w1\n")
    unaware = day("--add", late, "--json")
    assert "w1" in stops(unaware)["CD 2"]
    assert "should have left by now: CD 2 at 08:00" in unaware.err
    assert "should have left" not in day("--driver", "AB 1=Di").err
    aware = day("--add", late, "--now", "08:13", "--json")
    assert stops(aware) == {"AB 1": "e1 e2 e3", "CD 2": "n1", "Truck": "w1"}
    assert "should have left" not in aware.err
    assert (
        "w1" in stops(day("--add", late, "--now", "08:05", "--not-left", "CD 2", "--json"))["CD 2"]
    )
    assert (
        "w1"
        in stops(day("--add", late, "--now", "08:05", "--late", "CD 2=08:07", "--json"))["CD 2"]
    )


def test_a_bad_day(file, tmp_path):
    late = day("--now", "08:15", "--delay", "AB 1=30").out
    assert "LATE: e3 would be reached 10 min late" in late
    assert "┃ now, 08:15" in late
    assert "LATE" not in day("--now", "08:15", "--delay", "AB 1=30", "--repair").out
    cancelled = day("--now", "08:16", "--drop", "e2", "--commit", "--reason", "cancelled")
    assert "Ring AB 1 (Ann): skip e2 and bring the goods back." in cancelled.out
    broken = day("--now", "08:20", "--out", "AB 1", "--commit", "--reason", "clutch", "--json")
    assert stops(broken) == {"AB 1": "e1", "CD 2": "n1", "Truck": "e3"}
    assert "e3 needs picking again" in broken.err
    assert broken.json["ring"] == [
        "Ring AB 1 (Ann): do not deliver e3.",
        "Ring Truck (Cy): take e3; leave at 08:20.",
    ]
    assert "has been to e1" in day("--drop", "e1", status=2).err
    picking = milkrun("export", "north", "--day", DATE, "--format", "picking").out
    assert ("e3" in picking, "e1" in picking) == (True, False)
    milkrun("export", "north", "--day", DATE, "-o", tmp_path / "sheets.html")
    milkrun("audit", "--verify")


@pytest.mark.parametrize(
    ("news", "said", "back"),
    [
        (["--now", "08:12"], "Left the depot at 08:00, broke down at 08:12", ""),
        (["--now", "08:20"], "Left the depot at 08:00, broke down at 08:20", ""),
        (["--done", "e1"], "Left the depot at 08:00, broke down ·", ""),
        (["--now", "11:00"], "Leaves the depot at 08:00, back at 09:15", "09:15"),
    ],
)
def test_a_trip_that_ended_in_a_breakdown_is_not_said_to_be_back(file, news, said, back):
    def exported(form):
        return milkrun("export", "north", "--day", DATE, "--format", form).out

    shown = day(*news, "--out", "AB 1", "--commit", "--reason", "clutch").out
    assert ("AB 1 (Ann) broke down" in shown) == (not back)
    sheets = exported("text")
    assert said in sheets and sheets.count("Broke down") == (not back)
    assert ("AB 1 · Ann · broke" in sheets) == (not back)
    first = next(csv.DictReader(exported("csv").splitlines()))
    assert (first["return"], "broke down" in first["note"]) == (back, not back)


def test_a_breakdown_before_the_first_stop_can_be_committed(file):
    arguments = ("--now", "08:05", "--out", "AB 1", "--commit", "--reason", "clutch", "--json")
    broken = day(*arguments)
    assert "AB 1" not in stops(broken) and broken.json["revision"] == 2
    assert [each["news"] for each in broken.json["under_way"]["news"]] == ["breakdown"]
    assert day(*arguments).json["revision"] == 2


def test_outcomes_are_sealed_corrected_and_told_apart_from_the_plan(file):
    assert outcomes(day("--done", "e1", "--json")) == {"e1": ("delivered", None, "")}
    assert outcomes(day("--json")) == {}
    day("--done", "e1=08:40", "--failed", "n1=<b>closed", "--commit")
    assert "e3 would be reached 5 min late" in day("--now", "08:41").out
    assert "has an outcome" in day("--drop", "n1", status=2).err
    answer = milkrun("audit", "--customer", "n1").out
    assert "was stop 1 of CD 2" in answer and "Outcome: failed (<b>closed)" in answer
    assert "no outcome is recorded" in milkrun("audit", "--customer", "e2").out
    day("--done", "n1", "--commit")
    assert "Recorded before: failed" in milkrun("audit", "--customer", "n1").out
    assert milkrun("audit", "--customer", "n1", "--json").json[0]["result"] == "delivered"
    closed = day("--failed", "e2=refused", "--close", "AB 1", "--commit", "--json")
    assert (closed.json["revision"], outcomes(closed)["e3"][0]) == (1, "delivered")
    rows = csv.DictReader(
        milkrun("export", "north", "--day", DATE, "--format", "csv").out.splitlines()
    )
    assert [row["outcome"] for row in rows] == ["delivered", "failed", "delivered", "delivered"]
    assert "e2" not in outcomes(day("--reopen", "e2", "--commit", "--json"))
    assert len(milkrun("audit", "--kind", "outcome", "--json").json) == 4
    milkrun("audit", "--verify")


def test_a_file_of_outcomes(file):
    text = (
        "Scans\nKundennr.;Status;Timestamp;Comment\ne1;OK;04.03.2024 08:20;\n"
        "e2;Delivered;04.03.2024 08:50;\ne2;not delivered;04.03.2024 08:35;nobody in\n"
        "e3;pending;;\nn1;refused;04.03.2024 08:12;\nzz;ok;01.03.2024 10:00;\n"
    )
    read = day("--outcomes", file(text), "--commit", "--json")
    assert outcomes(read) == {
        "e1": ("delivered", 500, ""),
        "e2": ("delivered", 530, ""),
        "n1": ("failed", 492, "refused"),
    }
    assert "other dates than 2024-03-04 were left out: 1" in read.err
    day("--outcomes", file(text), "--commit")
    assert len(milkrun("audit", "--kind", "outcome", "--json").json) == 1


def test_the_time_of_an_outcome_may_name_its_month(file):
    text = (
        'id,outcome,time\ne1,ok,4 Mar 2024 08:20:00\ne2,ok,"March 4, 2024 8:50 AM"\n'
        "n1,ok,04-MAR-2024 08:12\ne3,ok,1. März 2024 09:00\n"
    )
    read = day("--outcomes", file(text), "--json")
    assert {id_: each[1] for id_, each in outcomes(read).items()} == {
        "e1": 500,
        "e2": 530,
        "n1": 492,
    }
    assert "other dates than 2024-03-04 were left out: 1" in read.err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("id,outcome\ne1,delivered\nzz,failed\n", "row 3, column id: zz is neither"),
        ("id,outcome\ne1,perhaps\n", "is neither delivered nor failed"),
        ("id,outcome,time\ne1,failed,soon\n", "row 2, column time"),
        ("id,weight\ne1,3\n", "no column outcome"),
        ("id,outcome,reason\ne1,failed,shut, again\n", "more cells than the header"),
        ("", "empty|no outcomes"),
    ],
)
def test_a_faulty_file_of_outcomes_stores_nothing(file, text, said):
    error = day("--outcomes", file(text), "--commit", status=2).err
    assert any(words in error for words in said.split("|"))
    assert outcomes(day("--json")) == {}


def test_a_days_sheets_have_a_place_to_tick_and_sign(file):
    assert milkrun("export", "north", "--day", DATE, "--format", "text").out.count("[ ] ___") == 4
    assert "[ ] ___" not in milkrun("export", "1", "--format", "text").out
    assert "Signature" in milkrun("export", "north", "--day", DATE, "--format", "html").out


def test_a_further_order_of_a_customer_does_not_join_goods_that_have_left(file):
    day("--orders", file("order,id,weight\nA1,e2,10\n"), "--commit", "--reason", "numbers")
    late = day("--add", file("order,id,weight\nA2,e2,5\n"), "--now", "08:05", "--json")
    assert [route["order_numbers"] for route in late.json["routes"]] == [[["A1"]], [["A2"]]]


def test_an_edit_of_the_instance_moves_only_what_is_to_come(file):
    def arrivals(result):
        return [visit["arrival"] for visit in result.json["routes"][0]["schedule"]]

    with open_project() as project:
        save_instance(project, replace(load_instance(project, "north"), speed=120))
    first, _, last = arrivals(day("--now", "08:27", "--json"))
    assert (first, last) == (490, 515)


def test_a_trip_that_was_closed_before_its_time_is_not_loading(file):
    said = day("--now", "07:30", "--close-day").out
    assert "AB 1: returning, after 3 of 3 stops" in said and "loading," not in said


def test_lateness_is_rounded_up_wherever_it_is_told():
    assert [in_minutes(late) for late in (0.2, 47.3, 10 + 1e-9)] == ["1 min", "48 min", "10 min"]


def test_left_is_refused_for_a_vehicle_that_is_on_its_way(file):
    assert "after 0 of 3 stops" in day("--now", "07:30", "--left", "AB 1").out
    refused = day("--now", "08:15", "--left", "AB 1", status=2)
    assert "AB 1 has left already, and has 2 stops to come" in refused.err


def test_news_before_the_first_shift_goes_by_its_time(file):
    def departures(result):
        return [route["departure"] for route in result.json["routes"]]

    assert departures(day("--now", "07:50", "--delay", "AB 1=5", "--json")) == [485, 480]
    assert "07:40 is past" in day("--now", "07:50", "--not-left", "AB 1=07:40", status=2).err
    left = day("--now", "07:50", "--left", "AB 1", "--commit", "--reason", "early", "--json")
    assert departures(left) == [470, 480]
    assert "AB 1: to e1, after 0 of 3 stops" in day("--now", "07:55").out
    assert "AB 1: at e1" in day("--now", "08:01").out


def test_without_a_shift_nobody_is_said_to_be_served_at_night(tmp_path):
    with open_project() as project:
        adopted(project)
        save_instance(project, replace(load_instance(project, "north"), speed=60))
        commit(project, "e1")
    assert "planned for +0:10" in milkrun("audit", "--customer", "e1").out
    (late := tmp_path / "late.txt").write_text("n1\n")
    said = day("--left", "1", "--add", late).out
    assert "take n1." in said and "00:" not in said
