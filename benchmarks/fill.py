"""Fill a project with finished runs, quickly: `python benchmarks/fill.py FILE [RUNS]`.

The plans are made up, one vehicle a customer, and so are their timings. Everything else goes
through the store, so the audit history verifies.
"""

import random
import sys
from dataclasses import replace
from itertools import cycle, islice, product
from pathlib import Path

from engine.options import Method, Options
from engine.plan import Seconds
from store.instances.versions import save_instance
from store.jobs.ending import Ending, end_run
from store.jobs.queue import RunRequest, queue_runs
from store.project.file import Project, open_project
from store.project.tables import JobRow
from store.runs import Status

sys.path.append(str(Path(__file__).resolve().parents[1]))
from tests.store.helpers import plain_plan, small_instance

GRID = 1_000


def fill(project: Project, runs: int = 20_000) -> None:
    chance = random.Random(0)
    instances = {f"depot-{size}": small_instance(f"depot-{size}", size) for size in range(4, 24, 2)}
    for instance in instances.values():
        save_instance(project, instance)
    cases = list(product(instances, (0.1, 0.3, 0.5, 0.7, 0.9), Method))
    plans = {
        (name, p, method): plain_plan(
            instances[name], dict.fromkeys(instances[name].by_id, p), method
        )
        for name, p, method in cases
    }
    requests = [
        RunRequest(name, Options(method=method, seed=number // len(cases)), p=p)
        for number, (name, p, method) in enumerate(islice(cycle(cases), runs))
    ]
    for first in range(0, runs, GRID):
        with project.write() as session:
            for run in queue_runs(project, requests[first : first + GRID]):
                cluster, route = (run.customers * chance.uniform(1e-4, 1e-3) for _ in range(2))
                seconds = Seconds(cluster, route, cluster + route)
                plan = replace(plans[run.instance, run.p, run.method], seconds=seconds)
                end_run(project, session.get_one(JobRow, run.id), Ending(Status.DONE, plan))


if __name__ == "__main__":
    with open_project(Path(sys.argv[1])) as opened:
        fill(opened, *map(int, sys.argv[2:]))
