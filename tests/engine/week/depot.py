"""A depot whose east orders on Mondays and Thursdays, and whose west on Tuesdays and Fridays."""

import datetime as dt
from random import Random

from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.standing.week.recorded import RecordedDay

MONDAY = dt.date(2024, 1, 1)
DUE = {"e": (0, 3), "w": (1, 4)}
VANS = Fleet.of([VehicleType(f"Van {letter}", 100, fixed_cost=5) for letter in "ABC"])


def depot(size=6, fleet=VANS, **own):
    """Each side has a northern and a southern village, each of which fills a van."""
    customers = [
        Customer(f"{side}{end}{n}", Point(x + n % 3, y + n // 3), 90 // size, **own)
        for side, x in (("e", 30), ("w", -30))
        for end, y in (("n", 30), ("s", -30))
        for n in range(size)
    ]
    return Instance("valley", Depot(position=Point(0, 0)), customers, fleet)


def recorded(instance, weeks, chance=None, seed=0):
    """`chance` takes a customer and a date. Days without orders are left out."""
    random, days = Random(seed), []
    chance = chance or (lambda customer, date: 0.8 * (date.weekday() in DUE[customer.id[0]]))
    for date in (MONDAY + dt.timedelta(n) for n in range(7 * weeks)):
        if orders := [c for c in instance.customers if random.random() < chance(c, date)]:
            days.append(RecordedDay(date, tuple(orders)))
    return days
