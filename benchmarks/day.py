"""Speed of a morning's dispatch: `keep` in the engine, and a tick on the Today screen.

    python benchmarks/day.py FOLDER    # of 2L-CVRP benchmark files; the largest ones are used

Exits with 1 if a target is missed.
"""

import argparse
import os
import pty
import random
import select
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.options import Method, Options
from engine.solve import solve
from store.days.standing import adopt
from store.formats.reading import read_instance
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project

TARGET_SECONDS = 0.1
PROBABILITIES = (0.3, 0.5, 0.9, 1.0)


def report(what, seconds):
    met = max(seconds) < TARGET_SECONDS
    median, worst = 1000 * statistics.median(seconds), 1000 * max(seconds)
    print(f"{'met   ' if met else 'MISSED'}  {what}: median {median:.0f} ms, worst {worst:.0f} ms")
    return met


def time_keep(instance, options):
    """From orders to a checked day. Each day counts with the best of three tries."""
    standing = Standing(instance, solve(instance, 0.5, options), options.rules)
    rng, seconds = random.Random(0), []
    for p in PROBABILITIES * 3:
        orders = [customer for customer in instance.customers if rng.random() < p]
        tries = []
        for _ in range(3):
            started = time.perf_counter()
            keep(standing, orders)
            tries.append(time.perf_counter() - started)
        seconds.append(min(tries))
    routes = f"{len(standing.plan.routes)} routes for {instance.fleet.vehicles} vehicles"
    return report(f"keep, {instance.name}, {routes}", seconds)


def time_ticks(path, ticks=60):
    """From a key to the tick's bytes on a real terminal line, with routes and drafts under way."""
    line, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    console = subprocess.Popen(
        [sys.executable, "-c", "from tui.cli.main import main; main()", "--project", path],
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"},
        start_new_session=True,
    )

    def wait_for(*texts):
        seen = b""
        while not all(text.encode() in seen for text in texts):
            if not select.select([line], [], [], 60)[0]:
                raise TimeoutError(f"The console never showed {texts}.")
            seen += os.read(line, 1 << 16)

    def pause(seconds):
        deadline = time.monotonic() + seconds
        while select.select([line], [], [], max(0, deadline - time.monotonic()))[0]:
            os.read(line, 1 << 16)

    seconds = []
    try:
        wait_for("0 orders", "[ ]")
        for count in range(1, ticks + 1):
            os.write(line, b"\x1b[B")
            pause(0.15)
            started = time.perf_counter()
            os.write(line, b" ")
            wait_for("› [x]", f" {count} order")
            seconds.append(time.perf_counter() - started)
            pause(0.15)
    finally:
        console.kill()
        console.wait()
    return report(f"a tick, {ticks} times", seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=3, help="to search for each plan")
    arguments = parser.parse_args()
    instances = [read_instance(path).instance for path in sorted(arguments.folder.glob("*.txt"))]
    most = max(len(instance.customers) for instance in instances)
    largest = [instance for instance in instances if len(instance.customers) == most]
    sweep = Options(method=Method.SWEEP, seconds=1)
    print(f"{most} customers")
    met = [time_keep(instance, Options(seconds=arguments.seconds)) for instance in largest]
    with tempfile.TemporaryDirectory() as folder, open_project(Path(folder, "day.db")) as project:
        save_instance(project, largest[-1])
        [run] = queue_runs(project, [RunRequest(largest[-1].name, sweep, p=0.5)])
        work(project)
        adopt(project, run.id)
        met.append(time_ticks(project.path))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
