"""Roads from the tiny map, through the real router."""

import re
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from engine.errors import InputError
from engine.geography.reach import out_of_reach
from engine.geography.roads import with_orders
from engine.model import CAR, Customer, Depot, Fleet, Instance, Metric, Roads, VehicleType
from store.formats.reading import read_instance
from store.formats.writing import export
from store.instances.editing import put_bars, put_customer, put_vehicle
from store.instances.versions import load_instance, save_instance
from store.maps.building import add_map, new_map
from store.maps.router import router
from store.maps.work import Work
from store.roads import ServerDown, with_legs, with_roads
from store.roads.from_map import MapServer
from tests.store.maps.test_building import eventually
from tests.store.maps.tiny_map import at, write_map
from tests.tui.cli.running import milkrun

VAN = VehicleType("Van", 1000)
TRUCK = VehicleType("Truck", 9000, gross_weight=18, vehicle_height=3.8, vehicle_width=2.5)
PLACES = {"east": (2015, 900), "five": (500, -15), "seven": (1500, -15), "quarry": (3100, 1015)}
TOWN = Instance(
    "town",
    Depot(position=at(-15, 900)),
    [Customer(id_, at(*position), 100) for id_, position in PLACES.items()],
    Fleet.of([TRUCK, VAN]),
    Metric.GREAT_CIRCLE,
)
MILLBROOK = Roads("map:millbrook")


@pytest.fixture
def town(millbrook):
    return with_roads(TOWN, MILLBROOK)[0]


@pytest.fixture
def asked(monkeypatch):
    """The number of ways in each request."""
    counts, real = [], MapServer._block

    def block(self, points, sources, targets):
        counts.append(len(sources) * len(targets))
        return real(self, points, sources, targets)

    monkeypatch.setattr(MapServer, "_block", block)
    return counts


def km(instance, vehicle_type, start, end):
    matrix = instance.as_driven_by(vehicle_type).matrix
    return round(matrix.values[matrix.rows[start], matrix.rows[end]], 1)


def test_a_truck_goes_round_the_low_bridge_and_a_van_round_the_one_way_street(town):
    assert (km(town, VAN, "depot", "east"), km(town, TRUCK, "depot", "east")) == (2.2, 4.2)
    assert (km(town, VAN, "five", "seven"), km(town, VAN, "seven", "five")) == (1.0, 5.0)
    assert town.as_driven_by(VAN) is town


def test_the_stops_that_a_truck_cannot_reach_are_named_and_barred_on_request(millbrook):
    town, [warning] = with_roads(TOWN, MILLBROOK)
    assert "Truck (18 t, 3.8 m high, 2.5 m wide) can reach five, quarry, seven" in warning
    assert not out_of_reach(town, VAN) and not town.uses("not_vehicles")
    barred, warnings = with_roads(town, replace(MILLBROOK, bars=True))
    assert [c.id for c in barred.customers if not c.admits("Truck")] == ["five", "seven", "quarry"]
    assert not warnings


def test_a_fleet_of_one_size_has_its_own_roads_as_the_matrix_and_is_never_barred(millbrook):
    fleet = Fleet.of([TRUCK, replace(TRUCK, name="Twin", capacity=8000)])
    town, warnings = with_roads(replace(TOWN, fleet=fleet), replace(MILLBROOK, bars=True))
    assert not town.other_roads and km(town, TRUCK, "depot", "east") == 4.2
    assert len(warnings) == 2 and not town.uses("not_vehicles")


def test_a_large_vehicle_without_a_size_is_warned_of(millbrook):
    _, warnings = with_roads(replace(TOWN, fleet=Fleet(9000)), MILLBROOK)
    assert "no gross weight" in warnings[0] and "no vehicle height" in warnings[1]


def test_a_place_off_the_map_is_refused(millbrook):
    far = replace(TOWN, customers=[Customer("far", at(9000, 9000))], fleet=Fleet.of([TRUCK]))
    with pytest.raises(InputError, match="off the map's roads: far"):
        with_roads(far, MILLBROOK)


def test_edits_fetch_only_their_own_and_keep_the_bars(project, town, asked):
    save_instance(project, town)
    put_bars(project, town)
    barred = load_instance(project, "town")
    assert barred.other_roads == town.other_roads and not asked
    put_customer(project, barred, "five", replace(barred.by_id["five"], not_vehicles=()))
    put_customer(project, barred, None, Customer("pit", at(2900, 1015), 5))
    latest = load_instance(project, "town")
    assert max(asked) == 6 and km(latest, VAN, "depot", "pit") == 3.0
    assert latest.by_id["pit"].not_vehicles == ("Truck",) and latest.by_id["five"].admits("Truck")

    put_vehicle(project, latest, "Van", replace(VAN, vehicle_height=3.2))
    latest = load_instance(project, "town")
    assert km(latest, latest.fleet.by_name["Van"], "east", "depot") == 4.2


def test_a_one_off_stop_carries_the_roads_of_each_size(town, asked, monkeypatch, tmp_path):
    near, pit = Customer("near", at(2015, 1100), 5), Customer("pit", at(2900, 1015), 5)
    stops, warnings = with_legs(town, [near, pit])
    assert max(asked) == 2 * 7 and "can reach pit" in warnings[0]
    barring = replace(town, roads=replace(town.roads, bars=True))
    assert with_legs(barring, [pit])[0][0].not_vehicles == ("Truck",)

    monkeypatch.setenv("MILKRUN_MAPS", str(tmp_path / "none"))
    day = with_orders(town, stops)
    assert [km(day, each, "depot", "near") for each in (VAN, TRUCK)] == [2.2, 4.0]
    assert out_of_reach(day, TRUCK) == ("pit",) and not day.roads.estimated
    with pytest.raises(ServerDown, match="no map millbrook") as failure:
        with_legs(town, [near])
    assert failure.value.can_estimate
    assert with_orders(town, with_legs(town, [near], estimate=True)[0]).roads.estimated == ("near",)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_holds_all_roads_and_needs_no_map(town, tmp_path, monkeypatch, extension):
    for fleet in (town.fleet, Fleet.of([replace(VAN, vehicle_height=3.2), TRUCK])):
        stored = with_roads(replace(TOWN, fleet=fleet), replace(MILLBROOK, bars=True))[0]
        export(stored, path := tmp_path / f"town.{extension}", overwrite=True)
        reading = read_instance(path)
        assert reading.instance == stored and not reading.warnings
    monkeypatch.setenv("MILKRUN_MAPS", str(tmp_path / "none"))
    assert with_roads(reading.instance, stored.roads)[0] == stored


LIMITS = [
    ({"maxweight": "7.5"}, False),
    ({"maxweight": "20"}, True),
    ({"maxweightrating:hgv": "12"}, False),
    ({"maxweight": "19 st"}, False),
    ({"maxweight": "40000 lbs"}, True),
    ({"maxweight": "3,5", "maxweight:conditional": "none @ delivery"}, True),
    ({"maxweight": "3.5", "maxweight:destination": "none"}, True),
    ({"maxweight": "3.5", "maxweight:conditional": "12 @ (destination)"}, False),
    ({"maxweight": "3.5", "maxweight:conditional": "none @ (06:00-08:00)"}, False),
    ({"maxheight": "12'3\""}, False),
    ({"maxheight": "13'"}, True),
    ({"maxheight": "default"}, True),
    ({"maxheight": "4", "maxheight:physical": "3.7"}, False),
    ({"maxlength": "8"}, False),
    ({"width": "2.4"}, False),
    ({"maxweight:backward": "7.5"}, False),
    ({"hgv": "no"}, False),
    ({"hgv": "destination"}, True),
    ({}, False),  # behind a barrier
]


def test_signs_are_read_as_a_driver_would(tmp_path):
    """Each leads to a dead end. A last, short cut is only for those who deliver there."""
    ends = [(500, 300 * number) for number in range(1, len(LIMITS) + 1)]
    streets = [("Main", (0, 0), (0, 300 * len(LIMITS)), {}), ("South", (0, 0), (-900, 0), {})]
    streets += [
        ("Spur", (0, y), (x, y), tags) for (x, y), (tags, _) in zip(ends, LIMITS, strict=True)
    ]
    streets += [("Round", (-900, 0), (-900, 900), {}), ("Cut", (0, 900), (-900, 900), LIMITS[5][0])]
    barrier = ((100, ends[-1][1]), {"barrier": "arch", "maxwidth": "2.3"})
    add_map(new_map(write_map(tmp_path / "signs.pbf", streets, (), [barrier])), Work())
    truck = replace(TRUCK, vehicle_length=9)
    customers = [Customer(f"{number:02}", at(*end)) for number, end in enumerate(ends)]
    customers.append(Customer("beyond", at(-900, 800)))
    bare = replace(TOWN, depot=Depot(position=at(0, 800)), customers=customers)
    town = with_roads(replace(bare, fleet=Fleet.of([VAN, truck])), Roads("map:signs"))[0]
    closed = tuple(f"{number:02}" for number, (_, is_open) in enumerate(LIMITS) if not is_open)
    assert out_of_reach(town, truck) == closed
    assert [km(town, each, "depot", "beyond") for each in (VAN, truck)] == [1.1, 2.5]


def is_listening(host, port):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def test_the_router_is_on_loopback_and_ends_with_its_use(millbrook):
    with router(millbrook, CAR, Work()) as address:
        port = urlsplit(address).port
        assert is_listening("127.0.0.1", port)
        with socket.socket() as other:  # which fails if the router has taken every address
            other.bind(("127.0.0.2" if sys.platform == "linux" else "127.0.0.1", port))
    assert not is_listening("127.0.0.1", port)


def test_the_router_ends_when_milkrun_is_killed(millbrook):
    code = (
        "from store.maps.router import *; from store.maps.folder import *\n"
        "with router(load_map('millbrook'), VehicleSize(), Work()) as address:\n"
        "    print(address, flush=True); time.sleep(60)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as own:
        port = urlsplit(own.stdout.readline().strip()).port
        assert is_listening("127.0.0.1", port)
        own.kill()
    assert eventually(lambda: not is_listening("127.0.0.1", port))


def test_imports_offer_the_map_and_the_bars_and_remember_both(millbrook, files, project):
    assert "give --map millbrook" in milkrun("import", "town.csv", "--fleet=fleet.csv").err
    said = milkrun("import", "town.csv", "--map=millbrook")
    assert "can reach five" in said.err and "--bar-unreachable" in said.err
    assert "from the map millbrook" in said.out
    assert "no new version" in milkrun("import", "town.csv", "--dry-run").out
    milkrun("import", "town.csv", "--bar-unreachable")
    assert "no new version" in milkrun("import", "town.csv").out
    assert load_instance(project, "town").by_id["quarry"].not_vehicles == ("Truck",)
    milkrun("import", "town.csv", "--no-bar-unreachable")
    assert not load_instance(project, "town").uses("not_vehicles")
    milkrun("import", "town.csv", "--map=none")
    assert load_instance(project, "town").roads is None
    milkrun("import", "town.csv", "--map=millbrook", "--roads=none")
    milkrun("import", "town.csv")
    assert load_instance(project, "town").roads is None


def test_sheets_and_geojson_follow_the_roads_where_the_map_is(
    millbrook, files, project, monkeypatch
):
    milkrun("import", "town.csv", "--fleet=fleet.csv", "--map=millbrook")

    Path("routes.csv").write_text("vehicle,id\nTruck,east\nTruck,quarry\nVan,five\nVan,seven\n")
    milkrun("run", "town", "--routes", "routes.csv", "--wait")

    def northernmost():
        data = milkrun("export", "1", "--format=geojson").json
        assert "OpenStreetMap" in data["attribution"]
        lines = [each for each in data["features"] if each["properties"]["kind"] == "route"]
        return {
            each["properties"]["vehicle_type"]: max(y for _, y in each["geometry"]["coordinates"])
            for each in lines
        }

    assert northernmost() == pytest.approx({"Truck": at(0, 2000).y, "Van": at(0, 1000).y})
    sheets = milkrun("export", "1", "--format=html")
    assert (
        sheets.out.count("© OpenStreetMap contributors") == 2 and "can reach quarry" in sheets.err
    )
    assert "no road for a vehicle of this size to stop 2" in sheets.out
    assert all(len(line.split()) > 10 for line in re.findall(r'"way" points="(.*?)"', sheets.out))
    assert "OpenStreetMap" in milkrun("export", "1").out
    monkeypatch.setenv("MILKRUN_MAPS", "elsewhere")
    assert northernmost()["Truck"] == pytest.approx(at(0, 1015).y)


def test_a_new_capacity_keeps_the_size_of_the_only_kind_of_truck(files, project):
    Path("fleet.csv").write_text("capacity,gross weight,vehicle height\n9000,18,3.8")
    milkrun("import", "town.csv", "--fleet=fleet.csv")
    milkrun("import", "town.csv", "--capacity=8000")
    [truck] = load_instance(project, "town").fleet.types
    assert (truck.capacity, truck.gross_weight, truck.vehicle_height) == (8000, 18, 3.8)
    Path("fleet.csv").write_text("capacity\n900")
    milkrun("import", "town.csv", "--fleet=fleet.csv")
    assert load_instance(project, "town").fleet.types[0].road_size == CAR
