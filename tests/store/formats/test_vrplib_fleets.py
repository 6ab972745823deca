"""VRPLIB's roundings, fleets and times, Solomon's layout, and solutions to match."""

import runpy
from dataclasses import replace
from decimal import Decimal

import pytest

from engine.geography.distances import legs
from engine.model import Customer, Depot, Fleet, Point, VehicleType
from engine.plan import Plan, Route
from store.formats.reading import read_instance
from store.formats.writers.plan_files import solution_text
from tests.store.formats.samples import options, refusal, written

PLAIN = """\
DIMENSION: 2
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 9
NODE_COORD_SECTION
1 0 0
2 1 2
DEMAND_SECTION
1 0
2 1
DEPOT_SECTION
1
"""
EVERYTHING = """\
EDGE_WEIGHT_TYPE: EUC_2D
VEHICLES: 4
SERVICE_TIME: 5
VEHICLES_MAX_DURATION: 450
NODE_COORD_SECTION
1 0 0
2 10 0
3 3 4
4 6 8
5 13 4
DEMAND_SECTION
1 0
2 0
3 4
4 5
5 6
TIME_WINDOW_SECTION
1 10 3000
2 20 2000
3 30 40
4 1500 1600
5 0 3000
RELEASE_TIME_SECTION
3 0
4 100
5 0
CAPACITY_SECTION
1 6
2 6
3 6
4 20
VEHICLES_FIXED_COST_SECTION
4 99.5
VEHICLES_UNIT_DISTANCE_COST_SECTION
4 2
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
4 2
VEHICLES_ALLOWED_CLIENTS_SECTION
4 3 5
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
VEHICLES_MAX_RELOADS: 2
DEPOT_SECTION
1
2
EOF
"""
SOLOMON = """\
T2

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0      900      0
    1      1      2     20     15      800     10
"""
ROUNDINGS = {"CVRP": "nearest", "VRPTW": "tenths", "MTVRPTWR": "tenths", "PCVRPTW": "tenths"}


def read(folder, content, **typed):
    return read_instance(written(folder, content, "north.vrp"), options(**typed))


def plan_of(instance, driven):
    """From each vehicle's trips, with no figures but the cost."""
    routes = []
    for id_, trips in driven.items():
        its = instance.fleet.type_of(id_)
        for trip, stops in enumerate(trips, 1):
            length = sum(legs(instance, stops, instance.depot_of(its).id))
            cost = its.distance_cost * length + (its.fixed_cost if trip == 1 else 0)
            vehicle = {"vehicle_type": its.name, "vehicle_id": id_, "trip": trip, "cost": cost}
            routes.append(Route(tuple(stops), length, Decimal(0), False, 0, (), **vehicle))
    return Plan("search", tuple(routes), instance.fleet.vehicles)


@pytest.mark.parametrize(
    ("kind", "rounding", "leg"),
    [
        ("EUC_2D", None, 2),
        ("EUC_2D", "none", 5**0.5),
        ("EUC_2D", "tenths", 2.2),
        ("EXACT_2D", None, 5**0.5),
        ("EXACT_2D", "nearest", 2),
        ("CEIL_2D", None, 3),
    ],
)
def test_rounding(tmp_path, kind, rounding, leg):
    instance = read(tmp_path, PLAIN.replace("EUC_2D", kind), rounding=rounding).instance
    assert legs(instance, ["2"]) == [leg, leg]
    assert (instance.fleet, instance.timed) == (Fleet(9), False)


def test_rounding_where_it_means_nothing(tmp_path):
    assert "nearest, none or tenths" in refusal(read, tmp_path, PLAIN, rounding="up")
    table = "id,lat,lon,weight\ndepot,52,5,0\nA,52.1,5,1"
    assert "not used" in read(tmp_path, table, capacity="5", rounding="none").warnings[0]


def test_every_section(tmp_path):
    reading = read(tmp_path, EVERYTHING)
    instance = reading.instance
    assert (reading.warnings, instance.speed) == ((), 60)
    assert instance.depots == (
        Depot("1", Point(0, 0), opens=10, closes=3000),
        Depot("2", Point(10, 0), opens=20, closes=2000),
    )
    assert instance.fleet.types == (
        VehicleType("1-2", 6, count=2, depot="1", max_duration=450, trips=3),
        VehicleType("3", 6, depot="2", max_duration=450),
        VehicleType("4", 20, depot="2", max_duration=450, fixed_cost=99.5, distance_cost=2),
    )
    three, four, _ = instance.customers
    assert three == Customer("3", Point(3, 4), 4, service=5, opens=30, closes=40)
    assert (instance.ready(three), instance.ready(four)) == (0, 100)
    assert (instance.hours(four), four.only_vehicles) == ((1500, 1600), ("1-2", "3"))


def test_one_kind_of_vehicle_takes_the_options(tmp_path):
    content = f"VEHICLES_MAX_DURATION: 30\n{PLAIN}"
    fleet = read(tmp_path, content, capacity="7", vehicles=3).instance.fleet
    assert fleet.types == (VehicleType("", 7, count=3, max_duration=30),)


def test_a_solution_numbers_vehicles_and_marks_reloads(tmp_path):
    instance = read(tmp_path, EVERYTHING).instance
    plan = plan_of(instance, {"4": [["5"]], "2": [["3"], ["4"]]})
    assert solution_text(instance, plan) == (
        "Route #1:\nRoute #2: 2 0 3\nRoute #3:\nRoute #4: 4\nCost 149.5\n"
    )
    from_second = replace(plan, routes=tuple(replace(route, depot="2") for route in plan.routes))
    assert "Route #2: 2 1 3" in solution_text(instance, from_second)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("3 30 40", "3 40 30", "line 20: The window ends (30) before it starts"),
        ("3 30 40", "3 0 5", "closes before the depot opens"),
        ("3 30 40", "3 30", "column latest time: The value is missing"),
        ("3 30 40", "9 30 40", "There is no node 9"),
        ("4 99.5", "5 99.5", "There is no vehicle 5"),
        ("4 99.5", "4 -1", "must be from 0"),
        ("2 6\n", "", "lacks the vehicles 2"),
        ("3 2\n4 2", "3 2\n4 3", "no depot: 4"),
        ("2 1\nVEHICLES_MAX", "2 2\nVEHICLES_MAX", "only at its own depot, but not these: 2"),
        ("4 3 5", "1 3\n2 3\n3 3\n4 3 5", "lets nobody serve 4"),
        ("4 3 5", "4 3 77", "There is no node 77"),
    ],
)
def test_fault(tmp_path, old, new, said):
    assert said in refusal(read, tmp_path, EVERYTHING.replace(old, new))


def test_solomons_layout(tmp_path):
    instance = read(tmp_path, SOLOMON).instance
    assert (instance.fleet, instance.speed) == (Fleet(50, vehicles=2), 60)
    assert instance.depot == Depot("0", Point(0, 0), opens=0, closes=900)
    assert instance.customers == (Customer("1", Point(1, 2), 20, service=10, opens=15, closes=800),)
    assert legs(instance, ["1"])[0] == 5**0.5
    assert legs(read(tmp_path, SOLOMON, rounding="tenths").instance, ["1"])[0] == 2.2
    assert "SERVICE TIME: The value is missing" in refusal(read, tmp_path, SOLOMON[:-3])


def test_public_files_mean_what_an_independent_reader_says(shared, tmp_path):
    other = runpy.run_path(shared / "check_routes.py")
    paths = sorted((shared / "routes").glob("*/*.vrp"))
    assert paths
    for path in paths:
        rounding = ROUNDINGS.get(path.parent.name, "none")
        reading = read_instance(path, options(rounding=rounding))
        instance, problem = reading.instance, other["read_problem"](path, rounding)
        assert [each for each in reading.warnings if "No depot" not in each] == []
        prizes = {id_: stop.prize for id_, stop in problem.stops.items()}
        assert {c.id: c.prize for c in instance.customers} == prizes
        assert {
            c.id: ((c.weight,), c.service, instance.hours(c), instance.ready(c))
            for c in instance.customers
        } == {id_: (s.load, s.service, s.window, s.ready) for id_, s in problem.stops.items()}
        for id_, vehicle in problem.vehicles.items():
            its = instance.fleet.type_of(id_)
            limited = instance.uses("only_vehicles")
            assert vehicle == other["Vehicle"](
                instance.depot_of(its).id,
                (its.capacity,),
                its.fixed_cost,
                its.distance_cost,
                instance.shift(its),
                its.max_duration or float("inf"),
                {c.id for c in instance.customers if c.admits(its.name, id_)} if limited else None,
                its.trips > 1,
            )
        driven = other["trips_of_solution"](path.with_suffix(".sol"))
        plan = plan_of(instance, driven)
        prizes_left = sum(other["left_out"](problem, driven).values())
        assert plan.expected_cost == pytest.approx(other["cost"](problem, driven) - prizes_left)
        solution = written(tmp_path, solution_text(instance, plan), "ours.sol")
        ours = other["trips_of_solution"](solution)
        assert list(ours.values()) == list(driven.values())
        assert ours == driven or len(instance.fleet.types) == 1
