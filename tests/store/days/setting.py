"""A project with a standing plan, and days on it."""

import datetime as dt
from dataclasses import replace

from engine.dispatch.keep import keep
from engine.model import Customer, Point
from engine.options import Options
from store.days.commits import commit_day
from store.days.standing import adopt, required_standing_plan
from store.instances.versions import load_instance, save_instance
from store.jobs.queue import RunRequest, queue_runs
from tests.engine.dispatch.cases import cross, orders
from tests.store.helpers import finish_with

MONDAY = dt.date(2024, 3, 4)


def finished_run(project, vehicles=3):
    """A run of the instance `north`, at p = 0.5, with the routes e1 e2 e3, n1 n2 and w1."""
    standing = cross(vehicles)
    save_instance(project, standing.instance)
    [run] = queue_runs(project, [RunRequest("north", Options(method="sweep"), p=0.5)])
    return finish_with(project, run.id, standing.plan).id


def adopted(project, vehicles=3):
    return adopt(project, finished_run(project, vehicles))


def commit(project, ids, date=MONDAY, based_on=0, reason="", **weights):
    plan = required_standing_plan(project, "north")
    day = keep(plan.standing, orders(plan.standing, ids, **weights))
    return commit_day(project, plan, date, day, based_on, reason)


def add_customer(project, id_, name=""):
    instance = load_instance(project, "north")
    customers = (*instance.customers, Customer(id_, Point(5, 5), 5, name=name))
    save_instance(project, replace(instance, customers=customers))
