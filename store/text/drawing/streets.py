"""The streets around a position, with marks on them."""

import math
from collections.abc import Mapping, Sequence

from engine.model import Point
from store.text.drawing.canvas import Canvas, Drawing, note
from store.text.drawing.map import Dot, Plotter

_METRES_A_DEGREE = 111_200


def draw_streets(
    centre: Point,
    roads: Sequence[tuple[Point, Point]],
    marks: Mapping[str, Point],
    metres: int,
    *,
    width: int,
    height: int,
    ascii_only: bool = False,
) -> Drawing:
    """It is `metres` wide. A mark's owner is its place among the marks, from 1; roads have 0."""
    if width < 8 or height < 3:
        return note("No room for a map.", width, height)
    dots_a_degree = 2 * width / metres * _METRES_A_DEGREE
    narrowing = math.cos(math.radians(centre.y))

    def dot(at: Point) -> Dot:
        row = 2 * (height - 1) - (at.y - centre.y) * dots_a_degree
        return round(row), round(width + (at.x - centre.x) * narrowing * dots_a_degree)

    plotter = Plotter(width, height - 1, ascii_only)
    for road in roads:
        (top, left), (bottom, right) = ends = list(map(dot, road))
        if min(top, bottom) < 4 * height and min(left, right) < 2 * width:
            plotter.way(ends if max(top, bottom) >= 0 <= max(left, right) else [], 0, solid=True)
    for owner, (text, at) in enumerate(marks.items(), 1):
        plotter.label(dot(at), text, owner)
    canvas = Canvas(width, height)
    canvas.paste(0, 0, plotter.canvas, range(width))
    credit = "(c) OpenStreetMap" if ascii_only else "© OpenStreetMap"
    canvas.write(height - 1, 0, f"{metres:,} m wide  {credit}", 0)
    return canvas.drawing()
