"""The a priori rule on node numbers: skip who is absent, keep the order, repair what overflows.

Of two repairs the better one serves more stops, then moves fewer, then takes fewer vehicles, and
then adds less distance.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from engine.dispatch.exchange import make_room
from engine.dispatch.loading import FIRM_EFFORT, KnownLoad, Loader, Nodes
from engine.dispatch.placing import Place, Placer, Repaired, Routes, with_route, without
from engine.dispatch.vehicles import Vehicles
from engine.kernels.problem import Problem
from engine.plan import Plan

# Bounds on the work for one route. Within them, the fewest stops are moved.
_MOST_SUBSETS = 3_000
_MOST_TRIED = 24
_MOST_DISSOLVED = 3


class Repair(Placer):
    """Prepared once for a plan, which may be for another version of the problem's instance."""

    def __init__(
        self, problem: Problem, plan: Plan, vehicles: Vehicles, known: Iterable[KnownLoad] = ()
    ) -> None:
        instance = problem.instance
        loads = [(route.stops, route.load) for route in plan.routes if route.load is not None]
        super().__init__(Loader(problem, [*known, *loads]), vehicles)
        self.standing = {
            number: tuple(instance.nodes[stop] for stop in route.stops if stop in instance.by_id)
            for number, route in enumerate(plan.routes, 1)
        }
        self.home = {node: number for number, nodes in self.standing.items() for node in nodes}
        self._newcomers = [n for n in range(1, len(instance.places)) if n not in self.home]

    def keep(self, present: Sequence[bool]) -> Repaired:
        """Dispatch the day on which the nodes with `present[node]` order."""
        routes = {}
        for number, standing in self.standing.items():
            if nodes := tuple([node for node in standing if present[node]]):
                routes[number] = nodes
        return self.settle(routes, [node for node in self._newcomers if present[node]])

    def settle(self, routes: Routes, waiting: Iterable[int]) -> Repaired:
        """Valid routes from any, with places for the `waiting` stops.

        Routes whose vehicle is out lose their stops, and so do the smallest ones while there are
        more routes than vehicles.
        """
        overflowed = [n for n, nodes in routes.items() if not self.loader.fits(nodes, FIRM_EFFORT)]
        grounded = [routes[n] for n in routes if n in self.vehicles.out]
        routes = {n: nodes for n, nodes in routes.items() if n not in self.vehicles.out}
        closed = set(overflowed) & routes.keys()
        homeless = list(waiting)
        while self.vehicles.excess(routes) > 0:
            routes, unserved, _ = self._dissolve_one(routes, closed)
            closed &= routes.keys()
            homeless += unserved
        for number in sorted(closed):
            routes, unserved, _ = self._relieve(routes, number, closed)
            closed.remove(number)
            homeless += unserved
        for nodes in grounded:
            routes, unserved, _ = self._hand_over(routes, nodes)
            homeless += unserved
        routes, unserved, _ = self.place_all(routes, homeless)
        routes, unserved, _ = make_room(self, routes, unserved)
        return self.fill(routes, unserved)._replace(overflowed=len(overflowed))

    def _rank(self, repaired: Repaired) -> tuple[int, int, float]:
        return len(repaired.unserved), len(repaired.routes), self.total(repaired.routes)

    def _relieve(self, routes: Routes, number: int, closed: Collection[int]) -> Repaired:
        """Take the fewest stops off a route that let the rest be loaded, and place them."""
        nodes = routes[number]
        best: Repaired | None = None
        for count in range(self._fewest_to_remove(nodes), len(nodes)):
            if math.comb(len(nodes), count) > _MOST_SUBSETS:
                break
            found = self._relieve_by(routes, number, closed, count)
            if found is not None and (best is None or len(found.unserved) < len(best.unserved)):
                best = found
            elif best is not None:
                break
            if best is not None and not best.unserved:
                break
        return best or self._relieve_greedily(routes, number, closed)

    def _fewest_to_remove(self, nodes: Nodes) -> int:
        weight, area, stops = self.loader.room(nodes)
        fewest = max(1, -stops)
        for left, amounts in ((weight, self.loader.weight), (area, self.loader.area)):
            for count, amount in enumerate(sorted((amounts[n] for n in nodes), reverse=True), 1):
                if left >= 0:
                    break
                left, fewest = left + amount, max(fewest, count)
        return fewest

    def _relieve_by(
        self, routes: Routes, number: int, closed: Collection[int], count: int
    ) -> Repaired | None:
        """The best way to move exactly `count` stops, trying the most promising ones first."""
        others = self.total(routes) - self.length(routes[number])
        best, best_rank = None, (math.inf, math.inf, math.inf)
        options = sorted(self._removals(routes, number, closed, count))
        for tried, (needs_spare, added, leaving, staying) in enumerate(options):
            if best_rank <= (0, len(routes) + needs_spare, others + added):
                break
            if tried >= _MOST_TRIED and (best is not None or count > 1):
                break
            if self.loader.fits(staying):
                found = self.place_all(routes | {number: staying}, leaving, closed)
                if (rank := self._rank(found)) < best_rank:
                    best, best_rank = found, rank
        return best

    def _removals(
        self, routes: Routes, number: int, closed: Collection[int], count: int
    ) -> Iterator[tuple[bool, float, Nodes, Nodes]]:
        """Stops that could leave, with what that takes if the packer agrees to everything."""
        nodes = routes[number]
        cheapest: dict[int, list[Place]] = {}
        for leaving in combinations(nodes, count):
            staying = tuple(node for node in nodes if node not in leaving)
            if min(self.loader.room(staying)) < 0:
                continue
            added, needs_spare = self.length(staying), False
            for node in leaving:
                if node not in cheapest:
                    cheapest[node] = self.places(routes, node, closed)[:1]
                added += cheapest[node][0].added if cheapest[node] else self.length((node,))
                needs_spare |= not cheapest[node]
            yield needs_spare, added, leaving, staying

    def _relieve_greedily(self, routes: Routes, number: int, closed: Collection[int]) -> Repaired:
        """For a route far over its limits: the orders that take most of what is short go first."""
        loader, nodes = self.loader, routes[number]
        leaving = []
        while not loader.fits(nodes):
            weight, area, stops = loader.room(nodes)
            if weight >= 0 and area >= 0 and stops < 0:
                node = min(nodes, key=lambda node: self.length(without(nodes, node)))
            else:
                node = max(nodes, key=(loader.weight if weight < 0 else loader.area).__getitem__)
            leaving.append(node)
            nodes = without(nodes, node)
        return self.place_all(with_route(routes, number, nodes), leaving, closed)

    def _dissolve_one(self, routes: Routes, closed: Collection[int]) -> Repaired:
        """Spread one of the smallest routes over the others."""
        share = self.loader.share
        smallest = sorted(routes, key=lambda n: (len(routes[n]), sum(map(share, routes[n]))))
        excess = self.vehicles.excess(routes)
        # Stops must not land on a route that is dissolved next.
        doomed = {*closed, *smallest[1:excess]}
        options = [
            (self.place_all(with_route(routes, n, ()), routes[n], doomed), len(routes[n]))
            for n in smallest[: _MOST_DISSOLVED if excess == 1 else 1]
        ]
        return min(options, key=lambda o: (len(o[0].unserved), o[1], self.total(o[0].routes)))[0]

    def _hand_over(self, routes: Routes, nodes: Nodes) -> Repaired:
        """A route without its vehicle goes to a spare one whole, unless spreading it is shorter."""
        spread = self.place_all(routes, nodes)
        spare = self.vehicles.spare(routes)
        if spare is None or not self.loader.fits(nodes, FIRM_EFFORT):
            return spread
        whole = Repaired(routes | {spare: nodes})
        saves_a_vehicle = not spread.unserved and len(spread.routes) == len(routes)
        shorter = self.total(spread.routes) < self.total(whole.routes)
        return spread if saves_a_vehicle and shorter else whole
