"""Chosen runs set side by side: their figures, their curves, and what makes them unlike."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.errors import InputError
from engine.model import Instance, listed
from engine.plan import Plan
from store.analysis.curves import Curve, mean_curves
from store.analysis.listing import have_costs, rules_text, runs_table, runs_text, shared_unit
from store.errors import ProjectError
from store.project.file import Project
from store.runs import Run, RunFilter, RunInputs, Status, get_plan, get_runs, list_runs, run_inputs
from store.text import amount, counted, risk_text
from store.text.tabular import Table

MAX_COMPARED = 500
_NOT_COMPARED = ("status", "vehicles_available", "proven_routes", "grid", "user", "queued_at")
_LATEST, _LATEST_OF_GRID = 20, 60


@dataclass(frozen=True)
class Entry:
    """A run with a plan. Its figures serve a table and a plot; the rest is read when needed."""

    project: Project
    run: Run

    @cached_property
    def plan(self) -> Plan:
        plan = get_plan(self.project, self.run.id)
        if plan is None:
            raise ProjectError(f"The plan of run {self.run.id} is missing.")
        return plan

    @cached_property
    def inputs(self) -> RunInputs:
        return run_inputs(self.project, self.run.id)

    @property
    def instance(self) -> Instance:
        return self.inputs.shown_with(self.plan).instance

    @property
    def version(self) -> str:
        return self.run.instance_label

    @property
    def approach(self) -> str:
        risk = self.run.options.risk
        return f"{self.run.method} risk {risk_text(risk)}" if risk else self.run.method

    @property
    def title(self) -> str:
        run = self.run
        length = amount(run.expected_length or 0.0, run.distance_unit, 1)
        facts = (f"Run {run.id}", self.version, run.scenario, self.approach, length)
        cost = () if run.expected_cost is None else (f"cost {run.expected_cost:,.1f}",)
        return " · ".join((*facts, *cost, counted(run.vehicles_used or 0, "vehicle")))


@dataclass(frozen=True)
class Comparison:
    entries: tuple[Entry, ...]
    left_out: tuple[Run, ...]  # they have no plan

    @property
    def unit(self) -> str:
        return shared_unit([entry.run for entry in self.entries])

    @property
    def measure(self) -> str:
        """What the plans are judged by, with its unit."""
        if have_costs(entry.run for entry in self.entries):
            return "Expected cost"
        return "Expected length" + (self.unit and f" ({self.unit})")

    @property
    def pending(self) -> list[Run]:
        return [run for run in self.left_out if not run.status.finished]

    @property
    def risk_varies(self) -> bool:
        return any(map(_has_several_risks, self.risk_groups()))

    def risk_groups(self) -> list[list[Entry]]:
        """Runs to simulate on the same days: those that differ in risk, else each instance's."""
        alike = self.grouped(lambda run: (run.version_id, run.scenario, run.options.rules))
        return list(filter(_has_several_risks, alike)) or self.grouped(lambda run: run.instance_id)

    def grouped(self, key: Callable[[Run], Hashable]) -> list[list[Entry]]:
        groups: dict[Hashable, list[Entry]] = {}
        for entry in self.entries:
            groups.setdefault(key(entry.run), []).append(entry)
        return list(groups.values())

    @property
    def like_for_like(self) -> bool:
        return not self.flags()

    def flags(self) -> list[str]:
        """Why the runs are not like for like."""
        aspects: list[tuple[str, Callable[[Entry], str]]] = [
            ("instances or versions", lambda entry: entry.version),
            ("loading rules", lambda entry: rules_text(entry.run.options.rules)),
        ]
        flags = []
        for aspect, describe in aspects:
            kinds = list(dict.fromkeys(map(describe, self.entries)))
            if len(kinds) > 1:
                flags.append(f"Not like for like: different {aspect} ({listed(kinds, 4)}).")
        return flags

    def warnings(self) -> list[str]:
        """The flags, and whatever else could make a figure mislead."""
        runs = [entry.run for entry in self.entries]
        cautions = {
            "No plan yet": self.pending,
            "Ended without a plan": [run for run in self.left_out if run.status.finished],
            "Over the fleet size": [run for run in runs if not run.within_fleet],
            "Not run to the end": [run for run in runs if run.status is not Status.DONE],
            "Overbooked, so the length leaves out repairs": [
                entry.run
                for entry in self.entries
                if entry.run.options.risk and entry.plan.overbooked
            ],
            "Optional orders are left out, and the cost does not count their prizes": [
                entry.run
                for entries in self.grouped(lambda run: run.version_id)
                if entries[0].inputs.instance.uses("prize")
                for entry in entries
                if entry.plan.unserved
            ],
        }
        return self.flags() + [
            f"{caution}: {runs_text(which)}." for caution, which in cautions.items() if which
        ]

    def table(self) -> Table:
        table = runs_table([entry.run for entry in self.entries])
        return table.without(*_NOT_COMPARED)

    def curves(self) -> list[Curve]:
        """The `measure` against p, a curve a method. Unlike runs never share a curve."""
        versions = {entry.version for entry in self.entries}
        rules = {entry.run.options.rules for entry in self.entries}

        def name(entry: Entry) -> str:
            version = f"{entry.version} " if len(versions) > 1 else ""
            rule = f" ({rules_text(entry.run.options.rules)})" if len(rules) > 1 else ""
            return f"{version}{entry.approach}{rule}"

        return mean_curves(
            (name(entry), round(entry.run.p, 6), entry.run.cost or 0.0) for entry in self.entries
        )


def compare(
    project: Project, run_ids: Sequence[int], earlier: Comparison | None = None
) -> Comparison:
    """Plans never change, so those in `earlier` are not read again."""
    chosen = tuple(dict.fromkeys(run_ids))
    if len(chosen) > MAX_COMPARED:
        raise InputError(f"That is {len(chosen):,} runs; compare {MAX_COMPARED} at most.")
    known = {entry.run: entry for entry in earlier.entries} if earlier else {}
    runs = get_runs(project, chosen)
    entries = (known.get(run) or Entry(project, run) for run in runs if run.has_plan)
    left_out = (run for run in runs if not run.has_plan)
    return Comparison(tuple(entries), tuple(left_out))


def latest_runs(project: Project, instance: str | None = None) -> list[int]:
    """The newest run, with others of its instance: those of its grid, else the latest."""
    newest = list_runs(project, RunFilter(instance=instance), limit=1)
    if not newest:
        return []
    grid = newest[0].grid if instance is None else None
    where = RunFilter(instance=newest[0].instance, grid=grid)
    runs = list_runs(project, where, limit=_LATEST if grid is None else _LATEST_OF_GRID)
    return [run.id for run in reversed(runs)]


def _has_several_risks(entries: Sequence[Entry]) -> bool:
    return len({entry.run.options.risk for entry in entries}) > 1
