"""How soon the console answers on a large project: `python benchmarks/console.py [--runs N]`.

The real program runs on a pseudo-terminal. A screen counts as shown at its last byte before a
silence, so imports, reading and drawing are all included. Exits with 1 when a target is missed.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from store.project import open_project
from tui.tabs import TABS

sys.path.append(str(Path(__file__).resolve().parents[1]))
from benchmarks.fill import fill
from tests.tui.line import Line, terminal

FIRST_SCREEN, TAB_CHANGE = 1.0, 0.15
SILENCE = 1.0


def shown_after(line: Line, started: float) -> tuple[float, float]:
    """Seconds to the first output and to the last."""
    line.read(60)
    first = last = time.perf_counter()
    while line.read(SILENCE):
        last = time.perf_counter()
    return first - started, last - started


def one_sitting(path: Path) -> dict[str, tuple[float, float]]:
    started = time.perf_counter()
    # An installed program has its bytecode, whatever this shell says.
    with terminal("--project", path, TERM="xterm-256color", PYTHONDONTWRITEBYTECODE="") as line:
        framed = time.perf_counter()
        last = framed
        while line.read(SILENCE):
            last = time.perf_counter()
        times = {"first screen": (framed - started, last - started)}
        for visit in ("first visit", "again"):
            for number, tab in enumerate(TABS, 1):
                started = time.perf_counter()
                line.type(str(number).encode())
                times[f"{tab}, {visit}"] = shown_after(line, started)
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20_000, help="runs in the project")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--project", type=Path, help="keep the project here, for the next time")
    arguments = parser.parse_args()
    samples = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        path = arguments.project or Path(folder) / "large.db"
        if not path.exists():
            with open_project(path) as project:
                fill(project, arguments.runs)
        for _ in range(arguments.repeats):
            for step, times in one_sitting(path).items():
                samples[step].append(times)
    print(f"{'median ms':<24}{'answers':>9}{'complete':>10}{'target':>8}")
    missed = False
    for step, pairs in samples.items():
        first, last = map(median, zip(*pairs, strict=True))
        target = FIRST_SCREEN if step == "first screen" else TAB_CHANGE
        missed |= last > target
        verdict = "  missed" if last > target else ""
        print(f"{step:<24}{first * 1e3:>9.0f}{last * 1e3:>10.0f}{target * 1e3:>8.0f}{verdict}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
