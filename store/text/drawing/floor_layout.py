"""Which cells each item of a load gets, in the most faithful view that can label them all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

LEFT_MARGIN, RIGHT_MARGIN = len("cab "), len(" door")

_CELL_ASPECT = 2  # a terminal cell is about twice as tall as it is wide
_MOST_STRETCH = 2.0
_LARGEST_ZOOMED_ITEM = 4  # rows for the smallest item's side
_CLOSE, _ROUGH = 1.25, 3.0  # how many cells an edge may lie from its true place


class Span(NamedTuple):
    start: float
    end: float


class Box(NamedTuple):
    across: Span
    along: Span
    label: str
    owner: int


class Cells(NamedTuple):
    """An item's cells; the ends are exclusive."""

    top: int
    bottom: int
    left: int
    right: int
    box: Box

    @property
    def labelled(self) -> bool:
        return self.bottom > self.top and self.right - self.left > len(self.box.label)


@dataclass(frozen=True)
class View:
    across: float  # the part of the floor that is shown
    along: float
    tiled: bool  # each item has its own outline; otherwise neighbours share a line
    zoomed: bool = False
    stretched: bool = False
    turned: bool = False  # the cab is at the top, not on the left
    bands: int = 1  # a wide drawing is cut into this many, one below the other
    drift: float = _CLOSE


@dataclass(frozen=True)
class Layout:
    view: View
    rows: int
    columns: int
    items: Sequence[Cells]
    stretched: bool

    @property
    def unlabelled(self) -> int:
        return sum(not item.labelled for item in self.items)


def lay_out(
    across: float, along: float, boxes: Sequence[Box], width: int, height: int
) -> Layout | None:
    """If no view can label every item, the last resort rounds the smallest ones away."""
    used = max(box.across.end for box in boxes), max(box.along.end for box in boxes)
    for view in _views((across, along), used):
        if layout := _fit(view, boxes, width, height, strict=True):
            return layout
    zoomed = used[0] * used[1] < across * along / 2
    shown = used if zoomed else (across, along)
    views = (View(*shown, True, zoomed, True, turned) for turned in (False, True))
    rounded = (_fit(view, boxes, width, height, strict=False) for view in views)
    return min(filter(None, rounded), key=lambda layout: layout.unlabelled, default=None)


def _views(floor: tuple[float, float], used: tuple[float, float]) -> Iterator[View]:
    """The most faithful first. Rough tiles come last, for they run into each other."""
    share = used[0] * used[1] / (floor[0] * floor[1])
    mostly_empty, shown = share < 0.25, floor if share > 0.9 else used
    both = (False, True)
    for drift, tilings in ((_CLOSE, both), (_ROUGH, (False,)), (_ROUGH, (True,))):
        for tiled, stretched in product(tilings, both):
            if not mostly_empty or (drift == _CLOSE and not tiled):
                yield View(*floor, tiled, stretched=stretched, drift=drift)
        if mostly_empty or drift == _ROUGH:
            for bands, tiled, stretched, turned in product((1, 2, 3), tilings, both, both):
                yield View(*shown, tiled, shown != floor, stretched, turned, bands, drift)


def _fit(view: View, boxes: Sequence[Box], width: int, height: int, strict: bool) -> Layout | None:
    down, right = (view.along, view.across) if view.turned else (view.across, view.along)
    row_spans = [box.along if view.turned else box.across for box in boxes]
    # Turning keeps left and right as they are in the truck.
    column_spans = [
        Span(right - box.across.end, right - box.across.start) if view.turned else box.along
        for box in boxes
    ]
    most_rows, most_columns = _room(view, width, height)
    if most_rows < 1 or most_columns < 1:
        return None
    if view.zoomed:
        smallest = min(span.end - span.start for span in row_spans)
        most_rows = min(most_rows, round(_LARGEST_ZOOMED_ITEM * down / smallest))
    shape = _CELL_ASPECT * right / down  # columns a row, in true proportion
    leeway = _MOST_STRETCH if view.stretched else 1.0
    rows = max(1, min(most_rows, round(leeway * most_columns / shape)))
    columns = max(1, min(most_columns, round(leeway * most_rows * shape)))
    least_rows = [1 if view.tiled else 2] * len(boxes)
    frame = 2 if view.tiled and view.drift == _CLOSE else 1
    least_columns = [len(box.label) + frame for box in boxes]
    drift = view.drift if strict else None
    tops = _snap(row_spans, least_rows, down, rows, drift)
    lefts = _snap(column_spans, least_columns, right, columns, drift and drift * _CELL_ASPECT)
    if tops is None or lefts is None:
        return None
    items = [Cells(*top, *left, box) for top, left, box in zip(tops, lefts, boxes, strict=True)]
    return Layout(view, rows, columns, items, not 0.8 < columns / rows / shape < 1.25)


def _room(view: View, width: int, height: int) -> tuple[int, int]:
    """Rows and columns left for the floor, after its walls, the cab, the door and a note."""
    walls = 2 if view.tiled else 1
    if view.zoomed or view.bands > 1 or view.turned or (view.stretched and not view.tiled):
        height -= 1
    if not view.turned:
        width -= LEFT_MARGIN + RIGHT_MARGIN
    else:
        height -= 0 if view.tiled else 2
        width -= 2 if view.bands > 1 else 0  # for the end of a number that a band cuts
    return height // view.bands - walls, width * view.bands - walls


def _snap(
    spans: Sequence[Span], least: Sequence[int], extent: float, cells: int, drift: float | None
) -> list[tuple[int, int]] | None:
    """Round edges to cells, keeping their order and each span's least size within `drift`.

    With no `drift`, plain rounding.
    """
    scale = cells / extent
    if drift is None:
        return [(round(start * scale), round(end * scale)) for start, end in spans]
    ending: dict[float, list[tuple[float, int]]] = defaultdict(list)
    starting: dict[float, list[tuple[float, int]]] = defaultdict(list)
    for (start, end), size in zip(spans, least, strict=True):
        ending[end].append((start, size))
        starting[start].append((end, size))
    edges = sorted({0.0, extent, *ending, *starting})
    latest: dict[float, int] = {}  # the last cell that leaves room for what follows
    limit = cells
    for edge in reversed(edges):
        needs = (latest.get(end, -1) - size for end, size in starting[edge])
        latest[edge] = limit = min(limit, int(edge * scale + drift), *needs)
    cell: dict[float, int] = {}
    limit = 0
    for edge in edges:
        wanted = min(round(edge * scale), latest[edge])
        cell[edge] = limit = max(
            limit, wanted, *(cell.get(s, 0) + size for s, size in ending[edge])
        )
        if not edge * scale - drift <= limit <= latest[edge]:
            return None
    return [(cell[start], cell[end]) for start, end in spans]
