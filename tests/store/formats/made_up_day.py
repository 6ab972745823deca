"""A made-up plan with two depots, named vehicles, times, addresses and a second trip."""

import math
from dataclasses import replace
from decimal import Decimal

from engine.geography.distances import legs
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Metric, Point, VehicleType
from engine.plan import Placement, Plan, Route, Schedule, Visit
from store.formats.writers.documents import Papers

PALLET = Item("0.8", "0.6")
TRUCK = VehicleType(
    "AB12 CDE", 7500, Floor("2.45", "7.2", "m"), volume=38, driver="Ann Reed", fixed_cost=90
)
VAN = VehicleType("Van", 1200, Floor("1.7", "3.1", "m"), 2, depot="east", trips=2, reload=20)


def _shop(k):
    return Customer(
        f"K{k:03}",
        Point(-1.2 + 0.05 * math.cos(k / 3) + k % 3 / 90, 51.75 + 0.03 * math.sin(k / 3)),
        100 + 7.5 * k,
        [PALLET] * 2,
        f"{('Mill Lane Bakery', 'Station Kiosk', 'The Corner Greengrocer')[k % 3]} {k}",
        volume=Decimal("1.5"),
        service=10,
        opens=420 if k % 2 else None,
        closes=720 if k % 2 else None,
        address=f"{k} Orchard Road, Northtown NT{k} 4AB",
        phone=f"01632 9600{k:02}",
        notes="Ring at the side door" if k % 4 == 1 else "",
    )


TOWN = Instance(
    "town",
    Depot("depot", Point(-1.3, 51.74), "Main yard", address="1 Depot Way", opens=360, closes=1080),
    [_shop(k) for k in range(1, 20)],
    Fleet.of([TRUCK, VAN]),
    Metric.GREAT_CIRCLE,
    weight_unit="kg",
    more_depots=(Depot("east", Point(-1.1, 51.76), "East yard"),),
    volume_unit="m3",
    speed=30,
)


def _trip(vehicle, orders, departure, trip=1):
    """Loaded from the last stop to the first."""
    stops, abreast = tuple(order.id for order in orders), int(vehicle.floor.width / PALLET.width)
    ways = legs(TOWN, stops, vehicle.depot)
    visits, time = [], departure
    for order, way in zip(orders, ways, strict=False):
        arrival = time + 2 * way
        time = max(arrival, order.opens or 0) + order.service
        visits.append(Visit(order.id, arrival, time - order.service, time))
    load = tuple(
        Placement(
            *(stops[-1 - at // 2], at % 2, at % abreast * PALLET.width),
            *(at // abreast * PALLET.length, PALLET.width, PALLET.length),
        )
        for at in range(2 * len(stops))
    )
    return replace(
        Route(stops, sum(ways), sum(order.weight for order in orders), True, 0.0, load),
        vehicle_type=vehicle.name,
        vehicle_id=vehicle.vehicle_id(1),
        driver=vehicle.driver,
        depot=TOWN.depot_of(vehicle).id,
        trip=trip,
        volume=sum(order.volume for order in orders),
        cost=sum(ways) + vehicle.fixed_cost,
        schedule=Schedule(departure, time + 2 * ways[-1], tuple(visits)),
    )


ROUTES = (
    _trip(TRUCK, TOWN.customers[:15], 400),
    _trip(VAN, TOWN.customers[15:17], 390),
    _trip(VAN, TOWN.customers[17:], 600, trip=2),
)
DAY = Papers(TOWN, Plan("search", ROUTES, 3), "town · 2026-03-02 · revision 1")
