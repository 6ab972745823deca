"""How long `milkrun import --roads` takes from a local OSRM server, start-up and storing included.

python benchmarks/roads.py MAP.osm.pbf [--places 1000] [--box SOUTH WEST NORTH EAST]

The default box is Monaco's. Exits with 1 if the target is missed.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from osrm_server import programs, serving

TARGET_SECONDS = 30.0  # for 1,000 places


def write_table(path: Path, places: int, box: list[float]) -> None:
    """More places add rows below the same first ones."""
    chance, (south, west, north, east) = random.Random(1), box
    rows = (
        f"{number or 'depot'},{chance.uniform(south, north):.6f},{chance.uniform(west, east):.6f},"
        f"{min(number, 1)}\n"
        for number in range(places)
    )
    path.write_text("id,lat,lon,weight\n" + "".join(rows))


def time_import(table: Path, server: str) -> float:
    command = [sys.executable, "-c", "from tui.cli.main import main; main()"]
    arguments = ["--project", table.with_suffix(".db"), "import", table, "--capacity", "50"]
    start = time.perf_counter()
    subprocess.run([*command, *arguments, "--roads", server], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--places", type=int, default=1000)
    parser.add_argument("--box", type=float, nargs=4, default=[43.728, 7.412, 43.742, 7.425])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = folder / "places.csv"
        with serving(programs(folder), arguments.map, folder) as server:
            write_table(table, arguments.places, arguments.box)
            whole = time_import(table, server)
            write_table(table, arguments.places + 1, arguments.box)
            one_more = time_import(table, server)
        megabytes = table.with_suffix(".db").stat().st_size / 2**20
    verdict = "met   " if whole < TARGET_SECONDS else "MISSED"
    print(f"{verdict}  {arguments.places:,} places: {whole:.1f} s; target {TARGET_SECONDS} s")
    print(f"        one more: {one_more:.1f} s; both versions take {megabytes:.0f} MB")
    return int(whole >= TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
