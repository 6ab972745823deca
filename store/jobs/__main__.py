"""A worker that `store.jobs.pool` has started: `python -m store.jobs PROJECT WORKER_ID`."""

import os
import sys
from pathlib import Path

from engine.errors import MilkrunError
from store.jobs.worker import stop_on_signals, work
from store.project.file import open_project

IDLE_SECONDS = 5.0  # long enough to spare the next run of a script the start-up


def main(path: str, worker_id: str) -> None:
    os.nice(5)  # consoles come first
    try:
        with stop_on_signals() as stop, open_project(Path(path), create=False) as project:
            work(project, idle_seconds=IDLE_SECONDS, worker_id=int(worker_id), stop=stop)
    except MilkrunError as error:
        if Path(path).exists():
            sys.exit(error.message)


if __name__ == "__main__":
    main(*sys.argv[1:])
