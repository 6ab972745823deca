"""Two plans side by side: which routes correspond, and which customers changed route."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.dispatch.matching import best_matching
from engine.plan import Plan
from store.analysis.comparison import Entry
from store.text import counted
from store.text.route_tables import routes_table
from store.text.tabular import Column, Table

_COMPARED = ("route", "vehicle", "end", "stops", "expected_length", "expected_cost", "sequence")


class Change(NamedTuple):
    """Routes count from 1. None means that the customer is not in that plan."""

    customer: str
    first_route: int | None
    second_route: int | None


@dataclass(frozen=True)
class Differences:
    first: Entry
    second: Entry
    pairs: tuple[tuple[int | None, int | None], ...]  # corresponding route numbers
    changes: tuple[Change, ...]

    @property
    def summary(self) -> str:
        moved = sum(
            None not in (change.first_route, change.second_route) for change in self.changes
        )
        apart = len(self.changes) - moved
        both = len(_route_numbers(self.first.plan).keys() & _route_numbers(self.second.plan).keys())
        text = f"{moved:,} of {counted(both, 'customer')} changed route"
        return text + (f"; {apart:,} in one run only." if apart else ".")

    def routes_table(self) -> Table:
        """A star marks each stop that is not on the corresponding route."""
        changed = {change.customer for change in self.changes}
        first, second = (
            _side(entry, name, [pair[side] for pair in self.pairs], changed)
            for side, (entry, name) in enumerate(((self.first, "first"), (self.second, "second")))
        )
        rows = [(*one, *other) for one, other in zip(first.rows, second.rows, strict=True)]
        return Table([*first.columns, *second.columns], rows)

    def changes_table(self) -> Table:
        columns = (
            Column("customer", "Customer"),
            Column("name", "Name"),
            Column("first_route", f"In run {self.first.run.id}", "d"),
            Column("second_route", f"In run {self.second.run.id}", "d"),
            Column("joined", "Joined"),
        )
        known = {**self.first.instance.by_id, **self.second.instance.by_id}
        # The two runs number their routes differently, so a move can read "2, 2".
        joined = {
            new: f"old route {old}" if old else "a new route" for old, new in self.pairs if new
        }
        rows = [
            (id_, known[id_].name, first, second, joined.get(second or 0))
            for id_, first, second in self.changes
        ]
        return Table(columns, rows)


def differences(first: Entry, second: Entry) -> Differences:
    """Route numbers are arbitrary, so routes are paired to keep the most customers in place."""
    before, after = _route_numbers(first.plan), _route_numbers(second.plan)
    partner = best_matching(Counter((before[id_], after[id_]) for id_ in before if id_ in after))
    pairs: list[tuple[int | None, int | None]] = [
        (number, partner.get(number)) for number in range(1, len(first.plan.routes) + 1)
    ]
    taken = set(partner.values())
    pairs += [(None, n) for n in range(1, len(second.plan.routes) + 1) if n not in taken]
    changes = (
        Change(id_, before.get(id_), after.get(id_))
        for id_ in before | after
        if id_ not in before or id_ not in after or partner.get(before[id_]) != after[id_]
    )
    return Differences(first, second, tuple(pairs), tuple(changes))


def _route_numbers(plan: Plan) -> dict[str, int]:
    return {stop: number for number, route in enumerate(plan.routes, 1) for stop in route.stops}


def _side(entry: Entry, name: str, numbers: Sequence[int | None], changed: set[str]) -> Table:
    table = routes_table(entry.instance, entry.plan)
    table = table.only(*(column.key for column in table.columns if column.key in _COMPARED))
    columns = [replace(column, key=f"{name}_{column.key}") for column in table.columns]
    columns[0] = replace(columns[0], title=f"Run {entry.run.id} route")

    def row(number: int) -> tuple[object, ...]:
        stops = entry.plan.routes[number - 1].stops
        return *table.rows[number - 1][:-1], " > ".join("*" * (s in changed) + s for s in stops)

    return Table(columns, [row(number) if number else (None,) * len(columns) for number in numbers])
