"""Two food wholesalers to try the program on. Every place and business is made up."""

import math
from decimal import Decimal
from random import Random
from typing import NamedTuple

from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Metric, Point, VehicleType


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


class _Shop(NamedTuple):
    trade: str
    probability: float
    units: tuple[_Unit, ...]
    hours: tuple[float, float] | None
    notes: str = ""


_SHOPS = (
    _Shop("Bakery", 0.8, (_HALF_PALLET,), (6, 9), "Flour goes to the side door"),
    _Shop("Cafe", 0.4, (_ROLL_CAGE,), (7, 11)),
    _Shop("Corner Shop", 0.5, (_ROLL_CAGE, _HALF_PALLET), None),
    _Shop("Pizzeria", 0.4, (_HALF_PALLET,), (10.5, 14), "Ring the kitchen bell"),
    _Shop("Delicatessen", 0.45, (_HALF_PALLET, _HALF_PALLET), (8, 13)),
    _Shop("Inn", 0.4, (_PALLET,), (9, 14)),
    _Shop("Hotel", 0.6, (_PALLET, _ROLL_CAGE), (6.5, 11), "Yard at the back"),
    _Shop("School", 0.7, (_ROLL_CAGE, _ROLL_CAGE), (7, 10), "Report at the gate"),
    _Shop("Care Home", 0.6, (_ROLL_CAGE,), None),
    _Shop("Farm Shop", 0.3, (_PALLET,), None),
    _Shop("Supermarket", 0.9, (_LARGE_PALLET, _PALLET, _PALLET), (6, 12), "Use the loading bay"),
)
_OLD_TOWN = "Old Quay"  # too narrow for trucks, and so with the smaller shops only

# Name, km east and north of the depot, radius in km, and the number of customers.
_DISTRICTS = (
    (_OLD_TOWN, 3, 1.5, 0.8, 6),
    ("Northgate", 2, 5, 2, 9),
    ("Eastfield", 8, 1, 2, 9),
    ("Lowmarsh", 1, -4, 2, 8),
    ("Westerby", -11, 4, 2, 8),
    ("Gull Point", 14, -6, 1.5, 8),
)
_STREETS = ("High Street", "Mill Lane", "Church Road", "Station Road", "Orchard Way", "Pond Row")
_LATITUDE, _LONGITUDE = 54.0, 2.5  # in the North Sea, so that no real address is meant
_KM_PER_DEGREE = 111.2
_STACK = Decimal("1.5")  # metres high


def town_instance() -> Instance:
    """Forty-eight shops and kitchens with addresses and windows, served by vans and trucks."""
    random = Random(2)
    customers: list[Customer] = []
    for district, east, north, radius, count in _DISTRICTS:
        for shop in random.sample(_SHOPS[:count] if district == _OLD_TOWN else _SHOPS, count):
            number = 101 + len(customers)
            x, y = (at + random.uniform(-radius, radius) for at in (east, north))
            weight = sum(random.randrange(unit.lightest, unit.heaviest, 5) for unit in shop.units)
            customers.append(
                Customer(
                    id=str(number),
                    position=_degrees(x, y),
                    weight=Decimal(weight),
                    items=tuple(unit.item for unit in shop.units),
                    name=f"{district} {shop.trade}",
                    probability=round(shop.probability + random.choice((-0.05, 0, 0.05)), 2),
                    volume=round(sum(unit.item.area for unit in shop.units) * _STACK, 1),
                    not_vehicles=("Truck",) if district == _OLD_TOWN else (),
                    service=5 + 5 * len(shop.units),
                    opens=shop.hours and 60 * shop.hours[0],
                    closes=shop.hours and 60 * shop.hours[1],
                    address=f"{random.randint(1, 89)} {random.choice(_STREETS)}, {district}",
                    phone=f"01632 960{number}",  # a range that is kept free for fiction
                    notes=shop.notes,
                )
            )
    depot = Depot(
        "depot",
        _degrees(0, 0),
        "Town depot (all made up)",
        address="1 Depot Road",
        opens=5.5 * 60,
        closes=17 * 60,
    )
    return Instance(
        name="town",
        depot=depot,
        customers=tuple(customers),
        fleet=_town_fleet(),
        metric=Metric.GREAT_CIRCLE,
        weight_unit="kg",
        volume_unit="m3",
        speed=25,
    )


def _degrees(east: float, north: float) -> Point:
    longitude = _LONGITUDE + east / _KM_PER_DEGREE / math.cos(math.radians(_LATITUDE))
    return Point(round(longitude, 5), round(_LATITUDE + north / _KM_PER_DEGREE, 5))


def _town_fleet() -> Fleet:
    van = VehicleType(
        "Van",
        Decimal(1300),
        Floor(Decimal("1.75"), Decimal("3.7"), "m"),
        count=4,
        volume=Decimal(12),
        fixed_cost=45,
        distance_cost=0.3,
        hour_cost=20,
        opens=6 * 60,
        closes=15 * 60,
        trips=2,
        reload=20,
    )
    truck = VehicleType(
        "Truck",
        Decimal(5500),
        Floor(Decimal("2.45"), Decimal("6.1"), "m"),
        count=2,
        volume=Decimal(32),
        fixed_cost=90,
        distance_cost=0.7,
        hour_cost=25,
        opens=6 * 60,
        closes=15 * 60,
    )
    return Fleet.of((van, truck))
