"""Days in tables and sentences, for commands and screens alike."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.dispatch.check import check_day
from engine.dispatch.day import Day, DayRoute, Move
from engine.dispatch.serial import day_to_data
from engine.model import MAX_CUSTOMERS, Customer, Instance
from engine.roads import estimate_warning, with_orders, without_roads
from engine.serial import Data
from store.days.commits import CommittedDay, Revision
from store.days.history import PastDay, latest_revisions
from store.days.standing import Adoption, StandingPlan
from store.errors import stored_content
from store.formats.readers.plausibility import far_places
from store.formats.values.dates import parse_date
from store.formats.writers.documents import Papers
from store.text import counted
from store.text.tabular import Column, Table

_NEARBY = {"yesterday": -1, "today": 0, "tomorrow": 1}


def day_named(text: str) -> dt.date:
    """The date that somebody typed, which may be `today`, `tomorrow` or `yesterday`."""
    offset = _NEARBY.get(text.strip().casefold())
    return parse_date(text) if offset is None else dt.date.today() + dt.timedelta(days=offset)


def date_text(date: dt.date) -> str:
    """With the weekday, which is how a wrong date gets noticed."""
    words = [word for word, offset in _NEARBY.items() if (date - dt.date.today()).days == offset]
    return f"{date:%a} {date}" + (f" ({words[0]})" if words else "")


def distance_text(length: float, instance: Instance, sign: str = "") -> str:
    return f"{length:{sign},.1f} {instance.distance_unit}".rstrip()


def day_summary(day: Day, instance: Instance) -> str:
    counts = {
        "on another route": day.changed_route,
        "not in the standing plan": len(day.moves) - day.changed_route,
        "unserved": len(day.unserved),
    }
    return (
        f"{counted(len(day.route_of), 'stop')} on {counted(day.vehicles, 'vehicle')}, "
        + distance_text(day.length, instance)
        + "".join(f", {count} {what}" for what, count in counts.items() if count)
    )


def far_stops(day: Day, instance: Instance) -> list[str]:
    """A warning for each one-off stop whose position is probably a slip."""
    if not (one_offs := {o.id: o for o in day.served if o.id not in instance.by_id}):
        return []
    customers = (*one_offs.values(), *instance.customers)[:MAX_CUSTOMERS]
    today = replace(without_roads(instance), customers=customers)
    return [warning for _, warning in far_places(today, one_offs)]


def estimated_roads(day: Day, instance: Instance) -> list[str]:
    """A warning if some of the day's distances are not the road server's."""
    warning = estimate_warning(with_orders(instance, day.served)) if instance.roads else None
    return [warning] if warning else []


def floor_use(day: Day, route: DayRoute, instance: Instance) -> float | None:
    return instance.fleet.floor_use(day.by_id[stop].area for stop in route.stops)


def sequence_text(day: Day, route: DayRoute) -> str:
    """The stops in order; a star marks those that are not on their standing route."""
    return " > ".join(f"{stop}*" if stop in day.move_of else stop for stop in route.stops)


def routes_table(day: Day, instance: Instance) -> Table:
    columns = (
        Column("vehicle", "Vehicle"),
        Column("stops", "Stops", "d"),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("floor_use", "Floor", ".0%"),
        Column("length", "Distance", ",.1f", instance.distance_unit),
        Column("sequence", "Sequence"),
    )
    rows = [
        (
            *(day.label(route.number), len(route.stops), route.weight),
            *(floor_use(day, route, instance), route.length, sequence_text(day, route)),
        )
        for route in day.routes
    ]
    return Table(columns, rows)


def modes_table(days: Iterable[Day], instance: Instance) -> Table:
    columns = (
        Column("mode", "Mode"),
        Column("length", "Distance", ",.1f", instance.distance_unit),
        Column("vehicles", "Vehicles", "d"),
        Column("changed_route", "Change route", "d"),
        Column("unserved", "Unserved", "d"),
    )
    rows = [(d.mode.value, d.length, d.vehicles, d.changed_route, len(d.unserved)) for d in days]
    return Table(columns, rows)


def history_table(days: Sequence[PastDay], instance: Instance) -> Table:
    columns = (
        Column("date", "Date"),
        Column("orders", "Orders", "d"),
        Column("mode", "Mode"),
        Column("revision", "Rev", "d"),
        Column("vehicles", "Vehicles", "d"),
        Column("length", "Driven", ",.1f", instance.distance_unit),
        Column("expected_length", "Expected", ",.1f", instance.distance_unit),
        Column("moved", "Moved", "d"),
        Column("unserved", "Unserved", "d"),
        Column("run", "Run", "d"),
        Column("user", "By"),
        Column("reason", "Reason"),
    )
    rows = [(day.date.isoformat(), len(day.ordered), *_figures(day.revision)) for day in days]
    return Table(columns, rows)


def _figures(revision: Revision | None) -> tuple[object, ...]:
    if revision is None:
        return ("imported", *[None] * 9)
    return (
        *(revision.mode, revision.number, revision.vehicles, revision.length),
        *(revision.expected_length, revision.moved, revision.unserved, revision.run_id),
        *(revision.user, revision.reason),
    )


def driven_summary(days: Sequence[PastDay], instance: Instance) -> str:
    """Driven against expected distance over the committed days; nothing without one."""
    if not (latest := latest_revisions(days)):
        return ""
    driven = sum(revision.length for revision in latest) / len(latest)
    expected = sum(revision.expected_length for revision in latest) / len(latest)
    return (
        f"Over {counted(len(latest), 'day')}: {distance_text(driven, instance)} driven a day, "
        f"{distance_text(expected, instance)} expected"
        + (f" ({driven / expected - 1:+z.0%})" if expected else "")
    )


def adoptions_table(adoptions: Sequence[Adoption], instance: Instance) -> Table:
    columns = (
        Column("run", "Run", "d"),
        Column("standing", "Standing"),
        Column("adopted_at", "Adopted"),
        Column("user", "By"),
        Column("version", "Version", "d"),
        Column("scenario", "Scenario"),
        Column("expected_length", "Expected", ",.1f", instance.distance_unit),
        Column("routes", "Routes", "d"),
    )
    rows = [
        (
            *(a.run.id, a is adoptions[0], a.created_at, a.user, a.run.version, a.run.scenario),
            *(a.run.expected_length, a.run.vehicles_used),
        )
        for a in adoptions
    ]
    return Table(columns, rows)


def day_data(plan: StandingPlan, date: dt.date, day: Day, revision: Revision | None) -> Data:
    """A day's JSON. A preview has no revision."""
    return day_to_data(day) | {
        "instance": plan.instance_name,
        "date": date.isoformat(),
        "standing_run": plan.run_id,
        "committed": revision is not None,
        "revision": revision and revision.number,
        "reason": revision and revision.reason,
        "user": revision and revision.user,
    }


def day_papers(committed: CommittedDay) -> Papers:
    """What driver sheets and the other exports of a day are made from."""
    day, plan, revision = committed.day, committed.plan, committed.revision
    with stored_content(f"day {revision.date}"):
        check_day(plan.standing, day)
    return Papers(
        instance=plan.standing.with_orders(day.served),
        plan=day.plan,
        title=f"{plan.instance_name} · {revision.date} · revision {revision.number}",
        numbers=tuple(r.number if r.number <= day.fleet.standing else None for r in day.routes),
        labels=tuple(day.label(route.number) for route in day.routes),
        notes={move.customer: _note(move, day.by_id[move.customer], plan) for move in day.moves},
        unserved={day.by_id[id_]: why for id_, why in day.why_unserved.items()},
        usual=plan.standing.instance,
        data=day_data(plan, revision.date, day, revision),
    )


def _note(move: Move, order: Customer, plan: StandingPlan) -> str:
    """The driver has not been there before, so the sheet says where it is."""
    if (at := order.position) is None or not plan.standing.instance.geographic:
        return move.remark
    return f"{move.remark}; at {at.y:.5f}, {at.x:.5f}"
