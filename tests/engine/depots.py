"""Seeded instances of a real depot's size, in which every rule that they have binds."""

from dataclasses import replace
from random import Random

from engine.generator import generate
from engine.model import Customer, Depot, Fleet, Floor, Instance, Point, VehicleType

WINDOWS = [(None, None), (None, None), (420, 600), (480, 720), (600, 840), (720, 900)]


def shops(count, rng):
    return [
        Customer(
            f"c{number}",
            Point(rng.randint(-40, 40), rng.randint(-40, 40)),
            rng.randint(5, 40),
            volume=rng.randint(1, 6),
            not_vehicles=rng.choice([(), (), (), ("Truck",), ("Van 1",)]),
        )
        for number in range(count)
    ]


def long_routes(customers, seed):
    """Small orders in towns, with the depot in a corner: about 75 stops a route."""
    rng = Random(seed)
    towns = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(12)]
    places = [Point(*(rng.gauss(at, 6) for at in rng.choice(towns))) for _ in range(customers)]
    orders = [Customer(f"c{n}", place, rng.randint(1, 3)) for n, place in enumerate(places)]
    return Instance("long", Depot("depot", Point(0, 0)), orders, Fleet(150))


def mixed_fleet(customers, seed):
    """Vans run out of volume first and trucks out of weight, and some shops ban either."""
    van = VehicleType("Van", 160, count=customers // 9, volume=18, fixed_cost=20)
    truck = VehicleType(
        "Truck", 260, count=customers // 20, volume=50, fixed_cost=40, distance_cost=1.4
    )
    depot = Depot("depot", Point(0, 0))
    return Instance("mixed", depot, shops(customers, Random(seed)), Fleet.of([van, truck]))


def loaded_fleet(customers, seed):
    """Items on two sizes of floor."""
    instance = generate(customers, 3, seed)
    van = VehicleType("Van", 160, instance.fleet.floor, instance.fleet.vehicles - 2)
    truck = VehicleType("Truck", 240, Floor(24, 50), 2, distance_cost=1.3)
    return replace(instance, fleet=Fleet.of([van, truck]))


def timed_fleet(customers, seed):
    """Windows, two depots, paid hours, and so few vehicles that some must go out twice."""
    rng = Random(seed)

    def with_times(shop):
        opens, closes = rng.choice(WINDOWS)
        ready = 500 if closes is None and rng.random() < 0.3 else None
        return replace(shop, opens=opens, closes=closes, ready=ready, service=rng.choice([5, 15]))

    shift = {"opens": 360, "closes": 1080, "hour_cost": 15, "reload": 20}
    van = VehicleType("Van", 130, count=customers // 12, volume=20, fixed_cost=30, trips=3, **shift)
    truck = VehicleType(
        "Truck",
        250,
        count=customers // 25,
        depot="east",
        fixed_cost=50,
        distance_cost=1.3,
        max_duration=480,
        trips=2,
        **shift,
    )
    return Instance(
        "timed",
        Depot("west", Point(-15, 0)),
        [with_times(shop) for shop in shops(customers, rng)],
        Fleet.of([van, truck]),
        more_depots=[Depot("east", Point(20, 5), opens=400)],
        speed=50,
    )


def who_orders(instance, p, seed):
    rng = Random(seed)
    return [customer for customer in instance.customers if rng.random() < p]
