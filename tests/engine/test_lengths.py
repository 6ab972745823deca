"""Distances, positions on a flat sheet, and expected length."""

import math
from dataclasses import replace

import numpy as np
import pytest

from engine.expected import expected_length
from engine.generator import generate
from engine.geography.distances import distance_matrix, legs
from engine.geography.plane import plane_positions
from engine.model import Customer, Depot, Fleet, Instance, Matrix, Point, resolve_probabilities
from engine.sequencing.tour import length_of
from store.formats.reading import read_instance
from tests.engine.cases import CHANCES, DISTANCES, enumerated_length, one_route, problem_of


def pair(start, end, **options):
    return Instance(
        "x", Depot("0", Point(*start)), [Customer("a", Point(*end))], Fleet(1), **options
    )


@pytest.mark.parametrize("distances", DISTANCES)
@pytest.mark.parametrize("chances", CHANCES)
def test_expected_length_equals_enumeration_over_all_days(distances, chances):
    for stops in range(1, 9):
        instance = one_route(stops, stops, distances, chances)
        problem, nodes = problem_of(instance), list(range(stops, 0, -1))
        truth = pytest.approx(enumerated_length(problem.distance, problem.probability, nodes))
        assert (
            expected_length(instance, problem.stops(nodes), resolve_probabilities(instance))
            == truth
        )
        assert length_of(problem, nodes) == truth


def test_a_known_expected_length(shared):
    instance = read_instance(shared / "benchmark" / "2l_cvrp0102.txt").instance
    length = expected_length(instance, list("1593"), resolve_probabilities(instance, 0.3))
    assert length == pytest.approx(42.550728733, abs=1e-8)


@pytest.mark.parametrize(
    ("metric", "start", "end", "distance"),
    [
        ("euclidean", (0, 0), (1.5, 2), 2.5),
        ("rounded", (0, 0), (1.5, 2), 3),
        ("great_circle", (30, 0), (-70, 90), 10007.557),
        ("great_circle", (179.5, 0), (-179.5, 0), 111.195),
        ("great_circle", (0, 0), (180, 0), 20015.114),
    ],
)
def test_metrics(metric, start, end, distance):
    assert legs(pair(start, end, metric=metric), ["a"]) == pytest.approx([distance] * 2, abs=1e-3)


def test_a_matrix_is_read_by_id_from_row_to_column():
    matrix = Matrix(("a", "spare", "0"), [[0, 9, 2], [9, 0, 9], [5, 9, 0]])
    assert legs(pair((0, 0), (1, 1), metric="matrix", matrix=matrix), ["a"]) == [5, 2]


def test_degrees_are_laid_out_in_kilometres():
    instance = pair((10, 60), (10.2, 60.1), metric="great_circle")
    assert math.hypot(*plane_positions(instance)[1]) == pytest.approx(legs(instance, "a")[0], 1e-4)


def test_positions_estimated_from_a_matrix_keep_its_distances():
    instance = generate(300, 1, 0)
    distance = distance_matrix(instance)
    matrix = Matrix(tuple(instance.nodes), distance)
    points = plane_positions(replace(instance, depot=Depot("0"), metric="matrix", matrix=matrix))
    assert np.allclose(np.linalg.norm(points[:, None] - points, axis=2), distance, atol=1e-6)
