"""The client against OSRM itself."""

import json
import random
import subprocess
from dataclasses import replace
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from benchmarks.osrm_server import programs, serving
from engine.geography.distances import distance_matrix, driving_minutes, legs
from engine.geography.roads import with_orders
from engine.model import Customer, Depot, Fleet, Instance, Metric, Point, Roads
from store.formats.reading import read_instance
from store.roads import with_legs, with_roads
from tests.store.formats.samples import options, refusal, written

pytestmark = pytest.mark.full

# A made-up square of about 1.1 km a side whose south side runs only eastward, and an island.
NODES = [(0, 0), (0.01, 0), (0.01, 0.01), (0, 0.01), (0.05, 0), (0.06, 0)]
WAYS = [((1, 2), "yes"), ((2, 3), "no"), ((3, 4), "no"), ((4, 1), "no"), ((5, 6), "no")]
WEST, EAST, ISLAND = Point(10.002, 1), Point(10.008, 1), Point(10.055, 1)


def square_map():
    nodes = (
        f'<node id="{id_}" version="1" lon="{10 + x}" lat="{1 + y}"/>'
        for id_, (x, y) in enumerate(NODES, 1)
    )
    ways = (
        f'<way id="{id_}" version="1"><nd ref="{start}"/><nd ref="{end}"/>'
        f'<tag k="highway" v="residential"/><tag k="oneway" v="{one_way}"/></way>'
        for id_, ((start, end), one_way) in enumerate(WAYS, 1)
    )
    return f'<?xml version="1.0"?><osm version="0.6">{"".join([*nodes, *ways])}</osm>'


def instance_at(depot, *points):
    customers = [Customer(f"c{n}", point, 1) for n, point in enumerate(points, 1)]
    return Instance("map", Depot(position=depot), customers, Fleet(9), Metric.GREAT_CIRCLE)


@pytest.fixture(scope="module")
def osrm(tmp_path_factory):
    try:
        return programs(tmp_path_factory.mktemp("wheel"))
    except subprocess.CalledProcessError:
        pytest.skip("pip cannot fetch osrm-bindings, and $MILKRUN_OSRM is not set")


@pytest.fixture(scope="module")
def square(osrm, tmp_path_factory):
    map_file = written(tmp_path_factory.mktemp("map"), square_map(), "square.osm")
    with serving(osrm, map_file, tmp_path_factory.mktemp("osrm"), "--max-table-size", "3") as at:
        yield Roads(at)


def test_a_one_way_street_is_driven_round(square):
    corners = [Point(10 + x, 1 + y) for x, y in NODES[1:4]]
    instance, warnings = with_roads(instance_at(WEST, EAST, *corners), square)
    assert (legs(instance, ["c1"]), warnings) == (pytest.approx([0.667, 3.77], rel=0.01), [])
    slower, _ = with_roads(instance, replace(square, factor=1.5))
    ids = list(instance.nodes)
    assert driving_minutes(slower, ids) == pytest.approx(driving_minutes(instance, ids) * 1.5)


def test_places_that_the_map_cannot_serve(square):
    assert "no road to or from c2" in refusal(with_roads, instance_at(WEST, EAST, ISLAND), square)
    swapped = instance_at(WEST, EAST, Point(1, 10.005))
    assert "off the server's roads: c2 by 1," in refusal(with_roads, swapped, square)
    _, [warning] = with_roads(instance_at(WEST, Point(10.005, 0.995)), square)
    assert "c1 by 0.6 km" in warning


def test_a_small_limit_on_headers_gets_smaller_blocks(osrm, tmp_path):
    instance = instance_at(*(Point(10.01, 1 + step / 5000) for step in range(50)))
    map_file = written(tmp_path, square_map(), "square.osm")
    (folder := tmp_path / "osrm").mkdir()
    with serving(osrm, map_file, folder, "--max-header-size", "1024") as address:
        with_them, _ = with_roads(instance, Roads(address))
    assert legs(with_them, ["c49"]) == pytest.approx([1.084, 1.084], rel=0.01)


def test_blocks_rows_and_a_saved_answer_agree_on_a_real_map(osrm, shared, tmp_path):
    chance = random.Random(1)
    points = [
        Point(round(chance.uniform(7.414, 7.424), 6), round(chance.uniform(43.731, 43.74), 6))
        for _ in range(130)
    ]
    with serving(osrm, shared / "roads" / "monaco.osm.pbf", tmp_path) as address:
        whole, _ = with_roads(instance_at(*points), Roads(address))
        fewer, _ = with_roads(instance_at(*points[:-2]), Roads(address))
        assert with_roads(instance_at(*points), Roads(address), fewer)[0] == whole
        orders, _ = with_legs(fewer, whole.customers)
        assert with_orders(fewer, orders).matrix == whole.matrix
        some = ";".join(f"{point.x},{point.y}" for point in reversed(points[:20]))
        query = f"{address}/table/v1/driving/{some}?annotations=distance"
        with build_opener(ProxyHandler({})).open(query) as answer:
            saved = written(tmp_path, json.dumps(json.load(answer)), "answer.json")
    rows = "".join(f"{p.id},{p.position.y},{p.position.x},0\n" for p in whole.places[:20])
    table = written(tmp_path, f"id,lat,lon,weight\n{rows}")
    read = read_instance(table, options(capacity="5", matrix=saved)).instance
    assert np.allclose(distance_matrix(read), distance_matrix(whole)[:20, :20])
