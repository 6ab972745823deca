"""What an order has beyond its goods, in words."""

import datetime as dt

from engine.model import Customer
from engine.model.orders import members_of, numbers_of, part_of, since_of
from engine.model.priorities import NORMAL, priority_text


def numbers_text(visit: Customer) -> str:
    numbers = numbers_of(visit)
    word = "Order" if len(numbers) == 1 else "Orders"
    return f"{word} {', '.join(numbers)}" if numbers else ""


def part_text(visit: Customer) -> str:
    part = part_of(visit)
    return f"Part {part}" if part else ""


def carried_text(visit: Customer) -> str:
    orders = members_of(visit)
    if not (dates := [since for order in orders if (since := since_of(order))]):
        return ""
    first = dt.date.fromisoformat(min(dates))
    carried = "Carried" if len(dates) == len(orders) else "Partly carried"
    return f"{carried} over from {first:%a} {first}"


def urgency_text(visit: Customer) -> str:
    if visit.optional:
        return f"Optional, prize {visit.prize:,.10g}"
    return "" if visit.priority == NORMAL else f"Priority {priority_text(visit.priority)}"


def order_facts(visit: Customer) -> list[str]:
    """What a driver and a picker must know."""
    return [text for text in (part_text(visit), numbers_text(visit), carried_text(visit)) if text]


def short_marks(visit: Customer) -> list[str]:
    """For a narrow column."""
    part = part_of(visit)
    marks = (
        str(part) if part else "",
        "optional" if visit.optional else "",
        "" if visit.optional or visit.priority == NORMAL else _priority_word(visit.priority),
        "carried" if carried_text(visit) else "",
    )
    return [mark for mark in marks if mark]


def _priority_word(priority: float) -> str:
    text = priority_text(priority)
    return text if text.isalpha() else f"priority {text}"
