"""Pickups, several windows, service rates, breaks, overtime and a range, from files."""

from dataclasses import replace
from datetime import date

import pytest

from engine.fields import windows_as_typed
from store.formats.readers.day_orders import parse_orders
from store.formats.readers.history import OrderSize, read_history
from store.formats.reading import read_instance
from store.formats.writing import export
from tests.store.formats.samples import options, read, refusal, written


def reading(folder, header, *cells, depot="", **typed):
    rows = "".join(f"{id_},1,1,{each}\n" for id_, each in zip("ABC", cells, strict=False))
    content = f"id,x,y,{header}\ndepot,0,0,{depot}\n{rows}"
    return read(folder, content, **{"speed": "60"} | typed)


def instance(*arguments, **typed):
    return reading(*arguments, **typed).instance


def fleet(folder, header, *cells, **typed):
    rows = "".join(f"Van {at},9,{each}\n" for at, each in zip("AB", cells, strict=False))
    path = written(folder, f"vehicle,capacity,{header}\n{rows}", "fleet.csv")
    content = "id,x (km),y (km),weight\ndepot,0,0\nA,1,1,1"
    return read(folder, content, **{"capacity": None, "fleet": path, "speed": "60"} | typed)


def windows(customer):
    return customer.opens, customer.closes, customer.more_windows


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("window", "8-12; 14-18"),
        ("window", '"08:00-12:00, 14:00-18:00"'),
        ("window", "08:00-12:00 14:00-18:00"),
        ("Opening hours", "8:00-12:00 and 2-6 pm"),
        ("when", "08:00-12:00 / 14:00-18:00"),
        ("window,window 2", "8-12,14-18"),
        ("from,until,from 2,until 2", "8:00,12:00,14:00,18:00"),
        ("from 1,until 1,from 2,until 2,from 3,until 3", "8:00,12:00,14:00,18:00,-,-"),
        ("from (min),until (min),from 2,until 2", "480,720,840,1080"),
        ("from,until,more windows", "8:00,12:00,14-18"),
    ],
)
def test_two_windows_however_they_are_written(tmp_path, header, cells):
    found = reading(tmp_path, f"weight,{header}", f"1,{cells}")
    assert windows(found.instance.by_id["A"]) == (480, 720, ((840, 1080),))
    assert not [each for each in found.warnings if "from 3" not in each]


@pytest.mark.parametrize(
    ("header", "cells", "right"),
    [
        ("window", "22:00-06:00", (1320, 1800, ((0, 360),))),
        ("from,until", "22:00,06:00", (1320, 1800, ((0, 360),))),
        ("window", "22:00-30:00", (1320, 1800, ())),
        ("window", "22:00-00:00", (1320, 1440, ())),
        ("from,until", "2026-03-02 22:00,2026-03-03 06:00", (1320, 1800, ())),
        ("window", "10:00-12:00; 22:00-06:00", (600, 720, ((0, 360), (1320, 1800)))),
        ("window", "before 10 or after 14", (None, 600, ((840, 1440),))),
        ("window,window 2", ",14-18", (840, 1080, ())),
        ("window", "00:00-24:00", (None, None, ())),
        ("from,until", "0:00,24:00", (None, None, ())),
        ("from (min),until (min)", "0,1440", (0, 1440, ())),
    ],
)
def test_windows_over_midnight_and_all_day_survive_an_export(tmp_path, header, cells, right):
    found = instance(tmp_path, f"weight,{header}", f"1,{cells}")
    assert windows(found.by_id["A"]) == right
    export(found, tmp_path / "north.csv", overwrite=True)
    assert read_instance(tmp_path / "north.csv").instance == found


def test_a_window_over_midnight_is_exported_as_typed(tmp_path):
    found = instance(tmp_path, "weight,window", "1,22:00-06:00")
    assert windows_as_typed(found.by_id["A"]) == [(1320, 360)]
    export(found, tmp_path / "out.csv")
    text = (tmp_path / "out.csv").read_text()
    assert "22:00,06:00" in text and "more windows" not in text


@pytest.mark.parametrize(
    ("pasted", "right"),
    [
        ("id,window\nA,9-10", (540, 600, ())),
        ("id,window\nA,any", (None, None, ())),
        ("id,until\nA,11:00", (480, 660, ())),
        ("id,window\nB,9-10", (540, 600, ())),
        ("id,from\nB,23:00", (1380, 1800, ((0, 360),))),
        ("id,weight\nA,2", (480, 720, ((840, 1080),))),
    ],
)
def test_a_days_window_replaces_all_usual_ones(tmp_path, pasted, right):
    usual = instance(tmp_path, "weight,window", "1,8-12; 14-18", "1,22:00-06:00")
    assert windows(*parse_orders(pasted, usual).customers) == right


def test_depots_and_vehicles_have_one_window(tmp_path):
    said = refusal(reading, tmp_path, "weight,window", "1,", depot=",6-12; 14-18")
    assert "a depot has only one" in said
    assert "a vehicle has only one" in refusal(fleet, tmp_path, "shift", "6-12; 14-18")


def test_pickups_come_in_the_unit_of_their_dimension(tmp_path):
    header = "weight (kg),Pickup (t),volume (m3),pickup volume (l)"
    found = instance(tmp_path, header, "5,0.2,1,250", ",0.1,,", "7,-,1,", volume="9m3")
    assert [(c.weight, c.pickup, c.pickup_volume) for c in found.customers] == [
        (5, 200, 0.25),
        (0, 100, 0),
        (7, 0, 0),
    ]


@pytest.mark.parametrize("cell", ["yes", "08:30", "Dock 4", "9 am"])
def test_a_column_pickup_that_holds_no_weights_stays_unused(tmp_path, cell):
    found = reading(tmp_path, "weight,pickup", f"5,{cell}")
    assert not found.instance.uses("pickup") and "pickup" in " ".join(found.warnings)


def test_rows_of_the_type_pickup_bring_no_items(tmp_path):
    content = (
        "id,x,y,type,weight,Pallets (120x80 cm)\ndepot,0,0\nA,1,1,delivery,6,2\nA,,,Pickup,6,1"
    )
    found = read(tmp_path, content)
    [shop] = found.instance.customers
    assert (shop.weight, shop.pickup, len(shop.items), found.warnings) == (6, 6, 2, ())
    [order] = parse_orders("id,type,weight\nA,pickup,9", found.instance).customers
    assert (order.weight, order.pickup, order.items) == (0, 9, ())
    assert read(tmp_path, content, columns=["type="]).instance.by_id["A"].weight == 12


def test_past_orders_keep_their_pickups(tmp_path):
    usual = instance(tmp_path, "weight", "1", "1")
    content = "date,id,type,weight,pickup\n2026-03-02,A,drop,5,2\n2026-03-02,B,pickup,4,"
    sizes = read_history(written(tmp_path, content, "past.csv"), usual).sizes
    assert sizes[date(2026, 3, 2)] == {
        "A": OrderSize(5, pickup=2),
        "B": OrderSize(0, 0, 0, pickup=4),
    }


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("service per weight", "0.01"),
        ("service per weight", "10/t"),
        ("service per weight (min/t)", "10"),
        ("Minutes per 100 kg", "1"),
        ("service per kg (s)", "0.6"),
    ],
)
def test_a_rate_by_weight_is_converted(tmp_path, header, cell):
    found = instance(tmp_path, f"weight (kg),{header}", f"300,{cell}")
    assert found.by_id["A"].service_minutes == pytest.approx(3)


def test_service_in_a_depots_row_is_loading_time(tmp_path):
    header = "weight,service,service per item,service per weight"
    depot = instance(tmp_path, header, "1,5", depot=",20,2,0.5").depot
    assert (depot.service, depot.service_per_item, depot.service_per_weight) == (20, 2, 0.5)
    assert instance(tmp_path, header, "1,5", depot=",none given").depot.service == 0


def test_rates_of_the_options_are_for_blank_cells_and_one_off_stops(tmp_path):
    typed = {"service_per_item": "7.5", "service_per_weight": "10/t"}
    found = instance(tmp_path, "weight (kg),service per item", "1,", "1,0", "1,", **typed)
    assert [each.service_per_item for each in found.customers] == [7.5, 0, 7.5]
    [stop] = parse_orders("id,x,y,weight\nFair,2,2,500", found).customers
    assert (stop.service_per_item, stop.service_minutes) == (7.5, 5)


DEPOTS = (
    "id,name,role,x,y,weight,depot\nN,North yard,depot,0,0\nS,,depot,9,0\nA,,,1,1,1,{}\nB,,,2,2,1,S"
)


def test_a_customers_depot_goes_by_id_or_name(tmp_path):
    found = read(tmp_path, DEPOTS.format("north YARD")).instance
    assert [each.depot for each in found.customers] == ["N", "S"]
    assert parse_orders("id,depot\nA,s", found).customers[0].depot == "S"
    assert 'row 4, column depot: The depot of A is "West"' in refusal(
        read, tmp_path, DEPOTS.format("West")
    )


def test_a_column_depot_that_names_none_stays_unused(tmp_path):
    found = reading(tmp_path, "weight,depot", "1,Leeds")
    assert found.warnings == ("north.csv: These columns are not used: depot.",)


def test_a_fleets_breaks_overtime_and_range(tmp_path):
    header = "Break,overtime after,overtime cost,Range (miles)"
    found = fleet(tmp_path, header, "30 after 4h; us,7:30,31.5,100", ",,,0", breaks="eu")
    assert found.warnings == ()
    assert [
        (each.breaks, each.overtime_after, each.overtime_cost, each.max_distance)
        for each in found.instance.fleet.types
    ] == [("30 after 4h; us", 450, 31.5, 160.9344), ("eu", None, None, None)]


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("break", "30", "they are not planned"),
        ("lunch", "12:00-12:30", "they are not planned"),
        ("overtime cost", "30", "It needs a column overtime after too"),
    ],
)
def test_half_a_rule_is_warned_of(tmp_path, header, cell, said):
    assert said in " ".join(fleet(tmp_path, header, cell).warnings)


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("break", "30 after lunch", "row 2: The break"),
        ("overtime after,overtime cost", "480,30", "is over 24 hours"),
        ("overtime after,overtime cost", "8,", "needs both"),
        ("max distance", "-5", "must be from 0"),
    ],
)
def test_a_faulty_rule_is_refused(tmp_path, header, cell, said):
    assert said in refusal(fleet, tmp_path, header, cell)


@pytest.mark.parametrize(
    ("typed", "said"), [({"breaks": "eu"}, "break"), ({"balance": "2"}, "balance")]
)
def test_rules_without_driving_times_are_warned_of(tmp_path, typed, said):
    [warning] = reading(tmp_path, "weight", "1", speed=None, **typed).warnings
    assert f"no window, {said}, shift" in warning


def test_the_balance_and_breaks_survive_an_export(tmp_path):
    found = instance(tmp_path, "weight", "1", balance="1.5", breaks="eu")
    export(found, tmp_path / "north.csv", overwrite=True)
    assert read_instance(tmp_path / "north.csv").instance == found
    assert read_instance(tmp_path / "north.csv", options(balance="0")).instance == replace(
        found, balance=0
    )


def test_ignoring_times_drops_all_windows_and_breaks(tmp_path):
    found = instance(tmp_path, "weight,window", "1,8-12; 14-18", breaks="eu", ignore_times=True)
    assert not (found.uses("more_windows") or found.uses("breaks"))
