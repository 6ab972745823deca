"""The answer to: which vehicle served this customer on that date, and who decided?"""

import datetime as dt
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

from engine.errors import InputError
from engine.model import Customer, listed
from store.days.commits import list_revisions
from store.days.lookup import MOST_DELIVERIES, NO_STOP, Delivery, deliveries
from store.days.order_index import days_with_number
from store.errors import unknown
from store.instances.versions import customers_added, instance_info, list_instances, load_instance
from store.project.file import Project
from store.text.tabular import Column, Table

_FIELDS = (
    *("instance", "date", "revision", "current", "customer", "vehicle", "stop", "outcome"),
    *("run_id", "adopted_by", "decided_by", "decided_at", "mode", "reason"),
    *("vehicle_id", "driver", "trip", "start"),
)
_OF_OUTCOMES = ("result", "result_time", "result_reason", "recorded_by")


@dataclass(frozen=True, slots=True)
class Answer:
    deliveries: tuple[Delivery, ...]
    text: str

    def table(self) -> Table:
        names: tuple[str, ...]
        names = (*_FIELDS, "order") if any(each.order for each in self.deliveries) else _FIELDS
        if any(each.recorded for each in self.deliveries):
            names = (*names, *_OF_OUTCOMES)
        columns = [Column(name.replace("run_id", "run"), name) for name in names]
        return Table(columns, list(map(attrgetter(*names), self.deliveries)))


def who_served(
    project: Project, customer: str, date: dt.date | None = None, instance: str | None = None
) -> Answer:
    """`customer` is an id or, where no customer has that id, all or part of a name.

    An order's number will do too.
    """
    if found := deliveries(project, customer, date, instance):
        sentences = [delivery.sentence for delivery in found]
        if len({(d.instance, d.date, d.revision) for d in found}) == MOST_DELIVERIES:
            sentences.append(f"These are the latest {MOST_DELIVERIES}. Give a date for others.")
        return Answer(tuple(found), "\n\n".join(sentences))
    names = [instance] if instance else [i.name for i in list_instances(project, archived=True)]
    known = {id_ for name in names for id_ in customers_added(project, name)}
    days = [revision for name in names for revision in list_revisions(project, name)]
    known.update(id_ for revision in days for id_ in revision.ordered)  # one-off stops
    if customer not in known and days_with_number(project, customer):
        return what_became_of(project, customer, date, instance)
    if customer not in known:
        if (match := _named(project, names, customer)) is None:
            raise unknown("customer", customer, known)
        owner, named = match
        answer = who_served(project, named.id, date, owner)
        said = f"{named.name} is {named.id}.\n\n" if named.name else ""
        return replace(answer, text=said + answer.text)
    if date is None:
        return Answer((), f"{customer} has no order on any committed day.")
    if all(revision.date != date for revision in days):
        return Answer((), f"No day is committed for {date}.")
    return Answer((), f"{customer} had no order on {date}.")


def what_became_of(
    project: Project, number: str, date: dt.date | None = None, instance: str | None = None
) -> Answer:
    """Of the order with that number, on every day that had it."""
    if instance is not None:
        instance = instance_info(project, instance).name
    days = [each for each in days_with_number(project, number) if instance in (None, each[0])]
    if not days:
        raise InputError(f"No committed day has an order with the number {number}.")
    found = []
    for name, customer in dict.fromkeys((name, key.customer) for name, _, key in days):
        ids, dates = {key.id for *_, key in days}, {each for _, each, _ in days}
        listed_ = deliveries(project, customer, date, name, dates)
        for _, own in groupby(listed_, key=attrgetter("date", "revision")):
            entries = list(own)
            absent = replace(entries[0], order=number, outcome="was not in the day", **NO_STOP)
            absent = replace(absent, recorded=None, corrected=())
            found += [each for each in entries if (each.order or customer) in ids] or [absent]
    text = "\n\n".join(each.sentence for each in found)
    return Answer(tuple(found), text or f"Order {number} was in no day of {date}.")


def _named(project: Project, instances: list[str], text: str) -> tuple[str, Customer] | None:
    """With its instance, because the same id may be somebody else's in another."""
    if not (words := text.casefold().split()):
        return None
    pairs = ((name, each) for name in instances for each in load_instance(project, name).customers)
    found = [pair for pair in pairs if all(word in _name(pair[1]).casefold() for word in words)]
    found = [pair for pair in found if _name(pair[1]).casefold().split() == words] or found
    if len(found) > 1:
        choices = listed([f"{each.id} ({_name(each)}, {name})" for name, each in found], 8)
        raise InputError(f"Several customers are named like {text}: {choices}. Give the id.")
    return found[0] if found else None


def _name(customer: Customer) -> str:
    """A table without ids has its names for them. Part of a code would be somebody else's."""
    return customer.name or ("" if any(map(str.isdigit, customer.id)) else customer.id)
