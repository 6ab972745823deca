"""A plan as a driver or a spreadsheet needs it: legs, times, goods and loading order."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise, takewhile
from typing import Any

from engine.dispatch.blocking import blocked
from engine.dispatch.under_way import Notice
from engine.geography.reach import out_of_reach, route_warnings
from engine.model import (
    LAST_STOP,
    Customer,
    Depot,
    Instance,
    Item,
    Point,
    VehicleType,
    clock_time,
    plain,
)
from engine.model.orders import orders_in
from engine.options import Rules
from engine.plan import Placement, Placements, Plan, Route
from engine.steps import Step, StepKind, steps_of
from store.text import amount, counted, hours
from store.text.orders import order_facts
from store.text.routes import breakdown_text, ending_text, place_name, stated_windows, step_name

Ways = tuple[tuple[Point, ...], ...]  # for each leg of a trip, its course along the roads
MAP_CREDIT = "Roads © OpenStreetMap contributors, openstreetmap.org/copyright"


@dataclass(frozen=True)
class Stop:
    """Any step but the start, with what a sheet says of it."""

    step: Step
    name: str
    note: str  # the dispatcher's, about this day
    estimated: bool  # the leg is no road distance, although others are
    in_the_way: tuple[int, ...]  # for each item to be moved before it is unloaded, its stop

    @property
    def number(self) -> int:
        assert self.step.number is not None
        return self.step.number

    @property
    def customer(self) -> Customer:
        assert self.step.order is not None
        return self.step.order

    @property
    def leg(self) -> float:
        return self.step.leg or 0.0

    @property
    def goods(self) -> str:
        return goods(self.step.order.items) if self.step.order else ""

    @property
    def window(self) -> str:
        return stated_windows(self.step.order) if self.step.order else ""

    @property
    def contact(self) -> str:
        if self.step.is_pause:
            return ""
        order = self.step.order
        phone = f"Tel. {order.phone}" if order and order.phone else ""
        return " · ".join(filter(None, (self.step.place.address, phone)))

    @property
    def facts(self) -> str:
        """Its part, its orders' numbers, and whether it is carried over."""
        return " · ".join(order_facts(self.step.order)) if self.step.order else ""

    @property
    def to_move(self) -> str:
        stops = sorted(set(self.in_the_way))
        whose = f"stop{'s' * (len(stops) > 1)} {', '.join(map(str, stops))}"
        return f"Move first: {counted(len(self.in_the_way), 'item')} of {whose}" if stops else ""


@dataclass(frozen=True)
class LoadedItem:
    """`number` is its place in the loading order."""

    number: int
    stop: Stop
    place: Placement

    @property
    def order(self) -> Customer:
        """Of those that its stop serves."""
        return [each for each in orders_in(self.stop.customer) for _ in each.items][self.place.item]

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
    rows: tuple[Stop, ...]
    load: Placements
    ways: Ways = ()  # between its `places`, where a map is at hand
    breakdown: str = ""  # as in "broke down at 10:12", if that ended the trip

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """The rows that are customers'."""
        return tuple(row for row in self.rows if row.step.order)

    @property
    def way_back(self) -> Stop | None:
        """To wherever it ends, unless that is its last stop."""
        return next((row for row in self.rows if row.step.kind is StepKind.END), None)

    @property
    def places(self) -> list[Depot | Customer]:
        return [self.depot, *(row.step.place for row in self.rows if not row.step.is_pause)]

    def breaks_before(self, stop: Stop) -> list[Step]:
        """Since the stop before it."""
        earlier = reversed(self.rows[: self.rows.index(stop)])
        between = takewhile(lambda row: row.step.order is None, earlier)
        return [row.step for row in between if row.step.kind is StepKind.BREAK][::-1]

    @property
    def length(self) -> float:
        return sum(row.leg for row in self.rows)

    @property
    def estimated(self) -> bool:
        return any(row.estimated for row in self.rows)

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
        own, order = "" if self.common_note else stop.note, stop.step.order
        ends_here = self.route.end == LAST_STOP and stop is self.stops[-1]
        rough = f"Position: {order.position_note}" if order and order.position_note else ""
        remarks = (
            rough,
            order.notes if order else "",
            own,
            "The trip ends here" if ends_here else "",
        )
        return " · ".join(filter(None, remarks))

    @cached_property
    def loading(self) -> list[LoadedItem]:
        """No item has to pass one that is on board. If it can be, the last stop's go first."""
        stops = {stop.customer.id: stop for stop in self.stops}
        places = sorted(self.load, key=lambda place: (place.y, place.x))
        if not blocked(self.route.stops, self.load):
            places.sort(key=lambda place: -stops[place.customer].number)
        return [LoadedItem(at, stops[place.customer], place) for at, place in enumerate(places, 1)]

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
    warnings: tuple[str, ...] = ()  # about a day's date
    date: dt.date | None = None  # of a day
    ways: tuple[Ways, ...] = ()  # for each route
    outcomes: Mapping[str, tuple[str, float | None, str]] = field(default_factory=dict)  # by order
    gone: frozenset[str] = frozenset()  # the stops of trips that have left
    breakdowns: tuple[Notice | None, ...] = ()  # for each route of a day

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
        sheets = [self._sheet(*each) for each in zip(labels, numbers, routes, trips, strict=True)]
        sheets = list(map(_cut_short, sheets, self.breakdowns)) or sheets
        return [replace(a, ways=b) for a, b in zip(sheets, self.ways, strict=False)] or sheets

    @property
    def credit(self) -> str:
        """The licence of the map asks for it wherever its roads are shown."""
        return MAP_CREDIT if self.instance.roads and self.instance.roads.map else ""

    @property
    def by_departure(self) -> list[DriverSheet]:
        def departure(sheet: DriverSheet) -> float:
            return sheet.route.schedule.start if sheet.route.schedule else math.inf

        return sorted(self.sheets, key=departure)

    def _sheet(self, label: str, number: int | None, route: Route, trips: int) -> DriverSheet:
        instance = self.instance
        vehicle_type = instance.fleet.by_name[route.vehicle_type]
        depot = instance.depot_of(vehicle_type)
        steps = steps_of(instance, replace(route, depot=depot.id))
        marked = set(instance.roads.estimated if instance.roads else ())
        load = route.load or (route.sample_day.load if route.sample_day else ())
        numbers = {id_: at for at, id_ in enumerate(route.stops, 1)}
        moves = blocked(route.stops, route.load or ())

        way = (step for step in steps if not step.is_pause)
        guessed = [b for a, b in pairwise(way) if {a.place.id, b.place.id} & marked]

        def row(step: Step) -> Stop:
            id_, name = step.order.id if step.order else "", step_name(instance, step)
            if step.kind is StepKind.END and not route.end:
                name = f"Back to {depot.name or 'the depot'}"
            estimated = step in guessed
            in_the_way = tuple(numbers[item.customer] for item in moves.get(id_, ()))
            return Stop(step, name, self.notes.get(id_, ""), estimated, in_the_way)

        rows = tuple(row(step) for step in steps if not step.is_start)
        return DriverSheet(label, number, route, vehicle_type, depot, trips, rows, load)

    @property
    def cautions(self) -> list[str]:
        """What the dispatcher must know before handing out the sheets."""
        unserved = [
            f"Not served: {', '.join([order.label, *order_facts(order)])}. {why}"
            for order, why in self.unserved.items()
        ]
        stranded = route_warnings(self.instance, self.plan.routes)
        return [*filter(None, [self.plan.fleet_warning]), *self.warnings, *stranded, *unserved]

    def distance(self, length: float) -> str:
        return amount(length, self.instance.distance_unit, 1)

    def departure(self, sheet: DriverSheet) -> str:
        """When and where the trip starts and ends, if there is anything to say."""
        place, schedule = place_name(self.instance, sheet.depot), sheet.route.schedule
        ending = ending_text(self.instance, sheet.route)
        if sheet.breakdown:
            timed = schedule is not None and not self._counts_from_start(sheet.route)
            when = f" at {clock_time(schedule.departure)}" if schedule and timed else ""
            return f"Left {place}{when}, {sheet.breakdown}"
        if schedule is not None and self._counts_from_start(sheet.route):
            way = f"from {place}, {ending}" if ending else f"from {place} and back"
            took = hours(schedule.back - schedule.start)
            return f"Takes {took} {way}; times count from the start"
        if schedule is not None:
            leaves, back = clock_time(schedule.departure), clock_time(schedule.back)
            leaving = f"Loads from {clock_time(schedule.start)}, leaves" * bool(schedule.loading)
            return f"{leaving or 'Leaves'} {place} at {leaves}, {ending or 'back'} at {back}"
        if ending:
            return f"Leaves from {place}, {ending}"
        return f"Leaves from {place}" if self.instance.more_depots else ""

    def _counts_from_start(self, route: Route) -> bool:
        """Nothing says when its vehicle sets out, so 00:00 is no time of day."""
        own = self.instance.fleet.by_name.get(route.vehicle_type)
        if own is None or own.opens is not None or self.instance.depot_of(own).opens is not None:
            return False
        first = self.trips_with(route)[0]
        return first.schedule is not None and first.schedule.start == 0

    def trips_with(self, route: Route) -> Sequence[Route]:
        """All of its vehicle's."""
        return next((trips for trips in self.plan.by_vehicle if route in trips), [route])

    def cargo(self, sheet: DriverSheet, pickups: bool = True) -> list[str]:
        """What it has any of, and the first dimension if that limits its vehicle."""
        route, dimensions, figures = sheet.route, self.instance.dimensions, []
        for dimension in (each for each in dimensions if pickups or not each.collects):
            taken, capacity = plain(dimension.amount(route)), dimension.capacity(sheet.vehicle_type)
            if taken or (capacity and dimension == dimensions[0]):
                room = f" of {capacity:,}" if capacity else ""
                figures.append(f"{dimension.name} {taken:,}{room} {dimension.unit}".rstrip())
        if route.load:
            items = counted(len(sheet.load), "item")
            figures.append(f"{items} on {sheet.floor_use:.0%} of the floor")
        return figures

    def figures(self, sheet: DriverSheet) -> list[str]:
        distance = f"distance {'~' * sheet.estimated}{self.distance(sheet.length)}"
        return [counted(len(sheet.stops), "stop"), distance, *self.cargo(sheet)]

    def _reach_note(self, sheet: DriverSheet) -> str:
        beyond = out_of_reach(self.instance, sheet.vehicle_type)
        if not (
            numbers := [str(stop.number) for stop in sheet.stops if stop.customer.id in beyond]
        ):
            return ""
        stops = "stop" if len(numbers) == 1 else "stops"
        return f"The map has no road for a vehicle of this size to {stops} {', '.join(numbers)}."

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
            self._reach_note(sheet),
            sheet.sample_note,
        )
        return [remark for remark in remarks if remark]


def _cut_short(sheet: DriverSheet, breakdown: Notice | None) -> DriverSheet:
    """The way back keeps its distance, which the day's figures count, but has no time."""
    if breakdown is None:
        return sheet
    *rows, last = sheet.rows
    step = replace(last.step, arrival=None, start=None, end=None)
    last = replace(last, step=step, name="Broke down")
    return replace(sheet, rows=(*rows, last), breakdown=breakdown_text(breakdown.time))


def goods(items: Iterable[Item]) -> str:
    """As in "2 pcs 1.2×0.8", length first."""
    sizes = Counter(f"{item.length}×{item.width}" for item in items)
    return ", ".join(f"{counted(count, 'pc')} {size}" for size, count in sizes.items())
