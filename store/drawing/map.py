"""The depot, the customers and their routes, north up and in true proportion."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.distances import Floats
from engine.layout import has_positions, plane_positions
from engine.model import Instance
from store.drawing.canvas import Canvas, Drawing, Owner, note, plain_unit

# Lines are drawn in dots, 2 by 4 to a cell, which are about square. These are their Braille bits.
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
_BRAILLE = 0x2800
_FAINT_SPACING = 4
_DEPOT = "D"
_LABEL_OFFSETS = sorted(
    ((row, column) for row in (0, -1, 1) for column in (0, -1, 1, -2, 2, -3)),
    key=lambda offset: (2 * offset[0]) ** 2 + offset[1] ** 2,
)

Dot = tuple[int, int]  # row, column


def draw_map(
    instance: Instance,
    routes: Sequence[Sequence[str]] = (),
    *,
    width: int,
    height: int,
    highlight: int | None = None,
    ascii_only: bool = False,
) -> Drawing:
    """A cell's owner is an index into `routes`.

    The `highlight` route is solid, with its stops numbered, and the others are faint. Without one,
    each route carries its number at its farthest stop.
    """
    if width < 8 or height < 3:
        return note("No room for a map.", width, height)
    dots, dots_a_unit = _to_dots(plane_positions(instance), width, height - 1)
    tours = [[dots[instance.nodes[stop]] for stop in route] for route in routes]
    plotter = _Plotter(width, height, ascii_only)
    for index in sorted(range(len(tours)), key=lambda index: index == highlight):
        for start, end in pairwise([dots[0], *tours[index], dots[0]]):
            plotter.line(start, end, index, solid=highlight in (None, index))
    owners = {instance.nodes[stop]: k for k, route in enumerate(routes) for stop in route}
    for node in sorted(range(1, len(dots)), key=lambda node: owners.get(node, -1) == highlight):
        plotter.mark(dots[node], "o" if ascii_only else "•", owners.get(node))
    plotter.label(dots[0], _DEPOT, None)
    for index, tour in enumerate(tours):
        if index == highlight:
            for number, dot in enumerate(tour, 1):
                plotter.label(dot, str(number), index)
        elif highlight is None and tour:
            plotter.label(max(tour, key=lambda dot: math.dist(dot, dots[0])), str(index + 1), index)
    plotter.canvas.write(height - 1, 0, _legend(instance, dots_a_unit, width, ascii_only))
    return plotter.canvas.drawing()


def _to_dots(points: Floats, width: int, height: int) -> tuple[list[Dot], float]:
    """Each place's dot, with the map centred, and the scale; 0 if all places coincide."""
    points = points[:, ::-1] * (-1, 1)
    low, high = points.min(axis=0), points.max(axis=0)
    room = np.array([4 * height - 1, 2 * width - 1])
    units_a_dot = float(((high - low) / room).max())
    scale = 1 / units_a_dot if units_a_dot > 1e-12 else 0.0
    dots = np.rint((points - (low + high) / 2) * scale + room / 2).astype(int)
    return [(row, column) for row, column in dots.tolist()], scale


def _legend(instance: Instance, dots_a_unit: float, width: int, ascii_only: bool) -> str:
    depot = f"{_DEPOT} depot"
    if not has_positions(instance):
        return f"{depot}  places estimated from distances"
    if dots_a_unit == 0:
        return depot
    longest = min(width // 4, 14) * 2 / dots_a_unit
    power = 10.0 ** math.floor(math.log10(longest))
    length = max((step for step in (2, 5) if step * power <= longest), default=1) * power
    left, middle, right = "|-|" if ascii_only else "├─┤"
    bar = left + middle * (round(length * dots_a_unit / 2) - 1) + right
    # A matrix's unit says nothing about the coordinates beside it.
    unit = "km" if instance.geographic else "" if instance.matrix else instance.distance_unit
    return f"{depot}  {bar} {length:,.10g}{plain_unit(unit)}"


class _Plotter:
    def __init__(self, width: int, height: int, ascii_only: bool) -> None:
        self.canvas = Canvas(width, height)
        self._ascii_only = ascii_only
        self._bits: dict[Dot, tuple[int, bool]] = {}  # by cell: its dots, and if they are solid
        self._taken: set[Dot] = set()  # cells that hold a label, or keep two labels apart

    def line(self, start: Dot, end: Dot, owner: int, solid: bool) -> None:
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

    def label(self, dot: Dot, text: str, owner: Owner) -> None:
        """On the place or right beside it; left out if it would run into another label."""
        for down, right in _LABEL_OFFSETS:
            row, column = _cell(dot)[0] + down, _cell(dot)[1] + right
            inside = 0 <= row < self.canvas.height - 1 and 0 <= column <= self.canvas.width - len(
                text
            )
            if inside and self._taken.isdisjoint((row, column + k) for k in range(len(text))):
                self.canvas.write(row, column, text, owner)
                self._taken.update((row, column + k) for k in range(-1, len(text) + 1))
                return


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
