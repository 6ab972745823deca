"""Every place at which one more stop could join a vehicle's trips, each in constant time."""

import math
from functools import lru_cache
from itertools import pairwise

from engine.evaluation.evaluator import Evaluator
from engine.evaluation.rules import DURATION, Span, join, lateness
from engine.kernels.problem import Problem

Nodes = tuple[int, ...]
Trips = tuple[Nodes, ...]  # of one vehicle; none is empty

# The minutes by which the vehicle would be late, the added cost, the trip and the position in it.
Gap = tuple[float, float, int, int]
NEW_TRIP = -1  # as a position: a trip for this stop alone, before the trip of that index

_REMEMBERED = 4_000


class Insertions(Evaluator):
    """It remembers, since a repair asks about the same routes again and again."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.room_on = lru_cache(_REMEMBERED)(self.room)
        self._spans = lru_cache(_REMEMBERED)(self._spans_around_gaps)

    def has_room(self, group: int, nodes: Nodes, node: int) -> bool:
        """`carries`, for these stops and one more."""
        weight, area, stops, volume = self.room_on(group, nodes)
        return (
            self.weight[node] <= weight
            and self.area[node] <= area
            and self.volume[node] <= volume
            and stops > 0
            and self.admits(group, (node,))
        )

    def gaps(self, group: int, trips: Trips, node: int) -> list[Gap]:
        """On the trips that have room for the stop, and on a further one if that is allowed."""
        found = []
        for index, nodes in enumerate(trips):
            if self.has_room(group, nodes, node):
                found += self.gaps_of_trip(group, trips, index, node)
        if len(trips) < self.vehicles[group].trips and self.has_room(group, (), node):
            before = self.cost(group, trips)
            for index in range(len(trips), -1, -1) if self._visits else (len(trips),):
                more = inserted(trips, index, NEW_TRIP, node)
                # Of equal places the last comes first, so that the other trips keep their numbers.
                added = self.cost(group, more) - before
                found.append((self.lateness(group, more), added, index, NEW_TRIP))
        return found

    def lateness(self, group: int, trips: Trips) -> float:
        return lateness(self.vehicles[group], self.span(group, trips)) if self._visits else 0.0

    def gaps_of_trip(self, group: int, trips: Trips, index: int, node: int) -> list[Gap]:
        vehicle, distance, onward = self.vehicles[group], self.distance, self.distance[node]
        legs, rate = (
            list(pairwise((vehicle.depot, *trips[index], vehicle.depot))),
            vehicle.distance_cost,
        )
        costs = [rate * (distance[a][node] + onward[b] - distance[a][b]) for a, b in legs]
        if not self._visits:
            return [(0.0, cost, index, position) for position, cost in enumerate(costs)]
        ready = max(vehicle.opens, self._ready[node], *map(self._ready.__getitem__, trips[index]))
        minutes, heads, tails = self._spans(group, trips, index, ready)
        duration, pace, visit, found = self._duration, self._pace, self._visits[node], []
        for position, (a, b) in enumerate(legs):
            head = join(heads[position], duration[a][node] * pace, visit)
            day = join(head, duration[node][b] * pace, tails[position])
            added = costs[position] + vehicle.minute_cost * (day[DURATION] - minutes)
            found.append((lateness(vehicle, day), added, index, position))
        return found

    def _spans_around_gaps(
        self, group: int, trips: Trips, index: int, ready: float
    ) -> tuple[float, list[Span], list[Span]]:
        """The day's duration as it is, and for each gap of a trip the spans before and after it."""
        vehicle, nodes, visits = self.vehicles[group], trips[index], self._visits
        head: Span = (0.0, ready, math.inf, 0.0)
        tail: Span = (0.0, 0.0, vehicle.closes, 0.0)
        if earlier := trips[:index]:
            head = join(self.span(group, earlier), vehicle.reload, head)
        if later := trips[index + 1 :]:
            tail = join(tail, vehicle.reload, self.span(group, later))
        heads, tails = [head], [tail]
        for last, node in pairwise((vehicle.depot, *nodes)):
            heads.append(join(heads[-1], self.driving(last, node), visits[node]))
        for after, node in pairwise((vehicle.depot, *reversed(nodes))):
            tails.append(join(visits[node], self.driving(node, after), tails[-1]))
        minutes = self.span(group, trips)[DURATION] if vehicle.minute_cost else 0.0
        return minutes, heads, tails[::-1]


def inserted(trips: Trips, index: int, position: int, node: int) -> Trips:
    if position == NEW_TRIP:
        return (*trips[:index], (node,), *trips[index:])
    nodes = trips[index]
    return (*trips[:index], (*nodes[:position], node, *nodes[position:]), *trips[index + 1 :])
