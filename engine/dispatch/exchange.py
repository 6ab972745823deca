"""The last resort for a stop without a place: others make room, and find places in turn."""

import math
from collections.abc import Collection, Iterator
from itertools import combinations

from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import Placer, Repaired, Routes, stops_of, with_trips, without
from engine.evaluation.insertions import Nodes

_MOST_MOVED = 4  # for one stop
_MOST_GROUPS = 70  # of one size, that could leave one trip together

# A try takes longer the more stops there are, and all waiting stops share the work.
_WORK = 8_000
_FEWEST_TRIES, _MOST_TRIES = 12, 200
# With times any stop may be the one in the way, so only the nearest are tried, for a few stops.
_NEAREST, _MOST_TIMED_WAITING = 12, 6


def make_room(placer: Placer, routes: Routes, waiting: Nodes, fixed: Collection[int]) -> Repaired:
    """Nobody who is served loses that, and no `fixed` stop moves. Short chains come first."""
    unserved, chances = [], _MOST_TIMED_WAITING if placer.timed else len(waiting)
    for node in sorted(waiting, key=lambda node: (-placer.urgency[node], placer.share(node))):
        found, stops = None, sum(len(nodes) for trips in routes.values() for nodes in trips)
        if chances and node not in placer.optional and _may_have_room(placer, routes, node):
            chances -= 1
            tries = min(max(_WORK // (len(waiting) * (1 + stops)), _FEWEST_TRIES), _MOST_TRIES)
            found = _Chains(placer, tries).shortest(routes, node, tuple(fixed))
            found = found or _with_vehicle_freed(placer, routes, node, fixed)
        if found is None:
            unserved.append(node)
        else:
            routes = found
    return Repaired(routes, tuple(unserved))


def _may_have_room(placer: Placer, routes: Routes, node: int) -> bool:
    """Whether some vehicle could serve the stop, and all together have room for it."""
    evaluator, spares = placer.evaluator, placer.spares(routes)
    one_of_each = {placer.group(number): number for number in (*routes, *spares)}
    if not any(placer.valid(number, ((node,),)) for number in one_of_each.values()):
        return False
    if spares or _has_trips_left(placer, routes):
        return True
    rooms = [evaluator.room(placer.group(n), t) for n, trips in routes.items() for t in trips]
    needs = zip(evaluator.demand[node], zip(*rooms, strict=True), strict=True)
    return all(need <= sum(left) for need, left in needs)


def _has_trips_left(placer: Placer, routes: Routes) -> bool:
    vehicles = placer.problem.vehicles
    return placer.flexible and any(len(routes[n]) < vehicles[placer.group(n)].trips for n in routes)


def _with_vehicle_freed(
    placer: Placer, routes: Routes, node: int, fixed: Collection[int]
) -> Routes | None:
    """A spare that cannot serve the stop takes over from a vehicle that can."""
    for spare in placer.spares(routes):
        for number in sorted(routes, key=lambda number: len(stops_of(routes[number]))):
            trips = routes[number]
            if (
                set(fixed).isdisjoint(stops_of(trips))
                and placer.valid(number, ((node,),))
                and placer.valid(spare, trips, FIRM_EFFORT)
            ):
                return routes | {spare: trips, number: ((node,),)}
    return None


class _Chains:
    def __init__(self, placer: Placer, tries: int) -> None:
        self.placer, self.evaluator, self.tries = placer, placer.evaluator, tries

    def shortest(self, routes: Routes, node: int, fixed: Nodes) -> Routes | None:
        for moves in range(1, _MOST_MOVED + 1):
            if (found := self._seat(routes, (node,), fixed, moves)) is not None:
                return found
        return None

    def _seat(self, routes: Routes, waiting: Nodes, seated: Nodes, moves: int) -> Routes | None:
        """Places for all the `waiting` stops. Up to `moves` others may move, but none `seated`."""
        if not waiting:
            return routes
        if self.tries <= 0:
            return None
        placer = self.placer
        node, *rest = sorted(waiting, key=placer.share, reverse=True)
        seated = (*seated, node)
        placed = placer.place(routes, node, ())
        if placed and (found := self._seat(placed, tuple(rest), seated, moves)):
            return found
        for _, number, leaving in sorted(self._exchanges(routes, node, seated, moves)):
            if self.tries <= 0:
                break
            self.tries -= 1
            staying = without(routes[number], leaving)
            if not (gaps := placer.gaps(number, staying, node)):
                continue
            changed = placer.first_valid(with_trips(routes, number, staying), node, gaps)
            # The stop may have gone to another trip than the one that the others left.
            if changed and (len(changed[number]) == 1 or placer.valid(number, changed[number])):
                left = moves - len(leaving)
                if found := self._seat(changed, (*rest, *leaving), seated, left):
                    return found
        return None

    def _exchanges(
        self, routes: Routes, node: int, seated: Nodes, moves: int
    ) -> Iterator[tuple[float, int, Nodes]]:
        """Who could leave which vehicle for the stop, times and the packer aside, and how much."""
        if not moves:
            return
        placer, evaluator, demand = self.placer, self.evaluator, self.evaluator.demand
        every = [(n, placer.group(n), nodes) for n, trips in routes.items() for nodes in trips]
        anywhere = placer.flexible or bool(placer.spares(routes))
        movable = {
            other
            for _, group, nodes in every
            if evaluator.admits(group, (node,))
            for other in nodes
        }
        movable.difference_update(seated)
        if placer.timed:
            movable = set(sorted(movable, key=evaluator.distance[node].__getitem__)[:_NEAREST])
        known: dict[int, bool] = {}

        def has_room(other: int, own: int) -> bool:
            if other not in known:
                rooms = (n != own and evaluator.has_room(g, nodes, other) for n, g, nodes in every)
                known[other] = anywhere or any(rooms)
            return known[other]

        for number, group, nodes in every:
            free, limits = [n for n in nodes if n in movable], evaluator.vehicles[group].limits
            aboard = zip(evaluator.demand_on(nodes), evaluator.demand[node], limits, strict=True)
            lacking = [
                (k, a + b - limit) for k, (a, b, limit) in enumerate(aboard) if a + b > limit
            ]
            for count in range(1, moves + 1):
                if count > 1 and math.comb(len(free), count) > _MOST_GROUPS:
                    break
                for leaving in combinations(free, count):
                    if all(
                        sum([demand[n][k] for n in leaving]) >= lack for k, lack in lacking
                    ) and (count < moves or all(has_room(other, number) for other in leaving)):
                        yield sum(map(placer.share, leaving)), number, leaving
