"""Small instances, plans made without a solver, and waiting."""

import datetime as dt
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from engine.dispatch.day import Day, Mode
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Point
from engine.options import Options
from engine.plan import Placement, Plan, Route, Seconds
from store.days.commits import commit_day
from store.days.history import import_history
from store.days.outcomes import Report, Result, record_outcomes
from store.days.standing import adopt, standing_plan
from store.formats.options import Layout
from store.instances.layouts import remember_layout
from store.instances.versions import archive_instance, save_instance
from store.jobs.cancelling import cancel_runs
from store.jobs.ending import Ending, end_run
from store.jobs.machine import host
from store.jobs.queue import RunRequest, queue_runs
from store.project.tables import JobRow
from store.runs import Status, get_run, run_inputs
from store.scenarios import archive_scenario, save_scenario

DATE = dt.date(2026, 3, 2)
ENDLESS = Options(iterations=10**10)  # a search that is limited by time stops early when tiny
SWEEP = Options(method="sweep")


def small_instance(name="north", customers=6):
    return Instance(
        name,
        Depot(position=Point(0, 0)),
        tuple(
            Customer(
                f"c{n}", Point(n * 7 % 23 - 11, n * 5 % 17 - 8), 10, (Item(10, 8),), f"Shop {n}"
            )
            for n in range(1, customers + 1)
        ),
        Fleet(30, Floor(20, 40)),
    )


def plain_plan(instance, probabilities, method="sweep"):
    """A valid plan with one vehicle a customer, for customers with one item each."""
    routes = []
    for customer in instance.customers:
        at, depot, [item] = customer.position, instance.depot.position, customer.items
        length = 2 * probabilities[customer.id] * abs(complex(at.x - depot.x, at.y - depot.y))
        load = (Placement(customer.id, 0, Decimal(0), Decimal(0), item.width, item.length),)
        routes.append(Route((customer.id,), length, customer.weight, True, length, load))
    seconds = Seconds(0.001, 0.002, 0.003)
    return Plan(method, tuple(routes), instance.fleet.vehicles, seconds=seconds)


def finish_with(project, run_id, plan=None):
    """Store a plan for a queued run without a worker; by default a `plain_plan`."""
    if plan is None:
        inputs = run_inputs(project, run_id)
        plan = plain_plan(inputs.instance, inputs.probabilities, inputs.options.method.value)
    with project.write() as session:
        end_run(project, session.get_one(JobRow, run_id), Ending(Status.DONE, plan))
    return get_run(project, run_id)


def queue(project, count=1, options=SWEEP, name="north", **request):
    """Queue `count` runs of the small instance, and return their ids."""
    save_instance(project, small_instance(name))
    requests = [RunRequest(name, options, **request)] * count
    return [run.id for run in queue_runs(project, requests)]


def cancel_run(project, run_id):
    """The run as it is before any worker has heard of the cancelling."""
    with project.write():
        assert cancel_runs(project, [run_id]) == 1
        return get_run(project, run_id)


def fill_with_everything(project):
    """At least one record in every sealed table. Run 1 is done and adopted; run 2 is queued."""
    save_instance(project, small_instance())
    save_scenario(project, "north", "winter", 0.5)
    first, _ = queue(project, 2, scenario="winter")
    finish_with(project, first)
    adopt(project, first)
    save_instance(project, small_instance(customers=7), edited=True)
    plan = standing_plan(project, "north")
    for revision, count in enumerate((2, 1)):
        orders = small_instance(customers=count)
        routes = plain_plan(orders, dict.fromkeys(orders.by_id, 1)).routes
        driven = tuple(
            replace(route, shift=f"Vehicle {number}") for number, route in enumerate(routes, 1)
        )
        day = Day(
            mode=Mode.KEEP,
            orders=orders.customers,
            routes=driven,
            moves=(),
            unserved=(),
            shifts=plan.standing.shifts,
        )
        commit_day(project, plan, DATE, day, revision, "c2 called off" if revision else "")
    record_outcomes(project, "north", DATE, [Report("c1", Result.DELIVERED)])
    import_history(project, "north", {dt.date(2026, 1, 5): ["c1", "c2"]}, "past.csv")
    matrix = Matrix(("depot", "c1"), [[0, 1], [2, 0]])
    save_instance(project, replace(small_instance("south", 1), metric="matrix", matrix=matrix))
    remember_layout(project, "south", Layout(columns={"Kilos": "weight"}))
    archive_instance(project, "south")
    archive_scenario(project, "north", "winter")


class InstantSolver:
    """Ends each run at once with a `plain_plan`."""

    pool, at_once, patience = host(), 1, 0.0

    def __init__(self, cores=1):
        self.cores = lambda: cores
        self.seeds = []

    def start(self, inputs, report):
        self.seeds.append(inputs.options.seed)
        report(Ending(Status.DONE, plain_plan(inputs.instance, inputs.probabilities)))
        return lambda: None


def until(condition, seconds=240):
    """The condition's first true value. The limit allows for a busy machine that compiles."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def sql(path, *statements):
    """Go behind the program's back. Returns the last statement's rows."""
    with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def released(path, *scripts):
    """Make a project file from the SQL scripts of these names, which pin what a release wrote."""
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        for script in scripts:
            connection.executescript(Path(__file__).with_name(f"{script}.sql").read_text())
    return path
