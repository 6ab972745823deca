import re
import unicodedata
import zipfile
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.model import Fleet, Floor, Point
from store.config import FleetDefaults
from store.formats.option_values import typed_options
from store.formats.reading import read_instance
from tests.store.formats.samples import (
    FLEET,
    NORTH,
    TABLE,
    options,
    read,
    refusal,
    workbook,
    written,
)

HEADER, BODY = TABLE.split("\n", 1)
GERMAN = TABLE.replace(",", ";").replace(".", ",")
PLAIN = "id,x,y,weight\ndepot,0,0,\n"
ITEMS = "id,x,y,weight,length,width,quantity\ndepot,0,0,,,,\n"

SAVED_AS = {
    "clean": TABLE,
    "mark": TABLE.encode("utf-8-sig"),
    "utf-16": TABLE.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": TABLE.encode("utf-16-be"),
    "utf-32": TABLE.encode("utf-32"),
    "windows": TABLE.encode("cp1252"),
    "one stray letter": TABLE.replace("Yard", "Yard\u200b\u200b\u200b")
    .encode()
    .replace("ü".encode(), b"\xfc"),
    "loose accents": unicodedata.normalize("NFD", TABLE),
    **{repr(end): TABLE.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n")},
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1200,5", "1.200,5").replace("2300", "2.300"),
    "thousands commas": TABLE.replace("1200.5", '"1,200.5"').replace("2300", '"2,300"'),
    "percent": TABLE.replace("0.4", "40%").replace("0.75", "75 %"),
    "percent header": TABLE.replace("ity,l", "ity (%),l")
    .replace("0.4", "40")
    .replace("0.75", "75"),
    "upper case": f"{HEADER.upper()}\n{BODY}",
    "synonyms": f"Cust. No.,Customer,X-Coord,Y,weightKg,Prob,Länge [cm],width_cm,Qty,Turn\n{BODY}",
    "spaces": TABLE.replace(",", " , ").replace("Kiosk", "\xa0Kiosk\x00"),
    "title": f'Customers, north\n"Week 7\n\n{TABLE}'.replace('"', ""),
    "title that is a header": f"Customers\n\n{TABLE}",
    "empty rows": TABLE.replace("\n007", "\n\n,,,\n007") + ",,,,\n\x1a",
    "code fence": f"```csv\n{TABLE}```\n",
    "separator hint": f"sep=;\n{GERMAN}",
    "units row": re.sub(r" \(\w+\)", "", HEADER) + f"\n,,,,kg,,cm,cm,,\n{BODY}",
    "units in cells": TABLE.replace(",120,80,", ",1.2 m,800mm,").replace("2300", "2.3 t"),
    "header again": TABLE.replace("\n007", f"\n{HEADER}\n007"),
    "totals": TABLE + "Total,,2.5,12.25,3580.5,,,,,\n",
    "id kept as text": TABLE.replace("007", '="007"'),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content).instance == NORTH


def test_a_clean_file_gets_no_warning(tmp_path):
    reading = read(tmp_path, "id,x,y,weight\ndepot,1.125,2.250,\nA,3.375,4.125,5\n")
    assert reading.instance.customers[0].position == Point(3.375, 4.125)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("name", "page"), [("Пекарня Южная", "cp1251"), ("Piekarnia Łąka", "cp1250")]
)
def test_a_code_page_is_a_guess_until_it_is_given(tmp_path, name, page):
    content = TABLE.replace("Bäckerei Süd", name).encode(page)
    assert "--encoding" in read(tmp_path, content).warnings[0]
    told = read(tmp_path, content, encoding=page)
    assert (told.instance.customers[0].name, told.warnings) == (name, ())
    assert "is not known" in refusal(read, tmp_path, content, encoding="klingon")
    assert "row 3: This is not utf-8" in refusal(read, tmp_path, content, encoding="utf-8")


@pytest.mark.parametrize(
    "content", [PLAIN + 'A,1,1,"1,234"', PLAIN.replace(",", ";") + "A;1;1;1,234"]
)
def test_an_ambiguous_number_is_refused_until_it_is_settled(tmp_path, content):
    assert "can mean 1234 or 1.234; give --decimal" in refusal(read, tmp_path, content)
    weights = [read(tmp_path, content, decimal=m).instance.by_id["A"].weight for m in ".,"]
    assert weights == [1234, Decimal("1.234")]


def test_a_point_before_three_digits(tmp_path):
    reading = read(tmp_path, PLAIN + "A,1,1,1.234")
    assert reading.instance.by_id["A"].weight == Decimal("1.234")
    assert "--decimal" in reading.warnings[0]
    # Degrees pasted from a map prove nothing about the weights beside them.
    pasted = "id;lat;lon;weight\ndepot;48.1;11.5;\nA;48.2;11.6;1.234"
    assert "--decimal" in refusal(read, tmp_path, pasted)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (PLAIN + "A,NaN,1,1", 'row 3, column x: "NaN" is not a number'),
        (PLAIN + "A,1,1,inf", 'row 3, column weight: "inf" is not a number'),
        (PLAIN + "A,1,1,-1", '"-1" must be 0 or more'),
        (PLAIN + "A,1,1,", "A has no weight"),
        (PLAIN + "A,1,1,3 cm", "is not a weight"),
        (PLAIN + "A,1,,1", "row 3, column y: The value is missing"),
        (PLAIN + "A,,,1", "A has no position"),
        (PLAIN + ",1,1,1", "The id is missing"),
        (PLAIN + "A,1,1,1,5", "5 cells, but the header has 4"),
        (PLAIN + "A,1,1,1\nA,2,2,1", '"2 2" differs from that of A in row 3'),
        (PLAIN + 'A,"1,1,1\nB,1,1,1\n', "row 3: A quotation mark"),
        (PLAIN + "Depot,1,1,1", "Give --depot"),
        (PLAIN, "no customers"),
        (PLAIN.replace("depot", "A") + "B,1,1,1", "--depot"),
        (ITEMS + "A,1,1,1,-2,1,1", 'column length: "-2" must be above 0'),
        (ITEMS + "A,1,1,1,2,,1", "needs a length and a width"),
        (ITEMS + "A,1,1,1,2,1,1.5", "whole number"),
        (ITEMS + "A,1,1,1,2,1,999999999999", "from 0 to 1,000"),
        (ITEMS + "A,1,1,1,2,1,600\nA,,,,2,1,600", "more than 1,000 items"),
        (ITEMS + "".join(f"{n},1,1,1,2,1,1000\n" for n in range(300)), "more than 200,000 items"),
        (PLAIN + "".join(f"{n},1,1,1\n" for n in range(10_005)), "10,000 customers and depots"),
        (TABLE.replace("0.4", "1.01"), "must lie between 0 and 1"),
        (TABLE.replace("yes", "maybe"), '"maybe" must be yes or no'),
        (TABLE.replace("width (cm)", "width (ells)"), '"ells" is not known'),
        (TABLE.replace("name", "weight"), "could be the weight"),
        (TABLE.replace("weight (kg)", "heft"), "--column HEADER=weight"),
        (TABLE.replace("width (cm)", "depth"), "no column width"),
        ("id,lat,lon,weight\ndepot,0,0,\nA,120,30,1", '"120" is not a latitude'),
        ("id,weight\ndepot,\nA,1", "--matrix"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\2" + bytes(range(256)), "neither text nor"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "damaged"),
    ],
    ids=lambda value: ascii(value[-24:]),
)
def test_fault(tmp_path, content, said):
    message = refusal(read, tmp_path, content)
    assert message.startswith("north.csv")
    assert said in message


def test_faults_come_all_at_once(tmp_path):
    message = refusal(
        read, tmp_path, ITEMS + "A,x,1,1,,,\nB,1,1,-1,,,\nC,1,1,1,2,1,", floor=None, capacity=None
    )
    assert len(message.splitlines()) == 4
    assert all(part in message for part in ("--floor", "--capacity", "row 3", "row 4"))


def test_a_flood_of_faults_is_cut_short(tmp_path):
    lines = refusal(read, tmp_path, PLAIN + "A,x,1,1\n" * 5000).splitlines()
    assert (len(lines), lines[-1]) == (51, "There are at least 950 more faults.")


def test_files_that_cannot_be_read(tmp_path):
    assert "no such file" in refusal(read_instance, tmp_path / "none.csv")
    assert "folder" in refusal(read_instance, tmp_path)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    assert "100 MB" in refusal(read_instance, tmp_path / "huge.csv")


def test_unused_columns_are_listed(tmp_path):
    content = "id,x,y,weight,colour,,quantity\ndepot,0,0,,,,\nA,1,1,1,red,rear door,3"
    warning = read(tmp_path, content).warnings[-1]
    assert warning.endswith("not used: colour, [F], quantity.")


def test_columns_can_be_chosen(tmp_path):
    content = "Ref,East,North,Heft,Weight\nY,0,0,,\nA,1,2,3,4"
    chosen = ["ref=id", "East=x", "North=y", "Heft=weight"]
    [customer] = read(tmp_path, content, columns=chosen, depot="Y").instance.customers
    assert (customer.position, customer.weight) == (Point(1, 2), 3)
    assert "no column has that header" in refusal(read, tmp_path, content, columns=["Z=id"])
    assert "The fields are" in refusal(read, tmp_path, content, columns=["Ref=colour"])


def test_a_customer_may_be_called_total(tmp_path):
    assert "Total" in read(tmp_path, PLAIN + "A,1,1,5\nTotal,2,2,7").instance.by_id


def test_too_many_decimals_are_rounded_up(tmp_path):
    reading = read(tmp_path, PLAIN + "A,1,1,33.33333333333333")
    assert reading.instance.by_id["A"].weight == Decimal("33.333334")
    assert "rounded up" in reading.warnings[0]


def test_degrees_and_the_far_stop(tmp_path):
    content = (
        "id;lat;lon;weight\ndepot;48°30' N;11,5° E;\nA;48,6;11,4;1\nB;11,5;48,4;1\nC;48,4;11,6;1"
    )
    reading = read(tmp_path, content)
    assert reading.instance.depot.position == Point(11.5, 48.5)
    [warning] = reading.warnings
    assert "row 4: B is far" in warning
    assert "latitude and longitude swapped" in warning


def test_units_of_the_fleet(tmp_path):
    assert read(tmp_path, TABLE, capacity="1.5t").instance.fleet.capacity == 1500
    reading = read(tmp_path, TABLE, floor="240x700")
    assert reading.instance.fleet.floor == Floor(240, 700, "cm")
    assert "has no unit" in reading.warnings[0]
    [warning] = read(tmp_path, ITEMS + "A,1,1,1,1.2,0.8,1", floor="240x700cm").warnings
    assert "another unit" in warning


def test_the_configured_fleet_fills_in_what_is_not_given(tmp_path):
    given = typed_options(FleetDefaults("900", "2x4m", 3), capacity="5000")
    fleet = read_instance(written(tmp_path, TABLE), given).instance.fleet
    assert fleet == Fleet(5000, Floor(2, 4, "m"), 3)


def test_a_workbook_is_read_as_it_shows(tmp_path):
    rows = [
        ["Customers"],
        [],
        [None, "id", "x", "y", "weight", "probability (%)"],
        [None, "depot", 0, 0],
        [None, 7, 1.125, 2, 0.1 + 0.2, 0.4],
        [None, 12.0, 1, "2,5", 1.234, 50],
    ]
    path = workbook(tmp_path, Notes=[["id"]], Data=rows, formats={"B5": "000", "F5": "0%"})
    reading = read_instance(path, options(**FLEET))
    assert [
        (c.id, c.position, str(c.weight), c.probability) for c in reading.instance.customers
    ] == [
        ("007", Point(1.125, 2), "0.3", 0.4),
        ("12", Point(1, 2.5), "1.234", 0.5),
    ]
    assert reading.warnings == ()


@pytest.mark.parametrize("cell", ["#N/A", "=B2/2"])
def test_an_error_or_an_uncomputed_formula_is_not_blank(tmp_path, cell):
    rows = [["id", "x", "y", "weight", "probability"], ["depot", 0, 0], ["A", 1, 1, 1, cell]]
    message = refusal(read_instance, workbook(tmp_path, Data=rows), options(**FLEET))
    assert f'row 3, column probability: "{cell}"' in message


def test_choosing_among_sheets(tmp_path):
    def rows(id_):
        return [["id", "x", "y", "weight"], ["depot", 0, 0], [id_, 1, 1, 1]]

    path = workbook(tmp_path, North=rows("N"), South=rows("S"))
    assert "--sheet" in read_instance(path, options(**FLEET)).warnings[0]
    assert list(read_instance(path, options(**FLEET, sheet="south")).instance.by_id) == ["S"]
    assert "North, South" in refusal(read_instance, path, options(**FLEET, sheet="West"))


def test_a_workbook_that_unpacks_too_large(tmp_path):
    path = workbook(tmp_path, Data=[["id"]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/picture.bmp", bytes(101 * 2**20))
    assert "Unpacked" in refusal(read_instance, path)


@given(st.integers(0, len(TABLE)), st.integers(0, 9), st.text(',;"\n\t.-e%09 \x00é', max_size=4))
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, at, cut, inserted):
    try:
        reading = read(tmp_path_factory.getbasetemp(), TABLE[:at] + inserted + TABLE[at + cut :])
    except InputError as error:
        assert error.message.startswith("north.csv")
    else:
        assert reading.instance.customers


@pytest.mark.parametrize(
    ("content", "floor", "warning"),
    [
        (TABLE, "7x2.4m", "wider than it is long"),
        ("id,x,y,weight,pallets\ndepot,0,0,,\nA,1,1,5,9", "2.4x7m", "only weight limits a load"),
    ],
)
def test_a_floor_that_is_not_what_was_meant_gets_a_warning(tmp_path, content, floor, warning):
    reading = read_instance(written(tmp_path, content), options(capacity="5000", floor=floor))
    assert warning in " ".join(reading.warnings)
