"""The first plan: what can be kept of a given one, the pinned stops, and everyone else inserted."""

from collections.abc import Sequence

import numpy as np

from engine.check import load_faults
from engine.errors import InputError
from engine.model import listed
from engine.packing.packer import THOROUGH_EFFORT, Packer
from engine.plan import Plan, Route
from engine.search.annealer import Annealer
from engine.search.job import Job
from engine.search.loaded import LoadedRoute
from engine.search.risk import MOST_OVERBOOKED_STOPS, RiskCheck


def given_routes(
    job: Job, start: Plan | None, pinned: Sequence[Sequence[int]]
) -> list[LoadedRoute]:
    """One route for each pinned group, in their order, then the start's other valid routes."""
    goods, packer = job.problem.goods, Packer(job.problem.goods)
    check = RiskCheck(job.problem, job.options.risk)
    seen: set[str] = set()
    reused = [_reuse(job, packer, check, route, seen) for route in (start.routes if start else ())]
    free = [route for route in reused if route is not None]
    every_pin = {node for group in pinned for node in group}
    result = []
    for group in pinned:
        if route := next((route for route in free if set(group) <= set(route.nodes)), None):
            free.remove(route)
            stay = [node for node in route.nodes if node in group or node not in every_pin]
            result.append(route.only(goods, stay))
        elif len(group) == 1:
            result.append(LoadedRoute(group, job.own_loads[group[0]]))
        elif (packed := packer.pack(group, THOROUGH_EFFORT)) is not None:
            result.append(LoadedRoute(group, packed))
        else:
            names = listed(job.problem.stops(group))
            raise InputError(f"No load was found for {names} on one vehicle. Unpin one of them.")
    for route in free:
        result.append(route.only(goods, [node for node in route.nodes if node not in every_pin]))
    return [route for route in result if route.nodes]


def pinned_nodes(job: Job, pinned: Sequence[Sequence[str]]) -> list[list[int]]:
    instance, stops = job.problem.instance, [stop for group in pinned for stop in group]
    if unknown := [stop for stop in stops if stop not in instance.by_id]:
        raise InputError(f"These pinned stops are not customers: {listed(unknown)}.")
    if len(set(stops)) < len(stops):
        raise InputError("A stop is pinned twice.")
    return [[instance.nodes[stop] for stop in group] for group in pinned if group]


def _reuse(
    job: Job, packer: Packer, check: RiskCheck, route: Route, seen: set[str]
) -> LoadedRoute | None:
    """The route without customers that have gone, if it is valid for today's goods and rules."""
    problem, instance = job.problem, job.problem.instance
    stops = [stop for stop in dict.fromkeys(route.stops) if stop in instance.by_id]
    stops = [stop for stop in stops if stop not in seen]
    seen.update(stops)
    nodes = [instance.nodes[stop] for stop in stops]
    load = tuple(box for box in route.load or () if box.customer in stops)
    if not load_faults(instance, problem.rules, stops, load):
        return LoadedRoute(nodes, problem.packed(load))
    if (packed := packer.pack(nodes)) is not None:
        return LoadedRoute(nodes, packed)
    uncertain = job.options.risk > 0 and (problem.probability < 1).any()
    allowed = uncertain and len(nodes) <= MOST_OVERBOOKED_STOPS and check.allows(nodes)
    return LoadedRoute(nodes, None) if allowed else None


def complete(annealer: Annealer, routes: Sequence[LoadedRoute]) -> None:
    """Install the routes and insert whom they leave out, the farthest first."""
    annealer.install(routes)
    absent = annealer.absent()
    far_first = np.argsort(-annealer.shared.land.distance[0, absent], kind="stable")
    annealer.add([absent[index] for index in far_first])
    annealer.forget_best()
    annealer.install(annealer.current())
