"""Tables with one row a customer, and a column that counts each kind of item."""

from decimal import Decimal

import pytest

from engine.model import Item
from store.formats.readers.day_orders import parse_orders
from store.formats.values.units import size_in
from tests.store.formats.samples import NORTH, PALLET, read, refusal

CAGE = Item(Decimal("0.8"), Decimal("0.72"))


def table(pallets, cages, first="2;1"):
    return f"id;x;y;weight;{pallets};{cages}\ndepot;0;0;;;\nA;1;1;5;{first}\nB;2;2;5;0;\n"


@pytest.mark.parametrize(
    ("pallets", "cages", "columns"),
    [
        ("Pallets (120x80 cm)", "Roll cages 800 × 720mm", []),
        ("1,2 x 0,8", "Käfige [0.8X0.72 m]", []),
        ("Pallets", "Cages (1x1)", ["pallets=120x80cm", "Cages (1x1)=0.8x0.72"]),
    ],
)
def test_a_size_makes_a_column_count_items(tmp_path, pallets, cages, columns):
    reading = read(tmp_path, table(pallets, cages), columns=columns)
    assert [c.items for c in reading.instance.customers] == [(PALLET, PALLET, CAGE), ()]
    assert not reading.warnings


def test_two_columns_may_count_the_same_size_and_rotate_holds_for_both(tmp_path):
    content = "id,x,y,weight,Dry 120x80cm,Cold 120x80cm,rotate\ndepot,0,0,,,,\nA,1,1,5,1,2,no"
    [customer] = read(tmp_path, content).instance.customers
    assert customer.items == (Item(PALLET.length, PALLET.width, rotate=False),) * 3


@pytest.mark.parametrize("header", ["120x80x150", "2 x 25 kg", "0x80", "1.200x800", "Box"])
def test_what_is_no_floor_size_is_not_taken_for_one(header):
    assert size_in(header) is None


@pytest.mark.parametrize("cages", ["Rollbehälter", "Rollbehälter 80x72cm"])
def test_counts_without_a_size_are_warned_of_with_the_way_out(tmp_path, cages):
    said = " ".join(read(tmp_path, table("Paletten", cages)).warnings)
    assert "not used: Paletten" in said
    assert "Paletten (120x80 cm)" in said


@pytest.mark.parametrize("count", ["1,5", "-1", "many", "1001"])
def test_a_bad_count_names_its_row_and_column(tmp_path, count):
    said = refusal(read, tmp_path, table("Pallets 120x80cm", "Cages 80x72cm", f"1;{count}"))
    assert all(part in said for part in ("row 3", "Cages 80x72cm", count))


def test_a_days_counts_replace_the_usual_items():
    found = parse_orders("id\tPallets 120x80cm\tCages 80x72cm\nK1\t\t2\n007\t0\t0", NORTH)
    assert [order.items for order in found.customers] == [(CAGE, CAGE), ()]
    assert "quantity 0, but are still visited: 007" in " ".join(found.warnings)
