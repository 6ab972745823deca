"""A day's orders, past orders and probabilities."""

from dataclasses import replace
from datetime import date

import pytest

from engine.errors import InputError
from engine.model import Customer, Fleet, Item, Matrix, Metric, Point
from store.formats.options import Layout
from store.formats.readers.day_orders import parse_orders, read_orders
from store.formats.readers.history import OrderSize, read_history
from store.formats.readers.probabilities import read_probabilities
from tests.store.formats.samples import NORTH, PALLET, options, refusal, workbook, written


def orders(folder, content, instance=NORTH):
    return read_orders(written(folder, content, "today.csv"), instance)


@pytest.mark.parametrize(
    "content",
    [
        *("K1\n007\n", " K1 \r\r007\rK1", "K1\r\n007".encode("utf-16"), "K1;\n007;\n", "K1, 007"),
        *("ID\nK1\n007", "Monday's orders\n\nCustomer\nK1\n007", "Orders for Monday\n\nK1\n007"),
        *("# by phone\nK1\ndepot\n007", "K1,Bäckerei Süd\n007,Kiosk".encode("cp1252")),
        "id;name;weight\ndepot;;\nK1;;\n007;;",
    ],
)
def test_lists_of_ids(tmp_path, content):
    assert orders(tmp_path, content).customers == NORTH.customers


def test_a_list_in_a_workbook_and_a_pasted_one(tmp_path):
    path = workbook(tmp_path, Today=[["K1"], [7]], formats={"A2": "000"})
    assert read_orders(path, NORTH).customers == NORTH.customers
    assert parse_orders("K1 007;K1\r\n", NORTH).customers == NORTH.customers
    assert parse_orders("id\tweight\nK1\t5", NORTH).customers[0].weight == 5


def test_a_customer_called_total_is_no_row_of_totals(tmp_path):
    instance = replace(NORTH, customers=(*NORTH.customers, Customer("Total", Point(1, 1))))
    assert len(orders(tmp_path, "id\nK1\nTotal", instance).customers) == 2
    assert len(orders(tmp_path, "id\nK1\nTotal").customers) == 1


def test_an_empty_file_is_a_day_without_orders(tmp_path):
    found = orders(tmp_path, "")
    assert (found.customers, found.warnings) == ((), ("today.csv: There are no orders.",))


def test_unknown_ids_come_with_near_matches(tmp_path):
    assert refusal(orders, tmp_path, "7\nk1\nbäckerei\nZZZZ").splitlines() == [
        'today.csv, row 1: There is no customer "7". Did you mean 007 (Kiosk)?',
        'today.csv, row 2: There is no customer "k1". Did you mean K1 (Bäckerei Süd)?',
        'today.csv, row 3: There is no customer "bäckerei". Did you mean K1 (Bäckerei Süd)?',
        'today.csv, row 4: There is no customer "ZZZZ".',
    ]


def test_todays_goods_replace_the_usual_ones(tmp_path):
    content = "id,x,y,weight (t),length (cm),width (cm)\nK1,,,0.5,,\n007,,,,100,50\nfair,1,2,0.25,,"
    assert orders(tmp_path, content).customers == (
        replace(NORTH.by_id["K1"], weight=500),
        replace(NORTH.by_id["007"], items=(Item(1, "0.5"),)),
        Customer("fair", Point(1, 2), 250),
    )


def test_doubts_about_positions(tmp_path):
    warnings = orders(tmp_path, "id,x,y,weight\nK1,9,9,\nfair,9000,1,5").warnings
    assert "usual position, not the one given: K1" in warnings[0]
    assert "fair is far" in warnings[1]
    assert "x and y" in refusal(orders, tmp_path, "id,lat,lon\nfair,48,11")


def test_a_one_off_stop_needs_its_road_distances(tmp_path):
    matrix = Matrix(("depot", "K1", "007", "fair"), [[1] * 4] * 4)
    instance = replace(NORTH, metric=Metric.MATRIX, matrix=matrix)
    assert orders(tmp_path, "id,weight\nfair,5", instance).customers == (Customer("fair", None, 5),)
    assert "matrix" in refusal(orders, tmp_path, "id,x,y\nfete,1,1", instance)


def history(folder, content, **typed):
    return read_history(written(folder, content, "past.csv"), NORTH, options(**typed)).days


@pytest.mark.parametrize(
    "content",
    [
        "date,id\n2026-01-13,K1\n2026-02-01,007\n2026-01-13 08:00,007\n2026-02-01,007",
        "Kunde;Datum\nK1;13.01.2026\n007;13.01.2026\n007;01.02.2026",
        "2/1/26,007\n1/13/26,K1\n1/13/26,007",
    ],
)
def test_history(tmp_path, content):
    days = history(tmp_path, content)
    assert list(days.items()) == [(date(2026, 1, 13), ("K1", "007")), (date(2026, 2, 1), ("007",))]


def test_history_whose_days_and_months_cannot_be_told_apart(tmp_path):
    content = "date,id\n01/01/2026,K1\n01/02/2026,K1"
    assert "row 3, column date: Day and month" in refusal(history, tmp_path, content)
    assert max(history(tmp_path, content, date_order="dmy")) == date(2026, 2, 1)
    assert max(history(tmp_path, content, date_order="mdy")) == date(2026, 1, 2)


def test_faults_of_a_history(tmp_path):
    content = "date,id\n13/01/2026,K1\n01/14/2026,K1\nsoon,K1\n,K1\n13/01/2026,K2"
    lines = refusal(history, tmp_path, content).splitlines()
    wanted = ('another order than "13/01/2026"', "not a date", "date is missing", "Did you mean K1")
    assert all(part in line for part, line in zip(wanted, lines, strict=True))


@pytest.mark.parametrize(
    "content",
    ["id,probability\ndepot,\nK1,0.25\n007,1", "K1;0,25\n007;1", "p\tCustomer\n25%\tK1\n100%\t007"],
)
def test_probabilities(tmp_path, content):
    found = read_probabilities(written(tmp_path, content), NORTH)
    assert (found.probabilities, found.warnings) == ({"K1": 0.25, "007": 1}, ())


def test_faults_and_gaps_among_probabilities(tmp_path):
    path = written(tmp_path, "id,p\nK1,25\n7,0.5")
    message = refusal(read_probabilities, path, NORTH)
    assert "write 25%" in message
    assert "Did you mean 007" in message
    assert read_probabilities(written(tmp_path, "id,p\nK1,0.5"), NORTH).warnings[0].endswith("007.")


PALLETS = replace(NORTH, customers=[Customer("A", Point(1, 1), 5, (PALLET,) * 2), *NORTH.customers])


@pytest.mark.parametrize(
    ("content", "count", "warning"),
    [
        ("id,pallets\nA,9", 9, "usual weight"),
        ("id,weight,qty\nA,1,4\nA,1,3", 7, "usual item: A"),
        ("id,qty\nA,0", 0, "still visited: A"),
        ("id,qty\n007,3", 0, "not used"),
        ("id,length,width,qty\nA,1.2,0.8,1\nA,,,5", 1, "not used"),
    ],
)
def test_a_quantity_alone_counts_the_usual_item(tmp_path, content, count, warning):
    found = orders(tmp_path, content, PALLETS)
    assert found.customers[0].items == (PALLET,) * count
    assert warning in " ".join(found.warnings)


def test_a_quantity_alone_is_refused_where_the_usual_items_differ(tmp_path):
    assert orders(tmp_path, "id,pallets\nK1,3").customers == NORTH.customers[:1]
    with pytest.raises(InputError, match=r"row 2.*needs a length and width"):
        orders(tmp_path, "id,pallets\nK1,9")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("id,length,width\nK1,120,80", "as in width (cm)"),
        ("id,length (cm),width (cm)\nK1,1.2,0.8", "No item is longer than 0.012m"),
        ("date,id\n2026-03-02,K1\n2026-03-03,007", "2 different dates"),
    ],
)
def test_likely_slips_in_orders_get_a_warning(tmp_path, content, warning):
    assert warning in " ".join(orders(tmp_path, content).warnings)


@pytest.mark.parametrize(
    ("header", "cell", "warns"),
    [
        ("date", "2026-03-02", True),
        ("Delivery date", "02.03.2026", True),
        ("date", "03/03/2026", False),
        ("Order date", "2026-03-02", False),
    ],
)
def test_the_file_of_another_day_gets_a_warning(tmp_path, header, cell, warns):
    file = written(tmp_path, f"{header},id\n{cell},K1\n{cell},007", "today.csv")
    found = read_orders(file, NORTH, day=date(2026, 3, 3))
    assert ("another date than 2026-03-03" in " ".join(found.warnings)) == warns


def test_a_history_without_any_id_is_refused(tmp_path):
    assert "no id at all" in refusal(read_history, written(tmp_path, "date,id\n2026-01-13,"))


@pytest.mark.parametrize("rows", ["K1,0.9 t", "K1,900 kg\n007,200 lb"])
def test_a_unit_that_the_capacity_cannot_have_is_refused(tmp_path, rows):
    said = refusal(orders, tmp_path, f"id,weight\n{rows}", replace(NORTH, weight_unit=""))
    assert "Give the fleet's capacity a unit" in said


def test_whom_a_probability_file_leaves_out_is_told_with_what_they_get(tmp_path):
    found = read_probabilities(written(tmp_path, "id,p\nK1,0.5"), NORTH, default=0.2)
    assert "get 0.2: 007" in found.warnings[0]


NUMBERED = replace(
    NORTH,
    customers=[
        Customer(str(n), Point(n, 1), 10, name=f"Shop {'ABCDE'[n - 1]}") for n in range(1, 6)
    ],
)


@pytest.mark.parametrize(
    "content",
    [
        "No.,Store ID\n1,4\n2,5",
        "id,weight" + "," * 12 + "\n4,10\n5,10",
        "Order ID,CUSTOMER_NUMBER\n1,4.0\n2,5.0",
        "id,Customer\n9001,4\n9002,5",
        "Store\nShop D\nshop e",
        "Shop D\nShop E",
    ],
)
def test_the_ids_are_where_the_customers_are(tmp_path, content):
    found = orders(tmp_path, content, NUMBERED).customers
    assert [each.id for each in found] == ["4", "5"]


@pytest.mark.parametrize("header", ["No.,Outlet ref. 2", "ID,Store ID", "No.,Whom"])
def test_a_row_counter_beside_other_known_ids_is_asked_about(tmp_path, header):
    assert "could be the id" in refusal(orders, tmp_path, f"{header}\n1,4\n2,5", NUMBERED)


@pytest.mark.parametrize("header", ["Customer ID,Store ID", "Kunde,Shop"])
def test_two_columns_of_different_known_ids_are_asked_about(tmp_path, header):
    assert "could be the id" in refusal(orders, tmp_path, f"{header}\n2,4\n3,5", NUMBERED)


def test_a_days_orders_follow_the_remembered_columns(tmp_path):
    layout = Layout(
        headers=("Whom", "lat"), columns={"Whom": "id", "Heft": "weight (t)", "P": "probability"}
    )
    path = written(tmp_path, "Whom,Heft,P\n4,0.5,x")
    [order] = read_orders(path, NUMBERED, replace(options(), layout=layout)).customers
    assert (order.id, order.weight) == ("4", 500)


@pytest.mark.parametrize(
    "content",
    [
        "name,2026-03-02,2026-03-03,2026-03-04\n1,5,0,4\n2,0,0,7\nTotal,5,0,11",
        "No;Shop;2 Mar 2026;3 Mar 2026;4 Mar 2026;Sum\n7;Shop A;x;;x;2\n8;Shop B;;-;x;1",
        "id,46083,46084,46085\n1,5,0,4\n2,0,0,7",
        "date,1,2\n2026-03-02,1,0\n2026-03-03,,\n2026-03-04,1,1",
    ],
)
def test_past_orders_with_a_column_for_each_date_or_customer(tmp_path, content):
    days = read_history(written(tmp_path, content), NUMBERED).days
    assert {day.day: ids for day, ids in days.items()} == {2: ("1",), 3: (), 4: ("1", "2")}


def test_past_orders_keep_their_sizes(tmp_path):
    content = "Ship date,Store ID,Weight (t),Pallets\n2026-03-02,1,0.5,2\n"
    content += "2026-03-02,1,0.25,1\n2026-03-02,2,?,"
    found = read_history(written(tmp_path, content), NUMBERED)
    assert found.days == {date(2026, 3, 2): ("1", "2")}
    assert found.sizes == {date(2026, 3, 2): {"1": OrderSize(weight=750, count=3)}}
    assert '"?" is not a number' in found.warnings[0]
    path = written(tmp_path, "id,2026-03-02,2026-03-03\n1,5,0")
    assert not read_history(path, NUMBERED).sizes
    told = read_history(path, NUMBERED, options(columns=["cells=weight"]))
    assert told.sizes == {date(2026, 3, 2): {"1": OrderSize(weight=5)}}


@pytest.mark.parametrize("reader", [read_orders, read_history, read_probabilities])
def test_json_is_named(tmp_path, reader):
    assert "This is JSON" in refusal(reader, written(tmp_path, '[{"id": "K1"}]'), NORTH)


def test_probabilities_beside_a_row_counter(tmp_path):
    path = written(tmp_path, "No.,Store ID,Order probability\n1,4,0.5\n2,5,0.25")
    assert read_probabilities(path, NUMBERED).probabilities == {"4": 0.5, "5": 0.25}


def test_a_file_like_every_mornings_gets_few_words(tmp_path):
    assert orders(tmp_path, "id,weight,pallets\nA,4,2", PALLETS).warnings == ()
    vans = Fleet.of([replace(PALLETS.fleet.types[0], volume=9)])
    bulky = replace(PALLETS, fleet=vans, customers=[replace(PALLETS.by_id["A"], volume=1)])
    [warning] = orders(tmp_path, "id,weight\nA,4", bulky).warnings
    assert warning.endswith("No volumes are given, so all keep their usual volume.")


@pytest.mark.parametrize("cell", ["FALSCH", "Faux", "–", "0 kg", "0,0", "-3", "n/a", "Não"])
def test_what_is_no_order_below_a_date(tmp_path, cell):
    path = written(tmp_path, f"id;2026-03-02;2026-03-13\nK1;{cell};WAHR\n007;0,5 t;x\n")
    assert list(read_history(path, NORTH).days.values()) == [("007",), ("K1", "007")]


def test_other_words_below_a_date_are_named(tmp_path):
    table = "id,2026-03-02,2026-03-13\nK1,{},1\n007,1,1\n"
    [warning] = read_history(written(tmp_path, table.format("closed")), NORTH).warnings
    assert 'row 2, column 2026-03-02: "closed" was taken for an order' in warning
    said = refusal(read_history, written(tmp_path, table.format("#N/A")), NORTH)
    assert '"#N/A" is a spreadsheet\'s error' in said


@pytest.mark.parametrize("text", ["K1\nZ9\n", "id,weight\nK1,5\nZ9,7\n"])
def test_an_unknown_id_can_be_left_out(text):
    with pytest.raises(InputError, match='no customer "Z9"') as caught:
        parse_orders(text, NORTH)
    [[answer]] = (question.answers for question in caught.value.questions)
    assert answer.label == "Leave out Z9"
    found = parse_orders(text, NORTH, options().answered(answer))
    assert [each.id for each in found.customers] == ["K1"]
    assert "get no delivery: Z9." in found.warnings[0]


@pytest.mark.parametrize(
    ("first", "second", "numbers"),
    [("4711.0", "4712.0", ["4711", "4712"]), ("4711.0", "4711.1", ["4711.0", "4711.1"])],
)
def test_a_column_of_order_numbers_loses_a_programs_decimals(tmp_path, first, second, numbers):
    found = orders(tmp_path, f"order,id,weight\n{first},K1,5\n{second},007,6\n")
    assert [each.number for each in found.customers] == numbers


def test_order_numbers_that_a_spreadsheet_has_shortened_are_warned_of(tmp_path):
    [warning] = orders(tmp_path, "order,id,weight\n4.70013E+11,K1,5\n4.70013E+11,K1,6\n").warnings
    assert 'row 2, column order: A spreadsheet has shortened numbers such as "4.7' in warning


def test_an_order_without_a_weight_beside_a_weighed_one_is_warned_of(tmp_path):
    found = orders(tmp_path, "order,id,weight\nA,K1,\nB,K1,40\nC,007,6\n")
    assert sum(each.weight for each in found.customers) == 46
    assert found.warnings == (
        "today.csv: These orders have no weight beside them, so they weigh 0: A.",
    )
