"""Times, windows, durations and positions as they are typed, and fields as text and back."""

from decimal import Decimal

import pytest

from engine.fields import CUSTOMER_FIELDS, VEHICLE_FIELDS, Kind
from engine.model import Floor, Point
from store.formats.values.fields import Units, field_text, parse_field
from store.formats.values.positions import parse_position
from store.formats.values.times import parse_duration, parse_time, parse_window
from tests.store.formats.samples import refusal

UNITS = Units("kg", "m3", "m")
CUSTOMER = {field.name: field for field in CUSTOMER_FIELDS}
VEHICLE = {field.name: field for field in VEHICLE_FIELDS}


@pytest.mark.parametrize(
    ("minutes", "texts"),
    [
        (510, "08:30|8:30|8.30|8,30|8h30|0830|8:30 am|8.30 Uhr|08:30:00|0.354166666666667|510 min"),
        (
            510,
            "2026-03-02 08:30|1899-12-30T08:30:00|3/2/2026 8:30 AM|46083.3541666667|8.3|８：３０",
        ),
        (840, "2 pm|2PM|2:00 p.m.|14|14h|14:00|14.00"),
        (720, "noon|12 pm|12"),
        (1515, "25:15|01:15+1"),
    ],
)
def test_a_time(minutes, texts):
    assert {text: parse_time(text, "From") for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), minutes
    )


@pytest.mark.parametrize(
    ("window", "texts"),
    [
        ((480, 720), "8-12|08:00 – 12:00|8 to 12|8am-12pm|0800-1200|von 8 bis 12 Uhr|8h-12h"),
        ((480, 720), "(480, 720)|between 8 and 12|8.00-12.00|8-noon|08:00/12:00|8h00 à 12h00"),
        ((840, 900), "2-3 pm|2pm-3|14-15"),
        ((660, 780), "11-1 pm|11am-1pm"),
        ((1320, 1800), "22:00-06:00|22-6|10pm-6am"),
        ((360, 450), "6:00-7:30"),
        ((None, 600), "before 10|by 10:00|-10|bis 10 Uhr"),
        ((840, None), "after 2pm|from 14:00|14:00-"),
        ((None, None), "any time|-|n/a|00:00-00:00"),
    ],
)
def test_a_window(window, texts):
    assert {text: parse_window(text, "It") for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), window
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("9-5", "09:00-17:00 or 09:00-05:00+1"),
        ("2-4", "02:00-04:00 or 14:00-16:00"),
        ("before 3", "03:00 or 15:00"),
        ("800-1200", "08:00 or 13:20"),
        ("8.5-12", "08:50 or 08:30"),
        ("8-12, 14-18", "two windows"),
        ("08:00-12:00 14:00-18:00", "two windows"),
        ("before 10 or after 14", "two windows"),
        ("2026-08-12", "is a date"),
        ("8:75-12", "not a window"),
        ("10:00", "not a window"),
        ("mornings", "not a window"),
    ],
)
def test_a_window_that_is_not_clear_is_refused(text, said):
    assert said in refusal(parse_window, text, "It")


def test_a_duration():
    texts = ["90", "1:30", "01:30:00", "90 min", "1h30", "1,5 h", "1 h 30 min", "5400s", "PT1H30M"]
    assert {parse_duration(text, "It") for text in texts} == {90}
    assert parse_duration("8:30", "It", "h") == parse_duration("8.5", "It", "h") == 510
    assert "15 hours or 15 minutes" in refusal(parse_duration, "15:00", "It")
    assert "from 0" in refusal(parse_duration, "-5", "It")
    assert "not a duration" in refusal(parse_duration, "5 kg", "It")


@pytest.mark.parametrize(
    "text",
    [
        *("51.75,-1.25", "(51.75, -1.25)", "51,75; -1,25", "51,75 -1,25", "51.75° N, 1.25° W"),
        *("51°45'N 1°15'W", "1.25 W, 51.75 N", "POINT (-1.25 51.75)", "geo:51.75,-1.25"),
    ],
)
def test_a_position(text):
    assert parse_position(text, geographic=True) == Point(-1.25, 51.75)


def test_amounts_are_converted_so_that_what_fits_really_fits():
    assert parse_field(CUSTOMER["weight"], "1 lb", UNITS) == Decimal("0.453593")
    assert parse_field(VEHICLE["capacity"], "1 lb", UNITS) == Decimal("0.453592")
    assert parse_field(CUSTOMER["volume"], "250 l", UNITS) == Decimal("0.25")
    assert parse_field(VEHICLE["volume"], "12m³", UNITS) == 12
    assert parse_field(VEHICLE["floor"], "170x310cm", UNITS) == Floor("1.7", "3.1", "m")
    assert "number alone" in refusal(parse_field, CUSTOMER["weight"], "2 t", Units())
    assert parse_field(VEHICLE["capacity"], "", UNITS) is None
    assert parse_field(VEHICLE["fixed_cost"], "€ 20,50", UNITS) == 20.5


VALUES = {
    Kind.TEXT: ["", "a, b"],
    Kind.NAMES: [(), ("Van", 'Truck; "big"', "7,5 t")],
    Kind.WEIGHT: [Decimal("1.125"), Decimal(1200)],
    Kind.VOLUME: [Decimal("0.000001")],
    Kind.PROBABILITY: [None, 0.125],
    Kind.FLOOR: [None, Floor("2.45", "7.2", "m")],
    Kind.TONNES: [None, 7.49],
    Kind.METRES: [None, 2.125],
    Kind.COUNT: [1, 12],
    Kind.PRIORITY: [-1.0, 0.0, 1.0, 2.5, -7.0, 1000.0],
    Kind.MONEY: [0, 1.125, 1 / 3],
    Kind.TIME: [None, 0, 90, 1590, 100 / 3, 20_000],
    Kind.AMOUNTS: [()],
    Kind.WINDOWS: [(), ((0, 360), (840, 1020))],
    Kind.WEEKDAYS: [(), (0, 3), (0, 1, 2, 3, 4)],
    Kind.NUMBER: [0, 0.0125],
    Kind.DISTANCE: [None, 180.5],
    Kind.END: ["", "last stop", "north", Point(3.5, -4)],
    Kind.MINUTES: [0, 7.5, 1 / 3],
    Kind.HOURS: [None, 510, 100, 1 / 3],
}


def test_every_field_comes_back_from_its_text():
    for field in (*CUSTOMER_FIELDS, *VEHICLE_FIELDS):
        if field.kind not in (Kind.ITEMS, Kind.POSITION):
            for value in VALUES[field.kind] + [None] * (field.name == "count"):
                assert parse_field(field, field_text(field, value), UNITS) == value, field.name
