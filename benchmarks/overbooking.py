"""What `--risk 0.1` saves against `--risk 0`, over fresh simulated days with their repairs.

    python benchmarks/overbooking.py FOLDER [--seconds S] [--jobs N]

Takes the class 2-5 files of 75 customers or more. Exits with 1 if a target is missed.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

from engine.dispatch.day import Standing
from engine.model import Instance, resolve_probabilities
from engine.options import Options
from engine.solve import solve
from engine.standing.simulation import Simulation, simulate
from store.formats.reading import read_instance

RISK, DAYS, MOST_MOVED = 0.1, 500, 0.04
MEAN_CHANGE = {0.3: -0.28, 0.5: -0.13}  # at most
WORST_CHANGE = {0.7: 0.01, 0.9: 0.01}


def measure(instance: Instance, p: float, seconds: float) -> tuple[Simulation, Simulation]:
    """Both plans through the same days."""
    found = []
    for risk in (0.0, RISK):
        options = Options(seconds=seconds, risk=risk)
        standing = Standing(instance, solve(instance, p, options), options.rules)
        found.append(simulate(standing, resolve_probabilities(instance, p), DAYS, seed=99))
    safe, booked = found
    change = booked.mean_length / safe.mean_length - 1
    print(f"  {instance.name} p={p} {change:+.2%} overflow {booked.overflow_rate:.1%}", flush=True)
    return safe, booked


def verdict(p: float, pairs: list[tuple[Simulation, Simulation]]) -> bool:
    changes = [booked.mean_length / safe.mean_length - 1 for safe, booked in pairs]
    vehicles = fmean(booked.mean_vehicles / safe.mean_vehicles - 1 for safe, booked in pairs)
    overflow = [booked.overflow_rate for _, booked in pairs]
    moved = [booked.moved_share for _, booked in pairs]
    unserved = sum(booked.unserved for _, booked in pairs)
    met = (
        fmean(changes) <= MEAN_CHANGE.get(p, 1)
        and max(changes) <= WORST_CHANGE.get(p, 1)
        and max(overflow) <= RISK
        and max(moved) <= MOST_MOVED
    )
    print(
        f"{'met' if met else 'MISSED'} p={p}, {len(pairs)} files: distance {fmean(changes):+.1%} "
        f"(worst {max(changes):+.2%}), vehicles {vehicles:+.0%}, overflow {fmean(overflow):.1%} "
        f"(worst {max(overflow):.1%}), moved {fmean(moved):.1%} (worst {max(moved):.1%}), "
        f"{unserved} stops unserved",
        flush=True,
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10.0, help="time limit of each search")
    parser.add_argument("--jobs", type=int, default=1, help="cores to use; a run has its own")
    parser.add_argument("--p", type=float, nargs="+", default=[*MEAN_CHANGE, *WORST_CHANGE])
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("2l_cvrp??0[2-5].txt"))
    instances = [read_instance(path).instance for path in paths]
    instances = [instance for instance in instances if len(instance.customers) >= 75]
    if not instances:
        parser.error(f"{arguments.folder} has no class 2-5 file of 75 customers or more")
    with ProcessPoolExecutor(arguments.jobs) as pool:
        verdicts = [
            verdict(p, list(pool.map(partial(measure, p=p, seconds=arguments.seconds), instances)))
            for p in arguments.p
        ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
