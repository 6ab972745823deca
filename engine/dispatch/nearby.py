"""Which vehicles pass closest to a stop, so that a large day need not ask them all."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

from engine.arrays import Floats, Ints, np
from engine.evaluation.insertions import FrozenTrips
from engine.kernels.problem import Problem

_REMEMBERED = 2_000


class Detours:
    """`group` gives a vehicle's group."""

    def __init__(self, problem: Problem, group: Callable[[int], int]) -> None:
        self._problem, self._group = problem, group
        self._tour = lru_cache(_REMEMBERED)(self._nodes_and_legs)
        self._routes: Mapping[int, FrozenTrips] | None = None

    def ranked(self, routes: Mapping[int, FrozenTrips], node: int) -> list[int]:
        """The vehicles by the cost of their shortest detour, whatever their loads and times.

        The way to the stop is taken to be as long as the way back.
        """
        if routes != self._routes:
            self._line_up(routes)
        ways = self._problem.distance[node].take(self._nodes)
        detours = np.minimum.reduceat(ways[:-1] + ways[1:] - self._legs[:-1], self._firsts)
        order = np.argsort(detours * self._rates, kind="stable")
        return self._numbers[order].tolist()  # type: ignore[no-any-return]

    def _line_up(self, routes: Mapping[int, FrozenTrips]) -> None:
        nodes, legs, rates = zip(*map(self._tour, routes, routes.values()), strict=True)
        self._routes, self._numbers = dict(routes), np.array(list(routes))
        self._rates = np.array(rates)
        self._nodes, self._legs = np.concatenate(nodes), np.concatenate(legs)
        self._firsts = np.cumsum([0, *map(len, nodes[:-1])])

    def _nodes_and_legs(self, number: int, trips: FrozenTrips) -> tuple[Ints, Floats, float]:
        """With the cost of distance. No stop can join the leg from its end to the next vehicle."""
        vehicle = self._problem.vehicles[self._group(number)]
        nodes = np.array([*(n for trip in trips for n in (vehicle.depot, *trip)), vehicle.end])
        legs = np.append(self._problem.distance[nodes[:-1], nodes[1:]], -math.inf)
        return nodes, legs, vehicle.distance_cost or 1.0
