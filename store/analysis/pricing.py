"""What a plan is expected to drive and cost when customers order with other probabilities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from engine.evaluation.evaluator import Evaluator, Trips
from engine.geography.roads import with_parts
from engine.kernels.problem import make_problem
from engine.model import Instance
from engine.options import Rules
from engine.plan import Plan

Scenarios = Sequence[Mapping[str, float]]


def expected_lengths(instance: Instance, plan: Plan, scenarios: Scenarios) -> list[float]:
    return _totals(instance, plan, scenarios, lambda own, *trips: sum(own.expected_lengths(*trips)))


def expected_costs(instance: Instance, plan: Plan, scenarios: Scenarios) -> list[float]:
    if not instance.has_costs:
        return expected_lengths(instance, plan, scenarios)
    return _totals(instance, plan, scenarios, Evaluator.expected_cost)


def _totals(
    instance: Instance,
    plan: Plan,
    scenarios: Scenarios,
    measure: Callable[[Evaluator, int, Trips], float],
) -> list[float]:
    """A vehicle at a time, so that no matrix of all the customers is needed."""
    totals = [0.0] * len(scenarios)
    instance = with_parts(instance, plan.parts)
    for routes in plan.by_vehicle:
        stops = [stop for route in routes for stop in route.stops]
        customers = [customer for route in routes for customer in route.customers]
        own = replace(instance, customers=tuple(instance.by_id[stop] for stop in stops))
        trips = [[own.nodes[stop] for stop in route.stops] for route in routes]
        problem = make_problem(own, dict.fromkeys(stops, 1.0), Rules())
        group = problem.group_of(routes[0].vehicle_id, routes[0].vehicle_type) or 0
        for index, probabilities in enumerate(scenarios):
            chances = problem.probability.copy()
            chances[1 : len(stops) + 1] = [probabilities[stop] for stop in customers]
            totals[index] += measure(Evaluator(replace(problem, probability=chances)), group, trips)
    return totals
