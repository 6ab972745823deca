"""How likely each customer is to order on the days of each group of weekdays.

On a weekday a customer is either due, and then orders at a rate of their own, or not, and then
hardly ever does. What neighbours, other weekdays and the customer table say gives the chance of
being due; the customer's own orders decide the rest. Smoothing towards the mean of all would
instead put a few orders a day all over the map.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from engine.arrays import Floats, np
from engine.model import Customer
from engine.model.weekdays import Weekdays
from engine.standing.week.attendance import Attendance
from engine.standing.week.neighbours import customer_positions, nearest

_NEIGHBOURS = 8
_DOUBT = 0.01  # whatever others say, a customer may be due, or not
_ESTABLISHED = 0.3  # of a group's days: with fewer, what the table says of a customer leads
_OWN_WORD = 3.0  # days that it is then worth


class _Habits(NamedTuple):
    """What holds for all customers."""

    rate: float  # the mean of those who are due
    strength: float  # how many days that mean is worth
    stray: float  # the rate of those who are not


_HABITS = [
    _Habits(*values)
    for values in product(
        (0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.97), (1.5, 4, 10, 40), (0.001, 0.004, 0.015)
    )
]


def stated_chance(customer: Customer, weekdays: Weekdays) -> float:
    """By the customer table alone. Without delivery days, every day is one."""
    due = len({*customer.days} & {*weekdays}) / len(weekdays) if customer.days else 1.0
    return due * (1.0 if customer.probability is None else customer.probability)


def learn_chances(attendance: Attendance, groups: Sequence[Weekdays]) -> list[dict[str, float]]:
    """For each group. One without a recorded day goes by the customer table."""
    customers = attendance.instance.customers
    chances = {g: np.array([stated_chance(each, g) for each in customers]) for g in groups}
    if customers and (recorded := [g for g in groups if attendance.rows(g).any()]):
        stated = np.array([chances[group] for group in recorded])
        chances.update(zip(recorded, _learned(attendance, recorded, stated), strict=True))
    ids = attendance.instance.by_id
    return [dict(zip(ids, chances[group].round(4).tolist(), strict=True)) for group in groups]


def _learned(attendance: Attendance, groups: Sequence[Weekdays], stated: Floats) -> Floats:
    orders, days = np.array([attendance.counts(group) for group in groups]).transpose(1, 0, 2)
    expected = _expected(attendance, orders, days, stated)
    # Customers share few different figures, and each needs slow functions.
    figures = np.column_stack([each.ravel().round(2) for each in (orders, days, expected)])
    distinct, repeats = np.unique(figures, axis=0, return_counts=True)
    step = 1 + len(distinct) // 1500
    sample, repeats = distinct[::step].T, repeats[::step]

    def fit(habits: _Habits) -> float:
        # With one day a weekday nothing tells the habits apart, and the middling ones win.
        unusual = (habits.rate - 0.6) ** 2 + 0.1 * math.log(habits.strength / 4) ** 2
        return float(repeats @ _posterior(habits, *sample)[1]) - 5 * unusual

    chances = _posterior(max(_HABITS, key=fit), orders, days, expected)[0]
    known = days >= _ESTABLISHED * days.max(axis=1, keepdims=True)
    for own, ordered, possible, rows in zip(chances, orders, days, known, strict=True):
        if rows.any() and possible[rows].all():
            own[rows] = _with_sum(own[rows], float((ordered[rows] / possible[rows]).sum()))
    customers = attendance.instance.customers
    says = np.array([bool(each.days) or each.probability is not None for each in customers])
    by_table = (orders + _OWN_WORD * stated) / (days + _OWN_WORD)
    return np.where(says & ~known, by_table, chances)


def _expected(attendance: Attendance, orders: Floats, days: Floats, stated: Floats) -> Floats:
    """Each rate as others foretell it, weighted by how well they do that for all customers."""
    points = customer_positions(attendance.instance)
    near = nearest(points, np.arange(len(points)), _NEIGHBOURS)
    means = orders.sum(axis=1, keepdims=True) / np.maximum(days.sum(axis=1, keepdims=True), 1e-9)
    rates = (orders + 1e-6 * means) / (days + 1e-6)
    expected = np.zeros_like(rates)
    for group, own in enumerate(rates):
        around = (orders[group][near].sum(axis=1) + 1e-6 * means[group]) / (
            days[group][near].sum(axis=1) + 1e-6
        )
        others = np.delete(rates, group, axis=0)
        signs = np.column_stack((np.ones(len(own)), around, stated[group], *others))
        expected[group] = signs @ _weights(signs, own, np.sqrt(days[group]))
    clipped: Floats = expected.clip(0, 1)
    return clipped


def _weights(signs: Floats, target: Floats, trust: Floats) -> Floats:
    """Least squares with no weight below 0."""
    weights, used = np.zeros(signs.shape[1]), list(range(signs.shape[1]))
    while used:
        found = np.linalg.lstsq(signs[:, used] * trust[:, None], target * trust, rcond=1e-9)[0]
        if found.min() >= 0:
            weights[used] = found
            break
        del used[int(found.argmin())]
    return weights


def _posterior(
    habits: _Habits, orders: Floats, days: Floats, expected: Floats
) -> tuple[Floats, Floats]:
    """The chance of an order, and the logarithm of how likely the orders so far were."""
    due = ((expected - habits.stray) / (habits.rate - habits.stray)).clip(_DOUBT, 1 - _DOUBT)
    mean, misses = expected.clip(habits.rate, 0.98), np.maximum(days - orders, 0)
    yes, no = mean * habits.strength, (1 - mean) * habits.strength
    if_due = np.log(due) + _log_beta(yes + orders, no + misses) - _log_beta(yes, no)
    if_not = np.log1p(-due) + orders * math.log(habits.stray) + misses * math.log1p(-habits.stray)
    either = np.logaddexp(if_due, if_not)
    share = np.exp(if_due - either)
    return share * (yes + orders) / (habits.strength + days) + (1 - share) * habits.stray, either


def _log_beta(first: Floats, second: Floats) -> Floats:
    log_gamma = np.vectorize(math.lgamma, otypes=[float])
    found: Floats = log_gamma(first) + log_gamma(second) - log_gamma(first + second)
    return found


def _with_sum(chances: Floats, total: float) -> Floats:
    """All odds times one factor, so that as many order as on the recorded days."""
    low, high, scaled = -20.0, 20.0, chances
    for _ in range(40):
        factor = math.exp(middle := (low + high) / 2)
        scaled = factor * chances / (1 - chances + factor * chances)
        low, high = (middle, high) if scaled.sum() < total else (low, middle)
    return scaled
