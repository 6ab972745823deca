"""Wall time of the paper's study with method `sweep`, queue and store included.

    python benchmarks/study.py FOLDER    # of 2L-CVRP benchmark files

Each repeat is the ordinary command on a new project, with two workers and compiled kernels.
Exits with 1 if the target is missed.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engine.options import Method
from engine.solve import warm_up

TARGET_SECONDS, TARGET_RUNS = 20, 280
COMMAND = [sys.executable, "-P", "-c", "from tui.cli.main import main; main()"]


def timed_study(folder):
    """The wall time, and the runs."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        command = [*COMMAND, "--project", f"{scratch}/study.db", "study", folder, "--json"]
        started = time.perf_counter()
        printed = subprocess.check_output(command, env=os.environ | {"MILKRUN_WORKERS": "2"})
        return time.perf_counter() - started, json.loads(printed)[0]["runs"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    warm_up(Method.SWEEP)
    times = []
    for _ in range(arguments.repeats):
        seconds, runs = timed_study(arguments.folder)
        times.append(seconds)
        solving = sum(run["t_tot"] for run in runs)
        print(f"{len(runs)} runs in {seconds:.1f} s; their T_tot adds up to {solving:.1f} s")
    median = statistics.median(times)
    met = len(runs) >= TARGET_RUNS and median < TARGET_SECONDS
    target = f"{TARGET_RUNS} runs under {TARGET_SECONDS} s"
    print(f"{'met' if met else 'MISSED'}: median {median:.1f} s; the target is {target}")
    return not met


if __name__ == "__main__":
    sys.exit(main())
