"""The search's speed on small and large jobs, beside another checkout of milkrun.

    python benchmarks/speed.py OTHER    # a checkout with a .venv

Exits with 1 if a target is missed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

# Both checkouts run this, so it keeps to the released names. The difference between a long and a
# short search leaves out what does not depend on the iterations.
ITERATIONS = """
import sys, time
from engine.generator import generate
from engine.options import Options
from engine.solve import solve
customers, item_class, p, iterations = map(eval, sys.argv[1:])
instance, seconds = generate(customers, item_class, 1), []
for count in (1, 1, iterations):
    started = time.perf_counter()
    solve(instance, p, Options(iterations=count))
    seconds.append(time.perf_counter() - started)
print(iterations / (seconds[2] - seconds[1]))
"""
SEARCHES = [  # customers, item class, p, iterations, and the target for the ratio
    (100, 1, 1.0, 300_000, 0.95),
    (100, 3, 1.0, 150_000, 0.95),
    (100, 1, 0.3, 250_000, 1.5),
    (255, 3, 0.3, 100_000, 1.5),
    (2550, 3, 1.0, 40_000, 1.5),
]


def verdict(met: bool, text: str) -> bool:
    print(f"{'met' if met else 'MISSED'} {text}", flush=True)
    return met


def iterations(folders: list[Path], *case: float) -> bool:
    def once(folder: Path) -> float:
        command = [folder / "python", "-P", "-c", ITERATIONS, *map(str, case[:4])]
        return float(subprocess.check_output(command))

    ours, theirs = map(median, zip(*([once(f) for f in folders] for _ in range(3)), strict=True))
    what = f"{case[0]:,} customers of class {case[1]} at p = {case[2]}"
    figures = f"{ours:,.0f} iterations a second against {theirs:,.0f}, {ours / theirs:.2f} ×"
    return verdict(ours / theirs >= case[4], f"{what}: {figures}")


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
    folders = [Path(sys.executable).parent, parser.parse_args().other / ".venv/bin"]
    subprocess.run([folders[0] / "milkrun", "compile"], check=True, capture_output=True)
    verdicts = [iterations(folders, *case) for case in SEARCHES]
    with tempfile.TemporaryDirectory() as place:
        verdicts += commands(folders, Path(place))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
