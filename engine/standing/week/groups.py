"""Which weekdays are alike, so that one standing plan serves them."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from engine.arrays import Floats, Ints, np
from engine.model import Instance
from engine.model.weekdays import WHOLE_WEEK, Weekdays
from engine.standing.week.attendance import Attendance
from engine.standing.week.neighbours import customer_positions

_SURPRISE = 3.0  # standard deviations by which two weekdays must differ
_OTHER_CUSTOMERS, _OTHER_LOAD = 0.15, 0.2  # and the shares from which that matters
_USUAL_SPREAD = 0.1  # of a weekday's load from week to week, until days tell
_CUSTOMERS_AN_AREA = 12


def alike_weekdays(attendance: Attendance) -> list[Weekdays]:
    """Weekdays on which nobody orders, or is due, are in no group."""
    instance = attendance.instance
    recorded = sorted({day.weekday for day in attendance.days})
    groups = _merged([(weekday,) for weekday in recorded], _Differences(attendance).between)
    stated = {weekday for customer in instance.customers for weekday in customer.days}
    by_customers: dict[tuple[bool, ...], list[int]] = {}
    for weekday in sorted(stated - {*recorded}):
        due = tuple(weekday in customer.days for customer in instance.customers)
        by_customers.setdefault(due, []).append(weekday)
    return sorted([*groups, *map(tuple, by_customers.values())]) or [WHOLE_WEEK]


def _merged(
    groups: list[Weekdays], difference: Callable[[Weekdays, Weekdays], float]
) -> list[Weekdays]:
    """The two that differ least go together, for as long as they are alike."""
    while len(groups) > 1:
        least, pair = min((difference(*pair), pair) for pair in combinations(groups, 2))
        if least >= 1:
            break
        groups = [*(g for g in groups if g not in pair), tuple(sorted(pair[0] + pair[1]))]
    return groups


class _Differences:
    """From 1 on, a difference is both beyond chance and large enough to matter."""

    def __init__(self, attendance: Attendance) -> None:
        self._attendance, instance = attendance, attendance.instance
        self._areas = _areas(instance)
        amounts = [
            [len(day.orders), *(float(each.total(day.orders)) for each in instance.dimensions)]
            for day in attendance.days
        ]
        self._loads = np.log(np.maximum(np.array(amounts, float), 1e-9))
        self._spread = self._spread_of_loads() if amounts else _USUAL_SPREAD

    def _spread_of_loads(self) -> Floats:
        squares, freedom = np.full(self._loads.shape[1], 2 * _USUAL_SPREAD**2), 2
        for weekday in WHOLE_WEEK:
            if len(own := self._loads[self._attendance.rows([weekday])]):
                squares += np.square(own - own.mean(axis=0)).sum(axis=0)
                freedom += len(own) - 1
        spread: Floats = np.sqrt(squares / freedom)
        return spread

    def between(self, one: Weekdays, other: Weekdays) -> float:
        return max(self._of_customers(one, other), self._of_loads(one, other))

    def _of_loads(self, one: Weekdays, other: Weekdays) -> float:
        first, second = (self._loads[self._attendance.rows(each)] for each in (one, other))
        gap = abs(first.mean(axis=0) - second.mean(axis=0))
        error = self._spread * math.sqrt(1 / len(first) + 1 / len(second))
        return float(np.minimum(gap / error / _SURPRISE, gap / _OTHER_LOAD).max())

    def _of_customers(self, one: Weekdays, other: Weekdays) -> float:
        """Were both alike, a customer's orders would fall on their days as if by lot."""
        attendance = self._attendance
        first, second = (attendance.ordered[attendance.rows(each)] for each in (one, other))
        days, share = len(first) + len(second), len(first) / (len(first) + len(second))
        orders = first.sum(axis=0) + second.sum(axis=0)
        excess = first.sum(axis=0) - share * orders
        variance = share * (1 - share) * orders * (days - orders) / (days - 1)
        if not variance.any():
            return 0.0
        excess -= variance * excess.sum() / variance.sum()  # a busy day is no other set of them
        by_area = [np.bincount(self._areas, each) for each in (excess, variance, orders)]
        # With a day or two of each, only whole areas can tell.
        found = []
        for deviation, noise, count in ((excess, variance, orders), by_area):
            told = noise > 1e-9
            surprise = (np.square(deviation[told]) / noise[told] - 1).sum()
            real = max(0.0, float((np.square(deviation) - noise).sum() / np.square(count).sum()))
            size = math.sqrt(real) / (2 * share * (1 - share))
            deviations = surprise / math.sqrt(2 * told.sum()) - 1 / math.sqrt(told.sum())
            found.append(min(deviations / _SURPRISE, size / _OTHER_CUSTOMERS))
        return float(max(found))


def _areas(instance: Instance) -> Ints:
    """A number for each customer, which about a dozen neighbours share."""
    points = customer_positions(instance)

    def halved(rows: Ints) -> Sequence[Ints]:
        if len(rows) < 1.5 * _CUSTOMERS_AN_AREA:
            return [rows]
        along = points[rows, np.ptp(points[rows], axis=0).argmax()]
        rows = rows[np.argsort(along, kind="stable")]
        return [*halved(rows[: len(rows) // 2]), *halved(rows[len(rows) // 2 :])]

    areas = np.zeros(len(points), np.int64)
    for number, rows in enumerate(halved(np.arange(len(points)))):
        areas[rows] = number
    return areas
