"""Days in tables and sentences, for commands and screens alike."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.dispatch.blocking import blocked_on
from engine.dispatch.day import Day
from engine.dispatch.hired import day_instance
from engine.dispatch.shifts import Shift
from engine.geography.reach import route_warnings
from engine.geography.roads import estimate_warning, without_roads
from engine.model import MAX_CUSTOMERS, Instance, listed
from engine.model.weekdays import WEEKDAYS
from engine.plan import Route
from store.days.commits import vehicle_and_driver
from store.formats.readers.plausibility import far_places
from store.formats.values.dates import parse_date
from store.text import clock, counted, route_tables
from store.text.routes import breakdown_text
from store.text.tabular import Column, Table

_MOST_LATE_ORDERS = 3
_NEARBY = {"yesterday": -1, "today": 0, "tomorrow": 1}


def day_named(text: str) -> dt.date:
    """The date that somebody typed, which may be `today`, `tomorrow` or `yesterday`."""
    offset = _NEARBY.get(text.strip().casefold())
    return parse_date(text) if offset is None else dt.date.today() + dt.timedelta(days=offset)


def date_or_weekday(text: str, coming: bool = False, today: dt.date | None = None) -> dt.date:
    """A weekday is the latest one, or else the `coming` one, and either may be `today`."""
    word, today = text.strip().casefold(), today or dt.date.today()
    for number, weekday in enumerate(WEEKDAYS):
        if len(word) >= 3 and weekday.casefold().startswith(word):
            return today + dt.timedelta(days=(number - today.weekday()) % (7 if coming else -7))
    return day_named(text)


def date_text(date: dt.date) -> str:
    """With the weekday, which is how a wrong date gets noticed."""
    words = [word for word, offset in _NEARBY.items() if (date - dt.date.today()).days == offset]
    return f"{date:%a} {date}" + (f" ({words[0]})" if words else "")


def distance_text(length: float, instance: Instance, sign: str = "") -> str:
    return f"{length:{sign},.1f} {instance.distance_unit}".rstrip()


def has_costs(*days: Day) -> bool:
    """Whether cost says more than distance. A hired vehicle can make it so for one day."""
    return any(route.cost is not None for day in days for route in day.routes)


def cost_text(length: float, cost: float | None, instance: Instance, sign: str = "") -> str:
    """A distance, and the cost beside it if there is one."""
    distance = distance_text(length, instance, sign)
    return distance if cost is None else f"{distance}, cost {cost:{sign},.1f}"


def price_text(price: float, instance: Instance) -> str:
    return f"{price:,.10g} {cost_unit(instance)}".rstrip()


def cost_unit(instance: Instance) -> str:
    return "" if instance.has_costs else instance.distance_unit


def day_summary(day: Day, instance: Instance) -> str:
    counts = {
        "with another driver": day.changed_route,
        "not in the standing plan": len(day.moves) - day.changed_route,
        "unserved": len(day.missed),
        "optional left out": len(day.unserved) - len(day.missed),
    }
    return (
        f"{counted(len(day.route_of), 'stop')} on {counted(day.vehicles, 'vehicle')}, "
        + cost_text(day.length, day.cost if has_costs(day) else None, instance)
        + "".join(f", {count} {what}" for what, count in counts.items() if count)
    )


def far_stops(day: Day, instance: Instance) -> list[str]:
    """A warning for each one-off stop whose position is probably a slip."""
    if not (
        one_offs := {
            o.customer: replace(o, id=o.customer)
            for o in day.served
            if o.customer not in instance.by_id
        }
    ):
        return []
    customers = (*one_offs.values(), *instance.customers)[:MAX_CUSTOMERS]
    today = replace(without_roads(instance), customers=customers)
    return [warning for _, warning in far_places(today, one_offs)]


def estimated_roads(day: Day, instance: Instance) -> list[str]:
    """Warnings if some distances are estimates, or a vehicle has no road to a stop."""
    if instance.roads is None:
        return []
    today = day_instance(instance, day.served, day.shifts)
    return [*filter(None, [estimate_warning(today)]), *route_warnings(today, day.plan.routes)]


def vehicle_changes(day: Day) -> list[str]:
    """What the dispatcher has changed about the day's vehicles, in sentences."""
    shifts = day.shifts
    hired = [shift for shift in shifts.changed if shift.hired]
    usual = shifts.with_shifts(replace(s, number=s.usual_number) for s in shifts.changed)
    return [
        *(_out_sentence(day, s) for s in shifts.out),
        *(
            f"{s.stand_in} drives {day.label(s.id)}"
            + (f" in place of {s.vehicle.driver}." if s.vehicle.driver else ".")
            for s in shifts.changed
            if s.stand_in and not s.out
        ),
        *(f"{vehicle_and_driver(day, s.id)} is hired for the day." for s in hired),
        *(f"{day.label(s.id)} cannot leave before {clock(s.earliest or 0)}." for s in shifts.late),
        *(
            f"{day.label(s.id)} drives in place of {usual.label(usual.at(s.number).id)}."
            for s in shifts.changed
            if s.swapped and day.trips_of(s.id)
        ),
    ]


def _out_sentence(day: Day, shift: Shift) -> str:
    """A breakdown explains a trip that ends far from the depot."""
    trips, state = day.trips_of(shift.id), day.under_way
    breakdown = state.breakdown_on(trips[-1]) if state and trips else None
    why = f"{breakdown_text(breakdown.time)}, and " if breakdown else ""
    return f"{vehicle_and_driver(day, shift.id)} {why}is {out_text(shift)}."


def out_text(shift: Shift) -> str:
    return f"out until {shift.until:%a} {shift.until}" if shift.until else "out for the day"


def double_drivers(day: Day) -> list[str]:
    """A warning for each stand-in who is on another vehicle at the same time."""

    def overlap(one: Route, other: Route) -> bool:
        a, b = one.schedule, other.schedule
        return a is None or b is None or (a.start < b.back and b.start < a.back)

    pairs = {
        frozenset((own.shift, other.shift)): shift.stand_in
        for shift in day.shifts.changed
        if shift.stand_in
        for own in day.trips_of(shift.id)
        for other in day.routes
        if other.shift != shift.id
        and other.driver.casefold() == shift.stand_in.casefold()
        and overlap(own, other)
    }
    return [
        f"{driver} is to drive both {' and '.join(sorted(map(day.label, ids)))}."
        for ids, driver in pairs.items()
    ]


def late_orders(before: Day, after: Day) -> list[str]:
    """Where the orders that came since have gone, if they are few, and whom they displaced."""
    new = [stop for stop in after.route_of if stop not in before.by_id]
    if not 0 < len(new) <= _MOST_LATE_ORDERS:
        return []
    said = [f"{stop} goes on {after.route_label(after.route_of[stop])}." for stop in new]
    if displaced := _displaced(before, after, new):
        said.append(f"To make room, {listed(displaced, 5)} had to move.")
    return said


def _displaced(before: Day, after: Day, new: Sequence[str]) -> list[str]:
    """The stops that left a vehicle for a new one, or for one that did. None had another cause."""

    def as_it_was(shift: str) -> bool:
        was, now = before.shifts[shift], after.shifts.get(shift)
        return now is not None and not now.out and now.earliest == was.earliest

    left = {
        stop: route.shift
        for stop, route in before.route_of.items()
        if stop in after.route_of
        and after.route_of[stop].shift != route.shift
        and after.by_id[stop] == before.by_id[stop]
        and as_it_was(route.shift)
    }
    found: list[str] = []
    while True:
        hosts = {after.route_of[stop].shift for stop in (*new, *found)}
        if (leaving := [stop for stop, shift in left.items() if shift in hosts]) == found:
            return found
        found = leaving


def change_text(value: float, against: float) -> str:
    """In whole per cent. A trifle gets no sign, or a small saving would read as +0%."""
    percent = round(100 * (value / against - 1))
    return f"{percent:+}%" if percent else "0%"


def earlier_departures(before: Day, after: Day) -> list[str]:
    """Their drivers have been told a later time."""
    was, now = (
        {day.label(r.shift): r.schedule.departure for r in day.routes if r.schedule and r.trip == 1}
        for day in (before, after)
    )
    return [
        f"{label} leaves at {clock(time)}, not {clock(was[label])}."
        for label, time in now.items()
        if time < was.get(label, time) and clock(time) != clock(was[label])
    ]


def blocked_text(route: Route, stop: str) -> str:
    """Which items must be moved to unload the stop; nothing if it comes off freely."""
    owners = Counter(item.customer for item in blocked_on(route).get(stop, ()))
    items = ", ".join(f"{counted(count, 'item')} of {owner}" for owner, count in owners.items())
    return items and f"To unload {stop}, first move {items}."


def sequence_text(day: Day, route: Route) -> str:
    """The stops in order; a star marks those that are not on their standing route."""
    return " > ".join(f"{stop}*" if stop in day.move_of else stop for stop in route.stops)


def routes_table(day: Day, instance: Instance) -> Table:
    """`instance` is the day's own, which has its goods and its hired vehicles."""
    table = route_tables.routes_table(instance, day.plan)
    table = table.without("route", "order", "overflow_risk", "vehicle", "trip", "sequence")
    titles = {"expected_length": "Distance"}
    columns = [replace(c, title=titles.get(c.key, c.title)) for c in table.columns]
    return Table(
        [Column("vehicle", "Vehicle"), *columns, Column("sequence", "Sequence")],
        [
            (day.route_label(route), *row, sequence_text(day, route))
            for route, row in zip(day.routes, table.rows, strict=True)
        ],
    )


def modes_table(days: Iterable[Day], instance: Instance) -> Table:
    columns = (
        Column("mode", "Mode"),
        Column("length", "Distance", ",.1f", instance.distance_unit),
        Column("cost", "Cost", ",.1f"),
        Column("vehicles", "Vehicles", "d"),
        Column("changed_route", "Moved", "d"),
        Column("unserved", "Unserved", "d"),
    )
    rows = [
        (d.mode.value, d.length, d.cost, d.vehicles, d.changed_route, len(d.missed)) for d in days
    ]
    return Table(columns, rows)
