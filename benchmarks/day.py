"""A morning's dispatch: the speed of `keep` and of a tick on Today, and loads in delivery order.

    python benchmarks/day.py FOLDER    # of 2L-CVRP benchmark files

Speed is measured on the largest files, as they are and with made-up windows.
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
from dataclasses import replace
from pathlib import Path

from engine.dispatch.blocking import blocked_on
from engine.dispatch.day import Mode, Standing
from engine.dispatch.keep import keep
from engine.geography.distances import legs
from engine.model import Fleet
from engine.options import Options
from engine.solve import solve
from store.days.choice import Choice, remember_choice
from store.days.standing import adopt
from store.formats.reading import read_instance
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project

TARGET_SECONDS = 0.1
TARGET_IN_ORDER = 0.9
PROBABILITIES = (0.3, 0.5, 0.9, 1.0)


def report(what, seconds):
    met = max(seconds) < TARGET_SECONDS
    median, worst = 1000 * statistics.median(seconds), 1000 * max(seconds)
    print(f"{'met   ' if met else 'MISSED'}  {what}: median {median:.0f} ms, worst {worst:.0f} ms")
    return met


def with_windows(instance):
    """Two thirds of the customers get two to four hours of a nine-hour shift."""
    rng, farthest = random.Random(0), max(legs(instance, [id_])[0] for id_ in instance.by_id)

    def timed(customer):
        opens = rng.randrange(8 * 60, 13 * 60, 30)
        window = {"opens": opens, "closes": opens + rng.choice([120, 180, 240])}
        return replace(customer, service=10, **(window if rng.random() < 2 / 3 else {}))

    fleet = Fleet.of([replace(instance.fleet.types[0], opens=7 * 60, closes=16 * 60)])
    customers = tuple(map(timed, instance.customers))
    name = f"{instance.name}-windows"
    return replace(instance, name=name, customers=customers, fleet=fleet, speed=farthest)


def count_in_order(instances, options, days=10):
    """Kept routes at p = 0.5 from which every stop unloads freely."""
    rng, shares, routes = random.Random(0), {}, []
    for instance in instances:
        standing = Standing(instance, solve(instance, 0.5, options), options.rules)
        orders = ([c for c in instance.customers if rng.random() < 0.5] for _ in range(days))
        free = [not blocked_on(route) for day in orders for route in keep(standing, day).routes]
        shares[instance.name] = statistics.fmean(free)
        routes += free
    share, worst = statistics.fmean(routes), min(shares, key=shares.get)
    print(
        f"{'met   ' if share >= TARGET_IN_ORDER else 'MISSED'}  in delivery order: {share:.1%} of "
        f"{len(routes):,} routes of {len(shares)} files, worst {shares[worst]:.0%} on {worst}"
    )
    return share >= TARGET_IN_ORDER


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


def time_ticks(path, name, ticks=60):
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
    return report(f"a tick, {name}, {ticks} times", seconds)


def time_steady_ticks(instance, options):
    with tempfile.TemporaryDirectory() as folder, open_project(Path(folder, "d.db")) as project:
        save_instance(project, instance)
        [run] = queue_runs(project, [RunRequest(instance.name, options, p=0.5)])
        work(project)
        # Steady days are the harder case: each tick starts a search in the background.
        remember_choice(project, adopt(project, run.id), Choice(Mode.STEADY))
        return time_ticks(project.path, instance.name)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=3, help="to search for each plan")
    arguments = parser.parse_args()
    instances = [read_instance(path).instance for path in sorted(arguments.folder.glob("*.txt"))]
    most = max(len(instance.customers) for instance in instances)
    largest = [instance for instance in instances if len(instance.customers) == most]
    options = Options(seconds=arguments.seconds)
    print(f"{most} customers")
    met = [time_keep(each, options) for each in (*largest, *map(with_windows, largest))]
    for instance in (largest[-1], with_windows(largest[-1])):
        met.append(time_steady_ticks(instance, options))
    with_items = [each for each in instances if not each.name.endswith("01")]
    met.append(count_in_order(with_items, Options(iterations=10_000)))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
