"""Speed of methods `paper` and `sweep`, on one core.

    python benchmarks/sweep.py FOLDER    # of 2L-CVRP benchmark files

Exits with 1 if a target is missed.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from engine.generator import generate
from engine.model import Fleet
from engine.options import Method, Options
from engine.solve import solve, warm_up
from store.formats.reading import read_instance

PROBABILITIES = (0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
SWEEP = Options(method=Method.SWEEP)


def timed(instance, p, options):
    """The plan, and the wall time of the whole call, with the plan check."""
    started = time.perf_counter()
    plan = solve(instance, p, options)
    return plan, time.perf_counter() - started


def verdict(met, text):
    print(f"{'met   ' if met else 'MISSED'}  {text}", flush=True)
    return met


def loading_files(instances):
    slowest, proven, routes = (0.0, ""), 0, 0
    for instance in instances:
        for p in PROBABILITIES:
            tries = (timed(instance, p, SWEEP) for _ in range(3))
            plan, seconds = min(tries, key=lambda attempt: attempt[1])
            slowest = max(slowest, (seconds, f"{instance.name}, p={p}"))
            proven += sum(route.optimal for route in plan.routes)
            routes += len(plan.routes)
    return verdict(
        slowest[0] < 0.05 and proven == routes,
        f"sweep under 50 ms on {len(instances)} files, best of three: slowest "
        f"{slowest[0] * 1000:.1f} ms ({slowest[1]}); {proven:,} of {routes:,} routes proven",
    )


def twenty_stops():
    results = []
    for seed in range(5):
        instance = generate(20, 1, seed)
        instance = replace(instance, fleet=Fleet(10_000, instance.fleet.floor))
        results += [timed(instance, p, SWEEP) for p in PROBABILITIES]
    slowest = max(seconds for _, seconds in results)
    proven = sum(plan.routes[0].optimal for plan, _ in results)
    return verdict(
        slowest < 1.5 and proven == len(results),
        f"a 20-stop proof under 1.5 s: slowest {slowest:.2f} s; {proven} of {len(results)} proven",
    )


def paper_agrees(instances, seconds):
    proven = agreeing = routes = 0
    for instance in instances:
        for p in (0.1, 0.5, 1.0):
            paper = solve(instance, p, Options(method=Method.PAPER, seconds=seconds))
            for first, second in zip(paper.routes, solve(instance, p, SWEEP).routes, strict=True):
                same = math.isclose(first.expected_length, second.expected_length, rel_tol=1e-9)
                routes += 1
                proven += first.optimal
                agreeing += first.optimal and same
    return verdict(
        agreeing == proven > 0,
        f"paper gives the same length wherever it proves: on {agreeing:,} of the {proven:,} "
        f"routes that it proved, out of {routes:,}, in {seconds:g} s a run",
    )


def compilation():
    code = (
        "from engine.options import Method; from engine.solve import warm_up; "
        "warm_up(Method.SWEEP); warm_up(Method.PAPER)"
    )
    with tempfile.TemporaryDirectory() as cache:
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", code], env=os.environ | {"MILKRUN_CACHE": cache}, check=True
        )
        seconds = time.perf_counter() - started
    return verdict(seconds < 30, f"compiling both methods under 30 s: {seconds:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=1.0, help="time limit of method paper")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("2l_cvrp*0[2-5].txt"))
    if not paths:
        parser.error(f"{arguments.folder} has no benchmark files of classes 2 to 5")
    instances = [read_instance(path).instance for path in paths]
    warm_up(Method.SWEEP)
    warm_up(Method.PAPER)
    results = (
        loading_files(instances),
        twenty_stops(),
        paper_agrees(instances, arguments.seconds),
        compilation(),
    )
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
