"""Vehicles that are out for several days. A commit notes them, and later days start without."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from engine.dispatch.day import Day
from engine.dispatch.shifts import Shifts
from engine.errors import InputError
from store.instances.settings import get_setting, put_setting
from store.project.file import Project

_SETTING = "absences"
_A_DAY = dt.timedelta(days=1)


class Absence(NamedTuple):
    vehicle: str  # the id of its shift
    since: dt.date
    until: dt.date  # its last day out

    def covers(self, date: dt.date) -> bool:
        return self.since <= date <= self.until


@dataclass(frozen=True)
class _Absences:
    all: tuple[Absence, ...] = ()

    def to_data(self) -> dict[str, Any]:
        return {"out": [[a.vehicle, a.since.isoformat(), a.until.isoformat()] for a in self.all]}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        dated = dt.date.fromisoformat
        return cls(tuple(Absence(id_, dated(a), dated(b)) for id_, a, b in data["out"]))


def _stored(project: Project, instance: str) -> tuple[Absence, ...]:
    return (get_setting(project, instance, _SETTING, _Absences) or _Absences()).all


def absent_on(project: Project, instance: str, date: dt.date) -> tuple[Absence, ...]:
    return tuple(each for each in _stored(project, instance) if each.covers(date))


def without_absent(shifts: Shifts, absent: tuple[Absence, ...]) -> Shifts:
    for each in absent:
        if (shift := shifts.get(each.vehicle)) is not None and shifts.usable(shift):
            shifts = shifts.with_out(shift.id, until=each.until)
    return shifts


def checked_until(until: dt.date, date: dt.date) -> dt.date:
    if until < date:
        raise InputError(f"A vehicle that is out on {date} cannot be out only until {until}.")
    return until


def absence_warnings(day: Day, absent: tuple[Absence, ...]) -> Iterator[str]:
    """For a day that was planned before it was known."""
    for each in absent:
        if day.trips_of(each.vehicle):
            label = day.label(each.vehicle)
            yield f"{label} is noted as out until {each.until:%a} {each.until}, but has a route."


def note_absences(
    project: Project, instance: str, date: dt.date, before: Day | None, day: Day
) -> None:
    """What a commit says anew of a vehicle holds from its date on, a return too."""
    absences = _stored(project, instance)
    known = {each.vehicle: each.until for each in absences if each.covers(date)}
    if before is not None:
        known = {shift.id: shift.until for shift in before.shifts.out if shift.until}
    said = {shift.id: shift.until for shift in day.shifts.out if shift.until}
    for id_ in sorted(known.keys() | said.keys()):
        if (until := said.get(id_)) == known.get(id_) or day.shifts.get(id_) is None:
            continue
        current = [each for each in absences if each.vehicle == id_ and each.covers(date)]
        ended = [each._replace(until=date - _A_DAY) for each in current if each.since < date]
        begun = [Absence(id_, date, until)] if until else []
        absences = (*(each for each in absences if each not in current), *ended, *begun)
        words = f"out from {date} until {until}" if until else f"no longer out after {date}"
        put_setting(
            project, instance, _SETTING, _Absences(absences), f"{day.label(id_)} is {words}"
        )
