"""Usual vehicles that suit many days at once.

Every day has routes of its own, and all are annealed side by side, in rounds. In a round, a stop
pays a price for leaving the vehicle that serves its customer most on the other days. The price
starts low and the temperature high, so the days first find out which vehicles suit which areas, and
then agree on the rest.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.search.moves.state import NOWHERE
from engine.standing.week.day_search import DaySearch
from engine.standing.week.neighbours import nearest
from engine.stopping import checkpoint

_NEIGHBOURS = 6
# From the first round to the last:
_HEAT = (0.6, 0.08)  # in legs
_PRICE = (0.25, 1.2)  # of a change of driver, against that of steady days
_AROUND = 0.3  # what the neighbours' vehicles count; at last nothing


class Wishes(NamedTuple):
    """By customer and vehicle."""

    allowed: Flags
    bonus: Floats  # as a share of the customer's days, on which that vehicle need not serve it


class Tuning:
    def __init__(
        self, days: Sequence[DaySearch], points: Floats, wishes: Wishes, price: float
    ) -> None:
        self._days, self._wishes, self._price = days, wishes, price
        ordering = np.concatenate([np.zeros(0, np.int64), *(day.customers for day in days)])
        self._orders = np.bincount(ordering, minlength=len(points))
        often = np.median(self._orders[ordering]) / 3 if days else 1
        regular = np.flatnonzero(self._orders >= max(1, often))
        self._near = nearest(points, regular, _NEIGHBOURS)

    def round(self, phase: float, iterations: int, pool: Executor) -> None:
        """`phase` runs from 0 to 1. The result does not depend on the number of threads."""
        heat = _HEAT[0] * (_HEAT[1] / _HEAT[0]) ** phase
        price = self._price * (_PRICE[0] + (_PRICE[1] - _PRICE[0]) * phase)
        visits = self._visits()
        scores = self._scores(visits, around=_AROUND * (1 - phase))

        def usual(day: DaySearch) -> Ints:
            own = scores[day.customers]
            served = np.flatnonzero(day.served != NOWHERE)
            own[served, day.served[served]] -= 1
            return np.where(own.max(axis=1) > 1e-9, own.argmax(axis=1), NOWHERE)

        jobs = []
        try:
            for day in self._days:
                checkpoint()
                jobs.append(pool.submit(day.anneal, usual(day), price, heat, iterations))
            for job in jobs:
                checkpoint()
                job.result()
        finally:
            for job in jobs:
                job.cancel()

    def usual_vehicles(self, seldom: float = 0.0) -> Ints:
        """By customer. One that leaves on less than the share `seldom` of the days comes last."""
        leaves = np.zeros(self._wishes.bonus.shape[1])
        for day in self._days:
            leaves[np.unique(day.served[day.served != NOWHERE])] += 1 / len(self._days)
        scores = self._scores(self._visits(), around=0.0)
        scores = np.where(leaves < seldom, 1e-9 * scores, scores + 1e-6 * leaves)
        usual: Ints = np.where(self._wishes.allowed, scores, -1).argmax(axis=1)
        return usual

    def _visits(self) -> Floats:
        visits = np.zeros(self._wishes.bonus.shape)
        for day in self._days:
            served = day.served != NOWHERE
            np.add.at(visits, (day.customers[served], day.served[served]), 1)
        return visits

    def _scores(self, visits: Floats, around: float) -> Floats:
        """In days. The neighbours count as one, and as the share `around` of the customer's own."""
        shares = visits / np.maximum(self._orders, 1)[:, None]
        closeness = 1 / np.arange(2, self._near.shape[1] + 2)
        nearby = np.einsum("cnv,n->cv", shares[self._near], closeness / (closeness.sum() or 1))
        orders = self._orders[:, None]
        scores = visits + (1 + around * orders) * nearby + (orders + 2) * self._wishes.bonus
        return np.where(self._wishes.allowed, scores, 0.0)
