"""The columns of a plan's routes, and of one route's stops."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from engine.model import Customer, Instance
from engine.plan import Plan, Route, Visit
from store.text import clock
from store.text.routes import order_text, vehicle_text, window_text
from tui.console.screens.wording import chance
from tui.console.widgets.table import Column
from tui.text import percent

_LIMITS = ("Weight", "Volume", "Floor")


class RouteRow(NamedTuple):
    number: int
    route: Route


class StopRow(NamedTuple):
    number: int
    customer: Customer
    visit: Visit | None


def route_columns(instance: Instance, plan: Plan) -> list[Column[RouteRow]]:
    """Those that the instance uses. Weight, volume and floor are shares of the route's vehicle."""

    def share(part: str, limit: str) -> Callable[[RouteRow], float | None]:
        def of_vehicle(row: RouteRow) -> float | None:
            most = getattr(instance.fleet.by_name[row.route.vehicle_type], limit)
            return None if most is None else float(getattr(row.route, part) / most)

        return of_vehicle

    def time(name: str) -> Callable[[RouteRow], str | None]:
        return lambda row: clock(getattr(s, name)) if (s := row.route.schedule) else None

    def floor(row: RouteRow) -> float | None:
        return instance.floor_use(row.route.stops, row.route.vehicle_type)

    weight, volume = share("weight", "capacity"), share("volume", "volume")

    def fullness(row: RouteRow) -> float:
        return max(part(row) or 0.0 for part in (weight, volume, floor))

    types, unit = instance.fleet.types, instance.distance_unit
    trips = any(route.trip > 1 for route in plan.routes)
    named = trips or any(each.name for each in types)
    timed = any(route.schedule for route in plan.routes)
    crowded = named or timed or instance.has_costs or instance.uses("volume")
    columns: list[tuple[object, Column[RouteRow]]] = [
        (True, Column("Route", lambda row: row.number)),
        (named, Column("Vehicle", lambda row: vehicle_text(row.route), flex=True, style=_beyond)),
        (trips, Column("Trip", lambda row: row.route.trip)),
        (
            instance.uses("driver"),
            Column("Driver", lambda r: r.route.driver, flex=True, optional=4),
        ),
        (instance.more_depots, Column("Depot", lambda row: row.route.depot, optional=5)),
        (True, Column("Stops", lambda row: len(row.route.stops))),
        (True, Column("Weight", weight, percent, optional=6 * crowded)),
        (
            any(each.volume for each in types),
            Column("Volume", volume, percent, optional=6),
        ),
        (instance.fleet.floor, Column("Floor", floor, percent, optional=6 * crowded)),
        (crowded, Column("Full", fullness, percent, optional=2, sums_up=_LIMITS)),
        (True, Column("Expected", lambda row: row.route.expected_length, unit=unit)),
        (instance.has_costs, Column("Cost", lambda row: row.route.expected_cost)),
        (timed, Column("Leaves", time("departure"), optional=1)),
        (timed, Column("Back", time("back"), optional=1)),
        (plan.overbooked, Column("Risk", lambda row: row.route.overflow_risk, _tenths)),
        (True, Column("Order", lambda row: order_text(row.route), optional=7 * crowded)),
        (True, Column("Sequence", _sequence, flex=True, optional=8 * crowded)),
    ]
    return [column for used, column in columns if used]


def _beyond(row: RouteRow) -> str:
    return "" if row.route.vehicle_id else "warning"


def _sequence(row: RouteRow) -> str:
    return " > ".join(row.route.stops)


def _tenths(share: float) -> str:
    return percent(share, 1)


def stop_rows(instance: Instance, route: Route) -> list[StopRow]:
    visits = {visit.customer: visit for visit in route.schedule.visits} if route.schedule else {}
    return [
        StopRow(number, instance.by_id[id_], visits.get(id_))
        for number, id_ in enumerate(route.stops, 1)
    ]


def stop_columns(instance: Instance, probabilities: Mapping[str, float]) -> list[Column[StopRow]]:
    def time(name: str) -> Callable[[StopRow], str | None]:
        return lambda row: clock(getattr(row.visit, name)) if row.visit else None

    def waiting(row: StopRow) -> int | None:
        return round(row.visit.waiting) or None if row.visit else None

    timed, uses = instance.timed, instance.uses
    windows = timed and any(c.opens is not None or c.closes is not None for c in instance.customers)
    columns: list[tuple[object, Column[StopRow]]] = [
        (True, Column("#", lambda row: row.number)),
        (True, Column("Id", lambda row: row.customer.id)),
        (
            any(customer.name for customer in instance.customers),
            Column("Name", lambda row: row.customer.name, flex=True),
        ),
        (timed, Column("Arrives", time("arrival"), optional=2 * windows)),
        (windows, Column("Waits", waiting, right=True, unit="min", optional=4, rare=True)),
        (windows, Column("Starts", time("start"), rare=True)),
        (
            windows,
            Column(
                "Window", lambda row: window_text(instance, row.customer), whole=True, optional=3
            ),
        ),
        (
            True,
            Column("Weight", lambda r: r.customer.weight, unit=instance.weight_unit, optional=5),
        ),
        (
            uses("volume"),
            Column(
                "Volume", lambda row: row.customer.volume, unit=instance.volume_unit, optional=8
            ),
        ),
        (True, Column("Items", lambda row: len(row.customer.items), optional=6)),
        (True, Column("p", lambda row: probabilities[row.customer.id], chance, optional=7)),
        (uses("address"), Column("Address", lambda r: r.customer.address, flex=True, optional=9)),
    ]
    return [column for used, column in columns if used]
