"""The search's speed on small and large jobs, beside another checkout of milkrun.

    python benchmarks/speed.py OTHER                 # a checkout with a .venv
    python benchmarks/speed.py OTHER --part iterations --case timed --case risk
    python benchmarks/speed.py OTHER --part compiling --rounds 1

Iterations and compiling are compared by CPU time. Both checkouts run at once on one core, so that
they take turns every few milliseconds and other load slows them alike. Exits with 1 if a target is
missed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from subprocess import PIPE
from typing import NamedTuple

PARTS = ("iterations", "compiling", "commands")
MOST_FOR_ITERATIONS, MOST_FOR_COMPILING = 1.1, 1.15  # times the other checkout's
DEPOTS = Path(__file__).resolve().parents[1] / "tests/engine/depots.py"

# Both checkouts run this, so it keeps to the released names. It prints the time of each solve,
# and waits for a line before each.
SOLVES = """
import json, os, runpy, sys, time
os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
from engine.options import Options
from engine.solve import solve
depots, instance, p, risk, seed, counts = json.loads(sys.argv[1])
instance = eval(instance, runpy.run_path(depots))
for count in counts:
    input()
    started = time.process_time()
    solve(instance, p, Options(iterations=count, risk=risk, seed=seed))
    print(time.process_time() - started, flush=True)
"""


class Case(NamedTuple):
    instance: str  # a call of a function that DEPOTS has
    p: float
    iterations: int
    risk: float = 0.0


CASES = {
    "plain": Case("generate(100, 1, 1)", 1.0, 300_000),
    "uncertain": Case("generate(100, 1, 1)", 0.3, 250_000),
    "loaded": Case("generate(100, 3, 1)", 1.0, 150_000),
    "large": Case("generate(2550, 3, 1)", 1.0, 100_000),
    "mixed": Case("mixed_fleet(120, 1)", 1.0, 200_000),
    "timed": Case("timed_fleet(120, 1)", 1.0, 150_000),
    "risk": Case("generate(100, 1, 1)", 0.5, 100_000, risk=0.1),
    "timed-risk": Case("timed_fleet(100, 1)", 0.6, 40_000, risk=0.1),
}
FOR_COMPILING = ("plain", "timed", "timed-risk")


def verdict(met: bool, text: str) -> bool:
    print(f"{'met' if met else 'MISSED'} {text}", flush=True)
    return met


def cpu_seconds(
    folders: list[Path], case: Case, seed: int, counts: list[int], cold: bool = False
) -> list[list[float]]:
    """By count of iterations and by checkout: the time of a solve."""
    job = json.dumps([str(DEPOTS), case.instance, case.p, case.risk, seed, counts])
    with ExitStack() as stack:
        processes = []
        for folder in folders:
            variables = os.environ | {"MILKRUN_BACKGROUND": "0"}
            if cold:
                variables["MILKRUN_CACHE"] = stack.enter_context(tempfile.TemporaryDirectory())
            command = [folder / "python", "-P", "-c", SOLVES, job]
            process = subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True, env=variables)
            processes.append(stack.enter_context(process))
        seconds = []
        for _ in counts:
            for process in processes:
                print(file=process.stdin, flush=True)
            seconds.append([float(process.stdout.readline()) for process in processes])
        return seconds


def iterating(folders: list[Path], case: Case, seed: int) -> list[float]:
    """The first solve loads the kernels, and the second shows what takes no iterations."""
    _, short, long = cpu_seconds(folders, case, seed, [1, 1, case.iterations])
    return [whole - fixed for whole, fixed in zip(long, short, strict=True)]


def compiling(folders: list[Path], case: Case, seed: int) -> list[float]:
    return cpu_seconds(folders, case, seed, [1], cold=True)[0]


def compared(
    measure: Callable[[list[Path], Case, int], list[float]],
    name: str,
    folders: list[Path],
    rounds: int,
    most: float,
) -> bool:
    """Each round has its own seed."""
    pairs = [measure(folders, CASES[name], seed) for seed in range(rounds)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    ratios = [own / other for own, other in pairs]
    figures = f"{ours:.2f} s against {theirs:.2f} s, {median(ratios):.2f} ×"
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return verdict(median(ratios) <= most, f"{measure.__name__}, {name}: {figures} ({spread})")


def solved(folder: Path, *arguments: object) -> tuple[float, float, float]:
    """The seconds of the whole command and of its search, and its megabytes."""
    started, command = time.perf_counter(), [folder / "milkrun", "solve", *arguments, "--json"]
    with tempfile.TemporaryFile() as out:
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=subprocess.DEVNULL)
        usage, seconds = os.wait4(process.pid, 0)[2], time.perf_counter() - started
        out.seek(0)
        return seconds, json.load(out)["seconds"]["total"], usage.ru_maxrss / 1024


def table(path: Path, customers: int, windows: bool = False) -> Path:
    rng, lines = random.Random(1), ["id,x,y,weight,window,service", "depot,0,0,,,"]
    for number in range(1, customers + 1):
        times = rng.choice(["08:00-12:00,5", "10:00-16:00,5", ",5"]) if windows else ","
        place = f"{rng.uniform(-50, 50):.2f},{rng.uniform(-50, 50):.2f}"
        lines.append(f"{number},{place},{rng.randint(1, 40)},{times}")
    path.write_text("\n".join(lines))
    return path


def commands(folders: list[Path], place: Path) -> list[bool]:
    for folder in folders:
        subprocess.run([folder / "milkrun", "compile"], check=True, capture_output=True)
    ours, plain = folders[0], ("--capacity", 200)
    five = [solved(f, table(place / "five.csv", 5), *plain)[1] for f in folders]
    large = [solved(f, table(place / "large.csv", 10_000), *plain, "--seconds", 5) for f in folders]
    timed = ("--speed", 60, "--shift", "06:00-18:00", "--seconds", 5)
    windows = solved(ours, table(place / "windows.csv", 10_000, True), *plain, *timed)
    made = ["generate", "--customers", "2550", "--class", "3", "-o", place / "risk.txt"]
    subprocess.run([ours / "milkrun", *made], check=True, capture_output=True)
    figures = [f"{seconds:.1f} s and {megabytes:.0f} MB" for seconds, _, megabytes in large]
    verdicts = [
        verdict(five[0] < 1, f"five stops: {five[0]:.2f} s of search against {five[1]:.2f} s"),
        verdict(large[0][0] <= 8, "10,000 customers in 5 s: " + " against ".join(figures)),
        verdict(
            windows[0] <= 8 and windows[2] <= large[1][2],
            f"the same with windows: {windows[0]:.1f} s and {windows[2]:.0f} MB",
        ),
    ]
    for limit in (4, 10):
        risky = ("--p", 0.3, "--risk", 0.1, "--seconds", limit)
        used, other = (solved(f, place / "risk.txt", *risky)[1] for f in folders)
        text = f"2,550 customers with a risk: {used:.1f} s of {limit} against {other:.1f} s"
        verdicts.append(verdict(used <= 1.02 * limit, text))
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("--part", action="append", choices=PARTS, help="by default all")
    parser.add_argument("--case", action="append", choices=CASES)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    folders = [Path(sys.executable).parent, arguments.other / ".venv/bin"]
    parts, rounds, verdicts = arguments.part or PARTS, arguments.rounds, []
    if "iterations" in parts:
        for name in arguments.case or CASES:
            verdicts.append(compared(iterating, name, folders, rounds, MOST_FOR_ITERATIONS))
    if "compiling" in parts:
        for name in arguments.case or FOR_COMPILING:
            verdicts.append(compared(compiling, name, folders, rounds, MOST_FOR_COMPILING))
    if "commands" in parts:
        with tempfile.TemporaryDirectory() as place:
            verdicts += commands(folders, Path(place))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
