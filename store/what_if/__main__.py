"""The process of one what-if: `python -m store.what_if PROJECT ID`."""

import os
import sys
from pathlib import Path

from store.project.file import open_project
from store.what_if.working import work_out


def main(path: str, id_: str) -> None:
    os.nice(5)  # consoles come first
    with open_project(Path(path), create=False) as project:
        with project.write():
            pass  # whoever started this holds the lock until its row is stored
        work_out(project, int(id_))
    os._exit(0)  # a solver that was stopped may still be compiling


if __name__ == "__main__":
    main(*sys.argv[1:])
