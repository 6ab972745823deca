"""The first plan: what can be kept of a given one, the pinned stops, and everyone else inserted."""

from collections.abc import Sequence

import numpy as np

from engine.check import load_faults
from engine.errors import InputError
from engine.job import Job
from engine.model import listed
from engine.packing.packer import THOROUGH_EFFORT, Packer
from engine.plan import Plan, Route
from engine.search.annealer import Annealer
from engine.search.risk import MOST_OVERBOOKED_STOPS, RiskCheck
from engine.search.tours import Tour


def given_tours(job: Job, start: Plan | None, pinned: Sequence[Sequence[int]]) -> list[Tour]:
    """One tour for each pinned group, in their order, then the start's other valid routes."""
    goods, packer = job.problem.goods, Packer(job.problem.goods)
    check = RiskCheck(job.problem, job.options.risk)
    seen: set[str] = set()
    tours = [_reuse(job, packer, check, route, seen) for route in (start.routes if start else ())]
    free = [tour for tour in tours if tour is not None]
    every_pin = {node for group in pinned for node in group}
    result = []
    for group in pinned:
        if tour := next((tour for tour in free if set(group) <= set(tour.nodes)), None):
            free.remove(tour)
            stay = [node for node in tour.nodes if node in group or node not in every_pin]
            result.append(tour.only(goods, stay))
        elif len(group) == 1:
            result.append(Tour(group, job.own_loads[group[0]]))
        elif (packed := packer.pack(group, THOROUGH_EFFORT)) is not None:
            result.append(Tour(group, packed))
        else:
            names = listed(job.problem.stops(group))
            raise InputError(f"No load was found for {names} on one vehicle. Unpin one of them.")
    for tour in free:
        result.append(tour.only(goods, [node for node in tour.nodes if node not in every_pin]))
    return [tour for tour in result if tour.nodes]


def pinned_nodes(job: Job, pinned: Sequence[Sequence[str]]) -> list[list[int]]:
    instance, stops = job.problem.instance, [stop for group in pinned for stop in group]
    if unknown := [stop for stop in stops if stop not in instance.by_id]:
        raise InputError(f"These pinned stops are not customers: {listed(unknown)}.")
    if len(set(stops)) < len(stops):
        raise InputError("A stop is pinned twice.")
    return [[instance.nodes[stop] for stop in group] for group in pinned if group]


def _reuse(job: Job, packer: Packer, check: RiskCheck, route: Route, seen: set[str]) -> Tour | None:
    """The route without customers that have gone, if it is valid for today's goods and rules."""
    problem, instance = job.problem, job.problem.instance
    stops = [stop for stop in dict.fromkeys(route.stops) if stop in instance.by_id]
    stops = [stop for stop in stops if stop not in seen]
    seen.update(stops)
    nodes = [instance.nodes[stop] for stop in stops]
    load = tuple(box for box in route.load or () if box.customer in stops)
    if not load_faults(instance, problem.rules, stops, load):
        return Tour(nodes, problem.packed(load))
    if (packed := packer.pack(nodes)) is not None:
        return Tour(nodes, packed)
    uncertain = job.options.risk > 0 and (problem.probability < 1).any()
    allowed = uncertain and len(nodes) <= MOST_OVERBOOKED_STOPS and check.allows(nodes)
    return Tour(nodes, None) if allowed else None


def complete(annealer: Annealer, tours: Sequence[Tour]) -> None:
    """Install the tours and insert whom they leave out, the farthest first."""
    annealer.install(tours)
    absent = annealer.absent()
    far_first = np.argsort(-annealer.setting.land.distance[0, absent], kind="stable")
    annealer.add([absent[index] for index in far_first])
    annealer.forget_best()
    annealer.install(annealer.current())
