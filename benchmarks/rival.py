"""PyVRP on an instance without items. Needs the `benchmark` extra.

PyVRP takes whole numbers, so it gets everything in thousandths, with times rounded against it. Its
routes are then judged and priced by milkrun's evaluator.
"""

import math
from collections.abc import Sequence

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import FIRST_DIMENSION, Problem, make_problem
from engine.model import Instance
from engine.options import Rules

_SCALE = 1000
_BANNED = 10**8  # a leg to a customer that the vehicle may not serve; more makes PyVRP overflow


def pyvrp_cost(instance: Instance, seconds: float, seed: int) -> float:
    """The cost of its plan with the prizes that it leaves, or infinity if it found no valid one."""
    from pyvrp import solve
    from pyvrp.stop import MaxRuntime

    problem = make_problem(instance, dict.fromkeys(instance.by_id, 1.0), Rules())
    best = solve(_data(problem), MaxRuntime(seconds), seed=seed, collect_stats=False).best
    evaluator, total, served = Evaluator(problem), 0.0, []
    for route in best.routes():
        trips: list[list[int]] = [[]]
        for stop in route:
            if stop.is_client():
                trips[-1].append(stop.idx + 1)
            else:
                trips.append([])
        group, trips = route.vehicle_type(), [trip for trip in trips if trip]
        total += evaluator.cost(group, trips) if evaluator.valid(group, trips) else math.inf
        served += [node for trip in trips for node in trip]
    visited = set(served)
    left = [order for node, order in enumerate(instance.customers, 1) if node not in visited]
    valid = len(visited) == len(served) and all(order.optional for order in left)
    return total + sum(order.prize or 0 for order in left) if valid else math.inf


def _data(problem: Problem) -> object:
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType

    orders, nodes = problem.orders, len(problem.distance)
    clock = problem.network if problem.instance.timed else None
    customers = range(1, len(problem.instance.customers) + 1)
    depots = [0, *range(len(customers) + 1, nodes)]

    def loads(by_limit: Sequence[int]) -> list[int]:
        return [int(amount) * _SCALE for amount in by_limit[FIRST_DIMENSION:]]

    def times(**minutes: float) -> dict[str, int]:
        given = minutes.items() if clock else ()
        return {name: round(value * _SCALE) for name, value in given if value < math.inf}

    # Costs for a unit must be whole too. Larger ones than needed would weaken PyVRP's penalties.
    rates = [rate for each in problem.vehicles for rate in (each.distance_cost, each.minute_cost)]
    money = next((m for m in (1, 10) if np.allclose(np.multiply(rates, m) % 1, 0)), 100)
    clients = []
    for node in customers:
        own = clock and times(
            service_duration=clock.service[node],
            tw_early=clock.opens[node],
            tw_late=clock.closes[node],
            release_time=clock.ready[node],
        )
        delivery = loads(orders.demand[node])
        order = problem.instance.customers[node - 1]
        prize, required = round((order.prize or 0) * _SCALE * money), not order.optional
        clients.append(Client(node, delivery=delivery, prize=prize, required=required, **own or {}))
    bans = list(dict.fromkeys(map(tuple, problem.admits.T)))
    types = [
        VehicleType(
            each.count,
            loads(each.limits),
            start_depot=depots.index(each.depot),
            end_depot=depots.index(each.end),
            fixed_cost=round(each.fixed_cost * _SCALE * money),
            unit_distance_cost=round(each.distance_cost * money),
            unit_duration_cost=round(each.minute_cost * money),
            profile=bans.index(tuple(problem.admits[:, group])),
            reload_depots=[depots.index(each.depot)] * (each.trips > 1),
            max_reloads=each.trips - 1,
            **times(tw_early=each.opens, tw_late=each.closes, shift_duration=each.max_duration),
        )
        for group, each in enumerate(problem.vehicles)
    ]
    distance = np.rint(problem.distance * _SCALE).astype(np.int64)
    duration = np.zeros_like(distance)
    if clock:
        duration = np.ceil(clock.duration[0] * clock.pace * _SCALE - 1e-6).astype(np.int64)

    def closed(matrix: np.ndarray, admits: tuple[bool, ...]) -> np.ndarray:
        return np.where(np.array(admits)[None, :] | np.eye(nodes, dtype=bool), matrix, _BANNED)

    return ProblemData(
        locations=[Location(0, 0) for _ in range(nodes)],
        clients=clients,
        depots=[Depot(node) for node in depots],
        vehicle_types=types,
        distance_matrices=[closed(distance, admits) for admits in bans],
        duration_matrices=[closed(duration, admits) if clock else duration for admits in bans],
    )
