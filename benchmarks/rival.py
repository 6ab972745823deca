"""PyVRP on an instance in which only weight limits a load. Needs the `benchmark` extra."""

import numpy as np

from engine.distances import distance_matrix, legs
from engine.model import Instance

_SCALE = 1000  # PyVRP takes whole distances


def pyvrp_length(instance: Instance, seconds: float, seed: int) -> float:
    """The length of its plan with unrounded distances, or infinity if it found no valid one."""
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType, solve
    from pyvrp.stop import MaxRuntime

    customers, fleet = instance.customers, instance.fleet
    distance = np.rint(distance_matrix(instance) * _SCALE).astype(np.int64)
    data = ProblemData(
        locations=[Location(0, 0) for _ in instance.places],
        clients=[
            Client(node, delivery=[int(customer.weight * _SCALE)])
            for node, customer in enumerate(customers, 1)
        ],
        depots=[Depot(0)],
        vehicle_types=[
            VehicleType(fleet.vehicles or len(customers), [int(fleet.capacity * _SCALE)])
        ],
        distance_matrices=[distance],
        duration_matrices=[np.zeros_like(distance)],
    )
    best = solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [
        [customers[stop.idx] for stop in route if stop.is_client()] for route in best.routes()
    ]
    served = sorted(customer.id for route in routes for customer in route)
    heaviest = max(sum(customer.weight for customer in route) for route in routes)
    if served != sorted(instance.by_id) or heaviest > fleet.capacity:
        return float("inf")
    return sum(sum(legs(instance, [customer.id for customer in route])) for route in routes)
