"""Files that can be read, but probably not as they were meant."""

from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook

from engine.kernels.problem import make_problem
from engine.model import Fleet, Floor
from engine.options import Rules
from store.formats.options import Layout
from store.formats.readers.day_orders import parse_orders, read_orders
from store.formats.readers.fleet_table import read_fleet
from store.formats.readers.history import read_history
from store.formats.readers.probabilities import read_probabilities
from store.formats.reading import read_instance
from tests.store.formats.samples import NORTH, TABLE, options, read, refusal, workbook, written

PLAIN = "id,x,y,weight\ndepot,0,0,\n"
UNPLACED = "id,weight\ndepot,\nA,1\nB,1\n"


@pytest.mark.parametrize(
    ("content", "typed", "warning"),
    [
        ("17,1,1,5\n" + PLAIN + "K,3,3,7", {}, 'row 1: "17 1 1 5" looks like data'),
        (PLAIN + "A,1,1,4\nB,2,2,5\nA,1,1,4", {}, "row 5: This repeats row 3"),
        (PLAIN + "A,1,1,500 kg\nB,1,2,1.2\nC,2,2,0.8 t", {}, '"1.2" has no unit'),
        (TABLE.replace("width (cm)", "width"), {"floor": "2400x7000mm"}, "in mm, not cm"),
        (TABLE.replace("(kg)", "(t)"), {}, "carries 5,000 t"),
        ("id;x;y;weight\ndepot;0;0;\nA;3.5;1;1.200", {}, "--decimal"),
        ("id,x,y,weight,note\ndepot,0,0,,\nA,1,5,2,30,\nB,1,1,4,", {}, "row 3: There are 6 cells"),
        ("id,x,y,weight\ndepot,11.575,48.137,\nA,11.61,48.2,5", {}, "look like degrees"),
    ],
    ids=["sorted", "twice", "cell", "header", "tonnes", "point", "shifted", "degrees"],
)
def test_in_a_customer_table(tmp_path, content, typed, warning):
    assert warning in read(tmp_path, content, **typed).warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "Printed,2026-03-02\n" + PLAIN + "A,1,1,4",
        PLAIN + "A,1,1,4\nA,1,1,4",
        "id,x,y,weight\ndepot,0,0,,\nA,1,1,4,",
        "id;x;y;weight\ndepot;0;0;\nA;1;1;1.200\nB;1;1;2.5",
    ],
    ids=["dated title", "like order lines", "commas at the end", "points"],
)
def test_what_only_looks_like_one(tmp_path, content):
    assert read(tmp_path, content).warnings == ()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (TABLE.replace("\n007", "\nK1,Subtotal,,,1280.5\n007"), "order of K1 twice"),
        (TABLE.replace("x,y", "x (km),y (m)"), "x is in km"),
        (TABLE.replace("quantity", "Menge (kg)"), "counts items"),
    ],
    ids=["subtotal", "axes", "quantity"],
)
def test_what_cannot_be_right(tmp_path, content, said):
    assert said in refusal(read, tmp_path, content)


def test_part_of_a_fleet_in_the_table_is_obeyed(tmp_path):
    content = "id,x,y,weight,vehicles,vehicle floor\ndepot,0,0,,2,2x3m\nA,1,1,4"
    assert read(tmp_path, content, floor=None).instance.fleet == Fleet(5000, Floor(2, 3, "m"), 2)


def test_a_unit_that_only_a_cells_format_shows(tmp_path):
    rows = [["id", "x", "y", "weight"], ["depot", 0, 0], *([id_, 1, 1, 1.125] for id_ in "ABC")]
    path = workbook(tmp_path, formats={"D3": '0.0" kg"', "D4": '0\\ "t"', "D5": '0," t"'}, S=rows)
    instance = read_instance(path, options(capacity="2t")).instance
    assert [str(c.weight) for c in instance.customers] == ["1.125", "1125", "1.125"]


@pytest.mark.parametrize(
    ("matrix", "warning"),
    [
        (",depot,A,B\ndepot,0,5,7\nA,0,0,3\nB,0,3,0", "2 distances are 0 one way only"),
        (",depot,A,B\nA,0,5,7\nB,5,0,3\ndepot,7,3,0", "a distance to themselves"),
    ],
)
def test_in_a_matrix(tmp_path, matrix, warning):
    assert (
        warning in read(tmp_path, UNPLACED, matrix=written(tmp_path, matrix, "m.csv")).warnings[0]
    )


def test_a_matrix_among_other_sheets(tmp_path):
    ids = ["depot", "A", "B"]
    matrix = [[None, *ids], *([one, *(int(one != to) for to in ids)] for one in ids)]
    customers = [["id", "weight"], ["depot"], ["A", 1], ["B", 1]]
    path = workbook(tmp_path, Customers=customers, Summer=matrix, Winter=matrix)
    [warning] = read_instance(path, options(capacity="5", matrix=path)).warnings
    assert '"Summer" was read, and not Winter.' in warning


@pytest.mark.parametrize(
    ("reader", "header", "more"),
    [(read_orders, [], []), (read_orders, ["id"], []), (read_probabilities, [], [0.5])],
)
def test_a_sheet_for_each_weekday(tmp_path, reader, header, more):
    path = workbook(tmp_path, Mon=[header, ["K1", *more]], Tue=[header, ["007", *more]])
    assert '"Mon" was read, and not Tue' in reader(path, NORTH).warnings[0]


def test_rows_that_a_filter_hides(tmp_path):
    path = workbook(tmp_path, Notes=[["Call first"]], All=[["id"], ["K1"], [], ["007"]])
    book = load_workbook(path)
    for row in (3, 4):
        book["All"].row_dimensions[row].hidden = True
    book.save(path)
    assert "but were read too: 4." in read_orders(path, NORTH).warnings[0]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("id,weight\nK1,\n007,5", "they get the usual: K1"),
        ("id,weight\nK1,0", "weight 0, but are still visited: K1"),
        ("No,Shop\nK1,Kiosk", '"Kiosk" is customer 007'),
        ("K1\t007\nK1", "read as an id"),
    ],
)
def test_in_a_days_orders(content, warning):
    [told] = parse_orders(content, NORTH).warnings
    assert warning in told


def test_kilograms_for_an_instance_without_a_unit():
    [warning] = parse_orders("id,weight (kg)\nK1,2", replace(NORTH, weight_unit="")).warnings
    assert "capacity 5,000 has no unit" in warning


def test_dates_that_a_spreadsheet_took_the_wrong_way_round(tmp_path):
    rows = [["date", "id"], [datetime(2026, 12, 3), "K1"], ["13/03/2026", "K1"]]
    assert "swapped day and month" in read_history(workbook(tmp_path, S=rows), NORTH).warnings[0]


def test_a_size_that_does_not_convert_exactly_is_warned_of(tmp_path):
    content = "id,x,y,weight,length (in),width (in)\ndepot,0,0,,,\nA,1,1,5,48,40"
    [warning] = read(tmp_path, content, floor="8x20ft").warnings
    assert "40 in was rounded up to 3.333334 ft" in warning
    assert read(tmp_path, content, floor="96x240in").warnings == ()


def test_a_computed_size_is_rounded_to_what_the_packer_can_count(tmp_path):
    content = "id,x,y,weight,length,width\ndepot,0,0,,,\nA,1,1,5,333.3333333333333,800"
    instance = read(tmp_path, content, floor="2450x13600mm").instance
    assert make_problem(instance, {"A": 1}, Rules()).orders.length.tolist() == [166_667]


@pytest.mark.parametrize("header", ["window", "until"])
def test_a_failed_lookup_is_not_any_time(tmp_path, header):
    table = f"id,x,y,weight,{header}\ndepot,0,0,,\nA,1,1,5,#N/A\n"
    assert f'row 3, column {header}: "#N/A"' in refusal(read, tmp_path, table, speed="30")
    assert read(tmp_path, table.replace("#", ""), speed="30").instance.customers[0].closes is None


def test_a_duration_has_the_files_decimal_mark(tmp_path):
    table = "id;x;y;weight;service (s)\ndepot;0;0;;\nA;1;1;5,5;1.200\n"
    assert read(tmp_path, table, speed="30").instance.customers[0].service == 20
    rows = [["id", "x", "y", "weight", "service"], ["depot", 0, 0], ["A", 1, 1, "5,5", 1.125]]
    reading = read_instance(workbook(tmp_path, Shops=rows), options(capacity="9", speed="30"))
    assert reading.instance.customers[0].service == 1.125


def test_windows_without_a_road_server_are_warned_of(tmp_path):
    table = "id,lat,lon,weight,window\ndepot,52,5,,\nA,52.1,5,5,8-12\n"
    assert read(tmp_path, table, roads="localhost:5000").warnings == ()
    assert "no window, shift or service" in read(tmp_path, table, roads="none").warnings[0]


def test_a_matrix_is_not_looked_for_in_the_customers_sheet(tmp_path):
    shops = [["id", "weight"], ["depot"], ["A", 5]]
    path = workbook(tmp_path, Shops=shops, km=[[None, "depot", "A"], ["depot", 0, 3], ["A", 4, 0]])
    told = replace(options(capacity="9", matrix=path), layout=Layout(sheet="Shops"))
    assert read_instance(path, told).instance.matrix.values.tolist() == [[0, 3], [4, 0]]


@pytest.mark.parametrize("header", ["weight tons", "Weight in tons", "WEIGHT_OZ", "weight (tons)"])
def test_a_unit_that_does_not_convert_is_not_passed_over(tmp_path, header):
    table = f"id,x,y,{header}\ndepot,0,0,\nA,1,1,0.5\n"
    assert "Only g, kg, t, lb convert" in refusal(read, tmp_path, table, capacity="900kg")
    assert read(tmp_path, table, capacity="3").instance.weight_unit in ("tons", "oz")


def test_from_eight_to_eight_and_any_vehicle(tmp_path):
    table = "id,x,y,weight,window,only vehicles\ndepot,0,0,,,\nA,1,1,5,8-8,Any\n"
    assert "08:00-20:00 or 08:00 sharp" in refusal(read, tmp_path, table, speed="30")
    [customer] = read(tmp_path, table.replace("8-8", "08:00-08:00"), speed="30").instance.customers
    assert (customer.opens, customer.closes, customer.only_vehicles) == (480, 480, ())


def test_in_a_fleet_table_alone(tmp_path):
    table = "vehicle,capacity (pallets),payload,floor\nVan,6,900,4.2x2.1m\n"
    found = read_fleet(written(tmp_path, table), NORTH)
    assert found.fleet.capacity == 900
    assert "wider than it is long" in found.warnings[-1]
