import re

import pytest

from engine.model import Customer, Depot, Fleet, Instance, Matrix, Point
from store.instances.demo_data import demo_instance
from store.text.drawing.map import draw_map


def instance_of(*points, **options):
    customers = [Customer(f"c{k}", Point(*at)) for k, at in enumerate(points[1:], 1)]
    return Instance("x", Depot("0", Point(*points[0])), customers, Fleet(1), **options)


def where(drawing, sign):
    lines = enumerate(drawing.lines[:-1])
    return [(row, found.start()) for row, line in lines for found in re.finditer(sign, line)]


SQUARE = instance_of((0, 0), (0, 10), (10, 10), (10, 0), distance_unit="km")
ROUTE = ["0", "c1", "c2", "c3", "0"]


def test_a_square_is_square_with_north_up_and_stops_numbered():
    drawing = draw_map(SQUARE, [ROUTE], width=20, height=6, highlight=0, ascii_only=True)
    assert drawing.lines[:-1] == (
        "     1--------2",
        "     |        |",
        "     |        |",
        "     |        |",
        "     D--------3",
    )
    assert drawing.lines[-1] == "D depot  |----| 5 km"


def test_degrees_of_longitude_narrow_towards_the_pole():
    instance = instance_of((10, 60), (10, 60.1), (10.2, 60), metric="great_circle")
    drawing = draw_map(instance, width=80, height=21)
    (top, left), (bottom, right) = where(drawing, "•")
    assert right - left == pytest.approx(2 * (bottom - top), abs=2)


def test_cells_belong_to_their_routes_and_the_others_are_faint():
    routes = [["0", "c1", "0"], ["0", "c2", "c3", "0"]]
    drawing = draw_map(SQUARE, routes, width=40, height=12, highlight=1, ascii_only=True)
    for sign, owners in ((r"[.]", {0}), (r"[-|/12]", {1}), ("D", {None})):
        assert {drawing.owners[row][column] for row, column in where(drawing, sign)} == owners


def test_numbers_of_stops_at_one_place_stay_apart():
    instance = instance_of((0, 0), (5, 5), (5, 5), (5, 5), (10, 10))
    drawing = draw_map(instance, [ROUTE], width=40, height=12, highlight=0)
    assert sorted(re.findall(r"\d+", "\n".join(drawing.lines[:-1]))) == ["1", "2", "3"]


def test_it_zooms_in_on_a_route_whose_stops_crowd():
    instance = instance_of((0, 0), *((100 + k, 100 + k % 3) for k in range(20)), (0, 100))
    routes = [["0", *(f"c{k}" for k in range(1, 21)), "0"], ["0", "c21", "0"]]
    near, whole = (draw_map(instance, routes, width=78, height=14, highlight=k) for k in (0, 1))
    assert len(where(near, r"\d+")) == 20
    assert near.lines[-1].endswith("zoomed")
    assert "depot" not in near.lines[-1]
    assert "zoomed" not in whole.lines[-1]


def test_without_positions_it_says_that_places_are_estimated():
    matrix = Matrix("0ab", [[0, 3, 4], [3, 0, 5], [4, 5, 0]])
    instance = Instance("x", Depot("0"), map(Customer, "ab"), Fleet(1), "matrix", matrix)
    drawing = draw_map(instance, width=60, height=10)
    assert len(where(drawing, "•")) == 2
    assert "estimated" in drawing.lines[-1]


@pytest.mark.parametrize(
    "instance", [demo_instance(), instance_of((1, 1)), instance_of((1, 1), (1, 1), (1, 9))]
)
def test_it_keeps_within_any_size_and_to_ascii_on_request(instance):
    for width, height in ((0, 0), (7, 2), (8, 3), (30, 4), (160, 48)):
        drawing = draw_map(
            instance, [list(instance.sites)], width=width, height=height, ascii_only=True
        )
        assert len(drawing.lines) <= height
        assert all(len(line) <= width and line.isascii() for line in drawing.lines)
        assert width < 8 or len(where(drawing, "D")) == 1
