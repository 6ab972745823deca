"""How long `milkrun import` takes for a large customer table, start-up and storing included.

python benchmarks/importing.py [--customers 5000]

Exits with 1 if the target is missed.
"""

import argparse
import csv
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from openpyxl import Workbook

TARGET_SECONDS = 3.0  # for 5,000 customers
HEADER = ["Id", "Name", "Lat", "Lon", "Weight (kg)", "Probability"]
HEADER += ["Length (cm)", "Width (cm)", "Quantity"]


def make_rows(customers: int) -> list[list[object]]:
    """One to three order lines a customer."""
    chance = random.Random(1)
    rows: list[list[object]] = [HEADER, ["depot", "Depot", 48.1, 11.5, *[None] * 5]]
    for number in range(customers):
        lat, lon = (round(middle + chance.uniform(-0.5, 0.5), 5) for middle in (48.1, 11.5))
        own: list[object] = [f"Bäckerei {number}", lat, lon]
        for line in range(chance.randint(1, 3)):
            weight, probability = round(chance.uniform(5, 400), 1), chance.randint(1, 100) / 100
            sizes = [chance.choice((120, 80, 60)), chance.choice((80, 40)), chance.randint(1, 2)]
            first = [*own, weight, probability] if line == 0 else [*[None] * 3, weight, None]
            rows.append([f"K{number:05}", *first, *sizes])
    return rows


def write_files(folder: Path, rows: list[list[object]]) -> list[Path]:
    clean, german, workbook = (folder / name for name in ("clean.csv", "german.csv", "book.xlsx"))
    with clean.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    german.write_text(clean.read_text("utf-8").replace(",", ";").replace(".", ","), "cp1252")
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(workbook)
    return [clean, german, workbook]


def time_import(path: Path, project: Path) -> tuple[float, float]:
    """Wall and processor seconds, into a project that does not exist yet."""
    command = [sys.executable, "-c", "from tui.cli.main import main; main()", "--project", project]
    fleet = ["--capacity", "12t", "--floor", "2.45x13.6m"]
    used, start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    subprocess.run([*command, "import", path, *fleet], check=True, capture_output=True)
    wall = time.perf_counter() - start
    return wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=5000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    rows = make_rows(arguments.customers)
    print(f"{arguments.customers:,} customers in {len(rows):,} rows; target {TARGET_SECONDS} s")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for path in write_files(Path(folder), rows):
            times = [time_import(path, Path(f"{path}{n}.db")) for n in range(arguments.repeats)]
            wall, processor = (statistics.median(each) for each in zip(*times, strict=True))
            missed |= wall >= TARGET_SECONDS
            verdict = "met   " if wall < TARGET_SECONDS else "MISSED"
            print(f"{verdict}  {path.name}: median {wall:.2f} s, {processor:.2f} s of processor")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
