"""What is new about a day under way, as somebody has typed it: outcomes, and news of vehicles."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.dispatch.day import Day, Refused
from engine.errors import InputError
from store.days import changes
from store.days.drafts import Draft
from store.days.outcomes import Outcomes, Report, Result, as_planned, resolved
from store.days.watch import time_on
from store.engine_process import Call
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.report import naming
from store.formats.values.times import parse_duration, to_clock


def typed_time(text: str, what: str, day: Day | None) -> float:
    """On the 24-hour clock."""
    with naming(what, text):
        return time_on(day, to_clock(text).minutes)


def reports_in(
    path: Path, day: Day, date: dt.date, options: FileOptions = NO_OPTIONS
) -> tuple[list[Report], Sequence[str]]:
    """Of a file from a driver's app or a scanner, with the warnings about it."""
    from store.formats.readers.outcomes import read_outcomes

    def why_not(id_: str, outcome: str, reason: str) -> str:
        try:
            resolved(day, date, [Report(id_, Result(outcome), reason, typed=True)], {})
        except InputError as error:
            return error.message
        return ""

    found = read_outcomes(path, date, why_not, options)
    reports = [
        Report(id_, Result(outcome), reason, None if time is None else time_on(day, time), True)
        for id_, outcome, time, reason in found.rows
    ]
    return reports, found.warnings


@dataclass(frozen=True, kw_only=True)
class OutcomeNews:
    """An id is an order's number, a stop's or a customer's."""

    file: Path | None = None
    done: Sequence[tuple[str, str]] = ()  # with the time, which may be blank
    failed: Sequence[tuple[str, str]] = ()  # with the reason
    reopened: Sequence[str] = ()
    closed: Sequence[str] = ()  # vehicles
    closes_day: bool = False

    def reports(
        self,
        day: Day,
        date: dt.date,
        known: Outcomes,
        options: FileOptions,
        warn: Callable[[str], object],
    ) -> list[Report]:
        """Of two about one order the later counts. Closing comes first, and corrects nothing."""
        shifts = [None] if self.closes_day else [day.shifts.named(name).id for name in self.closed]
        reports = [r for shift in shifts for r in as_planned(day, shift) if r.id not in known]
        if self.file is not None:
            read, warnings = reports_in(self.file, day, date, options)
            reports += read
            for warning in warnings:
                warn(warning)
        if both := {id_ for id_, _ in self.done} & {id_ for id_, _ in self.failed}:
            raise InputError(f"{min(both)} cannot be both delivered and failed.")
        reports += (Report(id_, Result.OPEN, typed=True) for id_ in self.reopened)
        for id_, time in self.done:
            minutes = typed_time(time, f"The time of {id_}", day) if time else None
            reports.append(Report(id_, Result.DELIVERED, time=minutes, typed=True))
        return reports + [
            Report(id_, Result.FAILED, reason, typed=True) for id_, reason in self.failed
        ]


@dataclass(frozen=True, kw_only=True)
class RoadNews:
    """A vehicle goes by its name or its number."""

    not_left: Sequence[tuple[str, str]] = ()  # with its new start, which may be blank
    left: Sequence[str] = ()
    delays: Sequence[tuple[str, str]] = ()  # with the minutes
    repair: bool = False

    def applied_to(self, draft: Draft, call: Call) -> Draft:
        """Without the repair, which comes after every other change."""
        for name, time in self.not_left:
            start = typed_time(time, "The new start", draft.day) if time else None
            draft = changes.not_left(draft.shifts.named(name).id, start)(draft, call)
        for name in self.left:
            draft = changes.left(draft.shifts.named(name).id)(draft, call)
        for name, text in self.delays:
            minutes = parse_duration(text, "The delay")
            draft = changes.running_late(draft.shifts.named(name).id, minutes)(draft, call)
        return draft

    def repaired(self, draft: Draft, call: Call, warn: Callable[[str], object]) -> Draft:
        if not self.repair:
            return draft
        try:
            draft = changes.repair()(draft, call)
        except Refused as error:
            warn(error.message)
            return draft
        for notice in draft.current_day.notices:
            warn(notice)
        return draft


NO_OUTCOME_NEWS, NO_ROAD_NEWS = OutcomeNews(), RoadNews()
