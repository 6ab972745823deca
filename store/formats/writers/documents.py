"""A plan as a driver or a spreadsheet needs it: legs, goods and loading order."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

from engine.distances import legs
from engine.model import Customer, Instance, Item, plain
from engine.plan import Load, Placement, Plan, Route
from store.text import amount, counted


@dataclass(frozen=True)
class Stop:
    number: int
    customer: Customer
    leg: float
    driven: float
    note: str


@dataclass(frozen=True)
class Step:
    """One item to load."""

    number: int
    stop: Stop
    place: Placement

    @property
    def turned(self) -> bool:
        return self.place.length != self.stop.customer.items[self.place.item].length


@dataclass(frozen=True)
class DriverSheet:
    """One route. An overbooked one has the load of its sample day."""

    label: str
    number: int | None
    route: Route
    stops: tuple[Stop, ...]
    way_back: float
    load: Load

    @property
    def length(self) -> float:
        return self.stops[-1].driven + self.way_back

    @cached_property
    def steps(self) -> list[Step]:
        """From the cab to the door, so that no item has to pass one that is on board."""
        stops = {stop.customer.id: stop for stop in self.stops}
        places = sorted(self.load, key=lambda place: (place.y, place.x))
        return [Step(at, stops[place.customer], place) for at, place in enumerate(places, 1)]

    @property
    def sample_note(self) -> str:
        if not self.route.overbooked:
            return ""
        note = (
            "Overbooked: these orders do not all fit at once, and on about "
            f"{self.route.overflow_risk:.1%} of days those that come in do not. "
        )
        if self.route.sample_day is None:
            return note + "Dispatch a day to get its load."
        present = [
            str(s.number) for s in self.stops if s.customer.id in self.route.sample_day.stops
        ]
        stops = f"stops {', '.join(present)}" if present else "no stops"
        return f"{note}The load shown is a SAMPLE DAY with {stops}. Dispatch a day before loading."


@dataclass(frozen=True)
class Papers:
    """For a day, `instance` has the day's goods, and `numbers` are its standing routes' numbers."""

    instance: Instance
    plan: Plan
    title: str
    numbers: tuple[int | None, ...] | None = None  # None among them is an extra vehicle
    notes: Mapping[str, str] = field(default_factory=dict)
    unserved: Mapping[Customer, str] = field(default_factory=dict)  # with the reason
    data: Mapping[str, Any] | None = None  # the JSON, where it says more than the plan's
    labels: tuple[str, ...] | None = None  # where "Route 3" and "Extra 1" will not do
    usual: Instance | None = None  # for a day: the instance with all its customers
    standing: bool = False  # not every customer orders every day

    @cached_property
    def sheets(self) -> list[DriverSheet]:
        routes = self.plan.routes
        numbers = self.numbers or range(1, len(routes) + 1)
        extras = accumulate(number is None for number in numbers)
        labels = self.labels or [
            f"Extra {extra:d}" if number is None else f"Route {number}"
            for number, extra in zip(numbers, extras, strict=True)
        ]
        return [self._sheet(*each) for each in zip(labels, numbers, routes, strict=True)]

    def _sheet(self, label: str, number: int | None, route: Route) -> DriverSheet:
        *ways, way_back = legs(self.instance, route.stops)
        stops = tuple(
            Stop(at, self.instance.by_id[id_], leg, driven, self.notes.get(id_, ""))
            for at, (id_, leg, driven) in enumerate(
                zip(route.stops, ways, accumulate(ways), strict=True), 1
            )
        )
        load = route.load or (route.sample_day.load if route.sample_day else ())
        return DriverSheet(label, number, route, stops, way_back, load)

    @property
    def cautions(self) -> list[str]:
        """What the dispatcher must know before handing out the sheets."""
        unserved = [f"Not served: {order.label}. {why}" for order, why in self.unserved.items()]
        return [*filter(None, [self.plan.fleet_warning]), *unserved]

    def distance(self, length: float) -> str:
        return amount(length, self.instance.distance_unit, 1)

    def floor_use(self, load: Load) -> float | None:
        return self.instance.fleet.floor_use(place.width * place.length for place in load)

    def figures(self, sheet: DriverSheet) -> list[str]:
        capacity, unit = self.instance.fleet.capacity, self.instance.weight_unit
        figures = [
            counted(len(sheet.stops), "stop"),
            f"distance {self.distance(sheet.length)}",
            f"weight {plain(sheet.route.weight):,} of {capacity:,} {unit}".rstrip(),
        ]
        if sheet.route.load:
            use = self.floor_use(sheet.load)
            figures.append(f"{counted(len(sheet.load), 'item')} on {use:.0%} of the floor")
        return figures

    def remarks(self, sheet: DriverSheet) -> list[str]:
        standing = (
            "Standing route: skip the customers who have not ordered. Figures are for a day "
            f"when all order; on average the route is {self.distance(sheet.route.expected_length)}."
        )
        return [remark for remark in (self.standing and standing, sheet.sample_note) if remark]


def goods(items: Iterable[Item]) -> str:
    """As in "2 pcs 1.2×0.8", length first."""
    sizes = Counter(f"{item.length}×{item.width}" for item in items)
    return ", ".join(size if count == 1 else f"{count} pcs {size}" for size, count in sizes.items())
