"""The a priori rule on node numbers: skip who is absent, keep the order, repair what overflows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.dispatch.loading import FIRM_EFFORT, KnownLoad, Loader
from engine.dispatch.placing import Routes
from engine.dispatch.repair import Repair
from engine.dispatch.vehicles import Vehicles
from engine.kernels.problem import Problem
from engine.plan import Plan


@dataclass(frozen=True, slots=True)
class Kept:
    routes: Routes
    length: float
    overflowed: int  # standing routes whose orders could not all be loaded
    moved: Sequence[int]  # served, but not on their standing route
    unserved: Sequence[int]

    @property
    def vehicles(self) -> int:
        return len(self.routes)


class Keeper:
    """Prepared once for a plan, and then quick for any number of days.

    The plan may be for another version of the problem's instance. `loader.load` gives the load of
    any route that comes back.
    """

    def __init__(
        self, problem: Problem, plan: Plan, out: Iterable[int] = (), known: Iterable[KnownLoad] = ()
    ) -> None:
        instance = problem.instance
        loads = [(route.stops, route.load) for route in plan.routes if route.load is not None]
        self.loader = Loader(problem, [*known, *loads])
        vehicles = Vehicles(len(plan.routes), instance.fleet.vehicles, frozenset(out))
        self.repair = Repair(self.loader, vehicles)
        self.standing = {
            number: tuple(instance.nodes[stop] for stop in route.stops if stop in instance.by_id)
            for number, route in enumerate(plan.routes, 1)
        }
        self.home = {node: number for number, nodes in self.standing.items() for node in nodes}
        self._newcomers = [n for n in range(1, len(instance.places)) if n not in self.home]

    def keep(self, present: Sequence[bool] | NDArray[np.bool_]) -> Kept:
        """Dispatch the day on which the nodes with `present[node]` order."""
        orders = present.tolist() if isinstance(present, np.ndarray) else present
        routes = {}
        for number, standing in self.standing.items():
            if nodes := tuple([node for node in standing if orders[node]]):
                routes[number] = nodes
        return self.settle(routes, [node for node in self._newcomers if orders[node]])

    def settle(self, routes: Routes, waiting: Sequence[int]) -> Kept:
        """Make any routes valid, and find places for the `waiting` stops."""
        overflowed = [n for n, nodes in routes.items() if not self.loader.fits(nodes, FIRM_EFFORT)]
        routes, unserved = self.repair.settle(routes, overflowed, waiting)
        home = self.home
        moved = [node for n, nodes in routes.items() for node in nodes if home.get(node) != n]
        return Kept(routes, self.repair.total(routes), len(overflowed), moved, unserved)
