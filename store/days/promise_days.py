"""The days that the promise of a run rests on."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from engine.model import Customer, Instance
from engine.model.weekdays import Weekdays
from engine.plan import FEWEST_MADE_UP_DAYS, FEWEST_RECORDED_DAYS, TypicalDay
from engine.standing.week.learning import learn_week
from engine.standing.week.made_up import MadeUpDays
from store.days.history import past_days
from store.days.recorded import customers_since, recorded_days
from store.project.file import Project
from store.runs import Run, run_mark
from store.scenarios import load_scenario

_MOST_RECORDED = 20  # since somebody is waiting
_MOST_ORDERS, _FEWEST_DAYS = 10_000, 2  # of all days together; large days differ little by chance


def affordable(days: Sequence[Sequence[Customer]]) -> Sequence[Sequence[Customer]]:
    """All, or if that would take too long, some that are evenly spread from quiet to busy."""
    count = max(_FEWEST_DAYS, _MOST_ORDERS * len(days) // max(1, sum(map(len, days))))
    if count >= len(days):
        return days
    by_size = sorted(days, key=len)
    return [by_size[(2 * index + 1) * len(days) // (2 * count)] for index in range(count)]


class PromiseDays:
    """On these weekdays. A run for another demand than the past's is judged on that demand."""

    def __init__(self, project: Project, run: Run, instance: Instance, weekdays: Weekdays) -> None:
        self._project, self._run, self._instance, self._weekdays = project, run, instance, weekdays
        version = run.scenario_version_id
        scenario = None if version is None else load_scenario(project, version)
        self._learned_at = scenario.created_at if scenario and scenario.kind == "learned" else None
        like_the_past = bool(self._learned_at) or not (scenario or run.uniform)
        self._history = recorded_days(project, run.instance, instance) if like_the_past else []
        self.by_weekday = like_the_past and (bool(self._history) or instance.uses("days"))

    def accepts(self, stored: TypicalDay) -> bool:
        """Whether the figures that the run has found are as good as any to be had now."""
        if not stored.is_promise or self._weekdays != self._run.weekdays:
            return False
        if stored.source == "recorded":
            return bool(self._run.week) or not self._learned_at  # else its chances knew them
        return not self.recorded and (bool(self._run.week) or not self.by_weekday)

    @cached_property
    def recorded(self) -> list[Sequence[Customer]]:
        """The latest that neither the run nor its scenario knew, if there are enough."""
        project, run, history = self._project, self._run, self._history
        mark = run_mark(project, run.id)
        seen = {day.date for day in past_days(project, run.instance, mark=mark)} if mark else set()
        if self._learned_at and not (run.week and mark):
            seen |= {day.date for day in history if day.date <= self._learned_at.date()}
        days = [d.orders for d in history if d.weekday in self._weekdays and d.date not in seen]
        return [*days[-_MOST_RECORDED:]] if len(days) >= FEWEST_RECORDED_DAYS else []

    def made_up(self, chances: Mapping[str, float]) -> list[Sequence[Customer]]:
        """Like each weekday where those are known, since the average of all may never come."""
        instance, history, wanted = self._instance, self._history, {*self._weekdays}
        parts = []
        if self.by_weekday:
            since = customers_since(self._project, self._run.instance)
            for group in learn_week(instance, history, since):
                if own := tuple(sorted(wanted.intersection(group.weekdays))):
                    parts.append((own, group.chances))
        parts = parts or [(self._weekdays, chances)]
        a_weekday = FEWEST_MADE_UP_DAYS / sum(len(own) for own, _ in parts)
        days: list[Sequence[Customer]] = []
        for own, its in parts:
            source = MadeUpDays(instance, its, self._run.options.rules, history, own)
            days += source.days(math.ceil(round(a_weekday * len(own), 6)), "typical")
        return days
