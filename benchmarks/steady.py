"""Steady days on the plan of `--risk auto`, beside replanning each day, and their speed.

    python benchmarks/steady.py FOLDER             # of 2L-CVRP files: 28 files, over two hours
    python benchmarks/steady.py FOLDER --files 4   # an even sample of them

Exits with 1 if a target is missed.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path
from statistics import fmean

from engine.dispatch.day import Mode, Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import replan, steady
from engine.model import resolve_probabilities
from engine.options import AUTO_RISK, Options
from engine.solve import solve
from engine.standing.simulation import random_orders, simulate
from store.formats.reading import read_instance

FEWEST_CUSTOMERS = 75
MOST_LONGER, MOST_MOVED = 0.08, 0.18
DAY_SECONDS, SIMULATED_DAYS, SIMULATION_SECONDS = 1, 200, 60


def report(met, text):
    print(f"{'met   ' if met else 'MISSED'}  {text}", flush=True)
    return met


def compare(standing, p, arguments):
    """How much longer steady days are, their share of stops moved, and the stops unserved."""
    chances = resolve_probabilities(standing.instance, p)
    orders = islice(random_orders(standing.instance, chances, 1), arguments.days)
    kept = [keep(standing, day) for day in orders]
    calm = [steady(standing, day) for day in kept]
    fresh = [replan(standing, day, Options(seconds=arguments.replan_seconds)) for day in kept]
    longer = sum(day.length for day in calm) / sum(day.length for day in fresh) - 1
    moved = sum(day.changed_route for day in calm) / sum(len(day.orders) for day in calm)
    return longer, moved, sum(len(day.unserved) for day in calm)


def measure(instance, p, arguments):
    options = Options(risk=AUTO_RISK, seconds=arguments.seconds)
    plan = solve(instance, p, options)
    standing = Standing(instance, plan, options.rules)
    row, risk = compare(standing, p, arguments), plan.typical_day.risk if plan.typical_day else "-"
    figures = f"{len(plan.routes):6}  {plan.seconds.total:7.1f}  {row[0]:6.1%}  {row[1]:6.1%}"
    print(f"{instance.name:11}  {p:3}  {risk:4}  {figures}  {row[2]:8}", flush=True)
    return standing, row


def time_steady(standing):
    """For a plan made at p = 0.5: the day on which everybody orders, and a simulation."""
    instance, kept = standing.instance, keep(standing, standing.instance.customers)
    started = time.perf_counter()
    steady(standing, kept)
    day, started = time.perf_counter() - started, time.perf_counter()
    simulate(standing, resolve_probabilities(instance, 0.5), SIMULATED_DAYS, mode=Mode.STEADY)
    days = time.perf_counter() - started
    return [
        report(day < DAY_SECONDS, f"a steady day of {len(kept.orders)} orders: {day:.2f} s"),
        report(days < SIMULATION_SECONDS, f"{SIMULATED_DAYS} simulated days: {days:.0f} s"),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--files", type=int, help="how many; the largest is always among them")
    parser.add_argument("--p", type=float, nargs="+", default=[0.3, 0.5, 0.7])
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=30, help="for each standing plan")
    parser.add_argument("--replan-seconds", type=float, default=3, help="for each day")
    parser.add_argument("--jobs", type=int, default=1, help="cores to use; a case has its own")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("2l_cvrp??0[2-5].txt"))
    instances = [read_instance(path).instance for path in paths]
    instances = [each for each in instances if len(each.customers) >= FEWEST_CUSTOMERS]
    if not instances:
        parser.error(f"{arguments.folder} has no file with {FEWEST_CUSTOMERS} customers or more")
    count = min(arguments.files or len(instances), len(instances))
    instances = [instances[-1 - index * len(instances) // count] for index in range(count)][::-1]
    cases = [(instance, p, arguments) for instance in instances for p in arguments.p]
    print("instance       p  risk  routes  seconds  longer   moved  unserved", flush=True)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        standings, rows = zip(*pool.map(measure, *zip(*cases, strict=True)), strict=True)
    largest = {p: standing for (_, p, _), standing in zip(cases, standings, strict=True)}.get(0.5)
    longer, moved, unserved = zip(*rows, strict=True)
    met = [
        report(fmean(longer) <= MOST_LONGER, f"longer than replanning: {fmean(longer):.1%}"),
        report(fmean(moved) <= MOST_MOVED, f"stops moved: {fmean(moved):.1%}"),
        report(not any(unserved), f"stops unserved: {sum(unserved)}"),
        *(time_steady(largest) if largest else ()),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
