"""A planned week as people see it, and adopting all its runs at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.model import Instance
from engine.model.weekdays import WEEKDAY_KEYS, WEEKDAYS, WHOLE_WEEK
from engine.plan import TypicalDay
from engine.serial import Data
from engine.serial.plans import typical_day_to_data
from store.days.drivers_changed import (
    DriverChange,
    changed_customers,
    changes_table,
    driver_changes,
)
from store.days.standing import (
    StandingPlan,
    adopt,
    adoptable,
    is_standing,
    on_weekday,
    standing_week,
)
from store.instances.versions import load_version
from store.project.file import Project
from store.runs import Run, RunFilter, Status, get_plan, get_run, list_runs
from store.text import counted
from store.text.routes import days_source
from store.text.tabular import Column, Table


@dataclass(frozen=True, slots=True)
class PlannedDay:
    weekday: int
    run: Run
    typical: TypicalDay | None  # until its run is done


@dataclass(frozen=True)
class Week:
    instance: Instance
    days: tuple[PlannedDay, ...]
    changes: tuple[DriverChange, ...]  # of the runs that have ended
    adopted: bool

    @property
    def runs(self) -> list[Run]:
        return sorted({day.run.id: day.run for day in self.days}.values(), key=lambda run: run.id)

    @property
    def finished(self) -> bool:
        return all(run.status.finished for run in self.runs)

    @property
    def adoptable(self) -> bool:
        return self.finished and all(
            r.has_plan and r.status is not Status.FAILED for r in self.runs
        )

    @property
    def fraction(self) -> float:
        return sum(run.fraction for run in self.runs) / len(self.runs)

    @property
    def basis(self) -> str:
        """What the figures are, and which days they come from."""
        sources: dict[str, list[str]] = {}
        for day in self.days:
            if day.typical is not None:
                text = days_source(day.typical.days, day.typical.source == "recorded")
                sources.setdefault(text, []).append(WEEKDAYS[day.weekday][:3])
        if not sources:
            return ""
        parts = [f"{text} ({', '.join(days)})" for text, days in sources.items()]
        source = next(iter(sources)) if len(sources) == 1 else "; ".join(parts)
        what = "cost" if self.instance.has_costs else "distance"
        return f"Means of steady days, from {source}. Four days in five have a {what} in the range."

    @property
    def warnings(self) -> list[str]:
        found = [
            f"Run {run.id} failed. {run.error}" for run in self.runs if run.status is Status.FAILED
        ]
        shares = {d.weekday: d.typical.unserved_share for d in self.days if d.typical}
        if short := [f"{max(s, 0.001):.1%} on {WEEKDAYS[d][:3]}" for d, s in shares.items() if s]:
            found.append(f"Some orders find no vehicle: {', '.join(short)}.")
        return found

    def table(self) -> Table:
        cost = (
            ("Cost", "") if self.instance.has_costs else ("Distance", self.instance.distance_unit)
        )
        columns = (
            Column("weekday", "Day"),
            Column("run", "Run", "d"),
            Column("orders", "Orders", ",.0f"),
            Column("vehicles", "Vehicles", ",.1f"),
            Column("hours", "Hours", ",.1f"),
            Column("cost", cost[0], ",.0f", cost[1]),
            Column("range", "Range"),
            Column("moved_share", "Moved", ".0%"),
            Column("changed_driver", "New driver", ",d"),
            Column("status", "Status"),
        )
        table = Table(columns, [self._row(day) for day in self.days])
        if all(run.status is Status.DONE for run in self.runs):
            table = table.without("status")
        return table if self.instance.timed else table.without("hours")

    def _row(self, day: PlannedDay) -> Sequence[object]:
        run = day.run
        figures: Sequence[object] = [None] * 6
        if (own := day.typical) is not None:
            range_ = f"{own.cost_low:,.0f}–{own.cost_high:,.0f}"
            figures = [own.orders, own.vehicles, own.hours, own.cost, range_, own.moved_share]
        changed = changed_customers(self.changes, day.weekday) if run.has_plan else None
        status = f"{run.fraction:.0%}" if run.status is Status.RUNNING else run.status.value
        return WEEKDAYS[day.weekday][:3], run.id, *figures, changed, status

    def to_data(self) -> Data:
        weekdays = {
            WEEKDAY_KEYS[day.weekday]: {
                "run": day.run.id,
                "status": day.run.status.value,
                "typical_day": day.typical and typical_day_to_data(day.typical),
                "changed_driver": changed_customers(self.changes, day.weekday),
            }
            for day in self.days
        }
        return {
            "instance": self.runs[0].instance,
            "weekdays": weekdays,
            "adopted": self.adopted,
            "changed_driver": changed_customers(self.changes),
            "changes": changes_table(self.changes).records(),
        }

    @property
    def title(self) -> str:
        return f"The week of {self.runs[0].instance_label}, in {counted(len(self.runs), 'plan')}"


def week_runs(project: Project, run: Run, own: bool = False) -> list[Run]:
    """Of its week, the latest for each group of weekdays; if asked, itself for its `own`."""
    if run.week is None:
        raise InputError(f"Run {run.id} is not part of a week. `milkrun plan` plans one.")
    where = RunFilter(instance=run.instance, week=run.week.first)
    runs = list_runs(project, where, descending=False)
    return list({each.weekdays: each for each in ([*runs, run] if own else runs)}.values())


def runs_by_weekday(project: Project, run: Run) -> dict[int, Run]:
    """The plan of each weekday, in the company that this run keeps.

    That is the standing plans if it is one of them, or else the other runs of its week.
    """
    week = {day: adoption.run for day, adoption in standing_week(project, run.instance).items()}
    if run.id not in {each.id for each in week.values()}:
        own = week_runs(project, run, own=True) if run.week else [run]
        ready = (each for each in own if each.id == run.id or each.status is Status.DONE)
        week = {day: each for each in ready for day in each.weekdays}
    return {day: on_weekday(week, day) for day in WHOLE_WEEK}


def read_week(project: Project, run_id: int, earlier: Week | None = None) -> Week:
    """By any of its runs. While the same runs have ended, their figures are those of `earlier`."""
    runs = week_runs(project, get_run(project, run_id))
    ended = [run for run in runs if run.status.finished and run.has_plan]
    adopted = all(is_standing(project, run, run.weekdays) for run in runs)
    known = {d.run.id: d.typical for d in earlier.days if d.run.has_plan} if earlier else {}
    if earlier and known.keys() == {run.id for run in ended} and not earlier.finished:
        changes = earlier.changes
    else:
        own = [(run, run.week.weekdays) for run in ended if run.week]
        changes = tuple(driver_changes(project, own)) if own else ()
    for run in ended:
        if run.id not in known and (plan := get_plan(project, run.id)):
            known[run.id] = plan.typical_day
    days = (
        PlannedDay(weekday, run, known.get(run.id))
        for run in runs
        for weekday in (run.week.weekdays if run.week else ())
    )
    instance = load_version(project, runs[0].version_id)
    return Week(instance, tuple(sorted(days, key=lambda day: day.weekday)), changes, adopted)


def find_latest_week(project: Project, instance: str) -> int | None:
    """A run of the week that was planned last."""
    runs = list_runs(project, RunFilter(instance=instance, of_weeks=True), limit=1)
    return runs[0].id if runs else None


def latest_week(project: Project, instance: str) -> int:
    if (run_id := find_latest_week(project, instance)) is not None:
        return run_id
    raise InputError(f"No week of {instance} is planned yet. `milkrun plan` plans one.")


def adopt_week(project: Project, runs: Sequence[Run]) -> list[StandingPlan]:
    """All or none."""
    for run in runs:
        adoptable(project, run.id)
    with project.write():
        return [adopt(project, run.id) for run in runs]
