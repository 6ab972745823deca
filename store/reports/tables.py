"""A report as tables and sentences, for commands, screens and files alike."""

import datetime as dt
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from engine.errors import InputError
from engine.model import plain
from store.reports.figures import ITEMS, Figures
from store.reports.report import By, Report
from store.reports.units import amount_key, dimension_of
from store.text import amount, counted
from store.text.tabular import Column, Table

_Figure = tuple[Column, Callable[[Figures], Any]]
_PICKUPS = {"weight": "pickup", "volume": "pickup_volume"}


def report_table(report: Report, by: By, sort: str | None = None) -> Table:
    """With every column. One that does not apply is blank. The largest of `sort` comes first."""
    groups, figures = report.grouped(by), list(_figures(report, by))
    columns = [Column(by.value, by.value.title())]
    rows: list[list[Any]] = [[key] for key in groups]
    if by is By.DAY:
        columns.append(Column("weekday", "On"))
        rows = [[key, f"{dt.date.fromisoformat(key):%a}"] for key in groups]
    elif by is By.CUSTOMER and report.customers is not None:
        known, last = report.instance.by_id, report.customers.names
        columns.append(Column("name", "Name"))
        rows = [[key, known[key].name if key in known else last[key]] for key in groups]
    for row, own in zip(rows, groups.values(), strict=True):
        row += [value(own) for _, value in figures]
    if sort is not None:
        keys = [column.key for column, _ in figures]
        if sort not in keys:
            raise InputError(f"A report by {by} sorts by {', '.join(keys)}; not by {sort}.")
        at = len(columns) + keys.index(sort)
        rows.sort(key=lambda row: (row[at] is None, -(row[at] or 0)))
    return Table([*columns, *(column for column, _ in figures)], rows)


def shown_table(report: Report, by: By, sort: str | None = None) -> Table:
    """Without the columns that say nothing."""
    table, total = report_table(report, by, sort).without_blanks(), report.total
    idle = [key for key in ("overtime", "unserved", "skipped") if not getattr(total, key)]
    idle += [] if total.amounts.get("weight") else ["weight"]
    idle += ["trips"] if total.trips == total.shifts else []
    idle += ["orders"] if total.orders == total.stops else []
    idle += [] if report.has_costs else ["cost"]
    idle += [] if _may_be_late(report) else ["late"]
    return table.without(*idle)


def _may_be_late(report: Report) -> bool:
    return bool(report.total.late) or report.instance.has_deadlines


def least_needed(report: Report, by: By) -> list[str]:
    """The keys that a narrow table loses, in that order."""
    keys = _amount_keys(report)
    first, *others = [key for key in keys if report.total.amounts.get(key)] or keys
    others.reverse()
    order = ["weekday", "orders", "trips", *map(_per, others), *others, "recorded", "skipped"]
    if by is By.CUSTOMER:
        order += ["days", "hours", *(["length"] if report.has_costs else []), "usual_share", first]
        return [*order, "late", "failed", "unserved", "name"]
    order += [_per(first), "cost_per_stop", first, "vehicles", "overtime", "late", "days"]
    return [*order, "usual_share", "failed", "hours"]


def _amount_keys(report: Report) -> list[str]:
    """The weight is always among them."""
    used = [key for key, total in report.total.amounts.items() if total]
    usual = [key for key in map(amount_key, report.instance.dimensions) if key in used]
    return list(dict.fromkeys(["weight", *usual, *sorted(used)]))


def _per(key: str) -> str:
    return "cost_per_item" if key == ITEMS else f"cost_per_{key}"


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _figures(report: Report, by: By) -> Iterator[_Figure]:
    timed, of_vehicles = bool(report.total.minutes), by is not By.CUSTOMER
    if by is By.DAY:
        yield Column("vehicles", "Vehicles", ",d"), lambda f: f.shifts
    else:
        yield Column("days", "Days", ",d"), lambda f: len(f.costs)
    if by in (By.WEEK, By.MONTH):
        yield Column("vehicles", "Vehicles", ",.1f"), lambda f: f.shifts / len(f.costs)
    if of_vehicles:
        yield Column("trips", "Trips", ",d"), lambda f: f.trips
    yield Column("stops", "Stops", ",d"), lambda f: f.stops
    yield Column("orders", "Orders", ",d"), lambda f: f.orders
    yield from (_amount(report, key) for key in _amount_keys(report))
    yield Column("length", "Distance", ",.1f", report.instance.distance_unit), lambda f: f.length
    yield Column("hours", "Hours", ",.1f"), lambda f: f.minutes / 60 if timed else None
    if of_vehicles:
        yield Column("overtime", "Overtime", ",.1f"), lambda f: f.overtime / 60 if timed else None
    yield from _costs(report, by)
    if of_vehicles:
        yield Column("fill", "Full", ".0%"), lambda f: _share(f.fill, f.filled)
    yield Column("usual_share", "Usual", ".0%"), lambda f: _share(f.usual, f.regular)
    if by not in (By.VEHICLE, By.DRIVER):
        yield Column("unserved", "Unserved", ",d"), lambda f: f.unserved
        yield Column("skipped", "Skipped", ",d"), lambda f: f.skipped
    yield Column("recorded", "Recorded*", ",d"), lambda f: f.recorded or None
    yield Column("failed", "Failed*", ",d"), lambda f: f.failed if f.recorded else None
    yield Column("late", "Late*", ",d"), lambda f: f.late if f.recorded else None


def _amount(report: Report, key: str) -> _Figure:
    dimension, total = dimension_of(key, report.instance), report.total.amounts.get(key, 0)
    coarse = key == ITEMS or total >= 100 * report.total.stops
    column = Column(key, dimension.name.capitalize(), ",.0f" if coarse else ",.1f", dimension.unit)
    return column, lambda f: plain(f.amounts.get(key, Decimal(0)))


def _costs(report: Report, by: By) -> Iterator[_Figure]:
    unit = "" if report.has_costs else report.instance.distance_unit
    yield Column("cost", "Cost", ",.1f", unit), lambda f: f.cost
    yield Column("cost_per_stop", "Per stop", ",.1f", unit), lambda f: _share(f.cost, f.stops)
    for key in _amount_keys(report):
        if key not in _PICKUPS.values():
            yield _unit_cost(report, key)
    if by is By.CUSTOMER:
        yield Column("saving", "Saving", ",.1f", unit), lambda f: f.saving


def _unit_cost(report: Report, key: str) -> _Figure:
    """What is collected is handled like what is delivered."""

    def per_unit(own: Figures) -> float | None:
        handled = own.amounts.get(key, 0) + own.amounts.get(_PICKUPS.get(key, ""), 0)
        return _share(own.cost, float(handled))

    dimension = dimension_of(key, report.instance)
    name = "item" if key == ITEMS else dimension.unit or dimension.name
    if key != ITEMS and dimension.is_further and dimension.unit:
        name += f" {dimension.name}"
    style = ",.3f" if (per_unit(report.total) or 0) < 1 else ",.2f"
    return Column(_per(key), f"Per {name}", style), per_unit


def measure(report: Report) -> str:
    """What a figure's `cost` is."""
    unit = report.instance.distance_unit
    return "Cost" if report.has_costs else f"Distance ({unit})" if unit else "Distance"


def span_text(report: Report) -> str:
    first, last = min(report.days), max(report.days)
    return str(first) if first == last else f"{first} to {last}"


def totals(report: Report) -> list[tuple[str, str]]:
    """The main figures of the whole span, each with its label."""
    total, instance = report.total, report.instance
    found = [("Days", f"{len(report.days):,}"), ("Stops", f"{total.stops:,}")]
    if report.has_costs:
        found.append(("Cost", f"{total.cost:,.1f}"))
    found.append(("Distance", amount(total.length, instance.distance_unit, 1)))
    if total.minutes:
        found.append(("Hours", f"{total.minutes / 60:,.1f}"))
    if total.overtime:
        found.append(("Overtime", f"{total.overtime / 60:,.1f}"))
    if total.filled:
        found.append(("Full", f"{total.fill / total.filled:.0%}"))
    if total.regular:
        found.append(("Usual driver", f"{total.usual / total.regular:.0%}"))
    found.append(("Unserved", f"{total.unserved:,}"))
    if total.recorded:
        found.append(("Failed*", f"{total.failed:,}"))
        found += [("Late*", f"{total.late:,}")] * _may_be_late(report)
    return found


def totals_text(report: Report) -> str:
    return " · ".join(f"{label} {figure}" for label, figure in totals(report))


def basis(report: Report) -> str:
    """Which figures are planned, and which recorded."""
    total = report.total
    if not total.recorded:
        return "All figures are as planned: no outcome is recorded."
    stops = counted(total.stops, "stop")
    return f"* Recorded, for {total.recorded:,} of {stops}. All else is as planned."


MEANINGS = {
    "vehicles": "Vehicles: how many left, on average a day.",
    "fill": "Full: a trip's load against its tightest limit, on average.",
    "usual_share": "Usual: of the stops with a usual driver, those that got that driver.",
    "saving": "Saving: what the same routes would have cost less without the customer. Two far "
    "neighbours each save little, and still share the long drive.",
    "skipped": "Skipped: optional stops that were left out.",
    "late": "Late: the recorded time, less the planned service, lies after the window.",
}
