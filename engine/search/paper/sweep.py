"""Methods `paper` and `sweep`: the same clusters, each ordered by a different branch and bound."""

import math

from engine.generator import generate
from engine.kernels.budget import Budget, Deadline
from engine.kernels.problem import PackedRoute, make_problem
from engine.model import resolve_probabilities
from engine.options import Method, Rules
from engine.packing.bottom_left import EMPTY, bottom_left
from engine.progress import Progress, Stage
from engine.search.job import Job, Outcome
from engine.search.paper.clusters import clusters
from engine.sequencing import little, order
from engine.sequencing.order import Prover
from engine.sequencing.time_sharing import order_routes

_PROVERS = {
    Method.PAPER: Prover(little.prove, 5, little.MOST_STOPS),
    Method.SWEEP: order.WAIT_AND_SEE,
}

_CLUSTERING_SHARE = 0.6  # of the time limit; past it, loads go in rows instead of by Bottom-Left
_SECONDS_BETWEEN_REPORTS = 0.1


def run(job: Job) -> Outcome:
    reporter = _Reporter(job)
    routes = _cluster(job, reporter)
    started = job.budget.elapsed
    orderings = order_routes(
        job.problem,
        [route.nodes for route in routes],
        job.budget,
        _PROVERS[job.options.method],
        lambda done, length: reporter(Stage.ORDERING, 0.1 + 0.9 * done, length),
    )
    ordered = [
        PackedRoute(found.nodes, route.packed, found.optimal, found.lower_bound)
        for route, found in zip(routes, orderings, strict=True)
    ]
    return Outcome(ordered, job.budget.elapsed - started)


def load_kernels(method: Method) -> None:
    instance = generate(1, 1, 0)
    problem = make_problem(instance, resolve_probabilities(instance), Rules())
    bottom_left(
        problem.orders, problem.vehicles[0].floor, EMPTY, 1, Deadline(Budget(math.inf), 1.0)
    )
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
    own_loads = [load for load in job.own_loads[0] if load is not None]  # with one type, all
    for route in clusters(job.evaluator, own_loads, Deadline(job.budget, _CLUSTERING_SHARE)):
        routes.append(route)
        served += len(route.nodes)
        report(Stage.CLUSTERING, 0.1 * served / len(job.problem.instance.customers))
    return routes
