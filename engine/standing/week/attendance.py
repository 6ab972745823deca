"""Who ordered on which recorded day, as a table."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence

from engine.arrays import Flags, Floats, np
from engine.model import Instance
from engine.standing.week.recorded import RecordedDay, recency


class Attendance:
    """Rows are days and columns the instance's customers. `since` has the dates of later ones."""

    def __init__(
        self, instance: Instance, days: Sequence[RecordedDay], since: Mapping[str, dt.date]
    ) -> None:
        self.instance, self.days = instance, days
        self.ordered = np.zeros((len(days), len(instance.customers)), np.bool_)
        column = {id_: index for index, id_ in enumerate(instance.by_id)}
        for row, day in zip(self.ordered, days, strict=True):
            row[[column[o.customer] for o in day.orders if o.customer in column]] = True
        firsts = [since.get(id_, dt.date.min).toordinal() for id_ in instance.by_id]
        dates = np.array([day.date.toordinal() for day in days], np.int64)
        self.could_order = (dates[:, None] >= firsts) | (self.ordered.cumsum(axis=0) > 0)
        self.weights = np.array(recency(days))

    def rows(self, weekdays: Collection[int]) -> Flags:
        return np.array([day.weekday in weekdays for day in self.days], np.bool_)

    def counts(self, weekdays: Collection[int]) -> tuple[Floats, Floats]:
        """By customer: on how many of these days they ordered, and could have.

        Recent days count more. The sum is that of equal days which would tell as much.
        """
        weights = self.weights * self.rows(weekdays)
        if weights.any():
            weights *= weights.sum() / np.square(weights).sum()
        return weights @ self.ordered, weights @ self.could_order
