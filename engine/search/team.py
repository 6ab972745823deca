"""Annealers working side by side, in slices, so that the outcome does not depend on timing."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from engine.search.annealer import Annealer
from engine.search.loaded import LoadedRoute, combine
from engine.search.prepare import Shared
from engine.search.state import NOWHERE


class Team:
    def __init__(self, shared: Shared, seed: int, threads: int, pool: Executor) -> None:
        seeds = np.random.SeedSequence(seed).generate_state(threads, np.uint64) >> np.uint64(1)
        self.annealers = [Annealer(shared, int(own)) for own in seeds]
        self.iterations = 0  # of the first annealer
        self._shared, self._pool = shared, pool
        self._pinned = bool((shared.places["home"] != NOWHERE).any())

    @property
    def leader(self) -> Annealer:
        return min(self.annealers, key=lambda annealer: annealer.score)

    @property
    def work(self) -> int:
        return int(self.annealers[0].packer.bench.work[0])

    def run(self, temperature: float, iterations: int, work: int) -> None:
        first, *others = self.annealers
        jobs = [self._pool.submit(other.run, temperature, iterations, work) for other in others]
        self.iterations += first.run(temperature, iterations, work)
        for job in jobs:
            job.result()
        for annealer in self.annealers:
            annealer.make_room()

    def install(self, routes: Sequence[LoadedRoute]) -> None:
        """Everyone goes on from this complete plan, and may use no more vehicles than it does."""
        used = sum(bool(route.nodes) for route in routes)
        for annealer in self.annealers:
            annealer.install(routes)
            annealer.status["limit"] = max(used, self._shared.land.fleet)
            annealer.state.places["price"] = math.inf
            annealer.status["penalty"] = annealer.status["penalty"] or self._shared.penalty

    def restart(self, routes: Sequence[LoadedRoute], refused: Sequence[Sequence[int]] = ()) -> None:
        """Like `install`, and this plan also becomes the best one, even if it is longer."""
        for annealer in self.annealers:
            annealer.refuse(refused)
            annealer.forget_best()
        self.install(routes)

    def drop_a_route(self, price: float) -> bool:
        """Go on from the best plan without its smallest route, whose customers become absent."""
        routes, home = self.leader.best(), self._shared.places["home"]
        free = [
            slot
            for slot, route in enumerate(routes)
            if route.nodes and (home[list(route.nodes)] == NOWHERE).all()
        ]
        used = sum(bool(route.nodes) for route in routes)
        if not free or used == 1:
            return False
        smallest = min(free, key=lambda slot: len(routes[slot].nodes))
        routes[smallest] = routes[smallest].only(self._shared.goods, [])
        for annealer in self.annealers:
            annealer.install(routes)
            annealer.status["limit"], annealer.status["penalty"] = used - 1, 0
            annealer.state.places["price"] = np.where(home == NOWHERE, price, math.inf)
        return True

    def best(self) -> list[LoadedRoute]:
        """The best plan, improved by the parts in which another annealer's best is better."""
        plans = {annealer: annealer.best() for annealer in self.annealers}
        return self._combined(plans[self.leader], list(plans.values()))

    def meet(self) -> None:
        """All go on from the best parts of their best and current plans.

        Meeting more often than once a cooling did not give shorter plans.
        """
        self.install(self._combined(self.best(), [other.current() for other in self.annealers]))

    def _combined(
        self, routes: list[LoadedRoute], others: Sequence[Sequence[LoadedRoute]]
    ) -> list[LoadedRoute]:
        # Combining renumbers the routes, and pins go by number.
        for other in () if self._pinned else others:
            routes = combine(routes, other, self._shared.land.fleet)
        return routes
