"""The depots, the customers and their routes, north up and in true proportion."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from engine.arrays import np
from engine.geography.distances import Floats
from engine.geography.plane import has_positions, plane_positions
from engine.model import Instance
from store.text import clean, to_ascii
from store.text.drawing.canvas import Canvas, Drawing, Owner, note, plain_unit

# Lines are drawn in dots, 2 by 4 to a cell, which are about square. These are their Braille bits.
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
_BRAILLE = 0x2800
_FAINT_SPACING = 4
_LEAST_ZOOM, _MOST_ZOOM = 1.5, 10
_DEPOT, _END, _END_KEY = "D", "E", "E end"
_LABEL_OFFSETS = sorted(
    ((row, column) for row in (0, -1, 1) for column in (0, -1, 1, -2, 2, -3)),
    key=lambda offset: (2 * offset[0]) ** 2 + offset[1] ** 2,
)

Dot = tuple[int, int]  # row, column


def draw_map(
    instance: Instance,
    ways: Sequence[Sequence[str]] = (),
    *,
    width: int,
    height: int,
    highlight: int | None = None,
    ascii_only: bool = False,
) -> Drawing:
    """A cell's owner is an index into `ways`, each of which is as `engine.steps.way_of` gives it.

    The `highlight` route is solid, with its stops numbered, and the others are faint. The map
    zooms in on it if its stops crowd. Without one, each route has its number at its farthest stop.
    """
    if width < 8 or height < 3:
        return note("No room for a map.", width, height)
    rows = {id_: row for row, id_ in enumerate(instance.sites)}
    paths = [[rows[id_] for id_ in way] for way in ways]
    nodes = [[rows[id_] for id_ in way if id_ in instance.by_id] for way in ways]
    focus = [] if highlight is None or not 0 <= highlight < len(nodes) else nodes[highlight]
    whole = paths[highlight] if highlight is not None and focus else []
    dots, dots_a_unit, zoomed = _to_dots(plane_positions(instance), focus, whole, width, height - 1)
    tours = [[dots[node] for node in route] for route in nodes]
    plotter = Plotter(width, height - 1, ascii_only)
    owners = {node: index for index, route in enumerate(nodes) for node in route}
    for index, path in enumerate(paths):
        if index != highlight:
            plotter.way([dots[node] for node in path], index, solid=highlight is None)
    strong, faint = "*." if ascii_only else "•·"
    for node, dot in enumerate(dots[1 : len(instance.customers) + 1], 1):
        plotter.mark(dot, faint if focus else strong, owners.get(node))
    if highlight is not None and focus:
        plotter.way([dots[node] for node in whole], highlight, solid=True)
        for dot in tours[highlight]:
            plotter.mark(dot, strong, highlight)
    marks = _marks(instance)
    drawn = (key for id_, mark, key in marks if plotter.label(dots[rows[id_]], mark, None))
    keys = list(dict.fromkeys(drawn))
    for index, tour in enumerate(tours):
        if index == highlight:
            for number, dot in enumerate(tour, 1):
                plotter.label(dot, str(number), index)
        elif highlight is None and tour:
            farthest = max(tour, key=partial(math.dist, dots[paths[index][0]]))
            plotter.label(farthest, str(index + 1), index)
    canvas = Canvas(width, height)
    canvas.paste(0, 0, plotter.canvas, range(width))
    scale = [_scale(instance, dots_a_unit, width, ascii_only), "zoomed" * zoomed]
    if len(keys) > 1 and len("  ".join(keys + scale)) > width:
        keys = [f"{_DEPOT} depots", *(key for key in keys if key == _END_KEY)]
    canvas.write(height - 1, 0, "  ".join(filter(None, keys + scale)))
    return canvas.drawing()


def _marks(instance: Instance) -> Iterator[tuple[str, str, str]]:
    """The id of each depot and end place, its mark, and its entry in the legend."""
    if instance.more_depots:
        for number, depot in enumerate(instance.depots, 1):
            name = to_ascii(clean(depot.id))  # a cell holds one narrow character
            yield depot.id, f"{_DEPOT}{number}", f"{_DEPOT}{number} {name}"
    else:
        yield instance.depot.id, _DEPOT, f"{_DEPOT} depot"
    yield from ((place.id, _END, _END_KEY) for place in instance.end_places)


def _to_dots(
    points: Floats, focus: list[int], whole: list[int], width: int, height: int
) -> tuple[list[Dot], float, bool]:
    """Each place's dot, the scale (0 if all places coincide), and whether it zooms on `focus`."""
    points = points[:, ::-1] * (-1, 1)
    room = np.array([4 * height - 1, 2 * width - 1])

    def fitted(shown: Floats, largest: float) -> tuple[list[Dot], float]:
        low, high = shown.min(axis=0), shown.max(axis=0)
        units_a_dot = float(((high - low) / room).max())
        scale = min(1 / units_a_dot, largest) if units_a_dot > 1e-12 else 0.0
        dots = np.rint((points - (low + high) / 2) * scale + room / 2).astype(int)
        return [(row, column) for row, column in dots.tolist()], scale

    dots, scale = fitted(points, math.inf)
    if _crowded([dots[node] for node in focus]):
        for shown in (whole, focus):  # with its start and end, if that gains enough
            near, larger = fitted(points[shown], _MOST_ZOOM * scale)
            if larger > _LEAST_ZOOM * scale:
                return near, larger, True
    return dots, scale, False


def _crowded(dots: list[Dot]) -> bool:
    """Whether most of these are too near the next for their numbers to stand in place."""
    cells = sorted(map(_cell, dots))
    near = sum(one[0] == other[0] and other[1] - one[1] < 3 for one, other in pairwise(cells))
    return near > max(2, len(dots) / 2)


def _scale(instance: Instance, dots_a_unit: float, width: int, ascii_only: bool) -> str:
    if not has_positions(instance):
        return "places estimated from distances"
    if dots_a_unit == 0:
        return ""
    longest = min(width // 4, 14) * 2 / dots_a_unit
    power = 10.0 ** math.floor(math.log10(longest))
    length = max((step for step in (2, 5) if step * power <= longest), default=1) * power
    left, middle, right = "|-|" if ascii_only else "├─┤"
    bar = left + middle * (round(length * dots_a_unit / 2) - 1) + right
    return f"{bar} {length:,.10g}{plain_unit(plane_unit(instance))}"


def plane_unit(instance: Instance) -> str:
    """Of `plane_positions`. A matrix's unit says nothing about the coordinates beside it."""
    return "km" if instance.geographic else "" if instance.matrix else instance.distance_unit


class Plotter:
    def __init__(self, width: int, height: int, ascii_only: bool) -> None:
        self.canvas = Canvas(width, height)
        self._ascii_only = ascii_only
        self._bits: dict[Dot, tuple[int, bool]] = {}  # by cell: its dots, and if they are solid
        self._taken: set[Dot] = set()  # cells that hold a label, or keep two labels apart

    def way(self, dots: list[Dot], owner: int, solid: bool) -> None:
        for start, end in pairwise(dots):
            self._line(start, end, owner, solid)

    def _line(self, start: Dot, end: Dot, owner: int, solid: bool) -> None:
        if self._ascii_only:
            stroke = _stroke(start, end) if solid else "."
            for cell in _between(_cell(start), _cell(end), 1 if solid else 2):
                self.canvas.write(*cell, stroke, owner)
            return
        for row, column in _between(start, end, 1 if solid else _FAINT_SPACING):
            cell = _cell((row, column))
            bits, was_solid = self._bits.get(cell, (0, solid))
            bits = (bits if was_solid == solid else 0) | _DOTS[row % 4][column % 2]
            self._bits[cell] = (bits, solid)
            self.canvas.write(*cell, chr(_BRAILLE + bits), owner)

    def mark(self, dot: Dot, character: str, owner: Owner) -> None:
        self.canvas.write(*_cell(dot), character, owner)

    def label(self, dot: Dot, text: str, owner: Owner) -> bool:
        """On the place or right beside it; left out if it would run into another label."""
        for down, right in _LABEL_OFFSETS:
            row, column = _cell(dot)[0] + down, _cell(dot)[1] + right
            inside = 0 <= row < self.canvas.height and 0 <= column <= self.canvas.width - len(text)
            if inside and self._taken.isdisjoint((row, column + k) for k in range(len(text))):
                self.canvas.write(row, column, text, owner)
                self._taken.update((row, column + k) for k in range(-1, len(text) + 1))
                return True
        return False


def _cell(dot: Dot) -> Dot:
    return dot[0] // 4, dot[1] // 2


def _between(start: Dot, end: Dot, spacing: int) -> Iterator[Dot]:
    down, right = end[0] - start[0], end[1] - start[1]
    steps = max(abs(down), abs(right), 1)
    for step in range(0, steps + 1, spacing):
        yield start[0] + round(down * step / steps), start[1] + round(right * step / steps)


def _stroke(start: Dot, end: Dot) -> str:
    degrees = math.degrees(math.atan2(start[0] - end[0], end[1] - start[1])) % 180
    return "-/|\\-"[sum(degrees > limit for limit in (35, 72, 108, 145))]
