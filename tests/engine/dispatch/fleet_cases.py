"""Standing plans with vehicle types and times, and a slow but obviously right judge of a day."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np

from engine.dispatch.day import Standing
from engine.geography.distances import driving_minutes, legs
from engine.model import Customer, Depot, Fleet, Floor, Instance, Matrix, Point, VehicleType
from engine.options import Rules
from engine.plan import Plan, Route
from tests.engine.dispatch.cases import random_items
from tests.engine.fleets import on_roads_of


def standing_on(instance, trips_by_vehicle, rules=None):
    """Only the stops and vehicles of a standing plan matter to a day."""
    routes = []
    for id_, trips in trips_by_vehicle.items():
        own = instance.fleet.type_of(id_)
        name, id_ = (own.name, id_) if own else (instance.fleet.types[0].name, None)
        for trip, stops in enumerate(trips, 1):
            stops = tuple(stops.split() if isinstance(stops, str) else stops)
            named = {"vehicle_type": name, "vehicle_id": id_, "trip": trip}
            routes.append(Route(stops, 0.0, 0, False, 0.0, None, **named))
    return Standing(instance, Plan("search", tuple(routes), None), rules or Rules())


def road(vans=2, trips=1, **customers):
    """a, b and c lie 10, 20 and 30 minutes east, w as far west as a; all leave at 08:00.

    Van 1 serves a and b, and Truck c and w. Other vans are spare.
    """
    places = {"a": 10, "b": 20, "c": 30, "w": -10}
    everyone = [
        replace(Customer(id_, Point(x, 0), 30, volume=1), **customers.get(id_, {}))
        for id_, x in places.items()
    ]
    shift = {"opens": 480, "closes": 720}
    fleet = Fleet.of(
        [
            VehicleType("Van", 70, count=vans, volume=3, fixed_cost=10, trips=trips, **shift),
            VehicleType("Truck", 200, volume=10, driver="Ann", distance_cost=2, **shift),
        ]
    )
    depot = Depot(position=Point(0, 0))
    instance = Instance("road", depot, everyone, fleet, weight_unit="kg", speed=60)
    return standing_on(instance, {fleet.types[0].vehicle_id(1): ["a b"], "Truck": ["c w"]})


def random_fleet_morning(seed, size=None, items=True, most_trips=2):
    """A standing plan that may break any rule, the day's orders, and the day's shifts."""
    rng = random.Random(seed)
    maybe = lambda chance, value, usual=None: value if rng.random() < chance else usual  # noqa: E731
    depots = [Depot(f"d{k}", Point(10 * k, 0)) for k in range(rng.choice([1, 1, 2]))]
    items, nameless = items and rng.random() < 0.5, rng.random() < 0.25
    types = [
        VehicleType(
            "" if nameless else f"T{k}",
            rng.choice([60, 100, 150]),
            Floor(8, rng.choice([8, 14])) if items else None,
            rng.choice([1, 1, 2] if size else [1, 1, 2, 3, None]),
            volume=maybe(0.5, rng.randint(5, 12)),
            depot=rng.choice(depots).id,
            driver=maybe(0.5, f"Driver {k}", ""),
            fixed_cost=maybe(0.5, rng.randint(0, 40), 0),
            distance_cost=rng.choice([1, 1, 2.5]),
            hour_cost=maybe(0.4, 30, 0),
            opens=(opens := rng.choice([420, 480])),
            closes=maybe(0.7, opens + rng.randint(120, 400)),
            max_duration=maybe(0.3, rng.randint(90, 240)),
            trips=rng.randint(1, most_trips),
            reload=rng.choice([0, 15]),
        )
        for k in range(1 if nameless else rng.randint(1, 2 if size else 3))
    ]
    ids = [each.vehicle_id(k + 1) for each in types for k in range(each.count or 2)]
    names = [*ids, *(each.name for each in types if each.name)]

    def customer(id_):
        return Customer(
            id_,
            Point(rng.randint(-20, 20), rng.randint(-20, 20)),
            rng.randint(0, 50),
            random_items(rng) if items else (),
            volume=rng.randint(0, 4),
            only_vehicles=maybe(0.1, (rng.choice(names),), ()),
            not_vehicles=maybe(0.1, (rng.choice(names),), ()),
            service=rng.choice([0, 5, 15]),
            opens=(opens := maybe(0.5, rng.randint(420, 600))),
            closes=maybe(0.6, (opens or 460) + rng.randint(0, 120)),
            ready=maybe(0.1, rng.randint(450, 540)),
        )

    customers = [customer(f"c{k}") for k in range(size or rng.randint(1, 14))]
    instance = Instance("x", depots[0], customers, Fleet.of(types), more_depots=depots[1:])
    clock = rng.choice(["none", "speed", "speed", "matrix"])
    if clock == "matrix":  # skipping a stop can make a route later
        minutes = np.array([[rng.randint(1, 70) for _ in instance.nodes] for _ in instance.nodes])
        instance = replace(instance, durations=Matrix(tuple(instance.nodes), minutes))
    instance = replace(instance, speed=60 if clock == "speed" else None)
    planned = {}
    for each in sorted(customers, key=lambda each: each.opens or 0):
        if rng.random() < 0.95:
            vehicle = rng.choice(ids if size else [*ids, "beyond"])
            planned.setdefault(vehicle, [[], []])[rng.randrange(most_trips) % 2].append(each.id)
    rules = Rules(True, items and rng.random() < 0.3, maybe(0.2, 3))
    standing = standing_on(instance, {v: filter(None, t) for v, t in planned.items()}, rules)
    shifts = standing.shifts
    usable = [s.id for s in map(shifts.find, range(1, len(ids) + 2)) if s and shifts.usable(s)]
    if rng.random() < 0.3:
        shifts = shifts.with_out(rng.choice(usable))
    if instance.timed and rng.random() < 0.3:
        shifts = shifts.with_late(rng.choice(usable), rng.randint(480, 600))
    if not size and rng.random() < 0.2:
        shifts = shifts.with_hired(replace(types[0], name="Hire", count=1), types[0].name)
    return standing, [each for each in customers if rng.random() < 0.85], shifts


def naive_cost(instance, rules, vehicle, id_, trips, earliest=0):
    """Of a vehicle's day without items, driven stop by stop; None if it is invalid."""
    orders = [[instance.by_id[stop] for stop in trip] for trip in trips]
    if len(trips) > vehicle.trips or not all(
        sum(order.weight for order in trip) <= vehicle.capacity
        and sum(order.volume for order in trip) <= (vehicle.volume or math.inf)
        and len(trip) <= (rules.max_stops or math.inf)
        and all(order.admits(vehicle.name, id_) for order in trip)
        for trip in orders
    ):
        return None
    instance, depot = on_roads_of(instance, vehicle), instance.depot_of(vehicle).id
    length = sum(sum(legs(instance, trip, depot)) for trip in trips)
    cost = vehicle.fixed_cost + vehicle.distance_cost * length
    if not instance.timed:
        return cost
    minutes = driving_minutes(instance, list(instance.nodes))
    opens, closes = instance.shift(vehicle)

    def out_for(departure):
        time = departure - vehicle.reload
        for trip in orders:
            time = max(time + vehicle.reload, *map(instance.ready, trip))
            for last, place in pairwise([instance.depot_of(vehicle), *trip]):
                time += minutes[instance.nodes[last.id], instance.nodes[place.id]]
                time = max(time, instance.hours(place)[0])
                if time > instance.hours(place)[1] + 1e-7:
                    return None
                time += place.service
            time += minutes[instance.nodes[trip[-1].id], instance.nodes[depot]]
        return time - departure if time <= closes + 1e-7 else None

    # Leaving later never adds to the time out, so look for the latest departure that is on time.
    early, late = max(opens, earliest), 2000
    if out_for(early) is None:
        return None
    for _ in range(36):
        middle = (early + late) / 2
        early, late = (early, middle) if out_for(middle) is None else (middle, late)
    if out_for(early) > (vehicle.max_duration or math.inf) + 1e-6:
        return None
    return cost + vehicle.hour_cost * out_for(early) / 60


def naive_best(standing, orders, shifts, price):
    """The least cost of serving all these orders, with `price` for each change of driver."""
    instance, ids = standing.with_orders(orders), [order.id for order in orders]
    numbers = [n for n in range(1, instance.fleet.vehicles + 1) if not shifts.at(n).out]

    def cheapest(number, stops):
        id_, name, _ = shifts.at(number).vehicle
        vehicle, late = instance.fleet.by_name[name], shifts.at(number).earliest or 0
        costs = (
            naive_cost(instance, standing.rules, vehicle, id_, trips, late)
            for order in permutations(stops)
            for cut in range(len(stops) if vehicle.trips > 1 else 1)
            for trips in [list(filter(None, (order[:cut], order[cut:])))]
        )
        moved = sum(standing.home.get(stop, number) != number for stop in stops)
        return min((cost for cost in costs if cost is not None), default=math.inf) + price * moved

    subsets = [each for size in range(len(ids)) for each in combinations(ids, size + 1)]
    known = {(number, stops): cheapest(number, stops) for number in numbers for stops in subsets}
    return min(
        (
            sum(
                known[number, tuple(s for s, n in zip(ids, split, strict=True) if n == number)]
                for number in set(split)
            )
            for split in product(numbers, repeat=len(ids))
        ),
        default=math.inf,
    )
