"""From past days to the groups of weekdays that get a plan each. This loads no solver."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from engine.model import Instance
from engine.model.weekdays import Weekdays
from engine.options import Options
from engine.standing.week.attendance import Attendance
from engine.standing.week.chances import learn_chances
from engine.standing.week.groups import alike_weekdays
from engine.standing.week.recorded import RecordedDay, held_out, open_days, without

_EVEN_SHARE = 0.25  # of the time; the rest goes by the orders


@dataclass(frozen=True)
class WeekdayGroup:
    weekdays: Weekdays
    chances: Mapping[str, float]
    days: int  # recorded ones that they were learned from; with 0 they are the customer table's

    @property
    def orders(self) -> float:
        return math.fsum(self.chances.values())


def learn_week(
    instance: Instance,
    history: Sequence[RecordedDay] = (),
    since: Mapping[str, dt.date] | None = None,
) -> list[WeekdayGroup]:
    """In the order of planning: the most orders a week first, since the others follow its drivers.

    `since` has the dates from which customers could order, if they came later than the history.
    """
    groups = alike_weekdays(Attendance(instance, open_days(history), since or {}))
    unseen = [day for group in groups for day in held_out(history, group)]
    attendance = Attendance(instance, without(history, unseen), since or {})
    learned = [
        WeekdayGroup(group, chances, int(attendance.rows(group).sum()))
        for group, chances in zip(groups, learn_chances(attendance, groups), strict=True)
    ]
    return sorted(learned, key=lambda group: -group.orders * len(group.weekdays))


def shared_limits(options: Options, groups: Sequence[WeekdayGroup]) -> list[Options]:
    """Each group's part of the week's seconds or iterations."""
    orders, parts = [max(1.0, group.orders) for group in groups], []
    for own in orders:
        share = _EVEN_SHARE / len(groups) + (1 - _EVEN_SHARE) * own / sum(orders)
        iterations = options.iterations and max(1, round(options.iterations * share))
        seconds = float(f"{options.seconds * share:.3g}")
        parts.append(replace(options, seconds=seconds, iterations=iterations))
    return parts
