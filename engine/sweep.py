"""Methods `paper` and `sweep`: the same clusters, each ordered by a different branch and bound."""

import math
from collections.abc import Sequence

from engine.budget import Budget
from engine.clusters import clusters
from engine.deadline import Deadline
from engine.generator import generate
from engine.job import Job, Outcome
from engine.model import resolve_probabilities
from engine.options import Method, Rules
from engine.packing.bottom_left import EMPTY, bottom_left
from engine.problem import PackedRoute, make_problem
from engine.progress import Progress, Stage
from engine.routing import little, order
from engine.routing.order import Ordering, Prover

_PROVERS = {
    Method.PAPER: Prover(little.prove, 5, little.MOST_STOPS),
    Method.SWEEP: order.REPLANNING,
}

# Shares of the time limit. Past the first, loads are set down in rows instead of by Bottom-Left.
_CLUSTERING_SHARE, _FIRST_ORDER_SHARE = 0.6, 0.8

# Half a table proves nothing, so `sweep` would rather finish some proofs than start them all.
_LEAST_PROOF_SECONDS = 1.5
_SECONDS_BETWEEN_REPORTS = 0.1


def run(job: Job) -> Outcome:
    reporter = _Reporter(job)
    routes = _cluster(job, reporter)
    started = job.budget.elapsed
    orderings = _order(job, routes, reporter)
    ordered = [
        PackedRoute(found.nodes, route.packed, found.optimal, found.lower_bound)
        for route, found in zip(routes, orderings, strict=True)
    ]
    return Outcome(ordered, job.budget.elapsed - started)


def load_kernels(method: Method) -> None:
    instance = generate(1, 1, 0)
    goods = make_problem(instance, resolve_probabilities(instance), Rules()).goods
    bottom_left(goods, EMPTY, 1, Deadline(Budget(math.inf), 1.0))
    order.load_kernels(_PROVERS[method])


class _Reporter:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._stage: Stage | None = None
        self._reported = 0.0

    def __call__(self, stage: Stage, fraction: float, length: float | None = None) -> None:
        now = self._job.budget.elapsed
        if stage is not self._stage or now - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._stage, self._reported = stage, now
            self._job.report(Progress(stage, fraction, now, length))


def _cluster(job: Job, report: _Reporter) -> list[PackedRoute]:
    report(Stage.CLUSTERING, 0.0)
    routes, served = [], 0
    for route in clusters(job.problem, job.own_loads, Deadline(job.budget, _CLUSTERING_SHARE)):
        routes.append(route)
        served += len(route.nodes)
        report(Stage.CLUSTERING, 0.1 * served / len(job.problem.instance.customers))
    return routes


def _order(job: Job, routes: Sequence[PackedRoute], report: _Reporter) -> list[Ordering]:
    """Give every route a good order before any gets a long proof."""
    problem, budget, prover = job.problem, job.budget, _PROVERS[job.options.method]
    # Short routes go first: they leave the time they do not need to the long ones.
    by_size = sorted(range(len(routes)), key=lambda index: len(routes[index].nodes))
    found: dict[int, Ordering] = {}
    for done, index in enumerate(by_size):
        report(Stage.ORDERING, 0.1 + 0.1 * done / len(routes))
        nodes, share = routes[index].nodes, _FIRST_ORDER_SHARE
        if len(nodes) > prover.instant_stops:
            share = _share(budget, len(routes) - done, _FIRST_ORDER_SHARE)
        found[index] = order.first_order(problem, nodes, budget, share, prover)

    unproven = [index for index in by_size if not found[index].optimal]
    least = _LEAST_PROOF_SECONDS / budget.seconds if prover is order.REPLANNING else 0.0
    provable = sum(len(routes[index].nodes) <= prover.most_stops for index in unproven)
    for done, index in enumerate(unproven):
        length = sum(ordering.length for ordering in found.values())
        report(Stage.ORDERING, 0.2 + 0.8 * done / len(unproven), length)
        share = _share(budget, len(unproven) - done, 1.0, least if done < provable else 0.0)
        found[index] = order.finish_order(problem, found[index], budget, share, prover)
    return [found[index] for index in range(len(routes))]


def _share(budget: Budget, waiting: int, end: float, least: float = 0.0) -> float:
    """Where the next route must stop for all that wait to get an equal part of the time left."""
    used = budget.used()
    return min(end, used + max(least, (end - used) / waiting))
