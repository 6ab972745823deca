"""The figures that every view of a report adds up."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

ITEMS = "items"  # counted beside the load dimensions
_SUMS = (
    *("shifts", "trips", "stops", "orders", "length", "minutes", "overtime", "saving"),
    *("fill", "filled", "regular", "usual", "unserved", "skipped", "recorded", "failed", "late"),
)


@dataclass(slots=True)
class Figures:
    """Planned, but for the last three, which outcomes record."""

    costs: dict[dt.date, float] = field(default_factory=dict)
    amounts: dict[str, Decimal] = field(default_factory=dict)  # by `amount_key`
    shifts: int = 0
    trips: int = 0
    stops: int = 0
    orders: int = 0  # of those stops
    length: float = 0.0
    minutes: float = 0.0
    overtime: float = 0.0  # minutes
    saving: float = 0.0  # from dropping a customer
    fill: float = 0.0  # summed over
    filled: int = 0  # the trips that have a limit
    regular: int = 0  # stops that have a usual driver
    usual: int = 0  # and those that got that driver
    unserved: int = 0
    skipped: int = 0  # optional stops that did not pay
    recorded: int = 0  # stops with an outcome
    failed: int = 0
    late: int = 0

    @property
    def cost(self) -> float:
        return sum(self.costs.values(), 0.0)

    def add_cost(self, date: dt.date, cost: float) -> None:
        self.costs[date] = self.costs.get(date, 0.0) + cost

    def add_amounts(self, amounts: Mapping[str, Decimal]) -> None:
        for key, amount in amounts.items():
            self.amounts[key] = self.amounts.get(key, 0) + amount

    @classmethod
    def total(cls, parts: Iterable["Figures"]) -> "Figures":
        parts = list(parts)
        sums: dict[str, Any] = {name: sum(getattr(part, name) for part in parts) for name in _SUMS}
        whole = cls(**sums)
        for part in parts:
            whole.add_amounts(part.amounts)
            for date, cost in part.costs.items():
                whole.add_cost(date, cost)
        return whole
