"""The columns of a plan's routes, and of one route's stops."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.model import Customer, Instance
from engine.plan import Plan, Route
from tui.console.screens.wording import chance
from tui.console.widgets.table import Column
from tui.text import percent


class RouteRow(NamedTuple):
    number: int
    route: Route


class StopRow(NamedTuple):
    number: int
    customer: Customer


def route_columns(instance: Instance, plan: Plan) -> list[Column[RouteRow]]:
    fleet = instance.fleet
    columns: list[Column[RouteRow]] = [
        Column("Route", lambda row: row.number),
        Column("Stops", lambda row: len(row.route.stops)),
        Column("Weight", lambda row: float(row.route.weight / fleet.capacity), percent),
    ]
    if fleet.floor is not None:
        columns.append(Column("Floor", lambda row: instance.floor_use(row.route.stops), percent))
    columns.append(
        Column("Expected", lambda row: row.route.expected_length, unit=instance.distance_unit)
    )
    if plan.overbooked:
        columns.append(Column("Risk", lambda row: row.route.overflow_risk, _tenths))
    return [
        *columns,
        Column("Order", lambda row: _proof(row.route)),
        Column("Sequence", lambda row: " > ".join(row.route.stops), flex=True),
    ]


def _tenths(share: float) -> str:
    return percent(share, 1)


def _proof(route: Route) -> str:
    return "proven" if route.optimal else f"gap {_tenths(route.gap)}"


def stop_columns(instance: Instance, probabilities: Mapping[str, float]) -> list[Column[StopRow]]:
    columns: list[Column[StopRow]] = [
        Column("#", lambda row: row.number),
        Column("Id", lambda row: row.customer.id),
    ]
    if any(customer.name for customer in instance.customers):
        columns.append(Column("Name", lambda row: row.customer.name, flex=True))
    return [
        *columns,
        Column("Weight", lambda row: row.customer.weight, unit=instance.weight_unit, optional=1),
        Column("Items", lambda row: len(row.customer.items), optional=2),
        Column("p", lambda row: probabilities[row.customer.id], chance, optional=3),
    ]
