"""Made-up depots with every rule at once."""

import cmath
import math
from dataclasses import replace
from decimal import Decimal
from random import Random

from engine.model import LAST_STOP, Customer, Depot, Fleet, Instance, Point, VehicleType

# Tonnes, cubic metres and the cost of a km.
_TRUCKS = [(1, 6, 0.5), (1.5, 9, 0.6), (2.5, 13, 0.7), (3.5, 17, 0.8), (5, 22, 0.9)]
_TRUCKS += [(6, 26, 1.0), (8, 32, 1.2), (12.5, 42, 1.5)]
_WINDOWS = [(None, None)] * 3 + [(420, 600), (480, 720), (540, 780), (600, 840), (720, 900)]


def depot(
    customers: int, seed: int, hours: float = 10, fill: float = 0.9, p: float = 1.0
) -> Instance:
    """Eight unlike trucks. A usual day's orders take `fill` of their volume."""
    rng = Random(seed)
    towns = [(rng.uniform(-35, 35), rng.uniform(-35, 35)) for _ in range(9)]
    sizes = [min(rng.lognormvariate(0, 0.7), 4) for _ in range(customers)]
    scale = fill * sum(volume for _, volume, _ in _TRUCKS) / (p * sum(sizes))
    trucks = [
        VehicleType(
            f"T{number}",
            Decimal(round(1000 * tonnes)),
            volume=Decimal(volume),
            distance_cost=cost,
            opens=360,
            closes=1140,
            max_duration=60 * hours,
        )
        for number, (tonnes, volume, cost) in enumerate(_TRUCKS, 1)
    ]
    shops = []
    for number, size in enumerate(sizes, 1):
        (east, north), (opens, closes) = rng.choice(towns), rng.choice(_WINDOWS)
        shop = Customer(
            str(number),
            Point(round(rng.gauss(east, 4), 2), round(rng.gauss(north, 4), 2)),
            Decimal(round(size * scale * rng.uniform(80, 200))),
            probability=p,
            volume=Decimal(f"{size * scale:.2f}"),
            not_vehicles=tuple(each.name for each in trucks[rng.choice((8, 8, 8, 7, 6, 5)) :]),
            service=rng.choice((8, 10, 15, 20)),
        )
        shops.append(replace(shop, opens=opens, closes=closes))
    return Instance(
        f"depot-{customers}-{seed}",
        Depot("0", Point(0, 0)),
        tuple(shops),
        Fleet.of(trucks),
        speed=40,
    )


_OPENING_HOURS = (
    (),
    ((450, 720), (810, 1050)),
    ((510, 750), (870, 1080)),
    ((420, 570), (930, 1050)),
    ((420, 660),),
    ((570, 930),),
)


def drinks_round(customers: int, seed: int, breaks: str) -> Instance:
    """Crates out and empties back, along valleys. Half the customers close in the day.

    Hired vans end at their last stop.
    """
    rng, pubs = Random(seed), []
    valleys = [cmath.rect(1, rng.uniform(0, math.tau)) for _ in range(7)]
    for number in range(1, customers + 1):
        at = rng.choice(valleys) * complex(rng.triangular(2, 60, 20), rng.gauss(0, 4))
        crates, (first, *more) = rng.randint(1, 9), rng.choice(_OPENING_HOURS) or [(None, None)]
        pub = Customer(
            str(number),
            Point(round(at.real, 2), round(at.imag, 2)),
            Decimal(17 * crates * (rng.random() > 0.08)),
            pickup=Decimal(7 * rng.choice((0, crates, crates, 4 * crates))),
            service=4 + 1.5 * crates,
            opens=first[0],
            closes=first[1],
            more_windows=tuple(more),
        )
        pubs.append(pub)
    own = VehicleType(
        "Own", Decimal(1400), count=customers // 18 + 1, opens=390, closes=1110, breaks=breaks
    )
    hired = replace(own, name="Hired", capacity=Decimal(950), count=customers // 25 + 1)
    fleet = Fleet.of([replace(own, fixed_cost=50), replace(hired, fixed_cost=85, end=LAST_STOP)])
    return Instance(
        f"round-{customers}-{seed}", Depot("0", Point(0, 0)), tuple(pubs), fleet, speed=42
    )
