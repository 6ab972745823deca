"""Every place at which one more stop could join a vehicle's trips, mostly in constant time."""

from functools import lru_cache
from itertools import pairwise

from engine.evaluation.costs import surcharge
from engine.evaluation.evaluator import Evaluator, Trips
from engine.evaluation.segments import (
    DURATION,
    NO_STOPS,
    WARP,
    Span,
    arriving,
    join,
    late_between,
    lateness,
    leaving,
    visit,
    within,
)
from engine.evaluation.walk import Walked
from engine.kernels.problem import Problem

Nodes = tuple[int, ...]
FrozenTrips = tuple[Nodes, ...]  # `Trips` that can be a key; none is empty

# The minutes by which the vehicle would be late, the added cost, the trip and the position in it.
Gap = tuple[float, float, int, int]
NEW_TRIP = -1  # as a position: a trip for this stop alone, before the trip of that index

_REMEMBERED = 4_000
_ROUNDING = 1e-6  # minutes
_FEW_GAPS, _WITH_LIFO = 8, 4


class Insertions(Evaluator):
    """It remembers, since a repair asks about the same routes again and again."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.demand_on = lru_cache(_REMEMBERED)(self.demand_of)
        self._spans = lru_cache(_REMEMBERED)(self._spans_around_gaps)
        self._walks = lru_cache(_REMEMBERED)(self.walk_anew)

    def walk(self, group: int, trips: Trips) -> Walked:
        return self._walks(group, tuple(map(tuple, trips)))

    def walk_anew(self, group: int, trips: Trips) -> Walked:
        return super().walk(group, trips)

    def has_room(self, group: int, nodes: Nodes, node: int) -> bool:
        """`carries`, for these stops and one more."""
        limits = self.vehicles[group].limits
        fits = within(limits, self.demand_on(nodes), self.demand[node], len(limits))
        return fits and self.admits(group, (node,))

    def gaps(self, group: int, trips: FrozenTrips, node: int, roughly: bool = False) -> list[Gap]:
        """On the trips that have room for the stop, and on a further one if that is allowed.

        `roughly` is quicker, but the figures of a gap that is late are then too low.
        """
        found, vehicle = [], self.vehicles[group]
        for index, nodes in enumerate(trips):
            if self.has_room(group, nodes, node):
                found += self.gaps_of_trip(group, trips, index, node, roughly)
        if len(trips) < vehicle.trips and self.has_room(group, (), node):
            before = self.objective(group, trips)
            anywhere = self.problem.order_matters
            for index in range(len(trips), -1, -1) if anywhere else (len(trips),):
                more = inserted(trips, index, NEW_TRIP, node)
                # Of equal places the last comes first, so that the other trips keep their numbers.
                added = self.objective(group, more) - before
                found.append((self.lateness(group, more), added, index, NEW_TRIP))
        return found

    def gaps_of_trip(
        self, group: int, trips: FrozenTrips, index: int, node: int, roughly: bool = False
    ) -> list[Gap]:
        vehicle, network = self.vehicles[group], self.network
        distance, rate = network.distance[vehicle.roads], vehicle.distance_cost
        legs = list(pairwise(self._tour(group, trips, index)))
        costs = [rate * (distance[a, node] + distance[node, b] - distance[a, b]) for a, b in legs]
        if not self.problem.order_matters:
            return [(0.0, cost, index, position) for position, cost in enumerate(costs)]
        ready = max(map(network.ready.__getitem__, (node, *trips[index])))
        minutes, heads, tails = self._spans(group, trips, index, ready)
        duration, pace, found = network.duration[vehicle.roads], network.pace, []
        stop = visit(network, node, 1.0)
        for position, (a, b) in enumerate(legs):
            head, tail = heads[position], tails[position]
            there, onward = duration[a, node] * pace, duration[node, b] * pace
            if roughly and (late := late_between(head, there, stop, onward, tail)) > _ROUNDING:
                found.append((late, costs[position], index, position))
                continue
            day = join(join(head, there, stop), onward, tail)
            added = costs[position] + vehicle.minute_cost * (day[DURATION] - minutes)
            if vehicle.surcharged:
                added += surcharge(vehicle, day[DURATION]) - surcharge(vehicle, minutes)
            found.append((lateness(vehicle, day[DURATION], day[WARP]), added, index, position))
        return self._walked(group, trips, node, found) if self.problem.needs_walk else found

    def least_lateness_without(self, group: int, trips: FrozenTrips) -> list[float]:
        """For each stop in turn: the vehicle is at least that late without it."""
        if self.problem.needs_walk or not self.problem.order_matters or len(trips) > 1:
            return [0.0] * sum(map(len, trips))
        vehicle, tour = self.vehicles[group], self._tour(group, trips, 0)
        _, heads, tails = self._spans(group, trips, 0, 0.0)
        days = (
            join(heads[k], self.driving(group, tour[k], tour[k + 2]), tails[k + 1])
            for k in range(len(trips[0]))
        )
        found = [lateness(vehicle, day[DURATION], day[WARP]) for day in days]
        # Rounding differs from the walk's, and a vehicle without stops stays home.
        return [max(0.0, late - _ROUNDING) for late in found] if len(found) > 1 else [0.0]

    def _walked(self, group: int, trips: FrozenTrips, node: int, gaps: list[Gap]) -> list[Gap]:
        """The gaps that pass the segments, the cheapest first. On a long trip a few will do."""
        wanted = (
            len(gaps) if len(gaps) <= _FEW_GAPS else _WITH_LIFO if self.problem.orders.lifo else 1
        )
        vehicle, found = self.vehicles[group], [gap for gap in gaps if gap[0]]
        before = self.objective(group, trips) if vehicle.minds_duration else 0.0
        for _, added, index, position in sorted(gap for gap in gaps if not gap[0]):
            longer = inserted(trips, index, position, node)
            if not (late := self.lateness(group, longer)) and vehicle.minds_duration:
                added = self.objective(group, longer) - before
            found.append((late, added, index, position))
            if not (wanted := wanted - (not late)):
                break
        return found

    def _tour(self, group: int, trips: FrozenTrips, index: int) -> Nodes:
        vehicle = self.vehicles[group]
        terminal = vehicle.end if index == len(trips) - 1 else vehicle.depot
        return vehicle.depot, *trips[index], terminal

    def _spans_around_gaps(
        self, group: int, trips: FrozenTrips, index: int, ready: float
    ) -> tuple[float, list[Span], list[Span]]:
        """The day's duration as it is, and for each gap of a trip the spans before and after it."""
        vehicle, network = self.vehicles[group], self.network
        steps: list[tuple[float, Span]] = []  # of the whole day, each with the minutes before it
        for number, nodes in enumerate(trips):
            tour = self._tour(group, trips, number)
            loaded = ready if number == index else max(map(network.ready.__getitem__, nodes))
            spans = [visit(network, node, 1.0) for node in nodes]
            spans.append(arriving(network, vehicle, tour[-1]))
            steps.append((vehicle.reload if number else 0.0, leaving(vehicle, loaded)))
            steps += zip((self.driving(group, a, b) for a, b in pairwise(tour)), spans, strict=True)
        first = sum(len(nodes) + 2 for nodes in trips[:index])  # the step at which the trip leaves
        last = first + len(trips[index])
        heads, tails = [NO_STOPS], [steps[-1][1]]
        for minutes, span in steps[: last + 1]:
            heads.append(join(heads[-1], minutes, span))
        for step in range(len(steps) - 2, first, -1):
            tails.append(join(steps[step][1], steps[step + 1][0], tails[-1]))
        duration = self.walk(group, trips).duration if vehicle.minds_duration else 0.0
        return duration, heads[first + 1 :], tails[::-1]


def inserted(trips: FrozenTrips, index: int, position: int, node: int) -> FrozenTrips:
    if position == NEW_TRIP:
        return (*trips[:index], (node,), *trips[index:])
    nodes = trips[index]
    return (*trips[:index], (*nodes[:position], node, *nodes[position:]), *trips[index + 1 :])
