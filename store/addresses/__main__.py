"""SOURCE INDEX: builds the index, in a process that can be stopped at any time."""

import sqlite3
import sys
from pathlib import Path

from store.addresses.building import build_index

if __name__ == "__main__":
    try:
        build_index(*map(Path, sys.argv[1:3]))
    except (sqlite3.Error, OSError, RuntimeError) as error:
        sys.exit(f"Error in the index of addresses: {error}")
