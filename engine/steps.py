"""A route as the list of its steps, which is what tables, sheets, maps and timelines show."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from engine.geography.distances import legs_along
from engine.model import LAST_STOP, Customer, Depot, Dimension, Instance, VehicleType, plain
from engine.plan import Route


class StepKind(StrEnum):
    START = "start"  # of a vehicle's first trip
    RELOAD = "reload"  # the start of a further one
    VISIT = "visit"
    END = "end"  # of any trip, but for one that ends at its last stop
    UNSERVED = "unserved"  # no step of a route: an order that is listed like one


@dataclass(frozen=True, slots=True)
class Step:
    """Times are None without a schedule. A start and an end take no time."""

    kind: StepKind
    place: Depot | Customer
    number: int | None  # of a visit, from 1
    leg: float | None  # the distance from the step before, if there is one
    arrival: float | None
    start: float | None
    end: float | None
    aboard: Mapping[Dimension, Decimal]  # on leaving it

    @classmethod
    def unserved(cls, order: Customer) -> "Step":
        return cls(StepKind.UNSERVED, order, None, None, None, None, None, {})

    @property
    def order(self) -> Customer | None:
        return self.place if isinstance(self.place, Customer) else None

    @property
    def waiting(self) -> float | None:
        return None if self.start is None or self.arrival is None else self.start - self.arrival


def type_of(instance: Instance, route: Route) -> VehicleType:
    return instance.fleet.by_name.get(route.vehicle_type, instance.fleet.types[0])


def places_of(instance: Instance, route: Route) -> list[Depot | Customer]:
    """Where the route goes, in order: all that a map needs."""
    depot = instance.sites.get(route.depot, instance.depot)
    end = [] if route.end == LAST_STOP else [instance.sites.get(route.end, depot)]
    return [depot, *(instance.by_id[stop] for stop in route.stops), *end]


def way_of(instance: Instance, *trips: Route) -> list[str]:
    """The ids of the places of a route, or of a vehicle's trips."""
    return [place.id for trip in trips for place in places_of(instance, trip)]


def steps_of(instance: Instance, route: Route) -> tuple[Step, ...]:
    """When all its customers order."""
    places, schedule = places_of(instance, route), route.schedule
    orders = [instance.by_id[stop] for stop in route.stops]
    aboard = {dimension: dimension.total(orders) for dimension in instance.dimensions}
    distances = legs_along(
        instance.as_driven_by(type_of(instance, route)), [place.id for place in places]
    )
    first = StepKind.START if route.trip == 1 else StepKind.RELOAD
    leaves = schedule.departure if schedule else None
    steps = [Step(first, places[0], None, None, leaves, leaves, leaves, aboard)]
    for index, order in enumerate(orders):
        aboard = {each: plain(amount - each.amount(order)) for each, amount in aboard.items()}
        visit = schedule.visits[index] if schedule else None
        arrival, start, end = (visit.arrival, visit.start, visit.end) if visit else (None,) * 3
        leg = distances[index]
        steps.append(Step(StepKind.VISIT, order, index + 1, leg, arrival, start, end, aboard))
    if route.end != LAST_STOP:
        back = schedule.back if schedule else None
        steps.append(Step(StepKind.END, places[-1], None, distances[-1], back, back, back, aboard))
    return tuple(steps)
