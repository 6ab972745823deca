"""The wait for the compiler with an empty cache, beside another installation of milkrun.

    python benchmarks/first_minute.py OTHER    # its checkout, with a .venv, or its `milkrun`

Exits with 1 if a target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SOLVE = ("solve", "town.txt", "--p", "0.5", "--iterations", "100")
IMPORTING_SECONDS = 60


class User:
    """Somebody with an empty cache and a file to solve."""

    def __init__(self, program, folder):
        self.program, self.folder = program, tempfile.mkdtemp(dir=folder)
        self.seconds("generate", "--customers", "30", "-o", "town.txt")

    def seconds(self, *arguments):
        own = {"MILKRUN_CACHE": "cache", "MILKRUN_PROJECT": "project.db", "MILKRUN_BACKGROUND": "1"}
        started = time.perf_counter()
        subprocess.run(
            [self.program, *arguments],
            cwd=self.folder,
            env=os.environ | own,
            check=True,
            capture_output=True,
        )
        return time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    other = parser.parse_args().other.absolute()
    theirs = other / ".venv/bin/milkrun" if other.is_dir() else other
    ours = Path(sys.executable).with_name("milkrun")
    with tempfile.TemporaryDirectory() as folder:
        before = User(theirs, folder).seconds(*SOLVE)
        user = User(ours, folder)
        first, again = user.seconds(*SOLVE), user.seconds(*SOLVE)
        everything = User(ours, folder).seconds("compile")
        user = User(ours, folder)
        user.seconds("import", "town.txt")
        time.sleep(IMPORTING_SECONDS)
        later = user.seconds(*SOLVE)
        user.seconds("compile")  # nothing is left running
    print(f"First solve: {first:.1f} s, {first / before:.0%} of the other's {before:.1f} s")
    print(f"A minute after an import: {later:.1f} s; with everything compiled: {again:.1f} s")
    print(f"milkrun compile: {everything:.1f} s")
    return 0 if first <= before / 2 and later < again + 1 else 1


if __name__ == "__main__":
    sys.exit(main())
