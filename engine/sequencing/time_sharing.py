"""Ordering all routes of a plan within one budget."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.arrays import Floats
from engine.kernels.budget import Budget
from engine.kernels.problem import Problem
from engine.sequencing import order
from engine.sequencing.order import Ordering, Prover
from engine.sequencing.tour import length_of
from engine.stopping import with_checkpoints

Report = Callable[[float, float | None], None]  # the share done, and the length if it is known

_FIRST_ORDER_SHARE = 0.5  # of the time that is left

# Half a table proves nothing, so it is better to finish some proofs than to start them all.
_LEAST_PROOF_SECONDS = 1.5

# A slice for each of so few hardly overruns the time, and proves a route of up to 15 stops.
_FEW_ROUTES = 10


def order_routes(
    problem: Problem,
    routes: Sequence[Sequence[int]],
    budget: Budget,
    prover: Prover,
    report: Report,
    matrices: Sequence[Floats | None] = (),
    until: float = 1.0,
) -> list[Ordering]:
    """Give every route a good order before any gets a long proof.

    A route that does not go from node 0 and back has a matrix: that of `Evaluator.trip_matrix`.
    `until` is a share of the time. If that is less than all, not even short routes go beyond it.
    """
    routes, problems, places = list(routes), [problem] * len(routes), {}
    for index, distance in enumerate(matrices):
        if distance is not None:  # the provers know only node 0, so it becomes a problem of its own
            own = places[index] = [0, *routes[index]]
            chances = problem.probability[own]
            problems[index] = replace(problem, distance=distance, probability=chances)
            routes[index] = range(1, len(own))
    # Short routes go first: they leave the time they do not need to the long ones.
    by_size = sorted(range(len(routes)), key=lambda index: len(routes[index]))
    found: dict[int, Ordering] = {}
    used = budget.used()
    first_end = used + (until - used) * _FIRST_ORDER_SHARE
    for done, index in enumerate(with_checkpoints(by_size)):
        report(0.1 * done / len(routes), None)
        nodes, share = routes[index], first_end
        if until < 1 and budget.spent(until):
            found[index] = Ordering(tuple(nodes), length_of(problems[index], nodes), False, 0.0)
            continue
        if len(nodes) > prover.instant_stops:
            share = _share(budget, len(routes) - done, first_end)
        found[index] = order.first_order(problems[index], nodes, budget, share, prover)

    unproven = [index for index in by_size if not found[index].optimal]
    least = _LEAST_PROOF_SECONDS / budget.seconds if prover is order.WAIT_AND_SEE else 0.0
    provable = sum(len(routes[index]) <= prover.most_stops for index in unproven)
    grace = len(unproven) <= _FEW_ROUTES
    for done, index in enumerate(with_checkpoints(unproven)):
        if until < 1 and budget.spent(until):
            break
        report(0.1 + 0.9 * done / len(unproven), sum(each.length for each in found.values()))
        share = _share(budget, len(unproven) - done, until, least if done < provable else 0.0)
        found[index] = order.finish_order(
            problems[index], found[index], budget, share, prover, grace=grace
        )
    for index, own in places.items():
        found[index] = found[index]._replace(nodes=tuple(own[node] for node in found[index].nodes))
    return [found[index] for index in range(len(routes))]


def _share(budget: Budget, waiting: int, end: float, least: float = 0.0) -> float:
    """Where the next route must stop for all that wait to get an equal part of the time left."""
    used = budget.used()
    return min(end, used + max(least, (end - used) / waiting))
