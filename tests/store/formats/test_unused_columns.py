"""Columns that no header explains are judged by their cells, and magnitudes by each other."""

from dataclasses import replace
from datetime import date

import pytest

from engine.model import Point
from store.formats.options import NO_OPTIONS
from store.formats.parsing.number_formats import cell_text
from store.formats.readers.day_orders import parse_orders
from store.formats.readers.history import read_history
from store.formats.readers.routes import read_routes
from store.formats.reading import preview_instance, read_instance
from store.formats.values.times import parse_time
from tests.store.formats.samples import options, refusal, written

TOWN = "id,lat,lon,weight (kg)\ndepot,52,5,\nFern,52.02,5,30\nMoss,52,5.03,40\n"
TWO_DEPOTS = "id,role,x,y,weight\n3,depot,0,0,\nEast,depot,50,0,\nFern,,1,1,1\n"


def table(headers, *rows):
    """Fern in each row, unless the row begins with another id and an equals sign."""
    lines = [row.replace("=", ",2,2,", 1) if "=" in row else f"Fern,1,1,{row}" for row in rows]
    return "\n".join([f"id,x,y,{headers}", "depot,0,0", *lines])


@pytest.fixture
def given(tmp_path):
    def arguments(text, **typed):
        for name in typed.keys() & {"fleet", "matrix", "durations"}:
            typed[name] = written(tmp_path, typed[name], f"{name}.csv")
        usual = {} if "fleet" in typed else {"capacity": "9000"}
        return written(tmp_path, text), options(**usual | typed)

    return arguments


@pytest.fixture
def read(given):
    return lambda text, **typed: read_instance(*given(text, **typed))


def weights(customers):
    return {customer.id: customer.weight for customer in customers}


def said(reading):
    return " ".join(reading.warnings)


# Headers, rows, the weights that they mean, and what is said of them.
GOODS = {
    "units": ("weight,ME", ["700,kg", "Moss=1.2,t"], {"Fern": 700, "Moss": 1200}, ""),
    "a quantity's unit": ("qty,unit,weight (kg)", ["2,t,2000"], {"Fern": 2000}, "not used"),
    "classes": ("weight,note 2,class", ["7,,T", "Moss=8,,G"], {"Fern": 7, "Moss": 8}, "not used"),
    "product": ("article weight,qty", ["12.5,4"], {"Fern": 50}, "item weight"),
    "same product": (
        "sku,weight,qty",
        ["a,5,4", "Moss=a,5,2"],
        {"Fern": 5, "Moss": 5},
        "one item's",
    ),
    "fraction": ("unit weight,qty", ["8,0.25"], {"Fern": 2}, ""),
    "gross": ("weight,gross weight", ["5,6"], {"Fern": 5}, "could be the weight"),
    "net": ("gross weight,net weight", ["6,5"], {"Fern": 6}, "are not used: net weight"),
    "total below": ("item,weight", ["a,5", "b,6", "Order total,11"], {"Fern": 11}, "totals"),
    "total above": ("item,weight", ["SUM,11", "a,5", "b,6"], {"Fern": 11}, "totals"),
    "two totals": ("item,weight", ["a,5", "Total,5", "b,6", "Total,6"], {"Fern": 11}, "totals"),
    "no sum": ("item,weight", ["a,5", "Total,6"], {"Fern": 11}, "is not the sum"),
    "cancelled": ("weight,Order status", ["5,open", "Moss=6,Storniert"], {"Fern": 5}, "Moss"),
    "one line": ("weight,state", ["5,cancelled by phone", "6,ok"], {"Fern": 6}, "cancelled"),
    "ticked": ("weight,active", ["5,yes", "Moss=6,no"], {"Fern": 5}, "Left out"),
    "a bill": ("weight,payment status", ["5,void"], {"Fern": 5}, "count as orders too"),
    "on hold": ("weight,status", ["5,open", "Moss=6,on hold"], {"Fern": 5, "Moss": 6}, "on hold"),
}
every_case = pytest.mark.parametrize(
    ("headers", "rows", "right", "told"), GOODS.values(), ids=GOODS
)


@every_case
def test_goods_in_a_customer_table(read, headers, rows, right, told):
    reading = read(table(headers, *rows))
    assert weights(reading.instance.customers) == right
    assert told in said(reading) if told else not reading.warnings


@every_case
def test_goods_in_a_days_orders_and_in_past_orders(read, tmp_path, headers, rows, right, told):
    instance = read(table("weight (kg)", "1", "Moss=1")).instance
    text = table(headers, *rows)
    orders = parse_orders(text, instance)
    assert weights(orders.customers) == right and told in said(orders)
    first, _, *lines = text.splitlines()
    dated = "\n".join([f"date,{first}", *(f"2026-03-02,{line}" for line in lines)])
    past = read_history(written(tmp_path, dated, "past.csv"), instance)
    assert {id_: size.weight for id_, size in past.sizes[date(2026, 3, 2)].items()} == right


def test_a_cancelled_line_still_gives_the_place_and_takes_its_further_lines_along(read):
    text = "id,x,y,item,weight,status\ndepot,0,0\nFern,1,1,a,5,void\n,,,b,6,\nFern,,,c,7,new\n"
    [fern] = read(text).instance.customers
    assert (fern.weight, fern.position) == (7, Point(1, 1))
    assert read(text, columns=["status="]).instance.customers[0].weight == 18


@pytest.mark.parametrize(
    ("headers", "row", "window"),
    [
        ("when", "09:30-11:00", (570, 660)),
        ("Opening hours", "09:30-11:00", (570, 660)),
        ("plage début,plage fin", "09:30,11:00", (570, 660)),
        ("from,until", "9:30:0,11:0:0", (570, 660)),
        ("from,until", "1772443800,1772449200", (570, 660)),
        ("created,eta", "09:30,11:00", (None, None)),
    ],
)
def test_clear_windows_are_taken(read, headers, row, window):
    reading = read(table(f"weight,{headers}", f"1,{row}"), speed="60")
    [fern] = reading.instance.customers
    assert ((fern.opens, fern.closes), reading.questions) == (window, ())


@pytest.mark.parametrize(
    ("text", "follows", "field", "value"),
    [
        (table("weight,a,b", "1,09:30,11:00"), "no windows will be obeyed", "closes", 660),
        (table("weight,lunch", "1,12:00-13:00"), "no windows will be obeyed", "opens", 720),
        (table("weight,when", "1,8-12"), "no windows will be obeyed", "closes", 720),
        (table("weight,cutoff", "1,11:00"), "no window will have them", "closes", 660),
        (table("weight,stay", "1,00:20"), "add no time at the stops", "service", 20),
        (table("weight,gross kg", "5,6"), 'only "weight" is loaded', "weight", 6),
        (table("weight (kg),uom", "2,t"), "every weight is read in kg", "weight", 2000),
        (table("weight,from,until,service", "1,30000,40000,90"), "minutes", "service", 1.5),
        (
            'id,location,weight\ndepot,"52,5"\nFern,"52.1,5.5",1',
            "as x and y",
            "position",
            Point(5.5, 52.1),
        ),
        (
            "id,lat,lon,weight,door lat,door lon\ndepot,52,5,,52.001,5.001\n"
            "Fern,52,5.1,1,52.002,5.102",
            "drive only to",
            "position",
            Point(5.102, 52.002),
        ),
    ],
)
def test_a_doubt_is_told_apart_and_each_answer_ends_it(given, text, follows, field, value):
    path, typed = given(text, speed="60")
    reading = read_instance(path, typed)
    [question], [warning] = reading.questions, reading.warnings
    assert follows in warning and "--column" in warning
    answered = [read_instance(path, typed.answered(answer)) for answer in question.answers]
    assert getattr(answered[0].instance.customers[0], field) == value
    assert not any(each.questions for each in answered)


def test_columns_named_alike_add_up_and_are_remembered(given):
    text = table("dry (kg),cold (t)", "100,0.2", "Moss=,0.1")
    path, typed = given(text, columns=["dry (kg)=weight", "cold (t)=weight"])
    reading = read_instance(path, typed)
    assert weights(reading.instance.customers) == {"Fern": 300, "Moss": 100}
    again = read_instance(path, replace(typed, columns={}, layout=reading.layout))
    assert again.instance == reading.instance


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (table("weight,ship date", "1,2026-05-04", "2,2026-05-05"), "2026-05-04, 2026-05-05"),
        (table("weight,type", "1,shop", "Moss=0,fuel"), "no kind of customer: Moss"),
        (table("weight,address", "1,1 Elm Road") + "\nFern,,,2,8 Oak Road", "8 Oak Road"),
        ("id,role,x,y,weight,served by\nN,depot,0,0\nS,depot,9,9\nFern,,1,1,1,S", "any depot may"),
    ],
)
def test_what_follows_is_said(read, text, told):
    assert told in said(read(text))


def test_another_spelling_is_no_other_address(read):
    assert not read(table("weight,address", "1,1 Elm Road") + "\nFern,,,2,1 elm rd.").warnings


@pytest.mark.parametrize(
    "text",
    [
        "id;Breite;Länge;Gewicht\ndepot;52,0000;5,0000;\nFern;52,1000;5,2000;1",
        'id,"GPS (lng/lat)",weight\ndepot,"5.00, 52.00"\nFern,"5.20, 52.10",1',
        "id,name,lat,lon,weight\n,depot,52,5\n,Fern,52.1,5.2,1",
    ],
)
def test_positions(read, text):
    assert read(text).instance.customers[0].position == Point(5.2, 52.1)


def test_unnamed_degrees_are_asked_about(given):
    path, typed = given("id,n,e,weight\ndepot,52.001,5.001,\nFern,52.101,5.201,1")
    question = preview_instance(path, typed).questions[0]
    [fern] = read_instance(path, typed.answered(question.answers[0])).instance.customers
    assert fern.position == Point(5.201, 52.101)


@pytest.mark.parametrize(
    ("first", "second", "opens", "told"),
    [
        ("2026-03-02 22:00", "2026-03-03 02:00", [1320, 1560], "next morning"),
        ("2026-03-02 14:00", "2026-03-03 09:00", [840, 540], "only the time of day"),
        ("2026-03-02T08:00:00Z", "2026-03-02T09:00:00+01:00", [540, 540], "UTC+01:00"),
        ("2026-03-02T08:00:00-05:00", "2026-03-02T09:00:00-05:00", [480, 540], ""),
    ],
)
def test_dates_and_zones_of_times(read, first, second, opens, told):
    reading = read(table("weight,from", f"1,{first}", f"Moss=1,{second}"), speed="60")
    assert [customer.opens for customer in reading.instance.customers] == opens
    assert told in said(reading) if told else not reading.warnings


def test_a_locked_workbook_is_not_called_damaged(read):
    locked = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    assert "has a password" in refusal(read, locked)


def test_the_end_of_the_day_as_workbooks_hold_it():
    assert parse_time(cell_text(date(1900, 1, 1)), "Until") == 1440
    assert parse_time("PT25H30M00S", "Until") == 1530


@pytest.mark.parametrize(
    ("headers", "rows", "field", "values"),
    [
        ("available", ["yes", "No"], "name", ["V0"]),
        ("status", ["in repair", "ok"], "name", ["V1"]),
        ("available", ["3", "2"], "count", [3, 2]),
        ("whence", ["east", "3"], "depot", ["East", "3"]),
        ("start,end", ["3,3"], "end", ["3"]),
        ("capacity (m3)", ["4"], "volume", [4]),
        ("capacity (l)", ["400"], "volume", [400]),
        ("on duty", ["06:00-14:00"], "closes", [840]),
    ],
)
def test_a_fleet_table(read, headers, rows, field, values):
    lines = [f"vehicle,capacity (kg),{headers}", *(f"V{n},9,{row}" for n, row in enumerate(rows))]
    types = read(TWO_DEPOTS, fleet="\n".join(lines)).instance.fleet.types
    assert [getattr(each, field) for each in types] == values


def test_doubts_about_a_fleet(read, given):
    assert "no payload" in refusal(read, TOWN, fleet="vehicle,Gross weight (kg)\nVan,3500")
    assert "No vehicle is available" in refusal(read, TOWN, fleet="capacity,available\n9,no")
    assert "leaves nothing" in said(read(TOWN, fleet="payload (t),GVW (kg)\n3.5,3500"))
    assert "leaves nothing" not in said(read(TOWN, fleet="payload (t),GVW (kg)\n1.2,3500"))
    assert "may exceed them" in said(read(TOWN, fleet="capacity,max stops\n90,12"))
    stray = read(TOWN, fleet="vehicle,capacity,colour\nVan,90,red\n,,blue")
    assert stray.instance.fleet.vehicles == 1
    path, typed = given(TWO_DEPOTS, fleet="vehicle,capacity,zone\nVan,9,3")
    [question] = read_instance(path, typed).questions
    assert (
        read_instance(path, typed.answered(question.answers[0])).instance.fleet.types[0].depot
        == "3"
    )


@pytest.mark.parametrize(
    ("fleet", "warning"),
    [
        ("capacity,home lat,home lon\n90,52.4,5.1", "vehicles start at a depot"),
        ("capacity,end x,end y\n90,5,52", "vehicles return to their depot"),
        ("capacity,Top speed (km/h)\n90,25", "the same driving times"),
        ("capacity,skills\n90,chilled", "any vehicle may serve any customer"),
        ("capacity,status\n90,Active\n80,Impounded", 'say "Impounded" are planned'),
        ("capacity,status\n90,In shop\n80,On loan\n70,ready", 'say "On loan" are planned'),
        ("vehicle,crates capacity\nVan,90", "seems to count crates"),
    ],
)
def test_what_a_fleet_table_says_but_no_plan_obeys(read, fleet, warning):
    assert warning in said(read(TOWN, fleet=fleet))


def test_a_capacity_in_pieces_can_be_made_a_further_load(given):
    path, typed = given(TOWN, fleet="vehicle,crates capacity\nVan,90")
    [question] = read_instance(path, typed).questions
    [van] = read_instance(path, typed.answered(question.answers[1])).instance.fleet.types
    assert (van.capacity, van.capacities) == (None, (("crates", 90),))


def matrix(corner, a, b, c):
    return f"{corner},depot,Fern,Moss\ndepot,0,{a},{b}\nFern,{a},0,{c}\nMoss,{b},{c},0\n"


def test_distances_beside_straight_lines_and_speeds_beside_distances(read):
    metres = matrix("", 2900, 2600, 4000)
    reading = read(TOWN, matrix=metres, fleet="capacity,cost per km\n90,2", speed="30 km/h")
    instance = reading.instance
    assert (instance.distance_unit, instance.speed) == ("m", 30_000)
    assert instance.fleet.types[0].distance_cost == 0.002 and "as metres" in said(reading)
    assert [read(TOWN, matrix=metres, speed=s).instance.speed for s in ("30", "30000")] == [
        30_000
    ] * 2
    assert read(TOWN, speed="25mph").instance.speed == pytest.approx(40.2336)
    assert "hardly km" in said(read(TOWN, matrix=matrix("", 9500, 8500, 13000)))
    assert not read(TOWN, matrix=matrix("", 2.9, 2.6, 4)).warnings


def test_minus_one_is_a_gap_in_json_too(read):
    text = "[[0,2.9,2.6],[2.9,0,-1],[2.6,4,0]]"
    assert "from Fern to Moss is -1" in refusal(read, TOWN, matrix=text)
    assert read(TOWN, matrix=text, fill_gaps=True).instance.matrix.values[1, 2] == 4


def test_driving_times_beside_distances(read):
    short = read(TOWN, durations=matrix("", "04:30", "04:00", "06:00"))
    assert short.instance.durations.values[0, 1] == 4.5 and "minutes and seconds" in said(short)
    assert not read(TOWN, durations=matrix("", "00:05", "00:04", "00:06")).warnings
    assert "km/h" in said(read(TOWN, durations=matrix("min", 270, 240, 360)))


def test_service_beside_windows(read):
    text = "id,lat,lon,weight,window,service\ndepot,52,5\n" + "".join(
        f"{id_},52,5.01,1,08:00-11:00,{seconds}\n" for id_, seconds in enumerate((60, 300, 600))
    )
    assert "service (s)" in said(read(text, speed="30"))


def test_a_second_town_with_its_depot_is_not_far_but_a_stray_stop_is(read):
    north = "".join(f"n{n},,52.0{n},5,1\n" for n in range(1, 7))
    text = f"id,role,lat,lon,weight\nN,depot,52,5,\nS,depot,49,6,\n{north}s,,49.01,6,1\n"
    assert not read(text).warnings
    [warning] = read(text + "stray,,5,52,1").warnings
    assert "stray is far" in warning


def test_past_orders_count_on_the_day_of_delivery(read, tmp_path):
    path = written(tmp_path, "date,Liefertermin,id\n2026-03-01,2026-03-03,Fern\n", "past.csv")
    instance = read(TOWN).instance
    found = read_history(path, instance)
    assert list(found.days) == [date(2026, 3, 3)] and "could be the date" in said(found)
    told = read_history(path, instance, NO_OPTIONS.answered(found.questions[0].answers[0]))
    assert (list(told.days), told.questions) == ([date(2026, 3, 1)], ())


@pytest.mark.parametrize(
    ("header", "numbers", "first"),
    [("orden", (2, 1), "Moss"), ("x", (20, 10), "Moss"), ("crates", (7, 3), "Fern")],
)
def test_the_order_of_stops_under_any_header(read, tmp_path, header, numbers, first):
    text = f"van,{header},id\n1,{numbers[0]},Fern\n1,{numbers[1]},Moss\n"
    [vehicle] = read_routes(written(tmp_path, text, "routes.csv"), read(TOWN).instance).vehicles
    assert vehicle.trips[0].stops[0] == first
