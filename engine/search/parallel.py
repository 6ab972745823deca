"""Annealers working side by side, in slices, so that the outcome does not depend on timing."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from engine.search.annealer import Annealer
from engine.search.moves.state import NOWHERE
from engine.search.plans import LoadedRoute, by_vehicle, combine, in_use, slots_by_vehicle
from engine.search.prepare import Shared


class ParallelSearch:
    def __init__(self, shared: Shared, seed: int, threads: int, pool: Executor) -> None:
        seeds = np.random.SeedSequence(seed).generate_state(threads, np.uint64) >> np.uint64(1)
        self.annealers = [Annealer(shared, int(own)) for own in seeds]
        self.iterations = 0  # of the first annealer
        self._shared, self._pool = shared, pool
        # Combining renumbers the routes, by which pins go, and needs plans of the same customers.
        places = shared.places
        self._combines = not ((places["pin"] != NOWHERE) | (places["prize"] > 0)).any()
        self._counts: list[int] = shared.data.groups["count"].tolist()

    @property
    def leader(self) -> Annealer:
        first, *others = self.annealers
        return min(self.annealers, key=lambda annealer: annealer.score) if others else first

    @property
    def work(self) -> int:
        return int(self.annealers[0].packer.workspace.work[0])

    def run(self, temperature: float, iterations: int, work: int) -> None:
        first, *others = self.annealers
        jobs = [self._pool.submit(other.run, temperature, iterations, work) for other in others]
        self.iterations += first.run(temperature, iterations, work)
        for job in jobs:
            job.result()
        for annealer in self.annealers:
            annealer.make_room()

    def install(self, routes: Sequence[LoadedRoute]) -> None:
        """All go on from this complete plan, and may exceed the fleet no further than it does."""
        excess, cost = sum(self._excess(routes).values()), sum(route.cost for route in routes)
        for annealer in self.annealers:
            annealer.install(routes)
            annealer.status["limit"] = excess
            if excess and annealer.fleet is not None and cost < math.inf:
                # Else a cheap type stays beyond the fleet while a dearer one stands idle.
                annealer.status["excess_price"] = 2 * cost / len(by_vehicle(routes))
            annealer.state.places["price"] = math.inf
            annealer.allow_violations(True)

    def restart(self, routes: Sequence[LoadedRoute], refused: Sequence[LoadedRoute] = ()) -> None:
        """Like `install`, and this plan also becomes the best one, even if it costs more."""
        for annealer in self.annealers:
            annealer.refuse(refused)
            annealer.forget_best()
        self.install(routes)

    def drop_vehicles(self, price: float, most: int) -> int:
        """Go on from the best plan without its smallest extra vehicles, whose stops are absent.

        Returns how many were dropped.
        """
        routes, pin = self.leader.best(), self._shared.places["pin"]
        excess, vehicles, dropped = self._excess(routes), slots_by_vehicle(routes), 0
        for slots in sorted(vehicles, key=lambda slots: sum(len(routes[s].nodes) for s in slots)):
            group, stops = routes[slots[0]].group, [n for s in slots for n in routes[s].nodes]
            if excess.get(group) and dropped < most and (pin[stops] == NOWHERE).all():
                excess[group], dropped = excess[group] - 1, dropped + 1
                for slot in slots:
                    routes[slot] = routes[slot].only(self._shared.orders, [])
        if not dropped:
            return 0
        prices, used = np.where(pin == NOWHERE, price, math.inf), in_use(by_vehicle(routes))
        if self._shared.fleet and any(used[g] < count for g, count in enumerate(self._counts)):
            # Serving a customer must be worth taking an idle vehicle, which is dearer.
            prices += 2 * self._shared.fleet.least_alone * self._shared.data.probability
        for annealer in self.annealers:
            annealer.install(routes)
            annealer.status["limit"] = sum(excess.values())
            annealer.allow_violations(False)
            annealer.state.places["price"] = prices
        return dropped

    def _excess(self, routes: Sequence[LoadedRoute]) -> dict[int, int]:
        used = in_use(by_vehicle(routes)).items()
        return {group: n - self._counts[group] for group, n in used if n > self._counts[group]}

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
        for other in others if self._combines else ():
            routes = combine(routes, other, self._counts)
        return routes
