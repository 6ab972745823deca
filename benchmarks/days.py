"""Recorded steady days of a depot, beside another checkout of milkrun: their time and their cost.

    python benchmarks/days.py OTHER DEPOT

OTHER and DEPOT are as for loading.py. OTHER makes the standing plan, and each runs the whole of
`simulate --recorded --mode steady` on its own copy of that project, by turns and on two cores.
Exits with 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from loading import Command, compared, run, standing_plans
from speed import verdict

MOST_TIME, CORES = 0.5, 2  # times the other checkout's
MOST_DEARER = 0.005  # about what another seed of the search changes
SIMULATE = ["simulate", "1", "--recorded", "--mode", "steady", "--json"]


def simulated(command: Command, cores: int = CORES) -> dict:
    environment = os.environ | {"MILKRUN_WORKERS": str(cores)}
    return json.loads(subprocess.check_output(command, env=environment, stderr=subprocess.DEVNULL))


def priced(found: dict) -> float:
    """What a steady day minimises: its cost, and the price of its moves."""
    moves = found["moved_share"] * found["orders"] / found["days"]
    return found["mean_cost"] + found["move_price"] * moves


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("depot", type=Path)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    os.environ["MILKRUN_BACKGROUND"] = "0"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    folders = [Path(sys.executable).parent, arguments.other / ".venv/bin"]
    with tempfile.TemporaryDirectory() as place:
        programs = standing_plans(folders, Path(place), arguments.depot)
        commands = [[*program, *SIMULATE] for program in programs]
        ours, theirs = map(simulated, commands)  # which upgrades the project, and compiles
        alone = simulated(commands[0], cores=1)
        clock = [list(map(run, commands)) for _ in range(arguments.rounds)]
    for name, found in (("this", ours), ("other", theirs)):
        shares = f"{found['moved_share']:.1%} of stops moved, {found['unserved']} unserved"
        print(f"{name}: a mean cost of {found['mean_cost']:.1f}, {shares}")
    dearer = priced(ours) / priced(theirs) - 1
    as_good = dearer <= MOST_DEARER and ours["unserved"] <= theirs["unserved"]
    verdicts = [
        compared(f"{ours['days']} steady days, by the clock", clock, MOST_TIME),
        verdict(as_good, f"cost with the price of moves: {dearer:+.2%}"),
        verdict(alone == ours, "the same figures on one core"),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
