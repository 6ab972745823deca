"""Benchmark text, VRPLIB and its solutions."""

from dataclasses import replace

import numpy as np
import pytest

from engine.generator import generate
from engine.geography.distances import distance_matrix, legs
from engine.model import Fleet, Floor, Item
from store.formats.reading import read_instance
from store.formats.writers.benchmark import benchmark_text
from tests.store.formats.samples import options, refusal, written

BENCHMARK = """\
Instance: two
Class:  2
    2 --- number of customers (no depot)
    1 --- number of vehicles
    3 --- number of items
Capacity - height - width of vehicles
    90     40     20
Node - x - y - demand
    0    30.0    40.0     0.0
    1    37.5    52.0     7.0
    2    49.0    49.0    30.0
Node - number of items - h - w for each item
    0   0
    1   2    7    9   34    3
    2   1   14    5
"""
VRPLIB = """\
NAME: three
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 9
NODE_COORD_SECTION
3 0 0
1 1 1
2 0 7.5
DEMAND_SECTION
2 5
1 4
3 0
DEPOT_SECTION
3
"""
SQUARE = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
LAYOUTS = {
    "FULL_MATRIX": " ".join(map(str, np.ravel(SQUARE))),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), "1 2 3\n4 5\n6"),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), "1 2 4 3 5 6.0"),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), "0 1 2 3 0 4 5 0 6 0"),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), "0 1 0 2 4 0 3 5 6 0"),
}


def read(folder, content, **typed):
    return read_instance(written(folder, content, "north.txt"), options(**typed)).instance


def explicit(layout, numbers):
    return (
        f"DIMENSION : 4\nCAPACITY : 1\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n4 1\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n"
    )


def test_benchmark_gives_length_before_width(tmp_path):
    instance = read(tmp_path, BENCHMARK)
    assert instance.fleet == Fleet(90, Floor(width=20, length=40), 1)
    assert instance.by_id["1"].items == (Item(length=7, width=9), Item(length=34, width=3))
    assert read(tmp_path, BENCHMARK, vehicles=4, capacity="50").fleet == Fleet(50, Floor(20, 40), 4)


@pytest.mark.parametrize("text", [BENCHMARK, VRPLIB], ids=["benchmark", "vrplib"])
def test_however_it_was_saved(tmp_path, text):
    clean = read(tmp_path, text)
    for content in (
        *(text.encode("utf-16"), text.encode("utf-8-sig"), text.lower(), text.replace(".", ",")),
        *(text.replace("\n", "\r\r\n"), text.replace("\n", " \r\r"), text.replace(" ", "\t")),
        f"Our test file\n\n{text}",
    ):
        assert read(tmp_path, content) == clean


def test_a_written_benchmark_reads_back(tmp_path):
    made = generate(30, 4, seed=1)
    assert read(tmp_path, benchmark_text(made, 4)) == replace(made, name="north")


def test_vrplib_is_read_by_node_number(tmp_path):
    instance = read(tmp_path, VRPLIB)
    assert (instance.depot.id, [(c.id, c.weight) for c in instance.customers]) == (
        "3",
        [("1", 4), ("2", 5)],
    )
    assert legs(instance, ["1", "2"]) == [1, 7, 8]
    assert instance.fleet == Fleet(9)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_explicit_layouts(tmp_path, layout):
    assert distance_matrix(read(tmp_path, explicit(layout, LAYOUTS[layout]))).tolist() == SQUARE


def test_what_vrplib_says_but_is_not_obeyed_is_listed(tmp_path):
    content = f"DISTANCE : 50\n{VRPLIB}BACKHAUL_SECTION\n1 9\n"
    [warning] = read_instance(written(tmp_path, content)).warnings
    assert warning.endswith("not used: DISTANCE, BACKHAUL_SECTION.")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (BENCHMARK.replace("    2 ---", "9999999999999 ---"), "says 9999999999999 customers"),
        (BENCHMARK.replace("    3 ---", "4 ---"), "says 4 items"),
        (BENCHMARK.replace("37.5", "nan"), 'line 10, column x: "nan"'),
        (BENCHMARK.replace("  14  ", " -14 "), '"-14" must be above 0'),
        (BENCHMARK.replace("2   1   14", "2 99999999 14"), "from 0 to 1,000"),
        (BENCHMARK.replace("    2   1   14    5\n", ""), "cut short"),
        (BENCHMARK[:-6], "calls for 2 sizes"),
        (BENCHMARK.replace("    2    49", "    1    49"), "Node 1 is on line 10 already"),
        (VRPLIB.replace("DIMENSION: 3", "DIMENSION: 2000000000"), "but the file has 3 nodes"),
        (BENCHMARK.replace("    90", "4 500"), 'line 7: "20" is one value too many'),
        (VRPLIB.replace("CAPACITY: 9", "CAPACITY: 9 000"), '"000" is one value too many'),
        (VRPLIB.replace("EUC_2D", "GEO"), 'not "GEO"'),
        (VRPLIB.replace("2 5\n", ""), "Node 2 is missing from DEMAND_SECTION"),
        (VRPLIB.replace("1 1 1\n", ""), "1 has no position"),
        (VRPLIB.replace("CAPACITY: 9\n", ""), "--capacity"),
        (VRPLIB.replace("CAPACITY: 9", "CAPACITY: lots"), '"lots" is not a number'),
        (VRPLIB + "4\n", "The depot 4 is not a node"),
        (explicit("LOWER_ROW", "1 2 3"), "needs 6 distances, but there are 3"),
        (explicit("LOWER_ROW", "1 2 3 4 5 -6"), '"-6" must be from 0'),
        (explicit("SPIRAL", "1"), "must be one of"),
    ],
    ids=lambda value: value[:20],
)
def test_fault(tmp_path, content, said):
    assert said in refusal(read, tmp_path, content)


@pytest.mark.parametrize("name", ["X-n101-k25", "X-n251-k28", "X-n1001-k43"])
def test_published_routes_price_at_the_published_cost(shared, name):
    reading = read_instance(shared / "vrplib" / f"{name}.vrp")
    instance = reading.instance
    *lines, cost = (shared / "vrplib" / f"{name}.sol").read_text().strip().splitlines()
    routes = [[instance.places[int(node)].id for node in line.split()[2:]] for line in lines]
    assert sorted(stop for route in routes for stop in route) == sorted(instance.by_id)
    assert sum(sum(legs(instance, route)) for route in routes) == float(cost.split()[1])
    assert reading.warnings == ()


def test_the_public_benchmark_reads_without_a_warning(shared):
    readings = [read_instance(path) for path in sorted((shared / "benchmark").glob("*.txt"))]
    assert readings
    assert [warning for reading in readings for warning in reading.warnings] == []
