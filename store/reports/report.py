"""A report on a span of dates, and its figures grouped in each way."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from sqlmodel import col, select

from engine.model import Instance
from store.errors import stored_content
from store.instances.versions import instance_info, load_instance, load_version
from store.project.file import Project
from store.project.tables import DayRow
from store.reports.cost_to_serve import CostToServe
from store.reports.figures import Figures
from store.reports.stored_days import stored_days

NO_DRIVER = "(not named)"


class By(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    VEHICLE = "vehicle"
    DRIVER = "driver"
    CUSTOMER = "customer"

    @property
    def is_time(self) -> bool:
        return self in (By.DAY, By.WEEK, By.MONTH)

    def period(self, date: dt.date) -> str:
        """A week goes by its Monday."""
        return f"{date:%Y-%m}" if self is By.MONTH else self.first_day(date).isoformat()

    def first_day(self, date: dt.date) -> dt.date:
        if self is By.WEEK:
            return date - dt.timedelta(date.weekday())
        return date.replace(day=1) if self is By.MONTH else date


class ShiftFigures(NamedTuple):
    vehicle: str
    driver: str
    figures: Figures


@dataclass(frozen=True)
class Report:
    instance: Instance  # its latest version
    days: Mapping[dt.date, Figures]  # the earliest first
    shifts: Sequence[ShiftFigures]
    has_costs: bool  # other than the distance
    customers: CostToServe | None

    @cached_property
    def total(self) -> Figures:
        return Figures.total(self.days.values())

    @property
    def has_drivers(self) -> bool:
        return any(shift.driver for shift in self.shifts)

    def grouped(self, by: By) -> dict[str, Figures]:
        """Periods in their order, and all else the dearest first."""
        groups: dict[str, list[Figures]] = defaultdict(list)
        if by.is_time:
            for date, figures in self.days.items():
                groups[by.period(date)].append(figures)
            return {key: Figures.total(parts) for key, parts in groups.items()}
        if by is By.CUSTOMER:
            assert self.customers is not None
            found = self.customers.figures
        else:
            for vehicle, driver, figures in self.shifts:
                groups[vehicle if by is By.VEHICLE else driver or NO_DRIVER].append(figures)
            found = {key: Figures.total(parts) for key, parts in groups.items()}
        return dict(sorted(found.items(), key=lambda pair: (-pair[1].cost, pair[0])))


def committed_dates(project: Project, name: str) -> list[dt.date]:
    """The earliest first."""
    own = DayRow.instance_id == instance_info(project, name).id
    with project.read() as session:
        return sorted(session.exec(select(col(DayRow.date)).where(own).distinct()))


def read_report(
    project: Project,
    name: str,
    since: dt.date | None = None,
    until: dt.date | None = None,
    *,
    customers: bool = False,
) -> Report:
    """Both dates are included. Sharing the cost among the `customers` takes most of the time."""
    instance, days, shifts, has_costs = load_instance(project, name), {}, [], False
    served = CostToServe() if customers else None
    version = lru_cache(maxsize=2)(partial(load_version, project))
    for day in stored_days(project, instance, since, until):
        has_costs |= day.revision.has_costs
        with stored_content(f"day {day.date}"):
            own = [
                ShiftFigures(day.vehicle(number), day.driver(number), day.shift_figures(number))
                for number in day.shifts
            ]
            parts = [Figures({day.date: 0.0}), *(figures for _, figures in day.left_out())]
            days[day.date] = Figures.total([*parts, *(shift.figures for shift in own)])
            shifts += own
            if served is not None:
                served.add(day, version(day.revision.version_id))
    return Report(instance, days, shifts, has_costs, served)
