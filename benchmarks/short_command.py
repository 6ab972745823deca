"""The time of `milkrun instances`, beside another installation of milkrun.

    python benchmarks/short_command.py OTHER    # its checkout, with a .venv, or its `milkrun`

Exits with 1 if the target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

TARGET = 1.0  # no slower
REPEATS = 9


def seconds(program, project, command):
    environment = os.environ | {"MILKRUN_BACKGROUND": "0"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    started = time.perf_counter()
    subprocess.run(
        [program, "--project", project, command], env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    other = parser.parse_args().other.absolute()
    programs = (
        other / ".venv/bin/milkrun" if other.is_dir() else other,
        Path(sys.executable).with_name("milkrun"),
    )
    with tempfile.TemporaryDirectory() as folder:
        pairs = [(program, Path(folder, f"{n}.db")) for n, program in enumerate(programs)]
        for pair in pairs:
            seconds(*pair, "demo")
        # They take turns, so that a busy moment slows both.
        times = [[seconds(*pair, "instances") for pair in pairs] for _ in range(REPEATS)]
    theirs, ours = map(median, zip(*times, strict=True))
    print(f"other {theirs:.2f} s, this {ours:.2f} s: {ours / theirs:.2f} x (target {TARGET} x)")
    return ours > TARGET * theirs


if __name__ == "__main__":
    sys.exit(main())
