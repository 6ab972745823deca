"""Standing plans for tests: random ones, and a small one whose answers can be worked out."""

import random
from dataclasses import replace

import numpy as np

from engine.dispatch.day import Standing
from engine.dispatch.loading import Loader
from engine.evaluation.evaluator import Evaluator
from engine.expected import expected_length
from engine.kernels.problem import make_problem
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Point
from engine.options import Rules
from engine.plan import Plan, Route


def standing_for(instance, routes, rules=None, probabilities=None):
    """These routes as a standing plan; one that cannot be loaded is overbooked."""
    rules = rules or Rules()
    chances = probabilities or dict.fromkeys(instance.by_id, 0.5)
    problem = make_problem(instance, chances, rules)
    loader = Loader(Evaluator(problem), [])
    planned = []
    for stops in routes:
        nodes = tuple(instance.nodes[stop] for stop in stops)
        length = expected_length(instance, stops, chances)
        load = loader.load(0, nodes)
        planned.append(
            Route(
                tuple(stops),
                length,
                instance.dimensions[0].total(map(instance.by_id.get, stops)),
                False,
                0.0,
                load,
            )
        )
    return Standing(instance, Plan("search", tuple(planned), instance.fleet.vehicles), rules)


def cross_instance(vehicles=3):
    """Three customers to the east, two to the north, one to the west. A truck holds four items."""
    places = {"e1": (10, 0), "e2": (20, 0), "e3": (30, 0), "n1": (0, 10), "n2": (0, 20)}
    names = {"e1": "Mill Bakery", "n1": "Station Kiosk", "w1": "[b]Corner[/ Market"}
    customers = [
        Customer(id_, Point(*at), 30, (Item(2, 2),), names.get(id_, ""))
        for id_, at in (places | {"w1": (-10, 0)}).items()
    ]
    fleet = Fleet(100, Floor(4, 4, "m"), vehicles)
    depot = Depot(position=Point(0, 0))
    return Instance("north", depot, customers, fleet, weight_unit="kg", distance_unit="km")


def cross(vehicles=3, rules=None):
    routes = [("e1", "e2", "e3"), ("n1", "n2"), ("w1",)]
    return standing_for(cross_instance(vehicles), routes, rules)


def orders(standing, ids, **weights):
    usual = [standing.instance.by_id[id_] for id_ in ids.split()]
    return [replace(order, weight=weights.get(order.id, order.weight)) for order in usual]


def stops(day):
    return {day.shifts[route.shift].number: " ".join(route.stops) for route in day.routes}


def without(standing, *numbers):
    """Its shifts, with these vehicles out."""
    shifts = standing.shifts
    return shifts.with_shifts(replace(shifts.at(number), out=True) for number in numbers)


def random_items(rng):
    return tuple(
        Item(rng.randint(1, 7), rng.randint(1, 4), rng.random() < 0.8)
        for _ in range(rng.randint(0, 3))
    )


def random_customer(rng, id_):
    at = Point(rng.randint(-20, 20), rng.randint(-20, 20))
    return Customer(id_, at, rng.randint(0, 40), random_items(rng))


def random_instance(rng, size, vehicles=None):
    customers = [random_customer(rng, f"c{index}") for index in range(size)]
    instance = Instance(
        "random", Depot(position=Point(0, 0)), customers, Fleet(100, Floor(8, 14), vehicles)
    )
    if rng.random() < 0.3:  # one-way distances that break the triangle inequality
        ids = (*instance.nodes, "new", "once")
        values = np.array([[rng.randint(0, 50) for _ in ids] for _ in ids])
        return replace(instance, metric="matrix", matrix=Matrix(ids, values))
    return instance


def random_morning(seed):
    """A standing plan, orders and vehicles out, with everything that can go wrong thrown in."""
    rng = random.Random(seed)
    instance = random_instance(rng, rng.randint(1, 16), rng.choice([None, 1, 2, 3, 4, 6]))
    rules = Rules(rng.random() < 0.7, rng.random() < 0.4, rng.choice([None, None, 2, 4]))
    ids, length = list(instance.by_id), rng.randint(2, 7)
    routes = [ids[start : start + length] for start in range(0, len(ids), length)]
    standing = standing_for(instance, routes, rules)
    customers = [c for c in instance.customers if rng.random() < 0.9]
    customers.append(random_customer(rng, "new"))
    standing = replace(standing, instance=replace(instance, customers=customers))
    todays = []
    for customer in [*customers, random_customer(rng, "once")]:
        if rng.random() < 0.15:
            customer = replace(customer, weight=rng.randint(0, 110))
        if rng.random() < 0.15:
            customer = replace(customer, items=random_items(rng) * rng.randint(1, 3))
        if rng.random() < 0.7:
            todays.append(customer)
    return standing, todays, without(standing, 1) if rng.random() < 0.3 else standing.shifts
