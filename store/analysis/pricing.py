"""What a plan is expected to drive and cost when customers order with other probabilities."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.expected import expected_length_of_nodes
from engine.geography.distances import distance_matrix
from engine.kernels.problem import make_problem
from engine.model import Instance
from engine.options import Rules
from engine.plan import Plan

Scenarios = Sequence[Mapping[str, float]]


def expected_lengths(instance: Instance, plan: Plan, scenarios: Scenarios) -> list[float]:
    totals = [0.0] * len(scenarios)
    for route in plan.routes:
        distance = distance_matrix(instance, [route.depot or instance.depot.id, *route.stops])
        for index, probabilities in enumerate(scenarios):
            present = np.array([1.0, *(probabilities[stop] for stop in route.stops)])
            totals[index] += expected_length_of_nodes(distance, present, range(1, len(present)))
    return totals


def expected_costs(instance: Instance, plan: Plan, scenarios: Scenarios) -> list[float]:
    """A vehicle at a time, so that no matrix of all the customers is needed."""
    if not instance.has_costs:
        return expected_lengths(instance, plan, scenarios)
    totals = [0.0] * len(scenarios)
    for routes in plan.by_vehicle:
        stops = [stop for route in routes for stop in route.stops]
        own = replace(instance, customers=tuple(instance.by_id[stop] for stop in stops))
        trips = [[own.nodes[stop] for stop in route.stops] for route in routes]
        for index, probabilities in enumerate(scenarios):
            evaluator = Evaluator(make_problem(own, probabilities, Rules()))
            group = evaluator.problem.group_of(routes[0].vehicle_id, routes[0].vehicle_type) or 0
            lengths = [evaluator.expected_length(group, trip) for trip in trips]
            totals[index] += sum(evaluator.expected_costs(group, trips, lengths))
    return totals
