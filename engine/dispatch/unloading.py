"""Loads that come off in the order of the stops, also where the rules do not ask for LIFO."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from engine.compiling import warm_packer
from engine.dispatch.blocking import blocked, pushed_to_cab
from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import ITEM, LENGTH, WIDTH, Ints, Problem, X, Y, make_problem
from engine.model import Instance
from engine.options import Rules
from engine.plan import Load, Plan, Route
from engine.progress import OnProgress

if TYPE_CHECKING:
    from engine.packing.packer import Packer

_SHEET_EFFORT, _MOST_SHEET_EFFORT = 400_000, 20_000  # for all routes, and for one
_EFFORT_OF_A_DETOUR = 40


class Unloading:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def _packer(self) -> "Packer":
        from engine.packing.packer import Packer

        orders = self.problem.orders._replace(lifo=True)
        return Packer(Evaluator(replace(self.problem, orders=orders, clock=None)))

    def in_order(self, group: int, nodes: Sequence[int], effort: int) -> Load | None:
        """A load from which every stop unloads freely, if one is found."""
        packed = self._packer.pack_seeded(nodes, 0, effort, group)
        return None if packed is None else self.problem.load(packed)

    def least_blocked(self, group: int, nodes: Sequence[int], load: Load, effort: int) -> Load:
        """`load`, unless one is found in which fewer items must be moved."""
        problem, turn = self.problem, np.zeros(len(self.problem.distance), np.int64)
        turn[list(nodes)] = range(len(nodes))

        def in_the_way(packed: Ints) -> int:
            left, near = packed[:, X], packed[:, Y]
            right, turns = left + packed[:, WIDTH], turn[problem.orders.owner[packed[:, ITEM]]]
            same_lane = (left[:, None] < right) & (left < right[:, None])
            return int((same_lane & (near[:, None] < near) & (turns[:, None] < turns)).any(0).sum())

        best = given = problem.packed(load)
        fewest = in_the_way(given)
        for packed in self._others(group, nodes, given, effort):
            if (count := in_the_way(packed)) < fewest:
                best, fewest = packed, count
            if fewest <= 1:
                break
        return load if best is given else pushed_to_cab(problem.load(best))

    def _others(self, group: int, nodes: Sequence[int], given: Ints, effort: int) -> Iterator[Ints]:
        """The load back to front, and those that come off in nearly the right order."""
        mirrored = given.copy()
        mirrored[:, Y] = (given[:, Y] + given[:, LENGTH]).max() - given[:, Y] - given[:, LENGTH]
        yield mirrored
        random = Random(0)
        for seed in range(effort // _EFFORT_OF_A_DETOUR):
            order = list(nodes)
            order.insert(random.randrange(len(order)), order.pop(random.randrange(len(order))))
            packed = self._packer.pack_seeded(order, seed, _EFFORT_OF_A_DETOUR, group)
            if packed is not None:
                yield packed

    def improved(self, group: int, nodes: Sequence[int], load: Load, effort: int) -> Load:
        if not blocked(self.problem.stops(nodes), load):
            return load
        found = self.in_order(group, nodes, effort)
        return self.least_blocked(group, nodes, load, effort // 2) if found is None else found


def in_delivery_order(
    instance: Instance, plan: Plan, rules: Rules, on_progress: OnProgress | None = None
) -> Plan:
    """The plan with the loads to print: each comes off in order, or has few items in the way."""

    def shown(route: Route) -> tuple[Sequence[str], Load]:
        day = route.sample_day
        return (day.stops, day.load) if day else (route.stops, route.load or ())

    untidy = [route for route in plan.routes if blocked(*shown(route))]
    if not untidy:
        return plan
    warm_packer(on_progress)
    problem = make_problem(instance, dict.fromkeys(instance.by_id, 1.0), rules)
    unloading, effort = Unloading(problem), min(_SHEET_EFFORT // len(untidy), _MOST_SHEET_EFFORT)

    def improved(route: Route) -> Route:
        (stops, load), group = shown(route), problem.group_of(route.vehicle_id, route.vehicle_type)
        load = unloading.improved(group or 0, [instance.nodes[s] for s in stops], load, effort)
        if route.sample_day:
            return replace(route, sample_day=replace(route.sample_day, load=load))
        return route if route.load is None else replace(route, load=load)

    return replace(plan, routes=tuple(map(improved, plan.routes)))
