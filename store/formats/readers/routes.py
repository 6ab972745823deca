"""A table of the routes that a depot drives now: who is on which route, and in what order."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import Fleet, Instance, listed
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.parsing.assignment import Expected
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table
from store.formats.readers.unknown_ids import customer_finder, report_unknown
from store.formats.report import BadValue, quoted
from store.formats.unused.columns import Unused
from store.formats.unused.places import judge_stop_numbers
from store.formats.values.numbers import as_count, typed_decimal

_FIELDS = ("route", "vehicle", "trip", "stop", "id")


@dataclass(frozen=True)
class RoutesFile:
    vehicles: tuple[GivenVehicle, ...]
    warnings: tuple[str, ...]


@dataclass
class _Route:
    name: str
    trip: int | None
    vehicle: str | None
    stops: dict[int, str] = field(default_factory=dict)  # by their numbers


def read_routes(path: Path, instance: Instance, options: FileOptions = NO_OPTIONS) -> RoutesFile:
    """Without a column `stop`, the rows' order counts. A blank route is the one above."""
    finder = customer_finder(instance)
    table = find_table(open_source(path, options), Expected(_FIELDS, customer=finder))
    _name_routes_by_vehicle(table)
    table.require("id", "route")
    lines = list(table.rows())
    judge_stop_numbers(Unused(table, lines))
    _name_routes_by_vehicle(table)  # again, if a column was taken
    report, vehicles = table.report, _Vehicles(instance)
    depots = {"depot", *(depot.id.casefold() for depot in instance.depots)}
    routes: dict[tuple[str, int | None], _Route] = {}
    rows: dict[str, int] = {}  # by customer
    route = None
    for row in lines:
        if name := table.text(row, "route"):
            trip = table.read(row, "trip", _number)
            route = routes.setdefault((name.casefold(), trip), _Route(name, trip, None))
        id_ = finder(text := table.text(row, "id")) or text
        if route is not None:
            vehicles.note(table, row, route)
        if id_ not in instance.by_id:
            if id_ and id_.casefold() not in depots:
                report_unknown(id_, instance, report, row.number, table.by_field["id"].header)
        elif rows.setdefault(id_, row.number) != row.number:
            label = instance.by_id[id_].label
            table.fault(f"{label} is in row {rows[id_]} too. Keep one of the two.", row, "id")
        elif route is None or (
            not name and "stop" in table.by_field and _restarts(table, row, route)
        ):
            table.fault("The route is missing.", row, "route")
        else:
            _add_stop(table, row, route, id_)
    if missing := [c.label for c in instance.customers if c.id not in rows and not c.optional]:
        report.fault(
            f"These customers are on no route: {listed(missing)}. "
            "Add them to the file, or remove them from the instance."
        )
    report.check()
    table.warn_of_unused()
    used = [each for each in routes.values() if each.stops]
    return RoutesFile(_by_vehicle(used, instance.fleet), report.told())


def _name_routes_by_vehicle(table: HeadedTable) -> None:
    if "route" not in table.by_field and "vehicle" in table.by_field:
        table.by_field["route"] = table.by_field["vehicle"]


def _number(text: str) -> int:
    with suppress(BadValue):
        return as_count(typed_decimal(text), 0, 10**9)
    raise BadValue("is not a whole number")


def _restarts(table: HeadedTable, row: Row, route: _Route) -> bool:
    return table.read(row, "stop", _number) in route.stops


def _add_stop(table: HeadedTable, row: Row, route: _Route, id_: str) -> None:
    number = table.read(row, "stop", _number) if "stop" in table.by_field else row.number
    if number is None:
        if not table.text(row, "stop"):
            table.fault("The stop's number is missing.", row, "stop")
    elif (other := route.stops.setdefault(number, id_)) != id_:
        table.fault(f"Route {route.name} has {other} as its stop {number} already.", row, "stop")


def _by_vehicle(routes: Sequence[_Route], fleet: Fleet) -> tuple[GivenVehicle, ...]:
    """Routes that name one vehicle, or differ only in their trip, are that vehicle's trips."""
    vehicles: dict[tuple[bool, str], list[_Route]] = {}
    for route in routes:
        is_one = fleet.type_of(route.vehicle or "") is not None
        key = is_one, (route.vehicle or "") if is_one else route.name.casefold()
        vehicles.setdefault(key, []).append(route)
    return tuple(
        GivenVehicle(
            tuple(map(_given, sorted(trips, key=lambda route: route.trip or 1))),
            trips[0].vehicle or "",
        )
        for trips in vehicles.values()
    )


def _given(route: _Route) -> GivenRoute:
    name = route.name + (f", trip {route.trip}" if (route.trip or 1) > 1 else "")
    return GivenRoute(name, tuple(id_ for _, id_ in sorted(route.stops.items())))


class _Vehicles:
    """A route may be named after its vehicle, its type or its driver."""

    def __init__(self, instance: Instance) -> None:
        self._fleet, types = instance.fleet, instance.fleet.types
        self._named = any(each.name for each in types)
        drivers = [each.driver.casefold() for each in types]
        self._known = {
            each.driver.casefold(): each.name
            for each in types
            if each.driver and drivers.count(each.driver.casefold()) == 1
        } | {each.name.casefold(): each.name for each in types if each.name}

    def note(self, table: HeadedTable, row: Row, route: _Route) -> None:
        if text := table.text(row, "vehicle"):
            vehicle = self._find(text)
            if vehicle is None and self._named:
                names = listed([each.name for each in self._fleet.types])
                table.fault(f"The fleet has no {quoted(text)}. It has {names}.", row, "vehicle")
            elif route.vehicle not in (None, vehicle):
                table.fault(f"Route {route.name} is on {route.vehicle} above.", row, "vehicle")
            route.vehicle = vehicle
        elif "vehicle" not in table.by_field and self._named:
            route.vehicle = self._find(route.name)

    def _find(self, text: str) -> str | None:
        kind, _, number = text.rpartition(" ")
        respelled = f"{self._known.get(kind.casefold(), kind)} {number}".strip()
        if self._fleet.type_of(respelled) is not None:
            return respelled
        return self._known.get(text.casefold())
