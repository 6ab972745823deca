"""Every plan priced under every scenario: what if p is not what the plan was made for?

A plan's regret in a scenario is how much more it costs than the cheapest of the compared plans.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from engine.model import resolve_probabilities
from store.analysis.comparison import Comparison, Entry
from store.analysis.listing import RISK_COLUMN, risk_cell, runs_text, shared_unit
from store.analysis.pricing import expected_costs, expected_lengths
from store.project.file import Project
from store.runs import Run
from store.scenarios import Scenario, list_scenarios, load_scenario
from store.text import amount
from store.text.tabular import Column, Table

_TIE = 1e-9  # of a cost

Names = Mapping[int | None, str]  # by the id of a scenario's version


@dataclass(frozen=True)
class Priced:
    entry: Entry
    made_for: str
    lengths: tuple[float, ...]  # by scenario
    costs: tuple[float, ...]
    worst_regret: float | None  # None for an overbooked plan among others
    safest: bool


@dataclass(frozen=True)
class CrossTable:
    """The plans of one instance version: lengths on different versions say nothing of regret."""

    scenarios: tuple[str, ...]
    plans: tuple[Priced, ...]

    @property
    def label(self) -> str:
        return self.plans[0].entry.run.instance_label

    @property
    def by_cost(self) -> bool:
        """Whether costs differ from lengths."""
        return self.plans[0].entry.instance.has_costs

    @property
    def unit(self) -> str:
        return "" if self.by_cost else self.plans[0].entry.run.distance_unit

    @property
    def verdict(self) -> str:
        safest = [plan for plan in self.plans if plan.safest]
        runs = runs_text([plan.entry.run for plan in safest])
        regret = amount(safest[0].worst_regret or 0.0, self.unit, 1)
        return f"* Smallest worst-case regret{self._among()}: {regret}, by {runs}."

    def regrets(self, plan: Priced) -> list[tuple[str, float]]:
        """By scenario, what the plan loses against the best one."""
        best = np.min([one.costs for one in self.plans if one.worst_regret is not None], axis=0)
        return list(zip(self.scenarios, (plan.costs - best).tolist(), strict=True))

    def _among(self) -> str:
        fits = {plan.entry.plan.within_fleet for plan in self.plans}
        return " within the fleet" if len(fits) > 1 else ""


def cross_tables(
    project: Project, comparison: Comparison, p_values: Sequence[float] = ()
) -> list[CrossTable]:
    """The scenarios are those of the runs, those stored for the instance, and `p_values`."""
    groups = comparison.grouped(lambda run: run.version_id)
    stored = {name: list_scenarios(project, name) for name in {g[0].run.instance for g in groups}}
    used = {entry.run.scenario_version_id for group in groups for entry in group}
    names = _names(
        [*chain(*stored.values()), *(load_scenario(project, id_) for id_ in used if id_)]
    )
    return [
        _cross_table(
            group, _scenarios(group, p_values, stored[group[0].run.instance], names), names
        )
        for group in groups
    ]


def _names(scenarios: Sequence[Scenario]) -> Names:
    """A scenario that comes in several versions has the version in its name."""
    versions = Counter(id_ for id_, _ in {(each.id, each.version) for each in scenarios})
    return {
        each.version_id: f"{each.name} v{each.version}" if versions[each.id] > 1 else each.name
        for each in scenarios
    }


def _scenarios(
    entries: Sequence[Entry], p_values: Sequence[float], stored: Sequence[Scenario], names: Names
) -> dict[str, Mapping[str, float]]:
    instance = entries[0].inputs.instance
    candidates = [
        *((_made_for(entry.run, names), entry.inputs.probabilities) for entry in entries),
        *((f"p={p:g}", resolve_probabilities(instance, p)) for p in p_values),
        *((names[scenario.version_id], scenario.resolve(instance)) for scenario in stored),
    ]
    scenarios: dict[str, Mapping[str, float]] = {}
    for name, probabilities in candidates:
        if probabilities not in scenarios.values():
            while name in scenarios:  # a scenario may be named like a p
                name += "'"
            scenarios[name] = probabilities
    return dict(sorted(scenarios.items(), key=lambda named: sum(named[1].values())))


def _made_for(run: Run, names: Names) -> str:
    return names.get(run.scenario_version_id, run.scenario)


def _cross_table(
    entries: Sequence[Entry], scenarios: Mapping[str, Mapping[str, float]], names: Names
) -> CrossTable:
    chances, instance = list(scenarios.values()), entries[0].inputs.instance
    lengths = costs = np.array([expected_lengths(instance, e.plan, chances) for e in entries])
    if instance.has_costs:
        costs = np.array([expected_costs(instance, entry.plan, chances) for entry in entries])
    # An overbooked plan's length leaves out its repairs, so it cannot be the yardstick of others.
    ranked = _those_or_all(np.array([not entry.plan.overbooked for entry in entries]))
    regrets = (costs - costs[ranked].min(axis=0)).max(axis=1)
    eligible = ranked.copy()
    eligible[ranked] = _those_or_all(np.array([e.plan.within_fleet for e in entries])[ranked])
    safest = eligible & (regrets <= regrets[eligible].min() + _TIE * costs.max())
    plans = (
        Priced(
            entry,
            _made_for(entry.run, names),
            tuple(driven.tolist()),
            tuple(paid.tolist()),
            float(regret) if is_ranked else None,
            bool(is_safest),
        )
        for entry, driven, paid, regret, is_ranked, is_safest in zip(
            entries, lengths, costs, regrets, ranked, safest, strict=True
        )
    )
    return CrossTable(tuple(scenarios), tuple(plans))


def _those_or_all(chosen: np.ndarray) -> np.ndarray:
    return chosen if chosen.any() else ~chosen


def caption(crosses: Sequence[CrossTable]) -> str:
    unit = shared_unit([cross.plans[0].entry.run for cross in crosses])
    measure = (
        "cost" if any(cross.by_cost for cross in crosses) else f"length{unit and f' ({unit})'}"
    )
    return f"Expected {measure} of each plan under each scenario"


class _Star(Column):
    def text(self, value: object) -> str:
        return "*" if value else ""


def as_table(crosses: Sequence[CrossTable]) -> Table:
    """One table for all; a scenario that a version lacks is blank."""
    names = list(dict.fromkeys(name for cross in crosses for name in cross.scenarios))
    columns = (
        Column("run", "Run", "d"),
        Column("instance", "Instance"),
        Column("version", "Version", "d"),
        Column("method", "Method"),
        RISK_COLUMN,
        Column("made_for", "Made for"),
        Column("worst_regret", "Regret", ",.1f"),
        _Star("safest", "*"),
        *(Column(f"under {name}", name, ",.1f") for name in names),
    )
    rows = [
        (
            *_made(plan.entry.run),
            *(plan.made_for, plan.worst_regret, plan.safest),
            *map(dict(zip(cross.scenarios, plan.costs, strict=True)).get, names),
        )
        for cross in crosses
        for plan in cross.plans
    ]
    return Table(columns, rows)


def _made(run: Run) -> tuple[object, ...]:
    return run.id, run.instance, run.version, run.method, risk_cell(run.options)


def cross_to_data(cross: CrossTable) -> dict[str, object]:
    run = cross.plans[0].entry.run
    return {
        "instance": run.instance,
        "version": run.version,
        "scenarios": list(cross.scenarios),
        "plans": [
            {
                "run": plan.entry.run.id,
                "expected_lengths": list(plan.lengths),
                "expected_costs": list(plan.costs),
                "worst_regret": plan.worst_regret,
                "safest": plan.safest,
            }
            for plan in cross.plans
        ],
    }
