"""Routes and their stops in words and as tables, with only the columns that an instance uses."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from engine.model import Customer, Instance, Metric
from engine.plan import Plan, Route, TypicalDay
from store.text import amount, clock, counted, risk_text
from store.text.tabular import ClockColumn, Column, Table

NO_SCHEDULE = "too long or late if everybody orders"

_ROUNDING = {
    Metric.ROUNDED: "legs rounded to whole numbers",
    Metric.CEILING: "legs rounded up",
    Metric.TENTHS: "legs cut to tenths",
}

_Row = TypeVar("_Row")


def rounding_text(instance: Instance) -> str:
    """The rule by which distances are rounded, if they are."""
    return _ROUNDING.get(instance.metric, "")


def order_text(route: Route) -> str:
    """How good the order of the stops is known to be. A run that was cut short has no bound."""
    if route.optimal:
        return "proven"
    return f"gap {route.gap:.1%}" if route.lower_bound > 0 else "not proven"


def vehicle_text(route: Route) -> str:
    return route.vehicle_id or f"extra {route.vehicle_type}".strip()


def window_text(instance: Instance, customer: Customer) -> str:
    opens, closes = instance.hours(customer)
    if math.isinf(closes):
        return f"from {clock(opens)}" if opens else ""
    return f"{clock(opens)}–{clock(closes)}" if opens else f"until {clock(closes)}"


def plan_figures(instance: Instance, plan: Plan) -> list[str]:
    """Its length, its cost where that differs, and its vehicles."""
    rule = rounding_text(instance)
    length = amount(plan.expected_length, instance.distance_unit, 1)
    fleet = "" if plan.vehicles_available is None else f" (fleet {plan.vehicles_available:,})"
    return [
        f"expected {length}" + (rule and f" ({rule})"),
        *[f"cost {plan.expected_cost:,.1f}"] * instance.has_costs,
        counted(plan.vehicles_used, "vehicle") + fleet,
        *[counted(len(plan.routes), "trip")] * (len(plan.routes) > plan.vehicles_used),
    ]


def typical_day_text(instance: Instance, day: TypicalDay) -> str:
    """What `--risk auto` has found."""
    length = amount(day.length, instance.distance_unit, 1)
    cost = f" at a cost of {day.cost:,.1f}" * instance.has_costs
    unserved = f" {day.unserved_share:.1%} stay unserved." * (day.unserved_share > 0)
    return (
        f"On a typical steady day {day.vehicles:.1f} vehicles drive {length}{cost}, and "
        f"{day.moved_share:.0%} of the stops change driver.{unserved} That is the mean of "
        f"{counted(day.days, 'day')} at a move price of {day.price:g}; "
        f"the risk chosen is {risk_text(day.risk)}. The choice counts each move at that price, "
        "so another plan may give cheaper days on which more stops move."
    )


def routes_table(instance: Instance, plan: Plan) -> Table:
    uses, timed = instance.uses, instance.timed
    named = any(each.name for each in instance.fleet.types)
    trips = any(route.trip > 1 for route in plan.routes)
    return _numbered(
        Column("route", "Route", "d"),
        plan.routes,
        (named or trips, Column("vehicle", "Vehicle"), vehicle_text),
        (trips, Column("trip", "Trip", "d"), lambda r: r.trip),
        (uses("driver"), Column("driver", "Driver"), lambda r: r.driver),
        (bool(instance.more_depots), Column("depot", "Depot"), lambda r: r.depot),
        (True, Column("stops", "Stops", "d"), lambda r: len(r.stops)),
        (True, Column("weight", "Weight", ",f", instance.weight_unit), lambda r: r.weight),
        (uses("volume"), _volume(instance), lambda r: r.volume),
        (
            True,
            Column("floor_use", "Floor", ".0%"),
            lambda r: instance.floor_use(r.stops, r.vehicle_type),
        ),
        (
            True,
            Column("expected_length", "Expected", ",.1f", instance.distance_unit),
            lambda r: r.expected_length,
        ),
        (instance.has_costs, Column("expected_cost", "Cost", ",.1f"), lambda r: r.expected_cost),
        (timed, ClockColumn("departure", "Leaves"), lambda r: r.schedule and r.schedule.departure),
        (timed, ClockColumn("return", "Back"), lambda r: r.schedule and r.schedule.back),
        (True, Column("order", "Order"), order_text),
        (
            True,
            Column("overflow_risk", "Risk", ".1%"),
            lambda r: r.overflow_risk if r.overbooked else None,
        ),
        (True, Column("sequence", "Sequence"), lambda r: " > ".join(r.stops)),
    )


def stops_table(instance: Instance, route: Route) -> Table:
    visits = {visit.customer: visit for visit in route.schedule.visits} if route.schedule else {}
    waits = any(round(visit.waiting) for visit in visits.values())
    windows = instance.timed and (instance.uses("opens") or instance.uses("closes"))
    return _numbered(
        Column("stop", "#", "d"),
        [instance.by_id[stop] for stop in route.stops],
        (True, Column("id", "Id"), lambda c: c.id),
        (bool(visits), ClockColumn("arrival", "Arrives"), lambda c: visits[c.id].arrival),
        (
            waits,
            Column("wait", "Waits", ".0f", "min"),
            lambda c: round(visits[c.id].waiting) or None,
        ),
        (waits, ClockColumn("start", "Starts"), lambda c: visits[c.id].start),
        (bool(visits), ClockColumn("end", "Leaves"), lambda c: visits[c.id].end),
        (windows, Column("window", "Window"), lambda c: window_text(instance, c)),
        (True, Column("weight", "Weight", ",f", instance.weight_unit), lambda c: c.weight),
        (instance.uses("volume"), _volume(instance), lambda c: c.volume),
        (True, Column("name", "Name"), lambda c: c.name),
    )


def _volume(instance: Instance) -> Column:
    return Column("volume", "Volume", ",f", instance.volume_unit)


def _numbered(
    number: Column, rows: Sequence[_Row], *columns: tuple[bool, Column, Callable[[_Row], Any]]
) -> Table:
    """Each column comes with whether it is used, and with its value for a row."""
    used = [(column, value) for is_used, column, value in columns if is_used]
    return Table(
        [number, *(column for column, _ in used)],
        [[count, *(value(row) for _, value in used)] for count, row in enumerate(rows, 1)],
    )
