"""Speed of the simulator: 1,000 days of 255 customers, with and without overbooking.

    python benchmarks/simulation.py FOLDER    # of 2L-CVRP benchmark files

Exits with 1 if any takes 10 s or more.
"""

import argparse
import sys
import time
from pathlib import Path

from engine.dispatch.day import Standing
from engine.model import resolve_probabilities
from engine.options import Options
from engine.solve import solve
from engine.standing.simulation import simulate
from store.formats.reading import read_instance

DAYS, TARGET_SECONDS = 1000, 10


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=5.0, help="time limit of each search")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("2l_cvrp360[2-5].txt"))
    if not paths:
        parser.error(f"{arguments.folder} has none of 2l_cvrp3602.txt to 2l_cvrp3605.txt")
    slowest = 0.0
    print("instance       p  risk  routes  overflow  seconds")
    for path in paths:
        instance = read_instance(path).instance
        for p, risk in ((0.5, 0.0), (0.3, 0.1), (0.5, 0.1)):
            options = Options(seconds=arguments.seconds, risk=risk)
            standing = Standing(instance, solve(instance, p, options), options.rules)
            started = time.perf_counter()
            found = simulate(standing, resolve_probabilities(instance, p), DAYS)
            seconds = time.perf_counter() - started
            slowest = max(slowest, seconds)
            figures = f"{found.routes:6}  {found.overflow_rate:8.1%}  {seconds:7.2f}"
            print(f"{instance.name:11}  {p:3}  {risk:4}  {figures}", flush=True)
    return 0 if slowest < TARGET_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
