"""A food wholesaler's depot to try the program on. Every place and business is made up."""

from decimal import Decimal
from random import Random
from typing import NamedTuple

from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point


class _Unit(NamedTuple):
    item: Item
    lightest: int  # kg
    heaviest: int


class _Trade(NamedTuple):
    name: str
    probability: float
    units: tuple[_Unit, ...]


_PALLET = _Unit(Item(Decimal("1.2"), Decimal("0.8")), 220, 480)
_LARGE_PALLET = _Unit(Item(Decimal("1.2"), Decimal("1")), 350, 620)
_HALF_PALLET = _Unit(Item(Decimal("0.8"), Decimal("0.6")), 80, 200)
_ROLL_CAGE = _Unit(Item(Decimal("0.8"), Decimal("0.72")), 90, 240)

_TRADES = (
    _Trade("Supermarket", 0.9, (_LARGE_PALLET, _PALLET, _PALLET, _ROLL_CAGE)),
    _Trade("Bakery", 0.7, (_PALLET, _HALF_PALLET)),
    _Trade("School Canteen", 0.6, (_ROLL_CAGE, _ROLL_CAGE)),
    _Trade("Corner Shop", 0.5, (_ROLL_CAGE, _HALF_PALLET)),
    _Trade("Hotel", 0.55, (_PALLET, _ROLL_CAGE, _ROLL_CAGE)),
    _Trade("Cafe", 0.35, (_ROLL_CAGE,)),
    _Trade("Farm Shop", 0.3, (_PALLET,)),
    _Trade("Care Home", 0.6, (_ROLL_CAGE, _ROLL_CAGE)),
    _Trade("Inn", 0.4, (_PALLET, _ROLL_CAGE)),
    _Trade("Station Kiosk", 0.25, (_HALF_PALLET,)),
    _Trade("Cash and Carry", 0.8, (_LARGE_PALLET, _LARGE_PALLET, _PALLET)),
    _Trade("Delicatessen", 0.45, (_HALF_PALLET, _HALF_PALLET)),
    _Trade("Sports Club", 0.2, (_PALLET,)),
)

# Name, km east and north of the depot, radius in km, and the number of customers.
_TOWNS = (
    ("Millbeck", 4, 3, 6, 12),
    ("Oxlow", -22, 12, 5, 8),
    ("Fernwick", 27, 14, 5, 9),
    ("Saltmere", 33, -10, 4, 7),
    ("Harrowfen", -8, -17, 5, 8),
    ("Brackwell", -33, -7, 4, 6),
    ("Thornby Edge", 1, 21, 4, 5),
    ("Elderford", 14, -19, 4, 5),
)


def demo_instance() -> Instance:
    """Sixty shops and kitchens in eight towns, served by 12-tonne box trucks."""
    random = Random(1)
    customers: list[Customer] = []
    for town, east, north, radius, count in _TOWNS:
        for trade in random.sample(_TRADES, count):
            x, y = (round(at + random.uniform(-radius, radius), 1) for at in (east, north))
            weight = sum(random.randrange(unit.lightest, unit.heaviest, 5) for unit in trade.units)
            customers.append(
                Customer(
                    id=str(101 + len(customers)),
                    position=Point(x, y),
                    weight=Decimal(weight),
                    items=tuple(unit.item for unit in trade.units),
                    name=f"{town} {trade.name}",
                    probability=round(trade.probability + random.choice((-0.05, 0, 0.05)), 2),
                )
            )
    return Instance(
        name="demo",
        depot=Depot("depot", Point(0, 0), "Demo depot (all names are made up)"),
        customers=tuple(customers),
        fleet=Fleet(Decimal(5500), Floor(Decimal("2.45"), Decimal("7.2"), "m"), vehicles=8),
        weight_unit="kg",
        distance_unit="km",
    )
