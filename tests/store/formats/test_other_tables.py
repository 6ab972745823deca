"""Customer tables as other systems write them."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from engine.model import Depot, Point
from store.formats.options import Layout
from store.formats.readers.day_orders import parse_orders
from store.formats.reading import preview_instance, read_instance
from store.formats.writing import rendered
from tests.store.formats.samples import PALLET, options, read, refusal, written

ROWS = "depot,52,5,0\nA,52.05,5.02,120\nB,52.02,5.1,80\n"
PLAIN = "id,lat,lon,weight\n"
ORDERS = [("A", Point(5.02, 52.05), 120), ("B", Point(5.1, 52.02), 80)]


def orders(reading):
    return [(c.id, c.position, c.weight) for c in reading.instance.customers]


def previewed(folder, content, given=None, **typed):
    return preview_instance(written(folder, content), given or options(capacity="500", **typed))


def answered(folder, content, *choices):
    """The reading after the first question was given each of these answers in turn."""
    given = options(capacity="500")
    for choice in choices:
        answers = previewed(folder, content, given).questions[0].answers
        given = given.answered(next(each for each in answers if choice in each.label))
    return read_instance(written(folder, content), given)


@pytest.mark.parametrize(
    "header",
    [
        "CUSTOMER_CODE,CUSTOMER_LATITUDE,CUSTOMER_LONGITUDE,TOTAL_WEIGHT_KG",
        "shipToId,shipToLat,shipToLng,grossWeight",
        "store_id,geo.lat,geo.lng,demand_kg",
        "Código do cliente,Latitude,Longitude,Peso total (kg)",
        "Store,Lat,Long,Kgs shipped",
        "hospital_id,hospital_lat,hospital_lon,net weight",
        "Whatever,lat,lon,weight",
    ],
)
def test_headers_match_by_their_words(tmp_path, header):
    assert orders(read(tmp_path, f"{header}\n{ROWS}")) == ORDERS


def test_a_column_without_a_header_means_nothing(tmp_path):
    content = PLAIN.strip() + "," * 19 + "\ndepot,52,5,0\nA,52,5.1,1" + "," * 12 + "0.2"
    reading = read(tmp_path, content)
    assert reading.instance.by_id["A"].probability is None
    assert reading.warnings[-1].endswith("not used: [P].")


@pytest.mark.parametrize(
    ("header", "first"), [("Load #", "17"), ("origin_lat", "40"), ("Max weight", "900")]
)
def test_what_only_sounds_like_a_field(tmp_path, header, first):
    content = f"{header},id,drop_lat,drop_lon,Kg shipped\n" + "".join(
        f"{first},{row}\n" for row in ROWS.split()
    )
    assert orders(read(tmp_path, content)) == ORDERS


def test_a_row_counter_gives_way_to_real_ids(tmp_path):
    rows = "".join(f"{number},{row}\n" for number, row in enumerate(ROWS.split(), 1))
    assert orders(read(tmp_path, f"No.,Store ID,lat,lon,weight\n{rows}")) == ORDERS
    by_number = read(tmp_path, f"No.,Store ID,lat,lon,weight\n{rows}", depot="1")
    assert list(by_number.instance.by_id) == ["2", "3"]


def test_two_close_columns_are_asked_about(tmp_path):
    content = "id,lat,lon,Load,Shipped lbs\ndepot,52,5,,\nA,52,5.1,17,900"
    assert 'Both "Load" and "Shipped lbs" could be' in refusal(read, tmp_path, content)
    instance = answered(tmp_path, content, "Shipped lbs").instance
    assert (instance.by_id["A"].weight, instance.weight_unit) == (900, "lb")


def test_one_answer_settles_both_halves_of_a_position(tmp_path):
    content = "id,store_lat,store_lon,drop_lat,drop_lon,kg\ndepot,1,2,3,4,\nA,1,2,5,6,1"
    assert answered(tmp_path, content, "drop_lat").instance.by_id["A"].position == Point(6, 5)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("GPS", '"{0},{1}"'),
        ("Location", '"({0}, {1})"'),
        ("lon/lat", "{1} {0}"),
        ("geometry", "POINT ({1} {0})"),
        ("координаты", '"[{0:0<6}, {1:0<5}]"'),
    ],
)
def test_a_position_in_one_cell(tmp_path, header, cells):
    rows = (row.split(",") for row in ROWS.replace("52,5,", "52.0,5.0,").split())
    content = f"id,{header},weight\n" + "".join(
        f"{r[0]},{cells.format(*r[1:3])},{r[3]}\n" for r in rows
    )
    reading = read(tmp_path, content)
    assert (orders(reading), reading.instance.geographic) == (ORDERS, True)


def test_whole_numbers_in_one_cell_are_no_degrees(tmp_path):
    instance = read(tmp_path, 'id,location,weight\ndepot,"0,0",\nA,"3,4",1').instance
    assert (instance.by_id["A"].position, instance.geographic) == (Point(3, 4), False)


def test_swapping(tmp_path):
    content = PLAIN + "depot,120,30,\nA,121,31,1"
    assert "use --swap" in refusal(read, tmp_path, content)
    assert answered(tmp_path, content, "Swap").instance.depot.position == Point(120, 30)
    last = read(tmp_path, PLAIN + ROWS).instance
    found = previewed(tmp_path, "id,lon,lat,weight\n" + ROWS, replace(options(), last=last))
    assert [question.setting for question in found.questions] == ["swap"]


def test_without_any_id_the_rows_are_numbered(tmp_path):
    reading = read(tmp_path, "lat,lon,shop,kg\n52,5.1,Spar,1\n52,5.2,Spar,2", depot_at="52,5")
    assert [(c.id, c.name) for c in reading.instance.customers] == [("1", "Spar"), ("2", "Spar")]
    assert "numbered" in reading.warnings[0]


def test_the_depot_may_be_no_row(tmp_path):
    content = PLAIN + ROWS.split("\n", 1)[1]
    assert "--depot-at LAT,LON" in refusal(read, tmp_path, content)
    assert previewed(tmp_path, content).questions[0].setting == "depot-at"
    first = read(tmp_path, content, depot_at="52, 5").instance
    assert first.depot == Depot("depot", Point(5, 52))
    assert previewed(tmp_path, content, replace(options(), last=first)).reading.instance == first
    plane = read(tmp_path, "id,x,y,weight\nA,1,1,1", depot_at="3,4").instance
    assert plane.depot.position == Point(3, 4)
    assert "not a position" in refusal(read, tmp_path, content, depot_at="here")


@pytest.mark.parametrize(
    "content",
    [
        "id,name,lat,lon,weight\n0,Main Warehouse,52,5,NA\n1,Fern,52,5.1,9",
        "id,type,lat,lon,weight\n0,Depot,52,5,-9\n1,Shop,52,5.1,9",
        "id,is_depot,lat,lon,weight\n0,True,52,5,\n1,False,52,5.1,9",
    ],
)
def test_a_depot_under_another_id(tmp_path, content):
    instance = read(tmp_path, content).instance
    assert (instance.depot.id, list(instance.by_id)) == ("0", ["1"])


LINES = "Customer,lat,lon,Product,Weight\ndepot,52,5,,\nFern,52,5.1,Flour,100\n,,,Salt,25\n"


def test_further_lines_may_leave_the_customer_blank(tmp_path):
    reading = read(tmp_path, LINES + ",,,Total,125\nMoss,52,5.2,Flour,80\n,,,,205")
    assert [c.weight for c in reading.instance.customers] == [125, 80]
    assert "further line of Fern" in " ".join(reading.warnings)
    assert "If it is their total" in refusal(read, tmp_path, LINES + ",,,,125\nMoss,52,5.2,Oil,80")


REPEATED = """\
Delivery,id,lat,lon,Weight,Product
,depot,52,5,,
D1,Fern,52,5.1,175,Flour
D1,Fern,52,5.1,175,Salt
D2,Fern,52,5.1,175,Oil
D3,Moss,52,5.2,80,Flour
"""


def test_a_total_on_each_line_is_asked_about(tmp_path):
    assert "2 lines of Fern. They were added up" in read(tmp_path, REPEATED).warnings[0]
    assert answered(tmp_path, REPEATED, "once").instance.by_id["Fern"].weight == 350
    added = answered(tmp_path, REPEATED, "add them")
    assert (added.instance.by_id["Fern"].weight, added.questions) == (525, ())
    assert not read(tmp_path, REPEATED + "D3,Moss,52,5.2,5,Salt").questions


@pytest.mark.parametrize("header", ["Weight (kg per pallet)", "unit_weight", "kg/pallet", "kg ea."])
def test_the_weight_of_one_item(tmp_path, header):
    content = f"id,x,y,{header},qty\ndepot,0,0,,\nA,1,1,0.5,2000\nA,,,7,"
    assert read(tmp_path, content).instance.by_id["A"].weight == 1007
    assert "no column quantity" in refusal(read, tmp_path, content.replace("qty", "lots"))


def test_a_column_of_units(tmp_path):
    content = "id,x,y,weight,weight unit\ndepot,0,0,,\nA,1,1,2,t\nB,1,1,2,KG"
    assert [c.weight for c in read(tmp_path, content).instance.customers] == [2000, 2]


@pytest.mark.parametrize("title", ["", "Customers\n"])
def test_a_table_without_a_header_keeps_its_first_row(tmp_path, title):
    content = title + ROWS.replace(",", ";").replace(".", ",")
    assert "header is missing" in refusal(read, tmp_path, content)
    assert "header is missing" in refusal(read, tmp_path, content, columns=["depot=id", "52=lat"])
    assert orders(read(tmp_path, content, columns=["1=id", "B=lat", "3=lon", "4=weight"])) == ORDERS


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('{"jobs": [{"id": 1}]}', "This is JSON"),
        ('{"type": "FeatureCollection"}', "This is GeoJSON"),
        ('<?xml version="1.0"?><kml>', "KML"),
        ("id,street,town,weight\ndepot,Dock Rd,Elmby,\nA,Oak St,Elmby,1", "add a map with"),
    ],
)
def test_what_is_not_read_is_named(tmp_path, content, said):
    assert said in refusal(read, tmp_path, content)


@pytest.mark.parametrize(
    ("header", "cells", "address"),
    [
        ("Straße,Nr.,PLZ,Ort", "Eichenweg,2,11112,Ulmenau", "Eichenweg 2, 11112 Ulmenau"),
        ("House no,Street,City,Zip", "2,Oak St,Elmby,EL1", "2 Oak St, Elmby EL1"),
        ("Address,Address 2,City", '"2 Oak St, Elmby",Unit 5,Elmby', "2 Oak St, Elmby, Unit 5"),
    ],
)
def test_an_address_is_joined_from_its_parts(tmp_path, header, cells, address):
    content = (
        f"id,x,y,kg,Phone No.,Remarks,{header}\ndepot,0,0\nA,1,1,1,0123,Ring,{cells}\nA,,,1,,Rear"
    )
    customer = read(tmp_path, content).instance.by_id["A"]
    assert (customer.address, customer.phone, customer.notes) == (address, "0123", "Ring; Rear")


def test_a_corrected_table_needs_no_correction_next_week(tmp_path):
    content = "Ref;lat;lon;Heft\ndepot;5;52;\nA;5,1;52;1,5\n"
    layout = read(tmp_path, content, columns=["Heft=weight (t)"], swap=True).layout
    assert (layout.delimiter, layout.decimal) == (";", "comma")
    given = replace(
        options(capacity="5t"), layout=Layout.from_data(json.loads(json.dumps(layout.to_data())))
    )
    later = previewed(tmp_path, "Ref;lat;lon;Heft\ndepot;5;52;\nA;6;52;1,250\n", given).reading
    assert orders(later) == [("A", Point(6, 52), Decimal("1.25"))]
    assert (later.instance.weight_unit, later.warnings, later.layout) == ("t", (), layout)
    assert orders(previewed(tmp_path, PLAIN + ROWS, given).reading) == ORDERS  # another system's


def test_likely_rows_are_offered_as_the_depot(tmp_path):
    content = "id,name,x,y,weight\n1,Fern,1,1,5\n2,Elmby Depot,0,0,3,# ours"
    [question] = previewed(tmp_path, content).questions
    assert [answer.label for answer in question.answers] == [
        "It is 2 (Elmby Depot)",
        "It is 1 (Fern)",
    ]


SHOPS = PLAIN + ROWS.split("\n", 1)[1]


def fleet_at(folder, *depots):
    rows = (f"V{number},900,{depot}\n" for number, depot in enumerate(depots))
    (folder / "fleet.csv").write_text("plate,payload,depot\n" + "".join(rows))
    return folder / "fleet.csv"


@pytest.mark.parametrize("typed", ["North=52,5; South = 51.5, 5;", "North=52;5;South=51,5; 5"])
def test_several_depots_may_be_no_rows(tmp_path, typed):
    fleet = fleet_at(tmp_path, "south", "North")
    instance = read(tmp_path, SHOPS, depot_at=typed, fleet=fleet).instance
    assert instance.depots == (Depot("North", Point(5, 52)), Depot("South", Point(5, 51.5)))
    assert [each.depot for each in instance.fleet.types] == ["South", "North"]
    assert [customer.id for customer in instance.customers] == ["A", "B"]


@pytest.mark.parametrize("typed", ["North=52,5; North=51,5", "=52,5", "North="])
def test_each_typed_depot_has_a_name_and_a_position(tmp_path, typed):
    assert "NAME=POSITION" in refusal(read, tmp_path, SHOPS, depot_at=typed)


def test_a_fleet_table_may_name_the_only_depot(tmp_path):
    fleet = fleet_at(tmp_path, "North", "north")
    assert read(tmp_path, SHOPS, depot_at="52,5", fleet=fleet).instance.fleet.vehicles == 2
    assert "has South" in refusal(read, tmp_path, SHOPS, depot_at="South=52,5", fleet=fleet)


def test_the_depots_that_a_fleet_table_lacks_are_asked_for(tmp_path):
    fleet = fleet_at(tmp_path, "North", "South")
    said = refusal(read, tmp_path, SHOPS, depot_at="52,5", fleet=fleet)
    assert '--depot-at, as in "North=LAT,LON; South=LAT,LON"' in said


def test_pallet_spaces_can_limit_a_load(tmp_path):
    fleet = written(tmp_path, "Vehicle,How many,Payload,Pallet spaces\nBox,3,900,8\n", "fleet.csv")
    path = written(tmp_path, "id,x,y,Pallets,weight\ndepot,0,0,,\nA,1,1,2,50\n")
    [question] = read_instance(path, options(fleet=fleet)).questions
    reading = read_instance(path, options(fleet=fleet).answered(question.answers[0]))
    instance, [box] = reading.instance, reading.instance.fleet.types
    assert (box.count, box.volume, instance.customers[0].volume) == (3, 8, 2)
    assert (instance.volume_unit, reading.warnings) == ("pallets", ())
    usual = replace(options(), layout=reading.layout, last=instance)
    assert read_instance(path, usual).instance == instance
    assert parse_orders("id,Pallets\nA,5", instance, usual).customers[0].volume == 5
    assert read_instance(written(tmp_path, rendered(instance, "csv", None))).instance == instance


def test_the_size_of_pallets_is_asked_for(tmp_path):
    path = written(tmp_path, "id,x,y,Pallets,Kg\ndepot,0,0,,\nA,1,1,2,50\n")
    told = options(capacity="900", floor="2.4x4.8m")
    [question] = read_instance(path, told).questions
    euro, left_out = (read_instance(path, told.answered(question.answers[at])) for at in (0, -1))
    assert euro.instance.customers[0].items == (PALLET, PALLET)
    assert (left_out.instance.customers[0].items, left_out.questions) == ((), ())
