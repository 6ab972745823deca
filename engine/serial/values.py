"""Exact amounts as JSON numbers."""

from decimal import Decimal
from typing import Any

from engine.model import Amounts, plain

Data = dict[str, Any]


def number(amount: Decimal) -> int | float:
    """A size or weight as a JSON number."""
    return int(amount) if amount == int(amount) else float(amount)


def amount(value: float | str) -> Decimal:
    return plain(Decimal(str(value)))


def amounts_to_data(amounts: Amounts) -> Data:
    return {name: number(value) for name, value in amounts}
