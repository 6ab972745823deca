"""The room that an edit takes, and opening the latest of many: `python benchmarks/storage.py [N]`.

Each instance gets N versions, by default 1,000. An edit's room is the growth of the file, with its
audit entry and indexes. Exits with 1 if a target is missed.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from holding import MOST_SECONDS, timing_reads

from engine.generator import generate
from engine.model import (
    Customer,
    Depot,
    Fleet,
    Instance,
    Matrix,
    Point,
    Roads,
    RoadSet,
    VehicleSize,
)
from store.history.verify import verify
from store.instances import contents
from store.instances.versions import load_instance, save_instance
from store.project.file import open_project
from store.text import counted

PLACES = 600
MOST_TO_OPEN = 1.0  # seconds more than the first version takes
Edit = Callable[[Instance, random.Random], Instance]


def one_changed(instance: Instance, rng: random.Random) -> Instance:
    customers, one = list(instance.customers), rng.randrange(len(instance.customers))
    customers[one] = replace(customers[one], name=f"Shop {rng.random()}")
    return replace(instance, customers=customers)


def town(sizes: int) -> Instance:
    """Random figures, with the decimals of a router's, pack worse than real roads do."""
    ids, rng = ("depot", *(f"C{n:05}" for n in range(1, PLACES))), np.random.default_rng(1)

    def pair() -> list[Matrix]:
        return [Matrix(ids, rng.uniform(0, 90, (PLACES, PLACES)).round(n)) for n in (4, 3)]

    customers = [Customer(id_, Point(*rng.uniform(5, 6, 2).tolist()), 10) for id_ in ids[1:]]
    others = tuple(RoadSet(VehicleSize(7.5 * n), *pair()) for n in range(1, sizes))
    km, minutes = pair()
    roads = {"durations": minutes, "roads": Roads("map:town"), "other_roads": others}
    depot = Depot("depot", Point(5.5, 5.5))
    return Instance("town", depot, customers, Fleet(300), "matrix", km, geographic=True, **roads)


def one_new(instance: Instance, rng: random.Random) -> Instance:
    """Another leaves, so that the number of places stays."""
    gone, figures = rng.randrange(1, PLACES), np.random.default_rng(rng.randrange(10**9))
    new = Customer(f"N{rng.randrange(10**9)}", Point(rng.uniform(5, 6), rng.uniform(5, 6)), 10)

    def changed(matrix: Matrix, decimals: int) -> Matrix:
        values = np.pad(np.delete(np.delete(matrix.values, gone, 0), gone, 1), (0, 1))
        values[-1], values[:, -1] = figures.uniform(0, 90, (2, PLACES)).round(decimals)
        return Matrix((*matrix.ids[:gone], *matrix.ids[gone + 1 :], new.id), values)

    return replace(
        instance,
        customers=(*instance.customers[: gone - 1], *instance.customers[gone:], new),
        matrix=changed(instance.matrix, 4),
        durations=changed(instance.durations, 3),
        other_roads=tuple(
            RoadSet(each.size, changed(each.matrix, 4), changed(each.durations, 3))
            for each in instance.other_roads
        ),
    )


def measure(title: str, first: Instance, edit: Edit, versions: int, most_kb: int) -> bool:
    with tempfile.TemporaryDirectory() as folder, open_project(Path(folder, "p.db")) as project:
        latest, rng = first, random.Random(1)
        save_instance(project, first)
        sizes = [project.path.stat().st_size]
        for _ in range(1, versions):
            previous, latest = latest, edit(latest, rng)
            # Decoding each version again would only take time.
            with patch.object(contents, "_decoded", lambda *_, known=previous, **__: known):
                save_instance(project, latest, edited=True)
            sizes.append(project.path.stat().st_size)
        seconds, sound = [], verify(project).ok
        with timing_reads() as held:
            for number, expected in ((1, first), (versions, latest)):
                started = time.process_time()
                opened = load_instance(project, first.name, number)
                seconds.append(time.process_time() - started)
                sound &= opened == expected
    growth = np.diff(sizes) / 1000
    met = sound and growth.max() <= most_kb and max(held) <= MOST_SECONDS
    met &= seconds[1] <= seconds[0] + MOST_TO_OPEN
    print(
        f"{'met' if met else 'MISSED'} {title}: the file has {sizes[0] / 1e6:.2f} MB at first\n"
        f"  an edit: {growth.mean():.1f} KB on average, at most {growth.max():.1f} ({most_kb})\n"
        f"  opening: {seconds[0]:.2f} s for version 1, {seconds[1]:.2f} s for {versions:,}; "
        f"held {max(held):.2f} s; {'intact' if sound else 'NOT INTACT'}",
        flush=True,
    )
    return bool(met)


def main(versions: int = 1000) -> int:
    verdicts = [measure("10,000 customers", generate(10_000, 1, 1), one_changed, versions, 20)]
    for sizes in (1, 3):
        title = f"{PLACES} places, with roads for {counted(sizes, 'size')} of vehicle"
        verdicts.append(measure(title, town(sizes), one_new, versions, 50))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
