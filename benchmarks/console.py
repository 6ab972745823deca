"""How soon the console answers on a large project: `python benchmarks/console.py [--runs N]`.

The real program runs on a pseudo-terminal. At the start it answers with its frame. A screen is
complete at its last byte before a silence, so imports, reading and drawing are all included. The
targets are for that. Exits with 1 when one is missed.
"""

import argparse
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from engine.options import Options
from store.days.standing import adopt
from store.instances.demo import load_demo
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project
from tui.console.tabs import TABS

sys.path.append(str(Path(__file__).resolve().parents[1]))
from benchmarks.fill import fill
from tests.tui.line import Line, terminal

FIRST_SCREEN, TAB_CHANGE = 1.1, 0.15
SILENCE = 1.0

Step = tuple[str, float, float]  # its name, and the seconds to its first output and to its last


def shown(name: str, line: Line, started: float, until: str = "") -> Step:
    """Call once the first output has come."""
    first = time.perf_counter()
    line.send(b"", until)
    last = time.perf_counter()
    while line.read(SILENCE):
        last = time.perf_counter()
    return name, first - started, last - started


def sitting(name: str, path: Path, *, by_option: bool, tour: bool = False) -> Iterator[Step]:
    arguments = ("--project", path) if by_option else ()
    # An installed program has its bytecode, whatever this shell says.
    variables = {"TERM": "xterm-256color", "PYTHONDONTWRITEBYTECODE": ""}
    started = time.perf_counter()
    with terminal(*arguments, until="Audit", MILKRUN_PROJECT=str(path), **variables) as line:
        yield shown(f"start on {name}{', --project' * by_option}", line, started, "q quit")
        for visit in ("first visit", "again") if tour else ():
            for number, tab in [*enumerate(TABS, 1)][::-1]:
                started = time.perf_counter()
                line.type(str(number).encode())
                line.read(60)
                yield shown(f"{tab}, {visit}", line, started)


def with_standing_plan(path: Path, copy: Path) -> Path:
    with open_project(shutil.copyfile(path, copy)) as project:
        [run] = queue_runs(project, [RunRequest(load_demo(project).name, Options(seconds=1))])
        work(project)
        adopt(project, run.id)
    return copy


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
        adopted = with_standing_plan(path, Path(folder) / "adopted.db")
        for _ in range(arguments.repeats):
            for name, *times in (
                *sitting("Instances", path, by_option=False),
                *sitting("Today", adopted, by_option=True),
                *sitting("Today", adopted, by_option=False, tour=True),
            ):
                samples[name].append(times)
    print(f"{'median ms':<28}{'answers':>9}{'complete':>10}{'worst':>8}{'target':>8}")
    missed = False
    for name, pairs in samples.items():
        firsts, lasts = zip(*pairs, strict=True)
        first, last = median(firsts), median(lasts)
        target = FIRST_SCREEN if name.startswith("start") else TAB_CHANGE
        missed |= last > target
        figures = f"{first * 1e3:>9.0f}{last * 1e3:>10.0f}{max(lasts) * 1e3:>8.0f}"
        print(f"{name:<28}{figures}{target * 1e3:>8.0f}{'  missed' * (last > target)}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
