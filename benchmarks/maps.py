"""What building a map takes, and how long the roads of a van and a truck take from it.

python benchmarks/maps.py MAP.osm.pbf... [--places 600] [--copies N]

The places lie on residential streets. Times are those of whole commands, start-up and storing
included. `--copies` lays that many copies of a map side by side, to see how building grows. Exits
with 1 if the target is missed, or if building needs more than `map add` has announced.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import osmium

from store.maps.building import new_map
from store.maps.folder import load_map
from store.maps.needs import size_text

TARGET_SECONDS = 10.0  # for 600 places
FLEET = (
    "vehicle,count,capacity,gross weight,vehicle height,vehicle width,vehicle length\n"
    "Van,20,1200,3.5,2.6,2,6\nTruck,20,9000,18,3.8,2.55,10\n"
)
IDS_A_COPY, DEGREES_APART = 10**11, 1.0


class Used(NamedTuple):
    seconds: float
    cpu_seconds: float
    memory: int  # of the largest process

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU)"


def milkrun(*arguments) -> Used:
    command = [sys.executable, "-P", "-c", "from tui.cli.main import main; main()", *arguments]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as child:
        said = child.stderr.read().decode()
        _, status, used = os.wait4(child.pid, 0)
    if status:
        sys.exit(said)
    return Used(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024)


def verdict(met: bool, text: str) -> bool:
    print(f"{'met   ' if met else 'MISSED'}  {text}", flush=True)
    return met


def write_copies(source: Path, target: Path, copies: int) -> Path:
    """Without relations."""
    with osmium.SimpleWriter(target) as writer:
        for copy in range(copies):
            for node in osmium.FileProcessor(source, osmium.osm.NODE):
                at = (node.lon + copy * DEGREES_APART, node.lat)
                writer.add_node(node.replace(id=node.id + copy * IDS_A_COPY, location=at))
        for shift in range(0, copies * IDS_A_COPY, IDS_A_COPY):
            for way in osmium.FileProcessor(source, osmium.osm.WAY):
                nodes = [each.ref + shift for each in way.nodes]
                writer.add_way(way.replace(id=way.id + shift, nodes=nodes))
    return target


def build(file: Path, name: str) -> bool:
    needs, used = new_map(file, name).needs, milkrun("map", "add", file, "--name", name)
    disk = load_map(name).disk_bytes()
    return verdict(
        disk <= needs.disk and used.memory <= needs.memory,
        f"{file.stat().st_size / 1e6:.1f} MB built in {used}; {size_text(disk)} of disk and "
        f"{size_text(used.memory)} of memory, of {size_text(needs.disk)} and "
        f"{size_text(needs.memory)} announced",
    )


def street_points(file: Path) -> list[tuple[float, float]]:
    streets = osmium.filter.TagFilter(("highway", "residential"))
    ways = osmium.FileProcessor(file).with_locations().with_filter(streets)
    nodes = (node for way in ways if way.is_way() for node in way.nodes)
    return sorted({(node.lat, node.lon) for node in nodes if node.location.valid()})


def roads(file: Path, name: str, places: int, folder: Path) -> bool:
    chosen = random.Random(1).sample(street_points(file), places + 1)
    rows = [f"{n or 'depot'},{lat},{lon},{min(n, 1)}\n" for n, (lat, lon) in enumerate(chosen)]
    table, fleet = folder / "places.csv", folder / "fleet.csv"
    fleet.write_text(FLEET)

    def imported(count: int, instance: str) -> Used:
        table.write_text("id,lat,lon,weight\n" + "".join(rows[:count]))
        return milkrun("import", table, "--name", instance, "--fleet", fleet, "--map", name)

    print(f"        building once for the two sizes: {imported(2, f'{name}-first')}")
    whole = imported(places, name)
    said = f"{places:,} places for both: {whole}; target {TARGET_SECONDS:g} s"
    met = verdict(whole.seconds < TARGET_SECONDS, said)
    print(f"        one more: {imported(places + 1, name)}")
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, nargs="+")
    parser.add_argument("--places", type=int, default=600)
    parser.add_argument("--copies", type=int, default=1)
    given, met = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for variable in ("MAPS", "PROJECT", "CONFIG"):
            os.environ[f"MILKRUN_{variable}"] = str(folder / variable.lower())
        for number, file in enumerate(given.maps):
            print(file.name)
            name = f"map{number}"
            if given.copies > 1:
                met.append(build(write_copies(file, folder / f"{name}.pbf", given.copies), name))
            else:
                met += [build(file, name), roads(file, name, given.places, folder)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
