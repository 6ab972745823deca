"""Mixed fleets, windows, depots, trips and prizes: method `search` beside PyVRP, one core each.

    python benchmarks/routes.py FOLDER [FAMILY ...] [--checker check_routes.py]

FOLDER has a folder of VRPLIB files and their solutions for each family. The checker, an independent
program, judges each plan and prices the best known solution. The family `days` is made up. Exits
with 1 if a plan is invalid, or if a family's mean cost is above PyVRP's.
"""

import argparse
import json
import math
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from made_up import depot
from rival import pyvrp_cost

from engine.errors import InputError
from engine.model import Instance
from engine.options import Options
from engine.plan import Plan
from engine.serial import plan_to_data
from engine.solve import solve
from store.formats.options import FileOptions
from store.formats.reading import read_instance

ROUNDING = {"CVRP": "nearest", "HFVRP": "none", "VRPTW": "tenths"}
ROUNDING |= {"MDVRPTW": "none", "SDVRPTW": "none", "MTVRPTWR": "tenths", "PCVRPTW": "tenths"}
DAYS = [(100, 1), (106, 2), (112, 3), (118, 4), (124, 5), (130, 6)]  # stops and seed


def planned(instance: Instance, seconds: float, seed: int) -> Plan:
    return solve(instance, 1.0, Options(seconds=seconds, seed=seed))


def checked(checker: Path, path: Path, plan: Plan | None = None) -> float:
    """The cost of the plan, or else of the file's best known solution; infinity if invalid."""
    command = [sys.executable, str(checker), str(path), "--rounding", ROUNDING[path.parent.name]]
    command += [] if plan else ["--solution", str(path.with_suffix(".sol"))]
    given = json.dumps(plan_to_data(plan)) if plan else ""
    said = subprocess.run(command, input=given, capture_output=True, text=True, check=False).stdout
    return float(found[1]) if (found := re.match(r"valid: cost ([\d.]+)", said)) else math.inf


def tight_day(stops: int, seed: int) -> Instance:
    """With the shortest shift, in quarter hours, for which a long search finds a plan."""
    short, long = 16, 52
    while long - short > 1:
        middle = (short + long) // 2
        try:
            fits = solve(depot(stops, seed, middle / 4), 1, Options(iterations=60_000)).within_fleet
        except InputError:
            fits = False
        short, long = (short, middle) if fits else (middle, long)
    return depot(stops, seed, long / 4)


def family(name: str, arguments: argparse.Namespace, pool: ProcessPoolExecutor) -> bool:
    seconds, gaps = arguments.seconds / (2 if name == "days" else 1), []
    paths = sorted((arguments.folder / name).glob(f"{arguments.only}.vrp"))
    instances = [
        read_instance(path, FileOptions(rounding=ROUNDING[name])).instance for path in paths
    ]
    if name == "days":
        instances = list(pool.map(tight_day, *zip(*DAYS, strict=True)))
    for index, instance in enumerate(instances):
        rival = pool.submit(pyvrp_cost, instance, seconds, arguments.seed)
        plan = pool.submit(planned, instance, seconds, arguments.seed).result()
        ours, theirs = plan.expected_cost if plan.within_fleet else math.inf, rival.result()
        best = min(ours, theirs)
        if paths:
            ours, best = (checked(arguments.checker, paths[index], each) for each in (plan, None))
        gaps.append((100 * (ours / best - 1), 100 * (theirs / best - 1)))
        print(
            f"  {instance.name:14} {ours:12.1f} {gaps[-1][0]:+6.2f}%  PyVRP {gaps[-1][1]:+6.2f}%",
            flush=True,
        )
    both = [pair for pair in gaps if pair[1] < math.inf]
    ours, theirs = (fmean(side) for side in zip(*both or [(0, 0)], strict=True))
    met = ours <= theirs and all(gap < math.inf for gap, _ in gaps)
    print(
        f"{'met' if met else 'MISSED'} {name}: mean gap {fmean(gap for gap, _ in gaps):+.2f}%; on "
        f"the {len(both)} of {len(gaps)} that PyVRP solved {ours:+.2f}%, PyVRP {theirs:+.2f}%",
        flush=True,
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "families", nargs="*", help=f"of {', '.join(ROUNDING)}, days (default: all)"
    )
    parser.add_argument("--checker", type=Path, help="default: check_routes.py beside FOLDER")
    parser.add_argument("--seconds", type=float, default=10.0, help="half of it for `days`")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="*", help="pattern of file names")
    arguments = parser.parse_args()
    arguments.checker = arguments.checker or arguments.folder.parent / "check_routes.py"
    with ProcessPoolExecutor(2) as pool:
        verdicts = [
            family(name, arguments, pool) for name in arguments.families or [*ROUNDING, "days"]
        ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
