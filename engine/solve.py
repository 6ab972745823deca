"""The engine's front door."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from engine.check import check_plan
from engine.compiling import is_compiled as is_compiled
from engine.compiling import warm_packer as warm_packer
from engine.compiling import warm_up as warm_up
from engine.errors import InputError
from engine.evaluation.screening import refuse_impossible_orders, vehicles_needed
from engine.expected import expected_length_of_nodes
from engine.kernels.budget import Budget
from engine.kernels.problem import PackedRoute, Problem, make_problem
from engine.model import Instance, Probabilities, resolve_probabilities
from engine.options import Method, Options
from engine.plan import Plan, Route, SampleDay, Seconds, Trace
from engine.progress import OnProgress
from engine.search.job import Job, Outcome


def solve(
    instance: Instance,
    probabilities: Probabilities = None,
    options: Options | None = None,
    *,
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    replay: Trace | None = None,
) -> Plan:
    """Make a plan, and check it.

    `search` improves on `start`, which may be for another version of the instance, and keeps each
    group of `pinned` stops together on a vehicle of its own. Once `should_stop` returns true, the
    best plan so far is returned. With an earlier plan's `trace` as `replay`, and the same inputs,
    the result is that plan again.
    """
    options = options or Options()
    probabilities = resolve_probabilities(instance, probabilities)
    refuse_impossible_orders(instance, options.rules)
    if (start is not None or pinned) and options.method is not Method.SEARCH:
        raise InputError("Only method search can start from a plan or keep pinned stops.")
    warm_up(options.method, on_progress)
    budget = Budget(math.inf if options.counts_iterations else options.seconds, should_stop, replay)
    return _solve(instance, probabilities, options, budget, on_progress, start, pinned)


def _solve(
    instance: Instance,
    probabilities: Mapping[str, float],
    options: Options,
    budget: Budget,
    on_progress: OnProgress | None,
    start: Plan | None,
    pinned: Sequence[Sequence[str]],
) -> Plan:
    from engine.packing.packer import own_loads

    problem = make_problem(instance, probabilities, options.rules)
    to_plan = partial(_checked_plan, problem, probabilities, options)
    job = Job(
        problem, options, budget, on_progress or (lambda _: None), to_plan, own_loads(problem)
    )
    if not instance.customers:
        outcome = Outcome((), 0.0)
    elif options.method is Method.SEARCH:
        from engine.search import driver

        outcome = driver.run(job, start, pinned)
    else:
        from engine.search.paper import sweep

        outcome = sweep.run(job)
    total = budget.elapsed
    seconds = Seconds(total - outcome.route_seconds, outcome.route_seconds, total)
    plan = to_plan(outcome.routes)
    return replace(plan, seconds=seconds, curve=tuple(outcome.curve), trace=budget.trace)


def _checked_plan(
    problem: Problem,
    probabilities: Mapping[str, float],
    options: Options,
    routes: Sequence[PackedRoute],
) -> Plan:
    plan = Plan(
        method=options.method.value,
        routes=tuple(_route(problem, route) for route in routes),
        vehicles_available=problem.instance.fleet.vehicles,
        vehicles_needed=vehicles_needed(problem) if options.risk == 0 else 0,
    )
    check_plan(problem.instance, probabilities, options.rules, plan, risk=options.risk)
    return plan


def _route(problem: Problem, route: PackedRoute) -> Route:
    length = expected_length_of_nodes(problem.distance, problem.probability, route.nodes)
    day = route.sample_day
    return Route(
        stops=problem.stops(route.nodes),
        expected_length=length,
        weight=problem.weight(route.nodes),
        optimal=route.optimal,
        lower_bound=length if route.optimal else min(route.lower_bound, length),
        load=None if route.packed is None else problem.load(route.packed),
        overflow_risk=route.overflow_risk,
        sample_day=day and SampleDay(problem.stops(day[0]), problem.load(day[1])),
    )
