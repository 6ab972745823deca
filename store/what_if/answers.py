"""A what-if in figures and sentences, for commands, screens and files alike."""

import datetime as dt
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import NamedTuple

from engine.model import listed
from engine.serial import Data
from engine.standing.simulation import DayResult
from store.analysis.simulations import simulation_to_data
from store.text import amount, counted
from store.text.tabular import Column, Table
from store.what_if.questions import Variant
from store.what_if.records import Side, WhatIf

_STUDENT = (12.706, 4.303, 3.182, 2.776)  # at 97.5%, for 1 to 4 degrees of freedom

_LUCK_OF_PLANS = 0.015  # how far the cost differs between seeds alone; see docs/reports.md

UNCERTAINTY = (
    "± is how far a mean may be off by the choice of days, 19 times in 20. Both sides meet the "
    "same days, with the whole fleet on each."
)


class Mean(NamedTuple):
    value: float
    margin: float | None  # half of a 95% interval; one day gives none

    @classmethod
    def of(cls, values: Sequence[float]) -> "Mean":
        if (free := len(values) - 1) < 1:
            return cls(fmean(values), None)
        student = _STUDENT[free - 1] if free <= len(_STUDENT) else 1.96 + 2.4 / free + 3 / free**2
        return cls(fmean(values), student * stdev(values) / math.sqrt(len(values)))


class Figure(NamedTuple):
    key: str
    label: str
    before: Mean
    after: Mean
    change: Mean  # day by day, so that what the days have in common cancels


@dataclass(frozen=True)
class Answer:
    """One variant beside things as they are."""

    of: WhatIf
    variant: Variant
    before: Side
    after: Side

    @property
    def has_costs(self) -> bool:
        return self.before.has_costs and self.after.has_costs

    @property
    def measure(self) -> str:
        return "Cost" if self.has_costs else self._distance

    @property
    def _distance(self) -> str:
        return f"Distance ({self.of.distance_unit})" if self.of.distance_unit else "Distance"

    def cost(self, day: DayResult) -> float:
        return day.cost if self.has_costs else day.length

    @cached_property
    def days(self) -> list[tuple[dt.date, DayResult, DayResult]]:
        results = (side.simulation.results for side in (self.before, self.after))
        return list(zip(self.of.dates, *results, strict=True))

    @cached_property
    def failed(self) -> list[dt.date]:
        """The days that would leave more orders unserved than they do as things are."""
        return [date for date, before, after in self.days if after.unserved > before.unserved]

    @cached_property
    def figures(self) -> dict[str, Figure]:
        def figure(key: str, label: str, value: Callable[[DayResult], float]) -> Figure:
            before, after = ([value(day[side]) for day in self.days] for side in (1, 2))  # type: ignore[arg-type]
            change = [new - old for old, new in zip(before, after, strict=True)]
            return Figure(key, label, *map(Mean.of, (before, after, change)))

        return {own[0]: figure(*own) for own in self._measures()}

    def _measures(self) -> Iterator[tuple[str, str, Callable[[DayResult], float]]]:
        yield "cost", self.measure, self.cost
        if self.has_costs:
            yield "length", self._distance, lambda day: day.length
        yield "vehicles", "Vehicles", lambda day: day.vehicles
        if self.before.simulation.mean_hours is not None:
            yield "hours", "Hours", lambda day: sum(day.hours or ())
        yield "unserved", "Unserved orders", lambda day: day.unserved
        if any(before.forgone or after.forgone for _, before, after in self.days):
            yield "uncollected_prizes", "Uncollected prizes", lambda day: day.forgone
        yield "moved", "Stops moved", lambda day: day.moved

    @property
    def verdict(self) -> str:
        days, (change, margin) = len(self.days), self.figures["cost"].change
        what, base = "cost" if self.has_costs else "distance", self.figures["cost"].before.value
        if abs(change) <= math.hypot(margin or 0.0, _LUCK_OF_PLANS * base):
            money = f"The {what} shows no clear change."
        else:
            share = f" ({abs(change) / base:.1%})" if base else ""
            way = "higher" if change > 0 else "lower"
            size = amount(abs(change), "" if self.has_costs else self.of.distance_unit, 1)
            money = f"The {what} of a day would be {size}{share} {way}."
        if not self.failed:
            none = f"None of the {days:,} days would" if days > 1 else "The day would not"
            return f"{none} have failed. {money}"
        more = sum(max(after.unserved - before.unserved, 0) for _, before, after in self.days)
        return (
            f"{len(self.failed):,} of {counted(days, 'day')} would have failed, with "
            f"{counted(more, 'more order')} unserved. {money} It leaves those orders out."
        )

    @property
    def warnings(self) -> list[str]:
        found = list(self.after.warnings)
        if self.before.has_costs != self.after.has_costs:
            found.append("Only one of the fleets has costs, so distances are compared.")
        if short := sum(bool(before.unserved) for _, before, _ in self.days):
            found.append(f"As things are, orders stay unserved on {counted(short, 'day')} too.")
        return found

    def table(self) -> Table:
        columns = [Column("figure", "Mean of a day")]
        for key, title in (("before", "Now"), ("after", "What if"), ("change", "Change")):
            style = "+z,.2f" if key == "change" else ",.2f"
            columns += [Column(key, title, style), Column(f"{key}_margin", "±", ",.2f")]
        rows = [[f.label, *f.before, *f.after, *f.change] for f in self.figures.values()]
        return Table(columns, rows)

    def days_table(self, only_failed: bool = False) -> Table:
        measure = "Cost" if self.has_costs else "Distance"
        columns = [
            Column("date", "Date"),
            Column("weekday", "On"),
            Column("orders", "Orders", ",d"),
            Column("cost_before", f"{measure} now", ",.1f"),
            Column("cost_after", f"{measure} then", ",.1f"),
            Column("vehicles_before", "Vehicles now", ",d"),
            Column("vehicles_after", "Vehicles then", ",d"),
            Column("unserved_before", "Unserved now", ",d"),
            Column("unserved_after", "Unserved then", ",d"),
            Column("orders_unserved", "Which"),
        ]
        rows = [
            [
                *(date.isoformat(), f"{date:%a}", old.orders, self.cost(old), self.cost(new)),
                *(old.vehicles, new.vehicles, old.unserved, new.unserved),
                listed([*dict.fromkeys(new.missed)], 20) if new.missed else "",
            ]
            for date, old, new in self.days
            if not only_failed or date in self.failed
        ]
        return Table(columns, rows)

    def failed_table(self) -> Table:
        keys = (f"{key}_{side}" for key in ("cost", "vehicles") for side in ("before", "after"))
        return self.days_table(only_failed=True).without(*keys)

    def series(self) -> dict[str, dict[dt.date, float]]:
        return {
            "now": {date: self.cost(before) for date, before, _ in self.days},
            "what if": {date: self.cost(after) for date, _, after in self.days},
        }

    def to_data(self) -> Data:
        changes = {key: figure.change._asdict() for key, figure in self.figures.items()}
        return {
            "after": _side_data(self.after),
            "changes": changes,
            "failed_days": self.days_table(only_failed=True).records(),
            "verdict": self.verdict,
            "warnings": self.warnings,
        }


def answers(found: WhatIf) -> list[Answer]:
    """As far as they are worked out."""
    pairs = zip(found.inputs.variants[1:], found.sides[1:], strict=False)
    return [Answer(found, variant, found.sides[0], side) for variant, side in pairs]


def source(found: WhatIf) -> str:
    first, last = found.dates[0], found.dates[-1]
    span = str(first) if first == last else f"{first} to {last}"
    return f"{found.instance} v{found.version} · {counted(len(found.dates), 'day')}, {span}"


def verdict(found: WhatIf) -> str:
    """Of the whole, or why there is none."""
    own, wanted = answers(found), len(found.inputs.variants) - 1
    parts = [found.error]
    if len(own) < wanted and not found.error:
        parts = ["It was stopped." if found.status.finished else "It is being worked out."]
    if own and not found.in_turn:
        parts.append(own[0].verdict)
    elif own:
        spare = sorted((a for a in own if not a.failed), key=lambda a: a.figures["cost"].change[0])
        names, whole = listed([each.variant.vehicle for each in spare], 8), len(own) == wanted
        if not spare:
            parts.append(f"No vehicle{'' if whole else ' so far'} could go without days failing.")
        elif len(spare) == 1:
            parts.append(f"{names} could go: no day would have failed without it.")
        else:
            parts.append(f"Any one of these could go, the best saving first: {names}.")
    return " ".join(filter(None, parts))


def all_warnings(found: WhatIf) -> list[str]:
    """One that holds only for some vehicles' turns names each."""
    own = answers(found)
    lines = (
        said if all(said in other.warnings for other in own) else f"{each.variant.title}: {said}"
        for each in own
        for said in each.warnings
    )
    return list(dict.fromkeys(lines))


def vehicles_table(found: WhatIf) -> Table:
    """Each vehicle in turn. Figures are changes of the mean day."""
    own = answers(found)
    columns = [
        Column("vehicle", "Without"),
        Column("could_go", "Could go"),
        Column("failed_days", "Failed days", ",d"),
        Column("unserved", "Unserved", "+z,.2f"),
        Column("cost", own[0].measure if own else "Cost", "+z,.1f"),
        Column("cost_margin", "±", ",.1f"),
        Column("vehicles", "Vehicles", "+z,.2f"),
        Column("hours", "Hours", "+z,.1f"),
    ]
    rows = []
    for each in own:
        change = {key: figure.change.value for key, figure in each.figures.items()}
        row = [each.variant.vehicle, not each.failed, len(each.failed), change["unserved"]]
        rows.append([*row, *each.figures["cost"].change, change["vehicles"], change.get("hours")])
    return Table(columns, rows)


def listing(every: Sequence[WhatIf]) -> Table:
    columns = [
        Column("id", "No.", "d"),
        Column("instance", "Instance"),
        Column("question", "What if"),
        Column("days", "Days", ",d"),
        Column("failed_days", "Failed", ",d"),
        Column("change", "Change", "+z.1%"),
        Column("status", "Status"),
        Column("user", "User"),
        Column("asked_at", "Asked"),
    ]
    rows = []
    for each in every:
        failed = change = None
        if not each.in_turn and (own := answers(each)):
            cost, failed = own[0].figures["cost"], len(own[0].failed)
            change = cost.change.value / cost.before.value if cost.before.value else None
        row = [each.id, each.instance, each.title, len(each.dates), failed, change, each.state]
        rows.append([*row, each.user, each.created_at])
    return Table(columns, rows)


def what_if_to_data(found: WhatIf) -> Data:
    own = answers(found)
    data = {
        "id": found.id,
        "instance": found.instance,
        "version": found.version,
        "question": found.title,
        "status": found.status.value,
        "error": found.error,
        "dates": found.dates,
        "before": _side_data(found.sides[0]) if found.sides else None,
        "after": None,
    }
    if found.in_turn:
        each = ({"vehicle": a.variant.vehicle, "could_go": not a.failed} | a.to_data() for a in own)
        return data | {"vehicles": list(each)}
    return data | (own[0].to_data() if own else {})


def _side_data(side: Side) -> Data:
    """With all the keys of `simulate`."""
    absent = dict.fromkeys(("run", "scenario", "seed", "expected_length", "expected_cost"))
    return absent | {"recorded": True} | simulation_to_data(side.simulation)
