"""Small seeded instances, and slow but obviously right answers for them."""

from decimal import Decimal
from itertools import pairwise, permutations, product
from math import prod
from random import Random

import numpy as np

from engine.kernels.problem import make_problem
from engine.model import Customer, Depot, Fleet, Instance, Matrix, Point, resolve_probabilities
from engine.options import Rules

DISTANCES = ("plane", "equal positions", "one way", "few values")
CHANCES = ("unequal", "with 0 and 1", "low", "certain")


def problem_of(instance, probabilities=None, rules=None):
    return make_problem(instance, resolve_probabilities(instance, probabilities), rules or Rules())


def one_route(stops, seed, distances="plane", chances="unequal"):
    """An instance whose customers all fit one vehicle."""
    random = Random(seed)
    ids = [str(node) for node in range(stops + 1)]
    side = 2 if distances == "equal positions" else 1000
    points = [Point(random.randint(0, side), random.randint(0, side)) for _ in ids]
    draw = {
        "unequal": random.random,
        "with 0 and 1": lambda: random.choice((0, 0.5, 0.5, 1, random.random())),
        "low": lambda: 0.1,
        "certain": lambda: 1,
    }.get(chances, lambda: chances)
    customers = [Customer(ids[k], points[k], probability=draw()) for k in range(1, stops + 1)]
    most = {"one way": 1000, "few values": 3}.get(distances)
    matrix = most and Matrix(ids, [[random.randint(0, most) for _ in ids] for _ in ids])
    metric = "matrix" if matrix else "euclidean"
    return Instance("case", Depot("0", points[0]), customers, Fleet(Decimal(1)), metric, matrix)


def enumerated_length(distance, probability, nodes):
    """Drive every possible day, and weigh it by its chance."""
    total = 0.0
    for present in product((False, True), repeat=len(nodes)):
        pairs = list(zip(nodes, present, strict=True))
        chance = prod(probability[node] if here else 1 - probability[node] for node, here in pairs)
        day = [0, *(node for node, here in pairs if here), 0]
        total += chance * sum(distance[leg] for leg in pairwise(day))
    return total


def brute_force_length(problem):
    """The least expected length over every order of all customers."""
    orders = np.array([(0, *order, 0) for order in permutations(range(1, len(problem.distance)))])
    p = problem.probability[orders]
    total = np.zeros(len(orders))
    for end in range(orders.shape[1]):
        for start in range(end):
            chance = p[:, start] * p[:, end] * (1 - p[:, start + 1 : end]).prod(axis=1)
            total += chance * problem.distance[orders[:, start], orders[:, end]]
    return total.min()
