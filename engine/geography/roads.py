"""Road distances and driving times for places that an instance's matrices lack.

Roads are known by position, not by id, so that no place that has moved keeps its old ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.arrays import np
from engine.errors import InputError
from engine.geography.distances import Floats, between
from engine.model import (
    Customer,
    Depot,
    Fleet,
    Instance,
    Leg,
    Matrix,
    Metric,
    OneOffStop,
    Point,
    listed,
)

Place = Depot | Customer

# For an estimate where there are no roads to go by.
_USUAL_DETOUR = 1.4
_USUAL_MINUTES_A_KM = 1.5
_SAMPLED_PLACES = 200


@dataclass
class RoadTable:
    """From each position to each. NaN is not known yet; minutes are without the factor."""

    rows: dict[Point, int]
    km: Floats
    minutes: Floats

    @classmethod
    def of(cls, places: Sequence[Place]) -> "RoadTable":
        points = dict.fromkeys(place.position for place in places if place.position)
        unknown = np.full((len(points), len(points)), np.nan)
        np.fill_diagonal(unknown, 0)
        return cls({point: row for row, point in enumerate(points)}, unknown, unknown.copy())

    @property
    def points(self) -> Floats:
        return np.array([(point.x, point.y) for point in self.rows]).reshape(-1, 2)

    def rows_of(self, places: Sequence[Place]) -> list[int]:
        return [self.rows[place.position] for place in places if place.position]

    def take_instance(self, instance: Instance) -> None:
        """All its roads that are no estimates."""
        matrix, durations, roads = instance.matrix, instance.durations, instance.roads
        if matrix is None or durations is None or roads is None:
            return
        known = [p for p in instance.sites.values() if p.position in self.rows]
        known = [place for place in known if place.id not in roads.estimated]
        here = np.ix_(*[self.rows_of(known)] * 2)
        self.km[here] = matrix.values[np.ix_(*[[matrix.rows[p.id] for p in known]] * 2)]
        minutes = durations.values[np.ix_(*[[durations.rows[p.id] for p in known]] * 2)]
        self.minutes[here] = (minutes / roads.factor).round(3)

    def take_legs(self, orders: Sequence[Customer]) -> None:
        for leg in (leg for order in orders if isinstance(order, OneOffStop) for leg in order.legs):
            start, end = self.rows.get(leg.start), self.rows.get(leg.end)
            if start is not None and end is not None:
                self.km[start, end], self.km[end, start] = leg.km, leg.km_back
                self.minutes[start, end], self.minutes[end, start] = leg.minutes, leg.minutes_back

    def legs_of(self, start: Point) -> tuple[Leg, ...]:
        at = self.rows[start]
        lines = (self.km[at], self.minutes[at], self.km[:, at], self.minutes[:, at])
        figures = zip(self.rows, np.column_stack(lines).tolist(), strict=True)
        return tuple(Leg(start, end, *its) for end, its in figures if end != start)

    def lacking(self) -> list[int]:
        """Few rows that, with their columns, hold all that is unknown."""
        unknown = np.isnan(self.km) | np.isnan(self.km.T)
        counts, rows = unknown.sum(axis=1), []
        while counts.any():
            row = len(counts) - 1 - int(counts[::-1].argmax())  # of equals, the newest
            rows.append(row)
            counts = np.maximum(counts - unknown[row], 0)
            counts[row] = 0
        return sorted(rows)

    def estimate(self, like: Instance) -> list[int]:
        """Fills in straight lines, with the detour and speed that are usual in `like`.

        Returns the rows that were lacking.
        """
        if lacking := self.lacking():
            detour, minutes_a_km = _usual(like)
            points = self.points
            for row in lacking:
                km = (between(Metric.GREAT_CIRCLE, points[[row]], points)[0] * detour).round(4)
                for values, guess in ((self.km, km), (self.minutes, (km * minutes_a_km).round(3))):
                    for line in (values[row], values[:, row]):
                        np.copyto(line, guess, where=np.isnan(line))
        return lacking

    def matrices(self, places: Sequence[Place], factor: float) -> tuple[Matrix, Matrix]:
        """Distances and driving times. Sorted ids make them equal whatever the places' order."""
        places = sorted(places, key=lambda place: place.id)
        ids, part = tuple(place.id for place in places), np.ix_(*[self.rows_of(places)] * 2)
        return Matrix(ids, self.km[part]), Matrix(ids, (self.minutes[part] * factor).round(6))


def _usual(instance: Instance) -> tuple[float, float]:
    """The median of road to straight line, and of minutes to road."""
    table = RoadTable.of(instance.places[:: len(instance.places) // _SAMPLED_PLACES + 1])
    table.take_instance(instance)
    lines = between(Metric.GREAT_CIRCLE, table.points, table.points)
    if not (usable := (lines > 0) & (table.km > 0)).any():
        return _USUAL_DETOUR, _USUAL_MINUTES_A_KM
    km = table.km[usable]
    return float(np.median(km / lines[usable])), float(np.median(table.minutes[usable] / km))


def without_roads(instance: Instance) -> Instance:
    """With straight lines, so that places can be added or moved."""
    if instance.roads is None:
        return instance
    return replace(instance, metric=Metric.GREAT_CIRCLE, matrix=None, durations=None, roads=None)


def with_truck_factor(instance: Instance, factor: float) -> Instance:
    """The same roads with other driving times. It needs no server."""
    roads, durations = instance.roads, instance.durations
    if roads is None or durations is None:
        raise InputError(f"The driving times of {instance.name} come from no road server.")
    changed = replace(roads, factor=factor)
    minutes = ((durations.values / roads.factor).round(3) * factor).round(6)
    return replace(instance, roads=changed, durations=Matrix(durations.ids, minutes))


def with_orders(
    instance: Instance, orders: Sequence[Customer], fleet: Fleet | None = None
) -> Instance:
    """The instance whose customers are these orders, with another fleet if one is given.

    Each order has its customer's distances. Roads that no stop carries are estimated.
    """
    orders, fleet, roads = tuple(orders), fleet or instance.fleet, instance.roads
    one_offs = [order for order in orders if order.customer not in instance.by_id]
    ends = instance.end_places
    if roads is not None and fleet is not instance.fleet:
        ends = replace(without_roads(instance), customers=(), fleet=fleet).end_places
    known = not one_offs and ends == instance.end_places
    if roads is None or known or not all(order.position for order in orders):
        return _with_known_places(instance, orders, fleet)
    places: list[Place] = [*instance.depots, *ends, *orders]
    table = RoadTable.of(places)
    table.take_legs(one_offs)
    table.take_instance(instance)
    guessed = set(table.estimate(instance))
    rows = zip(places, table.rows_of(places), strict=True)
    estimated = (p.id for p, row in rows if row in guessed or _site(p) in roads.estimated)
    matrix, durations = table.matrices(places, roads.factor)
    roads = replace(roads, estimated=tuple(estimated))
    return replace(
        instance, customers=orders, fleet=fleet, matrix=matrix, durations=durations, roads=roads
    )


def _with_known_places(instance: Instance, orders: tuple[Customer, ...], fleet: Fleet) -> Instance:
    if all(order.id == order.customer for order in orders):
        return replace(instance, customers=orders, fleet=fleet)
    places: list[Place] = [*instance.depots, *instance.end_places, *orders]
    sites = {place.id: _site(place) for place in places}

    def by_order(matrix: Matrix | None) -> Matrix | None:
        if matrix is None:
            return None
        if missing := sorted({site for site in sites.values() if site not in matrix.rows}):
            raise InputError(f"The matrix lacks {listed(missing)}.")
        rows = [matrix.rows[site] for site in sites.values()]
        return Matrix(tuple(sites), matrix.values[np.ix_(rows, rows)])

    if (roads := instance.roads) is not None:
        estimated = (id_ for id_, site in sites.items() if site in roads.estimated)
        roads = replace(roads, estimated=tuple(estimated))
    matrix, durations = by_order(instance.matrix), by_order(instance.durations)
    return replace(
        instance, customers=orders, fleet=fleet, matrix=matrix, durations=durations, roads=roads
    )


def _site(place: Place) -> str:
    """The id by which an instance's matrices know it."""
    return place.customer if isinstance(place, Customer) else place.id


def estimate_warning(instance: Instance) -> str | None:
    """For wherever the instance's distances or times are shown."""
    marked = instance.roads.estimated if instance.roads else ()
    if not (ids := [id_ for id_ in marked if id_ in instance.sites]):
        return None
    return (
        f"Distances and times to and from {listed(ids)} are estimated from straight lines, "
        "not from roads."
    )


def with_parts(instance: Instance, parts: Sequence[Customer]) -> Instance:
    """The instance for which a plan with these parts is a plan."""
    if not parts:
        return instance
    own: dict[str, list[Customer]] = {}
    for part in parts:
        own.setdefault(part.customer, []).append(part)
    return with_orders(instance, [o for c in instance.customers for o in own.get(c.id, [c])])
