"""Reports on a year: `python benchmarks/reports.py [PROJECT]`.

Commits 250 days of 120 orders, whose weights vary, on eight unlike trucks with every kind of
cost, and records each order's outcome with a time. Then it times whole `milkrun report` commands,
start included. A PROJECT that is given is kept, and used again.

Exits with 1 if a target is missed.
"""

import csv
import datetime as dt
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median

from made_up import depot

from engine.dispatch.keep import keep
from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import Fleet
from engine.options import Options
from engine.solve import solve
from store.days.commits import commit_day
from store.days.outcomes import Report, Result, record_outcomes
from store.days.standing import StandingPlan, adopt
from store.instances.versions import save_instance
from store.jobs.given_routes import store_routes
from store.jobs.queue import RunRequest
from store.project.file import Project, open_project

DAYS, ORDERS, CUSTOMERS, REPEATS = 250, 120, 140, 5
TARGETS = {"day": 2, "vehicle": 2, "driver": 2, "customer": 5}  # seconds
DRIVERS = ("Ann", "Bob", "Cy", "Dee", "Ed", "Flo", "Gus", "Hal")
NAME = "year"


def standing_plan(project: Project) -> StandingPlan:
    town = depot(CUSTOMERS, 1, fill=0.7)
    trucks = (
        replace(each, driver=driver, fixed_cost=60, hour_cost=25)
        for each, driver in zip(town.fleet.types, DRIVERS, strict=True)
    )
    fleet = Fleet.of(replace(each, overtime_after=480, overtime_cost=38) for each in trucks)
    town = replace(town, name=NAME, fleet=fleet, weight_unit="kg", distance_unit="km")
    save_instance(project, town)
    routes = [
        GivenVehicle(tuple(GivenRoute("", trip.stops) for trip in trips), trips[0].vehicle_id)
        for trips in solve(town, 1.0, Options(iterations=50_000)).by_vehicle
    ]
    return adopt(project, store_routes(project, RunRequest(NAME, Options(), p=1.0), routes).id)


def fill(project: Project) -> None:
    plan, random = standing_plan(project), Random(0)
    dates = (dt.date(2025, 1, 6) + dt.timedelta(7 * (n // 5) + n % 5) for n in range(DAYS))
    for date in dates:
        usual = random.sample(plan.standing.instance.customers, ORDERS)
        orders = [
            replace(c, weight=round(float(c.weight) * random.uniform(0.5, 1.1))) for c in usual
        ]
        day = keep(plan.standing, orders)
        commit_day(project, plan, date, day, 0)
        visits = (visit for route in day.routes for visit in route.schedule.visits)
        reports = [
            Report(visit.customer, Result.DELIVERED, time=round(visit.start + random.gauss(5, 10)))
            if random.random() > 0.01
            else Report(visit.customer, Result.FAILED, "closed")
            for visit in visits
        ]
        record_outcomes(project, NAME, date, reports)


def timed(path: Path, by: str) -> tuple[float, float, float]:
    """Seconds on the clock and of the processor, and the cost of all rows."""
    milkrun = Path(sys.executable).with_name("milkrun")
    command = [milkrun, "--project", path, "report", NAME, "--by", by, "--csv"]
    used, start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    wall = time.perf_counter() - start
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used
    return wall, cpu, sum(float(row["cost"]) for row in csv.DictReader(lines))


def main(path: Path) -> bool:
    if not path.exists():
        with open_project(path) as project:
            fill(project)
    print(f"{DAYS} days of {ORDERS} orders; the median of {REPEATS} commands")
    print(f"{'by':10} {'wall (s)':>8} {'CPU (s)':>8} {'target':>7} {'total cost':>14}")
    met = True
    for by, target in TARGETS.items():
        wall, cpu, cost = map(median, zip(*(timed(path, by) for _ in range(REPEATS)), strict=True))
        print(f"{by:10} {wall:8.2f} {cpu:8.2f} {target:7} {cost:14,.2f}", flush=True)
        met &= wall < target
    return met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/year.db")))
