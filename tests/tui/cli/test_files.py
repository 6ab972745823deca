import csv
import json

import pytest

from store.config import config_path
from store.days.order_files import with_remembered
from store.formats.readers.day_orders import read_orders
from store.instances.versions import list_instances, load_instance
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project
from tests.store.formats.samples import TABLE, workbook, written
from tests.store.helpers import SWEEP
from tests.tui.cli.running import milkrun

FLEET = ("--capacity", "5000", "--floor", "2.4x7m")


@pytest.fixture
def north(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    return milkrun("import", written(tmp_path, TABLE), *FLEET)


def test_import_says_what_it_read(north):
    assert "Stored north v1." in north.out
    assert "2 customers, 3 items, weight 3,580.5 kg" in north.out


def test_a_new_version_keeps_the_fleet_and_shows_what_changed(north, tmp_path):
    week = written(tmp_path, TABLE.replace("2300", "6000"), "week.csv")
    assert "would be north v2" in milkrun("import", week, "--name", "north", "--dry-run").out
    result = milkrun("import", week, "--name", "north", "--json")
    assert (result.json["version"], result.json["stored"]) == (2, True)
    assert result.json["changes"]["changed"] == {"007": ["weight 2300 → 6000"]}
    assert result.json["changes"]["other"] == []
    assert "but a vehicle carries 5000" in result.err
    assert "no new version" in milkrun("import", week, "--name", "north").out


SHOPS = "Ref;Lat;Lon;Heft;Until\nA;51,78;-1,22;300,5;12:00\nB;51,72;-1,30;120;\n"
FIRST_TIME = ("--depot-at", "51.75,-1.25", "--column", "Heft=weight")


def test_a_dry_run_shows_what_was_understood(tmp_path):
    command = ("import", written(tmp_path, SHOPS), *FIRST_TIME, "--capacity", 900, "--dry-run")
    text = " ".join(milkrun(*command).out.split())
    for part in (
        "depot, at 51.75° N, 1.25° W",
        "5.5 km east to west, 6.7 km north to south",
        "B, 4.8 km from the depot",
        "not obeyed, for want of a speed; 1 window, such as until 12:00 at A",
        "4 Heft weight 300,5",
    ):
        assert part in text
    understood = milkrun(*command, "--json").json["understood"]
    heft = {"number": 4, "header": "Heft", "field": "weight", "unit": None, "example": "300,5"}
    assert heft in understood["columns"]
    assert understood["farthest"] == {
        "id": "B",
        "distance": pytest.approx(4.79, 0.01),
        "unit": "km",
    }


def test_next_weeks_table_needs_no_option(tmp_path):
    fleet = written(tmp_path, "vehicle,count,capacity\nVan,2,500\nTruck,1,900\n", "fleet.csv")
    first = ("import", written(tmp_path, SHOPS), *FIRST_TIME, "--fleet", fleet, "--speed", 30)
    assert "fleet: count count 2" in " ".join(milkrun(*first, "--dry-run").out.split())
    milkrun(*first)
    result = milkrun("import", written(tmp_path, SHOPS.replace("120", "130")), "--json")
    assert result.json["changes"]["changed"] == {"B": ["weight 120 → 130"]}
    assert (result.json["changes"]["other"], result.json["warnings"]) == ([], [])
    assert "\nA,,51.78,-1.22,300.5," in milkrun("export", "north").out
    assert "\nA;;51,78;-1,22;300,5;" in milkrun("export", "north", "--cells", "imported").out


def test_the_next_import_keeps_the_roads_and_asks_only_for_new_places(tmp_path, road_server):
    path = written(tmp_path, SHOPS)
    roads = ("--roads", road_server.address, "--truck-factor", 1.2)
    first = milkrun("import", path, *FIRST_TIME, "--capacity", 900, *roads)
    assert "the road server's driving times × 1.2" in first.out
    road_server.asked.clear()
    again = milkrun("import", path)
    assert ("no new version" in again.out, again.err, road_server.asked) == (True, "", [])
    milkrun("import", path, "--fresh-roads")
    assert road_server.asked
    road_server.down = True
    path.write_text(SHOPS + "C;51,70;-1,2;5;\n")
    assert "--estimate" in milkrun("import", path, status=1).err
    assert "from C are estimated" in milkrun("import", path, "--estimate").err
    straight = milkrun("import", path, "--roads", "none")
    assert "straight lines in km" in straight.out and "To keep it" not in straight.err


def test_the_settings_server_hears_nothing_of_a_dry_run_or_after_none(tmp_path, road_server):
    config_path().write_text(f'[roads]\nserver = "{road_server.address}"\n')
    path, first = written(tmp_path, SHOPS), (*FIRST_TIME, "--capacity", 900)
    preview = milkrun("import", path, *first, "--dry-run")
    assert f"by road, from {road_server.address}" in preview.out and "not asked" in preview.err
    milkrun("import", path, *first, "--roads", "none")
    path.write_text(SHOPS + "C;51,70;-1,2;5;\n")
    assert "straight lines in km" in milkrun("import", path).out
    milkrun("import", path, "--roads", road_server.address, "--dry-run")
    assert road_server.asked == []
    assert "by road" in milkrun("import", path, *first, "--name", "other").out
    assert "by road" in milkrun("import", path, "--roads", road_server.address).out


def test_a_key_in_the_servers_path_is_never_shown(tmp_path, road_server):
    road_server.path, address = "/k3y/table/v1/driving/", f"{road_server.address}/k3y"
    path, copy = written(tmp_path, SHOPS), tmp_path / "copy.csv"
    milkrun("import", path, *FIRST_TIME, "--capacity", 900)
    commands = [
        ("import", path, "--roads", address, "--dry-run"),
        ("import", path, "--roads", address, "--json"),
        ("import", path),
        ("export", "north"),
        ("export", "north", "-o", copy),
        ("import", copy, "--name", "north"),
        ("import", path, "--roads", "none"),
        ("audit", "--json"),
    ]
    printed = [f"{done.out}{done.err}" for done in (milkrun(*each) for each in commands)]
    assert [text for text in printed if "k3y" in text] == []
    assert "/***" in printed[3] and "no new version" in printed[5]


def test_a_new_version_without_the_last_ones_matrix_is_warned_of(tmp_path):
    table = written(tmp_path, "id,x,y,weight\ndepot,0,0,\nA,3,4,1\n")
    roads = written(tmp_path, ",depot,A\ndepot,0,7\nA,8,0\n", "roads.csv")
    both = ("--matrix", roads, "--durations", roads)
    assert "straight" not in milkrun("import", table, "--capacity", 5, *both).err
    warned = milkrun("import", table).err
    assert "north v1 has a distance matrix" in warned and "import with --durations" in warned
    assert "straight" not in milkrun("import", table).err


def test_a_faulty_file_stores_nothing(tmp_path):
    result = milkrun("import", written(tmp_path, TABLE.replace("2300", "x")), *FLEET, status=2)
    assert 'north.csv, row 5, column weight (kg): "x"' in result.err
    with open_project() as project:
        assert list_instances(project) == []


def test_an_exported_instance_is_no_change(north):
    milkrun("export", "north", "-o", "north.xlsx")
    assert milkrun("import", "north.xlsx", "--json").json["stored"] is False
    assert "--force" in milkrun("export", "north", "-o", "north.xlsx", status=2).err
    milkrun("export", "--instance", "north", "-o", "north.xlsx", "--force")


def test_export_a_run_and_a_day(north, tmp_path):
    with open_project() as project:
        queue_runs(project, [RunRequest("north", SWEEP)])
        assert "no plan" in milkrun("export", "1", status=2).err
        work(project)
    assert "Bäckerei Süd" in milkrun("export", "1").out
    assert (
        milkrun("export", "1", "--format", "json").json
        == milkrun("show", "1", "--json").json["plan"]
    )
    milkrun("adopt", "1")
    milkrun("day", "north", "2026-03-02", "--orders", written(tmp_path, "007", "a.txt"), "--commit")
    milkrun("export", "north", "--day", "2026-03-02", "-o", "day.html")
    page = (tmp_path / "day.html").read_text()
    assert ("Kiosk" in page, "Bäckerei" in page, "revision 1" in page) == (True, False, True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "Name one run"),
        (("north", "-o", "a.pdf"), "--format"),
        (("nroth",), "north"),
        (("north", "--revision", "1"), "--day"),
        (("north", "--day", "2026-03-02"), "committed"),
    ],
)
def test_export_refuses(north, arguments, said):
    assert said in milkrun("export", *arguments, status=2).err


@pytest.mark.parametrize("method", ["sweep", "search"])
def test_files_that_break_routing_tools(shared, monkeypatch, method):
    monkeypatch.chdir(shared / "inputs")
    cases = list(csv.DictReader((shared / "inputs" / "cases.csv").read_text().splitlines()))
    assert cases
    for case in cases:
        arguments = (*case["options"].split(), "--method", method, "--iterations", "200", "--json")
        result = milkrun(
            "solve", case["file"], *arguments, status=2 if case["message_names"] else 0
        )
        assert all(name in result.err for name in case["message_names"].split()), case
        if case["expected_length"]:
            plan = json.loads(result.out)
            assert plan["expected_length"] == pytest.approx(float(case["expected_length"]), 1e-3)
            assert case["vehicles"] in ("", str(plan["vehicles_used"])), case


def test_a_new_version_keeps_the_depot(tmp_path):
    (path := tmp_path / "west.csv").write_text("id,x,y,weight\n0,0,0,\n1,3,4,5")
    milkrun("import", path, "--capacity", 10, "--depot", 0)
    assert milkrun("import", path, "--capacity", 20, "--json").json["version"] == 2


def test_print_sends_the_picking_list_to_lp(north, tmp_path, monkeypatch):
    with open_project() as project:
        queue_runs(project, [RunRequest("north", SWEEP)])
        work(project)
    written(tmp_path, '#!/bin/sh\n(echo "$@"; cat) > printed\n', "lp").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    assert milkrun("export", 1, "--format", "picking", "--print").out == ""
    assert (tmp_path / "printed").read_text().startswith("-o cpi=12 -o lpi=7\nPicking list")
    assert "--format text or picking" in milkrun("export", "north", "--print", status=2).err


def test_a_remembered_swap_can_be_ended(tmp_path):
    def depot(*more):
        result = milkrun("import", path, "--capacity", 9, "--json", *more)
        return result.json["understood"]["depots"][0]["position"], result.err

    path = written(tmp_path, "id,lat,lon,weight\ndepot,5,52,\nA,5.1,52,5\n")
    assert depot("--swap")[0] == "52.00° N, 5.00° E"
    path = written(tmp_path, "id,lat,lon,weight\ndepot,52,5,\nA,52,5.1,5\n")
    assert "Use --no-swap." in depot("--dry-run")[1]
    assert depot("--no-swap")[0] == depot()[0] == "52.00° N, 5.00° E"


def test_the_customers_sheet_is_not_taken_for_a_days_orders(tmp_path):
    shops = [["id", "x", "y", "weight"], ["depot", 0, 0], ["A", 1, 1, 5]]
    path = workbook(tmp_path, Shops=shops, Monday=[["id", "weight"], ["A", 7]])
    milkrun("import", path, "--capacity", 9, "--sheet", "Shops")
    with open_project() as project:
        usual = with_remembered(project, "north", "orders")
        found = read_orders(path, load_instance(project, "north"), usual)
    assert "and not Monday. Choose another with --sheet" in found.warnings[0]
