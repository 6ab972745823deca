"""What a committed day lists of its orders, so that they are found without decoding the day."""

import datetime as dt
import json

from sqlmodel import col, func, select

from engine.dispatch.day import Day
from engine.model.orders import orders_in
from engine.model.visits import OrderKey, keys_of
from store.errors import stored_content
from store.project.file import Project
from store.project.tables import DayRow, InstanceRow, to_json


def missed_text(day: Day) -> str | None:
    orders = (order for id_ in day.missed for order in orders_in(day.by_id[id_]))
    missed = [[order.customer, order.id] for order in orders if not order.optional]
    return to_json(missed) if missed else None


def numbers_text(day: Day) -> str | None:
    keys = keys_of(day.orders)
    return to_json([key if key.shared_number else key[:2] for key in keys]) if keys else None


def stored_keys(numbers: str, name: str) -> list[OrderKey]:
    """Those of a `numbers_text` with that id or number."""
    if to_json(name) not in numbers:
        return []
    return [OrderKey(*key) for key in json.loads(numbers) if name in key[1:]]


def days_with_number(project: Project, number: str) -> list[tuple[str, dt.date, OrderKey]]:
    """The instance and date of each revision that has the order, or a part of it."""
    query = select(col(InstanceRow.name), col(DayRow.date), col(DayRow.numbers)).join_from(
        DayRow, InstanceRow
    )
    with project.read() as session:
        rows = session.exec(query.where(func.instr(col(DayRow.numbers), to_json(number)) > 0)).all()
    with stored_content("days"):
        return [
            (name, date, key)
            for name, date, text in rows
            for key in stored_keys(text or "", number)
        ]
