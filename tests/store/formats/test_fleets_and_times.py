"""Fleet tables, several depots, volumes and times in tables."""

from dataclasses import replace
from datetime import time
from decimal import Decimal

import pytest

from engine.model import Depot, Fleet, Floor, Matrix, Point, VehicleType
from store.formats.readers.day_orders import parse_orders
from store.formats.readers.fleet_table import read_fleet
from store.formats.reading import preview_instance, read_instance
from store.formats.writing import rendered
from store.instances.demo_data import town_instance
from tests.store.formats.samples import NORTH, options, refusal, workbook, written

PAIR = "id,x,y,weight (kg),volume (l),not vehicles\ndepot,0,0\nA,3,4,800,500,\nB,3,4,800,250,\n"
FLEET = "vehicle,count,capacity\nVan,2,1000\nTruck,1,3000\n"
VAN = VehicleType(
    "Van",
    1200,
    Floor("1.7", "3.1", "m"),
    2,
    volume=Decimal(9),
    fixed_cost=20.5,
    distance_cost=0.4,
    opens=420,
    closes=960,
    max_duration=510,
    trips=2,
    reload=30,
)


def read(folder, content, table=None, last=None, **typed):
    typed |= {"fleet": written(folder, table, "fleet.csv")} if table else {}
    return read_instance(written(folder, content), replace(options(**typed), last=last))


@pytest.mark.parametrize(
    "content",
    [
        "vehicle,count,capacity,volume,floor,fixed cost,distance cost,from,until,max hours,trips,"
        "reload\nVan,2,1200,9,1.7x3.1m,20.5,0.4,07:00,16:00,8.5,2,30",
        "Our vans\n\nType;Qty;Payload (t);Capacity m³;Width (cm);Length (cm);Cost per day;"
        "Cost/km;Shift;Max duration (min);Max trips;Reload time\n"
        "Van;2;1,2;9;170;310;20,50 €;0,40 €;7-16;510;2;0:30\nOld van;0;1\nTotal;2",
        "VEHICLE_CODE,num_vehicles,VEHICLE_TOTAL_WEIGHT_KG,max_volume_l,floor (mm),"
        "VEHICLE_FIXED_COST,VEHICLE_VARIABLE_COST_KM,shift_start,shift_end,maxWorkingHours,trips,"
        "reload_h\nVan,2,1200,9000,1700x3100,$20.50,0.4,7 am,4 pm,8:30,2,0.5",
    ],
)
def test_a_fleet_table_however_it_is_written(tmp_path, content):
    found = read_fleet(written(tmp_path, content), replace(NORTH, volume_unit="m3"))
    assert found.fleet.types == (VAN,)


def test_a_vehicles_number_is_not_their_count(tmp_path):
    content = "VEHICLE_NUMBER,VEHICLE_CODE,capacity\n1,AB 12,900\n2,AB 13,900"
    types = read(tmp_path, PAIR, content).instance.fleet.types
    assert [(each.name, each.count) for each in types] == [("AB 12", 1), ("AB 13", 1)]


def test_single_vehicles_and_rows_of_one_name(tmp_path):
    content = "type,plate,driver,capacity\nVan,AB 12,Ann,900\nVan,AB 13,,900"
    types = read(tmp_path, PAIR, content).instance.fleet.types
    assert [(each.name, each.driver) for each in types] == [("AB 12", "Ann"), ("AB 13", "")]
    reading = read(
        tmp_path,
        PAIR,
        "type,capacity\nVan,900\nVan,900\nTruck,2 t\nTruck,3 t".replace("900", "900 kg"),
    )
    assert [(each.name, each.count, each.capacity) for each in reading.instance.fleet.types] == [
        ("Van", 2, 900),
        ("Truck A", 1, 2000),
        ("Truck B", 1, 3000),
    ]
    assert "several rows" in reading.warnings[0]


@pytest.mark.parametrize(
    ("table", "typed", "said"),
    [
        (FLEET.replace("1000", "lots"), {}, 'fleet.csv, row 2, column capacity: "lots" is not'),
        (FLEET.replace("1000", ""), {}, "capacity is missing"),
        (FLEET.replace(",2,", ",1.5,"), {}, "whole number"),
        (FLEET.replace("capacity", "heft"), {}, "--column 'fleet: HEADER=capacity'"),
        (FLEET, {"vehicles": 3}, "Leave out --vehicles"),
        ("vehicle,capacity,depot\nVan,900,Mars\nTruck,900,depot", {}, "Mars"),
        ("vehicle,capacity,floor\nVan,900,big", {}, "not a floor such as"),
        ("vehicle,capacity,shift\nVan,900,9-5", {}, "09:00-17:00 or"),
        ("vehicle,capacity (pallets)\nVan,9", {}, "in pallets, but weights are in kg"),
        ("vehicle,capacity,max shift\nVan,900,480", {}, "HEADER=max hours (min)"),
        ("vehicle,count,capacity\nVan,0,900", {}, "1 vehicle or more"),
    ],
)
def test_a_faulty_fleet(tmp_path, table, typed, said):
    assert said in refusal(read, tmp_path, PAIR, table, **typed)


def test_a_fleets_column_can_be_named(tmp_path):
    reading = read(
        tmp_path, PAIR, FLEET.replace("capacity", "Heft"), columns=["fleet: Heft=capacity"]
    )
    assert reading.instance.fleet.capacity == 3000


def test_options_fill_in_what_a_vehicle_lacks(tmp_path):
    table = "vehicle,capacity,until,trips\nVan,900,12:00,1\nTruck,3000,,"
    typed = {"shift": "7-16", "trips": "3", "volume": "2m3", "speed": "40", "max_hours": "8"}
    instance = read(tmp_path, PAIR, table, **typed).instance
    assert [
        (t.opens, t.closes, t.trips, t.volume, t.max_duration) for t in instance.fleet.types
    ] == [(420, 720, 1, 2000, 480), (420, 960, 3, 2000, 480)]


def test_the_next_import_keeps_the_fleet_the_speed_and_the_usual_service(tmp_path):
    last = read(tmp_path, PAIR, FLEET, speed="40", service="10", shift="7-16").instance
    assert read(tmp_path, PAIR, last=last).instance == last
    assert {
        t.opens for t in read(tmp_path, PAIR, last=last, shift="6-14").instance.fleet.types
    } == {360}
    assert read(tmp_path, PAIR, last=last, capacity="900").instance.fleet == Fleet(900)
    assert "several vehicle types" in refusal(read, tmp_path, PAIR, last=last, vehicles=9)


def test_vehicles_that_may_not_serve_a_customer(tmp_path):
    def banned(names, table=FLEET, **typed):
        content = PAIR.replace("500,", f'500,"{names}"')
        return read(tmp_path, content, table, **typed).instance.by_id["A"].not_vehicles

    assert banned("truck | van2") == ("Truck", "Van 2")
    assert banned("7,5 t", FLEET.replace("Truck", '"7,5 t"')) == ("7,5 t",)
    said = refusal(banned, "Truk")
    assert all(part in said for part in ("row 3, column not vehicles", "Did you mean Truck?"))
    assert "with --fleet" in refusal(banned, "Truck", None, capacity="900")


def test_a_volume_that_limits_nothing_is_warned_of(tmp_path):
    assert "Give --volume" in read(tmp_path, PAIR, capacity="900").warnings[0]
    junk = PAIR.replace("500", "big")
    assert "left out" in read(tmp_path, junk, capacity="900").warnings[0]
    assert '"big" is not a number' in refusal(read, tmp_path, junk, capacity="900", volume="1m3")


DEPOTS = "id,name,role,x,y,weight,window\nW,West,depot,0,0,,6-18\nE,East,depot,9,0,,\nA,,,1,1,1,"


def test_several_depots(tmp_path):
    instance = read(tmp_path, DEPOTS, "vehicle,capacity,depot\nV,9,west\nT,9,E").instance
    assert instance.depots == (
        Depot("W", Point(0, 0), "West", opens=360, closes=1080),
        Depot("E", Point(9, 0), "East"),
    )
    assert [each.depot for each in instance.fleet.types] == ["W", "E"]
    unlimited = read(tmp_path, DEPOTS, capacity="9").instance.fleet.types
    assert [(each.depot, each.count) for each in unlimited] == [("W", None), ("E", None)]
    assert "No vehicle starts at E" in read(tmp_path, DEPOTS, capacity="9", vehicles=2).warnings[0]


def timed(folder, header, *cells, **typed):
    rows = "".join(f"{id_},1,1,1,{each}\n" for id_, each in zip("ABC", cells, strict=False))
    content = f"id,x,y,weight,{header}\ndepot,0,0\n{rows}"
    return read(folder, content, **{"capacity": "9", "speed": "60"} | typed)


def times(reading):
    return [(c.opens, c.closes, c.service) for c in reading.instance.customers]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("from,until,service", "08:00,12:00,15", "2 pm,14.30,0:30"),
        ("Time Window,Unloading time", "8-12,15 min", "2-2:30 pm,0.5 h"),
        ("TIME_WINDOW_FROM_MIN,TIME_WINDOW_TO_MIN,SERVICE_TIME_S", "480,720,900", "840,870,1800"),
        ("READY TIME,DUE DATE,SERVICE TIME", "480,720,15", "840,870,30"),
        ("twStart,twEnd,service_h", "0800,1200,0.25", "1400,1430,0.5"),
        ("earliest,latest,stop time", "0.333333,0.5,00:15:00", "0.583333,0.604167,00:30:00"),
        ("von,bis,Standzeit", "2026-03-02 08:00,2026-03-02 12:00,15", "2026-03-02T14:00,14:30,30"),
    ],
)
def test_times_however_they_are_written(tmp_path, header, first, second):
    reading = timed(tmp_path, header, first, second)
    assert (times(reading), reading.warnings) == ([(480, 720, 15), (840, 870, 30)], ())


def test_a_spreadsheets_times(tmp_path):
    rows = [["id", "x", "y", "weight", "from", "until", "service", "ready"], ["depot", 0, 0]]
    rows.append(["A", 1, 1, 1, time(2), time(4), time(0, 15), time(1, 30)])
    reading = read_instance(workbook(tmp_path, S=rows), options(capacity="9", speed="60"))
    assert (times(reading), reading.instance.by_id["A"].ready) == ([(120, 240, 15)], 90)


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("from,until", ["9,5"], 'row 3, column until: "9-5" can mean 09:00-17:00 or 09:00-05:00+1'),
        ("window", ["8-12; 2-5"], "can mean 02:00-05:00 or 14:00-17:00"),
        ("window", ["8-12\nA,1,1,1,14-18"], "two windows"),
        ("from,until", ["800,1200"], "can mean 08:00 or 13:20"),
        ("from", ["soon"], "not a time"),
        ("service", ["-5"], "must be from 0"),
    ],
)
def test_a_time_that_is_not_clear_is_refused_where_it_would_be_obeyed(
    tmp_path, header, cells, said
):
    assert said in refusal(timed, tmp_path, header, *cells)
    assert said in " ".join(timed(tmp_path, header, *cells, speed=None).warnings)


def test_bare_numbers_are_settled_by_one_answer(tmp_path):
    path = written(tmp_path, "id,x,y,weight,from,until\ndepot,0,0\nA,1,1,1,800,1200")
    given = options(capacity="9", speed="60")
    [question] = preview_instance(path, given).questions
    readings = [times(read_instance(path, given.answered(each))) for each in question.answers]
    assert readings == [[(480, 720, 0)], [(800, 1200, 0)]]


def test_times_without_a_speed_and_times_that_are_ignored(tmp_path):
    reading = timed(tmp_path, "window", "8-12", speed=None)
    assert (times(reading), reading.instance.timed) == ([(480, 720, 0)], False)
    assert "--speed" in reading.warnings[0]
    assert [question.setting for question in reading.questions] == ["speed"]
    ignored = timed(
        tmp_path, "window,service", "8-12,0", "9-5,", service="7", shift="7-16", ignore_times=True
    )
    assert times(ignored) == [(None, None, 0), (None, None, 7)]
    assert ignored.instance.fleet == Fleet(9)


TOWN = town_instance()
PLACES = (*TOWN.nodes, "Yard 2")
EVERYTHING = replace(
    TOWN,
    more_depots=(
        Depot("Yard 2", TOWN.depot.position, address="1 Dock Rd", opens=1320, closes=120),
    ),
    fleet=Fleet.of(
        [
            *TOWN.fleet.types,
            replace(
                TOWN.fleet.types[0],
                name="Hired",
                count=None,
                depot="Yard 2",
                opens=90.5,
                max_duration=100,
                hour_cost=1.125,
            ),
        ]
    ),
    speed=None,
    durations=Matrix(PLACES, [[1.125] * len(PLACES)] * len(PLACES)),
)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("instance", [TOWN, EVERYTHING], ids=["town", "everything"])
def test_an_export_imports_back_unchanged(tmp_path, instance, kind):
    path = written(tmp_path, rendered(instance, kind, None), f"{instance.name}.{kind}")
    reading = read_instance(path, replace(options(), last=NORTH))
    assert (reading.instance, reading.warnings) == (instance, ())


def test_a_days_orders_have_every_field_of_their_own():
    first, second = TOWN.customers[:2]
    found = parse_orders(
        "id\tvolume (l)\twindow\tservice\tready\tonly vehicles\tphone\tnotes\n"
        f"{first.id}\t1500\t2-3 pm\t0:20\t13:00\tvan 1\t0123\tRing\n{second.id}\t\tany",
        TOWN,
    )
    own = {"volume": Decimal("1.5"), "opens": 840, "closes": 900, "service": 20, "ready": 780}
    assert found.customers == (
        replace(first, **own, only_vehicles=("Van 1",), phone="0123", notes="Ring"),
        replace(second, opens=None, closes=None),
    )
    assert "Did you mean Van" in refusal(parse_orders, f"id\tnot vehicles\n{first.id}\tVann", TOWN)
    assert "will not be obeyed" in parse_orders("id\twindow\nK1\t8-12", NORTH).warnings[0]


@pytest.mark.parametrize(
    ("position", "header", "cost"),
    [
        ("lat,lon", "Cost per mile", 2 / 1.609344),
        ("lat,lon", "distance cost (mi)", 2 / 1.609344),
        ("lat,lon", "Cost/km", 2),
        ("x (mi),y (mi)", "Cost per km", 2 * 1.609344),
        ("x (m),y (m)", "Cost per km", 0.002),
        ("x (mi),y (mi)", "distance cost", 2),
        ("x,y", "Cost per mile", 2),
    ],
)
def test_a_distance_cost_is_converted_to_the_unit_of_distances(tmp_path, position, header, cost):
    table = f"vehicle,capacity,{header}\nVan,1000,2"
    instance = read(tmp_path, f"id,{position},weight\ndepot,50,8\nA,50.1,8.1,5", table).instance
    replaced = read_fleet(tmp_path / "fleet.csv", instance).fleet
    costs = [fleet.types[0].distance_cost for fleet in (instance.fleet, replaced)]
    assert costs == pytest.approx([cost] * 2)
