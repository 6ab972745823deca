"""A project with a standing plan, and days on it."""

import datetime as dt
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest

from engine.dispatch.keep import keep
from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import Customer, Fleet, Floor, Point, VehicleType
from engine.options import Options
from store.days.commits import commit_day
from store.days.standing import adopt, required_standing_plan
from store.instances.versions import load_instance, save_instance
from store.jobs.given_routes import store_routes
from store.jobs.queue import RunRequest, queue_runs
from tests.engine.dispatch.cases import cross, orders
from tests.store.helpers import finish_with

MONDAY = dt.date(2024, 3, 4)
SPRING, AUTUMN = dt.date(2030, 3, 31), dt.date(2030, 10, 27)


@contextmanager
def summer_time(begins="2"):
    """A time zone whose clocks go forward at that hour of SPRING, and back at 03:00 of AUTUMN."""
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", f"CET-1CEST,M3.5.0/{begins},M10.5.0/3")
            time.tzset()
            yield
    finally:
        time.tzset()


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


def adopted_fleet(project):
    """`north` with named vehicles and times, at one km a minute. A truck is spare."""
    shift = {"opens": 480, "closes": 720, "volume": 10, "fixed_cost": 50}
    floor = Floor(4, 4, "m")
    fleet = Fleet.of(
        [
            VehicleType("AB 1", 100, floor, driver="Ann", **shift),
            VehicleType("CD 2", 100, floor, driver="Bob", **shift),
            VehicleType("Truck", 200, floor, driver="Cy", distance_cost=2, **shift),
        ]
    )
    own = {
        "e1": {"address": "12 Mill Lane", "phone": "555 0101", "notes": "Back door"},
        "e3": {"closes": 540},
        "n1": {"opens": 480, "closes": 500},
        "n2": {"opens": 540, "not_vehicles": ("Truck",)},
    }
    north = cross().instance
    customers = [replace(c, volume=2, service=5, **own.get(c.id, {})) for c in north.customers]
    save_instance(
        project, replace(north, customers=customers, fleet=fleet, speed=60, volume_unit="m3")
    )
    stops = {"AB 1": ("e1", "e2", "e3"), "CD 2": ("n1", "n2", "w1")}
    routes = [GivenVehicle((GivenRoute(name, own),), name) for name, own in stops.items()]
    return adopt(project, store_routes(project, RunRequest("north", Options(), p=0.5), routes).id)
