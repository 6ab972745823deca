"""A route as the list of its steps, which is what tables, sheets, maps and timelines show."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum

from engine.geography.distances import legs_along
from engine.model import LAST_STOP, Customer, Depot, Instance
from engine.model.dimensions import Aboard, loads_aboard, most_aboard
from engine.plan import Break, Route

_SLACK = 1e-5  # minutes, for rounding errors


class StepKind(StrEnum):
    LOADING = "loading"  # before a start, where it takes time
    START = "start"  # of a vehicle's first trip
    RELOAD = "reload"  # the start of a further one
    VISIT = "visit"
    BREAK = "break"
    END = "end"  # of any trip, but for one that ends at its last stop
    UNSERVED = "unserved"  # no step of a route: an order that is listed like one


class Where(StrEnum):
    """A break is taken, as seen from the place of its step."""

    ON_THE_ROAD = "on the road"  # to it
    BEFORE = "before"  # the work there
    AFTER = "after"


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
    aboard: Aboard  # on leaving it
    _: KW_ONLY
    where: Where | None = None  # of a break
    rested: float = 0.0  # minutes of breaks between its arrival and its start

    @classmethod
    def unserved(cls, order: Customer) -> "Step":
        return cls(StepKind.UNSERVED, order, None, None, None, None, None, {})

    @property
    def order(self) -> Customer | None:
        return self.place if isinstance(self.place, Customer) and not self.is_pause else None

    @property
    def is_start(self) -> bool:
        return self.kind in (StepKind.START, StepKind.RELOAD)

    @property
    def is_pause(self) -> bool:
        """Whether it only takes time, and leads nowhere."""
        return self.kind in (StepKind.LOADING, StepKind.BREAK)

    @property
    def waiting(self) -> float | None:
        if self.start is None or self.arrival is None:
            return None
        return max(0.0, self.start - self.arrival - self.rested)


def places_of(instance: Instance, route: Route) -> list[Depot | Customer]:
    """Where the route goes, in order: all that a map needs."""
    depot = instance.sites.get(route.depot, instance.depot)
    end = [] if route.end == LAST_STOP else [instance.sites.get(route.end, depot)]
    return [depot, *(instance.by_id[stop] for stop in route.stops), *end]


def way_of(instance: Instance, *trips: Route) -> list[str]:
    """The ids of the places of a route, or of a vehicle's trips."""
    return [place.id for trip in trips for place in places_of(instance, trip)]


def steps_of(instance: Instance, route: Route) -> tuple[Step, ...]:
    """When all its customers order. A break in the wait for a stop comes before that stop."""
    steps, schedule = _places_visited(instance, route), route.schedule
    if schedule is None:
        return tuple(steps)
    if schedule.loading:
        times = (schedule.start, schedule.start, schedule.departure)
        steps.insert(0, Step(StepKind.LOADING, steps[0].place, None, None, *times, steps[0].aboard))
    return tuple(_with_breaks(steps, schedule.breaks) if schedule.breaks else steps)


def fullest_load(instance: Instance, route: Route) -> Aboard:
    """The most of each dimension that is aboard at any time, when all its customers order."""
    return most_aboard(instance.dimensions, route, (instance.by_id[stop] for stop in route.stops))


def _places_visited(instance: Instance, route: Route) -> list[Step]:
    places, schedule = places_of(instance, route), route.schedule
    orders = [instance.by_id[stop] for stop in route.stops]
    loads = loads_aboard(instance.dimensions, orders)
    roads = instance.as_driven_by(instance.fleet.type_named(route.vehicle_type))
    distances = legs_along(roads, [place.id for place in places])
    first = StepKind.START if route.trip == 1 else StepKind.RELOAD
    leaves = schedule.departure if schedule else None
    steps = [Step(first, places[0], None, None, leaves, leaves, leaves, loads[0])]
    for index, (order, aboard) in enumerate(zip(orders, loads[1:], strict=True)):
        visit = schedule.visits[index] if schedule else None
        arrival, start, end = (visit.arrival, visit.start, visit.end) if visit else (None,) * 3
        leg = distances[index]
        steps.append(Step(StepKind.VISIT, order, index + 1, leg, arrival, start, end, aboard))
    if route.end != LAST_STOP:
        times = (schedule.back if schedule else None,) * 3
        steps.append(Step(StepKind.END, places[-1], None, distances[-1], *times, loads[-1]))
    return steps


def _with_breaks(steps: Sequence[Step], breaks: Sequence[Break]) -> Iterator[Step]:
    due, last = list(breaks), steps[0]
    for step in steps:
        assert step.arrival is not None and step.start is not None and last.end is not None
        rested = 0.0
        while due and due[0].end <= step.start + _SLACK:
            each, place, where = due.pop(0), step.place, Where.ON_THE_ROAD
            if step is last or each.start >= step.arrival - _SLACK:
                where = Where.BEFORE
                rested += 0.0 if step is last else each.end - each.start
            elif each.start <= last.end + _SLACK:
                place, where = last.place, Where.AFTER
            times = (each.start, each.start, each.end)
            yield Step(StepKind.BREAK, place, None, None, *times, last.aboard, where=where)
        yield replace(step, rested=rested)
        last = step
