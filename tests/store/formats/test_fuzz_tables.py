"""Damaged tables, fleets and times give a result or a named error."""

from dataclasses import replace

import pytest

from engine.fields import CUSTOMER_FIELDS, VEHICLE_FIELDS, Kind
from store.formats.readers.day_orders import read_orders
from store.formats.readers.fleet_table import read_fleet
from store.formats.readers.history import read_history
from store.formats.readers.probabilities import read_probabilities
from store.formats.reading import preview_instance, read_instance
from store.formats.values.fields import Units, field_text, parse_field
from store.formats.values.times import parse_window
from store.formats.writing import rendered
from store.instances.demo_data import town_instance
from tests.store.formats import test_fleets_and_times as fleets
from tests.store.formats import test_other_tables as others
from tests.store.formats.samples import NORTH, TABLE, options, written
from tests.store.formats.test_fuzz_formats import damaged, survives

pytestmark = pytest.mark.full

PIECES = [
    *("8-12", "9-5", "24:00", "167:59", "2 pm", "0830", "8.5", "any", "8-12; 14-18", "99999999"),
    *("0.000001", "1e-9", "12m3", "1 l", "2 t", "1x2m", "0x0", "Van 1", "vehicle", "spare", "K1"),
    *("id", "name", "role", "from", "window", "gps", "unit weight", "qty", "(min)", "(h)", "(s)"),
    *("weight", "volume", "No.", "date", "2026-03-02", "46083", "51.75,-1.25", "to: K1", "speed"),
]
FLEET = """\
vehicle,count,capacity (t),volume,floor,depot,fixed cost,shift,max hours,trips,reload
Van,2,3,9 m3,1.7x3.1m,depot,€20,7-16,8.5,2,0:30
Truck,any,7.5,30000 l,245x720cm,,50,22:00-06:00,,,
"""
TIMED = """\
No.,Store ID,Name,GPS,kg/pallet,pallets,volume (l),from,until,service,ready,only vehicles,Street,Ort
1,depot,Yard,"52.0,5.0",,,,06:00,18:00,,,,Dock Rd,Elmby
2,K1,Fern,"52.1,5.1",100,2,500,8:30,12:00,15,07:00,Van,Oak St,Elmby
3,,,,50,1,20,,,,,,,
4,007,Moss,"52.2,5.0",80,1,250,2 pm,4 pm,0:10,,,Ash St,Elmby
"""
TOWN = town_instance()
EXPORT = rendered(replace(TOWN, customers=TOWN.customers[:3]), "csv", None)
OPTIONS = [
    *({"speed": "40"}, {"depot_at": "52,5"}, {"volume": "9m3"}, {"depot": "K1"}, {"swap": True}),
    *({"count_once": True}, {"shift": "22-6"}, {"service": "5"}, {"ignore_times": True}),
    *({"columns": ["1=id", "4=weight"]}, {"columns": ["2=window"]}, {"capacity": "5t"}),
]


def spoilt(chance, *samples):
    text = chance.choice(samples)
    cells = text.replace("\n", ",\n,").split(",")
    for _ in range(chance.choice((0, 1, 1, 3))):
        text = text.replace(
            chance.choice([cell for cell in cells if cell]), chance.choice(PIECES), 1
        )
    return damaged(text, chance) if chance.random() < 0.6 else text


def test_customer_tables(tmp_path):
    samples = (
        TABLE,
        TIMED,
        TIMED,
        EXPORT,
        others.LINES,
        others.REPEATED,
        others.ROWS,
        fleets.DEPOTS,
    )

    def attempt(chance):
        typed = {"fleet": written(tmp_path, FLEET, "fleet.csv")}
        typed = chance.choice((typed, {"capacity": "5000", "floor": "2x4m"}, {}))
        for more in chance.sample(OPTIONS, chance.randrange(3)):
            typed = typed | more
        given = replace(options(**typed), last=chance.choice((None, None, NORTH, TOWN)))
        path = written(tmp_path, spoilt(chance, *samples))
        for question in preview_instance(path, given).questions[:1]:
            given = given.answered(chance.choice(question.answers)) if question.answers else given
        assert read_instance(path, given).instance.customers

    survives(attempt, 600)


def test_fleet_tables(tmp_path):
    def attempt(chance):
        path = written(tmp_path, spoilt(chance, FLEET, fleets.FLEET), "fleet.csv")
        read_fleet(path, TOWN)
        read_instance(written(tmp_path, TIMED), options(fleet=path))

    survives(attempt, 400)


def test_orders_past_orders_and_probabilities(tmp_path):
    past = "date,id,weight,qty\n2026-03-02,K1,5,1\n,,7,1 box\n2026-03-03,007,2 t,2\n"
    readers = [
        (read_orders, TABLE, TIMED.replace("Van", ""), "K1\n007\n"),
        (
            read_history,
            past,
            "id,2026-03-02,2026-03-03\nK1,5,0\n007,x,\n",
            "date,K1,007\n2026-03-02,1,0\n",
        ),
        (read_probabilities, TABLE, "K1;0,5\n007;25%\n"),
    ]

    def attempt(chance):
        reader, *samples = chance.choice(readers)
        instance = chance.choice((NORTH, replace(NORTH, speed=40)))
        reader(written(tmp_path, spoilt(chance, *samples)), instance)

    survives(attempt, 1000)


def test_typed_values():
    kinds = (Kind.ITEMS, Kind.POSITION)
    fields = [field for field in (*CUSTOMER_FIELDS, *VEHICLE_FIELDS) if field.kind not in kinds]
    samples = ("08:30", "8.30 pm", "2026-03-02T08:00:00Z", "1 h 30 min", "12 m3", "2x4m", "€ 2,50")

    def value(chance):
        field, units = chance.choice(fields), Units("kg", "m3", "m")
        found = parse_field(field, spoilt(chance, *samples), units)
        assert parse_field(field, field_text(field, found), units) == found

    def window(chance):
        opens, closes = parse_window(spoilt(chance, "8:00-12:00", "2-3 pm", "by 10", "22-6"), "It")
        assert opens is None or closes is None or 0 <= opens <= closes

    survives(value, 8000)
    survives(window, 4000)
