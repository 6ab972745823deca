"""Who ordered on past days, whether those were dispatched here or imported."""

import datetime as dt
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

from sqlalchemy import func
from sqlmodel import col, select

from engine.errors import InputError
from engine.model import (
    MAX_ITEMS_PER_CUSTOMER,
    Customer,
    Dimension,
    Instance,
    goods_fields,
    listed,
)
from store.days.commits import Revision, day_of, list_revisions
from store.days.orders import in_terms_of, in_unit
from store.errors import stored_content
from store.identity import storable
from store.instances.versions import instance_info, load_instance, load_version, stored_units
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import DayRow, HistoryRow, to_json
from store.text import counted

if TYPE_CHECKING:
    from store.formats.readers.history import OrderSize

# By customer: its count, amounts with their units, service time, vehicle and driver.
_Sizes = dict[str, dict[str, str | float]]


@dataclass(frozen=True, slots=True)
class PastDay:
    date: dt.date
    ordered: tuple[str, ...]
    revision: Revision | None = None  # none for imported orders
    file: int | None = None  # the import that they come from


@dataclass(frozen=True, slots=True)
class Imported:
    days: int  # new or changed
    orders: int
    warnings: tuple[str, ...]

    @property
    def summary(self) -> str:
        if not self.days:
            return "Nothing new: these days are recorded already."
        return f"Imported {counted(self.orders, 'order')} on {counted(self.days, 'day')}."


def history_mark(project: Project) -> list[int]:
    """With this, `past_days` gives the days as they are now, whatever is recorded later."""
    with project.read() as session:
        return [session.exec(select(func.max(row.id))).one() or 0 for row in (HistoryRow, DayRow)]


def past_days(
    project: Project, instance: str, *, revisions: bool = False, mark: Sequence[int] | None = None
) -> list[PastDay]:
    """The newest first. A committed day counts over an import, a later import over an earlier."""
    last_file, last_day = mark or (math.inf, math.inf)
    with project.read() as session:
        files = session.exec(
            select(HistoryRow.id, HistoryRow.content)
            .where(HistoryRow.instance_id == instance_info(project, instance).id)
            .order_by(col(HistoryRow.id))
        ).all()
    stored = list_revisions(project, instance)
    committed = [PastDay(r.date, r.ordered, r) for r in stored if r.id <= last_day]
    with stored_content(f"order history of {instance}"):
        imported = [
            PastDay(dt.date.fromisoformat(date), tuple(ids), file=file)
            for file, content in files
            if file <= last_file
            for date, ids in json.loads(content).items()
        ]
    days = list({day.date: day for day in (*imported, *reversed(committed))}.values())
    if revisions:
        days = [*committed, *(day for day in days if day.revision is None)]
    return sorted(days, key=lambda day: day.date, reverse=True)


def open_days(project: Project, instance: str, mark: Sequence[int] | None = None) -> list[PastDay]:
    """As `past_days`. A day without orders was closed, and says nothing of the others."""
    return [day for day in past_days(project, instance, mark=mark) if day.ordered]


def past_orders(
    project: Project, name: str, instance: Instance, most: int, mark: Sequence[int] | None = None
) -> list[tuple[dt.date, tuple[Customer, ...]]]:
    """The latest days' orders in the sizes that they had, and in the units of `instance`.

    Closed days are left out, and so are imported orders of those who are no customers of it.
    """
    days = open_days(project, name, mark)[:most]
    sizes, by_key = _stored_sizes(project, days), {_key(d): d for d in _dimensions(instance)}
    by_units: dict[str, Instance] = {}  # one version for all that count alike: loading is slow

    @cache  # most orders are the same from day to day
    def converted(order: Customer, units: str) -> Customer:
        return in_terms_of(instance, order, by_units[units])

    def orders(day: PastDay) -> tuple[Customer, ...]:
        if day.revision is not None:
            version_id, ordered = day.revision.version_id, day_of(project, day.revision).orders
            if (units := stored_units(project, version_id)) not in by_units:
                by_units[units] = load_version(project, version_id)
            return tuple(converted(order, units) for order in ordered)
        usual, _ = usual_orders(day, instance)
        with stored_content(f"order history of {name}"):
            return tuple(_sized(c, sizes[day.date].get(c.id, {}), by_key) for c in usual)

    return [(day.date, orders(day)) for day in days]


def served_by(
    project: Project, days: Sequence[PastDay]
) -> dict[dt.date, dict[str, tuple[str, str]]]:
    """The vehicle and the driver that imported orders name, by customer. One may be blank."""
    with stored_content("order history"):
        return {
            date: {
                id_: (str(size.get("vehicle", "")), str(size.get("driver", "")))
                for id_, size in sizes.items()
                if "vehicle" in size or "driver" in size
            }
            for date, sizes in _stored_sizes(project, days).items()
        }


def _stored_sizes(project: Project, days: Sequence[PastDay]) -> dict[dt.date, _Sizes]:
    files = {day.file for day in days if day.file}
    with stored_content("order history"):
        with project.read() as session:
            texts = {id_: session.get_one(HistoryRow, id_).sizes for id_ in files}
        sizes = {id_: json.loads(text or "{}") for id_, text in texts.items()}
    return {day.date: sizes[day.file].get(str(day.date), {}) for day in days if day.file}


def _sized(usual: Customer, size: Mapping[str, Any], by_key: Mapping[str, Dimension]) -> Customer:
    """What the past order does not say is as usual. A count repeats the usual items in turn."""
    amounts = {dimension: dimension.amount(usual) for dimension in by_key.values()}
    for key in (stated := by_key.keys() & size.keys()):
        amount, _, was = size[key].partition(" ")
        amounts[by_key[key]] = in_unit(Decimal(amount), was, by_key[key].unit)
    own = goods_fields(amounts) if stated else {}
    if "count" in size:
        own["items"] = tuple(islice(cycle(usual.items), min(size["count"], MAX_ITEMS_PER_CUSTOMER)))
    if "service" in size:
        own["service"] = size["service"]
    return replace(usual, **own) if own else usual


def _size_data(size: "OrderSize", instance: Instance) -> dict[str, str | float]:
    """Amounts are kept with their units, which a later version of the instance may change."""
    amounts = size.by_dimension
    data = {_key(d): d.figure(amounts[d.name]) for d in _dimensions(instance) if d.name in amounts}
    others = {
        "count": size.count,
        "service": size.service,
        "vehicle": size.vehicle or None,
        "driver": size.driver or None,
    }
    return {**data, **{key: value for key, value in others.items() if value is not None}}


def _dimensions(instance: Instance) -> list[Dimension]:
    """Weight, volume and pickups too, where no usual order has any."""
    further = [dimension for dimension in instance.dimensions if dimension.is_further]
    return [
        Dimension("weight", instance.weight_unit),
        Dimension("volume", instance.volume_unit),
        Dimension("pickup", instance.weight_unit),
        Dimension("pickup volume", instance.volume_unit),
        *further,
    ]


def _key(dimension: Dimension) -> str:
    return f"load: {dimension.name}" if dimension.is_further else dimension.name


def latest_revisions(days: Sequence[PastDay]) -> list[Revision]:
    """Of what `past_days` lists, the revision that counts on each date, the oldest date first."""
    return list({day.date: day.revision for day in reversed(days) if day.revision}.values())


def usual_orders(day: PastDay, instance: Instance) -> tuple[list[Customer], list[str]]:
    """The customers of an earlier day with their usual goods, and a warning about the others."""
    gone = [id_ for id_ in day.ordered if id_ not in instance.by_id]
    warnings = [f"Left out, as one-off stops or former customers: {listed(gone)}."] if gone else []
    return [instance.by_id[id_] for id_ in day.ordered if id_ in instance.by_id], warnings


def past_day(project: Project, instance: str, date: dt.date) -> PastDay:
    for day in past_days(project, instance):
        if day.date == date:
            return day
    raise InputError(f"No orders of {instance} are recorded for {date}.")


def import_history(
    project: Project,
    instance: str,
    days: Mapping[dt.date, Sequence[str]],
    source: str,
    sizes: "Mapping[dt.date, Mapping[str, OrderSize]] | None" = None,
) -> Imported:
    """Record past orders. The days that are recorded already, with the same orders, are skipped."""
    with project.write() as session:
        known = {day.date: day for day in past_days(project, instance)}
        latest, before = load_instance(project, instance), _stored_sizes(project, [*known.values()])
        sized = {
            date: {id_: _size_data(own[id_], latest) for id_ in days[date] if id_ in own}
            for date, own in (sizes or {}).items()
        }
        changed = {
            date: list(ids)
            for date, ids in sorted(days.items())
            if date not in known
            or set(ids) != set(known[date].ordered)
            or (date in before and sized.get(date, before[date]) != before[date])
        }
        dispatched = [date for date in changed if date in known and known[date].revision]
        for date in dispatched:
            del changed[date]
        orders = sum(map(len, changed.values()))
        if changed:
            info, source = instance_info(project, instance), storable(source)
            content = to_json({date.isoformat(): ids for date, ids in changed.items()})
            row = HistoryRow(instance_id=info.id, source=source, content=content)
            if own := {date.isoformat(): sized[date] for date in changed if sized.get(date)}:
                row.sizes = to_json(own)
            summary = f"{instance}: {counted(orders, 'order')} on {counted(len(changed), 'day')}"
            record(session, Kind.HISTORY, f"{summary} ({source})", row, instance_id=info.id)
    remarks = {
        "These days were dispatched with other orders, and stay as they are": dispatched,
        "These days replace those of an earlier import": [d for d in changed if d in known],
        "These dates lie in the future": [d for d in changed if d > dt.date.today()],
    }
    warnings = (
        f"{text}: {listed([*map(str, dates)], 5)}." for text, dates in remarks.items() if dates
    )
    return Imported(len(changed), orders, tuple(warnings))
