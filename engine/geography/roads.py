"""Road distances and driving times for places that an instance's matrices lack.

Roads are known by position, not by id, so that no place that has moved keeps its old ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from engine.arrays import np
from engine.errors import InputError
from engine.geography.distances import Floats, between
from engine.model import (
    CAR,
    Customer,
    Depot,
    Fleet,
    Instance,
    Leg,
    Matrix,
    Metric,
    OneOffStop,
    Point,
    Roads,
    RoadSet,
    VehicleSize,
    VehicleType,
    VehicleWithRoads,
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
    size: VehicleSize = CAR  # of the vehicles whose roads these are
    unreachable: set[Point] = field(default_factory=set)

    @classmethod
    def of(cls, places: Sequence[Place], size: VehicleSize = CAR) -> "RoadTable":
        points = dict.fromkeys(place.position for place in places if place.position)
        unknown = np.full((len(points), len(points)), np.nan)
        np.fill_diagonal(unknown, 0)
        return cls({point: row for row, point in enumerate(points)}, unknown, unknown.copy(), size)

    @property
    def points(self) -> Floats:
        return np.array([(point.x, point.y) for point in self.rows]).reshape(-1, 2)

    def rows_of(self, places: Sequence[Place]) -> list[int]:
        return [self.rows[place.position] for place in places if place.position]

    def take_instance(self, instance: Instance) -> None:
        """All its roads that are no estimates."""
        own = next((each for each in instance.road_sets if each.size == self.size), None)
        if own is None or (roads := instance.roads) is None:
            return
        matrix, durations = own.matrices
        known = [p for p in instance.sites.values() if p.position in self.rows]
        known = [place for place in known if place.id not in roads.estimated]
        here = np.ix_(*[self.rows_of(known)] * 2)
        self.km[here] = matrix.values[np.ix_(*[[matrix.rows[p.id] for p in known]] * 2)]
        minutes = durations.values[np.ix_(*[[durations.rows[p.id] for p in known]] * 2)]
        self.minutes[here] = (minutes / roads.factor).round(3)
        self.unreachable |= {p.position for p in known if p.position and p.id in own.unreachable}

    def by_position(self) -> RoadSet:
        """As a hired vehicle carries it."""
        return self.road_set([Depot(_position_id(at), at) for at in self.rows], 1)

    def take_by_position(self, roads: RoadSet) -> None:
        ids = {_position_id(at): at for at in self.rows if _position_id(at) in roads.matrix.rows}
        here = np.ix_(*[[self.rows[at] for at in ids.values()]] * 2)
        there = np.ix_(*[[roads.matrix.rows[id_] for id_ in ids]] * 2)
        self.km[here], self.minutes[here] = (each.values[there] for each in roads.matrices)
        self.unreachable.update(ids[id_] for id_ in roads.unreachable if id_ in ids)

    def take_legs(self, orders: Sequence[Customer]) -> None:
        stops = [order for order in orders if isinstance(order, OneOffStop)]
        beyond = (stop.position for stop in stops if self.size in stop.unreachable_for)
        self.unreachable.update(filter(None, beyond))
        for leg in (leg for stop in stops for leg in stop.legs if leg.size == self.size):
            start, end = self.rows.get(leg.start), self.rows.get(leg.end)
            if start is not None and end is not None:
                self.km[start, end], self.km[end, start] = leg.km, leg.km_back
                self.minutes[start, end], self.minutes[end, start] = leg.minutes, leg.minutes_back

    def legs_of(self, start: Point) -> tuple[Leg, ...]:
        at = self.rows[start]
        lines = (self.km[at], self.minutes[at], self.km[:, at], self.minutes[:, at])
        figures = zip(self.rows, np.column_stack(lines).tolist(), strict=True)
        return tuple(
            Leg(start, end, km, minutes, km_back, minutes_back, self.size)
            for end, (km, minutes, km_back, minutes_back) in figures
            if end != start
        )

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
            detour, minutes_a_km = _usual(like, self.size)
            points = self.points
            for row in lacking:
                km = (between(Metric.GREAT_CIRCLE, points[[row]], points)[0] * detour).round(4)
                for values, guess in ((self.km, km), (self.minutes, (km * minutes_a_km).round(3))):
                    for line in (values[row], values[:, row]):
                        np.copyto(line, guess, where=np.isnan(line))
        return lacking

    def road_set(self, places: Sequence[Place], factor: float) -> RoadSet:
        """Sorted ids make it equal whatever the places' order."""
        places = sorted(places, key=lambda place: place.id)
        ids, part = tuple(place.id for place in places), np.ix_(*[self.rows_of(places)] * 2)
        durations = Matrix(ids, (self.minutes[part] * factor).round(6))
        unreachable = tuple(place.id for place in places if place.position in self.unreachable)
        return RoadSet(self.size, Matrix(ids, self.km[part]), durations, unreachable)


def _position_id(at: Point) -> str:
    return f"{float(at.y)!r},{float(at.x)!r}"


def known_roads(
    instance: Instance,
    places: Sequence[Place],
    orders: Sequence[Customer],
    vehicles: Sequence[VehicleType],
) -> list[RoadTable]:
    """A table for each size, with what the instance, one-off stops and hired vehicles carry."""
    carried = [each.roads for each in vehicles if isinstance(each, VehicleWithRoads)]
    sizes = dict.fromkeys(each.size for each in (*instance.road_sets, *carried))
    tables = {size: RoadTable.of(places, size) for size in sizes}
    for each in carried:
        tables[each.size].take_by_position(each)
    for table in tables.values():
        table.take_legs(orders)
        table.take_instance(instance)
    return list(tables.values())


def _usual(instance: Instance, size: VehicleSize) -> tuple[float, float]:
    """The median of road to straight line, and of minutes to road."""
    table = RoadTable.of(instance.places[:: len(instance.places) // _SAMPLED_PLACES + 1], size)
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
    return replace(
        instance,
        metric=Metric.GREAT_CIRCLE,
        matrix=None,
        durations=None,
        roads=None,
        other_roads=(),
    )


def with_road_sets(
    instance: Instance, roads: Roads, sets: Sequence[RoadSet], **changes: Any
) -> Instance:
    """The first set becomes the instance's own matrices. Other `changes` are made at once."""
    own, *others = sets
    return replace(
        instance,
        metric=Metric.MATRIX,
        distance_unit="km",
        matrix=own.matrix,
        durations=own.durations,
        roads=replace(roads, size=own.size, unreachable=own.unreachable),
        other_roads=tuple(others),
        **changes,
    )


def with_truck_factor(instance: Instance, factor: float) -> Instance:
    """The same roads with other driving times. It needs no server."""
    if (roads := instance.roads) is None:
        raise InputError(f"The driving times of {instance.name} come from no road server.")
    changed = replace(roads, factor=factor)
    sets = []
    for each in instance.road_sets:
        minutes = ((each.durations.values / roads.factor).round(3) * factor).round(6)
        sets.append(replace(each, durations=Matrix(each.durations.ids, minutes)))
    return with_road_sets(instance, changed, sets)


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
    carries_roads = any(isinstance(each, VehicleWithRoads) for each in fleet.types)
    known = not (one_offs or carries_roads) and ends == instance.end_places
    if roads is None or known or not all(order.position for order in orders):
        return _with_known_places(instance, orders, fleet)
    places: list[Place] = [*instance.depots, *ends, *orders]
    sets, guessed = [], set[int]()
    for table in known_roads(instance, places, one_offs, fleet.types):
        guessed.update(table.estimate(instance))
        sets.append(table.road_set(places, roads.factor))
    rows = zip(places, table.rows_of(places), strict=True)
    estimated = (p.id for p, row in rows if row in guessed or _site(p) in roads.estimated)
    roads = replace(roads, estimated=tuple(estimated))
    return with_road_sets(instance, roads, sets, customers=orders, fleet=fleet)


def _with_known_places(instance: Instance, orders: tuple[Customer, ...], fleet: Fleet) -> Instance:
    if all(order.id == order.customer for order in orders):
        return replace(instance, customers=orders, fleet=fleet)
    places: list[Place] = [*instance.depots, *instance.end_places, *orders]
    sites = {place.id: _site(place) for place in places}

    def by_order(matrix: Matrix) -> Matrix:
        if missing := sorted({site for site in sites.values() if site not in matrix.rows}):
            raise InputError(f"The matrix lacks {listed(missing)}.")
        rows = [matrix.rows[site] for site in sites.values()]
        return Matrix(tuple(sites), matrix.values[np.ix_(rows, rows)])

    def at(marked: Sequence[str]) -> tuple[str, ...]:
        return tuple(id_ for id_, site in sites.items() if site in marked)

    if (roads := instance.roads) is not None:
        sets = [each.changed(by_order, at(each.unreachable)) for each in instance.road_sets]
        roads = replace(roads, estimated=at(roads.estimated))
        return with_road_sets(instance, roads, sets, customers=orders, fleet=fleet)
    matrix, durations = (each and by_order(each) for each in (instance.matrix, instance.durations))
    return replace(instance, customers=orders, fleet=fleet, matrix=matrix, durations=durations)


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
