"""The floor and the map of a route, as SVG within the HTML sheet."""

import html
import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.geography.distances import Floats
from engine.geography.plane import on_plane
from engine.model import Floor, Instance
from store.formats.writers.documents import DriverSheet, LoadedItem
from store.text import clean

# The floor's drawing: it is this wide with its margins, and the floor is no higher than this.
_WIDTH, _MARGIN, _HIGHEST = 1000, 36, 380
_TINTS = ("#dbeafe", "#fef3c7", "#dcfce7", "#fce7f3", "#ede9fe", "#ffedd5", "#cffafe", "#f1f5f9")

_MAP, _MAP_MARGIN = np.array([300, 200]), 22
_FAR_DEPOT = 2.5  # the map leaves the depot out if that makes the stops this much larger
_LABEL = 13
_LABEL_OFFSETS = [
    (radius * math.cos(angle), radius * math.sin(angle))
    for radius in (10, 18)
    for angle in np.radians([-45, -135, 45, 135, -90, 90, 0, 180])
]


def floor_picture(floor: Floor, sheet: DriverSheet) -> Iterator[str]:
    """To scale, with the cab on the left, as in the console."""
    scale = min((_WIDTH - 2 * _MARGIN) / float(floor.length), _HIGHEST / float(floor.width))
    length, width = float(floor.length) * scale, float(floor.width) * scale
    left, middle = (_WIDTH - length) / 2, width / 2
    yield (
        f'<svg viewBox="{-left:.1f} -22 {_WIDTH} {width + 44:.1f}" role="img" '
        'aria-label="The load from above">'
    )
    yield f'<rect class="floor" width="{length:.1f}" height="{width:.1f}"/>'
    yield from (_item(item, scale) for item in sheet.loading)
    yield f'<path class="wall" d="M{length:.1f} 0H0V{width:.1f}H{length:.1f}"/>'
    yield f'<path class="door" d="M{length:.1f} 0V{width:.1f}"/>'
    for word, x, turn in (("CAB", -18, -90), ("DOOR", length + 18, 90)):
        yield f'<text transform="translate({x:.1f} {middle:.1f}) rotate({turn})">{word}</text>'
    for word, y in (("right wall", -12), ("left wall", width + 13)):
        yield f'<text class="side" x="{length / 2:.1f}" y="{y:.1f}">{word}</text>'
    yield "</svg>"


def _item(item: LoadedItem, scale: float) -> str:
    place, label = item.place, str(item.stop.number)
    x, y, wide, high = (float(n) * scale for n in (place.y, place.x, place.length, place.width))
    size = min(30, high * 0.8, wide * 1.25 / max(len(label), 2))
    tint = _TINTS[(item.stop.number - 1) % len(_TINTS)]
    # Beside a label that is no larger, the loading order would be taken for the stop.
    roomy = size > 17 and (wide > 70 or high > 52)
    order = f'<text class="order" x="{x + 4:.1f}" y="{y + 10:.1f}">{item.number}</text>'
    return (
        f'<rect class="item" x="{x:.1f}" y="{y:.1f}" width="{wide:.1f}" height="{high:.1f}" '
        f'fill="{tint}"/><text class="label" x="{x + wide / 2:.1f}" y="{y + high / 2:.1f}" '
        f'style="font-size:{size:.1f}px">{label}</text>' + (order if roomy else "")
    )


def map_picture(instance: Instance, positions: Floats, sheet: DriverSheet) -> Iterator[str]:
    """North up and in true proportion, along the roads if the sheet has their course."""
    rows = {id_: row for row, id_ in enumerate(instance.sites)}
    ends = [sheet.way_back.step.place.id] if sheet.way_back else []
    points = positions[[rows[id_] for id_ in (sheet.depot.id, *sheet.route.stops, *ends)]] * (1, -1)
    visits = slice(1, len(sheet.stops) + 1)
    legs = [on_plane(instance, way) * (1, -1) for way in sheet.ways]
    there, between = legs[: len(sheet.stops)], legs[1 : len(sheet.stops)]
    whole, near = (
        _fitted(np.vstack([points, *legs])),
        _fitted(np.vstack([points[visits], *between])),
    )
    centre, scale = near if len(sheet.stops) > 2 and near[1] > _FAR_DEPOT * whole[1] else whole
    drawn = list((points - centre) * scale + _MAP / 2)
    depot, stops, end = drawn[0], drawn[visits], drawn[-1]
    yield f'<svg class="map" viewBox="0 0 {_MAP[0]} {_MAP[1]}" role="img" aria-label="The route">'
    yield f'<rect class="frame" width="{_MAP[0]}" height="{_MAP[1]}"/>'
    lines = {"way": [depot, *stops]} | ({"way back": [stops[-1], end]} if ends else {})
    if legs:
        courses = zip(lines, (there, legs[len(there) :]), strict=False)
        lines = {
            kind: _thinned((np.vstack(its) - centre) * scale + _MAP / 2) for kind, its in courses
        }
    for kind, line in lines.items():
        yield f'<polyline class="{kind}" points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in line)}"/>'
    marks = {"Depot": (depot, _leaving_frame(lines["way"][::-1], depot))}
    if ends and sheet.route.end:
        marks["End"] = (end, _leaving_frame(lines["way back"], end))
    yield from (f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>' for x, y in stops)
    taken = [*stops, *(mark for _, mark in marks.values())]
    for number, stop in enumerate(stops, 1):
        spots = stop + np.array(_LABEL_OFFSETS)
        gaps = np.abs(spots[:, None] - np.array(taken)).max(axis=2)
        gaps[:, number - 1] = _LABEL
        x, y = spot = spots[np.minimum(gaps.min(axis=1), _LABEL).argmax()]
        taken.append(spot)
        yield f'<text x="{x:.1f}" y="{y:.1f}">{number}</text>'
    yield from (_mark(name, at, mark) for name, (at, mark) in marks.items())
    yield from _scale_bar(instance, scale)
    yield "</svg>"


def _thinned(line: Floats) -> list[Floats]:
    """Without the points that print on the one before."""
    differs = np.diff(line.round(), axis=0, prepend=np.nan).any(axis=1)
    return list(line[differs])


def _leaving_frame(line: Sequence[Floats], end: Floats) -> Floats:
    """`end`, or the point at which the line to it last leaves the map."""
    inside = [at for at, point in enumerate(line) if ((point >= 0) & (point <= _MAP)).all()]
    if inside[-1] == len(line) - 1:
        return end
    return _within_frame(line[inside[-1]], line[inside[-1] + 1])


def _mark(name: str, at: Floats, mark: Floats) -> str:
    """A square with the name's first letter, or words where the way to it leaves the map."""
    if mark is not at:
        x, y = np.clip(mark, (26, 8), _MAP - (26, 20))  # above the scale bar
        return f'<text class="small" x="{x:.1f}" y="{y:.1f}">To {name.lower()}</text>'
    x, y = mark
    return (
        f'<path class="depot" d="M{x - 7:.1f} {y - 7:.1f}h14v14h-14z"/>\n'
        f'<text class="depot" x="{x:.1f}" y="{y:.1f}">{name[0]}<title>{name}</title></text>'
    )


def _fitted(points: Floats) -> tuple[Floats, float]:
    """The centre and the scale at which they fill the map; 0 if they coincide."""
    low, high = points.min(axis=0), points.max(axis=0)
    extent = float(((high - low) / (_MAP - 2 * _MAP_MARGIN)).max())
    return (low + high) / 2, 1 / extent if extent > 1e-12 else 0.0


def _within_frame(start: Floats, end: Floats) -> Floats:
    """`end`, or the point at which the line to it leaves the map."""
    edge = np.clip(end, 0, _MAP)
    shares = [(edge[k] - start[k]) / (end[k] - start[k]) for k in (0, 1) if edge[k] != end[k]]
    return start + (end - start) * min(shares) if shares else end


def _scale_bar(instance: Instance, scale: float) -> Iterator[str]:
    if not scale:
        return
    longest = _MAP[0] / 5 / scale
    power = 10.0 ** math.floor(math.log10(longest))
    length = max((step for step in (2, 5) if step * power <= longest), default=1) * power
    # A matrix's unit says nothing about the coordinates beside it.
    unit = "km" if instance.geographic else "" if instance.matrix else instance.distance_unit
    label = html.escape(clean(f"{length:,.10g} {unit}{' · north is up' * instance.geographic}"))
    end, y = 6 + length * scale, _MAP[1] - 6
    yield f'<path class="way" d="M6 {y - 3}v3H{end:.1f}v-3"/>'
    yield f'<text class="small scale" x="{end + 4:.1f}" y="{y - 1}">{label}</text>'
