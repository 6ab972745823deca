"""Asking a server for some rows and columns of a table of roads, and judging its answers."""

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from engine.errors import InputError
from engine.geography.distances import Floats
from engine.geography.roads import Place, RoadTable
from engine.model import listed
from store.formats.matrices.answers import FAR_FROM_ROAD_KM
from store.formats.matrices.checks import cut_off
from store.roads.osrm import NoRoadNear, Server

OnProgress = Callable[[int, int], object] | None  # how much is done, and of how much

_DOUBTFUL_KM = 0.25
_TITLE = "Please check the positions"


def rows_to_ask(table: RoadTable) -> list[int]:
    size, rows = len(table.rows), table.lacking()
    knows_nothing = len(rows) == size - 1 and np.isnan(table.km).sum() == size * (size - 1)
    return list(range(size)) if rows and knows_nothing else rows


def ask(
    server: Server,
    table: RoadTable,
    places: Sequence[Place],
    rows: list[int],
    on_progress: OnProgress = None,
    *,
    judged: bool = True,
) -> tuple[Floats, list[str]]:
    """Fills in these rows and their columns; a failure fills in none.

    Returns the km from each position to its road, and warnings. Unless the answers are `judged`,
    a position may be far from its road, and a way may stay unknown.
    """
    size, points = len(table.rows), table.points
    labels: list[list[str]] = [[] for _ in range(size)]
    for place, row in zip(places, table.rows_of(places), strict=True):
        labels[row].append(place.label)
    others = sorted(set(range(size)) - set(rows))
    km, minutes, moved = table.km.copy(), table.minutes.copy(), np.zeros(size)
    done, total = 0, len(rows) * (size + len(others))
    if on_progress:
        on_progress(done, total)
    try:
        blocks = server.blocks(points, rows, range(size)), server.blocks(points, others, rows)
        for block in chain(*blocks):
            part = np.ix_(block.sources, block.targets)
            km[part], minutes[part] = block.km, block.minutes
            # OSRM keeps a request's points on connected roads, so a point's place varies by block.
            np.maximum.at(moved, [*block.sources, *block.targets], block.moved)
            done += block.km.size
            if judged and block.targets[-1] == size - 1:  # every position has been seen
                _refuse_far(rows, moved, labels, server.kind)
            if on_progress:
                on_progress(done, total)
    except NoRoadNear as error:
        said = f"The {server.kind} has no road near {listed(labels[error.args[0]])}."
        raise InputError(f"{said} Check the position.", _TITLE) from None
    if judged:
        _refuse_far(rows, moved, labels, server.kind)
        _refuse_unreachable(km, rows, labels, server.kind)
    table.km, table.minutes = km, minutes
    if judged and (doubtful := _off_the_road(rows, moved, labels, _DOUBTFUL_KM)):
        return moved, [f"These are far from the nearest road, where their routes end: {doubtful}."]
    return moved, []


def _off_the_road(rows: list[int], moved: Floats, labels: list[list[str]], km: float) -> str:
    far = sorted((row for row in rows if moved[row] > km), key=lambda row: -moved[row])
    return listed([f"{label} by {moved[row]:,.1f} km" for row in far for label in labels[row]])


def _refuse_far(rows: list[int], moved: Floats, labels: list[list[str]], source: str) -> None:
    if far := _off_the_road(rows, moved, labels, FAR_FROM_ROAD_KM):
        raise InputError(
            f"These are off the {source}'s roads: {far}. Are latitude and longitude swapped, or "
            "does the map end before them? Else give the position at which a vehicle stops.",
            _TITLE,
        )


def _refuse_unreachable(km: Floats, rows: list[int], labels: list[list[str]], source: str) -> None:
    """Also where a one-way street leads in but none out."""
    asked = np.zeros(km.shape, dtype=bool)
    asked[rows] = asked[:, rows] = True
    if not (missing := np.isnan(km) & asked).any():
        return
    apart = cut_off(~missing) or [int(at) for at in np.argwhere(missing)[0]]
    names = listed([label for row in apart for label in labels[row]])
    raise InputError(
        f"The {source} finds no road to or from {names}, as on an island or behind a gate. Give a "
        "position on a public road, or leave the place out.",
        _TITLE,
    )
