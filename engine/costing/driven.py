"""A vehicle's day as one path, with the distances and minutes between any two of its places."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.arrays import Floats, np
from engine.geography.distances import distance_matrix, driving_minutes
from engine.model import LAST_STOP, Customer, Depot, Instance, VehicleType
from engine.plan import Route
from engine.steps import places_of


@dataclass(frozen=True)
class Driven:
    """The path is the depot, the first trip's stops, the depot again, and so on to the end."""

    instance: Instance
    vehicle: VehicleType
    trips: Sequence[Route]
    path: Sequence[Depot | Customer]
    starts: Sequence[int]  # the places of the trips' starts in the path, and last that of its end
    distances: Floats
    minutes: Floats | None

    @classmethod
    def of(cls, instance: Instance, trips: Sequence[Route]) -> "Driven":
        vehicle = instance.fleet.by_name[trips[0].vehicle_type]
        path, starts = list[Depot | Customer](), list[int]()
        instance = instance.as_driven_by(vehicle)
        for trip in trips:
            places = places_of(instance, trip)
            starts.append(len(path))
            path += places[: len(trip.stops) + 1]
        starts.append(len(path))
        path.append(places[-1])
        ids = [place.id for place in path]
        own = instance.as_driven_by(vehicle)
        distances = distance_matrix(own, ids)
        minutes = driving_minutes(own, ids) if instance.timed else None
        if trips[-1].end == LAST_STOP:
            distances[:, -1] = 0.0
            if minutes is not None:
                minutes[:, -1] = 0.0
        return cls(instance, vehicle, trips, path, starts, distances, minutes)

    @cached_property
    def orders(self) -> list[Customer]:
        return [place for place in self.path[:-1] if isinstance(place, Customer)]

    @property
    def cost(self) -> float:
        return sum(trip.expected_cost for trip in self.trips)

    @property
    def duration(self) -> float:
        """From the start of its loading to its end; 0 without times."""
        first, last = self.trips[0].schedule, self.trips[-1].schedule
        return last.back - first.departure + first.loading if first and last else 0.0

    def loading(self, order: Customer) -> float:
        """The minutes that its goods take at the depot."""
        depot = self.instance.depot_of(self.vehicle)
        by_weight = depot.service_per_weight and depot.service_per_weight * float(order.weight)
        return depot.service_per_item * len(order.items) + by_weight

    def detour(self, dropped: Sequence[int]) -> float:
        """How much shorter the path is without those of its places."""
        first, last = dropped[0] - 1, dropped[-1] + 1
        if len(dropped) == 1:
            at, between = dropped[0], self.distances.item
            return between(first, at) + between(at, last) - between(first, last)
        left = [at for at in range(first, last + 1) if at not in dropped]
        before = np.trace(self.distances[first : last + 1, first : last + 1], 1)
        return float(before - self.distances[left[:-1], left[1:]].sum())
