"""Overbooking for an instance that is too large to sample days for every stop that is placed.

The search runs on a `busy_day`. Only its finished routes are measured on sampled days, as usual.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import PackedRoute
from engine.kernels.variants import Variant
from engine.plan import Plan, Route
from engine.progress import Progress
from engine.search import driver
from engine.search.busy_day import busy_day
from engine.search.finish import Finisher, Measurer
from engine.search.folding import folded
from engine.search.job import Job, Outcome
from engine.search.plans import LoadedRoute
from engine.search.prepare import prepare
from engine.search.size import seconds_to_finish
from engine.search.start import pinned_nodes

_STEADY_DEVIATIONS = 0.5  # for the risk auto
_RISK_A_LIMIT = 0.4  # of a fixed risk: several limits share it, and sums of few orders are skewed


def run(
    job: Job,
    variant: Variant,
    start: Plan | None,
    pinned: Sequence[Sequence[str]],
    sizes: Mapping[str, float],
) -> Outcome:
    """`sizes` has, by id, a usual order against the stated one."""
    problem, options, fallback = job.problem, job.options, job.fallback
    assert fallback is not None
    factors = np.ones(len(problem.probability))
    for node, order in enumerate(problem.instance.customers, 1):
        factors[node] = sizes.get(order.customer, 1.0)
    deviations = _STEADY_DEVIATIONS
    if not options.auto_risk:
        deviations = NormalDist().inv_cdf(1 - _RISK_A_LIMIT * options.risk)
    evaluator = Evaluator(busy_day(problem, deviations, factors, options.auto_risk))
    finish, no_items = _Finish(job, variant, evaluator, pinned), np.empty((0, 5), np.int64)
    loads = {id(own): own for own in job.own_loads}
    loads = {key: [None if e is None else no_items for e in own] for key, own in loads.items()}

    def report(progress: Progress) -> None:
        """The busy day's costs are not those of a plan."""
        if (plan := progress.plan or fallback.plan) is not None:
            cost = plan.expected_cost if problem.instance.has_costs else None
            job.report(replace(progress, best_length=plan.expected_length, best_cost=cost))
        else:
            job.report(replace(progress, best_length=None, best_cost=None))

    simple = replace(
        job,
        evaluator=evaluator,
        options=replace(options, risk=0.0),
        report=report,
        to_plan=lambda routes: job.to_plan(finish(routes)),
        own_loads=[loads[id(own)] for own in job.own_loads],
    )
    start = start and replace(start, routes=tuple(_trimmed(evaluator, start)))
    found = driver.run(
        simple,
        Variant(fleet=True),
        start,
        pinned,
        False,
        seconds_to_finish(problem.instance, options),
    )
    return Outcome(finish(found.routes), 0.0, fallback.curve)


def _trimmed(evaluator: Evaluator, plan: Plan) -> Iterator[Route]:
    """Without loads, and without the stops for which a busy day has no room."""
    problem, nodes = evaluator.problem, evaluator.problem.instance.nodes
    for route in plan.routes:
        group = problem.group_of(route.vehicle_id, route.vehicle_type) or 0
        stops = [stop for stop in route.stops if stop in problem.instance.by_id]
        sums = problem.orders.demand[[nodes[stop] for stop in stops]].cumsum(axis=0)
        fitting = int((sums <= problem.vehicles[group].limits).all(axis=1).sum())
        yield replace(route, stops=tuple(stops[:fitting]), customer_ids=(), load=None)


class _Finish:
    """From a busy day's routes to real ones: within the fleet for auto, else within the risk."""

    def __init__(
        self, job: Job, variant: Variant, busy: Evaluator, pinned: Sequence[Sequence[str]]
    ) -> None:
        self._job, self._busy, self._pins = job, busy, pinned_nodes(job, pinned)
        self._shared = None if job.options.auto_risk else prepare(job, variant)
        self._measurer = Measurer(job, hurried=lambda: True)
        if self._shared is not None:
            self._measurer = Finisher(job, self._shared, hurried=lambda: True)

    def __call__(self, found: Sequence[PackedRoute]) -> list[PackedRoute]:
        routes: list[LoadedRoute] = []
        for each in found:
            vehicle = routes[-1].vehicle if each.trip > 1 else each.nodes[0]
            routes.append(LoadedRoute(each.nodes, None, 0.0, each.group, vehicle, each.trip))
        if self._shared is not None:
            slots = {node: slot for slot, route in enumerate(routes) for node in route.nodes}
            for nodes in self._pins:
                self._shared.places["pin"][nodes] = slots[nodes[0]]
        elif not self._pins:
            routes = folded(self._busy, routes)
        own = self._job.own_loads
        return self._measurer.as_they_are(
            [
                replace(each, packed=own[each.group][each.nodes[0]])
                if len(each.nodes) == 1
                else each
                for each in routes
            ]
        )
