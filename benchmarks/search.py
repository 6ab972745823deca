"""Method `search` against Wei et al. (2018), a reference, PyVRP, and a large instance.

    python benchmarks/search.py FOLDER [PART ...] [--jobs N]

FOLDER holds 2L-CVRP files, best_known.csv and reference.csv. `solve` checks every plan. Prints a
line a run and a summary a part, and exits with 1 if a target is missed.
"""

import argparse
import csv
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from rival import pyvrp_cost

from engine.generator import generate
from engine.options import Method, Options
from engine.solve import solve, warm_up
from store.formats.reading import read_instance


@dataclass(frozen=True)
class Part:
    column: str  # of best_known.csv
    options: Options
    mean: float  # targets, as gaps in per cent
    worst: float = float("inf")


LOADING_PARTS = {
    "rotate": Part("rotate", Options(), -0.1, 2),
    "two-cores": Part("rotate", Options(seconds=30, threads=2), 0.15),
    "fixed": Part("fixed", Options(rotate=False), 0.8),
    "rotate-lifo": Part("rotate_lifo", Options(lifo=True), 2),
    "fixed-lifo": Part("fixed_lifo", Options(rotate=False, lifo=True), 0.3, 2),
}
PARTS = [*LOADING_PARTS, "pyvrp", "reference", "large"]
ROUNDING = 0.01  # published lengths have two decimals


@dataclass(frozen=True)
class Case:
    path: Path
    options: Options
    against: float | None  # None: PyVRP, run here
    p: float = 1.0


@dataclass(frozen=True)
class Result:
    name: str
    length: float
    against: float
    within_fleet: bool
    overrun: float  # seconds

    @property
    def gap(self) -> float:
        return 100 * (self.length / self.against - 1)


def measure(case: Case) -> Result:
    warm_up(Method.SEARCH)
    instance, options = read_instance(case.path).instance, case.options
    started = time.perf_counter()
    plan = solve(instance, case.p, options)
    overrun = time.perf_counter() - started - options.seconds
    against = case.against or pyvrp_cost(instance, options.seconds, options.seed)
    result = Result(case.path.stem, plan.expected_length, against, plan.within_fleet, overrun)
    figures = f"{result.length:9.2f} {against:9.2f} {result.gap:+6.2f}%"
    print(f"  {result.name} p={case.p} {figures} {plan.fleet_status}", flush=True)
    return result


def cases_of(part: str, arguments: argparse.Namespace) -> list[Case]:
    folder = arguments.folder
    options = LOADING_PARTS[part].options if part in LOADING_PARTS else Options()
    options = replace(options, seed=arguments.seed, seconds=options.seconds * arguments.scale)
    table = folder / ("reference.csv" if part == "reference" else "best_known.csv")
    cases = []
    for row in csv.DictReader(table.read_text().splitlines()):
        path, first_class = folder / f"{row['instance']}.txt", row["instance"].endswith("01")
        if not path.exists() or not path.match(arguments.only):
            continue
        if part == "reference":
            cases.append(Case(path, options, float(row["expected_length"]), float(row["p"])))
        elif part == "pyvrp" and first_class:
            cases.append(Case(path, options, None))
        elif part != "pyvrp" and not first_class:
            cases.append(Case(path, options, float(row[LOADING_PARTS[part].column])))
    return cases


def compare(part: str, arguments: argparse.Namespace) -> bool:
    cases = cases_of(part, arguments)
    if not cases:
        sys.exit(f"No files for {part} in {arguments.folder}.")
    with ProcessPoolExecutor(max(1, arguments.jobs // cases[0].options.threads)) as pool:
        results = list(pool.map(measure, cases))
    mean, worst = fmean(each.gap for each in results), max(each.gap for each in results)
    within, overrun = sum(each.within_fleet for each in results), max(r.overrun for r in results)
    better = [each.name for each in results if each.length < each.against - ROUNDING]
    ratio = fmean(each.length for each in results) / fmean(each.against for each in results)
    if part in LOADING_PARTS:
        met = mean <= LOADING_PARTS[part].mean and worst <= LOADING_PARTS[part].worst
    else:
        met = 0 < ratio <= (1.001 if part == "pyvrp" else 1)
    met = met and within == len(results) and overrun < max(0.3, 0.05 * cases[0].options.seconds)
    print(
        f"{'met' if met else 'MISSED'} {part}: mean gap {mean:+.2f}%, worst {worst:+.2f}%, "
        f"ratio of mean lengths {ratio:.4f}, {within} of {len(results)} within the fleet, "
        f"overrun {overrun:.2f} s at most; {len(better)} shorter: {' '.join(better)}",
        flush=True,
    )
    return met


def large(seconds: float) -> bool:
    warm_up(Method.SEARCH)
    instance, plans = generate(2550, 3, 1), []
    started = time.perf_counter()
    plan = solve(
        instance,
        options=Options(seconds=seconds),
        on_progress=lambda now: (
            now.plan and plans.append((time.perf_counter() - started, now.plan))
        ),
    )
    wall, (first, first_plan) = time.perf_counter() - started, plans[0]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    met = first < 5 and megabytes < 1000 and plan.within_fleet
    print(
        f"{'met' if met else 'MISSED'} large: first checked plan after {first:.1f} s "
        f"({first_plan.expected_length:,.0f}), last after {wall:.1f} s "
        f"({plan.expected_length:,.0f}), {megabytes:.0f} MB at most"
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--jobs", type=int, default=1, help="cores to use; a run has its own")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1.0, help="of every time limit")
    parser.add_argument("--only", default="*", help="pattern of file names")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    verdicts = [
        large(60 * arguments.scale) if part == "large" else compare(part, arguments)
        for part in arguments.parts or PARTS
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
