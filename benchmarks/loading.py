"""What a command loads and reads before it works, beside another checkout of milkrun.

    python benchmarks/loading.py OTHER           # reading customer tables
    python benchmarks/loading.py OTHER DEPOT     # and the whole of `day --mode steady`

OTHER is a checkout with a .venv. The folder DEPOT has customers.csv with x and y around a depot at
0,0, fleet.csv, past.csv, and files of orders that are named like 2026-03-11.csv. OTHER makes the
standing plan, and each dispatches the last day from its own copy of that project.

They are compared by CPU time, running at once on one core, so that other load slows both alike.
A day is then timed by the clock too, by turns. Exits with 1 if a target is missed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from speed import table, verdict

MOST_FOR_A_DAY, MOST_FOR_READING = 0.8, 1.1  # times the other checkout's
READING = """
import gc, sys
from decimal import Decimal
from pathlib import Path
from store.formats.options import FileOptions
from store.formats.reading import read_instance
gc.set_threshold(100_000)
for _ in range(3):
    read_instance(Path(sys.argv[1]), FileOptions(capacity=Decimal(200), speed=60))
"""
Command = Sequence[str | Path]


def run(command: Command) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def cpu_seconds(commands: Sequence[Command]) -> list[float]:
    processes = [
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        for command in commands
    ]
    for process in processes:
        os.sched_setaffinity(process.pid, [max(os.sched_getaffinity(0))])
    ended = [os.wait4(process.pid, 0) for process in processes]
    if any(status for _, status, _ in ended):
        sys.exit(f"One of these failed: {commands}")
    return [usage.ru_utime + usage.ru_stime for _, _, usage in ended]


def compared(what: str, pairs: list[list[float]], most: float) -> bool:
    ours, theirs = map(median, zip(*pairs, strict=True))
    ratios = sorted(own / other for own, other in pairs)
    figures = f"{ours:.2f} s against {theirs:.2f} s, {median(ratios):.2f} ×"
    spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
    return verdict(median(ratios) <= most, f"{what}: {figures} ({spread})")


def reading(folders: list[Path], place: Path, rounds: int, windows: bool) -> bool:
    path = table(place / "customers.csv", 10_000, windows)
    commands = [[folder / "python", "-P", "-c", READING, path] for folder in folders]
    what = "reading 10,000 customers three times" + (", with windows" if windows else "")
    return compared(what, [cpu_seconds(commands) for _ in range(rounds)], MOST_FOR_READING)


def standing_plans(folders: list[Path], place: Path, depot: Path) -> list[Command]:
    """How to start each checkout on its copy of the depot's project, in which run 1 is adopted."""
    projects, point = [place / "ours.db", place / "other.db"], ["--decimal", "point"]
    ours, other = ([f / "milkrun", "--project", p] for f, p in zip(folders, projects, strict=True))
    fleet = ["--fleet", depot / "fleet.csv", "--depot-at", "0,0", "--speed", "41"]
    run([*other, "import", depot / "customers.csv", "--name", "w", *fleet, *point])
    run([*other, "history", "import", "w", depot / "past.csv", *point])
    run([*other, "scenario", "w", "all", "--learn"])
    run([*other, "run", "w", "--scenario", "all", "--risk", "auto", "--seconds", "10", "--wait"])
    run([*other, "adopt", "1"])
    shutil.copy(projects[1], projects[0])
    return [ours, other]


def steady_day(folders: list[Path], place: Path, rounds: int, depot: Path) -> list[bool]:
    ours, other = standing_plans(folders, place, depot)
    orders = max(depot.glob("????-??-??.csv"))
    day = ["day", "w", orders.stem, "--orders", orders, "--mode", "steady", "--decimal", "point"]
    commands = [[*ours, *day], [*other, *day]]
    run(commands[0])  # which upgrades the project, and compiles
    cpu = [cpu_seconds(commands) for _ in range(rounds)]
    clock = [list(map(run, commands)) for _ in range(rounds)]
    return [
        compared("a steady day, CPU time", cpu, MOST_FOR_A_DAY),
        compared("a steady day, by the clock", clock, MOST_FOR_A_DAY),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("depot", type=Path, nargs="?")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    os.environ["MILKRUN_BACKGROUND"] = "0"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    folders = [Path(sys.executable).parent, arguments.other / ".venv/bin"]
    with tempfile.TemporaryDirectory() as name:
        place, rounds = Path(name), arguments.rounds
        verdicts = [reading(folders, place, rounds, windows) for windows in (False, True)]
        if arguments.depot:
            verdicts += steady_day(folders, place, rounds, arguments.depot)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
