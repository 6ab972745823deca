"""A plan as a driver or a spreadsheet needs it: legs, times, goods and loading order."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from engine.dispatch.blocking import blocked
from engine.geography.distances import legs
from engine.model import Customer, Depot, Instance, Item, VehicleType, clock_time, plain
from engine.options import Rules
from engine.plan import Placement, Placements, Plan, Route, Visit
from store.text import amount, counted


@dataclass(frozen=True)
class Stop:
    number: int
    customer: Customer
    leg: float
    driven: float
    note: str  # the dispatcher's, about this day
    visit: Visit | None
    estimated: bool  # the leg is no road distance, although others are
    in_the_way: tuple[int, ...]  # for each item to be moved before it is unloaded, its stop

    @property
    def window(self) -> str:
        opens, closes = (
            "" if time is None else clock_time(time)[:5]
            for time in (self.customer.opens, self.customer.closes)
        )
        if opens and closes:
            return f"{opens}-{closes}"
        return f"from {opens}" if opens else closes and f"until {closes}"

    @property
    def contact(self) -> str:
        phone = self.customer.phone and f"Tel. {self.customer.phone}"
        return " · ".join(filter(None, (self.customer.address, phone)))

    @property
    def to_move(self) -> str:
        stops = sorted(set(self.in_the_way))
        whose = f"stop{'s' * (len(stops) > 1)} {', '.join(map(str, stops))}"
        return f"Move first: {counted(len(self.in_the_way), 'item')} of {whose}" if stops else ""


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
    """One trip. An overbooked one has the load of its sample day."""

    label: str
    number: int | None
    route: Route
    vehicle_type: VehicleType
    depot: Depot
    trips: int  # that its vehicle makes
    stops: tuple[Stop, ...]
    way_back: float
    way_back_estimated: bool
    load: Placements

    @property
    def length(self) -> float:
        return self.stops[-1].driven + self.way_back

    @property
    def estimated(self) -> bool:
        return self.way_back_estimated or any(stop.estimated for stop in self.stops)

    @property
    def vehicle(self) -> str:
        """Nothing where vehicles have no names."""
        route = self.route
        return route.vehicle_type and (route.vehicle_id or f"{route.vehicle_type} (one too many)")

    @property
    def name(self) -> str:
        """A day's label may hold the vehicle and the trip already."""
        trip = f"trip {self.route.trip}" if self.trips > 1 else ""
        label = self.label.removesuffix(f", {trip}")
        parts = (label, self.vehicle, self.route.driver, trip)
        return " · ".join(dict.fromkeys(filter(None, parts)))

    @property
    def heading(self) -> str:
        return self.name + f" of {self.trips}" * (self.trips > 1)

    @cached_property
    def common_note(self) -> str:
        """Such as that the whole route comes from a vehicle that is out."""
        notes = {stop.note for stop in self.stops}
        return notes.pop() if len(notes) == 1 < len(self.stops) else ""

    def remark(self, stop: Stop) -> str:
        own = "" if self.common_note else stop.note
        return " · ".join(filter(None, (stop.customer.notes, own)))

    @property
    def back_to(self) -> str:
        return f"Back to {self.depot.name or 'the depot'}"

    @cached_property
    def steps(self) -> list[Step]:
        """No item has to pass one that is on board. If it can be, the last stop's go first."""
        stops = {stop.customer.id: stop for stop in self.stops}
        places = sorted(self.load, key=lambda place: (place.y, place.x))
        if not blocked(self.route.stops, self.load):
            places.sort(key=lambda place: -stops[place.customer].number)
        return [Step(at, stops[place.customer], place) for at, place in enumerate(places, 1)]

    @property
    def items(self) -> int:
        return sum(len(stop.customer.items) for stop in self.stops)

    @property
    def floor_use(self) -> float | None:
        floor, area = self.vehicle_type.floor, sum(item.width * item.length for item in self.load)
        return None if floor is None else float(area / floor.area)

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
    rules: Rules | None = None  # for a run, whose loads may still be put in delivery order

    @cached_property
    def sheets(self) -> list[DriverSheet]:
        routes = self.plan.routes
        numbers = self.numbers or range(1, len(routes) + 1)
        extras = accumulate(number is None for number in numbers)
        labels = self.labels or [
            f"Extra {extra:d}" if number is None else f"Route {number}"
            for number, extra in zip(numbers, extras, strict=True)
        ]
        trips = [len(own) for own in self.plan.by_vehicle for _ in own]
        return [self._sheet(*each) for each in zip(labels, numbers, routes, trips, strict=True)]

    @property
    def by_departure(self) -> list[DriverSheet]:
        def departure(sheet: DriverSheet) -> float:
            return sheet.route.schedule.departure if sheet.route.schedule else math.inf

        return sorted(self.sheets, key=departure)

    def _sheet(self, label: str, number: int | None, route: Route, trips: int) -> DriverSheet:
        instance = self.instance
        vehicle_type = instance.fleet.by_name[route.vehicle_type]
        depot = instance.depot_of(vehicle_type)
        *ways, way_back = legs(instance, route.stops, depot.id)
        tour = [depot.id, *route.stops, depot.id]
        marked = set(instance.roads.estimated if instance.roads else ())
        *guessed, last_guessed = (bool(marked.intersection(leg)) for leg in pairwise(tour))
        visits = {v.customer: v for v in route.schedule.visits} if route.schedule else {}
        load = route.load or (route.sample_day.load if route.sample_day else ())
        numbers = {id_: at for at, id_ in enumerate(route.stops, 1)}
        moves = blocked(route.stops, route.load or ())
        stops = tuple(
            Stop(
                *(numbers[id_], instance.by_id[id_], leg, driven, self.notes.get(id_, "")),
                *(visits.get(id_), mark, tuple(numbers[m.customer] for m in moves.get(id_, ()))),
            )
            for id_, leg, driven, mark in zip(
                route.stops, ways, accumulate(ways), guessed, strict=True
            )
        )
        return DriverSheet(
            label, number, route, vehicle_type, depot, trips, stops, way_back, last_guessed, load
        )

    @property
    def cautions(self) -> list[str]:
        """What the dispatcher must know before handing out the sheets."""
        unserved = [f"Not served: {order.label}. {why}" for order, why in self.unserved.items()]
        return [*filter(None, [self.plan.fleet_warning]), *unserved]

    def distance(self, length: float) -> str:
        return amount(length, self.instance.distance_unit, 1)

    def departure(self, sheet: DriverSheet) -> str:
        """When and where the trip starts, if there is anything to say."""
        depot, schedule = sheet.depot, sheet.route.schedule
        place = depot.name or (depot.id if self.instance.more_depots else "the depot")
        if schedule is not None:
            leaves, back = clock_time(schedule.departure), clock_time(schedule.back)
            return f"Leaves {place} at {leaves}, back at {back}"
        return f"Leaves from {place}" if self.instance.more_depots else ""

    def cargo(self, sheet: DriverSheet) -> list[str]:
        instance, vehicle, route = self.instance, sheet.vehicle_type, sheet.route
        capacity = amount(vehicle.capacity, instance.weight_unit)
        figures = [f"weight {plain(route.weight):,} of {capacity}"]
        if route.volume:
            room = f" of {vehicle.volume:,}" if vehicle.volume else ""
            figures.append(f"volume {plain(route.volume):,}{room} {instance.volume_unit}".rstrip())
        if route.load:
            items = counted(len(sheet.load), "item")
            figures.append(f"{items} on {sheet.floor_use:.0%} of the floor")
        return figures

    def figures(self, sheet: DriverSheet) -> list[str]:
        distance = f"distance {'~' * sheet.estimated}{self.distance(sheet.length)}"
        return [counted(len(sheet.stops), "stop"), distance, *self.cargo(sheet)]

    def remarks(self, sheet: DriverSheet) -> list[str]:
        standing = (
            "Standing route: skip the customers who have not ordered. Figures are for a day "
            f"when all order; on average the route is {self.distance(sheet.route.expected_length)}."
        )
        estimated = "~ marks a leg that is estimated from the straight line, as is its time."
        untimed = "This plan has no driving times, so it may miss the windows shown."
        ignored = not self.instance.timed and any(stop.window for stop in sheet.stops)
        late = "No times: the route would be late if all ordered. Dispatch a day to get them."
        remarks = (
            self.instance.timed and sheet.route.schedule is None and late,
            *(self.standing and standing, sheet.estimated and estimated, ignored and untimed),
            sheet.common_note and f"All stops: {sheet.common_note}.",
            sheet.sample_note,
        )
        return [remark for remark in remarks if remark]


def goods(items: Iterable[Item]) -> str:
    """As in "2 pcs 1.2×0.8", length first."""
    sizes = Counter(f"{item.length}×{item.width}" for item in items)
    return ", ".join(f"{counted(count, 'pc')} {size}" for size, count in sizes.items())
