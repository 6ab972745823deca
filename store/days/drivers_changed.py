"""Who gets another usual driver when a run is adopted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from engine.dispatch.day import Standing
from engine.model import Instance
from engine.model.weekdays import WHOLE_WEEK, Weekdays, weekdays_text
from engine.standing.week.brief import usual_before
from engine.standing.week.recorded import RecordedDay
from store.days.recorded import recorded_days
from store.days.standing import on_weekday, standing_week
from store.instances.versions import load_instance
from store.project.file import Project
from store.runs import Run, get_plan, run_inputs
from store.text import counted
from store.text.tabular import Column, Table

_RARELY = 0.03  # who is less likely to order on a weekday has no usual driver on it


@dataclass(frozen=True, slots=True)
class DriverChange:
    customer: str
    name: str
    weekdays: Weekdays
    before: str  # the vehicle, with its driver if that is known
    after: str


class _Driver(NamedTuple):
    key: str  # a driver who changes vehicle stays the same
    label: str


def driver_changes(project: Project, runs: Sequence[tuple[Run, Weekdays]]) -> list[DriverChange]:
    """Of runs of one instance, each on these weekdays: against the standing plans, or else the
    vehicles that past orders name. A run that is adopted is set against what stood before it.
    """
    name = runs[0][0].instance
    instance, week = load_instance(project, name), standing_week(project, name)

    @cache
    def planned(run: Run) -> Mapping[str, _Driver]:
        plan = get_plan(project, run.id)
        return _standing_drivers(Standing(instance, plan, run.options.rules)) if plan else {}

    @cache
    def history() -> Sequence[RecordedDay]:
        return recorded_days(project, name, instance)

    def before(run: Run, weekdays: Weekdays, weekday: int) -> Mapping[str, _Driver]:
        stood = week
        if weekday in week and week[weekday].run.id == run.id:
            # A week is adopted run by run, and its other weekdays lend this one no plan.
            alike = [a.id for a in week.values() if _of_one_week(a.run, run)]
            stood = standing_week(project, name, min(alike))
        if stood:
            return planned(on_weekday(stood, weekday).run)
        driven = usual_before(history(), weekdays, {})[weekdays.index(weekday)]
        return {customer: _driver(instance, id_) for customer, id_ in driven.items()}

    found: dict[tuple[str, str, str], list[int]] = {}
    for run, weekdays in runs:
        chances = run_inputs(project, run.id).probabilities
        least = min(_RARELY, max(chances.values(), default=0) / 10) if run.week else 0
        for weekday in weekdays:
            old = before(run, weekdays, weekday)
            for id_, new in planned(run).items():
                if id_ in old and old[id_].key != new.key and chances[id_] >= least:
                    found.setdefault((id_, old[id_].label, new.label), []).append(weekday)
    changes = (
        DriverChange(id_, instance.by_id[id_].name, tuple(sorted(weekdays)), old, new)
        for (id_, old, new), weekdays in found.items()
    )
    return sorted(changes, key=lambda change: (instance.nodes[change.customer], change.weekdays))


def _of_one_week(one: Run, other: Run) -> bool:
    return one.id == other.id or bool(
        one.week and other.week and one.week.first == other.week.first
    )


def _standing_drivers(standing: Standing) -> dict[str, _Driver]:
    instance, drivers = standing.instance, {}
    for number in set(standing.home.values()):
        named = not standing.shifts.alike and standing.shifts.at(number).vehicle.id
        drivers[number] = _driver(instance, named or str(number))
    return {id_: drivers[number] for id_, number in standing.home.items() if id_ in instance.by_id}


def _driver(instance: Instance, vehicle: str) -> _Driver:
    own = instance.fleet.type_of(vehicle)
    if own is None or not own.name:
        return _Driver(vehicle, f"Route {vehicle}")
    if own.driver and own.count == 1:
        return _Driver(own.driver, f"{vehicle} ({own.driver})")
    return _Driver(vehicle, vehicle)


def changed_customers(changes: Iterable[DriverChange], weekday: int | None = None) -> int:
    return len({each.customer for each in changes if weekday is None or weekday in each.weekdays})


def changes_sentence(changes: Sequence[DriverChange]) -> str:
    if not (count := changed_customers(changes)):
        return "No customer gets another usual driver."
    return f"{counted(count, 'customer')} {'gets' if count == 1 else 'get'} another usual driver."


def changes_table(changes: Sequence[DriverChange]) -> Table:
    columns = (
        Column("customer", "Customer"),
        Column("name", "Name"),
        Column("weekdays", "On"),
        Column("before", "So far"),
        Column("after", "From now"),
    )
    rows = [(c.customer, c.name, weekdays_text(c.weekdays), c.before, c.after) for c in changes]
    return Table(columns, rows)


def short_changes_table(changes: Sequence[DriverChange]) -> Table:
    """For people, without what says nothing."""
    table = changes_table(changes).without_blanks()
    return table.without("weekdays") if all(c.weekdays == WHOLE_WEEK for c in changes) else table
