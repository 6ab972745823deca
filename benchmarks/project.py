"""The store with many runs: `python benchmarks/project.py [RUNS]`.

Prints the median time of what a console asks for, then of a change, a backup, a verification
and the cancelling of a grid of as many runs.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from fill import fill

from store.analysis.timings import Axis, means
from store.history.entries import EntryFilter, count_entries, list_entries
from store.history.verify import verify
from store.instances.versions import list_instances
from store.jobs.cancelling import cancel_runs
from store.jobs.grids import list_grids
from store.jobs.pool import tend
from store.jobs.queue import MAX_GRID, RunRequest, queue_counts, queue_runs
from store.project.backup import copy_project
from store.project.file import Project, open_project
from store.runs import ALL_RUNS, RunFilter, count_runs, list_runs, set_note

PAGE = 150


def report(label: str, work: Callable[[], object], repeats: int = 7) -> None:
    walls, cpus = [], []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    print(f"{label:32} {median(walls) * 1000:9.1f} {median(cpus) * 1000:9.1f}")


def measure(project: Project, folder: Path) -> None:
    runs, words = count_runs(project), RunFilter(text="depot-12 sweep")
    print(f"{runs:,} runs, {project.path.stat().st_size / 1e6:.0f} MB")
    print(f"{'':32} {'wall (ms)':>9} {'CPU (ms)':>9}")
    report("open", lambda: open_project(project.path).close())
    report("has anything changed", project.stamp)
    report(
        "queue counts and active grids",
        lambda: (queue_counts(project), list_grids(project, active=True)),
    )
    report("tend the workers", lambda: tend(project))
    report("first page of runs", lambda: (list_runs(project, limit=PAGE), count_runs(project)))
    report(
        "sorted, a middle page",
        lambda: list_runs(project, sort="t_tot", limit=PAGE, offset=runs // 2),
    )
    report(
        "filtered by words",
        lambda: (list_runs(project, words, limit=PAGE), count_runs(project, words)),
    )
    report("timings over time", lambda: means(project, ALL_RUNS, Axis.TIME))
    report(
        "first page of entries", lambda: (list_entries(project, limit=PAGE), count_entries(project))
    )
    report("entries filtered by words", lambda: count_entries(project, EntryFilter(text="done")))
    report("a change", lambda: set_note(project, 1, str(time.time())))
    report("backup", lambda: copy_project(project.path, folder / "copy.db"), 1)
    report("verify", lambda: verify(project), 1)
    request = RunRequest(list_instances(project)[0].name)
    queued = [run.id for run in queue_runs(project, [request] * min(runs, MAX_GRID))]
    report(f"cancel {len(queued):,} runs", lambda: cancel_runs(project, queued), 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, open_project(Path(scratch, "many.db")) as opened:
        fill(opened, *map(int, sys.argv[1:]))
        measure(opened, Path(scratch))
