"""The check's own distances and driving times."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.arrays import Floats, np
from engine.model import Customer, Depot, Instance, Matrix, Metric, VehicleType
from engine.plan import Route

_EARTH_RADIUS_KM = 6371.0088
_STARTS_AT_ONCE = 64


@dataclass(frozen=True)
class Travel:
    """Of one vehicle. With `minutes`, a method gives driving times and not distances."""

    instance: Instance
    vehicle: VehicleType
    depot: str
    end: str | None  # of its last trip; None is the last stop

    @classmethod
    def of(cls, instance: Instance, vehicle: VehicleType) -> "Travel":
        end = instance.end_of(vehicle)
        return cls(
            instance.as_driven_by(vehicle),
            vehicle,
            instance.depot_of(vehicle).id,
            end.id if end else None,
        )

    def expected(
        self,
        trips: Sequence[Route],
        index: int,
        chances: Mapping[str, float],
        minutes: bool = False,
    ) -> float:
        """Of one trip, which is the vehicle's last on the days on which no later stop orders."""
        stops = trips[index].stops
        returning = self._expected(stops, self.depot, chances, minutes)
        if self.end == self.depot:
            return returning
        is_last = math.prod(1 - chances[s] for trip in trips[index + 1 :] for s in trip.stops)
        nobody = math.prod(1 - chances[stop] for stop in stops)
        ending = self._expected(stops, self.end, chances, minutes)
        ending -= nobody * self._expected((), self.end, chances, minutes)  # then it does not leave
        return is_last * ending + (1 - is_last) * returning

    def hours(self, place: Depot | Customer) -> tuple[float, float]:
        return self.instance.hours(place, self.vehicle)

    def to_end(self, places: Floats, end: str | None) -> Floats:
        """The minutes from these rows of `places`."""
        if end is None:
            return np.zeros(len(places))
        return self.between(places, self.places([end], minutes=True), minutes=True)

    def _expected(
        self, stops: Sequence[str], to: str | None, chances: Mapping[str, float], minutes: bool
    ) -> float:
        """Sum over all pairs of places: their leg, by the chance that they follow each other."""
        tour = [self.depot, *stops, to or self.depot]
        present = np.array([1.0, *(chances[stop] for stop in stops), float(to is not None)])
        places, absent = self.places(tour, minutes), 1 - present
        total = 0.0
        for first in range(0, len(tour) - 1, _STARTS_AT_ONCE):
            last = min(first + _STARTS_AT_ONCE, len(tour) - 1)
            # No leg from these starts passes a long run of places that are hardly ever all absent.
            end = last + 1 + np.count_nonzero(absent[last:-1].cumprod() > 1e-30)
            later = np.arange(first, end) > np.arange(first, last)[:, None]
            all_absent = np.where(later, absent[first:end], 1).cumprod(axis=1)[:, :-1]
            follow = (
                later[:, 1:] * all_absent * present[first:last, None] * present[first + 1 : end]
            )
            legs = self.between(places[first:last, None], places[first + 1 : end], minutes)
            total += float((follow * legs).sum())
        return total

    def places(self, ids: Sequence[str], minutes: bool) -> Floats:
        """A row for each place: its matrix row, its point on the unit sphere, or its x and y."""
        instance = self.instance
        if (matrix := self._matrix(minutes)) is not None:
            return np.array([matrix.rows[id_] for id_ in ids])
        points = (instance.sites[id_].position for id_ in ids)
        plane = np.array([(at.x, at.y) for at in points if at is not None])
        if instance.metric is not Metric.GREAT_CIRCLE:
            return plane
        east, north = np.radians(plane).T
        ring = np.cos(north)
        return np.column_stack((ring * np.cos(east), ring * np.sin(east), np.sin(north)))

    def between(self, starts: Floats, ends: Floats, minutes: bool) -> Floats:
        """For rows of `places`."""
        speed, matrix = self.instance.speed, self._matrix(minutes)
        if matrix is None:
            legs = self._straight(starts, ends)
        else:
            legs = matrix.values[starts.astype(int), ends.astype(int)]
        return legs * 60 / speed if minutes and speed and self.instance.durations is None else legs

    def _matrix(self, minutes: bool) -> Matrix | None:
        return (self.instance.durations if minutes else None) or self.instance.matrix

    def _straight(self, starts: Floats, ends: Floats) -> Floats:
        straight = np.sqrt(np.square(starts - ends).sum(axis=-1))
        match self.instance.metric:
            case Metric.GREAT_CIRCLE:
                half_angle = np.arctan2(straight, np.linalg.norm(starts + ends, axis=-1))
                straight = 2 * _EARTH_RADIUS_KM * half_angle
            case Metric.ROUNDED:
                straight = np.floor(straight + 0.5)
            case Metric.CEILING:
                straight = np.ceil(straight)
            case Metric.TENTHS:
                straight = np.floor(straight * 10) / 10
        return np.asarray(straight)
