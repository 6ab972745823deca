"""Probabilities from past days, and whether the standing plan's still hold."""

import datetime as dt
import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.model import Instance
from engine.model.weekdays import WEEKDAYS, WHOLE_WEEK, weekdays_text
from store.days.history import PastDay, open_days
from store.days.standing import StandingPlan, standing_plans, standing_week
from store.instances.versions import customers_added, instance_info, load_instance
from store.project.file import Project
from store.scenarios import Scenario, save_scenario
from store.text import counted

# Each customer starts with this many imaginary days on which they ordered as often as everybody.
_PRIOR_DAYS = 2

_RECENT_DAYS = 20
_FEWEST_DAYS = 5
_SURPRISE = 4.0  # standard deviations; the test is made every day, so it must rarely cry wolf
_MATTERS = 0.1
_CERTAINTY = 0.98  # even a customer with p = 1 has a holiday


@dataclass(frozen=True, slots=True)
class Learned:
    scenario: Scenario
    days: int
    summary: str

    @property
    def probabilities(self) -> Mapping[str, float]:
        return self.scenario.probabilities


def parse_weekday(text: str) -> int:
    """0 for Monday, from an English name or its first two letters or more."""
    start = text.strip().casefold()
    for number, name in enumerate(WEEKDAYS):
        if len(start) >= 2 and name.casefold().startswith(start):
            return number
    raise InputError(f"The weekday must be mon, tue, wed, thu, fri, sat or sun; not {text}.")


def learn_scenario(
    project: Project, instance: str, name: str, weekday: int | None = None
) -> Learned:
    """Store each customer's smoothed share of the recorded days since they were added."""
    with project.write():
        days = open_days(project, instance)
        chosen = [day for day in days if weekday in (None, day.date.weekday())]
        unit = "day" if weekday is None else WEEKDAYS[weekday]
        if not chosen:
            raise InputError(
                f"No {unit} of {instance} is recorded yet. Commit some days, or import past orders "
                "with L on the instance or `milkrun history import`."
            )
        counts = _counts(project, instance, days, chosen, load_instance(project, instance))
        ordered, possible = (sum(pair[side] for pair in counts.values()) for side in (0, 1))
        usual = (ordered + 1) / (possible + 2)
        probabilities = {
            id_: (orders + _PRIOR_DAYS * usual) / (chances + _PRIOR_DAYS)
            for id_, (orders, chances) in counts.items()
        }
        summary = (
            f"Learned from {counted(len(chosen), unit)}, {chosen[-1].date} to {chosen[0].date}"
        )
        scenario = save_scenario(
            project, instance, name, probabilities, learned=True, default=usual, note=summary
        )
    return Learned(scenario, len(chosen), summary)


def _counts(
    project: Project,
    name: str,
    days: Sequence[PastDay],
    chosen: Sequence[PastDay],
    instance: Instance,
) -> dict[str, tuple[int, int]]:
    """By customer: on how many `chosen` days they ordered, and on how many they could have.

    The customers of the first version were there before the instance was, so all days count for
    them. For the others, days count from when they were added, or from an earlier order.
    """
    added = customers_added(project, name)
    founded = instance_info(project, name, 1).created_at
    first_order = {id_: day.date for day in days for id_ in day.ordered}
    orders = Counter(id_ for day in chosen for id_ in day.ordered)
    taken = [(day.date, _taken_at(day)) for day in chosen]

    def chances(id_: str) -> int:
        if added[id_] == founded:
            return len(chosen)
        first = first_order.get(id_, dt.date.max)
        return sum(date >= first or moment >= added[id_] for date, moment in taken)

    return {id_: (orders[id_], chances(id_)) for id_ in instance.by_id}


def _taken_at(day: PastDay) -> dt.datetime:
    """When the day's orders were closed: at its commit, or at its end if that came first."""
    end = dt.datetime.combine(day.date, dt.time.max, dt.UTC)
    return end if day.revision is None else min(end, day.revision.created_at)


def drift_warning(project: Project, plan: StandingPlan) -> str | None:
    """How the latest days of its weekdays differ from its scenario, if by more than chance."""
    days = open_days(project, plan.instance_name)
    week = standing_week(project, plan.instance_name)
    own = {weekday for weekday, adoption in week.items() if adoption.id == plan.adoption.id}
    own = own or {*plan.adoption.weekdays}
    recent = [day for day in days if day.date.weekday() in own][:_RECENT_DAYS]
    if len(recent) < _FEWEST_DAYS:
        return None
    counts = _counts(project, plan.instance_name, days, recent, plan.standing.instance)
    expected = {
        id_: p for id_, p in plan.probabilities.items() if counts.get(id_, (0, 0))[1] == len(recent)
    }
    difference = _volume_drift(expected, recent) or _customer_drift(expected, counts, len(recent))
    which = "" if len(own) == len(WHOLE_WEEK) else f" ({weekdays_text(own)})"
    cure = "Plan the week again." if plan.adoption.run.week else "Learn a new scenario, and run it."
    return difference and (
        f"The last {len(recent)} days{which} do not match the standing plan's scenario: "
        f"{difference}. {cure}"
    )


def drift_warnings(project: Project, instance: str) -> str | None:
    """Of all its standing plans, each on a line."""
    warnings = (drift_warning(project, plan) for plan in standing_plans(project, instance))
    return "\n".join(filter(None, warnings)) or None


def _variance(p: float) -> float:
    return max(p * (1 - p), _CERTAINTY * (1 - _CERTAINTY))


def _volume_drift(expected: Mapping[str, float], days: Sequence[PastDay]) -> str | None:
    volumes = [sum(id_ in expected for id_ in day.ordered) for day in days]
    mean, planned = statistics.fmean(volumes), sum(expected.values())
    # Busy and quiet weekdays make days vary more than independent orders would.
    variance = max(statistics.variance(volumes), sum(map(_variance, expected.values())))
    if abs(mean - planned) <= max(_SURPRISE * math.sqrt(variance / len(days)), _MATTERS * planned):
        return None
    return f"{mean:.1f} orders a day against {planned:.1f}"


def _customer_drift(
    expected: Mapping[str, float], counts: Mapping[str, tuple[int, int]], days: int
) -> str | None:
    """Pearson's statistic over the customers, against its exact mean and variance."""
    rate = {id_: counts[id_][0] / days for id_ in expected}
    surprise = {id_: days * (rate[id_] - p) ** 2 / _variance(p) for id_, p in expected.items()}
    variance = sum(2 + (1 - 6 * v) / (days * v) for v in map(_variance, expected.values()))
    if sum(surprise.values()) <= len(expected) + _SURPRISE * math.sqrt(variance):
        return None
    worst = max(surprise, key=surprise.__getitem__)
    return f"{worst}, for one, ordered on {rate[worst]:.0%} of them against {expected[worst]:.0%}"
