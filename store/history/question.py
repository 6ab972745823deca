"""The answer to: which vehicle served this customer on that date, and who decided?"""

import datetime as dt
from dataclasses import dataclass
from operator import attrgetter

from store.days.commits import list_revisions
from store.days.lookup import MOST_DELIVERIES, Delivery, deliveries
from store.errors import unknown
from store.instances.versions import customers_added, list_instances
from store.project.file import Project
from store.text.tabular import Column, Table

_FIELDS = (
    *("instance", "date", "revision", "current", "customer", "vehicle", "stop", "outcome"),
    *("run_id", "adopted_by", "decided_by", "decided_at", "mode", "reason"),
)


@dataclass(frozen=True, slots=True)
class Answer:
    deliveries: tuple[Delivery, ...]
    text: str

    def table(self) -> Table:
        columns = [Column(name.removesuffix("_id"), name) for name in _FIELDS]
        return Table(columns, list(map(attrgetter(*_FIELDS), self.deliveries)))


def who_served(
    project: Project, customer: str, date: dt.date | None = None, instance: str | None = None
) -> Answer:
    if found := deliveries(project, customer, date, instance):
        sentences = [delivery.sentence for delivery in found]
        if len(found) == MOST_DELIVERIES:
            sentences.append(f"These are the latest {MOST_DELIVERIES}. Give a date for others.")
        return Answer(tuple(found), "\n\n".join(sentences))
    names = [instance] if instance else [i.name for i in list_instances(project, archived=True)]
    known = {id_ for name in names for id_ in customers_added(project, name)}
    days = [revision for name in names for revision in list_revisions(project, name)]
    known.update(id_ for revision in days for id_ in revision.ordered)  # one-off stops
    if customer not in known:
        raise unknown("customer", customer, known)
    if date is None:
        return Answer((), f"{customer} has no order on any committed day.")
    if all(revision.date != date for revision in days):
        return Answer((), f"No day is committed for {date}.")
    return Answer((), f"{customer} had no order on {date}.")
