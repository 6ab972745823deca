"""Small files, and short ways to read them."""

from decimal import Decimal

import pytest
from openpyxl import Workbook

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point
from store.config import FleetDefaults
from store.formats.option_values import typed_options
from store.formats.reading import read_instance

TABLE = """\
id,name,x,y,weight (kg),probability,length (cm),width (cm),quantity,rotate
depot,Yard,0,0,,,,,,
K1,Bäckerei Süd,-3.5,4.25,1200.5,0.4,120,80,2,yes
K1,,,,80,,60,40,,no
007,Kiosk,6,8,2300,0.75,,,,
"""
PALLET = Item(Decimal("1.2"), Decimal("0.8"))
BOX = Item(Decimal("0.6"), Decimal("0.4"), rotate=False)
NORTH = Instance(
    "north",
    Depot("depot", Point(0, 0), "Yard"),
    (
        Customer("K1", Point(-3.5, 4.25), "1280.5", (PALLET, PALLET, BOX), "Bäckerei Süd", 0.4),
        Customer("007", Point(6, 8), 2300, (), "Kiosk", 0.75),
    ),
    Fleet(5000, Floor("2.4", 7, "m")),
    weight_unit="kg",
)
FLEET = {"capacity": "5000", "floor": "2.4x7m"}


def options(**typed):
    return typed_options(FleetDefaults(), **typed)


def written(folder, content, name="north.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(folder, name="north.xlsx", formats=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, style in (formats or {}).items():
        sheet[cell].number_format = style
    book.save(folder / name)
    return folder / name


def read(folder, content, **typed):
    return read_instance(written(folder, content), options(**FLEET | typed))


def refusal(call, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        call(*arguments, **keywords)
    return caught.value.message
