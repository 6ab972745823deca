"""How long reads hold a large project's file: `python benchmarks/holding.py [DAYS [PLACES]]`.

Each day is committed on a version of its own, and all versions share two full matrices. Prints the
longest that each job held the file at one go, and how long it took. Exits with 1 if that is over
the target.
"""

import datetime as dt
import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np
from fill import fill

from engine.dispatch.keep import keep
from engine.model import Customer, Depot, Fleet, Instance, Matrix, Metric
from engine.options import Options
from engine.solve import solve
from store.analysis.timings import Axis, means
from store.days.commits import commit_day, load_day
from store.days.history import past_days, past_orders
from store.days.snapshot import read_snapshot
from store.days.standing import adopt, warnings_if_adopted
from store.history.entries import list_entries
from store.history.question import who_served
from store.history.verify import verify
from store.instances.versions import list_versions, load_instance, save_instance
from store.jobs.ending import Ending, end_run
from store.jobs.queue import RunRequest, queue_runs
from store.project.backup import copy_project
from store.project.chain import Kind, record
from store.project.connection import Connection
from store.project.file import Project, open_project
from store.project.tables import DayRow, JobRow, VersionRow, to_json
from store.runs import ALL_RUNS, Status, list_runs

MOST_SECONDS = 0.5
NAME, FIRST_DAY, RUNS = "large", dt.date(2025, 1, 1), 20_000


def large_instance(places: int) -> Instance:
    ids, random = ("depot", *map(str, range(1, places))), np.random.default_rng(1)
    km, minutes = (Matrix(ids, random.uniform(1, 60, (places, places)).round(3)) for _ in "km")
    customers = [Customer(id_, weight=10, name=f"Shop {id_}") for id_ in ids[1:]]
    return Instance(NAME, Depot(), customers, Fleet(300), Metric.MATRIX, km, durations=minutes)


def add_days(project: Project, days: int, places: int) -> int:
    """The later days and versions are copies of the first, each with another name in it."""
    save_instance(project, instance := large_instance(places))
    [run] = queue_runs(project, [RunRequest(NAME, Options(), p=0.5)])
    routes = solve(instance, 0.5, Options(iterations=1))
    with project.write() as session:
        end_run(project, session.get_one(JobRow, run.id), Ending(Status.DONE, routes))
    plan = adopt(project, run.id)
    first = commit_day(project, plan, FIRST_DAY, keep(plan.standing, instance.customers[::2]), 0)
    with project.write() as session:
        day = session.get_one(DayRow, first.revision.id).model_dump(exclude={"id"})
        version = session.get_one(VersionRow, plan.version_id).model_dump(exclude={"id"})
        content = json.loads(version["content"])
        for number in range(2, days + 1):
            content["customers"][-1]["name"] = f"Name {number}"
            edit = {"number": number, "added": "[]", "content": to_json(content)}
            record(session, Kind.EDIT, "", edited := VersionRow(**version | edit))
            later = {"date": FIRST_DAY + dt.timedelta(number - 1), "version_id": edited.id}
            record(session, Kind.DAY_COMMITTED, "", DayRow(**day | later))
    return run.id


@contextmanager
def timing_reads() -> Iterator[list[float]]:
    held, began = [0.0], {}
    begin = Connection.begin_reading

    def beginning(connection: Connection) -> None:
        begin(connection)
        began[connection] = time.perf_counter()

    def ending(end: Callable[[Connection], None]) -> Callable[[Connection], None]:
        def timed(connection: Connection) -> None:
            if connection in began:
                held.append(time.perf_counter() - began.pop(connection))
            end(connection)

        return timed

    ends = {name: ending(getattr(Connection, name)) for name in ("rollback", "close")}
    with patch.multiple(Connection, begin_reading=beginning, **ends):
        yield held


def measure(project: Project, run_id: int, days: int) -> bool:
    latest, copy = load_instance(project, NAME), project.path.with_name("copy.db")
    jobs: dict[str, Callable[[], object]] = {
        "past orders, for a run": lambda: past_orders(project, NAME, latest, days),
        "audit --customer": lambda: who_served(project, "1"),
        "Today": lambda: read_snapshot(project, (NAME, FIRST_DAY + dt.timedelta(1))),
        "a past day": lambda: load_day(project, NAME, FIRST_DAY + dt.timedelta(days // 2)),
        "the list of days": lambda: past_days(project, NAME, revisions=True),
        "the list of versions": lambda: list_versions(project, NAME),
        "adopting": lambda: warnings_if_adopted(project, run_id),
        "all runs and entries": lambda: (list_runs(project), list_entries(project)),
        "timings": lambda: means(project, ALL_RUNS, Axis.TIME),
        "backup": lambda: copy_project(project.path, copy),
        "verify": lambda: verify(project),
    }
    print(f"{project.path.stat().st_size / 1e6:.0f} MB")
    print(f"{'seconds':26}{'held':>8}{'in all':>8}")
    met = True
    for name, job in jobs.items():
        started = time.perf_counter()
        with timing_reads() as held:
            job()
        verdict = "" if max(held) <= MOST_SECONDS else "  missed"
        print(f"{name:26}{max(held):8.2f}{time.perf_counter() - started:8.1f}{verdict}", flush=True)
        met &= not verdict
    return met


def main(days: int = 200, places: int = 2_000) -> int:
    with tempfile.TemporaryDirectory() as folder, open_project(Path(folder, "large.db")) as project:
        fill(project, RUNS)
        return 0 if measure(project, add_days(project, days, places), days) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
