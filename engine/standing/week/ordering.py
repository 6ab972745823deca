"""Standing routes for given usual vehicles: an order in which a usual day's stops are on time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.evaluation.insertions import NEW_TRIP, FrozenTrips, Insertions, inserted
from engine.kernels.problem import STOPS, Problem
from engine.stopping import checkpoint

_OFTEN = 0.1  # rarer customers go where they add least distance, whatever the time


class Ordering:
    """It goes by the mean day, on which everybody takes their share of their load and time."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._chance = problem, problem.probability
        service = problem.network.service * self._chance
        self._mean_day = Insertions(
            replace(problem, network=problem.network._replace(service=service))
        )
        self._load = problem.orders.demand * self._chance[:, None]

    def trips(self, group: int, nodes: Sequence[int], driven: Sequence[FrozenTrips]) -> FrozenTrips:
        """For that vehicle's customers. `driven` has its trips on some days; the fullest leads."""
        own = set(nodes)
        starts = (self._only(trips, own) for trips in driven)
        trips = max(
            starts, key=lambda each: sum(self._chance[[*t]].sum() for t in each), default=()
        )
        placed = {node for trip in trips for node in trip}
        for node in sorted(own - placed, key=lambda node: (-self._chance[node], node)):
            trips = inserted(trips, *self._place(group, trips, node), node)
        return trips

    def by_window(self, group: int, nodes: Sequence[int]) -> FrozenTrips:
        """A quick order: who closes first, then the nearest, on as many trips as the load takes."""
        vehicle, closes = self._problem.vehicles[group], self._problem.network.closes
        tour, waiting, distance = [vehicle.depot], list(nodes), self._problem.distance
        while waiting:
            tour.append(waiting.pop(np.lexsort((distance[tour[-1], waiting], closes[waiting]))[0]))
        loads = (self._load[tour[1:]].sum(axis=0) / np.maximum(vehicle.limits, 1)).max()
        count = min(max(1, math.ceil(loads)), vehicle.trips, len(nodes))
        return tuple(tuple(trip.tolist()) for trip in np.array_split(tour[1:], count))

    def _only(self, trips: FrozenTrips, nodes: set[int]) -> FrozenTrips:
        """A customer with several orders keeps the place of the first."""
        trip_of: Mapping[int, int] = {n: k for k in reversed(range(len(trips))) for n in trips[k]}
        kept = (
            tuple(n for n in dict.fromkeys(trip) if n in nodes and trip_of[n] == index)
            for index, trip in enumerate(trips)
        )
        return tuple(filter(None, kept))

    def _place(self, group: int, trips: FrozenTrips, node: int) -> tuple[int, int]:
        """On a trip with room, then the least late, then with the least expected detour."""
        checkpoint()
        if not trips:
            return 0, NEW_TRIP
        limits, places = np.maximum(self._problem.vehicles[group].limits, 1), []
        for index, trip in enumerate(trips):
            shares = self._load[[*trip, node]].sum(axis=0) / limits
            overload = max(1.0, float(np.delete(shares, STOPS).max()))
            detours = self._detours(group, trip, node)
            late = [0.0] * len(detours)
            if self._chance[node] >= _OFTEN and self._problem.can_fail_in_order:
                late = [gap[0] for gap in self._mean_day.gaps_of_trip(group, trips, index, node)]
            places += [
                (overload, round(late[at]), detours[at], index, at) for at in range(len(late))
            ]
        return min(places)[-2:]

    def _detours(self, group: int, trip: Sequence[int], node: int) -> list[float]:
        """For each gap, what the stop adds between those who order before and after it."""
        vehicle, distance = self._problem.vehicles[group], self._problem.distance
        tour = np.array([vehicle.depot, *trip, vehicle.end])
        chance = self._chance[tour]
        absent = np.log(np.maximum(1 - chance, 1e-12)).cumsum()
        skipped = np.append(0, absent[:-1])[None, :] - absent[:, None]
        # How likely each leg is to be driven, from row to column, and what the stop adds to it.
        driven = np.triu(np.outer(chance, chance) * np.exp(np.minimum(skipped, 0)), 1)
        added = distance[tour, node][:, None] + distance[node, tour] - distance[np.ix_(tour, tour)]
        by_leg = driven * added
        detours: list[float] = (by_leg.sum(axis=1) - by_leg.sum(axis=0)).cumsum()[:-1].tolist()
        return detours
