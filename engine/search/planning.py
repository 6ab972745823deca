"""From an instance to a checked plan, by any method. `engine.solve` is its public face."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from engine.check import check_plan
from engine.compiling import warm_up
from engine.errors import InputError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.late_days import late_share
from engine.evaluation.routes import make_routes
from engine.evaluation.screening import (
    refuse_unfit_method,
    refuse_unreachable_stops,
    vehicles_needed,
)
from engine.evaluation.shortage import shortage
from engine.geography.plane import MANY_CUSTOMERS, customers_by_area
from engine.kernels.budget import Budget
from engine.kernels.problem import PackedRoute, make_problem
from engine.kernels.variants import Variant, variant_for
from engine.model import Instance
from engine.options import Method, Options
from engine.plan import Plan, Route, SampleDay, Seconds, Trace
from engine.progress import OnProgress
from engine.search.fallback import Fallback
from engine.search.job import Homes, Job, Outcome
from engine.search.optional import prizes_of, with_left_out
from engine.search.scope import Scope
from engine.search.size import is_large, must_hurry
from engine.stopping import with_checkpoints


def make_plan(
    instance: Instance,
    probabilities: Mapping[str, float],
    options: Options,
    *,
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
    homes: Homes | None = None,
    proofs: bool = True,
    sizes: Mapping[str, float] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    replay: Trace | None = None,
) -> Plan:
    """As `solve`. Without `proofs`, the search leaves the stops in its own order and saves time.

    The risk auto is only for a search that `must_hurry`, as are `sizes`: see `hurried.run`.
    """
    scope = Scope(instance, probabilities, options, on_progress)
    instance, probabilities = scope.instance, scope.probabilities
    if options.method is not Method.SEARCH and (start is not None or pinned or homes):
        raise InputError("Only method search can start from a plan or keep pinned stops.")
    refuse_unfit_method(instance, options.method)
    variant = variant_for(instance, probabilities, options.risk, homes is not None)
    hurries = must_hurry(instance, probabilities, options)
    variants = [variant] * (not options.auto_risk) + [Variant(fleet=True)] * hurries
    warm_up(options.method, on_progress, *variants)
    budget = Budget(math.inf if options.counts_iterations else options.seconds, should_stop, replay)
    if options.method is Method.SEARCH and len(instance.customers) > MANY_CUSTOMERS:
        instance = replace(instance, customers=customers_by_area(instance))
    fallback = Fallback(budget) if options.method is Method.SEARCH and is_large(instance) else None

    def run(job: Job) -> Outcome:
        if not instance.customers:
            return Outcome((), 0.0)
        if hurries:
            from engine.search import hurried

            return hurried.run(job, variant, start, pinned, sizes or {})
        if options.method is Method.SEARCH:
            from engine.search import driver

            return driver.run(job, variant, start, pinned, proofs)
        from engine.search.paper import sweep

        return sweep.run(job)

    def search() -> Plan:
        job = make_job(instance, probabilities, options, budget, on_progress, homes)
        of_solved = job.to_plan
        job = replace(job, to_plan=lambda r: scope.completed(of_solved(r)), fallback=fallback)
        outcome, total = run(job), budget.elapsed
        seconds = Seconds(total - outcome.route_seconds, outcome.route_seconds, total)
        plan = job.to_plan(outcome.routes)
        curve = (*outcome.curve, (round(total, 3), plan.expected_cost)) if outcome.curve else ()
        return replace(plan, seconds=seconds, curve=curve, trace=budget.trace)

    return fallback.unless_stopped(search) if fallback else search()


def make_job(
    instance: Instance,
    probabilities: Mapping[str, float],
    options: Options,
    budget: Budget,
    on_progress: OnProgress | None = None,
    homes: Homes | None = None,
) -> Job:
    from engine.packing.packer import own_loads

    apart = homes.vehicles.values() if homes else ()
    evaluator = Evaluator(make_problem(instance, probabilities, options.rules, apart))
    loads = own_loads(evaluator)
    refuse_unreachable_stops(evaluator)
    to_plan = partial(checked_plan, evaluator, probabilities, options)
    report = on_progress or (lambda _: None)
    return Job(evaluator, options, budget, report, to_plan, loads, homes, prizes_of(instance))


def checked_plan(
    evaluator: Evaluator,
    probabilities: Mapping[str, float],
    options: Options,
    routes: Sequence[PackedRoute],
) -> Plan:
    """Vehicles take their group's ids in turn. Those that are one too many have none."""
    problem, vehicles = evaluator.problem, list[list[PackedRoute]]()
    for route in routes:
        if route.trip == 1:
            vehicles.append([])
        vehicles[-1].append(route)
    vehicles.sort(key=lambda trips: trips[0].group)
    free = [group.vehicle_ids() for group in problem.groups]
    ids = [next(free[trips[0].group], None) for trips in vehicles]
    named = list(zip(vehicles, ids, strict=True))
    plan = Plan(
        method=options.method.value,
        routes=tuple(
            route
            for trips, id_ in with_checkpoints(named)
            for route in _routes(evaluator, trips, id_)
        ),
        vehicles_available=problem.instance.fleet.vehicles,
        vehicles_needed=min(vehicles_needed(problem), len(vehicles)) if options.risk == 0 else 0,
        shortage=shortage(evaluator, named, proven=options.risk == 0) if None in ids else "",
    )
    plan = with_left_out(plan, problem.instance, probabilities)
    check_plan(
        problem.instance, probabilities, options.rules, plan, risk=options.risk, quiet_days=True
    )
    return plan


def _routes(
    evaluator: Evaluator, trips: Sequence[PackedRoute], vehicle_id: str | None
) -> list[Route]:
    problem, nodes = evaluator.problem, [trip.nodes for trip in trips]
    loads = [None if trip.packed is None else problem.load(trip.packed) for trip in trips]
    routes = make_routes(evaluator, trips[0].group, nodes, loads, vehicle_id)
    late = 0.0
    if any(trip.packed is not None for trip in trips):
        late = late_share(evaluator, trips[0].group, nodes)
    for index, (trip, route) in enumerate(zip(trips, routes, strict=True)):
        day, length = trip.sample_day, route.expected_length
        routes[index] = replace(
            route,
            optimal=trip.optimal,
            lower_bound=length if trip.optimal else min(trip.lower_bound, length),
            overflow_risk=trip.overflow_risk if trip.packed is None else late,
            sample_day=day and SampleDay(problem.stops(day[0]), problem.load(day[1])),
        )
    return routes
