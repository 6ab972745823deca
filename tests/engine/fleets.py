"""Tiny instances with every rule at once, and slow but obviously right answers for them."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product
from random import Random

import numpy as np

from engine.geography.distances import distance_matrix, driving_minutes
from engine.geography.roads import with_road_sets
from engine.model import (
    LAST_STOP,
    Customer,
    Depot,
    Fleet,
    Floor,
    Instance,
    Item,
    Matrix,
    Point,
    Roads,
    RoadSet,
    VehicleType,
)


def with_ends_and_loads(instance, seed):
    """Its vehicles end anywhere, and two further dimensions bind."""
    rng = Random(f"ends {seed}")
    ends = ["", "north", "south", LAST_STOP, *([] if instance.matrix else [Point(20, 45)])]
    types = [
        replace(each, end=rng.choice(ends), capacities={"frozen": frozen, "cages": 4})
        for each, frozen in zip(instance.fleet.types, (rng.choice([0, 3]), 5), strict=True)
    ]
    people = [
        replace(each, amounts={"frozen": rng.choice([0, 0, 1, 2]), "cages": rng.randint(0, 2)})
        for each in instance.customers
    ]
    return replace(instance, fleet=Fleet.of(types), customers=people)


def tiny_fleet(seed, customers=5, timed=True, matrix=False):
    """All items are equal squares, so a load fits exactly when its floor has that many cells."""
    rng = Random(seed)

    def point():
        return Point(rng.randint(0, 40), rng.randint(0, 40))

    def window():
        opens = rng.choice([None, rng.randint(480, 620)])
        return {"opens": opens, "closes": rng.choice([None, (opens or 540) + rng.randint(30, 120)])}

    people = [
        Customer(
            f"c{k}",
            point(),
            rng.randint(1, 5),
            [Item(2, 2)] * rng.randint(0, 2),
            volume=rng.randint(1, 4),
            not_vehicles=rng.choice([(), (), (), ("Truck",), ("Van 1",)]),
            service=rng.choice([0, 10, 20]),
            ready=rng.choice([None, None, 500]),
            **window(),
        )
        for k in range(customers)
    ]
    types = [
        VehicleType(
            name,
            capacity,
            Floor(*floor),
            count,
            volume=capacity - 1,
            depot=rng.choice(["north", "south"]),
            fixed_cost=rng.choice([0, capacity * 3]),
            distance_cost=rng.choice([1, capacity / 5]),
            hour_cost=rng.choice([0, 30]),
            opens=rng.choice([450, 480]),
            closes=rng.choice([None, 800]),
            max_duration=rng.choice([None, 200]),
            trips=rng.choice([1, 2]),
            reload=rng.choice([0, 15]),
        )
        for name, capacity, floor, count in (("Van", 6, (3, 5), 2), ("Truck", 12, (4, 5), 1))
    ]
    ids = ["north", "south", *(each.id for each in people)]

    def one_way():
        return Matrix(ids, [[rng.choice([5, 15, 25, 70]) for _ in ids] for _ in ids])

    return Instance(
        "tiny",
        Depot("north", point()),
        people,
        Fleet.of(types),
        *(("matrix", one_way()) if matrix else ()),
        more_depots=[Depot("south", point(), opens=470, closes=900)],
        speed=60 if timed else None,
        durations=one_way() if timed and matrix else None,
    )


def with_roads_by_type(instance, seed):
    """Every type has a height, and roads that have nothing in common with another's."""
    rng, ids = Random(f"roads {seed}"), list(instance.nodes)
    types = [replace(t, vehicle_height=2 + k) for k, t in enumerate(instance.fleet.types)]

    def one_way():
        return Matrix(ids, [[rng.choice([5, 15, 25, 70]) for _ in ids] for _ in ids])

    sets = [RoadSet(each.road_size, one_way(), one_way()) for each in types]
    rng.shuffle(sets)
    changes = {"fleet": Fleet.of(types), "geographic": True, "speed": None}
    return with_road_sets(instance, Roads("map:tiny"), sets, **changes)


def on_roads_of(instance, vehicle):
    """Without `as_driven_by`, which is under test."""
    for each in instance.other_roads:
        if each.size == vehicle.road_size:
            return replace(instance, matrix=each.matrix, durations=each.durations)
    return instance


def between_sites(instance, measure):
    """By the ids of two sites. Nothing is any way from the end of a vehicle that has none."""
    ids = list(instance.sites)
    legs = dict(zip(product(ids, ids), measure(instance, ids).ravel().tolist(), strict=True))
    return legs | {(id_, None): 0.0 for id_ in ids}


def tours(instance, vehicle, trips):
    depot, end = instance.depot_of(vehicle).id, instance.end_of(vehicle)
    ends = [depot] * (len(trips) - 1) + [end and end.id]
    return [
        [depot, *(instance.places[node].id for node in trip), end]
        for trip, end in zip(trips, ends, strict=True)
    ]


def naive_day(instance, vehicle, trips, minutes=None):
    """(duration, departure) of the shortest day that is on time, trying every whole minute."""
    minutes = minutes or between_sites(instance, driving_minutes)
    first, last = instance.shift(vehicle)
    departures = np.arange(first, 1000.0)
    time, on_time = departures - vehicle.reload, np.ones(len(departures), bool)
    for tour in tours(instance, vehicle, trips):
        orders = [instance.by_id[stop] for stop in tour[1:-1]]
        time = np.maximum(time + vehicle.reload, max(map(instance.ready, orders)))
        for leg, order in zip(pairwise(tour), orders, strict=False):
            opens, closes = instance.hours(order)
            time = np.maximum(time + minutes[leg], opens)
            on_time &= time <= closes
            time = time + order.service
        time = time + minutes[tour[-2], tour[-1]]
        if tour[-1] is not None:
            on_time &= time <= instance.hours(instance.sites[tour[-1]])[1]
    on_time &= (time <= last) & (time - departures <= (vehicle.max_duration or math.inf))
    return min(zip((time - departures)[on_time], departures[on_time], strict=True), default=None)


def least_cost(instance):
    """With everybody ordering, within the fleet, and whole minutes; infinity if none is valid."""
    nodes = range(1, len(instance.customers) + 1)
    distance, minutes = (
        {each.name: between_sites(on_roads_of(instance, each), by) for each in instance.fleet.types}
        for by in (distance_matrix, driving_minutes)
    )

    def fits(vehicle, trip):
        orders = [instance.customers[node - 1] for node in trip]
        return (
            sum(order.weight for order in orders) <= vehicle.capacity
            and sum(order.volume for order in orders) <= vehicle.volume
            and all(
                sum(dict(order.amounts).get(name, 0) for order in orders)
                <= dict(vehicle.capacities).get(name, 0)
                for name in ("frozen", "cages")
            )
            and sum(len(order.items) for order in orders)
            <= (vehicle.floor.width // 2) * (vehicle.floor.length // 2)
        )

    def cost(vehicle, trips):
        if not all(fits(vehicle, trip) for trip in trips):
            return math.inf
        legs = (leg for tour in tours(instance, vehicle, trips) for leg in pairwise(tour))
        length = sum(distance[vehicle.name][leg] for leg in legs)
        day = (
            naive_day(instance, vehicle, trips, minutes[vehicle.name]) if instance.timed else (0, 0)
        )
        hours = math.inf if day is None else vehicle.hour_cost * day[0] / 60
        return vehicle.fixed_cost + vehicle.distance_cost * length + hours

    @cache
    def cheapest(vehicle, stops):
        return min(
            cost(vehicle, [order[a:b] for a, b in pairwise((0, *cuts, len(order)))])
            for order in permutations(stops)
            for count in range(vehicle.trips)
            for cuts in combinations(range(1, len(order)), count)
        )

    fleet = [(t, t.vehicle_id(k + 1)) for t in instance.fleet.types for k in range(t.count)]
    allowed = [
        [(t, id_) for t, id_ in fleet if not {t.name, id_} & set(customer.not_vehicles)]
        for customer in instance.customers
    ]
    return min(
        sum(
            cheapest(own[0], tuple(n for n in nodes if choice[n - 1] == own)) for own in set(choice)
        )
        for choice in product(*allowed)
    )
