import re
from collections import Counter
from decimal import Decimal
from functools import cache

import pytest

from engine.generator import generate
from engine.model import Floor
from engine.options import Options
from engine.plan import Placement
from engine.solve import solve
from store.text.drawing.floor import draw_floor

FLOOR = Floor(20, 40)


def load_of(*boxes):
    return tuple(Placement(str(stop), 0, *map(Decimal, map(str, box))) for stop, *box in boxes)


def draw(floor, load, width, height, **options):
    stops = sorted({box.customer for box in load}, key=int)
    return draw_floor(floor, stops, load, width=width, height=height, **options)


def labels(drawing):
    """How often each stop's number stands in that stop's own cells."""
    return Counter(
        number
        for row in range(len(drawing.lines))
        for text, owner in drawing.spans(row)
        for number in re.findall(r"\d+", text)
        if owner is not None and number == str(owner + 1)
    )


@cache
def routes_of(item_class):
    return solve(generate(80, item_class, 0), 1, Options(method="sweep")).routes


def test_a_small_load_is_drawn_to_scale():
    load = load_of((2, 0, 0, 20, 10), (1, 0, 10, 10, 20))
    assert draw(FLOOR, load, 40, 7, ascii_only=True).lines == (
        "    +-----+-----------+-----+",
        "    |     |     1     |.....:",
        "    |     |           |.....:",
        "cab |  2  +-----------+.....: door",
        "    |     |.................:",
        "    |     |.................:",
        "    +-----+-----------------+",
    )


@pytest.mark.parametrize("item_class", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("size", [(76, 12), (48, 11), (110, 30)])
def test_every_item_of_a_real_plan_is_labelled(item_class, size):
    for route in routes_of(item_class):
        drawing = draw_floor(FLOOR, route.stops, route.load, width=size[0], height=size[1])
        assert labels(drawing) == Counter(
            str(route.stops.index(b.customer) + 1) for b in route.load
        )
        assert "cab" in drawing.text
        assert "door" in drawing.text


def test_a_trailer_shows_all_33_pallets_in_true_proportion():
    boxes = [(k + 1, k % 3 * Decimal("0.8"), k // 3 * Decimal("1.2"), 0.8, 1.2) for k in range(33)]
    drawing = draw(Floor("2.45", "13.6", "m"), load_of(*boxes), 76, 12)
    assert len(labels(drawing)) == 33
    assert len(drawing.lines) == 7


@pytest.mark.parametrize("across", [20, 5, 1])
@pytest.mark.parametrize("size", [(76, 12), (45, 10)])
def test_tiny_items_are_zoomed_and_it_says_so(across, size):
    load = load_of(*((k + 1, k % across, k // across, 1, 1) for k in range(24)))
    drawing = draw(FLOOR, load, *size)
    assert len(labels(drawing)) == 24
    assert re.search(r"zoomed to \d+×\d+ of 20×40(, stretched to fit)?$", drawing.text)


def test_a_drawing_in_parts_cuts_no_number():
    boxes = [(k + 1, k % 2 * Decimal("1.2"), k // 2 * Decimal("0.8"), 1.2, 0.8) for k in range(33)]
    for width in range(40, 54):
        drawing = draw(Floor("2.45", "13.6", "m"), load_of(*boxes), width, 11)
        assert len(labels(drawing)) == 33
        assert "parts" in drawing.lines[-1]


def test_items_that_cannot_be_labelled_are_counted():
    load = load_of(*((k + 1, k % 20, k // 20, 1, 1) for k in range(700)))
    assert re.search(r"\d+ too small to label", draw(FLOOR, load, 76, 12).text)


def test_it_keeps_within_any_size_and_to_ascii_on_request():
    route = routes_of(5)[0]
    for width in (0, 1, 9, 12, 13, 20, 41, 200):
        for height in (0, 1, 2, 3, 4, 7, 60):
            drawing = draw(FLOOR, route.load, width, height, ascii_only=True)
            assert len(drawing.lines) <= height
            assert all(len(line) <= width and line.isascii() for line in drawing.lines)
            assert list(map(len, drawing.lines)) == list(map(len, drawing.owners))


def test_other_numbers_can_be_given():
    assert " 17 " in draw(FLOOR, load_of((1, 0, 0, 20, 20)), 60, 10, numbers=[17]).text


def test_without_floor_or_items_it_says_so():
    assert "No floor" in draw(None, (), 76, 12).text
    assert "No items" in draw(FLOOR, (), 76, 12).text


def test_a_unit_cannot_smuggle_in_an_escape_sequence():
    load = load_of(*((k + 1, k, 0, 1, 1) for k in range(5)))
    assert draw(Floor(20, 40, "\x1b[2J"), load, 76, 12).lines[-1].endswith("20×40")
