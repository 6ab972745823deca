"""What-ifs on two customers who lie 10 km east and west, and vehicles that cost 50 a day."""

import datetime as dt

import pytest
from openpyxl import load_workbook

from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options
from store.days.history import import_history
from store.instances.versions import save_instance
from store.roads import with_roads
from store.runs import Status
from store.what_if.answers import Mean
from store.what_if.asking import ask
from store.what_if.questions import Question
from store.what_if.records import get_what_if
from tests.store.helpers import sql
from tests.tui.cli.running import milkrun

QUICK = ("--iterations", "200")


def recorded_north(project):
    """Both order on Monday, and only the east on Tuesday. No van carries both."""
    van = VehicleType("Van", 100, count=2, fixed_cost=50)
    fleet = Fleet.of([van, VehicleType("Bike", 5, fixed_cost=50)])
    east = Customer("east", Point(10, 0), 60, not_vehicles=("Bike",))
    customers = [east, Customer("west", Point(-10, 0), 60)]
    save_instance(project, Instance("north", Depot(position=Point(0, 0)), customers, fleet))
    days = {dt.date(2024, 3, 4): ["east", "west"], dt.date(2024, 3, 5): ["east"]}
    import_history(project, "north", days, "past.csv")


@pytest.fixture
def north(project):
    recorded_north(project)


def test_without_a_van_monday_fails_and_nothing_in_the_instance_changes(project, north, tmp_path):
    entries = project.stamp().entries
    found = milkrun("whatif", "north", "--without", "van", *QUICK, "--json").json
    before, after = found["before"], found["after"]
    assert (before["mean_cost"], before["unserved"], before["days"]) == (105, 0, 2)
    assert (after["mean_cost"], after["unserved"], after["most_vehicles"]) == (70, 1, 1)
    [monday] = found["failed_days"]
    assert monday["date"] == "2024-03-04" and monday["orders_unserved"] in ("east", "west")
    assert found["changes"]["cost"] == {"value": -35, "margin": pytest.approx(12.706 * 35)}
    assert project.stamp().entries == entries

    assert "1 of 2 days would have failed" in milkrun("whatifs", 1).out
    for name in ("w.html", "w.xlsx"):
        milkrun("whatifs", 1, "-o", tmp_path / name)
    assert "<svg" in (tmp_path / "w.html").read_text()
    assert load_workbook(tmp_path / "w.xlsx")["Days"].max_row == 3
    milkrun("whatifs", 1, "--remove")
    assert milkrun("whatifs", "--json").json == []


def test_a_fleet_table_may_lack_a_banned_vehicle_and_goods_may_outgrow_it(north, tmp_path):
    (tmp_path / "fleet.csv").write_text("vehicle,count,capacity,fixed cost\nVan,2,130,50\n")
    asking = ("whatif", "north", "--fleet", tmp_path / "fleet.csv", *QUICK, "--json")
    after = milkrun(*asking, "--growth", "-50%", "--days", 1).json["after"]
    assert (after["mean_cost"], after["days"], after["unserved"]) == (70, 1, 0)
    grown = milkrun(*asking, "--growth", "200%")
    assert grown.json["after"]["unserved"] == 3 and "weighs 180" in grown.err


@pytest.mark.full
def test_each_vehicle_in_turn_is_worked_out_in_a_process_of_its_own(north, monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    found = milkrun("whatif", "north", "--each", *QUICK, "--json").json
    assert {v["vehicle"]: v["could_go"] for v in found["vehicles"]} == {
        "Van 2": False,
        "Bike": True,
    }
    assert "Bike could go" in milkrun("whatifs", 1).out


def test_one_can_be_stopped_and_one_whose_process_is_gone_says_so(project, north):
    question = Question(growth=0.1)
    for _ in range(2):
        ask(project, "north", question, Options(), detach=False)
    assert milkrun("whatifs", 1, "--stop", "--json").json["status"] == "cancelled"
    assert get_what_if(project, 2).status is Status.RUNNING
    sql(project.path, "UPDATE what_if SET machine = 'other', heartbeat = '2020-01-01 00:00:00.0'")
    assert "was killed" in milkrun("whatifs", 2).out


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "Say what would be different"),
        ("--growth 10", "as in 10%"),
        ("--growth -100%", "above -100%"),
        ("--without Lorry", "It has Van, Bike"),
        ("--each --without Van", "Choose one of"),
        ("--each --days 0", "from 1 to"),
        ("--each -o answer.pdf", "must end in"),
    ],
)
def test_a_wrong_question_is_refused_and_not_kept(north, options, said):
    assert said in milkrun("whatif", "north", *options.split(), status=2).err
    assert milkrun("whatifs", "--json").json == []


def test_margins_are_students():
    assert Mean.of([5.0]) == (5, None)
    assert Mean.of([0, 2] * 5).margin == pytest.approx(2.262 / 3, rel=0.005)


@pytest.mark.full
def test_each_side_drives_on_the_roads_of_its_own_vehicles(project, millbrook, tmp_path):
    from tests.store.maps.test_map_roads import MILLBROOK, TOWN

    save_instance(project, with_roads(TOWN, MILLBROOK)[0])
    import_history(project, "town", {dt.date(2024, 3, 4): ["east"]}, "past.csv")
    (tmp_path / "fleet.csv").write_text("vehicle,capacity,vehicle height\nLorry,9000,4\n")

    def length(*change):
        return milkrun("whatif", "town", *change, *QUICK, "--json").json["after"]["mean_length"]

    by_van = length("--without", "Truck")
    assert length("--without", "Van") > by_van < length("--fleet", tmp_path / "fleet.csv")


def test_a_change_of_distance_has_its_unit(project):
    customers = [Customer("east", Point(10, 0), 60), Customer("west", Point(-10, 0), 60)]
    fleet = Fleet.of([VehicleType("Van", 100, count=2)])
    depot = Depot(position=Point(0, 0))
    save_instance(project, Instance("north", depot, customers, fleet, distance_unit="km"))
    days = {dt.date(2024, 3, day): ["east", "west"] for day in (4, 5)}
    import_history(project, "north", days, "past.csv")
    said = milkrun("whatif", "north", "--without", "van", *QUICK).out
    assert "would be 20.0 km (50.0%) lower" in " ".join(said.split())
