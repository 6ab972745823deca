"""The columns of a route's steps and of a table of routes, for commands, console and sheets.

A view names the columns that it has an order or a title for. One that it neither names nor leaves
out stands at its `REST`, so a column that is added here shows in all of them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from engine.costing.hours import overtime
from engine.model import Customer, Dimension, Instance, VehicleType, plain
from engine.model.orders import numbers_of, part_of
from engine.plan import Route, Schedule
from engine.steps import Step, StepKind, fullest_load, steps_of
from store.text import capitalized
from store.text.routes import (
    as_time,
    counts_from_start,
    order_text,
    step_name,
    vehicle_text,
    window_text,
)
from store.text.tabular import ClockColumn, Column, Table

R = TypeVar("R")

REST = "*"
FIRST_LOAD, OTHER_LOADS = "first_load", "other_loads"  # the groups of the dimensions' columns
PICKUPS, ABOARD = "pickups", "aboard"  # those of a stop's pickups, and of the load after it
FLOOR = "floor"  # among the names of a vehicle's limits


@dataclass(frozen=True)
class Declared(Generic[R]):
    column: Column
    value: Callable[[R], Any]
    used: bool = True  # by this instance
    group: str = ""

    @property
    def name(self) -> str:
        """What views call it."""
        return self.group or self.column.key


class StepRow(NamedTuple):
    instance: Instance
    step: Step
    from_start: bool = False  # its times count from when the vehicle sets out


class RouteRow(NamedTuple):
    instance: Instance
    route: Route
    number: int = 0
    trips: Sequence[Route] = ()  # all of its vehicle's, where the view knows them

    @property
    def vehicle_type(self) -> VehicleType:
        return self.instance.fleet.by_name[self.route.vehicle_type]

    @property
    def from_start(self) -> bool:
        return counts_from_start(self.instance, self.trips or [self.route])

    @property
    def shares(self) -> dict[str, float]:
        """How much it takes of each limit that its vehicle has, by the limit's name."""
        route, vehicle = self.route, self.vehicle_type
        fullest = fullest_load(self.instance, route)
        shares = {
            dimension.name: float(fullest[dimension] / capacity)
            for dimension in self.instance.dimensions
            if (capacity := dimension.capacity(vehicle))
        }
        floor = self.instance.floor_use(route.stops, route.vehicle_type)
        return shares if floor is None else shares | {FLOOR: floor}

    @property
    def range_used(self) -> float | None:
        """By the vehicle's whole day. Like the overtime, it stands in the row of its first trip."""
        if not (self.trips and self.route.trip == 1 and (most := self.vehicle_type.max_distance)):
            return None
        steps = (step for trip in self.trips for step in steps_of(self.instance, trip))
        return sum(step.leg or 0.0 for step in steps) / most

    @property
    def overtime(self) -> float | None:
        """In hours."""
        times = [trip.schedule for trip in self.trips if trip.schedule]
        if not (times and self.route.trip == 1):
            return None
        return round(overtime(self.vehicle_type, times[-1].back - times[0].start) / 60, 2) or None


def step_rows(instance: Instance, route: Route, trips: Sequence[Route] = ()) -> list[StepRow]:
    """Without the start, and without an end that is only the way back."""
    from_start = counts_from_start(instance, trips or [route])
    steps = (step for step in steps_of(instance, route) if not step.is_start)
    return [
        StepRow(instance, s, from_start) for s in steps if s.kind is not StepKind.END or route.end
    ]


def has_step_names(instance: Instance) -> bool:
    pauses = instance.timed and (instance.uses("breaks") or instance.has_loading_time)
    return pauses or instance.uses("end") or any(each.name for each in instance.customers)


def route_rows(instance: Instance, routes: Iterable[Route]) -> list[RouteRow]:
    rows, trips = list[RouteRow](), list[Route]()
    for number, route in enumerate(routes, 1):
        trips = trips if route.trip > 1 else []
        trips.append(route)
        rows.append(RouteRow(instance, route, number, trips))
    return rows


def load_column(dimension: Dimension) -> Column:
    """A further dimension has the key under which files state it."""
    key = f"load: {dimension.name}" if dimension.is_further else dimension.name
    return Column(key, capitalized(dimension.name), ",f", dimension.unit)


def _loads(
    dimensions: Sequence[Dimension],
    amount: Callable[[Dimension, R], Any],
    pickups: str = OTHER_LOADS,
) -> list[Declared[R]]:
    def declared(dimension: Dimension) -> Declared[R]:
        group = FIRST_LOAD if dimension == dimensions[0] else OTHER_LOADS
        group = pickups if dimension.collects else group
        return Declared(load_column(dimension), lambda row: amount(dimension, row), group=group)

    return [declared(dimension) for dimension in dimensions]


def aboard_column(pickup: Dimension) -> Column:
    key = pickup.name.replace("pickup", "aboard")
    return Column(key, capitalized(key), ",f", pickup.unit)


def load_aboard(pickup: Dimension, step: Step) -> Decimal | None:
    """On leaving the step: what is still to be delivered, and what has been picked up."""
    if pickup not in step.aboard or step.kind in (StepKind.BREAK, StepKind.END):
        return None
    return step.aboard.get(Dimension(pickup.collects, pickup.unit), step.aboard[pickup])


def step_columns(
    instance: Instance, dimensions: Sequence[Dimension] = ()
) -> list[Declared[StepRow]]:
    """`dimensions` are the instance's, unless the rows have more."""

    def of_step(value: Callable[[Step], Any]) -> Callable[[StepRow], Any]:
        return lambda row: value(row.step)

    def of_order(value: Callable[[Any], Any]) -> Callable[[StepRow], Any]:
        return lambda row: row.step.order and value(row.step.order)

    def time(value: Callable[[Step], float | None]) -> Callable[[StepRow], float | None]:
        return lambda row: as_time(value(row.step), row.from_start)

    def leaves(step: Step) -> float | None:
        return None if step.kind is StepKind.END else step.end

    def id_of(row: StepRow) -> str:
        """An end at a position goes by its coordinates, which its name has."""
        place = row.step.place
        return "" if row.step.is_pause or place in row.instance.end_places else place.id

    def window(row: StepRow) -> str:
        order = row.step.order
        return window_text(row.instance, order, row.step.start) if order and timed else ""

    def start(step: Step) -> float | None:
        return None if step.is_pause else step.start

    def address(step: Step) -> str:
        return "" if step.is_pause else step.place.address

    def aboard(pickup: Dimension) -> Declared[StepRow]:
        return Declared(aboard_column(pickup), of_step(partial(load_aboard, pickup)), group=ABOARD)

    def amount(dimension: Dimension, row: StepRow) -> Any:
        return row.step.order and dimension.amount(row.step.order)

    def numbers(order: Customer) -> str | None:
        return ", ".join(numbers_of(order)) or None

    def part(order: Customer) -> str | None:
        return str(part_of(order) or "") or None

    timed, uses = instance.timed, instance.uses
    stated = (c.opens is not None or c.closes is not None for c in instance.customers)
    windows, named = timed and (any(stated) or uses("more_windows")), has_step_names(instance)
    dimensions = dimensions or instance.dimensions
    return [
        Declared(Column("stop", "#", "d"), of_step(lambda step: step.number)),
        Declared(Column("id", "Id"), id_of),
        Declared(Column("name", "Name"), lambda row: step_name(row.instance, row.step), named),
        Declared(
            Column("numbers", "Order"), of_order(numbers), any(map(numbers, instance.customers))
        ),
        Declared(Column("part", "Part"), of_order(part), any(map(part_of, instance.customers))),
        Declared(ClockColumn("arrival", "Arrives"), time(lambda step: step.arrival), timed),
        Declared(
            Column("wait", "Waits", ".0f", "min"),
            of_step(lambda step: round(step.waiting or 0) or None),
            windows,
        ),
        Declared(ClockColumn("start", "Starts"), time(start), windows),
        Declared(ClockColumn("end", "Leaves"), time(leaves), timed),
        Declared(Column("window", "Window"), window, windows),
        *_loads(dimensions, amount, PICKUPS),
        *(aboard(each) for each in dimensions if each.collects),
        Declared(Column("items", "Items", "d"), of_order(lambda order: len(order.items))),
        Declared(
            Column("leg", "Leg", ",.1f", instance.distance_unit), of_step(lambda step: step.leg)
        ),
        Declared(Column("address", "Address"), of_step(address), uses("address")),
    ]


def route_columns(instance: Instance, routes: Sequence[Route]) -> list[Declared[RouteRow]]:
    def of_route(value: Callable[[Route], Any]) -> Callable[[RouteRow], Any]:
        return lambda row: value(row.route)

    def time(value: Callable[[Schedule], float]) -> Callable[[RouteRow], float | None]:
        def of(row: RouteRow) -> float | None:
            times = row.route.schedule
            return as_time(value(times), row.from_start) if times else None

        return of

    def depot(row: RouteRow) -> str:
        return row.route.depot or row.instance.depot_of(row.vehicle_type).id

    def floor_use(row: RouteRow) -> float | None:
        return row.instance.floor_use(row.route.stops, row.route.vehicle_type)

    timed, unit = instance.timed, instance.distance_unit
    trips = any(route.trip > 1 for route in routes)
    named = trips or any(each.name for each in instance.fleet.types)
    ends = instance.uses("end")
    drivers = instance.uses("driver") or any(route.driver for route in routes)
    return [
        Declared(Column("route", "Route", "d"), lambda row: row.number),
        Declared(Column("vehicle", "Vehicle"), of_route(vehicle_text), named),
        Declared(Column("trip", "Trip", "d"), of_route(lambda route: route.trip), trips),
        Declared(Column("driver", "Driver"), of_route(lambda r: r.driver), drivers),
        Declared(Column("depot", "Depot"), depot, bool(instance.more_depots)),
        Declared(Column("end", "Ends at"), of_route(lambda route: route.end), ends),
        Declared(Column("stops", "Stops", "d"), of_route(lambda route: len(route.stops))),
        *_loads(instance.dimensions, lambda each, row: plain(each.amount(row.route))),
        Declared(Column("floor_use", "Floor", ".0%"), floor_use),
        Declared(
            Column("expected_length", "Expected", ",.1f", unit),
            of_route(lambda route: route.expected_length),
        ),
        Declared(
            Column("expected_cost", "Cost", ",.1f"),
            of_route(lambda route: route.expected_cost),
            instance.has_costs,
        ),
        Declared(ClockColumn("departure", "Leaves"), time(lambda times: times.departure), timed),
        Declared(
            ClockColumn("return", "Done" if ends else "Back"),
            time(lambda times: times.back),
            timed,
        ),
        Declared(
            Column("overtime", "Overtime", ".1f", "h"),
            lambda row: row.overtime,
            timed and instance.uses("overtime_cost"),
        ),
        Declared(
            Column("range_used", "Range", ".0%"),
            lambda row: row.range_used,
            instance.uses("max_distance"),
        ),
        Declared(Column("order", "Order"), of_route(order_text)),
        Declared(
            Column("overflow_risk", "Risk", ".1%"),
            of_route(lambda route: route.overflow_risk if route.overbooked else None),
        ),
        Declared(Column("sequence", "Sequence"), of_route(lambda route: " > ".join(route.stops))),
    ]


def share_columns(instance: Instance) -> list[Declared[RouteRow]]:
    """How full a route is, for each limit that any vehicle has."""

    def declared(name: str, group: str) -> Declared[RouteRow]:
        column = Column(f"share: {name}", capitalized(name), ".0%")
        return Declared(column, lambda row: row.shares.get(name), group=group)

    types = instance.fleet.types
    limits = [each.name for each in instance.dimensions if any(map(each.capacity, types))]
    columns = [declared(name, OTHER_LOADS if at else FIRST_LOAD) for at, name in enumerate(limits)]
    return [*columns, declared(FLOOR, "floor_use")] if instance.fleet.floor else columns


def arranged(
    columns: Sequence[Declared[R]], order: str = REST, without: str = "", **titles: str
) -> list[Declared[R]]:
    """`order` and `without` hold names, with spaces between; `titles` are the view's own."""

    def titled(each: Declared[R]) -> Declared[R]:
        title = titles.get(each.name, each.column.title)
        return replace(each, column=replace(each.column, title=title))

    names = order.split()
    placed = {*names, *without.split()}
    return [
        titled(each)
        for name in names
        for each in columns
        if each.name == name or (name == REST and each.name not in placed)
    ]


def with_blank_zeros(columns: Sequence[Declared[R]]) -> list[Declared[R]]:
    """Where few orders have a dimension, those that do should stand out."""

    def blanked(each: Declared[R]) -> Declared[R]:
        return replace(each, value=lambda row: each.value(row) or None)

    return [blanked(each) if each.group in (OTHER_LOADS, PICKUPS) else each for each in columns]


def table_of(columns: Sequence[Declared[R]], rows: Iterable[R]) -> Table:
    return Table(
        [each.column for each in columns], [[each.value(row) for each in columns] for row in rows]
    )
