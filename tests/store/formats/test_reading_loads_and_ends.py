"""Further load dimensions, fleets without a weight, and vehicles that end elsewhere."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from engine.errors import InputError
from engine.model import LAST_STOP, Depot, Point
from store.config import FleetDefaults
from store.days.history import past_orders
from store.days.order_files import import_history_file
from store.formats.option_values import typed_options
from store.formats.options import NO_OPTIONS
from store.formats.readers.day_orders import parse_orders
from store.formats.readers.fleet_table import read_fleet
from store.formats.reading import preview_instance, read_instance
from store.formats.writing import export
from store.instances.changes import diff_instances
from store.instances.editing import put_depot
from store.instances.understood import facts
from store.instances.versions import load_instance, save_instance

FROZEN = "id,x,y,weight,Load: Deep Frozen (kg)\ndepot,0,0,,\nA,1,0,9,80\nA,,,1,5\nB,2,0,7,\n"
FREEZER = "vehicle,capacity,capacity:deepfrozen (t)\nCold,100,0.3\nDry,100,\n"
PALLETS = "id,x,y,Pallets\ndepot,0,0,\nA,1,0,3\nB,2,0,4\n"
SPACES = "vehicle,Pallet spaces\nVan,6\n"
DEPOTS = "id,role,name,x,y,weight\n1,depot,Yard,0,0,\n14,depot,Dock,9,9,\nA,,,1,0,1\n"


@pytest.fixture
def options(tmp_path):
    def given(customers, fleet=None, **typed):
        (tmp_path / "shops.csv").write_text(customers)
        if fleet is not None:
            typed["fleet"] = tmp_path / "fleet.csv"
            typed["fleet"].write_text(fleet)
        return tmp_path / "shops.csv", typed_options(FleetDefaults(), **typed)

    return given


@pytest.fixture
def read(options):
    return lambda *texts, **typed: read_instance(*options(*texts, **typed))


def reimported(instance, tmp_path):
    export(instance, tmp_path / "out.csv", overwrite=True)
    return replace(read_instance(tmp_path / "out.csv").instance, name=instance.name)


def test_a_further_load_adds_up_and_meets_its_capacity_in_any_spelling(read, tmp_path):
    reading = read(FROZEN, FREEZER)
    instance = reading.instance
    assert [c.amounts for c in instance.customers] == [(("Deep Frozen", 85),), ()]
    assert [t.capacities for t in instance.fleet.types] == [(("Deep Frozen", 300),), ()]
    assert (instance.load_units, reading.warnings) == ((("Deep Frozen", "kg"),), ())
    assert "Deep Frozen 85 kg" in dict(facts(instance))["Orders"]
    assert "300 kg of Deep Frozen" in dict(facts(instance))["Fleet"]
    assert reimported(instance, tmp_path) == instance


def test_options_name_a_load_and_give_its_capacity(read):
    table = "id,x,y,weight,TK (kg)\ndepot,0,0,,\nA,1,0,9,80\n"
    instance = read(table, capacity="500; Frozen=0.2t", columns=["TK (kg)=load: frozen"]).instance
    [van] = instance.fleet.types
    assert (van.capacity, van.capacities) == (500, (("frozen", 200),))
    assert instance.customers[0].amounts == (("frozen", 80),)


def test_the_next_version_keeps_the_capacity_and_the_spelling(options, read):
    last = read(FROZEN, FREEZER).instance
    path, _ = options(FROZEN.replace("Deep Frozen (kg)", "deep_frozen (kg)").replace("80", "70"))
    new = read_instance(path, replace(NO_OPTIONS, last=last)).instance
    assert diff_instances(last, new).lines() == ["changed A: load: Deep Frozen 85 → 75"]


@pytest.mark.parametrize(
    ("customers", "fleet", "said"),
    [
        (FROZEN, FREEZER.replace("(t)", "(cages)"), "is in cages, but the loads are in kg"),
        (FROZEN.replace(",80", ",lots"), FREEZER, '"lots" is not a number'),
        ("id,x,y,load: a b,LOAD: AB\ndepot,0,0,,\nA,1,0,1,2\n", FREEZER, "Both"),
        (PALLETS, "vehicle,driver\nVan,Kim\n", "There is no column capacity"),
        (PALLETS, "vehicle,capacity,volume\nVan,5,\nBike,,\n", "The capacity is missing"),
        (DEPOTS, "vehicle,capacity,end\nVan,5,Harbour\n", "Harbour, but there is no such depot"),
    ],
)
def test_refusals(read, customers, fleet, said):
    with pytest.raises(InputError, match=said):
        read(customers, fleet)


def test_a_load_that_no_vehicle_holds_is_named_with_its_cure(read):
    [warning] = read(FROZEN, capacity="100").warnings
    assert "No vehicle has a capacity for Deep Frozen, so none can serve A." in warning
    assert "capacity: Deep Frozen" in warning


def test_a_colon_before_a_unit_or_a_total_is_still_the_weight(read):
    table = "id,x,y,Load: total\ndepot,0,0,\nA,1,0,4\n"
    instance = read(table, "vehicle,Capacity: kg\nVan,9\n").instance
    assert (instance.customers[0].weight, instance.fleet.capacity) == (4, 9)


def test_a_days_order_changes_one_load_and_keeps_the_others(read):
    instance = read(FROZEN, FREEZER).instance
    [order] = parse_orders("id,load: DEEP FROZEN \uff08t\uff09\nA,0.1", instance).customers
    assert (order.weight, order.amounts) == (10, (("Deep Frozen", 100),))
    assert parse_orders("id,deep frozen\nA,0", instance).customers[0].amounts == ()
    [warning] = parse_orders("id,weight\nA,20", instance).warnings
    assert "keep their usual Deep Frozen" in warning


def test_past_orders_keep_their_loads(read, project, tmp_path):
    instance = read(FROZEN, FREEZER).instance
    save_instance(project, instance)
    path = tmp_path / "past.csv"
    path.write_text("date,id,load: deep frozen\n2026-03-02,A,0\n2026-03-02,B,4\n2026-03-02,B,3\n")
    import_history_file(project, "shops", path, NO_OPTIONS)
    in_tonnes = replace(instance, load_units={"Deep Frozen": "t"})
    [(day, (a, b))] = past_orders(project, "shops", in_tonnes, 5)
    assert (day, a.weight, a.amounts) == (date(2026, 3, 2), 10, ())
    assert b.amounts == (("Deep Frozen", Decimal("0.007")),)


def test_pallet_spaces_alone_make_a_fleet(read, options, tmp_path):
    columns = ["Pallets=volume (pallets)", "fleet: Pallet spaces=volume (pallets)"]
    reading = read(PALLETS, SPACES, columns=columns)
    [van] = reading.instance.fleet.types
    assert (van.capacity, van.volume, reading.warnings) == (None, 6, ())
    assert [c.volume for c in reading.instance.customers] == [3, 4]
    assert reimported(reading.instance, tmp_path) == reading.instance
    path, plain = options(PALLETS, SPACES)
    [question] = preview_instance(path, plain).questions
    assert read_instance(path, plain.answered(question.answers[0])).instance == reading.instance


@pytest.mark.parametrize(
    ("columns", "cells", "typed"),
    [
        ("volume", "2", {"volume": "9"}),
        ("load: cages", "2", {"capacity": "cages=9"}),
        ("length,width", "2,1", {"floor": "3x6"}),
    ],
)
def test_any_other_limit_will_do_but_weights_then_get_a_warning(
    read, tmp_path, columns, cells, typed
):
    reading = read(f"id,x,y,{columns}\ndepot,0,0\nA,1,0,{cells}\n", **typed)
    assert (reading.instance.fleet.capacity, reading.warnings) == (None, ())
    assert reimported(reading.instance, tmp_path) == reading.instance
    [warning] = read(f"id,x,y,weight,{columns}\ndepot,0,0\nA,1,0,5,{cells}\n", **typed).warnings
    assert "a load of any weight" in warning
    with pytest.raises(InputError, match="weight that a vehicle carries"):
        read("id,x,y,weight\ndepot,0,0\nA,1,0,5\n", volume="9", floor="3x6")


@pytest.mark.parametrize(
    ("cell", "end"),
    [("Last Stop", LAST_STOP), ("dock", "14"), ("14", "14"), ('"16,30"', Point(16, 30)), ("", "")],
)
def test_ends(read, tmp_path, cell, end):
    instance = read(DEPOTS, f"vehicle,capacity,from,end\nVan,5,08:00,{cell}\n").instance
    [van] = instance.fleet.types
    assert (van.end, van.opens, van.closes) == (end, 480, None)
    assert reimported(instance, tmp_path) == instance
    export(instance, tmp_path / "vans.csv", "fleet")
    assert read_fleet(tmp_path / "vans.csv", instance).fleet == instance.fleet


@pytest.mark.parametrize("cells", ["8,14", "08:00,14:00", "8 am,2 pm"])
def test_an_end_beside_a_start_is_still_a_time(read, cells):
    [van] = read(DEPOTS, f"vehicle,capacity,start,end\nVan,5,{cells}\n").instance.fleet.types
    assert (van.end, van.opens, van.closes) == ("", 480, 840)


def test_an_open_vrplib_file_ends_at_the_last_stop(read):
    text = (
        "TYPE : OVRP\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
        "DEMAND_SECTION\n1 0\n2 1\nDEPOT_SECTION\n1\n"
    )
    for typed in ({}, {"capacity": "5", "vehicles": 2}):
        [van] = read(text, **typed).instance.fleet.types
        assert (van.end, van.count) == (LAST_STOP, typed.get("vehicles"))


def test_an_end_follows_its_depot_and_keeps_it_from_being_removed(read, project):
    instance = read(DEPOTS, "vehicle,capacity,end\nVan,5,Dock\n").instance
    save_instance(project, instance)
    with pytest.raises(InputError, match="14 is the end of Van"):
        put_depot(project, instance, "14", None)
    put_depot(project, instance, "14", Depot("dock", Point(9, 9)))
    assert load_instance(project, "shops").fleet.types[0].end == "dock"


def test_pallets_that_stand_for_the_weight_are_limited_by_the_pallet_spaces(read):
    instance = read(PALLETS, SPACES, columns=["Pallets=weight"]).instance
    assert [(van.capacity, van.volume) for van in instance.fleet.types] == [(6, None)]
    with pytest.raises(InputError, match="There is no column capacity"):
        read(PALLETS.replace("Pallets", "Pallet kg"), SPACES, columns=["Pallet kg=weight"])
