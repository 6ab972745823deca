"""A plan for other programs: tables and VRPLIB solutions."""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import Any

from engine.errors import InputError
from engine.model import Customer, Instance, clock_time, listed
from engine.model.dimensions import Dimension, Goods
from engine.model.orders import numbers_of, orders_in, part_of, since_of
from engine.model.priorities import NORMAL, priority_text
from engine.plan import Break, Plan, Route
from engine.steps import Step
from store.formats.writers.customer_table import headed, position_cells, position_headers
from store.formats.writers.documents import DriverSheet, Papers, Stop
from store.formats.writers.spreadsheets import HeaderAndRows
from store.text.columns import aboard_column, load_aboard, load_column

Record = dict[str, Any]

_VEHICLE = ("vehicle", "driver", "depot", "trip", "ends at")
_OF_ORDERS = ("order", "part", "priority", "carried over from")
_OUTCOME = ("outcome", "outcome time", "reason")
_VISIT = ("arrival", "start", "end")
_Heading = str | tuple[str, str]  # a record's key, or that and the unit


def _table(
    records: Sequence[Record], header: Sequence[_Heading], unused: Set[str]
) -> HeaderAndRows:
    pairs = ((each, "") if isinstance(each, str) else each for each in header)
    kept = {key: headed(key, unit) for key, unit in pairs if key not in unused}
    return list(kept.values()), [[record.get(key) for key in kept] for record in records]


def _load_headings(instance: Instance) -> list[_Heading]:
    return [(load_column(each).key, each.unit) for each in instance.dimensions]


def _loads(instance: Instance, goods: Goods) -> Record:
    return {load_column(each).key: each.amount(goods) for each in instance.dimensions}


def _pickups(instance: Instance) -> list[Dimension]:
    return [each for each in instance.dimensions if each.collects]


def _times(breaks: Iterable[Break | Step]) -> str:
    return "; ".join(f"{clock_time(b.start or 0)}-{clock_time(b.end or 0)}" for b in breaks)


def _unused(papers: Papers) -> set[str]:
    """The columns that say nothing about this instance."""
    instance = papers.instance
    schedules = [route.schedule for route in papers.plan.routes if route.schedule]
    used = {
        "loading from": any(each.loading for each in schedules),
        **dict.fromkeys(
            ("breaks", "break before", "break after"), any(s.breaks for s in schedules)
        ),
        "vehicle": any(route.vehicle_type for route in papers.plan.routes),
        "driver": any(route.driver for route in papers.plan.routes),
        "depot": bool(instance.more_depots),
        "trip": instance.uses("trips"),
        "date": papers.date,
        "ends at": instance.uses("end"),
        **dict.fromkeys(("cost", "route cost"), instance.has_costs),
        "window": any(stop.window for sheet in papers.sheets for stop in sheet.stops),
        "estimated": any(sheet.estimated for sheet in papers.sheets),
        **{name: instance.uses(name) for name in ("address", "phone", "notes")},
        "position note": instance.uses("position_note"),
        **dict.fromkeys((*_VISIT, "departure", "return", "hours"), instance.timed),
    }
    return {name for name, is_used in used.items() if not is_used}


def _trip(sheet: DriverSheet) -> Record:
    schedule = sheet.route.schedule
    return {
        "route": sheet.label if sheet.number is None else sheet.number,
        "vehicle": sheet.vehicle,
        "driver": sheet.route.driver,
        "depot": sheet.depot.id,
        "trip": sheet.route.trip,
        "ends at": sheet.route.end,
        "departure": schedule and clock_time(schedule.departure),
        "return": clock_time(schedule.back) if schedule and not sheet.breakdown else None,
        "loading from": schedule and clock_time(schedule.start),
        "breaks": schedule and _times(schedule.breaks),
    }


def stop_rows(papers: Papers) -> HeaderAndRows:
    """One row an order. Those that are unserved come last, with no route."""
    instance, distance = papers.instance, papers.instance.distance_unit
    first_load, *other_loads = _load_headings(instance)
    header: list[_Heading] = [
        *("route", "stop", "id", "name", *position_headers(instance)),
        *(("leg", distance), ("way back", distance)),
        *(first_load, "items", "note"),
        *(*_VEHICLE, *other_loads, "window", "departure", *_VISIT),
        *("return", "route cost", "address", "phone", "notes", "estimated"),
        *((aboard_column(each).key, each.unit) for each in _pickups(instance)),
        *("loading from", "break before", "break after", "position note"),
        *("date", *_OF_ORDERS),
        *(_OUTCOME if papers.outcomes else ()),
    ]
    records = [
        record | _outcome(papers, order)
        for sheet in papers.sheets
        for stop in sheet.stops
        for record, order in zip(
            _by_order(instance, stop.customer, _stop(instance, sheet, stop)),
            orders_in(stop.customer),
            strict=True,
        )
    ]
    records += [
        {"name": visit.name, "note": f"Not served. {reason}"}
        | {"address": visit.address, "phone": visit.phone}
        | _order(visit, order)
        | _outcome(papers, order)
        for visit, reason in papers.unserved.items()
        for order in orders_in(visit)
    ]
    return _dated(records, header, papers)


def _dated(records: Sequence[Record], header: Sequence[_Heading], papers: Papers) -> HeaderAndRows:
    records = [record | {"date": papers.date and papers.date.isoformat()} for record in records]
    blank = {name for name in _OF_ORDERS if not any(record.get(name) for record in records)}
    return _table(records, header, _unused(papers) | blank)


def _outcome(papers: Papers, order: Customer) -> Record:
    result, time, reason = papers.outcomes.get(order.id, ("", None, ""))
    return dict(
        zip(_OUTCOME, (result, "" if time is None else clock_time(time), reason), strict=True)
    )


def _order(visit: Customer, order: Customer) -> Record:
    return {
        "id": visit.customer,
        "order": ", ".join(numbers_of(order)),
        "part": str(part_of(visit) or ""),
        "priority": "" if order.priority == NORMAL else priority_text(order.priority),
        "carried over from": since_of(order),
    }


def _by_order(instance: Instance, visit: Customer, stop: Record) -> Iterator[Record]:
    """A visit's distances and cost stand in its first row, so that every column adds up."""
    for at, order in enumerate(orders_in(visit)):
        once = dict.fromkeys(("leg", "way back", "route cost")) if at else {}
        goods = _loads(instance, order) | {"items": len(order.items)}
        yield stop | once | goods | _order(visit, order)


def _stop(instance: Instance, sheet: DriverSheet, stop: Stop) -> Record:
    customer, route, last = stop.customer, sheet.route, stop is sheet.stops[-1]
    risk = f"overbooked route, risk {route.overflow_risk:.1%}" if route.overbooked else ""
    own = ("id", "name", "address", "phone", "notes")
    back = sheet.way_back if last else None
    return {
        **_trip(sheet),
        **_loads(instance, customer),
        **{name: getattr(customer, name) for name in own},
        "position note": customer.position_note,
        **dict(zip(position_headers(instance), position_cells(instance, customer), strict=True)),
        **{name: clock_time(getattr(stop.step, name)) for name in _VISIT if route.schedule},
        "stop": stop.number,
        "leg": round(stop.leg, 6),
        "way back": back and round(back.leg, 6),
        "route cost": round(route.expected_cost, 6) if last else None,
        "items": len(customer.items),
        "note": "; ".join(filter(None, (stop.note or risk, sheet.breakdown * last))),
        "window": stop.window,
        **{aboard_column(each).key: load_aboard(each, stop.step) for each in _pickups(instance)},
        "break before": _times(sheet.breaks_before(stop)),
        "break after": back and _times(sheet.breaks_before(back)),
        "estimated": stop.estimated or bool(back and back.estimated),
    }


def route_rows(papers: Papers) -> HeaderAndRows:
    instance, distance = papers.instance, papers.instance.distance_unit
    first_load, *other_loads = _load_headings(instance)
    header: list[_Heading] = [
        *("route", "stops", ("length", distance), ("expected length", distance)),
        *(first_load, "floor use", "order proven", "overflow risk"),
        *(*_VEHICLE, *other_loads, "cost"),
        *("departure", "return", "hours", "estimated", "loading from", "breaks", "date"),
    ]

    def record(sheet: DriverSheet) -> Record:
        route = sheet.route
        return _trip(sheet) | {
            "stops": len(sheet.stops),
            "length": sheet.length,
            "expected length": route.expected_length,
            **_loads(instance, route),
            "floor use": None if route.overbooked else sheet.floor_use,
            "order proven": route.optimal,
            "overflow risk": route.overflow_risk,
            "cost": route.expected_cost,
            "hours": route.schedule and round((route.schedule.back - route.schedule.start) / 60, 2),
            "estimated": sheet.estimated,
        }

    return _dated([record(sheet) for sheet in papers.sheets], header, papers)


def load_rows(papers: Papers) -> HeaderAndRows:
    floor, sizes = papers.instance.fleet.floor, ("x", "y", "width", "length")
    header: list[_Heading] = [
        *("route", "loading order", "stop", "id", "item"),
        *((name, floor.unit if floor else "") for name in sizes),
        *("turned", "sample day", "vehicle", "trip", "date", "order", "part"),
    ]
    records = [
        _trip(sheet)
        | {name: getattr(item.place, name) for name in ("item", *sizes)}
        | {"loading order": item.number, "stop": item.stop.number}
        | _order(item.stop.customer, item.order)
        | {"turned": item.turned, "sample day": sheet.route.overbooked}
        for sheet in papers.sheets
        for item in sheet.loading
    ]
    return _dated(records, header, papers)


def solution_text(instance: Instance, plan: Plan) -> str:
    """VRPLIB counts from 0, the depots first. Route k is vehicle k's; its depot is a reload."""
    if extra := [s for route in plan.routes for s in route.customers if s not in instance.by_id]:
        raise InputError(
            f"VRPLIB has no number for the one-off stops {listed(extra)}. Choose another format."
        )
    lines, skipped = [], len(instance.more_depots)
    numbers = {depot.id: number for number, depot in enumerate(instance.depots)}
    for vehicle, trips in enumerate(_by_vehicle_number(instance, plan), 1):
        nodes = (
            " ".join(str(instance.nodes[s] + skipped) for s in trip.customers) for trip in trips
        )
        reload = f" {numbers.get(trips[0].depot, 0)} " if trips else ""
        lines.append(f"Route #{vehicle}: {reload.join(nodes)}".rstrip())
    cost = f"{plan.expected_cost:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*lines, f"Cost {cost}", ""])


def _by_vehicle_number(instance: Instance, plan: Plan) -> list[list[Route]]:
    """Each vehicle's trips, type after type. One that stays home has none, if there are types."""
    if len(instance.fleet.types) == 1:
        return plan.by_vehicle
    waiting, numbered = plan.by_vehicle, []
    for each in instance.fleet.types:
        own = {at: trips for trips in waiting if (at := each.number_of(trips[0].vehicle_id or ""))}
        numbered += [own.get(k + 1, []) for k in range(each.count or max(own, default=0))]
        waiting = [trips for trips in waiting if trips not in own.values()]
    return numbered + waiting
